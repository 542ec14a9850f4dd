// The console's side panel: lists of rides, what a search found, or one ride or driver.

import { get, query } from "./api.js";
import { driverStory, rideStory } from "./story.js";
import { button, byId, count, element, fill, listed, money, pill, placeOf, sentence, several, span } from "./text.js";
import { between, clock, day, isoOf } from "./times.js";

const MOST_FOUND = 40;
const EMPTY = {
  waiting: "Nobody is waiting for a match.",
  under_way: "No ride is under way.",
  ahead: "No ride is booked for more than an hour ahead.",
  ended: "No ride has ended yet.",
};

export class Panel {
  subject = null; // The ride or driver that is shown, as the service last gave it.
  #map;
  #me = null;
  #overview = null;
  #list = "waiting";
  #sought = "";
  #selected = null;
  #opener = null;

  constructor(map) {
    this.#map = map;
  }

  async update(overview, me) {
    [this.#overview, this.#me] = [overview, me];
    this.#showList();
    await this.#showStory();
  }

  choose(list) {
    [this.#list, this.#sought] = [list, ""];
    this.#showList();
  }

  // One hit is opened at once.
  async find(text) {
    this.#sought = text;
    const hits = text ? await this.#search() : [];
    if (hits.length === 1) return this.select(...hits[0]);
    this.#show(null);
    return text && { done: `Found ${several(hits.length, "ride or driver", "rides or drivers")}.` };
  }

  select(kind, id) {
    if (kind && !this.#selected) this.#opener = document.activeElement;
    this.#show(kind && { kind, id });
    if (!kind && this.#sought) this.#search().catch(() => {});
    this.focus();
  }

  focus() {
    const opener = this.#opener?.isConnected && this.#opener !== document.body && this.#opener;
    (this.#selected ? byId("story") : opener || byId("lists")).focus();
  }

  #show(selected) {
    [this.#selected, this.subject] = [selected, null];
    byId("lists").hidden = Boolean(selected);
    byId("details").hidden = !selected;
    byId("story").replaceChildren();
    this.#map.setTrail(null);
    this.#showList();
    this.#showStory();
  }

  // A search reads every ride that is stored, so it is not repeated with each refresh.
  async #search() {
    const q = this.#sought;
    const [{ rides, next }, { drivers }] = await Promise.all([
      get(`v1/rides${query({ q, order: "desc", limit: MOST_FOUND })}`),
      get(`v1/drivers${query({ q, limit: MOST_FOUND })}`),
    ]);
    const note = next ? "There are earlier rides too. Type more of the name." : !rides.length && !drivers.length && "Nothing has this name, phone or id.";
    if (q === this.#sought) fill(byId("rides"), [...drivers.map(foundDriver), ...rides.map(foundRide), remark(note)]);
    return [...drivers.map(({ id }) => ["driver", id]), ...rides.map(({ id }) => ["ride", id])];
  }

  #showList() {
    for (const tab of byId("tabs").children) tab.ariaPressed = !this.#sought && tab.dataset.list === this.#list;
    if (this.#sought) return;
    const { lists, counts, time } = this.#overview;
    const rides = lists[this.#list];
    const { waiting = 0, matched = 0, riding = 0, ahead = 0 } = counts;
    const more = { waiting, under_way: matched + riding, ahead, ended: 0 }[this.#list] - rides.length;
    const note = rides.length ? more > 0 && `And ${count(more)} more, under Bookings.` : EMPTY[this.#list];
    fill(byId("rides"), [...rides.map((ride) => listedRide(ride, this.#list, time)), remark(note)]);
  }

  async #showStory() {
    const asked = this.#selected;
    if (!asked) return;
    const tell = asked.kind === "ride" ? rideStory : driverStory;
    const failed = (error) => ({ parts: [element("p", { className: "reason" }, sentence(error.message))] });
    const { subject, parts, trail } = await tell(asked.id, this.#me).catch(failed);
    if (asked !== this.#selected) return;
    this.subject = subject;
    fill(byId("story"), parts);
    this.#map.setTrail(trail);
  }
}

const remark = (note) => note && element("li", { className: "note" }, note);
const dated = (iso) => `${day(iso)} ${clock(iso)}`;

function entry(target, title, line, status) {
  const words = [element("b", {}, title), element("small", {}, line), pill(status)];
  return element("li", { "data-key": JSON.stringify(target) }, button(words, target));
}

function listedRide(ride, list, now) {
  const age = now - ride.since;
  const since = age < 0 ? `in ${span(-age)}` : `${list === "ended" ? "ended" : "ready"} ${span(age)} ago`;
  const line = listed([dated(isoOf(ride.due ?? ride.since)), list !== "ahead" && since, `quote ${money(ride.quote)}`]);
  return entry({ ride: ride.id }, ride.name ?? ride.id, line, ride.delayed ? "delayed" : ride.status);
}

const foundRide = (ride) =>
  entry({ ride: ride.id }, ride.name ?? ride.person ?? ride.id, `${dated(ride.earliest)} · to ${placeOf(ride, "destination")}`, ride.status);

const foundDriver = (driver) =>
  entry({ driver: driver.id }, driver.name ?? driver.id, listed(["Driver", between(driver.earliest, driver.latest)]), driver.status);
