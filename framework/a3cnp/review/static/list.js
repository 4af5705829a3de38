// A list of clusters under a search box. It serves as the queue, and for picking another cluster.

import { element, fields, setText } from "./dom.js";
import { ask, counted, rate } from "./requests.js";

// A pause in typing, after which the search is sent.
const TYPING_MS = 150;

export class ClusterList {
  /** The clusters that are listed. */
  clusters = [];
  /** A function that says which clusters to leave out. */
  omits = () => false;
  /** Clusters to list first while nothing is searched for. */
  suggestions = [];

  #parts;
  #onPick;
  #fetched = 0;
  #requests = 0;
  #timer = null;
  #loading = Promise.resolve();

  /** `parts` are the elements: `search`, `note`, `list` and `more`. */
  constructor(parts, onPick) {
    this.#parts = parts;
    this.#onPick = onPick;
    parts.more.onclick = () => this.more();
    parts.search.oninput = () => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.reload(), TYPING_MS);
    };
    parts.search.onkeydown = async (press) => {
      if (press.isComposing || (press.key !== "Enter" && press.key !== "ArrowDown")) return;
      press.preventDefault();
      // What was typed last may not have been looked up yet.
      await (this.#timer ? this.reload() : this.#loading);
      const first = parts.list.querySelector("button");
      if (press.key === "Enter") first?.click();
      else first?.focus();
    };
    parts.list.onkeydown = (press) => {
      const row = press.target.closest("li");
      const steps = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling ?? parts.search };
      if (!(press.key in steps)) return;
      (steps[press.key]?.firstChild ?? steps[press.key] ?? parts.more).focus();
      press.preventDefault();
      press.stopPropagation();
    };
  }

  /** Fetches the list anew, as far as its `least`th cluster. */
  reload(least = 0) {
    clearTimeout(this.#timer);
    this.#timer = null;
    return (this.#loading = this.#load(0, least));
  }

  more() {
    return (this.#loading = this.#load(this.#fetched, 0));
  }

  /** Marks the cluster with this number as the one on show, and gives its place in the list. */
  mark(number) {
    const place = this.clusters.findIndex((cluster) => cluster.number === number);
    this.#parts.list.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const button = this.#parts.list.children[place]?.firstChild;
    button?.setAttribute("aria-current", "true");
    button?.scrollIntoView({ block: "nearest" });
    return place;
  }

  async #load(start, least) {
    const { search, note, list, more } = this.#parts;
    const [request, query] = [++this.#requests, search.value.trim()];
    const parameters = new URLSearchParams({ search: query, start, least });
    const { status, body } = await ask("GET", `clusters?${parameters}`);
    if (status !== 200 || request !== this.#requests) return;

    const first = query ? [] : this.suggestions;
    const isNew = (it) => !this.omits(it) && !first.some(({ number }) => number === it.number);
    const added = [...(start ? [] : first), ...body.clusters.filter(isNew)];
    this.clusters = [...(start ? this.clusters : []), ...added];
    this.#fetched = start + body.clusters.length;
    if (!start) list.replaceChildren();
    list.append(...added.map((cluster) => this.#row(cluster)));
    more.hidden = this.#fetched >= body.count;
    if (query) setText(note, this.clusters.length ? found(body.count) : "Nothing matches.");
    else setText(note, first.length ? "The closest come first." : "The least certain come first.");
  }

  #row(cluster) {
    const { id, text, thumbnail } = cluster.sample;
    const button = element(
      "button",
      {},
      ...(thumbnail ? [element("img", { src: thumbnail, alt: "", loading: "lazy" })] : []),
      element("span", { class: "sample" }, ...fields(text || id)),
      element("span", { class: "muted" }, `#${cluster.number} · ${counted(cluster.size, "item")}`),
      rate(cluster),
    );
    button.onclick = () => this.#onPick(cluster);
    return element("li", {}, button);
  }
}

function found(count) {
  return `Found in ${counted(count, "cluster")}.`;
}
