// A question on the page: two records with their differences marked, or two images.

import { marked } from "./differences.js";
import { byId, element } from "./dom.js";
import { say } from "./words.js";

const IMAGES = [say("first_image"), say("second_image")];
// Characters of a field that are read out: about fifteen seconds of speech.
const MOST_SPOKEN = 200;

/** Made as soon as a question arrives, so that its images load before it is shown. */
export class Pair {
  #sides;
  #images = [];
  #onChange;

  constructor({ left, right }, onChange) {
    this.#sides = [left, right];
    this.#onChange = onChange;
    this.node = element("div");
    if (left.image) this.node.append(...this.#pictures());
    if (Object.keys(left.fields).length) this.node.append(...this.#records());
  }

  /** Whether all of it can be seen. Until then, the only honest answer is "unsure". */
  get visible() {
    return this.#images.every((image) => image.complete && image.naturalWidth > 0);
  }

  /** What a screen reader says when it appears. */
  get description() {
    const [left, right] = this.#sides.map((side) => side.fields);
    const brief = (text) => text.slice(0, MOST_SPOKEN) || say("empty");
    const fields = Object.keys(left).map((field) =>
      left[field] === right[field]
        ? say("spoken_equal", { field, value: brief(left[field]) })
        : say("spoken_unequal", { field, first: brief(left[field]), second: brief(right[field]) }),
    );
    return (this.#images.length ? [say("spoken_images"), ...fields] : fields).join(" ");
  }

  enlarge(side = 0) {
    if (!this.#images.length) return;
    const choices = byId("viewer").querySelectorAll("[data-side]");
    const image = element("img");
    const choose = (chosen) => {
      Object.assign(image, { src: this.#sides[chosen].image, alt: IMAGES[chosen] });
      choices.forEach((choice, at) => choice.setAttribute("aria-pressed", at === chosen));
    };
    choices.forEach((choice, at) => (choice.onclick = () => choose(at)));
    byId("zoom").onclick = () => toggleZoom(0.5, 0.5);
    image.onclick = (click) =>
      toggleZoom(click.offsetX / image.width, click.offsetY / image.height);
    byId("stage").replaceChildren(image);
    choose(side);
    setZoom(false);
    byId("viewer").showModal();
  }

  #pictures() {
    const frames = this.#sides.map((side, at) => {
      const alt = say("enlarge_image", { image: IMAGES[at] });
      const image = element("img", { src: side.image, alt });
      const frame = element("button", {}, image);
      const show = (content) => {
        frame.replaceChildren(content);
        this.#onChange();
      };
      image.onload = () => show(image);
      image.onerror = () => show(say("image_failed", { unsure: say("unsure") }));
      frame.onclick = () => (image.isConnected ? this.enlarge(at) : (image.src = side.image));
      this.#images.push(image);
      return frame;
    });
    return [element("div", { class: "images" }, ...frames), legend(say("enlarge_hint"))];
  }

  #records() {
    const [left, right] = this.#sides.map((side) => side.fields);
    // The roles are spelt out because a narrow screen restyles the table, which would lose them.
    const head = ["field", "first_record", "second_record"].map((title) =>
      element("th", { role: "columnheader" }, say(title)),
    );
    const rows = Object.keys(left).map((name) =>
      element(
        "tr",
        { role: "row", class: left[name] === right[name] ? "" : "differs" },
        element("th", { role: "rowheader" }, element("bdi", {}, name)),
        cell(left[name], right[name]),
        cell(right[name], left[name]),
      ),
    );
    const table = element(
      "table",
      { role: "table", class: "records card" },
      element("thead", {}, element("tr", { role: "row" }, ...head)),
      element("tbody", {}, ...rows),
    );
    return [table, legend(element("mark", {}, say("marked_words")))];
  }
}

function cell(text, other) {
  if (!text) return element("td", { role: "cell", class: "blank" }, say("empty"));
  return element("td", { role: "cell" }, ...marked(text, other));
}

function legend(content) {
  return element("p", { class: "legend muted" }, content);
}

function setZoom(zoomed) {
  byId("stage").classList.toggle("zoomed", zoomed);
  byId("zoom").setAttribute("aria-pressed", zoomed);
}

/** `x` and `y` are the point to stay on, as shares of the stage. */
function toggleZoom(x, y) {
  const stage = byId("stage");
  setZoom(!stage.classList.contains("zoomed"));
  stage.scrollLeft = x * (stage.scrollWidth - stage.clientWidth);
  stage.scrollTop = y * (stage.scrollHeight - stage.clientHeight);
}
