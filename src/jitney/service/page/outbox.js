// A driver's reports wait here, in the phone's storage, until the service has answered them.

import { call, isRefusal } from "./api.js";

const fallback = new Map(); // For a browser that forbids storage, or has no room left.

export function recall(name, otherwise = null) {
  try {
    return JSON.parse(fallback.get(name) ?? localStorage.getItem(`jitney.${name}`)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function keep(name, value) {
  try {
    localStorage.setItem(`jitney.${name}`, JSON.stringify(value));
    fallback.delete(name);
  } catch {
    fallback.set(name, JSON.stringify(value));
  }
}

// The lists are read anew for each change, since another tab may share them.
export const waiting = () => recall("outbox", []);
export const refused = () => recall("refused", []);
const remove = (name, id) => keep(name, recall(name, []).filter((report) => report.id !== id));
export const dismiss = (id) => remove("refused", id);

// A report has its `method`, `url` and `body`, its `driver` and their `token`, and a `label`.
export function add(report) {
  keep("outbox", [...waiting(), { ...report, id: crypto.getRandomValues(new Uint32Array(2)).join("-") }]);
}

// Sends them in order, and throws at the first that has to wait. Those left from an earlier
// shift go with their own token, and this shift's with the present one, which may be newer.
export async function send(driver, accepted) {
  for (let report; (report = waiting()[0]); remove("outbox", report.id)) {
    const isOwn = report.driver === driver;
    const headers = isOwn ? {} : { Authorization: `Bearer ${report.token}` };
    try {
      await call(report.method, report.url, report.body, { headers });
      if (isOwn) accepted(report);
    } catch (error) {
      if (!isRefusal(error) || (isOwn && error.status === 401)) throw error;
      keep("refused", [...refused(), { id: report.id, label: report.label, why: error.message }]);
    }
  }
}
