// What the side panel says of one ride or one driver, and what the map marks for it.

import { clock, element, money, pill } from "./text.js";

const ENDED = ["served", "unserved", "cancelled"];

const due = (event) =>
  event.due_from ? `, due from ${clock(event.due_from)} to ${clock(event.due)}` : `, due at ${clock(event.due)}`;

const walk = (event) => `a walk of ${Math.ceil(event.walk_seconds / 60)} min`;
const point = (event) => `${event.lat.toFixed(5)}, ${event.lon.toFixed(5)}`;

const SENTENCES = {
  requested: (event) => [`Booked at a quote of ${money(event.quote)}`],
  matched: (event) => ["Matched with ", driverLink(event.driver), due(event)],
  reassigned: (event) => ["Moved to ", driverLink(event.driver), due(event)],
  pickup_point: (event) => [`Told to set out at ${clock(event.due)}: ${walk(event)} to ${point(event)}`],
  dropoff_point: (event) => [`Told of the dropoff at ${point(event)}, with ${walk(event)}`],
  delayed: (event) => [`Told of a delay: ${event.reason}`],
  pickup: (event) => ["Picked up by ", driverLink(event.driver)],
  dropoff: (event) => ["Dropped off by ", driverLink(event.driver)],
  served: () => ["Arrived"],
  unserved: () => ["Told that there is no car"],
  cancelled: (event) => [event.reason_code === "no_show" ? "Did not show" : "Cancelled"],
};

export async function rideStory(get, id) {
  const path = encodeURIComponent(id);
  const [ride, { events }] = await Promise.all([get(`v1/rides/${path}`), get(`v1/events?rider=${path}`)]);
  const settled = ENDED.includes(ride.status) && ride.fare !== null && ride.legs.length > 0;
  const told = events.map((event) => [event.time, ...(SENTENCES[event.kind]?.(event) ?? [event.kind])]);
  const parts = [
    ...heading(ride.name ?? ride.person ?? "Ride", ride.status, `${ride.id} · party of ${ride.party}`),
    ride.reason && element("p", { className: "reason" }, `Why: ${ride.reason} (${ride.reason_code})`),
    ...steps("Story", told),
    ...steps("Expected", ride.legs.flatMap(expected)),
    ...(settled ? receipt(await get(`v1/rides/${path}/receipt`)) : []),
  ];
  const changes = ride.legs.slice(1).map((leg) => [leg.origin_lat, leg.origin_lon]);
  const places = [[ride.origin_lat, ride.origin_lon], ...changes, [ride.destination_lat, ride.destination_lon]];
  return { parts: parts.filter(Boolean), trail: { places, driver: ride.position && ride.driver } };
}

export async function driverStory(get, id) {
  const path = `v1/drivers/${encodeURIComponent(id)}`;
  const [driver, { stops }] = await Promise.all([get(path), get(`${path}/stops`)]);
  const verbs = { pickup: "Pick up ", dropoff: "Drop off ", via: "Drive on to the marked place" };
  const rider = (stop) => stop.rider && link({ ride: stop.rider }, stop.name ?? stop.rider);
  const parts = [
    ...heading(driver.name ?? driver.id, driver.status, `${driver.id} · ${driver.seats} seats`),
    ...facts("This shift", [
      ["Pay", money(driver.pay)],
      ["Last heard", driver.position ? clock(driver.position.time) : "–"],
    ]),
    ...steps("Stops", stops.map((stop) => [stop.time, verbs[stop.action], rider(stop)])),
  ];
  const places = [driver.position, ...stops].filter(Boolean).map(({ lat, lon }) => [lat, lon]);
  return { parts, trail: { places, driver: id } };
}

function expected(leg) {
  const ahead = [
    !leg.picked_up && [leg.pickup, "Pickup by ", driverLink(leg.driver)],
    !leg.dropped_off && [leg.dropoff, "Dropoff by ", driverLink(leg.driver)],
  ];
  return ahead.filter(Boolean);
}

function receipt({ quote, fare, commission, legs }) {
  return facts("Receipt", [
    ["Quote", money(quote)],
    ["The rider pays", money(fare)],
    ...legs.map((leg) => [`Driver ${leg.driver} gets`, money(leg.pay)]),
    ["The platform keeps", money(commission)],
  ]);
}

function heading(title, status, subtitle) {
  return [element("h2", {}, element("span", {}, title), pill(status)), element("small", {}, subtitle)];
}

function facts(title, pairs) {
  const row = ([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value));
  return [element("h3", {}, title), element("dl", {}, ...pairs.map(row))];
}

function steps(title, lines) {
  const row = ([time, ...words]) => element("li", {}, element("time", {}, clock(time)), element("span", {}, ...words));
  return lines.length ? [element("h3", {}, title), element("ol", {}, ...lines.map(row))] : [];
}

function link(target, text) {
  const button = element("button", { className: "link" }, text);
  Object.assign(button.dataset, target);
  return button;
}

const driverLink = (id) => link({ driver: id }, id);
