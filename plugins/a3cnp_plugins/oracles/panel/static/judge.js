// The judge's page: joining, and then showing a `JudgeClient` and passing on what the judge does.

import { call, secret } from "./api.js";
import { JudgeClient } from "./client.js";
import { byId, setText } from "./dom.js";
import { History } from "./history.js";
import { Pair } from "./pair.js";
import { say, trouble } from "./words.js";

const INTERLUDES = ["loading", "waiting", "paused", "away", "finished", "blocked"];
// Between the operating systems' usual limits for a double click and a quick reader's answer.
const DOUBLE_CLICK_MS = 350;
/** Each key's action, as the instructions list them. */
const KEYS = new Map(
  [...document.querySelectorAll("[data-action] kbd")].map((key) => [
    key.textContent.toLowerCase(),
    key.closest("[data-action]").dataset.action,
  ]),
);

const answerButtons = document.querySelectorAll("[data-answer]");
const pairs = new WeakMap();
let client = null;
let earlier = null;
let shown = null;
let shownAt = 0;

/** What the browser remembers of this panel. If it forbids that, it lasts as long as the page. */
const saved = {
  key: `a3cnp ${secret}`,
  values: {},
  read() {
    try {
      this.values = JSON.parse(localStorage.getItem(this.key)) ?? this.values;
    } catch {}
    return this.values;
  },
  write(changes) {
    this.values = { ...this.values, ...changes };
    try {
      localStorage.setItem(this.key, JSON.stringify(this.values));
    } catch {}
  },
};

async function join(submission) {
  submission.preventDefault();
  const button = byId("join").querySelector("button");
  // Another tab may have joined since this one opened, and one person must stay one judge.
  if (!saved.read().token) {
    button.disabled = true;
    const json = { invite: secret, name: byId("name").value };
    const reply = await call("POST", "judges", { json });
    button.disabled = false;
    setText(byId("join-error"), reply.status === 201 ? "" : trouble(reply));
    if (reply.status !== 201) return;
    saved.write({ token: reply.body.token, outbox: [] });
  }
  start();
}

async function start() {
  if (saved.read().token) {
    client = new JudgeClient(saved, render);
    earlier = new History(saved.read().token, (id, answer) => client.corrected(id, answer));
    showWork(true);
    render();
    await client.run();
    if (client.ending !== "unknown") return;
    saved.write({ token: null, outbox: [] });
  }
  showWork(false);
}

function showWork(working) {
  byId("work").hidden = !working;
  byId("welcome").hidden = working;
}

function pairOf(question) {
  if (!pairs.has(question)) pairs.set(question, new Pair(question, render));
  return pairs.get(question);
}

function render() {
  client.questions.forEach(pairOf);
  const pair = client.question ? pairOf(client.question) : null;
  if (pair !== shown) showPair(pair);
  if (!pair)
    showInterlude(client.ending ?? (client.questions.length ? "loading" : client.interlude));

  setText(byId("judge"), client.name);
  setText(byId("count"), say("answers", { count: client.answers }));
  setText(byId("notice"), client.ending ? "" : client.notice);
  const undo = client.undoable ? say("undo_answer", { answer: say(client.undoable) }) : say("undo");
  setText(byId("undo-label"), undo);
  // A button that is truly disabled would drop the keyboard's focus.
  byId("undo").setAttribute("aria-disabled", !client.undoable);
  for (const button of answerButtons) {
    button.setAttribute("aria-disabled", !mayAnswer(button.dataset.answer));
  }
  byId("controls").hidden = Boolean(client.ending);
  byId("count").hidden = !client.name;
}

function showPair(pair) {
  [shown, shownAt] = [pair, performance.now()];
  const hadFocus = byId("work").querySelector("main").contains(document.activeElement);
  if (!byId("history").open) byId("viewer").close();
  byId("pair").replaceChildren(...(pair ? [pair.node] : []));
  byId("question").hidden = !pair;
  byId("interlude").hidden = Boolean(pair);
  if (!pair) return;
  setText(
    byId("spoken"),
    `${say("spoken_pair", { number: client.answers + 1 })} ${pair.description}`,
  );
  if (hadFocus || !document.activeElement.offsetParent) byId("question").focus();
  scrollTo(0, 0);
}

function showInterlude(phase) {
  const known = INTERLUDES.includes(phase) ? phase : "loading";
  const [title, text] = [say(`${known}_title`), say(`${known}_text`)];
  byId("question").hidden = true;
  byId("interlude").hidden = false;
  byId("interlude").dataset.phase = phase;
  byId("carry-on").hidden = phase !== "away";
  setText(byId("interlude-title"), title);
  setText(byId("interlude-text"), text);
  if (phase !== "loading") setText(byId("spoken"), `${title}. ${text}`);
}

function showHistory() {
  if (!client.ending) earlier.open(client.delivered());
}

function mayAnswer(choice) {
  return shown !== null && (shown.visible || choice === "unsure");
}

function answer(choice) {
  if (mayAnswer(choice)) client.answer(choice);
}

function onKey(press) {
  if (byId("work").hidden || !byId("shortcuts").checked || document.querySelector("dialog[open]"))
    return;
  const action = KEYS.get(press.key.toLowerCase());
  const withControl = press.ctrlKey || press.metaKey;
  if (!action || press.repeat || press.altKey || (withControl && press.key !== "z")) return;
  if (action === "undo") client.undo();
  else if (withControl) return;
  else if (action === "enlarge") shown?.enlarge();
  else if (action === "history") showHistory();
  else answer(action);
  press.preventDefault();
}

for (const button of answerButtons) {
  // Neither a double click nor a key that is held down may answer a pair that nobody has seen.
  button.onclick = (click) => {
    if (click.detail < 2 || performance.now() - shownAt > DOUBLE_CLICK_MS)
      answer(button.dataset.answer);
  };
  button.onkeydown = (press) => {
    if (press.repeat && press.key === "Enter") press.preventDefault();
  };
}
byId("join").onsubmit = join;
byId("undo").onclick = () => client.undo();
byId("show-history").onclick = showHistory;
byId("carry-on").onclick = () => client.resume();
byId("show-help").onclick = () => byId("help").showModal();
byId("shortcuts").checked = saved.read().shortcuts ?? true;
byId("shortcuts").onchange = ({ target }) => saved.write({ shortcuts: target.checked });
document.addEventListener("keydown", onKey);
start();
