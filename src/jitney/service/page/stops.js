// How a stop looks on the driver's page.

import { button, element, navigationLink, phoneLink, point, several, span } from "./text.js";
import { between, clock, day, isToday } from "./times.js";

export const keyOf = (stop) => `${stop.action} ${stop.rider ?? point(stop.lat, stop.lon)} ${stop.leg}`;
export const addressOf = (stop) => stop.place ?? point(stop.lat, stop.lon);
export const nameOf = (stop) => stop.name ?? `ride ${stop.rider.slice(-4)}`;

export function titleOf(stop) {
  if (stop.action === "break") return `Break of ${span(stop.stay_seconds)}`;
  if (!stop.rider) return "Drive on";
  return `${stop.action === "pickup" ? "Pick up" : "Drop off"} ${nameOf(stop)}`;
}

export function nextStop(stop, presentation) {
  const label = element("p", { className: "label" }, isToday(stop.time) ? "Next stop" : `Next stop · ${day(stop.time)}`);
  return [
    element("div", { className: "spread" }, label, element("time", { className: "large" }, clock(stop.time))),
    element("h2", { className: "title" }, titleOf(stop)),
    element("p", { className: "place" }, addressOf(stop)),
    ...particulars(stop, presentation),
  ];
}

export function laterStop(stop, open, presentation) {
  const time = element("time", {}, !isToday(stop.time) && element("small", {}, day(stop.time)), clock(stop.time));
  const special = stop.action === "pickup" && wants(stop).length > 1 && element("small", {}, wants(stop).join(" · "));
  const words = element("span", {}, element("b", {}, titleOf(stop)), element("small", {}, addressOf(stop)), special);
  const more = element("div", { className: "stack" }, particulars(stop, presentation));
  return element("li", { "data-key": keyOf(stop) }, element("details", { open }, element("summary", {}, time, words), more));
}

function wants(stop) {
  if (!stop.rider) return [];
  const spaces = Object.entries(stop.spaces ?? {}).map(([kind, amount]) => `${amount} ${kind.replaceAll("_", " ")}`);
  const chairs = stop.wheelchairs ? [several(stop.wheelchairs, "wheelchair")] : [];
  return [several(stop.party, "person", "people"), ...chairs, ...spaces, ...(stop.needs ?? [])];
}

// `ready(stop)` is false for a dropoff whose rider is not yet aboard.
function particulars(stop, { pressable, ready }) {
  const window = stop.latest && between(stop.earliest, stop.latest, clock);
  const report = (label, kind, look = "") =>
    Object.assign(button(label, { report: kind, stop: keyOf(stop) }, `button ${look}`), { disabled: !pressable });
  const reports = {
    pickup: () => [!stop.arrived && report("I am here", "arrived"), report("No-show", "no-show"), report("Picked up", "pickup", "primary whole")],
    dropoff: () => [ready(stop) && report("Dropped off", "dropoff", "primary whole")],
  };
  return [
    stop.rider && element("ul", { className: "chips", "aria-label": "Party and needs" }, wants(stop).map((want) => element("li", {}, want))),
    stop.note && element("p", { className: "notice matched" }, element("b", {}, "Note: "), stop.note),
    (window || stop.phone) && element("p", { className: "spread" }, element("span", { className: "faint" }, window && `Due ${window}`), phoneLink(stop.phone)),
    stop.action === "pickup" && stop.leg > 1 && element("p", { className: "faint" }, "They come from another car."),
    stop.walk_seconds > 0 && element("p", { className: "faint" }, `A meeting point, ${span(stop.walk_seconds)} on foot from their door.`),
    stop.arrived && element("p", { className: "faint" }, "Marked as here."),
    element("div", { className: "buttons" }, navigationLink(stop.lat, stop.lon, "Navigate", "button"), reports[stop.action]?.()),
  ];
}
