// Starting, planning and ending drivers' shifts. See ACTIONS in main.js.

import { call, path } from "./api.js";
import { ask, confirm, field, filled, row } from "./dialog.js";
import { showLink } from "./links.js";
import { askToErase } from "./office.js";
import { placeField } from "./place_field.js";
import { element, several } from "./text.js";
import { clock, dayAfter, isoOf, today } from "./times.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const urlOf = (driver) => path`v1/drivers/${driver.id}`;
const nameOf = (driver) => driver.name ?? driver.person ?? driver.id;

const driverFields = () => [
  row(field("Driver's id", "id", { required: true, maxLength: 60 }), field("Name", "name"), field("Phone", "phone", { type: "tel" })),
  row(field("Vehicle", "vehicle"), field("Seats", "seats", { type: "number", min: 1, value: 4, required: true }), field("Wheelchair places", "wheelchairs", { type: "number", min: 0, value: 0 })),
  placeField("Starts at", "origin"),
  field("Returns there at the end", "returns", { type: "checkbox" }),
];

const breakFields = () =>
  element(
    "details",
    {},
    element("summary", {}, "More"),
    row(field("Minutes of break", "rest", { type: "number", min: 1 }), field("Break from", "restFrom", { type: "time" }), field("Break starts by", "restBy", { type: "time" })),
    row(field("Tags", "tags", {}, "What riders may need of the car")),
  );

// `start` is a time of day on `date`. An earlier time of day is on the next day.
function shiftOf({ returns, end, rest, restFrom, restBy, ...driver }, date, start) {
  const at = (time) => time && `${time < start ? dayAfter(date) : date}T${time}`;
  const pause = rest && { break_time: `${rest}m`, break_earliest: at(restFrom), break_latest: at(restBy) };
  return filled({ ...driver, destination: returns ? driver.origin : null, latest: at(end), ...pause });
}

export function startShift() {
  const headers = { "Idempotency-Key": crypto.getRandomValues(new Uint32Array(4)).join("-") };
  async function act(values) {
    const driver = await call("POST", "v1/drivers", shiftOf(values, today(), clock(isoOf())), { headers });
    return { driver: driver.id, done: "The shift has started. Send the driver their link." };
  }
  const parts = [...driverFields(), row(field("Until", "end", { type: "time" }, "Empty for no set end")), breakFields()];
  return ask({ title: "Start a shift now", parts, submit: "Start the shift", act });
}

export function planShifts() {
  async function act({ date, start, until, ...values }) {
    const days = DAYS.filter((name) => values[name]).map((name) => name.toLowerCase());
    if (days.length > 0 !== Boolean(until)) throw new Error("to repeat the shift, tick its days and give the last date");
    const driver = Object.fromEntries(Object.entries(values).filter(([name]) => !DAYS.includes(name)));
    const { shifts } = await call("POST", "v1/roster", { ...shiftOf(driver, date, start), earliest: `${date}T${start}`, ...(until && { days, until }) });
    return { done: `${several(shifts.length, "shift is", "shifts are")} on the roster.` };
  }
  const time = { type: "time", required: true };
  const parts = [
    ...driverFields(),
    row(field("Date", "date", { type: "date", required: true, value: dayAfter(today()) }), field("From", "start", time), field("Until", "end", time)),
    element("fieldset", {}, element("legend", {}, "Repeat on"), DAYS.map((name) => field(name, name, { type: "checkbox" }))),
    row(field("Last date", "until", { type: "date" })),
    breakFields(),
  ];
  return ask({ title: "Add shifts ahead", parts, submit: "Add to the roster", act });
}

export const driverLink = (driver) => showLink("The driver's link", `${urlOf(driver)}/token`, "driver", "see this shift's riders and report its stops");

export function breakDown(driver) {
  const text = "The shift ends. Those aboard wait at the car's last position, and another car is sought for them and the other riders.";
  return confirm(`Has the car of ${nameOf(driver)} broken down?`, [text], "Report the breakdown", "The breakdown is reported.", () => call("POST", `${urlOf(driver)}/breakdown`), { danger: true });
}

export function endShift(driver) {
  const text = "Riders aboard are still to be dropped off. Another car is sought for the others.";
  return confirm(`End the shift of ${nameOf(driver)}?`, [text], "End the shift", "The shift has ended.", () => call("DELETE", urlOf(driver)), { danger: true });
}

export function eraseDriver(driver) {
  const text = "The name, phone and places of their shifts are erased for good. The amounts stay in the books.";
  return askToErase(`Erase ${nameOf(driver)}?`, text, path`v1/people/${driver.person ?? driver.id}?role=driver`);
}
