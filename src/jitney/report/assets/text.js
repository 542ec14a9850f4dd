// Values as words, and elements from words. Strings only ever become text nodes.

const DAY = 86400;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const clockChanges = run.clock.map(([moment]) => moment);

/** Seconds since 1970 on the run's own clock, whatever the reader's zone. */
const localSeconds = (time) => time + run.clock[Math.max(0, lastAtMost(clockChanges, time))][1];
const localDate = (time) => new Date(localSeconds(time) * 1000);

const clockText = (time) => localDate(time).toISOString().slice(-13, -5);
const minuteText = (time) => clockText(time).slice(0, 5);

function dateText(time) {
  const date = localDate(time);
  // Times that came with no date have none here either.
  if (date.getUTCFullYear() === 2000 && !date.getUTCMonth()) return `Day ${date.getUTCDate()}`;
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
}

function durationText(seconds) {
  const whole = Math.round(seconds);
  const [size, large, small] = whole >= 3600 ? [60, "h", "min"] : [1, "min", "s"];
  const units = Math.round(whole / size);
  const parts = [
    [Math.floor(units / 60), large],
    [units % 60, small],
  ].filter(([n]) => n);
  return parts.map((part) => part.join(" ")).join(" ") || "0 s";
}

const numberText = (value, digits = 0) =>
  value.toLocaleString("en", { maximumFractionDigits: digits });
const countText = (value, noun) => `${numberText(value)} ${noun}${value === 1 ? "" : "s"}`;
const moneyText = (cents) => (cents / 100).toLocaleString("en", { minimumFractionDigits: 2 });
const distanceText = (meters) =>
  meters < 1000 ? `${meters} m` : `${numberText(meters / 1000, 1)} km`;

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

/** An element. Functions among the attributes listen for events; empty children are left out. */
function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}
