// A judge's work: which question is up, which answers are on their way, and what to send next.
//
// - One loop sends all requests, one at a time, so the panel gets them in the order meant.
// - An answer leaves the outbox only when the panel has taken or refused it. Sending it again is
//   safe, and the outbox outlives a reload, so no answer is lost or doubled.
// - The question after the one on screen is fetched ahead, so that it appears at once.

import { call, sleep } from "./api.js";
import { say, trouble } from "./words.js";

// The panel takes a judge who has been silent for five seconds as gone, so all of these are less.
const POLL_MS = 1000;
const CHECK_MS = 4000;
const LONGEST_RETRY_MS = 4000;

export class JudgeClient {
  name = "";
  /** The question on screen, then those fetched ahead. */
  questions = [];
  /** Why no question is on screen: loading, waiting, paused or away. */
  interlude = "loading";
  /** Why there will be no more: finished, blocked or unknown. */
  ending = null;
  notice = "";

  #token;
  #outbox;
  #saved;
  #onChange;
  #taken = 0;
  #last = null;
  #undoing = false;
  #wake = () => {};

  /** `saved` is the browser's memory of this judge, with `read` and `write`. */
  constructor(saved, onChange) {
    this.#saved = saved;
    this.#onChange = onChange;
    ({ token: this.#token, outbox: this.#outbox = [] } = saved.read());
  }

  get question() {
    return this.ending || this.#undoing ? undefined : this.questions[0];
  }

  get answers() {
    return this.#taken + this.#outbox.length;
  }

  /** The answer that can still be undone, if there is one. */
  get undoable() {
    const open = !this.ending && !this.#undoing && performance.now() < this.#last?.until;
    return open ? this.#last.answer : null;
  }

  answer(answer) {
    const question = this.questions.shift();
    this.#last = { question, answer, until: Infinity };
    this.#setOutbox([...this.#outbox, { id: question.id, answer }]);
    this.notice = "";
    this.resume();
  }

  undo() {
    if (!this.undoable) return;
    this.#undoing = true;
    this.resume();
  }

  /** Take note of an answer that was changed in the judge's history. */
  corrected(id, answer) {
    if (this.#last?.question.id === id) this.#last.answer = answer;
    this.#wake();
    this.#onChange();
  }

  /** Resolves once no answer is on its way. */
  async delivered() {
    while (!this.ending && (this.#outbox.length || this.#undoing)) await sleep(50);
  }

  resume() {
    this.interlude = "loading";
    this.#wake();
    this.#onChange();
  }

  async run() {
    await this.#check();
    let fetchedAfter = null;
    while (!this.ending) {
      this.#onChange();
      const [current, ahead] = this.questions;
      if (this.#outbox.length) await this.#deliver();
      else if (this.#undoing) await this.#takeBack();
      else if (!current && this.interlude !== "away") await this.#fetch();
      else if (current && !ahead && fetchedAfter !== current)
        await this.#fetchAhead((fetchedAfter = current));
      else if (await this.#rest(CHECK_MS)) await this.#check();
    }
    this.#onChange();
  }

  async #deliver() {
    const [{ id, answer }] = this.#outbox;
    const reply = await this.#send("PUT", `questions/${id}/answer`, { answer });
    const { status, body } = reply;
    this.#setOutbox(this.#outbox.slice(1));
    const isLast = this.#last?.question.id === id;
    if (status === 200) {
      this.#taken = body.answers;
      if (isLast) this.#allowUndoFor(body.undo_seconds);
    } else if (!this.ending) {
      if (isLast) [this.#last, this.#undoing] = [null, false];
      this.notice = trouble(reply);
    }
  }

  async #takeBack() {
    const { question } = this.#last;
    const reply = await this.#send("DELETE", `questions/${question.id}/answer`);
    if (reply.status === 200) {
      this.#taken = reply.body.answers;
      this.questions.unshift(question);
    } else {
      this.notice = trouble(reply);
    }
    [this.#last, this.#undoing] = [null, false];
  }

  async #fetch() {
    const { status, body } = await this.#send("POST", "questions/next");
    if (status === 200) {
      this.questions.push(body);
      return;
    }
    const me = await this.#check();
    if (this.#undoing || this.ending) return;
    this.interlude = me.paused ? "paused" : "waiting";
    this.#onChange();
    await this.#rest(POLL_MS);
  }

  /** One try only: the judge's answers and the regular check do not wait for this. */
  async #fetchAhead({ id }) {
    const { status, body } = await call("POST", `questions/next?after=${id}`, {
      token: this.#token,
    });
    if (status === 200) this.questions.push(body);
  }

  /** Learn what has happened meanwhile. A question that was taken back leaves the screen. */
  async #check() {
    const { status, body: me } = await this.#send("GET", "judges/me");
    if (status !== 200) return {};
    [this.name, this.#taken] = [me.name, me.answers];
    if (this.#outbox.length) return me;
    if (this.#last) this.#allowUndoFor(me.undo_seconds);
    if (me.finished) this.ending = "finished";
    if (this.questions.some(({ id }) => !me.open.includes(id))) {
      // Swapping in another pair could catch a press that was meant for this one.
      [this.questions, this.interlude] = [[], "away"];
    }
    return me;
  }

  /** Send a request until the panel takes or refuses it. */
  async #send(method, path, json) {
    for (let tries = 0; ; tries++) {
      const reply = await call(method, path, { token: this.#token, json });
      const { status } = reply;
      if (status && status !== 408 && status !== 429 && status < 500) {
        if (tries) this.notice = "";
        this.ending ??= { 401: "unknown", 403: "blocked", 410: "finished" }[status] ?? null;
        return reply;
      }
      if (status === 503) this.notice = say("cannot_save");
      else if (status !== 429) this.notice = say("offline");
      this.#onChange();
      await this.#rest(Math.min(LONGEST_RETRY_MS, 250 * 2 ** tries) * (1 - Math.random() / 4));
    }
  }

  /** Resolves to true after `ms`, or to false as soon as the judge does something. */
  #rest(ms) {
    return new Promise((resolve) => {
      this.#wake = () => resolve(false);
      setTimeout(resolve, ms, true);
    });
  }

  #allowUndoFor(seconds) {
    this.#last.until = performance.now() + 1000 * seconds;
    setTimeout(this.#onChange, 1000 * seconds + 10);
  }

  #setOutbox(outbox) {
    this.#outbox = outbox;
    this.#saved.write({ outbox });
  }
}
