// The cluster on show: its items, each with a box to tick, and the closest other clusters.

import { commonWords, marked } from "./differences.js";
import { byId, element, setText, sureness } from "./dom.js";
import { counted, rate } from "./requests.js";

// The usual words are taken from this many of the surest items on show, to keep the work small.
const TYPICAL_OF = 9;

/** The first item of each neighbour that has not been on the screen yet. */
const unseen = new Set();
const watcher = new IntersectionObserver(
  (entries) => entries.forEach((it) => it.intersectionRatio >= 0.5 && unseen.delete(it.target)),
  { threshold: 0.5 },
);

/** `on` has `tick()`, `join(neighbour)` and `open(item)`. */
export function showCluster(cluster, on) {
  const { number, size, members, neighbours, columns } = cluster;
  const sample = members.slice(-TYPICAL_OF);
  const typical = columns.map((name, at) => [name, commonWords(sample.map((it) => it.cells[at]))]);
  setText(byId("title"), `Cluster ${number}`);
  rate(cluster, byId("sureness"));
  setText(byId("hint"), hint(cluster));
  // The run's doubts about single items no longer apply once a person has placed them.
  const isPlaced = cluster.checked || cluster.corrected;
  const own = isPlaced ? members.map((it) => ({ ...it, confidence: 1 })) : members;
  byId("members").replaceChildren(itemList(own, typical, true));
  byId("members").onchange = on.tick;
  byId("members-more").hidden = members.length === size;
  setText(byId("members-more"), `Show more (${counted(size - members.length, "item")} left)`);
  byId("near").hidden = !neighbours.length;
  byId("neighbours").replaceChildren(
    ...neighbours.map((neighbour, place) => neighbourCard(neighbour, place, typical, on)),
  );
  watcher.disconnect();
  unseen.clear();
  for (const card of byId("neighbours").children) unseen.add(card.querySelector("tbody th, li"));
  unseen.forEach((item) => watcher.observe(item));
}

/** Scrolls on to the neighbours that have not been seen. Returns whether there were any. */
export function revealNeighbours() {
  const [first] = unseen;
  first?.closest(".neighbour").scrollIntoView({ block: "start" });
  unseen.delete(first);
  return Boolean(first);
}

export function boxes() {
  return [...byId("members").querySelectorAll("input")];
}

export function enlarge({ id, image }) {
  setText(byId("viewer-title"), id);
  byId("enlarged").src = image;
  byId("viewer").showModal();
}

function hint({ size, checked, neighbours, columns }) {
  if (checked) return `${counted(size, "item")}, checked. You can still change it.`;
  const near = neighbours.length ? " Does it belong in a cluster below?" : "";
  if (size === 1) return `This item stands alone.${near}`;
  const marks = columns.length ? " Unusual words are marked." : "";
  return `Are these ${counted(size, "item")} the same? Tick any that is not.${marks}`;
}

function neighbourCard(neighbour, place, typical, on) {
  const { number, size, members } = neighbour;
  const name = element("button", { class: "quiet" }, `Cluster ${number}`);
  const key = element("kbd", { "aria-hidden": true }, `${place + 1}`);
  const attributes = { class: "join", "aria-keyshortcuts": place + 1 };
  const join = element("button", attributes, element("span", {}, "Merge"), " ", key);
  name.onclick = () => on.open(neighbour.item);
  join.onclick = () => on.join(neighbour);
  const shown = size > members.length ? `${members.length} of ` : "";
  const about = [shown + counted(size, "item"), ...evidence(neighbour)].join(" · ");
  return element(
    "div",
    { class: "neighbour", role: "group", "aria-label": `Cluster ${number}` },
    element("div", { class: "heading" }, name, element("span", { class: "muted" }, about), join),
    itemList(members, typical, false),
  );
}

function evidence({ same, different, apart }) {
  if (apart) return ["already marked as different"];
  const said = Object.entries({ same, different }).filter(([, count]) => count);
  const answers = said.map(([answer, count]) => (count > 1 ? `${answer} ×${count}` : answer));
  return said.length ? [`judged ${answers.join(", ")}`] : [];
}

/** Images as a grid, or records as a table. `typical` has each column with its usual words. */
function itemList(items, typical, isOwn) {
  if (items[0].image)
    return element("ul", { class: "gallery" }, ...items.map((it) => tile(it, isOwn)));
  // The roles are spelt out because a narrow screen restyles the table, which would lose them.
  const titles = ["Item", ...typical.map(([column]) => column)].map((title) =>
    element("th", { role: "columnheader" }, element("bdi", {}, title)),
  );
  const table = element(
    "table",
    { role: "table" },
    element("thead", isOwn ? {} : { class: "unseen" }, element("tr", { role: "row" }, ...titles)),
    element("tbody", {}, ...items.map((item) => row(item, typical, isOwn))),
  );
  return element("div", { class: "records" }, table);
}

function row(item, typical, isOwn) {
  const cells = typical.map(([column, usual], at) => {
    const attributes = { role: "cell", dir: "auto", "data-label": column };
    return element("td", attributes, ...marked(item.cells[at], usual));
  });
  const head = element("th", { role: "rowheader" }, label(item, isOwn));
  const made = element("tr", { role: "row" }, head, ...cells);
  // The whole row is a target, unless the press was to select some of its text.
  made.onclick = ({ target }) => {
    if (!target.closest("label") && getSelection().isCollapsed)
      made.querySelector("input")?.click();
  };
  return made;
}

function tile(item, isOwn) {
  const image = element("img", { src: item.thumbnail, alt: `Enlarge ${item.id}`, loading: "lazy" });
  const frame = element("button", { tabindex: isOwn ? -1 : 0 }, image);
  frame.onclick = () => enlarge(item);
  image.onerror = () => frame.replaceWith(element("p", { class: "muted" }, "It cannot be shown."));
  return element("li", {}, frame, label(item, isOwn));
}

function label({ item, id, confidence }, isOwn) {
  if (!isOwn) return element("bdi", { class: "id" }, id);
  const box = element("input", { type: "checkbox", value: item, "aria-label": id });
  const { share, tone } = sureness(confidence);
  const doubt = element("span", { class: "doubt" }, `${Math.round(100 * share)}% sure`);
  const name = element("span", { class: "id" }, element("bdi", {}, id));
  if (tone === "warn") name.append(doubt);
  return element("label", {}, box, name);
}
