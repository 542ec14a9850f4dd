// Finding people by id, by what became of them, or by the reason.

const PAGE_OF_HITS = 40;
const [search, groupMenu, found] = [byId("search"), byId("group"), byId("found")];
const refusalButtons = [...document.querySelectorAll(".refusal")];

/** The menu's entries, each with a test for the riders in it, the drivers, or both. */
function listGroups() {
  const has = (table, status) => (row) => table.status[row] === status;
  const all = () => true;
  const groups = [
    { name: "Everyone", rider: all, driver: all },
    { name: "Served", rider: has(riders, "served") },
    { name: "Changed cars", rider: (row) => riders.legs[row] > 1 },
    { name: "With a wheelchair", rider: (row) => term(riders, "wheelchairs", row) > 0 },
    { name: "Unserved", rider: has(riders, "unserved") },
    ...refusalButtons.map((button) => ({
      name: button.firstChild.textContent,
      rider: (row) =>
        riders.status[row] !== "served" &&
        (riders.reason[row] || riders.status[row]) === button.dataset.reason,
      button,
    })),
    { name: "Drivers", driver: all },
    { name: "Invalid drivers", driver: has(drivers, "invalid") },
  ];
  const holdsAny = (table, test) => test && table.id.some((_, row) => test(row));
  return groups.filter(
    (group, k) =>
      !k || group.button || holdsAny(riders, group.rider) || holdsAny(drivers, group.driver),
  );
}

const groups = listGroups();

/** Those in the chosen group whose id holds the text: exact matches, then those that start so. */
function findHits() {
  const [typed, group] = [search.value.trim(), groups[groupMenu.selectedIndex]];
  const text = typed.toLowerCase();
  const ranks = [[], [], [], []];
  for (const [table, test] of [
    [riders, group.rider],
    [drivers, group.driver],
  ]) {
    for (const row of test ? rowsWhere(table, test) : []) {
      const id = table.id[row].toLowerCase();
      const rank = [
        table.id[row] === typed,
        id === text,
        id.startsWith(text),
        id.includes(text),
      ].indexOf(true);
      ranks[rank]?.push({ table, row });
    }
  }
  return ranks.flat();
}

function gist({ table, row }) {
  if (table.detail[row]) return table.detail[row];
  if (table === drivers) {
    const lead = drivers.shift_number[row] ? `${shiftText(row)}:` : "Drives";
    return `${lead} ${countText(drivers.riders[row], "rider")}, ${distanceText(drivers.meters[row])}`;
  }
  return `${minuteText(riders.pickup[row])} to ${minuteText(riders.dropoff[row])}, ${distanceText(riders.direct_meters[row])}`;
}

function hitButton(hit) {
  const { table, row } = hit;
  const parts = [
    html("b", {}, table.id[row]),
    html("small", {}, gist(hit)),
    pill(table.status[row]),
  ];
  return html("button", { class: "hit", click: () => visit(table, row) }, parts);
}

function showHits(most = PAGE_OF_HITS) {
  const hits = findHits();
  found.replaceChildren(...hits.slice(0, most).map(hitButton));
  if (hits.length > most) {
    const more = html("button", { class: "link", click: () => showHits(most * 3) }, "Show more");
    found.append(
      html("p", { class: "none" }, `${numberText(most)} of ${numberText(hits.length)}. `, more),
    );
  } else if (!hits.length) {
    const hint = byId("thinned").textContent
      ? " This page holds a sample: see riders.csv and stops.csv."
      : "";
    found.append(html("p", { class: "none" }, `Nobody found.${hint}`));
  }
}

function startLookup() {
  groupMenu.append(...groups.map(({ name }) => new Option(name)));
  listeners.picked.push((picked) => {
    if (picked) found.replaceChildren(card(picked));
    else showHits();
    found.scrollTop = 0;
  });
  byId("finder").addEventListener("input", () => change("picked", null));
  byId("finder").addEventListener("submit", (event) => {
    event.preventDefault();
    const [first] = findHits();
    if (first) visit(first.table, first.row);
  });
  groups.forEach(({ button }, k) =>
    button?.addEventListener("click", () => {
      [groupMenu.selectedIndex, search.value] = [k, ""];
      change("picked", null);
      found.parentElement.scrollIntoView({ behavior: "smooth", block: "nearest" });
    }),
  );
  showHits();
}
