// Booking by phone: the form asks for a quote, shows its window or reason, and then books it.

import { call, path } from "./api.js";
import { STAY, ask, choice, field, filled, row } from "./dialog.js";
import { placeField } from "./place_field.js";
import { element, foundOf, listed, money, placeOf, sentence } from "./text.js";
import { between, clock, day, roundedUp, secondsUntil, today } from "./times.js";

const ASK = "Find a time";
const EARLY_MINUTES = 30;
const WHEN = [["now", "At once"], ["earliest", "Pick up from"], ["latest", "Arrive by"]];

const riderOf = (ride) => ({ id: ride.person, name: ride.name, phone: ride.phone, note: ride.note, party: ride.party, wheelchairs: ride.wheelchairs, needs: ride.needs.join(" ") });

export const book = () => bookingForm("Book a ride", { when: "now" });

export function change(ride) {
  const time = ride.latest ?? ride.earliest;
  const when = ride.latest ? "latest" : secondsUntil(time) > 0 ? "earliest" : "now";
  const trip = { origin: placeOf(ride, "origin"), destination: placeOf(ride, "destination"), when, date: time.slice(0, 10), time: clock(time) };
  const early = ride.latest && ride.earliest_arrival ? Math.round((Date.parse(ride.latest) - Date.parse(ride.earliest_arrival)) / 60_000) : EARLY_MINUTES;
  return bookingForm("Change the trip", { ...riderOf(ride), ...trip, early }, { replaces: ride.id });
}

export function rideHome(ride) {
  const trip = { origin: placeOf(ride, "destination"), destination: placeOf(ride, "origin"), when: "earliest", date: ride.earliest.slice(0, 10) };
  return bookingForm("Book the ride home", { ...riderOf(ride), ...trip }, ride.status === "served" ? {} : { return_of: ride.id });
}

// A change leaves out what "Edit details" is for.
function fieldsFor(start, isChange) {
  const text = (label, name, more, hint) => field(label, name, { value: start[name] ?? "", ...more }, hint);
  const number = (label, name, min) => text(label, name, { type: "number", min, max: 1000, value: start[name] ?? min, required: true });
  return [
    !isChange && row(text("Name", "name", { required: !start.origin }), text("Phone", "phone", { type: "tel" })),
    placeField("From", "origin", start.origin),
    placeField("To", "destination", start.destination),
    row(field("When", "when", choice(WHEN, start.when)), text("Date", "date", { type: "date", required: true, value: start.date ?? today() }), text("Time", "time", { type: "time", required: true })),
    row(number("People", "party", 1), number("Wheelchairs", "wheelchairs", 0), number("Most minutes early", "early", 0)),
    !isChange && text("Note for the driver", "note"),
    element(
      "details",
      {},
      element("summary", {}, "More"),
      row(text("Customer id", "id", { maxLength: 100 }, "Ties their rides together"), text("Needs", "needs", {}, "Tags that the car must have")),
      row(text("Minutes to board", "board_time", { type: "number", min: 0 }), text("Most minutes aboard", "max_ride", { type: "number", min: 1 })),
    ),
  ];
}

function requestOf({ when, date, time, early, board_time, max_ride, ...rider }) {
  const minutes = (number) => (number == null ? null : `${number}m`);
  const times = when === "now" ? {} : { [when]: `${date}T${time}` };
  // Without it, a ride to tomorrow's appointment could be driven today.
  if (when === "latest") times.earliest_arrival = new Date(Date.parse(`${times.latest}Z`) - 60_000 * early).toISOString().slice(0, 16);
  return filled({ ...rider, ...times, board_time: minutes(board_time), max_ride: minutes(max_ride) });
}

// The service keeps what a change does not name, so places that were not retyped stay exact.
function changesOf(values, start) {
  const isSame = ([name, value]) => !["when", "date", "time", "early"].includes(name) && value === start[name];
  const changed = Object.fromEntries(Object.entries(values).filter((entry) => !isSame(entry)));
  return start.needs && values.needs === null ? { ...changed, needs: [] } : changed;
}

function offerOf(quote) {
  const window = quote.available && `Pickup ${day(quote.pickup_from).replace(/^T\w+[yw]$/, (word) => word.toLowerCase())}, ${between(quote.pickup_from, quote.pickup_by, clock)}`;
  const terms = [quote.available && `Arrival by ${clock(roundedUp(quote.arrival_by))}`, `Fare at most ${money(quote.fare)}`, `${(quote.direct_meters / 1000).toFixed(1)} km`];
  return [
    element("b", {}, window || "No car can take this ride"),
    !quote.available && element("p", {}, sentence(quote.reason)),
    element("p", {}, listed(terms)),
    element("p", { className: "faint" }, `From ${foundOf(quote, "origin")} to ${foundOf(quote, "destination")}`),
    quote.parts.length > 1 && element("p", {}, `The party is split over ${quote.parts.length} cars: ${quote.parts.join(" and ")} people.`),
    ...quote.notes.map((note) => element("p", {}, sentence(note))),
  ].filter(Boolean);
}

function bookingForm(title, given, link = {}) {
  const start = { early: EARLY_MINUTES, ...given };
  const offer = element("div", { className: "notice offer", role: "status" });
  let quote = null;
  let edits = 0;
  let go;

  function show(latest) {
    quote = latest;
    offer.replaceChildren(...(quote ? offerOf(quote) : []));
    offer.className = `notice offer ${quote?.available ? "served" : "waiting"}`;
    const verbs = link.replaces ? ["Change it", "Change it, and wait for a car"] : ["Book it", "Put on the waiting list"];
    go.textContent = quote ? verbs[quote.available ? 0 : 1] : ASK;
  }

  async function act(values) {
    if (!quote) {
      const asked = edits;
      const answer = await call("POST", "v1/quotes", { ...requestOf(link.replaces ? changesOf(values, start) : values), ...link });
      if (asked === edits) show(answer);
      go.scrollIntoView({ block: "nearest" });
      return STAY;
    }
    const body = { quote: quote.id, firm: quote.available };
    try {
      const ride = await (link.replaces ? call("PUT", path`v1/rides/${link.replaces}`, body) : call("POST", "v1/rides", body));
      return { ride: ride.id, done: link.replaces ? "The trip is changed." : body.firm ? "The ride is booked." : "The ride is on the waiting list." };
    } catch (error) {
      // With no answer the quote stays: sending it again cannot book a second ride.
      if ([404, 409, 410].includes(error.status)) show(null);
      throw error;
    }
  }

  function opened(form, submit) {
    const { when, date, time, early } = form.elements;
    go = submit;
    form.oninput = () => {
      date.disabled = time.disabled = when.value === "now";
      early.disabled = early.parentNode.hidden = when.value !== "latest";
      edits += 1;
      show(null);
    };
    form.oninput();
    if (start.origin) (time.disabled ? when : time).focus();
  }

  return ask({ title, parts: [...fieldsFor(start, link.replaces), offer], submit: ASK, act, opened });
}
