// Where each car and rider is at any moment. Line k of `routes` is the way to stop k.

const FULLEST = 4;
const routeStarts = offsets(routes.sizes);
const firstStop = new Int32Array(drivers.id.length);
const endStop = new Int32Array(drivers.id.length);
const stopsOfRider = new Map();
const pointTimes = new Float64Array(routes.x.length);

function indexStops() {
  for (let stop = 0; stop < stops.time.length; stop++) {
    const [driver, rider] = [stops.driver[stop], stops.rider[stop]];
    const first = stops.driver[stop - 1] !== driver;
    if (first) firstStop[driver] = stop;
    endStop[driver] = stop + 1;
    if (rider >= 0) stopsOfRider.set(rider, [...(stopsOfRider.get(rider) ?? []), stop]);
    const leaves = stops.time[stop] - stops.parking[stop] - stops.seconds[stop];
    timePoints(stop, first ? leaves : Math.max(leaves, stops.time[stop - 1]));
  }
}

/** A car leaves just in time for its next stop, and keeps one speed on the way. */
function timePoints(stop, leaves) {
  const [from, to] = [routeStarts[stop], routeStarts[stop + 1]];
  let length = 0;
  for (let k = from + 1; k < to; k++) {
    length += Math.sqrt(
      (routes.x[k] - routes.x[k - 1]) ** 2 + (routes.y[k] - routes.y[k - 1]) ** 2,
    );
    pointTimes[k] = length;
  }
  const pace = length ? Math.max(0, stops.time[stop] - stops.parking[stop] - leaves) / length : 0;
  for (let k = from; k < to; k++) pointTimes[k] = leaves + pointTimes[k] * pace;
}

const pointsOf = (driver) => [routeStarts[firstStop[driver]], routeStarts[endStop[driver]]];
const hasDestination = (driver) => !Number.isNaN(drivers.destination_x[driver]);
const isCarpool = (driver) => drivers.fleet[driver] === 0;

/** A car's place, the last point that it passed, its load, and whether it is moving. */
function carAt(driver, time) {
  const [from, to] = pointsOf(driver);
  const point = lastAtMost(pointTimes, time, from, to);
  if (point < from) {
    return { driver, point, x: drivers.origin_x[driver], y: drivers.origin_y[driver], aboard: 0 };
  }
  const next = Math.min(point + 1, to - 1);
  const part =
    next > point ? (time - pointTimes[point]) / (pointTimes[next] - pointTimes[point]) : 0;
  const [dx, dy] = [routes.x[next] - routes.x[point], routes.y[next] - routes.y[point]];
  const stop = lastAtMost(stops.time, time, firstStop[driver], endStop[driver]);
  return {
    driver,
    point,
    x: routes.x[point] + part * dx,
    y: routes.y[point] + part * dy,
    aboard: stop < firstStop[driver] ? 0 : stops.aboard[stop],
    moving: dx !== 0 || dy !== 0,
  };
}

/** A fleet car is there for its whole shift, and a carpool driver only while they carry out a plan. */
function isOnDuty(driver, time) {
  const [from, to] = pointsOf(driver);
  if (to > from && time >= pointTimes[from] && time <= pointTimes[to - 1]) return true;
  return !isCarpool(driver) && time >= drivers.ready[driver] && !(time > drivers.latest[driver]);
}

function carsAt(time) {
  return rowsWhere(drivers, (driver) => isOnDuty(driver, time)).map((driver) =>
    carAt(driver, time),
  );
}

function waitingAt(time) {
  const { ready, pickup, left } = riders;
  return rowsWhere(riders, (row) => ready[row] <= time && (time < pickup[row] || time < left[row]));
}

/** A driver's pickups, dropoffs and break, in order. */
function actionsOf(driver) {
  const all = Array.from(
    { length: endStop[driver] - firstStop[driver] },
    (_, k) => firstStop[driver] + k,
  );
  return all.filter((stop) => stops.action[stop] !== "via");
}

/** A rider's legs, in order, as pairs of a pickup and a dropoff. */
function legsOf(rider) {
  const own = stopsOfRider.get(rider) ?? [];
  const legs = own
    .filter((stop) => stops.action[stop] === "pickup")
    .map((pickup) => [
      pickup,
      own.find((stop) => stops.action[stop] === "dropoff" && stops.leg[stop] === stops.leg[pickup]),
    ]);
  return legs.filter(([, dropoff]) => dropoff).sort(([a], [b]) => stops.leg[a] - stops.leg[b]);
}

/** The other riders who are in the car at some time between these two stops. */
function companions(pickup, dropoff) {
  const met = new Set();
  for (let stop = firstStop[stops.driver[pickup]]; stop < dropoff; stop++) {
    if (stops.action[stop] === "pickup") met.add(stops.rider[stop]);
    else if (stop < pickup) met.delete(stops.rider[stop]);
  }
  return [...met].filter((rider) => rider >= 0 && rider !== stops.rider[pickup]);
}

const unservedRows = rowsWhere(riders, (row) => riders.status[row] === "unserved");
indexStops();
