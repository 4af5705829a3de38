// The review page: a queue of clusters, the one on show, and the corrections made to it.
//
// - Steps run one at a time. A key that is pressed meanwhile is dropped, not queued, because it
//   would act on a cluster that nobody has seen yet.
// - A correction names the version of the clusters that it was made on. So one that is sent twice,
//   or from a second tab that has fallen behind, is refused and changes nothing.

import { sleep } from "./api.js";
import { boxes, enlarge, revealNeighbours, showCluster } from "./cluster.js";
import { byId, confirmed, element, fields, setText } from "./dom.js";
import { ClusterList } from "./list.js";
import { ask, counted, notify } from "./requests.js";

// How soon the page learns that the files are written, or that the review has stopped.
const STATE_MS = 2000;
const CERTIFIED = [
  "Change a certified result?",
  "The certificate is for these very clusters, so the result will lose it. Undo gives it back.",
  "Cancel",
  "Change it",
];
const FILES = { current: "Files are up to date", pending: "Saved; updating the files…" };

const queue = new ClusterList(parts("search", "queue-note", "queue"), ({ item }) => visit(item));
const choices = new ClusterList(parts("picker-search", "picker-note", "choices"), (other) => {
  byId("picker").close();
  onChoice(other);
});
let onChoice = null;
let cluster = null;
/** The place in the queue of the last cluster on show that was listed there. */
let place = 0;
let state = {};

function parts(search, note, list) {
  return { search: byId(search), note: byId(note), list: byId(list), more: byId(`${list}-more`) };
}

/** Runs `work` unless another step is under way. */
async function step(work) {
  if (document.body.ariaBusy === "true") return;
  document.body.ariaBusy = "true";
  try {
    await work();
  } finally {
    document.body.ariaBusy = "false";
  }
}

// Showing

function showState(news) {
  if (news.version < state.version) return;
  if (news.trouble !== state.trouble) notify(news.trouble ?? "");
  state = news;
  const { checked, clusters, files, undoable } = state;
  setText(
    byId("progress"),
    `${checked.toLocaleString("en")} of ${clusters.toLocaleString("en")} checked`,
  );
  setText(byId("files"), FILES[files]);
  byId("undo").ariaDisabled = !undoable;
}

async function load(item, least = 0) {
  const { status, body } = await ask("GET", `items/${item}/cluster?least=${least}`);
  if (status !== 200) return;
  cluster = body;
  showCluster(cluster, { tick: showActions, join, open: visit });
  showActions();
  const listedAt = queue.mark(cluster.number);
  if (listedAt >= 0) place = listedAt;
}

async function open(item) {
  await load(item);
  byId("panes").dataset.showing = "cluster";
  byId("cluster").scrollTop = 0;
  byId("title").focus();
}

function browse(item) {
  setText(byId("done"), "");
  notify(state.trouble ?? "");
  return open(item);
}

function visit(item) {
  return step(() => browse(item));
}

function showActions() {
  const count = ticked().length;
  byId("split").ariaDisabled = !count || count === cluster.size;
  setText(byId("split").firstElementChild, count > 1 ? "Split off as one" : "Split off");
  byId("isolate").hidden = count < 2;
  byId("move").ariaDisabled = !count;
  byId("confirm-cluster").ariaDisabled = count > 0;
  byId("merge").hidden = count > 1;
  for (const label of document.querySelectorAll(".join span"))
    setText(label, count ? `Move ${count} here` : "Merge");
}

async function turn(by) {
  const listedAt = queue.mark(cluster?.number);
  const wanted = listedAt >= 0 ? listedAt + by : place + Math.min(by, 0);
  if (wanted >= queue.clusters.length) await queue.more();
  if (queue.clusters[wanted]) await browse(queue.clusters[wanted].item);
}

async function showMoreMembers() {
  const [kept, shown] = [ticked(), cluster.members.length];
  await load(cluster.item, 2 * shown);
  for (const box of boxes()) box.checked = kept.includes(Number(box.value));
  boxes()[shown]?.focus();
  showActions();
}

// Choosing

function ticked() {
  return boxes().flatMap((box) => (box.checked ? [Number(box.value)] : []));
}

/** The items that are ticked, or else the one that the keyboard is on. */
function chosen() {
  if (!ticked().length && boxes().includes(document.activeElement)) document.activeElement.click();
  if (!ticked().length) setText(byId("done"), "First tick the items that do not belong.");
  return ticked();
}

function tickAll(checked) {
  for (const box of boxes()) box.checked = checked;
  showActions();
}

function focusItem(by) {
  const all = boxes();
  const at = all.indexOf(document.activeElement);
  all[at < 0 ? 0 : Math.min(Math.max(at + by, 0), all.length - 1)].focus();
}

function pick(title, then) {
  onChoice = then;
  setText(byId("picker-title"), title);
  byId("picker-search").value = "";
  byId("choices").replaceChildren();
  choices.omits = ({ number }) => number === cluster.number;
  choices.suggestions = cluster.neighbours;
  choices.reload();
  byId("picker").showModal();
}

// Correcting

