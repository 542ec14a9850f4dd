// The moving part of the map: cars, riders, and the trip of whoever is picked.

const pen = canvas.getContext("2d");
const pageStyle = getComputedStyle(document.documentElement);
const LOAD_COLOURS = [0, 1, 2, 3, 4].map((load) => pageStyle.getPropertyValue(`--load${load}`));
const shows = (layer) => byId(`show-${layer}`).checked;
let targets = []; // What a tap can pick: {x, y, table, row}, in pixels.

function disc(x, y, radius, colour, outline, lineWidth = 1) {
  pen.beginPath();
  pen.arc(camera.screenX(x), camera.screenY(y), radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: colour, strokeStyle: outline, lineWidth });
  if (colour) pen.fill();
  if (outline) pen.stroke();
}

function offer(table, row, x, y) {
  targets.push({ table, row, x: camera.screenX(x), y: camera.screenY(y) });
}

/** Marks shrink as they crowd the view. */
const markSize = (count) =>
  clamp(Math.sqrt((camera.width * camera.height) / (count + 1)) / 11, 1.4, 4.5);

function drawRiders(rows, draw) {
  const seen = rows.filter((row) => camera.sees(riders.origin_x[row], riders.origin_y[row]));
  for (const row of seen) {
    draw(riders.origin_x[row], riders.origin_y[row], markSize(seen.length));
    offer(riders, row, riders.origin_x[row], riders.origin_y[row]);
  }
}

function drawCross(x, y, size) {
  const [px, py, arm] = [camera.screenX(x), camera.screenY(y), Math.min(size * 0.8, 3.5)];
  pen.beginPath();
  for (const slope of [1, -1]) {
    pen.moveTo(px - arm, py - arm * slope);
    pen.lineTo(px + arm, py + arm * slope);
  }
  Object.assign(pen, { strokeStyle: MAP_COLOURS.unserved, lineWidth: arm * 0.55 });
  pen.stroke();
}

/** The way that a car came in the last while, which shows its heading. */
function drawTrail(car, seconds) {
  const tail = carAt(car.driver, state.time - seconds);
  pen.beginPath();
  pen.moveTo(camera.screenX(tail.x), camera.screenY(tail.y));
  for (let k = tail.point + 1; k <= car.point; k++) {
    pen.lineTo(camera.screenX(routes.x[k]), camera.screenY(routes.y[k]));
  }
  pen.lineTo(camera.screenX(car.x), camera.screenY(car.y));
  pen.strokeStyle = loadColour(car);
  pen.stroke();
}

const loadColour = (car) => LOAD_COLOURS[Math.min(car.aboard, FULLEST)];

function drawCars(cars, size) {
  const opacity = pen.globalAlpha;
  Object.assign(pen, { globalAlpha: opacity * 0.5, lineWidth: size * 0.7 });
  for (const car of cars)
    if (car.moving && size > 2.2) drawTrail(car, Math.min((size * 0.6) / camera.zoom, 150));
  pen.globalAlpha = opacity;
  for (const car of cars.sort((a, b) => a.aboard - b.aboard)) {
    const idle = !car.moving && !car.aboard;
    disc(
      car.x,
      car.y,
      size * (idle ? 0.65 : 1),
      idle ? "#64748b" : loadColour(car),
      size > 2.2 && MAP_COLOURS.ground,
    );
    offer(drivers, car.driver, car.x, car.y);
  }
}

/** The stretches of route, each as [from, to) of its points, on which a person travels. */
function stretchesOf({ table, row }) {
  if (table === drivers) return [pointsOf(row)].filter(([from, to]) => to > from);
  return legsOf(row).map(([pickup, dropoff]) => [
    routeStarts[pickup + 1],
    routeStarts[dropoff + 1],
  ]);
}

function endsOf({ table, row }) {
  const ends = [
    [table.origin_x[row], table.origin_y[row], "A"],
    [table.destination_x[row], table.destination_y[row], "B"],
  ];
  return ends.filter(([x]) => !Number.isNaN(x));
}

/** Dots from a rider's own places to where they get in and out. */
function drawWalks(row, ends, stretches) {
  const points = [stretches[0][0], stretches.at(-1)[1] - 1];
  pen.beginPath();
  for (const [k, name] of ["pickup_walk", "dropoff_walk"].entries()) {
    if (!riders[name]?.[row] || ends.length < 2) continue;
    pen.moveTo(camera.screenX(ends[k][0]), camera.screenY(ends[k][1]));
    pen.lineTo(camera.screenX(routes.x[points[k]]), camera.screenY(routes.y[points[k]]));
  }
  pen.setLineDash([1, 6]);
  pen.stroke();
}

