// What the side panel says of one ride or one driver, what can be done, and what the map marks.

import { get, path, query } from "./api.js";
import { deedOf, driverLink, rideLink, statusOf } from "./sheets.js";
import { button, element, facts, foundOf, listed, money, partyOf, phoneLink, pill, placeOf, point, sentence, several, walkOf } from "./text.js";
import { between, clock, date, roundedUp, when } from "./times.js";

const ENDED = ["served", "unserved", "cancelled"];
const UNDO = { pickup: "Undo pickup", dropoff: "Undo dropoff", no_show: "Undo no-show", cancel: "Undo cancellation" };

const due = (event) => (event.due ? `, due ${event.due_from ? between(event.due_from, event.due) : when(event.due)}` : "");

const SENTENCES = {
  requested: (event) => [`Booked at a quote of ${money(event.quote)}`],
  matched: (event) => ["Matched with ", driverLink(event.driver), due(event)],
  reassigned: (event) => ["Moved to ", driverLink(event.driver), due(event)],
  pickup_point: (event) => [`Told to set out at ${when(event.due)}: ${walkOf(event)} to ${point(event.lat, event.lon)}`],
  dropoff_point: (event) => [`Told of the dropoff at ${point(event.lat, event.lon)}, with ${walkOf(event)}`],
  retimed: (event) => [`Told of a new time${due(event)}`],
  delayed: (event) => [`Told of a delay: ${event.reason}`],
  unmatched: (event) => [`No car yet: ${event.reason}`],
  arrived: () => ["The car is there"],
  pickup: (event) => ["Picked up by ", driverLink(event.driver)],
  dropoff: (event) => ["Dropped off by ", driverLink(event.driver)],
  served: (event) => [event.reason_code === "ended_early" ? "Ended early" : "Arrived"],
  unserved: () => ["Told that there is no car"],
  cancelled: (event) => [event.reason_code === "no_show" ? "Did not show" : "Cancelled"],
  changed: () => ["The booking was changed"],
  reopened: () => ["The ending was undone"],
  undone: () => ["The pickup was undone"],
  fare_corrected: () => ["The fare was corrected"],
};

export async function rideStory(id, me) {
  const url = path`v1/rides/${id}`;
  const [ride, { events }, { entries }] = await Promise.all([get(url), get(`v1/events${query({ rider: id })}`), get(`v1/log${query({ ride: id })}`)]);
  const settled = ENDED.includes(ride.status) && ride.fare !== null && ride.legs.length > 0;
  const told = events.map((event) => [event.time, ...(SENTENCES[event.kind]?.(event) ?? [event.kind])]);
  const parts = [
    ...heading(ride.erased ? "Erased" : (ride.name ?? ride.person ?? "Ride"), statusOf(ride), listed([ride.id, ride.name && ride.person])),
    ride.reason && element("p", { className: "reason" }, sentence(ride.reason)),
    !ride.erased && rideButtons(ride, settled, me),
    ...(ride.erased ? [] : booking(ride)),
    ...steps("Expected", ride.legs.flatMap(expected)),
    ...(settled ? receipt(await get(`${url}/receipt`)) : []),
    ...steps("Story", told),
    ...byStaff(entries),
  ];
  const changes = ride.legs.slice(1).map((leg) => [leg.origin_lat, leg.origin_lon]);
  const places = [[ride.origin_lat, ride.origin_lon], ...changes, [ride.destination_lat, ride.destination_lon]];
  return { subject: ride, parts, trail: !ride.erased && { places, driver: ride.position && ride.driver } };
}

function rideButtons(ride, settled, me) {
  const leg = ride.legs.find((one) => !one.dropped_off);
  const isOver = ENDED.includes(ride.status);
  const isAhead = ["waiting", "matched"].includes(ride.status);
  const isAwaited = !isOver && leg && !leg.picked_up;
  return buttons([
    isAhead && !ride.legs.some((one) => one.picked_up) && ["Change trip", "change"],
    !isOver && ["Edit details", "editDetails"],
    isAhead && ["Move or pin", "move"],
    isAhead && ride.pinned_to && ["Unpin", "unpin"],
    isAwaited && ["Picked up", "report", { report: "pickup" }],
    isAwaited && ["No-show", "report", { report: "no-show" }],
    !isOver && leg?.picked_up && ["Dropped off", "report", { report: "dropoff" }],
    !isOver && leg?.picked_up && ["End early", "endEarly"],
    ride.undoable && [UNDO[ride.undoable], "undo"],
    settled && ["Correct fare", "correctFare"],
    !ride.return_of && !["unserved", "cancelled"].includes(ride.status) && ["Ride home", "rideHome"],
    ["Rider's link", "riderLink"],
    isAhead && ["Cancel ride", "cancel"],
    isOver && me.role === "admin" && ["Erase person", "erase"],
  ]);
}

