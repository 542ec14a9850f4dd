// The console: signs in, asks the service what is going on every second or so, and shows it.

import { fromLink, get, isLockedOut, repeat, useKey } from "./api.js";
import { book, change, rideHome } from "./booking.js";
import { showFigures } from "./figures.js";
import { LiveMap } from "./map.js";
import { addKey, download, revokeKey } from "./office.js";
import { Panel } from "./panel.js";
import * as rideActions from "./ride_actions.js";
import { SHEETS } from "./sheets.js";
import * as shiftActions from "./shift_actions.js";
import { byId, element, fill, onPress, sentence, write } from "./text.js";
import { clock, date, isoOf, setZone, today } from "./times.js";

const REFRESH_MS = 1000;
const TOLD_MS = 6000;

// Each takes the ride or driver that is shown, and its button's data. It resolves to nothing if
// it was dismissed, or else to what to say as `done`, and perhaps a `ride` or `driver` to show.
const ACTIONS = { book, change, rideHome, addKey, revokeKey, ...rideActions, ...shiftActions };

const map = new LiveMap(byId("canvas"), (kind, id) => panel.select(kind, id));
const panel = new Panel(map);
let me = null;
let view = "map";
let silence = 0;

function signIn(key) {
  sessionStorage.setItem("jitney", key);
  useKey(key);
  refresh();
}

function signOut(why) {
  sessionStorage.removeItem("jitney");
  if (me) return location.reload(); // Leaves nothing of the riders in the page.
  byId("door").hidden = false;
  say(why, true);
  byId("key").focus();
}

function say(text, trouble = false) {
  write(byId("state"), text);
  byId("state").classList.toggle("trouble", trouble);
}

function tell(text) {
  byId("done").textContent = text;
  clearTimeout(silence);
  silence = setTimeout(() => write(byId("done"), ""), TOLD_MS);
}

async function keepUp() {
  if (sessionStorage.getItem("jitney") === null || (document.hidden && me)) return;
  try {
    await load();
    say("Live");
  } catch (error) {
    if (isLockedOut(error)) signOut("That is not the operator's key, nor a staff key that is valid.");
    else say(`Not live: ${error.message}`, true);
  }
}

async function load() {
  const overview = await get("page/overview");
  setZone(overview.zone);
  if (!me) open(...(await Promise.all([get("v1/me"), get("page/streets")])));
  const now = isoOf(overview.time);
  write(byId("area"), overview.area === "default" ? "" : overview.area);
  write(byId("now"), `${date(now)} ${clock(now)} ${overview.zone}`);
  fill(byId("warnings"), overview.warnings.map((text) => element("p", { className: "notice waiting" }, sentence(text))));
  map.update(overview.cars, overview.riders);
  showFigures(overview);
  await Promise.all([panel.update(overview, me), SHEETS[view]?.show()]);
}

function open(caller, streets) {
  me = caller;
  byId("door").hidden = true;
  byId("key").value = "";
  for (const part of ["desk", "views", "session"]) byId(part).hidden = false;
  document.querySelector("[data-view=office]").hidden = me.role !== "admin";
  for (const input of document.querySelectorAll("main [type=date]")) input.value = today();
  write(byId("sign-out"), `Sign out ${me.name ?? me.id}`);
  map.setStreets(streets);
}

function showView(name) {
  view = name;
  for (const section of document.querySelectorAll(".view")) section.hidden = section.id !== view;
  for (const tab of byId("views").children) tab.ariaPressed = tab.dataset.view === view;
  SHEETS[view]?.turn("first");
}

async function perform(action) {
  const outcome = await action().catch((error) => ({ done: sentence(error.message) }));
  if (outcome?.done) tell(outcome.done);
  if (outcome?.ride) panel.select("ride", outcome.ride);
  if (outcome?.driver) panel.select("driver", outcome.driver);
  await refresh();
  if (document.activeElement === document.body) panel.focus(); // Its button has gone.
}

function onSubmit(form, act) {
  byId(form).addEventListener("submit", (event) => {
    event.preventDefault();
    act(event.target.querySelector("input").value.trim());
  });
}

const refresh = repeat(keepUp, REFRESH_MS);
onSubmit("login", signIn);
onSubmit("finder", (text) => perform(() => panel.find(text)));
onSubmit("export", (day) => {
  tell("Making the export…");
  perform(() => download(day));
});
onSubmit("bookings-filter", refresh);
byId("bookings-filter").onchange = () => {
  showView("bookings");
  refresh();
};
byId("sign-out").onclick = () => signOut("");
byId("back").onclick = () => panel.select(null);
byId("closer").onclick = () => map.zoom(1.6);
byId("farther").onclick = () => map.zoom(1 / 1.6);
byId("fit").onclick = () => map.fit();
onPress(document.body, (pressed) => {
  if (pressed.act) perform(() => ACTIONS[pressed.act](panel.subject, pressed));
  if (pressed.ride) panel.select("ride", pressed.ride);
  if (pressed.driver) panel.select("driver", pressed.driver);
  if (pressed.list) panel.choose(pressed.list);
  if (pressed.view) showView(pressed.view);
  if (pressed.turn) SHEETS[view].turn(pressed.turn);
  if (pressed.view || pressed.turn) refresh();
});

// Take a key out of the address at once, so that it stays out of the history.
const offered = fromLink("key") ?? sessionStorage.getItem("jitney");
history.replaceState(null, "", location.pathname);
if (offered) signIn(offered);
else signOut("");