function drawPicked(picked) {
  const [stretches, ends] = [stretchesOf(picked), endsOf(picked)];
  pen.beginPath();
  for (const [from, to] of stretches) trace(pen, routes, from, to);
  if (!stretches.length)
    for (const [x, y] of ends) pen.lineTo(camera.screenX(x), camera.screenY(y));
  pen.setLineDash(stretches.length ? [] : [2, 7]);
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3 }).stroke();
  const { table, row } = picked;
  if (table === riders && stretches.length) drawWalks(row, ends, stretches);
  pen.setLineDash([]);

  const legs = table === riders ? legsOf(row) : [];
  const halts = table === riders ? legs.flat() : actionsOf(row);
  for (const stop of halts) {
    const point = routeStarts[stop + 1] - 1;
    const colour = stops.action[stop] === "pickup" ? "#fff" : MAP_COLOURS.ground;
    disc(routes.x[point], routes.y[point], 4.5, colour, "#fff", 2);
  }
  Object.assign(pen, { font: "700 12px system-ui, sans-serif", textAlign: "center" });
  for (const [x, y, letter] of ends) {
    disc(x, y, 10, "#fff", MAP_COLOURS.ground, 2);
    pen.fillStyle = MAP_COLOURS.ground;
    pen.fillText(letter, camera.screenX(x), camera.screenY(y) + 4);
  }
  for (const driver of table === riders ? legs.map(([pickup]) => stops.driver[pickup]) : [row]) {
    const car = carAt(driver, state.time);
    if (isOnDuty(driver, state.time)) disc(car.x, car.y, 7, loadColour(car), "#fff", 2.5);
  }
}

function drawScale() {
  const power = 10 ** Math.floor(Math.log10(110 / camera.zoom));
  const meters = [5, 2, 1]
    .map((digit) => digit * power)
    .find((length) => length * camera.zoom <= 110);
  byId("scale").textContent = distanceText(meters);
  byId("scale").style.width = `${meters * camera.zoom}px`;
}

function drawMap() {
  const [cars, waiting] = [carsAt(state.time), waitingAt(state.time)];
  const seen = cars.filter((car) => camera.sees(car.x, car.y));
  const size = markSize(seen.length * 2);
  targets = [];
  pen.setTransform(canvas.width / camera.width, 0, 0, canvas.height / camera.height, 0, 0);
  pen.clearRect(0, 0, camera.width, camera.height);
  pen.lineCap = pen.lineJoin = "round";
  pen.globalAlpha = state.picked && endsOf(state.picked).length ? 0.45 : 1;
  drawBackdrop(pen);
  if (shows("waiting"))
    drawRiders(waiting, (x, y, own) =>
      disc(x, y, Math.min(own, size) * 0.8, null, "#fff", size / 3.5),
    );
  if (shows("cars")) drawCars(seen, size);
  if (shows("unserved"))
    drawRiders(unservedRows, (x, y, own) => drawCross(x, y, Math.min(own, size * 1.6)));
  pen.globalAlpha = 1;
  if (state.picked) drawPicked(state.picked);
  drawScale();
  const riding = cars.reduce((sum, car) => sum + car.aboard, 0);
  const moving = countText(cars.filter((car) => car.moving).length, "car");
  byId("census").textContent =
    `${moving} moving\n${numberText(riding)} riding, ${numberText(waiting.length)} waiting`;
}

function pickNear(x, y) {
  const away = (target) => Math.hypot(target.x - x, target.y - y);
  const [hit] = targets.filter((target) => away(target) < 12).sort((a, b) => away(a) - away(b));
  change("picked", hit ? { table: hit.table, row: hit.row } : null);
}

function showTrip(person) {
  const places = endsOf(person);
  for (const [from, to] of stretchesOf(person)) {
    for (let k = from; k < to; k++) places.push([routes.x[k], routes.y[k]]);
  }
  const extreme = (pick, axis) =>
    places.reduce((best, place) => pick(best, place[axis]), places[0][axis]);
  if (!places.length) return;
  camera.show(
    [extreme(Math.min, 0), extreme(Math.min, 1), extreme(Math.max, 0), extreme(Math.max, 1)],
    0.4,
  );
}

function startMap() {
  let [frame, repaint] = [0, 0];
  const redraw = () => {
    frame ||= requestAnimationFrame(() => {
      frame = 0;
      if (backdrop.view) drawMap();
    });
  };
  const refresh = () => {
    clearTimeout(repaint);
    paintBackdrop();
    drawMap();
  };
  const resize = () => {
    const { clientWidth: width, clientHeight: height } = canvas;
    if (!width || (width === camera.width && height === camera.height)) return;
    const atHome = camera.zoom === camera.homeZoom;
    Object.assign(camera, { width, height });
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    if (atHome) camera.home();
    refresh();
  };
  camera.moved = () => {
    canvas.classList.toggle("zoomed", camera.zoom > camera.homeZoom);
    clearTimeout(repaint);
    repaint = setTimeout(refresh, 120);
    redraw();
  };
  resize();
  new ResizeObserver(resize).observe(canvas);
  followPointers(pickNear);
  followControls();
  document.querySelector(".layers").addEventListener("change", refresh);
  listeners.time.push(redraw);
  listeners.picked.push(redraw);
}
