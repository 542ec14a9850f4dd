// Forms in a modal dialog. The browser keeps the focus inside, and gives it back at the end.

import { element, sentence } from "./text.js";

let fields = 0;

// `control` is an element, or the properties of an input.
export function field(label, name, control = {}, hint = "") {
  const input = control instanceof Element ? control : element("input", { autocomplete: "off", maxLength: 200, ...control });
  Object.assign(input, { name, id: `field${++fields}` });
  const help = hint && element("small", { id: `${input.id}-hint` }, hint);
  if (help) input.setAttribute("aria-describedby", help.id);
  const title = element("label", { htmlFor: input.id }, label);
  if (input.type === "checkbox") return element("div", { className: "field tick" }, input, title, help);
  return element("div", { className: "field" }, title, input, help);
}

// `options` are pairs of a value and its label.
export function choice(options, chosen) {
  return element("select", {}, options.map(([value, label]) => element("option", { value, selected: value === chosen }, label)));
}

export const row = (...parts) => element("div", { className: "row" }, parts);

// What the controls hold, by name. An empty one gives null.
export function valuesOf(form) {
  const value = (input) => {
    if (input.type === "checkbox") return input.checked;
    if (input.value.trim() === "") return null;
    return input.type === "number" ? input.valueAsNumber : input.value.trim();
  };
  return Object.fromEntries([...form.elements].filter((input) => input.name && !input.disabled).map((input) => [input.name, value(input)]));
}

export const filled = (values) => Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null));

// What `act` returns to keep the dialog open.
export const STAY = Symbol("stay");

// Resolves to what `act(values, form)` returns, or to undefined if the dialog is dismissed.
// If `act` throws, the dialog says why and keeps what was typed.
export function ask({ title, parts = [], submit, dismiss = "Close", danger = false, act, opened }) {
  const problem = element("p", { className: "reason", role: "alert" });
  const leave = element("button", { type: "button", className: "button" }, dismiss);
  const go = submit && element("button", { className: `button ${danger ? "danger" : "primary"}` }, submit);
  const heading = element("h2", { id: `field${++fields}` }, title);
  const body = parts.map((part) => (typeof part === "string" ? element("p", {}, part) : part));
  const form = element("form", {}, heading, body, problem, element("footer", {}, leave, go));
  const dialog = element("dialog", { "aria-labelledby": heading.id }, form);
  let outcome;
  let busy = false;
  leave.onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (busy || !act) return;
    [busy, form.ariaBusy, problem.textContent] = [true, true, ""];
    try {
      const result = await act(valuesOf(form), form);
      if (result === STAY) return;
      outcome = result ?? true;
      dialog.close();
    } catch (error) {
      problem.textContent = sentence(error.message);
      problem.scrollIntoView({ block: "nearest" });
    } finally {
      [busy, form.ariaBusy] = [false, false];
      if (!dialog.open) finish();
    }
  };
  let finish;
  const closed = new Promise((resolve) => {
    finish = () => {
      dialog.remove();
      resolve(outcome);
    };
  });
  dialog.onclose = () => busy || finish(); // What is on its way is still to be told of.
  document.body.append(dialog);
  dialog.showModal();
  opened?.(form, go);
  return closed;
}

// A dialog for one request, which `send(values)` makes. It resolves to `{done}`.
export const confirm = (title, parts, submit, done, send, more) =>
  ask({ title, parts, submit, dismiss: "Back", act: (values) => send(values).then(() => ({ done })), ...more });
