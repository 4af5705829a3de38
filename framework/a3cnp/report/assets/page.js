// The page holds everything. This only folds long lists, and searches and sorts the clusters.
"use strict";

const numbers = new Intl.NumberFormat("en");

/** Shows the first few children of a list, and a button for more. */
class Folded {
  constructor(list) {
    this.list = list;
    this.step = Number(list.dataset.step);
    this.button = Object.assign(document.createElement("button"), { type: "button" });
    this.button.addEventListener("click", () => this.show(this.count * 3));
    (list.closest(".wide") ?? list).after(this.button);
    this.offer([...list.children]);
  }

  offer(entries) {
    this.entries = entries;
    this.show(this.step);
  }

  show(count) {
    this.count = count;
    const shown = new Set(this.entries.slice(0, count));
    for (const child of this.list.children) child.toggleAttribute("hidden", !shown.has(child));
    const rest = this.entries.length - shown.size;
    this.button.toggleAttribute("hidden", rest === 0);
    if (rest) this.button.textContent = `Show more (${numbers.format(rest)} left)`;
  }

  /** Shows one more entry, without all that come before it. */
  reveal(entry) {
    if (!entry.hidden) return;
    this.entries = [entry, ...this.entries.filter((other) => other !== entry)];
    this.show(this.count + 1);
  }
}

const byId = (id) => document.getElementById(id);
const lists = new Map([...document.querySelectorAll("[data-step]")].map((list) => [list, new Folded(list)]));
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const texts = new Map();

function holds(member, words) {
  if (!texts.has(member)) {
    const parts = [...member.children].filter((part) => part.matches("b, th, td + td"));
    texts.set(member, plain(parts.map((part) => part.textContent).join(" ")));
  }
  return words.every((word) => texts.get(member).includes(word));
}

/** Marks the members of a cluster that are wanted, if any search is on, and says how many there are. */
function mark(cluster, wanted) {
  const list = cluster.querySelector(".members");
  const members = [...list.children];
  const found = members.filter((member) => member.classList.toggle("found", Boolean(wanted?.(member))));
  // A match is shown among its cluster's other members, but not among unrelated single items.
  const others = wanted && cluster.id === "alone" ? [] : members;
  lists.get(list).offer([...new Set([...found, ...others])]);
  return found.length;
}

function search() {
  const words = plain(byId("search").value).split(/\s+/).filter(Boolean);
  const byModel = byId("by-model")?.checked;
  const fits = (member) => holds(member, words) && (!byModel || member.querySelector(".model"));
  const wanted = words.length || byModel ? fits : null;
  let total = 0;
  const matches = (cluster) => {
    const count = mark(cluster, wanted);
    total += count;
    return count > 0 || !wanted;
  };
  lists.get(byId("groups")).offer([...byId("groups").children].filter(matches));
  if (byId("alone")) byId("alone").hidden = !matches(byId("alone"));
  byId("found").value = wanted ? `${numbers.format(total)} found` : "";
}

function sort() {
  const key = byId("order").value;
  const clusters = [...byId("groups").children].sort((a, b) => a.dataset[key] - b.dataset[key]);
  byId("groups").append(...clusters);
  search();
}

/** A link may lead to a cluster that is folded away, or that the search has left out. */
function follow(hash) {
  const target = hash.startsWith("#cluster-") && byId(hash.slice(1));
  if (!target) return;
  if (byId("found").value) {
    byId("search").value = "";
    if (byId("by-model")) byId("by-model").checked = false;
    search();
  }
  lists.get(target.parentElement).reveal(target);
  target.scrollIntoView();
}

if (byId("clusters")) {
  document.querySelector(".tools").hidden = false;
  byId("search").addEventListener("input", search);
  byId("by-model")?.addEventListener("change", search);
  byId("order").addEventListener("change", sort);
  document.addEventListener("click", (event) => follow(event.target.closest("a")?.hash ?? ""));
  follow(location.hash);
}
