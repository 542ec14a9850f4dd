// What the look-up says of one rider or driver.

const MOST_STEPS = 400;
const roleOf = (table, row) =>
  table === riders ? "rider" : drivers.shift_number[row] ? `driver, ${shiftText(row)}` : "driver";
const pill = (status) => html("span", { class: `pill ${status}` }, status);

/** Pick a person, and bring the map and the clock to their trip. */
function visit(table, row) {
  change("picked", { table, row });
  showTrip(state.picked);
  const [from, to] = table === drivers ? pointsOf(row) : [0, 0];
  const start = to > from ? pointTimes[from] : table.ready[row];
  if (!Number.isNaN(start) && spans.starts.length) seek(start);
}

function linkTo(table, row) {
  if (Number.isNaN(row)) return "a rider";
  return html("button", { class: "link", click: () => visit(table, row) }, table.id[row]);
}

/** A line of a person's story, or nothing if it has no time. */
function step(time, ...words) {
  if (Number.isNaN(time)) return null;
  const when = html(
    "button",
    { class: "when", title: dateText(time), click: () => seek(time) },
    clockText(time),
  );
  return html("li", {}, when, html("span", {}, words.flat()));
}

/** A line of a table of facts, or nothing if its value is missing. */
function fact(name, value, toText = numberText) {
  return Number.isNaN(value)
    ? null
    : html("div", {}, html("dt", {}, name), html("dd", {}, toText(value)));
}

/** A column that the page holds only if somebody has a value in it. */
const term = (table, name, row) => table[name]?.[row] ?? NaN;

/** A window of time, of which either end may be open. */
function windowFact(name, opens, closes) {
  const [from, to] = [opens, closes].map((time) => !Number.isNaN(time) && minuteText(time));
  const text = from && to ? `${from} to ${to}` : from ? `from ${from}` : `by ${to}`;
  return (from || to) && fact(name, text, String);
}

/** Links to the other rides of a booking: there and back, and the rest of a split party. */
function tiedFacts(row) {
  const booking = (other) => term(riders, "part_of", other) || riders.id[other];
  const outward = (other) => term(riders, "return_of", other);
  const ties = {
    "Outward ride": (other) => booking(other) === outward(row),
    "Ride home": (other) => outward(other) === booking(row),
    "Rest of the party": (other) => other !== row && booking(other) === booking(row),
  };
  return Object.entries(ties).map(([name, test]) => {
    const others = rowsWhere(riders, (other) => riders.status[other] !== "invalid" && test(other));
    const links = others.flatMap((other, k) => [k && ", ", linkTo(riders, other)]);
    return riders.status[row] !== "invalid" && others.length && fact(name, links, (all) => all);
  });
}

function shiftFacts(row) {
  const sameId = (other) => drivers.id[other] === drivers.id[row] && drivers.shift_number[other];
  const links = rowsWhere(drivers, (other) => other !== row && sameId(other)).flatMap((other, k) => [
    k && ", ",
    html("button", { class: "link", click: () => visit(drivers, other) }, shiftText(other)),
  ]);
  return [
    !Number.isNaN(drivers.latest[row]) &&
      windowFact(isCarpool(row) ? "On the road" : "Shift", drivers.ready[row], drivers.latest[row]),
    links.length && fact("Other shifts", links, (all) => all),
    fact("Longest shift", term(drivers, "max_shift", row), durationText),
    fact("Break", term(drivers, "break_time", row), durationText),
    windowFact("Break starts", term(drivers, "break_earliest", row), term(drivers, "break_latest", row)),
  ];
}

const shiftText = (row) =>
  `${dateText(drivers.ready[row]).replace(/ \d{4}$/, "")} ${minuteText(drivers.ready[row])}`;

function driverStep(stop) {
  const [action, rider] = [stops.action[stop], stops.rider[stop]];
  if (action === "break") return step(stops.time[stop], "Takes a break");
  const chairs = term(riders, "wheelchairs", rider);
  return step(
    stops.time[stop],
    action === "pickup" ? "Picks up " : "Drops off ",
    linkTo(riders, rider),
    chairs && `, ${countText(chairs, "wheelchair")}`,
  );
}

function directFact(name, table, row) {
  const text = (meters) => `${distanceText(meters)}, ${durationText(table.direct_seconds[row])}`;
  return fact(name, table.direct_meters[row] || NaN, text);
}

