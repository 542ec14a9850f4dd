// Building the page's elements, and writing figures. Text only ever becomes a text node.

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child != null && child !== false));
  return made;
}

export const byId = (id) => document.getElementById(id);

export const pill = (status) =>
  element("span", { className: `pill ${status}` }, status.replace("_", " "));

// Leaves what has not changed alone, so that focus and selected text survive a refresh.
export function fill(parent, children) {
  children.forEach((child, k) => {
    const old = parent.children[k];
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
  while (parent.children.length > children.length) parent.lastElementChild.remove();
}

export const count = (number) => (number ?? 0).toLocaleString();

export const money = (amount) =>
  amount.toLocaleString(undefined, { minimumFractionDigits: 2, maximumFractionDigits: 2 });

export function span(seconds) {
  const whole = Math.round(seconds);
  if (whole < 120) return `${whole} s`;
  return whole < 7200 ? `${Math.round(whole / 60)} min` : `${Math.round(whole / 3600)} h`;
}

// The service writes times in the area's zone, which need not be the browser's.
export const clock = (iso) => iso.slice(11, 19);
