// The dashboard's table of judges. Rows are changed in place, so a button keeps the focus.

import { byId, element, setText } from "./dom.js";
import { amount, number, percent, say } from "./words.js";

const TONES = { answering: "good", waiting: "warn", away: "plain", blocked: "bad", dropped: "bad" };

const rows = new Map();

/** `reliability` is a map by name. `act` gets a command and a name. */
export function showJudges({ judges, finished }, reliability, act) {
  byId("no-judges").hidden = judges.length > 0;
  byId("judge-table").hidden = judges.length === 0;
  const active = judges.filter(({ state }) => state === "answering" || state === "waiting");
  const counts = { count: judges.length, here: active.length };
  const joined = say(finished ? "joined" : "joined_and_here", counts);
  setText(byId("judge-count"), judges.length ? joined : "");

  for (const judge of judges) {
    if (!rows.has(judge.name)) rows.set(judge.name, addRow(judge.name, act));
    const row = rows.get(judge.name);
    const isDone = finished && TONES[judge.state] !== "bad";
    setText(row.state, say(`judge_${isDone ? "done" : judge.state}`));
    row.state.dataset.tone = isDone ? "plain" : TONES[judge.state];
    setText(row.answers, number(judge.answers));
    setText(row.unsure, number(judge.unsure));
    setText(row.speed, judge.seconds === null ? "–" : amount(judge.seconds, "second"));
    showReliability(row, reliability.get(judge.name));
    row.block.value = judge.state === "blocked" ? "unblock" : "block";
    setText(row.block, say(row.block.value));
    row.block.setAttribute("aria-label", say(`${row.block.value}_judge`, judge));
    row.block.hidden = row.drop.hidden = finished || judge.state === "dropped";
  }
}

function addRow(name, act) {
  const cell = (column, kind, ...content) =>
    element("td", { role: "cell", class: kind, "data-label": say(`column_${column}`) }, ...content);
  const row = {
    state: element("span", { class: "pill" }),
    answers: cell("answers", "number"),
    unsure: cell("unsure", "number"),
    speed: cell("speed", "number"),
    reliability: element("span", { class: "pill" }),
    detail: element("span", { class: "muted" }),
    block: element("button"),
    drop: element(
      "button",
      { value: "drop", "aria-label": say("drop_judge", { name }) },
      say("drop"),
    ),
  };
  row.block.onclick = row.drop.onclick = ({ target }) => act(target.value, name);
  byId("judges").append(
    element(
      "tr",
      { role: "row" },
      element("th", { role: "rowheader" }, element("bdi", {}, name)),
      element("td", { role: "cell" }, row.state),
      row.answers,
      row.unsure,
      row.speed,
      cell("agreement", "", row.reliability, row.detail),
      element("td", { role: "cell" }, row.block, row.drop),
    ),
  );
  return row;
}

function showReliability(row, { score = null, together = null, apart = null, suspect } = {}) {
  const [share, same, different] = [score, together, apart].map((it) =>
    it === null ? "–" : percent(it),
  );
  setText(row.reliability, suspect ? say("suspect", { share }) : share);
  row.reliability.dataset.tone = suspect ? "bad" : "plain";
  setText(row.detail, score === null ? "" : say("agreement_detail", { same, different }));
}