function legSteps(row, [pickup, dropoff]) {
  const others = companions(pickup, dropoff).flatMap((other, k) => [
    k ? ", " : ", shares with ",
    linkTo(riders, other),
  ]);
  const last = stops.leg[dropoff] === riders.legs[row];
  const walk = last && term(riders, "dropoff_walk", row);
  const point = term(riders, "dropoff_point_name", row);
  const where = point ? ` at ${point}`.replace(/^ at near /, " near ") : "";
  const ending = walk ? `Gets out${where}, and walks ${durationText(walk)}` : "Arrives";
  return [
    step(stops.time[pickup], "Picked up by ", linkTo(drivers, stops.driver[pickup]), others),
    step(stops.time[dropoff], last ? ending : "Gets out to change cars"),
    walk && step(stops.time[dropoff] + walk, "Arrives"),
  ];
}

function walkStep(row) {
  const walk = term(riders, "pickup_walk", row);
  const point = term(riders, "pickup_point_name", row) || "the meeting point";
  return walk && step(riders.set_out[row], `Walks ${durationText(walk)} to ${point.replace(/^near /, "a point near ")}`);
}

function riderStory(row) {
  const served = riders.status[row] === "served";
  const ending = riders.status[row] === "cancelled" ? "Cancels" : "Is refused";
  return {
    steps: [
      run.live && riders.requested[row] < riders.ready[row] && step(riders.requested[row], "Books"),
      step(riders.ready[row], "Is ready"),
      walkStep(row),
      ...legsOf(row).flatMap((leg) => legSteps(row, leg)),
      run.live && riders.status[row] !== "invalid" && step(riders.left[row], ending),
    ],
    facts: [
      fact("Wait", riders.wait[row], durationText),
      fact("Delay", riders.delay[row], durationText),
      served && fact("Fare", riders.fare[row], moneyText),
      riders.legs[row] > 1 && fact("Cars", riders.legs[row]),
      directFact("Direct trip", riders, row),
      term(riders, "latest_pickup", row) &&
        windowFact("Pickup window", riders.ready[row], riders.latest_pickup[row]),
      term(riders, "earliest_arrival", row)
        ? windowFact("Arrival window", riders.earliest_arrival[row], riders.latest[row])
        : fact("Must arrive by", riders.latest[row], clockText),
      fact("Longest ride", term(riders, "max_ride", row), durationText),
      riders.party[row] > 1 && fact("Party", riders.party[row]),
      fact("Wheelchairs", term(riders, "wheelchairs", row) || NaN),
      ...tiedFacts(row),
    ],
  };
}

function driverStory(row) {
  const actions = actionsOf(row);
  const [from, to] = pointsOf(row);
  const ending = isCarpool(row) ? "Arrives" : "Is back at the depot";
  return {
    steps: [
      to > from && step(pointTimes[from], "Sets off"),
      ...actions.slice(0, MOST_STEPS).map(driverStep),
      actions.length > MOST_STEPS &&
        html("li", {}, `${countText(actions.length - MOST_STEPS, "more stop")} in stops.csv`),
      to > from && hasDestination(row) && step(stops.time[endStop[row] - 1], ending),
    ],
    facts: [
      fact("Riders", drivers.riders[row]),
      fact("Pay", drivers.pay[row], moneyText),
      fact(
        "Driven",
        drivers.meters[row],
        (meters) => `${distanceText(meters)}, ${durationText(drivers.seconds[row])}`,
      ),
      fact("With no rider", drivers.empty_meters[row], distanceText),
      directFact("Own trip", drivers, row),
      fact("Seats", drivers.seats[row]),
      fact("Wheelchair places", term(drivers, "wheelchairs", row) || NaN),
      fact("Fixed cost", term(drivers, "fixed_cost", row), moneyText),
      ...shiftFacts(row),
    ],
  };
}

function card({ table, row }) {
  const { steps, facts } = (table === riders ? riderStory : driverStory)(row);
  const parts = [
    html("ol", { class: "steps" }, steps),
    html("dl", { class: "facts" }, facts, fact("Line of the input", table.line[row])),
  ];
  return html(
    "div",
    { class: "person" },
    html(
      "button",
      { class: "link", click: () => change("picked", null) },
      "\u2039 Back to the list",
    ),
    html(
      "h3",
      {},
      html("span", {}, table.id[row], " ", html("small", {}, roleOf(table, row))),
      pill(table.status[row]),
    ),
    table.detail[row] && html("p", {}, `Reason: ${table.detail[row]}`),
    table === riders ? parts : parts.reverse(), // A driver's many stops would bury the facts.
  );
}
