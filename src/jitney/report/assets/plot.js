// Draws a chart over bins of time. A dashed line stands for idle time that is left out.

const PLOT = { height: 190, left: 38, right: 6, top: 8, bottom: 34 };
const TICK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440].map(
  (minutes) => minutes * 60,
);
const followsBreak = (bins, bin) => bin > 0 && bins.starts[bin] - bins.starts[bin - 1] > bins.width;
// A day's bin keeps its date when the clocks change.
const binDate = (bins, bin) => dateText(bins.starts[bin] + (bins.width >= DAY ? DAY / 2 : 0));

function binTitle(bins, bin) {
  const start = bins.starts[bin];
  if (bins.width < DAY)
    return `${binDate(bins, bin)}, ${minuteText(start)}\u2013${minuteText(start + bins.width)}`;
  return bins.width === DAY
    ? binDate(bins, bin)
    : `${bins.width / DAY} days from ${binDate(bins, bin)}`;
}

function valueTicks(highest, least) {
  const rough = Math.max(highest / 4, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((digit) => digit * power).find((size) => size >= rough);
  return Array.from({ length: Math.max(1, Math.ceil(highest / step)) + 1 }, (_, k) => k * step);
}

function timeAxis(bins, x, width) {
  const daily = bins.width >= DAY;
  const room = daily || binDate(bins, 0) !== binDate(bins, bins.starts.length - 1) ? 80 : 48;
  const step = TICK_STEPS.find(
    (seconds) => seconds % bins.width === 0 && x(seconds / bins.width) - x(0) >= room,
  );
  const marks = [];
  let [lastX, lastDate] = [-Infinity, ""];
  bins.starts.forEach((start, bin) => {
    if (followsBreak(bins, bin))
      marks.push(
        svg("path", { class: "break", d: `M${x(bin)} ${PLOT.top}V${PLOT.height - PLOT.bottom}` }),
      );
    const round =
      !step ||
      localSeconds(start) % step === 0 ||
      followsBreak(bins, bin) ||
      (!bin && followsBreak(bins, 1));
    if (!round || x(bin) - lastX < room || x(bin) > width - room / 2) return;
    const lines = [
      !daily && minuteText(start),
      binDate(bins, bin) !== lastDate && binDate(bins, bin),
    ].filter(Boolean);
    marks.push(
      ...lines.map((line, k) =>
        svg("text", { x: x(bin), y: PLOT.height - 18 + 13 * k, "text-anchor": "middle" }, line),
      ),
    );
    [lastX, lastDate] = [x(bin), binDate(bins, bin)];
  });
  return marks;
}

function stackedBars(bins, layers, x, y) {
  const floors = bins.starts.map(() => 0);
  const gap = x(1) - x(0) > 5 ? 0.6 : 0;
  return layers.map(({ tone, values }) => {
    const bars = values.map((value, bin) => {
      const [low, high] = [y(floors[bin]), y((floors[bin] += value))];
      return value ? `M${x(bin) + gap} ${low}V${high}H${x(bin + 1) - gap}V${low}z` : "";
    });
    return svg("path", { class: `bars ${tone}`, d: bars.join("") });
  });
}

function curves(bins, layers, x, y) {
  return layers.flatMap(({ tone, values }) => {
    const joined = (bin) =>
      values[bin] != null && values[bin - 1] != null && !followsBreak(bins, bin);
    const [line, dots] = [[], []];
    values.forEach((value, bin) => {
      if (value === null) return;
      const place = `${x(bin + 0.5)} ${y(value)}`;
      if (joined(bin) || joined(bin + 1)) line.push((joined(bin) ? "L" : "M") + place);
      else dots.push(`M${place}h0`);
    });
    return [
      svg("path", { class: `line ${tone}`, d: line.join("") }),
      svg("path", { class: `line dots ${tone}`, d: dots.join("") }),
    ];
  });
}

function keyOf(layers, valueText = () => "") {
  const entry = (layer) =>
    html("li", { class: layer.tone }, `${layer.name} `, html("b", {}, valueText(layer)));
  return html("ul", { class: "key" }, layers.map(entry));
}

/** Draw a chart into its holder. Gives back a function that moves its cursor to a moment. */
function drawChart(holder, { bins, caption, layers, stacked, leastStep, valueText }) {
  const [width, count] = [holder.clientWidth, bins.starts.length];
  const heights = stacked
    ? bins.starts.map((_, bin) => layers.reduce((sum, { values }) => sum + values[bin], 0))
    : layers.flatMap(({ values }) => values);
  const ticks = valueTicks(Math.max(...heights), leastStep);
  const floor = PLOT.height - PLOT.bottom;
  const x = (bin) => PLOT.left + (bin / count) * (width - PLOT.left - PLOT.right);
  const y = (value) => floor - (value / ticks.at(-1)) * (floor - PLOT.top);
  const placeOf = (event) =>
    clamp(
      (event.clientX - plot.getBoundingClientRect().left - x(0)) / (x(1) - x(0)),
      0,
      count - 1e-6,
    );

  const cursor = svg("path", { class: "now" });
  const shade = svg("rect", { class: "hover", y: PLOT.top, height: floor - PLOT.top, width: 0 });
  const tip = html("div", { class: "tip", hidden: "" });
  const pointermove = (event) => {
    const bin = Math.floor(placeOf(event));
    fill(shade, { x: x(bin), width: x(1) - x(0) }, []);
    tip.replaceChildren(
      binTitle(bins, bin),
      keyOf(layers, ({ values }) => (values[bin] === null ? "\u2013" : valueText(values[bin]))),
    );
    tip.style.cssText = bin < count / 2 ? "right:0" : `left:${PLOT.left}px`;
    tip.hidden = false;
  };
  const pointerleave = () => {
    shade.setAttribute("width", 0);
    tip.hidden = true;
  };
  const click = (event) =>
    seek(bins.starts[Math.floor(placeOf(event))] + (placeOf(event) % 1) * bins.width);
  const plot = svg(
    "svg",
    { role: "img", "aria-label": caption, pointermove, pointerleave, click },
    ticks.map((value) =>
      svg("path", { class: "grid", d: `M${PLOT.left} ${y(value)}H${x(count)}` }),
    ),
    ticks.map((value) =>
      svg("text", { x: PLOT.left - 6, y: y(value) + 4, "text-anchor": "end" }, tickText(value)),
    ),
    (stacked ? stackedBars : curves)(bins, layers, x, y),
    timeAxis(bins, x, width),
    shade,
    cursor,
  );
  holder.replaceChildren(html("small", {}, caption), plot, keyOf(layers), tip);
  return (time) => {
    const bin = Math.max(0, lastAtMost(bins.starts, time));
    const part = (time - bins.starts[bin]) / bins.width;
    cursor.setAttribute(
      "d",
      part >= 0 && part <= 1 ? `M${x(bin + part)} ${PLOT.top}V${floor}` : "",
    );
  };
}

const tickText = (value) =>
  value >= 10000 ? `${numberText(value / 1000, 1)}k` : numberText(value, 2);
