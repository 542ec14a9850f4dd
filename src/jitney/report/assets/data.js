// The run, unpacked from the page. A missing number is NaN. See packing.py and payload.py.

const byId = (id) => document.getElementById(id);

function unpack(column) {
  if (Array.isArray(column)) return column;
  const { base, width, labels } = column;
  const bytes = atob(column.data);
  const values = new Float64Array(bytes.length / width);
  for (let row = 0; row < values.length; row++) {
    let code = 0;
    for (let k = width - 1; k >= 0; k--) code = code * 256 + bytes.charCodeAt(row * width + k);
    values[row] = code ? base + code : NaN;
  }
  return labels ? Array.from(values, (code) => labels[code]) : values;
}

const run = JSON.parse(byId("data").textContent);
const [spans, riders, drivers, stops, routes, streets] = [
  run.spans,
  run.riders,
  run.drivers,
  run.stops,
  run.routes,
  run.streets,
].map((table) => Object.fromEntries(Object.entries(table).map(([name, c]) => [name, unpack(c)])));

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** The last place in [from, to) of sorted values that is at most `value`, or from - 1. */
function lastAtMost(values, value, from = 0, to = values.length) {
  while (from < to) {
    const middle = (from + to) >> 1;
    if (values[middle] <= value) from = middle + 1;
    else to = middle;
  }
  return from - 1;
}

/** Where each of these lengths starts when they are laid end to end, and then their sum. */
function offsets(lengths) {
  const starts = new Float64Array(lengths.length + 1);
  lengths.forEach((length, k) => (starts[k + 1] = starts[k] + length));
  return starts;
}

function rowsWhere(table, test) {
  return [...table.id.keys()].filter(test);
}

/** What the parts of the page share: the moment shown, and who is picked ({table, row}). */
const state = { time: 0, picked: null };
const listeners = { time: [], picked: [] };

function change(name, value) {
  state[name] = value;
  for (const listener of listeners[name]) listener(value);
}
