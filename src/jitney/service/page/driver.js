// The driver's page. It shows the stops that it last fetched, less those that were reported since.

import { call, fromLink, get, isLockedOut, isRefusal, path, repeat, useKey } from "./api.js";
import { ask } from "./dialog.js";
import * as outbox from "./outbox.js";
import { addressOf, keyOf, laterStop, nameOf, nextStop, titleOf } from "./stops.js";
import { button, byId, element, facts, fill, money, onPress, pill, sentence, several, write } from "./text.js";
import { between, clock, leadMs, nowMs, secondsUntil, setLead, when, zoneNote } from "./times.js";
import { locate, whereabouts } from "./tracking.js";

const REFRESH_MS = 3000;
const POSITION_MS = 4000;
const DOUBLE_TAP_MS = 800;
const TRACKED_AHEAD_SECONDS = 3600;
const LABELS = { arrived: "Arrival for", pickup: "Pickup of", dropoff: "Dropoff of", "no-show": "No-show of" };

const token = fromLink("token") ?? "";
const remembered = outbox.recall("shift");
let shift = remembered?.token === token ? remembered : null; // Its `driver`, `stops` and `time`.
let trouble = null;
let pressable = true;

function remember(latest) {
  shift = latest;
  outbox.keep("shift", shift && { ...shift, token, lead: leadMs() });
}

// The shift as it is once the service has this report.
function after(before, { kind, rider, leg }) {
  const { driver, stops } = before;
  const isTheirs = (stop) => stop.rider === rider && stop.leg === leg;
  const isDone = (stop) => isTheirs(stop) && (kind !== "pickup" || stop.action === "pickup");
  if (kind === "breakdown") return { ...before, driver: { ...driver, status: "off_duty" }, stops: [] };
  if (kind === "end") return { ...before, driver: { ...driver, status: "off_duty" }, stops: stops.filter((stop) => isAboard(stop, stops)) };
  if (kind !== "arrived") return { ...before, stops: stops.filter((stop) => !isDone(stop)) };
  return { ...before, stops: stops.map((stop) => (isTheirs(stop) && stop.action === "pickup" ? { ...stop, arrived: true } : stop)) };
}

const isAboard = ({ action, rider, leg }, stops) =>
  action === "dropoff" && !stops.some((stop) => stop.action === "pickup" && stop.rider === rider && stop.leg === leg);

const present = () => outbox.waiting().filter((report) => report.driver === shift.driver.id).reduce(after, shift);

async function exchange() {
  try {
    const id = shift?.driver.id ?? (await identify());
    await outbox.send(id, (report) => shift && remember(after(shift, report)));
    if (!document.hidden || !shift) {
      const [driver, { stops, time }] = await Promise.all([get(path`v1/drivers/${id}`), get(path`v1/drivers/${id}/stops`)]);
      remember({ driver, stops, time });
    }
    trouble = null;
  } catch (error) {
    trouble = error;
    if (isLockedOut(error) && shift) remember(null);
  }
  show();
}

async function identify() {
  const { role, id } = await get("v1/me");
  if (role !== "driver") throw Object.assign(new Error("not a driver"), { status: 403 });
  return id;
}

// Not from home on the evening before, nor once the shift is over.
function isTracked() {
  if (!shift || document.hidden) return false;
  const { driver, stops } = present();
  if (driver.status === "off_duty") return stops.length > 0;
  return !driver.earliest || secondsUntil(driver.earliest) < TRACKED_AHEAD_SECONDS;
}

async function track() {
  try {
    const place = isTracked() && (await locate());
    // Reports go first, so that the service hears of things in the order in which they happened.
    if (place && isTracked() && !outbox.waiting().length) await call("PUT", path`v1/drivers/${shift.driver.id}/position`, place).catch(ignoreOutage);
    write(byId("tracking"), "");
  } catch (error) {
    write(byId("tracking"), sentence(error.message));
  }
}

function ignoreOutage(error) {
  if (isRefusal(error) && error.status === 422) throw error;
}