function booking(ride) {
  const isOver = ENDED.includes(ride.status);
  const place = (end) => [placeOf(ride, end), foundOf(ride, end) !== placeOf(ride, end) && element("small", {}, foundOf(ride, end))];
  const stop = (at) => at && [at.name ?? point(at.lat, at.lon), element("small", {}, walkOf(at))];
  return section("Booking", [
    ["From", place("origin")],
    ["Meeting point", stop(ride.pickup_point)],
    !isOver && ride.pickup_point?.set_out && ["Set out by", when(ride.pickup_point.set_out)],
    ["Gets out at", stop(ride.dropoff_point)],
    ["To", place("destination")],
    ["Day", date(ride.earliest)],
    [ride.firm ? "Pickup promised" : "Pickup", between(ride.pickup_from ?? ride.earliest, ride.pickup_by, clock)],
    !isOver && ride.arrival_by && ["Arrival by", clock(roundedUp(ride.arrival_by))],
    ["Party", listed([partyOf(ride), ...ride.needs])],
    ["Phone", phoneLink(ride.phone)],
    ["Note", ride.note],
    ["Pinned to", ride.pinned_to],
    ride.return_of && ["Ride home of", rideLink(ride.return_of, "the outward ride")],
    ride.part_of && ride.part_of !== ride.id && ["Part of", rideLink(ride.part_of, "a larger party")],
    !isOver && ["Quote", money(ride.quote)],
  ]);
}

export async function driverStory(id, me) {
  const url = path`v1/drivers/${id}`;
  const [driver, { stops }, { entries }] = await Promise.all([get(url), get(`${url}/stops`), get(`v1/log${query({ driver: id, limit: 10 })}`)]);
  const verbs = { pickup: "Pick up ", dropoff: "Drop off ", via: "Drive on to the marked place", break: "Break" };
  const line = (stop) => [stop.time, verbs[stop.action], stop.rider && rideLink(stop.rider, stop.name), stop.place && element("small", {}, ` ${stop.place}`)];
  const isOn = driver.status !== "off_duty";
  const parts = [
    ...heading(driver.name ?? driver.person ?? driver.id, driver.status, driver.id),
    buttons([
      ["Driver's link", "driverLink"],
      (isOn || stops.length > 0) && ["Breakdown", "breakDown"],
      isOn && ["End shift", "endShift"],
      !isOn && !stops.length && me.role === "admin" && ["Erase person", "eraseDriver"],
    ]),
    ...section("This shift", [
      ["Hours", between(driver.earliest, driver.latest)],
      ["Vehicle", driver.vehicle],
      ["Room", listed([several(driver.seats, "seat"), driver.wheelchairs && several(driver.wheelchairs, "wheelchair place")])],
      ["Aboard", String(driver.aboard)],
      ["Phone", phoneLink(driver.phone)],
      ["Pay", money(driver.pay)],
      ["Last heard", driver.position && when(driver.position.time)],
    ]),
    ...steps("Stops", stops.map(line)),
    ...byStaff(entries),
  ];
  const places = [driver.position, ...stops].filter(Boolean).map(({ lat, lon }) => [lat, lon]);
  return { subject: driver, parts, trail: { places, driver: id } };
}

function expected(leg) {
  const ahead = [
    !leg.picked_up && leg.pickup && [leg.pickup, "Pickup by ", driverLink(leg.driver)],
    !leg.dropped_off && leg.dropoff && [leg.dropoff, "Dropoff by ", driverLink(leg.driver)],
  ];
  return ahead.filter(Boolean);
}

function receipt({ quote, fare, commission, legs, corrected, reason }) {
  return section("Receipt", [
    ["Quote", money(quote)],
    ["The rider pays", money(fare)],
    corrected && ["Corrected", reason ?? "yes"],
    ...legs.map((leg) => [`Driver ${leg.driver} gets`, money(leg.pay)]),
    ["The platform keeps", money(commission)],
  ]);
}

const byStaff = (entries) => steps("By staff", entries.map((entry) => [entry.time, `${entry.by}: ${deedOf(entry)}`]).reverse());

function heading(title, status, subtitle) {
  return [element("h2", {}, element("span", {}, title), pill(status)), element("small", {}, subtitle)];
}

function buttons(offered) {
  const make = ([label, act, more]) => button(label, { act, key: label, ...more }, "button");
  return element("div", { className: "buttons", "data-key": "buttons" }, offered.filter(Boolean).map(make));
}

const section = (title, pairs) => [element("h3", {}, title), facts(pairs)];

function steps(title, lines) {
  const row = ([time, ...words]) => element("li", {}, element("time", {}, when(time)), element("span", {}, ...words));
  return lines.length ? [element("h3", {}, title), element("ol", {}, lines.map(row))] : [];
}
