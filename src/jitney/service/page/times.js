// The service writes times in the area's zone, which need not be the browser's. They are shown
// as written.

const DAY_MS = 86_400_000;
let lead = 0;

// How far the service's clock is ahead of this device's. Its Date header has whole seconds.
export function setLead(ms) {
  lead = Math.abs(ms) > 3000 ? ms : 0;
}
export const leadMs = () => lead;
export const nowMs = () => Date.now() + lead;

const offsetMs = (iso) => Date.parse(`${iso.slice(0, 19)}Z`) - Date.parse(iso);

// The date, so many days from today, in the zone of this time.
export const dateFromToday = (iso, days = 0) => new Date(nowMs() + offsetMs(iso) + days * DAY_MS).toISOString().slice(0, 10);

export const clock = (iso) => iso.slice(11, 16);

export function date(iso) {
  const year = iso.slice(0, 4) === String(new Date(nowMs()).getFullYear()) ? undefined : "numeric";
  const style = { weekday: "short", day: "numeric", month: "short", year, timeZone: "UTC" };
  return new Date(iso.slice(0, 10)).toLocaleDateString("en-GB", style).replace(",", "");
}

export function day(iso) {
  const near = [-1, 0, 1].findIndex((days) => dateFromToday(iso, days) === iso.slice(0, 10));
  return ["Yesterday", "Today", "Tomorrow"][near] ?? date(iso);
}

export const isToday = (iso) => dateFromToday(iso) === iso.slice(0, 10);

// With its date, unless that is today's.
export const when = (iso) => (isToday(iso) ? clock(iso) : `${date(iso)} ${clock(iso)}`);

// The next whole minute, so that "by" is never sooner than was promised.
export function roundedUp(iso) {
  const local = Math.ceil(Date.parse(`${iso.slice(0, 19)}Z`) / 60_000) * 60_000;
  return new Date(local).toISOString().slice(0, 19) + iso.slice(19);
}

export function between(from, end, first = when) {
  const until = end && roundedUp(end);
  if (!from || !until) return from ? `from ${first(from)}` : until && `by ${first(until)}`;
  if (from.slice(0, 16) === until.slice(0, 16)) return first(from);
  return `${first(from)} to ${clock(until)}`;
}

export const secondsUntil = (iso) => (Date.parse(iso) - nowMs()) / 1000;

// Says which clock the times are on, if it is not this device's.
export function zoneNote(iso) {
  if (offsetMs(iso) === -60_000 * new Date(iso).getTimezoneOffset()) return "";
  return `Times are in UTC${offsetMs(iso) ? iso.slice(-6) : ""}, which is not this device's time.`;
}

let inZone = null;

// `zone` is a name, or an offset such as UTC+02:00.
export function setZone(zone) {
  const parts = { dateStyle: "short", timeStyle: "medium", timeZone: zone.replace(/^UTC(?=[+-])/, "") };
  inZone ??= new Intl.DateTimeFormat("sv-SE", parts); // Swedish dates are those of ISO 8601.
}

// Seconds since 1970, written as the service would.
export function isoOf(seconds = nowMs() / 1000) {
  const ms = 1000 * Math.floor(seconds);
  const local = inZone.format(ms).replace(" ", "T");
  const offset = Date.parse(`${local}Z`) - ms;
  return local + (offset < 0 ? "-" : "+") + new Date(Math.abs(offset)).toISOString().slice(11, 16);
}

export const today = () => isoOf().slice(0, 10);

export const dayAfter = (text) => new Date(Date.parse(text) + DAY_MS).toISOString().slice(0, 10);
