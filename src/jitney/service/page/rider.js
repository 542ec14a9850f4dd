// The rider's page: when and where the car comes, and at the end the receipt.

import { call, fromLink, get, isLockedOut, path, repeat, useKey } from "./api.js";
import { ask } from "./dialog.js";
import { LiveMap } from "./map.js";
import { button, byId, element, facts, fill, listed, money, navigationLink, onPress, partyOf, phoneLink, placeOf, point, walkOf, write } from "./text.js";
import { between, clock, date, day, roundedUp, secondsUntil, when, zoneNote } from "./times.js";

const REFRESH_MS = 3000;
const ENDED = ["served", "unserved", "cancelled"];
// A ride's own `reason` is written for the staff, and may name options.
const WHY = {
  breakdown: "Your car broke down.",
  driver_left: "Your driver had to drop out.",
  no_driver: "No driver is on duty at that time.",
  no_meeting_point: "There is no stop within walking distance.",
  no_show: "The driver did not find you at the pickup.",
  other_ride: "It was booked together with a ride that is not taking place.",
  outside_area: "The trip is outside the area that is served.",
  outside_hours: "The trip is outside the hours that are served.",
  over_max_fare: "The fare is over the limit that you set.",
  party_too_large: "No car on duty has room for your party.",
  seats_taken: "The cars are fully booked at that time.",
  window_too_short: "The times asked for are too close together for this trip.",
};

const map = new LiveMap(byId("canvas"));
let ride = null;
let receipt = null;
let streets = null;

async function load() {
  if (document.hidden && ride) return;
  try {
    const url = path`v1/rides/${ride?.id ?? (await identify())}`;
    const latest = await get(url);
    receipt = ENDED.includes(latest.status) && latest.fare !== null ? await get(`${url}/receipt`) : null;
    ride = latest;
    write(byId("state"), ride.erased ? "The details of this ride have been erased." : "");
  } catch (error) {
    const isGone = isLockedOut(error) || error.status === 404;
    if (isGone) ride = null;
    const offline = ride ? "No connection. What you see may be out of date." : "No connection. Trying again.";
    write(byId("state"), isGone ? "This link does not work, or no longer. Ask for a new one where you booked." : offline);
  }
  show();
}

async function identify() {
  const { role, id } = await get("v1/me");
  if (role !== "rider") throw Object.assign(new Error("not a rider"), { status: 403 });
  return id;
}

const presentLeg = () => ride.legs.find((leg) => !leg.dropped_off);
const hasBegun = () => ride.legs.some((leg) => leg.picked_up);
const isStranded = () => hasBegun() && ride.status !== "riding" && !ENDED.includes(ride.status);
const end = (way, name) => [way[`${name}_lat`], way[`${name}_lon`]];

function meters([lat, lon], [otherLat, otherLon]) {
  return 111_195 * Math.hypot(lat - otherLat, (lon - otherLon) * Math.cos((lat * Math.PI) / 180));
}

const distance = (length) => (length < 950 ? `${Math.max(10 * Math.round(length / 10), 10)} m` : `${(length / 1000).toFixed(1)} km`);

function soon(iso) {
  const minutes = Math.round(secondsUntil(iso) / 60);
  return minutes > 60 ? "" : minutes < 1 ? ", any moment now" : `, in ${minutes} min`;
}

// A title, and then perhaps a time to show large and a sentence.
function progress() {
  const leg = presentLeg();
  const why = WHY[ride.reason_code] ?? "";
  const last = ride.legs.findLast((one) => one.dropped_off);
  if (ride.status === "served") return { title: ride.reason_code === "ended_early" ? "Your ride was ended early" : "You have arrived", text: last?.dropoff && `Dropped off at ${when(last.dropoff)}.` };
  if (ride.status === "unserved") return { title: "Sorry, there is no car", text: `${why || "No car could take this ride in time."} For another, ask where you booked.` };
  if (ride.status === "cancelled") return { title: "This ride is cancelled", text: why };
  if (!leg) {
    if (hasBegun()) return { title: "Finding you another car", text: "Please wait in a safe place near where you are." };
    return { title: "Looking for a car", day: day(ride.earliest), time: between(ride.earliest, ride.pickup_by, clock), text: `This is the time asked for. No car is promised yet. ${why}` };
  }
  if (leg.picked_up) return { title: "On your way", day: leg === ride.legs.at(-1) ? "Arriving at about" : "Changing cars at about", time: leg.dropoff && clock(leg.dropoff) };
  if (ride.arrived) return { title: "Your car is here", text: "Please go to it now." };
  const expected = leg.pickup && `Expected at ${clock(leg.pickup)}${soon(leg.pickup)}.`;
  if (hasBegun()) return { title: isStranded() ? "Another car is coming" : "Your next car is coming", text: expected };
  const [from, until] = ride.due_from && !ride.firm ? [ride.due_from, ride.due] : [ride.pickup_from, ride.pickup_by];
  const title = ride.delayed ? "Your car is late" : ride.position ? "Your car is coming" : "Your ride is booked";
  if (ride.delayed) return { title, day: leg.pickup && "Now expected at", time: leg.pickup && clock(leg.pickup), text: until && `It was due ${between(from, until)}.` };
  return { title, day: `Pickup · ${day(from ?? ride.earliest)}`, time: between(from, until, clock), text: expected };
}