/** Resolves to whether the correction was made. */
async function correct(action, details = {}) {
  const changesClusters = action !== "confirm" && action !== "undo";
  if (state.certified && changesClusters && !(await confirmed(...CERTIFIED))) return false;
  const json = { item: cluster.item, version: cluster.version, ...details };
  let { status, body } = await ask("POST", `corrections/${action}`, json);
  if (body.overruled) {
    const title = "Replace what you said earlier?";
    if (!(await confirmed(title, conflict(body), "Keep it", "Replace it"))) return false;
    ({ status, body } = await ask("POST", `corrections/${action}`, { ...json, replace: true }));
  }
  if (status === 200) {
    showState(body.state);
    notify(state.trouble ?? "");
    const isAll = state.checked === state.clusters;
    setText(byId("done"), body.done + (isAll ? " Every cluster is checked. Well done!" : ""));
  }
  if (status === 200 || body.stale) {
    await queue.reload(queue.clusters.length);
    if (action !== "confirm" || body.stale) await open(body.item ?? cluster.item);
  }
  return status === 200;
}

function conflict({ overruled, count }) {
  const name = ({ id, text }) => [
    element("b", {}, element("bdi", {}, id)),
    " ",
    ...fields(text),
  ];
  const facts = overruled.map(({ left, right, same }) => {
    const verb = element("p", { class: "muted" }, same ? "is the same as" : "is different from");
    return element(
      "li",
      {},
      element("p", {}, ...name(left)),
      verb,
      element("p", {}, ...name(right)),
    );
  });
  const rest = count > facts.length ? `And ${count - facts.length} more like that. ` : "";
  return element(
    "div",
    {},
    "This goes against an earlier correction:",
    element("ul", { class: "facts" }, ...facts),
    `${rest}All else that you said still holds.`,
  );
}

async function confirmCluster() {
  if (ticked().length) {
    setText(byId("done"), "Some items are ticked. Split them off, move them, or untick them.");
    return;
  }
  // Confirming also says that the neighbours are different, which nobody can say unseen.
  if (revealNeighbours()) {
    setText(byId("done"), "Does one of these belong with it? If not, confirm again.");
    return;
  }
  const unseen = cluster.size - cluster.members.length;
  const warning = `That includes ${counted(unseen, "item")} that this page has not shown.`;
  if (unseen && !(await confirmed("Confirm the whole cluster?", warning, "Cancel", "Confirm all")))
    return;
  if (!(await correct("confirm"))) return;
  // A checked cluster goes to the end of the queue, so the next one has taken its place.
  const later = [...queue.clusters.slice(place), ...queue.clusters];
  const next = later.find((it) => !it.checked && it.number !== cluster.number);
  await open((next ?? cluster).item);
}

function join(other, items = ticked()) {
  return step(() => correct(items.length ? "move" : "merge", { items, target: other.item }));
}

const ACTIONS = {
  "confirm-cluster": () => step(confirmCluster),
  split: () => step(() => chosen().length && correct("split", { items: ticked() })),
  isolate: () => step(() => chosen().length && correct("isolate", { items: ticked() })),
  move: () => chosen().length && pick(`Move ${counted(ticked().length, "item")} to…`, join),
  merge: () => pick(`Merge cluster ${cluster.number} with…`, (other) => join(other, [])),
  undo: () => step(() => state.undoable && correct("undo")),
  next: () => step(() => turn(+1)),
  previous: () => step(() => turn(-1)),
  "members-more": () => step(showMoreMembers),
  "show-help": () => byId("help").showModal(),
  "show-list": () => (byId("panes").dataset.showing = "list"),
};

function onKey(press) {
  const key = press.key.toLowerCase();
  if (!cluster || press.altKey || document.querySelector("dialog[open]")) return;
  if (press.target.type === "search") {
    if (key === "escape" && !press.target.value) byId("title").focus();
    return;
  }
  if ((press.ctrlKey || press.metaKey) && key !== "z") return;
  const button = document.querySelector(`button[aria-keyshortcuts="${CSS.escape(key)}" i]`);
  const box = boxes().find((it) => it === document.activeElement);
  if (key === "arrowdown" || key === "arrowup") focusItem(key === "arrowdown" ? +1 : -1);
  else if (press.repeat && key !== "j" && key !== "k") return;
  else if (button) button.click();
  else if (key === "x") (box ?? boxes()[0]).click();
  else if (key === "t" || key === "escape") tickAll(key === "t");
  else if (key === "e" && cluster.members[0].image)
    enlarge(cluster.members[Math.max(0, boxes().indexOf(box))]);
  else if (key === "/") {
    ACTIONS["show-list"]();
    byId("search").focus();
    byId("search").select();
  } else return;
  press.preventDefault();
}

async function watchState() {
  for (let failed = false; ; await sleep(STATE_MS)) {
    if (document.hidden) continue;
    const { status, body } = await ask("GET", "state");
    if (status === 200 && failed) notify(body.trouble ?? "");
    if (status === 200) showState(body);
    failed = status !== 200;
  }
}

for (const [id, action] of Object.entries(ACTIONS)) {
  // The second half of a double click would confirm the next cluster unseen.
  byId(id).onclick = (click) =>
    cluster && (click.detail < 2 || id !== "confirm-cluster") && action();
}
document.addEventListener("keydown", onKey);
watchState();
step(async () => {
  await queue.reload();
  if (queue.clusters.length) await open(queue.clusters[0].item);
});
