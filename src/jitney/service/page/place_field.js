// A field for an address or a place's name, with suggestions: a combobox, as ARIA describes it.

import { get, query } from "./api.js";
import { field } from "./dialog.js";
import { element } from "./text.js";

const PAUSE_MS = 150;

export function placeField(label, name, value) {
  const placeholder = "An address, a place, or lat, lon";
  const made = field(label, name, { value, placeholder, required: true, role: "combobox", "aria-autocomplete": "list", "aria-expanded": "false" });
  const input = made.querySelector("input");
  const list = element("ul", { id: `${input.id}-list`, role: "listbox", "aria-label": "Suggestions", hidden: true, tabIndex: -1 });
  input.setAttribute("aria-controls", list.id);
  made.append(list);
  let active = -1;
  let timer = 0;

  function offer(labels) {
    list.replaceChildren(...labels.map((text, k) => element("li", { id: `${list.id}${k}`, role: "option" }, text)));
    list.hidden = !labels.length;
    input.ariaExpanded = labels.length > 0;
    input.removeAttribute("aria-activedescendant");
    active = -1;
  }

  function mark(place) {
    active = (place + list.children.length) % list.children.length;
    [...list.children].forEach((option, k) => (option.ariaSelected = k === active));
    input.setAttribute("aria-activedescendant", list.children[active].id);
    list.children[active].scrollIntoView({ block: "nearest" });
  }

  function take(option) {
    input.value = option.textContent;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    clearTimeout(timer);
    offer([]);
  }

  async function suggest() {
    const typed = input.value;
    const { addresses } = typed.trim() ? await get(`v1/addresses${query({ q: typed, limit: 6 })}`).catch(() => ({})) : {};
    const labels = (addresses ?? []).map((address) => address.label);
    if (input.value === typed && document.activeElement === input) offer(labels.length === 1 && labels[0] === typed ? [] : labels);
  }

  input.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(suggest, PAUSE_MS);
  };
  input.onblur = () => offer([]);
  input.onkeydown = (event) => {
    if (list.hidden) return;
    if (event.key === "ArrowDown") mark(active + 1);
    else if (event.key === "ArrowUp") mark(Math.max(active, 0) - 1);
    else if (event.key === "Escape") offer([]);
    else if (["Enter", "Tab"].includes(event.key) && active >= 0) take(list.children[active]);
    else return;
    if (event.key !== "Tab") event.preventDefault();
  };
  list.onmousedown = (event) => {
    event.preventDefault(); // The focus stays in the field.
    if (event.target !== list) take(event.target);
  };
  return made;
}