// Where a car stops that is not the rider's own door.
function meetingPoints() {
  if (ENDED.includes(ride.status)) return [];
  const notice = (title, name, place, text) =>
    element("section", { className: "card" }, element("h2", { className: "label" }, title), element("p", { className: "place" }, name ?? point(...place)), element("p", {}, text), navigationLink(...place, "Show the way", "button"));
  const { pickup_point: start, dropoff_point: finish } = ride;
  const changes = ride.legs.slice(1).filter((leg, k) => !leg.picked_up && !ride.legs[k].cut_short);
  return [
    start && !hasBegun() && notice("Meeting point", start.name, [start.lat, start.lon], `It is ${walkOf(start)}.${start.set_out ? ` Set out by ${when(start.set_out)}.` : ""}`),
    ...changes.map((leg) => notice("Change cars at", null, end(leg, "origin"), leg.pickup && `The next car is due at ${clock(leg.pickup)}.`)),
    finish && notice("You get out at", finish.name, [finish.lat, finish.lon], `From there it is ${walkOf(finish)}.`),
  ];
}

const card = (title, ...parts) => element("section", { className: "card", "data-key": title }, element("h2", { className: "label" }, title), parts);

function carCard() {
  const leg = presentLeg();
  if (!leg || !ride.car) return null;
  const away = ride.position && !leg.picked_up && !ride.arrived && distance(meters([ride.position.lat, ride.position.lon], end(leg, "origin")));
  const isOld = ride.position && secondsUntil(ride.position.time) < -120;
  return card("Your car", facts([
    ["Driver", ride.car.name ?? ride.car.id],
    ["Vehicle", ride.car.vehicle],
    ["Phone", phoneLink(ride.car.phone)],
    ["Distance", away && listed([away, isOld && `as of ${clock(ride.position.time)}`])],
  ]));
}

function receiptCard() {
  if (!ENDED.includes(ride.status)) return null;
  if (!receipt) return card("Receipt", element("p", {}, `It comes once the costs are shared. You pay at most ${money(ride.quote)}.`));
  const total = element("p", { className: "spread" }, element("span", { className: "place" }, "You pay"), element("span", { className: "large" }, money(receipt.fare)));
  const first = ride.legs[0];
  return card("Receipt", total, facts([
    ["Quoted", money(receipt.quote)],
    receipt.corrected && ["Corrected", "by the dispatcher"],
    first?.picked_up && ["Picked up", `${date(first.pickup)} ${clock(first.pickup)}`],
    ["Ride", ride.id],
  ]));
}

function tripCard() {
  const isOver = ENDED.includes(ride.status);
  return card("Your booking", facts([
    ["From", placeOf(ride, "origin")],
    ["To", placeOf(ride, "destination")],
    isOver ? ["Booked for", `${date(ride.earliest)} ${clock(ride.earliest)}`] : ["Arrival by", !hasBegun() && presentLeg() && !ride.delayed && ride.arrival_by && when(roundedUp(ride.arrival_by))],
    ["For", listed([ride.name, partyOf(ride)])],
    !isOver && ["Fare", `at most ${money(ride.quote)}`],
  ]));
}

function show() {
  const leg = ride && presentLeg();
  byId("progress").hidden = !ride || ride.erased;
  byId("map").hidden = !(leg && ride.position);
  if (!ride || ride.erased) {
    return ["progress", "cards", "spoken", "zone"].forEach((part) => fill(byId(part), []));
  }
  const { title, day: label, time, text } = progress();
  fill(byId("progress"), [
    element("h2", { className: "title" }, title),
    time && element("p", {}, element("span", { className: "label" }, label), element("br"), element("time", { className: "large" }, time)),
    text && element("p", {}, text),
  ]);
  const cancel = ["waiting", "matched"].includes(ride.status) && button("Cancel this ride", { key: "cancel" }, "button plain");
  fill(byId("cards"), [...meetingPoints(), carCard(), receiptCard(), tripCard(), cancel]);
  write(byId("spoken"), [title, label, time].filter(Boolean).join(". "));
  write(byId("zone"), zoneNote(ride.earliest));
  if (!byId("map").hidden) showMap(leg);
}

function showMap(leg) {
  streets ??= get(path`rides/${ride.id}/streets`).then((lines) => map.setStreets(lines), () => (streets = null));
  write(byId("goal"), leg.picked_up ? "Dropoff" : "Pickup");
  const goal = end(leg, leg.picked_up ? "destination" : "origin");
  map.update([[leg.driver, ride.position.lat, ride.position.lon, "busy"]], [[ride.id, ...goal, "matched"]]);
}

async function cancel() {
  const text = hasBegun() ? "No other car will come for you. You pay only for the part that was driven." : "It costs nothing. To ride after all, you will have to book again.";
  const act = () => call("DELETE", path`v1/rides/${ride.id}`);
  if (!(await ask({ title: "Cancel this ride?", parts: [text], submit: "Cancel the ride", dismiss: "Keep it", danger: true, act }))) return;
  await refresh();
  byId("progress").focus();
}

useKey(fromLink("token") ?? "");
const refresh = repeat(load, REFRESH_MS);
onPress(byId("cards"), cancel);
addEventListener("hashchange", () => location.reload());
refresh();
