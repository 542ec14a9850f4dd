// Requests to the service. A failure has the answer's `status`, or none if there was no answer.

import { setLead } from "./times.js";

const PATIENCE_MS = 15_000;
let key = "";

export function useKey(text) {
  key = text.trim().replace(/[^ -~]/g, "?"); // A header holds only ASCII.
}

// What follows the # of an address never reaches a server or its logs.
export const fromLink = (name) => new URLSearchParams(location.hash.slice(1)).get(name);

// Escapes what is put into a path: path`v1/drivers/${id}`.
export const path = (parts, ...values) => String.raw({ raw: parts }, ...values.map(encodeURIComponent));

export function query(values) {
  const given = Object.entries(values).flatMap(([name, value]) => [value].flat().map((one) => [name, one]));
  return `?${new URLSearchParams(given.filter(([, value]) => value != null && value !== ""))}`;
}

export async function request(method, url, body, { headers, patience = PATIENCE_MS } = {}) {
  const answer = await fetch(url, {
    method,
    headers: { Authorization: `Bearer ${key}`, ...headers },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(patience),
  }).catch(() => {
    throw new Error("the service does not answer");
  });
  if (answer.headers.has("Date")) setLead(Date.parse(answer.headers.get("Date")) + 500 - Date.now());
  if (answer.ok) return answer;
  const { detail } = await answer.json().catch(() => ({}));
  // Without a detail it is a proxy or a wireless network's sign-in page that answers.
  throw detail ? Object.assign(new Error(detail), { status: answer.status }) : new Error("the service does not answer");
}

export async function call(...asked) {
  const answer = await request(...asked);
  return answer.status === 204 ? null : answer.json();
}

export const get = (url) => call("GET", url);

// Whether the service has turned it down for good, so that sending it again is of no use.
export const isRefusal = (error) => error.status < 500 && error.status !== 429;

export const isLockedOut = (error) => error.status === 401 || error.status === 403;

// Runs `work` again and again, never twice at once. The function returned runs it now.
export function repeat(work, pauseMs) {
  let timer = 0;
  let running = Promise.resolve();
  let queued = null;
  async function once() {
    queued = null;
    clearTimeout(timer);
    const started = performance.now();
    await work().catch(reportError);
    // A busy service answers slowly, and is then asked less often.
    timer = setTimeout(now, Math.max(pauseMs, Math.min(4 * (performance.now() - started), 5000)));
  }
  const now = () => (queued ??= running = running.then(once));
  addEventListener("online", now);
  document.addEventListener("visibilitychange", () => document.hidden || now());
  return now;
}
