// The console's tables: a day's bookings, the roster, the log and the staff's keys.

import { get, query } from "./api.js";
import { valuesOf } from "./dialog.js";
import { button, byId, element, fill, listed, money, partyOf, pill, placeOf, several } from "./text.js";
import { between, clock, date, day, dayAfter, secondsUntil, when } from "./times.js";

const ROWS = 50;

export const rideLink = (id, label) => button(label ?? id, { ride: id }, "link");
export const driverLink = (id, label) => button(label ?? id, { driver: id }, "link");
export const statusOf = (ride) => (ride.delayed && ["waiting", "matched", "riding"].includes(ride.status) ? "delayed" : ride.status);

const time = (text) => element("time", {}, text);
const small = (text) => text && element("small", {}, text);

// A log entry in words.
export function deedOf({ action, details }) {
  const shown = Object.entries(details).filter(([name, value]) => name !== "fields" && value !== null && value !== false);
  const words = shown.map(([name, value]) => name.replaceAll("_", " ") + (value === true ? "" : ` ${value}`)).join(", ");
  return action.replaceAll("_", " ") + (words && ` (${words})`);
}

// A table with pages. `load(cursor)` gives the `rows` of one, and the cursor of the `next`.
class Sheet {
  #cursors = [];

  constructor(name, { titles, empty, load, cells }) {
    Object.assign(this, { name, titles, empty, load, cells });
  }

  turn(where) {
    this.#cursors = { first: [], back: this.#cursors.slice(0, -1), on: this.next ? [...this.#cursors, this.next] : this.#cursors }[where];
    this.next = null;
  }

  async show() {
    const cursors = this.#cursors;
    const { rows, next } = await this.load(cursors.at(-1));
    if (cursors !== this.#cursors) return;
    this.next = next;
    const cell = (content, k) => element("td", { "data-title": this.titles[k] }, element("div", {}, content));
    const line = (row) => element("tr", { "data-key": row.id }, this.cells(row).map(cell));
    const head = element("thead", {}, element("tr", {}, this.titles.map((title) => element("th", { scope: "col" }, title))));
    const turns = [cursors.length > 0 && ["Previous page", "back"], next && ["Next page", "on"]].filter(Boolean);
    fill(byId(`${this.name}-table`), [
      rows.length ? element("table", {}, head, element("tbody", {}, rows.map(line))) : element("p", { className: "note" }, this.empty),
      element("div", { className: "buttons" }, turns.map(([label, turn]) => button(label, { turn, key: turn }, "button"))),
    ]);
  }
}

const bookings = new Sheet("bookings", {
  titles: ["Pickup", "Rider", "From", "To", "Driver", "Fare", "Status"],
  empty: "There is no such booking.",
  async load(after) {
    const { day: chosen, status } = valuesOf(byId("bookings-filter"));
    const bounds = chosen && { from: `${chosen}T00:00:00`, to: `${dayAfter(chosen)}T00:00:00` };
    const { rides, next } = await get(`v1/rides${query({ ...bounds, status, after, limit: ROWS })}`);
    return { rows: rides, next };
  },
  cells(ride) {
    const pickup = ride.legs[0]?.pickup ?? ride.earliest;
    return [
      [time(clock(pickup)), small(time(date(pickup)))],
      [rideLink(ride.id, ride.erased ? "Erased" : (ride.name ?? ride.person)), small(partyOf(ride))],
      ...["origin", "destination"].map((end) => !ride.erased && placeOf(ride, end)),
      ride.driver && driverLink(ride.driver, ride.car?.name),
      money(ride.fare ?? ride.quote),
      pill(statusOf(ride)),
    ];
  },
});

const roster = new Sheet("roster", {
  titles: ["Day", "Hours", "Driver", "Vehicle", "Stops", "Status"],
  empty: "No shift is under way or planned.",
  async load(start = 0) {
    const { shifts } = await get("v1/roster");
    return { rows: shifts.slice(start, start + ROWS), next: shifts.length > start + ROWS && start + ROWS };
  },
  cells: (shift) => [
    time(day(shift.earliest)),
    time(between(shift.earliest, shift.latest, clock)),
    driverLink(shift.id, shift.name ?? shift.person),
    [shift.vehicle && element("span", {}, shift.vehicle), small(listed([several(shift.seats, "seat"), shift.wheelchairs && several(shift.wheelchairs, "wheelchair place")]))],
    String(shift.stops),
    pill(shift.status === "on_duty" && secondsUntil(shift.earliest) > 0 ? "planned" : shift.status),
  ],
});

const log = new Sheet("log", {
  titles: ["Time", "Who", "Action", "Ride", "Driver"],
  empty: "Nothing has been done yet.",
  async load(before) {
    const { entries, next } = await get(`v1/log${query({ before, limit: ROWS })}`);
    return { rows: entries, next };
  },
  cells: (entry) => [
    time(`${date(entry.time)} ${clock(entry.time)}`),
    entry.by,
    deedOf(entry),
    entry.ride && rideLink(entry.ride, `…${entry.ride.slice(-6)}`),
    entry.driver && entry.action !== "plan_shifts" ? driverLink(entry.driver) : entry.driver, // A roster has several shifts.
  ],
});

const office = new Sheet("office", {
  titles: ["Name", "Role", "Made", "State"],
  async load() {
    const [{ keys }, me] = await Promise.all([get("v1/keys"), get("v1/me")]);
    return { rows: keys.map((key) => ({ ...key, isMine: key.id === me.id })) };
  },
  cells(key) {
    const revoke = button(["Revoke", element("span", { className: "unseen" }, ` ${key.name}`)], { act: "revokeKey", id: key.id, name: key.name }, "link");
    return [key.name, key.role, key.created && time(date(key.created)), key.revoked ? `Revoked ${when(key.revoked)}` : key.isMine ? "Yours" : revoke];
  },
});

export const SHEETS = { bookings, roster, log, office };
