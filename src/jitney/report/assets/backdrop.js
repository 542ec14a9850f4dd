// The still part of the map: streets, and all routes, brighter where more cars drove.
// It is painted once for each view, and stretched while the view moves.

const MAP_COLOURS = { ground: "#0d1626", street: "#2b3b56", route: "#3f7fe0", unserved: "#ff5c7a" };
const FLOW_LEVELS = 7;
const MOST_STRAIGHT_LINES = 12000;
const streetStarts = offsets(streets.sizes);
const backdrop = { canvas: document.createElement("canvas"), view: null };

/** The distinct pieces of all routes, each named by its first point, by level of traffic. */
function findFlows() {
  const { x, y } = routes;
  const mask = 2 ** Math.ceil(Math.log2(2 * x.length + 2)) - 1;
  const [firsts, counts] = [new Int32Array(mask + 1), new Int32Array(mask + 1)];
  const joins = (k, a, b) =>
    x[k] === x[a] && y[k] === y[a] && x[k + 1] === x[b] && y[k + 1] === y[b];
  const used = [];
  for (let line = 0; line < routes.sizes.length; line++) {
    for (let k = routeStarts[line]; k < routeStarts[line + 1] - 1; k++) {
      let slot =
        (Math.imul(x[k] + x[k + 1], 73856093) ^ Math.imul(y[k] + y[k + 1], 19349663)) & mask;
      while (counts[slot] && !joins(firsts[slot], k, k + 1) && !joins(firsts[slot], k + 1, k)) {
        slot = (slot + 1) & mask;
      }
      if (counts[slot]++ === 0) {
        firsts[slot] = k;
        used.push(slot);
      }
    }
  }
  const busiest = used.map((slot) => counts[slot]).sort((a, b) => a - b)[
    Math.floor(used.length * 0.98)
  ];
  const levels = Array.from({ length: FLOW_LEVELS }, () => []);
  for (const slot of used) {
    const level = Math.floor(Math.sqrt(counts[slot] / Math.max(busiest, 3)) * FLOW_LEVELS);
    levels[Math.min(level, FLOW_LEVELS - 1)].push(firsts[slot]);
  }
  return levels;
}

const flows =
  streets.sizes.length || routes.x.length > 2 * routes.sizes.length ? findFlows() : null;

/** Add the points [from, to) of some shapes to the current path. */
function trace(pen, { x, y }, from, to) {
  pen.moveTo(camera.screenX(x[from]), camera.screenY(y[from]));
  for (let k = from + 1; k < to; k++) pen.lineTo(camera.screenX(x[k]), camera.screenY(y[k]));
}

/** Many small strokes are far quicker than one large one. */
function strokeInBatches(pen, count, batch, add) {
  for (let start = 0; start < count; start += batch) {
    pen.beginPath();
    for (let k = start; k < Math.min(start + batch, count); k++) add(k);
    pen.stroke();
  }
}

function paintStreets(pen) {
  pen.strokeStyle = MAP_COLOURS.street;
  pen.lineWidth = clamp(camera.zoom * 14, 0.6, 5);
  strokeInBatches(pen, streets.sizes.length, 50, (k) =>
    trace(pen, streets, streetStarts[k], streetStarts[k + 1]),
  );
}

function paintFlows(pen) {
  flows.forEach((pieces, level) => {
    const weight = level / (FLOW_LEVELS - 1);
    const mix = (quiet, busy) => Math.round(quiet + (busy - quiet) * weight);
    pen.strokeStyle = `rgb(${mix(34, 66)} ${mix(62, 130)} ${mix(110, 228)})`;
    pen.lineWidth = clamp(camera.zoom * 26, 0.9, 3) * (0.7 + weight * 1.1);
    strokeInBatches(pen, pieces.length, 50, (k) => trace(pen, routes, pieces[k], pieces[k] + 2));
  });
}

function paintStraightLines(pen) {
  const step = Math.ceil(routes.sizes.length / MOST_STRAIGHT_LINES) || 1;
  const count = Math.floor(routes.sizes.length / step);
  pen.strokeStyle = MAP_COLOURS.route;
  pen.lineWidth = 1;
  pen.globalAlpha = clamp(12 / Math.sqrt(count), 0.1, 0.8);
  strokeInBatches(pen, count, 1, (k) =>
    trace(pen, routes, routeStarts[k * step], routeStarts[k * step + 1]),
  );
}

function paintBackdrop() {
  [backdrop.canvas.width, backdrop.canvas.height] = [canvas.width, canvas.height];
  backdrop.view = { ...camera };
  const pen = backdrop.canvas.getContext("2d");
  pen.scale(canvas.width / camera.width, canvas.height / camera.height);
  pen.lineCap = pen.lineJoin = "round";
  paintStreets(pen);
  if (byId("show-routes").checked) (flows ? paintFlows : paintStraightLines)(pen);
}

function drawBackdrop(pen) {
  const { x, y, zoom, width, height } = backdrop.view;
  const [across, down] = [(width * camera.zoom) / zoom, (height * camera.zoom) / zoom];
  pen.drawImage(
    backdrop.canvas,
    camera.screenX(x) - across / 2,
    camera.screenY(y) - down / 2,
    across,
    down,
  );
}
