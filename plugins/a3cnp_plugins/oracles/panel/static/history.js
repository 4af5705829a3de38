// A judge's earlier answers, latest first, each with buttons that correct it.

import { call } from "./api.js";
import { byId, confirmed, element, setText } from "./dom.js";
import { Pair } from "./pair.js";
import { say, trouble } from "./words.js";

const ANSWERS = ["same", "different", "unsure"];

export class History {
  #token;
  #onCorrected;
  /** The number of the earliest answer that is listed, or 0 before any is. */
  #earliest = 0;
  /** Counts requests for answers, so that only the latest reply is shown. */
  #requests = 0;

  /** `onCorrected` gets the id of a question whose answer has changed, and the new answer. */
  constructor(token, onCorrected) {
    this.#token = token;
    this.#onCorrected = onCorrected;
    byId("history-more").onclick = async () => (await this.#listMore())?.focus();
  }

  /** `delivered` resolves once the answers that are on their way have arrived. */
  async open(delivered) {
    this.#earliest = 0;
    byId("history-list").replaceChildren();
    byId("history-more").hidden = true;
    setText(byId("history-note"), say("loading_title"));
    byId("history").showModal();
    await delivered;
    await this.#listMore();
  }

  /** Resolves to the first entry that was added. */
  async #listMore() {
    const request = ++this.#requests;
    const path = `judges/me/answers?before=${this.#earliest}`;
    const reply = await call("GET", path, { token: this.#token });
    if (request !== this.#requests) return null;
    if (reply.status !== 200) {
      setText(byId("history-note"), trouble(reply));
      return null;
    }
    const entries = reply.body.answers.map((answered) => this.#entry(answered));
    byId("history-list").append(...entries);
    this.#earliest = reply.body.answers.at(-1)?.number ?? this.#earliest;
    byId("history-more").hidden = this.#earliest <= 1;
    setText(byId("history-note"), say(this.#earliest ? "history_hint" : "history_empty"));
    return entries[0];
  }

  #entry(answered) {
    const title = say("history_pair", { number: answered.number });
    const outcome = element("span", { class: "outcome", "aria-live": "polite" });
    const buttons = ANSWERS.map((value) => element("button", { value }, say(value)));
    const mark = () => buttons.forEach((it) => (it.ariaPressed = it.value === answered.answer));
    let busy = false;
    for (const button of buttons) {
      button.onclick = async () => {
        if (busy || button.value === answered.answer) return;
        busy = true;
        const reply = await this.#correct(answered, button.value);
        busy = false;
        if (!reply) return;
        mark();
        outcome.dataset.tone = reply.status === 200 ? "good" : "bad";
        setText(outcome, reply.status === 200 ? say("corrected") : trouble(reply));
      };
    }
    mark();
    return element(
      "li",
      { class: "card", tabindex: -1 },
      element("h3", {}, title, outcome),
      new Pair(answered, () => {}).node,
      element("div", { class: "choice", role: "group", "aria-label": title }, ...buttons),
    );
  }

  /** Resolves to the panel's last reply, or to null if the judge thought better of it. */
  async #correct(answered, answer) {
    const path = `questions/${answered.id}/answer`;
    const send = (anyway) => call("PATCH", path, { token: this.#token, json: { answer, anyway } });
    // The panel is asked each time, since a proof may have used the answer after it was listed.
    let reply = await send(false);
    if (reply.body.code === "relied_on" && !("protectProof" in byId("history").dataset)) {
      const warning = ["title", "text", "keep", "change"].map((part) => say(`relied_on_${part}`));
      if (!(await confirmed(...warning))) return null;
      reply = await send(true);
    }
    if (reply.status === 200) {
      answered.answer = answer;
      this.#onCorrected(answered.id, answer);
    }
    return reply;
  }
}
