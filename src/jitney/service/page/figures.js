// The console's row of key figures.

import { byId, count, element, fill, money, span } from "./text.js";

export function showFigures({ counts, totals }) {
  const rides = (status) => totals[status]?.rides ?? 0;
  const decided = rides("served") + rides("unserved");
  const fares = Object.values(totals).reduce((sum, total) => sum + total.fares, 0);
  const figures = [
    ["Cars on duty", count((counts.busy ?? 0) + (counts.idle ?? 0)), `${count(counts.idle)} free, ${count(counts.silent)} silent`],
    ["In the queue", count(counts.waiting), `${count(counts.matched)} with a car, ${count(counts.ahead)} ahead`],
    ["Riding", count(counts.riding), "parties aboard or changing"],
    ["Served, last hour", decided ? `${((100 * rides("served")) / decided).toFixed(1)}%` : "–", `${count(rides("served"))} of ${count(decided)}; ${count(rides("cancelled"))} cancelled`],
    ["Mean wait", totals.served ? span(totals.served.wait) : "–", "of those served"],
    ["Fares", money(fares / 100), "in the last hour"],
  ];
  const tile = ([name, value, note]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, element("b", {}, value), element("small", {}, note)));
  fill(byId("figures"), figures.map(tile));
}
