// Building the pages' elements, and writing figures. Text only ever becomes a text node.

const ROUGH = { street: " (only the street was found)" };

const shown = (child) => child != null && child !== false && child !== "";

export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined) continue;
    if (name.includes("-") || name === "role") made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...children.flat().filter(shown));
  return made;
}

export const byId = (id) => document.getElementById(id);

export const pill = (status) => element("span", { className: `pill ${status}` }, status.replace("_", " "));

// A button that says in `data-` attributes what it is for. See `onPress`.
export function button(label, data, className) {
  const made = element("button", { type: "button", className }, label);
  Object.assign(made.dataset, data);
  return made;
}

// Buttons outlive a refresh, so they hold no handlers: their parent hears them.
export function onPress(parent, act) {
  parent.addEventListener("click", (event) => {
    const pressed = event.target.closest("button");
    if (pressed) act({ ...pressed.dataset });
  });
}

const sameShell = (old, made) => old.cloneNode().isEqualNode(made.cloneNode());

// Leaves what has not changed alone, so that focus, selected text and a screen reader's place
// survive a refresh. Children with a `data-key` keep their element when others come and go.
export function fill(parent, children) {
  const wanted = children.flat().filter(shown).map((child) => (child instanceof Node ? child : new Text(child)));
  const keys = new Set(wanted.map((child) => child.dataset?.key));
  for (const old of [...parent.children]) if (old.dataset.key && !keys.has(old.dataset.key)) old.remove();
  wanted.forEach((child, k) => {
    const key = child.dataset?.key;
    if (key && parent.childNodes[k]?.dataset?.key !== key) {
      const moved = [...parent.children].find((other) => other.dataset.key === key);
      parent.insertBefore(moved ?? child, parent.childNodes[k] ?? null);
    }
    const old = parent.childNodes[k];
    if (!old || (old.dataset?.key && !key)) parent.insertBefore(child, old ?? null);
    else if (old.isEqualNode(child)) return;
    else if (old instanceof Element && sameShell(old, child)) fill(old, [...child.childNodes]);
    else old.replaceWith(child);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

// For live regions: writing the same words again would have them read out again.
export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export function facts(pairs) {
  const row = ([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value));
  return element("dl", { className: "facts" }, pairs.filter((pair) => pair && shown(pair[1])).map(row));
}

export const count = (number) => (number ?? 0).toLocaleString();

export const several = (number, one, many = `${one}s`) => `${count(number)} ${number === 1 ? one : many}`;

export const money = (amount) =>
  amount.toLocaleString(undefined, { minimumFractionDigits: 2, maximumFractionDigits: 2 });

export function span(seconds) {
  const whole = Math.round(seconds);
  if (whole < 120) return `${whole} s`;
  return whole < 7200 ? `${Math.round(whole / 60)} min` : `${Math.round(whole / 3600)} h`;
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");
}

export const listed = (parts) => parts.filter(Boolean).join(" · ");

export const point = (lat, lon) => `${lat.toFixed(5)}, ${lon.toFixed(5)}`;

// A ride's origin or destination as it was given. What the map found may lack the house or the door.
export const placeOf = (ride, end) => ride[end] ?? point(ride[`${end}_lat`], ride[`${end}_lon`]);

// What the map took it for, and how nearly.
export function foundOf(ride, end) {
  const found = ride[`${end}_found`];
  const precision = ride[`${end}_precision`];
  return found ? found + (ROUGH[precision] ?? "") : placeOf(ride, end);
}

export const walkOf = ({ walk_seconds }) => `a walk of ${Math.ceil(walk_seconds / 60)} min`;

export function partyOf({ party, wheelchairs }) {
  return listed([several(party, "person", "people"), wheelchairs && several(wheelchairs, "wheelchair")]);
}

export function phoneLink(phone) {
  const digits = phone?.replace(/[^+\d]/g, "");
  return digits ? element("a", { href: `tel:${digits}` }, phone) : phone;
}

// Opens the phone's own navigation app, so that no map's host is named.
export function navigationLink(lat, lon, label, className) {
  const apple = /iPhone|iPad|Macintosh/.test(navigator.userAgent);
  return element("a", { href: apple ? `maps://?daddr=${lat},${lon}` : `geo:${lat},${lon}?q=${lat},${lon}`, className }, label);
}