function show() {
  write(byId("state"), connection());
  const refusal = ({ id, label, why }) =>
    element("div", { className: "reason", "data-key": id }, element("p", {}, element("b", {}, `${label} was not accepted. `), sentence(why)), button("Dismiss", { dismiss: id }, "button"));
  fill(byId("refused"), outbox.refused().map(refusal));
  byId("next").hidden = !shift;
  if (!shift) return ["next", "later", "shift", "spoken", "zone"].forEach((part) => fill(byId(part), []));

  const { driver, stops, time } = present();
  const [next, ...later] = stops;
  const presentation = { pressable, ready: (stop) => isAboard(stop, stops) };
  const open = new Set([...document.querySelectorAll("details[open]")].map((details) => details.parentNode.dataset.key));
  const title = element("h1", {}, driver.name ?? driver.person ?? driver.id, driver.vehicle && element("small", {}, driver.vehicle));
  fill(byId("header"), [title, pill(driver.status)]);
  fill(byId("next"), next ? nextStop(next, presentation) : noStops(driver));
  const list = element("ol", { className: "card" }, later.map((stop) => laterStop(stop, open.has(keyOf(stop)), presentation)));
  fill(byId("later"), later.length ? [element("h2", { className: "label" }, "Then"), list] : []);
  fill(byId("shift"), shiftCard(driver, stops));
  write(byId("spoken"), next ? `Next: ${titleOf(next)}, ${addressOf(next)}.` : "No stops.");
  write(byId("zone"), zoneNote(time));
}

function connection() {
  if (!trouble) return "";
  const queued = outbox.waiting().length;
  const kept = queued ? ` ${several(queued, "report is", "reports are")} kept on this phone, to be sent later.` : "";
  if (isLockedOut(trouble)) return `This link does not work, or no longer. Ask the dispatcher for a new one.${kept}`;
  return shift ? `Offline. The stops are those of ${clock(shift.time)} and may change.${kept || " You can still report them."}` : `Offline. Trying again.${kept}`;
}

function noStops(driver) {
  const isAhead = driver.earliest && secondsUntil(driver.earliest) > 60;
  const [title, text] =
    driver.status === "off_duty"
      ? ["Your shift has ended", outbox.waiting().length ? "Keep this page open until your reports are sent." : "You can close this page."]
      : ["No stops for now", isAhead ? `Your shift starts at ${when(driver.earliest)}.` : "Keep this page open. New stops appear here."];
  return [element("h2", { className: "title" }, title), element("p", { className: "faint" }, text)];
}

function shiftCard(driver, stops) {
  const isOn = driver.status !== "off_duty";
  const buttons = [(isOn || stops.length > 0) && button("Breakdown", { report: "breakdown" }, "button plain"), isOn && button("End shift", { report: "end" }, "button plain")];
  return [
    element("h2", { className: "label" }, "Your shift"),
    element(
      "div",
      { className: "card" },
      facts([["Hours", between(driver.earliest, driver.latest)], ["Pay so far", money(driver.pay)]]),
      buttons.some(Boolean) && element("div", { className: "buttons" }, buttons),
    ),
  ];
}

const confirmed = (title, text, submit) => ask({ title, parts: [text], submit, dismiss: "Back", danger: true, act: () => true });

// The report that a button stands for, or nothing if the driver thinks better of it.
async function reportOf(kind, key) {
  const url = path`v1/drivers/${shift.driver.id}`;
  if (kind === "breakdown") {
    const sure = await confirmed("Report a breakdown?", "Your shift ends, and another car is sought for your riders. Ring the dispatcher too.", "Report the breakdown");
    return sure && { method: "POST", url: `${url}/breakdown`, body: whereabouts(), label: "The breakdown" };
  }
  if (kind === "end") {
    const sure = await confirmed("End your shift?", "Riders aboard are still to be dropped off. The others get another car.", "End the shift");
    return sure && { method: "DELETE", url, label: "The end of your shift" };
  }
  const stop = present().stops.find((one) => keyOf(one) === key);
  if (!stop || (kind === "no-show" && !(await confirmed(`${nameOf(stop)} did not show?`, "This cancels their ride.", "Report the no-show")))) return null;
  const body = { time: Math.floor(nowMs() / 1000), ...whereabouts() };
  return { method: "POST", url: path`v1/rides/${stop.rider}/${kind}`, body, label: `${LABELS[kind]} ${nameOf(stop)}`, rider: stop.rider, leg: stop.leg };
}

async function press({ report: kind, stop, dismiss }) {
  if (dismiss) outbox.dismiss(dismiss);
  else {
    const driver = shift?.driver.id;
    const report = kind && (await reportOf(kind, stop));
    if (!report) return;
    outbox.add({ ...report, kind, driver, token });
    refresh();
    // The next stop's button appears under the same finger.
    pressable = false;
    setTimeout(() => {
      pressable = true;
      show();
    }, DOUBLE_TAP_MS);
  }
  show();
  byId("next").focus();
}

useKey(token);
setLead(shift?.lead ?? 0);
const refresh = repeat(exchange, REFRESH_MS);
onPress(document.querySelector("main"), press);
addEventListener("hashchange", () => location.reload());
navigator.serviceWorker?.register("page/offline.js", { scope: "driver" }).catch(() => {});
show();
refresh().then(repeat(track, POSITION_MS));
