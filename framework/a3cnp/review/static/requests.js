// The review's requests, and the words that several parts of its page share.

import { call, secret } from "./api.js";
import { byId, element, setText, sureness } from "./dom.js";

const STOPPED =
  "The review cannot be reached. What was shown as done is saved. " +
  "To carry on, run a3cnp review again and open its new link.";

/** Resolves to `{status, body}`. A failure is shown, unless the caller can put it to the user. */
export async function ask(method, path, json) {
  const reply = await call(method, path, { token: secret, json });
  const isGone = reply.status === 0 || reply.status === 403;
  if (reply.status !== 200 && !reply.body.overruled) notify(isGone ? STOPPED : reply.body.error);
  return reply;
}

export function notify(text) {
  setText(byId("notice"), text);
}

export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Shows in `pill` how far a cluster can be trusted. */
export function rate({ checked, confidence }, pill = element("span", { class: "pill" })) {
  const { share, tone } = sureness(confidence);
  pill.dataset.tone = checked ? "good" : tone === "good" ? "plain" : tone;
  setText(pill, checked ? "✓ Checked" : `${Math.round(100 * share)}% sure`);
  return pill;
}
