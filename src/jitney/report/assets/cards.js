// What the look-up says of one rider or driver.

const MOST_STEPS = 400;
const roleOf = (table) => (table === riders ? "rider" : "driver");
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
  return [
    step(stops.time[pickup], "Picked up by ", linkTo(drivers, stops.driver[pickup]), others),
    step(stops.time[dropoff], last ? "Arrives" : "Gets out to change cars"),
  ];
}

function riderStory(row) {
  const served = riders.status[row] === "served";
  const ending = riders.status[row] === "cancelled" ? "Cancels" : "Is refused";
  return {
    steps: [
      run.live && riders.requested[row] < riders.ready[row] && step(riders.requested[row], "Books"),
      step(riders.ready[row], "Is ready"),
      ...legsOf(row).flatMap((leg) => legSteps(row, leg)),
      run.live && riders.status[row] !== "invalid" && step(riders.left[row], ending),
    ],
    facts: [
      fact("Wait", riders.wait[row], durationText),
      fact("Delay", riders.delay[row], durationText),
      served && fact("Fare", riders.fare[row], moneyText),
      riders.legs[row] > 1 && fact("Cars", riders.legs[row]),
      directFact("Direct trip", riders, row),
      fact("Must arrive by", riders.latest[row], clockText),
      riders.party[row] > 1 && fact("Party", riders.party[row]),
    ],
  };
}

function driverStory(row) {
  const actions = actionsOf(row);
  const [from, to] = pointsOf(row);
  const verb = (stop) => (stops.action[stop] === "pickup" ? "Picks up " : "Drops off ");
  return {
    steps: [
      to > from && step(pointTimes[from], "Sets off"),
      ...actions
        .slice(0, MOST_STEPS)
        .map((stop) => step(stops.time[stop], verb(stop), linkTo(riders, stops.rider[stop]))),
      actions.length > MOST_STEPS &&
        html("li", {}, `${countText(actions.length - MOST_STEPS, "more stop")} in stops.csv`),
      to > from && isCarpool(row) && step(stops.time[endStop[row] - 1], "Arrives"),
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
      html("span", {}, table.id[row], " ", html("small", {}, roleOf(table))),
      pill(table.status[row]),
    ),
    table.detail[row] && html("p", {}, `Reason: ${table.detail[row]}`),
    table === riders ? parts : parts.reverse(), // A driver's many stops would bury the facts.
  );
}
