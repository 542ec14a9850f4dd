// What a dispatcher can do to a ride that is booked. See ACTIONS in main.js.

import { call, get, path } from "./api.js";
import { choice, confirm, field, filled } from "./dialog.js";
import { showLink } from "./links.js";
import { askToErase } from "./office.js";
import { listed, money } from "./text.js";
import { between } from "./times.js";

const urlOf = (ride) => path`v1/rides/${ride.id}`;
const whose = (ride) => (ride.name ? `the ride of ${ride.name}` : "this ride");

const REPORTS = {
  pickup: ["Report the pickup", "The rider is aboard from now."],
  dropoff: ["Report the dropoff", "The rider has got out as planned, and is charged for it."],
  "no-show": ["Report the no-show", "This cancels the ride."],
};
const UNDONE = {
  pickup: "The rider is waiting for the car again.",
  dropoff: "The rider is aboard again, and the fare is taken back.",
  no_show: "The ride is booked again, and a car is sought.",
  cancel: "The ride is booked again, with any ride home, and a car is sought.",
};

export function editDetails(ride) {
  const parts = [field("Name", "name", { value: ride.name ?? "" }), field("Phone", "phone", { type: "tel", value: ride.phone ?? "" }), field("Note for the driver", "note", { value: ride.note ?? "" })];
  const changes = (values) => Object.entries(values).filter(([name, value]) => value !== ride[name]).map(([name, value]) => [name, value ?? ""]);
  return confirm("Edit the details", parts, "Save", "The details are saved.", (values) => call("PATCH", urlOf(ride), Object.fromEntries(changes(values))));
}

export function cancel(ride) {
  const cost = ride.legs.some((leg) => leg.picked_up) ? "They pay only for the part that was driven." : "It costs them nothing.";
  const text = `${cost} A ride home that is tied to it is cancelled too.`;
  return confirm(`Cancel ${whose(ride)}?`, [text], "Cancel the ride", "The ride is cancelled.", () => call("DELETE", urlOf(ride)), { danger: true });
}

export async function move(ride) {
  const { shifts } = await get("v1/roster");
  const [from, until] = [ride.pickup_from ?? ride.earliest, ride.arrival_by ?? ride.earliest].map(Date.parse);
  const isOnDuty = (shift) => shift.status !== "off_duty" && Date.parse(shift.earliest) <= Math.max(until, Date.now()) && !(Date.parse(shift.latest) < from);
  const option = (shift) => [shift.id, listed([shift.name ?? shift.person ?? shift.id, shift.vehicle, between(shift.earliest, shift.latest), shift.id === ride.driver && "has it now"])];
  const options = shifts.filter(isOnDuty).map(option);
  if (!options.length) throw new Error("no driver is on duty at the time of this ride");
  const parts = ["The ride goes to this driver now, and stays with them.", field("Driver", "driver", choice(options, ride.driver)), field("Even if this rider is then late", "force", { type: "checkbox" }, "By up to an hour. Others in the car keep their times.")];
  return confirm(`Move or pin ${whose(ride)}`, parts, "Pin to this driver", "The ride is pinned.", (values) => call("PUT", `${urlOf(ride)}/driver`, values));
}

export const unpin = (ride) => call("DELETE", `${urlOf(ride)}/driver`).then(() => ({ done: "Any driver may take the ride." }));

export function report(ride, { report: kind }) {
  const [title, text] = REPORTS[kind];
  return confirm(`${title} for the driver?`, [text], title, "It is reported.", () => call("POST", `${urlOf(ride)}/${kind}`));
}

export function endEarly(ride) {
  const text = "The rider gets out where the car is, and pays for the part that was driven.";
  return confirm(`End ${whose(ride)} here?`, [text], "End the ride", "The ride has ended.", () => call("POST", `${urlOf(ride)}/end`), { danger: true });
}

export function undo(ride) {
  const name = { no_show: "no-show", cancel: "cancellation" }[ride.undoable] ?? ride.undoable;
  return confirm(`Undo the ${name}?`, [UNDONE[ride.undoable]], "Undo it", `The ${name} is undone.`, () => call("POST", `${urlOf(ride)}/undo`, { report: ride.undoable }));
}

export function correctFare(ride) {
  const amount = { type: "number", min: 0, max: ride.quote, step: 0.01, value: ride.fare.toFixed(2), required: true };
  const parts = [field("Fare", "fare", amount, `At most the quote, ${money(ride.quote)}`), field("Reason", "reason", {}, "Only the staff see it")];
  return confirm("Correct the fare", parts, "Save", "The fare is corrected.", (values) => call("PUT", `${urlOf(ride)}/fare`, filled(values)));
}

export const riderLink = (ride) => showLink("The rider's link", `${urlOf(ride)}/token`, "ride", "follow this ride and cancel it");

export function erase(ride) {
  const scope = ride.person ? `every ride of the customer ${ride.person}` : "this ride";
  const text = `The name, phone, note and places of ${scope} are erased for good. The amounts stay in the books.`;
  return askToErase("Erase this person?", text, path`v1/people/${ride.person ?? ride.id}`);
}
