// Signs in, asks the service what is going on every second or so, and shows it.

import { LiveMap } from "./map.js";
import { driverStory, rideStory } from "./story.js";
import { byId, count, element, fill, money, pill, span } from "./text.js";

const REFRESH_MS = 1000;
const EMPTY = {
  waiting: "Nobody is waiting for a match.",
  under_way: "No ride is under way.",
  ended: "No ride has ended yet.",
};

const map = new LiveMap(byId("canvas"), select);
let overview = null;
let list = "waiting";
let selected = null;
let timer = 0;

async function get(path) {
  const key = sessionStorage.getItem("jitney").replace(/[^ -~]/g, "?"); // A header holds only ASCII.
  const answer = await fetch(path, { headers: { Authorization: `Bearer ${key}` } });
  const body = await answer.json();
  if (!answer.ok) throw Object.assign(new Error(body.detail), { status: answer.status });
  return body;
}

function signIn(key) {
  sessionStorage.setItem("jitney", key.trim());
  refresh();
}

function signOut(why) {
  sessionStorage.removeItem("jitney");
  overview = null;
  showDesk(false);
  say(why, true);
  byId("key").focus();
}

function showDesk(shown) {
  byId("desk").hidden = !shown;
  byId("login").hidden = shown;
}

function say(text, trouble = false) {
  byId("state").textContent = text;
  byId("state").classList.toggle("trouble", trouble);
}

async function refresh() {
  const started = performance.now();
  try {
    if (!document.hidden || !overview) await load();
  } catch (error) {
    if ([401, 403].includes(error.status)) return signOut("That is not the operator's key.");
    say(`Not live: ${error.status ? error.message : "the service does not answer"}`, true);
  }
  clearTimeout(timer);
  // A busy service answers slowly, and is then asked less often.
  timer = setTimeout(refresh, Math.min(Math.max(REFRESH_MS, 4 * (performance.now() - started)), 5000));
}

async function load() {
  const streets = overview ? null : await get("page/streets");
  overview = await get("page/overview");
  showDesk(true);
  if (streets) map.setStreets(streets);
  byId("area").textContent = overview.area === "default" ? "" : overview.area;
  say("Live");
  map.update(overview.cars, overview.riders);
  showFigures(overview);
  showList();
  await showStory();
}

function showFigures({ counts, totals }) {
  const rides = (status) => totals[status]?.rides ?? 0;
  const decided = rides("served") + rides("unserved");
  const fares = Object.values(totals).reduce((sum, total) => sum + total.fares, 0);
  const figures = [
    ["Cars on duty", count((counts.busy ?? 0) + (counts.idle ?? 0)), `${count(counts.idle)} free, ${count(counts.silent)} silent`],
    ["In the queue", count(counts.waiting), `${count(counts.matched)} more have a car`],
    ["Riding", count(counts.riding), "parties aboard or changing"],
    ["Served, last hour", decided ? `${((100 * rides("served")) / decided).toFixed(1)}%` : "–", `${count(rides("served"))} of ${count(decided)}; ${count(rides("cancelled"))} cancelled`],
    ["Mean wait", totals.served ? span(totals.served.wait) : "–", "of those served"],
    ["Fares", money(fares / 100), "in the last hour"],
  ];
  const tile = ([name, value, note]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, element("b", {}, value), element("small", {}, note)));
  fill(byId("figures"), figures.map(tile));
}

function showList() {
  const rides = overview.lists[list];
  const { waiting = 0, matched = 0, riding = 0 } = overview.counts;
  const more = { waiting, under_way: matched + riding, ended: 0 }[list] - rides.length;
  const note = rides.length ? more > 0 && `And ${count(more)} more.` : EMPTY[list];
  const notes = note ? [element("li", { className: "note" }, note)] : [];
  fill(byId("rides"), [...rides.map(listed), ...notes]);
  for (const tab of byId("tabs").children) tab.ariaPressed = tab.dataset.list === list;
}

function listed(ride) {
  const age = overview.time - ride.since;
  const when = age < 0 ? `due in ${span(-age)}` : `${list === "ended" ? "ended" : "ready"} ${span(age)} ago`;
  const button = element(
    "button",
    {},
    element("b", {}, ride.name ?? ride.id),
    element("small", {}, `${when} · quote ${money(ride.quote)}`),
    pill(ride.delayed ? "delayed" : ride.status),
  );
  button.dataset.ride = ride.id;
  return element("li", {}, button);
}

function select(kind, id) {
  selected = kind && { kind, id };
  byId("lists").hidden = Boolean(selected);
  byId("details").hidden = !selected;
  byId("story").replaceChildren();
  map.setTrail(null);
  showStory();
}

async function showStory() {
  const asked = selected;
  if (!asked) return;
  const tell = asked.kind === "ride" ? rideStory : driverStory;
  const failed = (error) => ({ parts: [element("p", { className: "reason" }, error.message)] });
  const { parts, trail } = await tell(get, asked.id).catch(failed);
  if (asked !== selected) return;
  fill(byId("story"), parts);
  map.setTrail(trail);
}

function onSubmit(form, act) {
  byId(form).addEventListener("submit", (event) => {
    event.preventDefault();
    act(event.target.querySelector("input").value.trim());
  });
}

onSubmit("login", signIn);
onSubmit("finder", (id) => select(id && (/^r_[0-9a-f]{20}$/.test(id) ? "ride" : "driver"), id));
byId("back").onclick = () => select(null);
byId("closer").onclick = () => map.zoom(1.6);
byId("farther").onclick = () => map.zoom(1 / 1.6);
byId("fit").onclick = () => map.fit();
document.querySelector("aside").addEventListener("click", (event) => {
  const target = event.target.closest("button")?.dataset ?? {};
  if (target.ride) select("ride", target.ride);
  if (target.driver) select("driver", target.driver);
  if (target.list) {
    list = target.list;
    showList();
  }
});

// A key after the # never reaches a server or its logs. Take it out of the address at once.
const offered = new URLSearchParams(location.hash.slice(1)).get("key");
history.replaceState(null, "", location.pathname);
if (offered) signIn(offered);
else if (sessionStorage.getItem("jitney")) refresh();
else signOut("");
