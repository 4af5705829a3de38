// The dashboard's figures: how far the run has come, and how far it has to go.

import { byId, setText } from "./dom.js";
import { amount, number, say } from "./words.js";

export function showProgress(state) {
  const { answers, share, budget, forecast, summary, needs, finished } = state;
  const pace = finished ? 0 : state.per_minute;
  // Until the stopping rule has a forecast from the answers, the one from the start serves.
  const likely = state.remaining ?? (forecast > answers ? forecast - answers : Infinity);
  const allowance = budget === null ? Infinity : budget - answers;
  const [sign, toGo] = likely <= allowance ? ["≈", rough(likely)] : ["≤", allowance];
  const isKnown = !finished && toGo < Infinity;

  setText(byId("answers"), number(answers));
  setText(byId("remaining"), isKnown ? `${sign} ${number(toGo)}` : "–");
  setText(byId("pace"), pace ? number(rough(pace)) : "–");
  setText(byId("time-left"), isKnown && pace ? `${sign} ${duration((60 * toGo) / pace)}` : "–");
  byId("share").value = Math.max(share, budget ? answers / budget : 0);

  showLine("summary", summary);
  showLine(
    "closing",
    state.closes_in !== null && say("closing", { time: duration(state.closes_in) }),
  );
  showLine("shortfall", isKnown && likely < Infinity && likely > allowance && say("shortfall"));
  showLine("forecast", forecast && !finished && say("forecast", { count: rough(forecast) }));
  showLine("requirement", needs && !finished && say("requirement", needs));
}

function showLine(id, text) {
  byId(id).hidden = !text;
  setText(byId(id), text || "");
}

function rough(value) {
  return Number(value.toPrecision(2));
}

/** In the largest unit of which there are at least one and a half. */
function duration(seconds) {
  if (seconds < 90) return amount(Math.ceil(seconds), "second");
  if (seconds < 90 * 60) return amount(Math.round(seconds / 60), "minute");
  return amount(Math.round(seconds / 3600), "hour");
}
