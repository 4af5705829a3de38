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

/** Shows in `pill` how far a cluster can be trusted. A confidence is for the run's own cluster. */
export function rate(cluster, pill = element("span", { class: "pill" })) {
  const { share, tone } = sureness(cluster.confidence);
  let shown = [`${Math.round(100 * share)}% sure`, tone === "good" ? "plain" : tone];
  if (cluster.corrected) shown = ["Corrected", "plain"];
  if (cluster.checked) shown = ["✓ Checked", "good"];
  setText(pill, shown[0]);
  pill.dataset.tone = shown[1];
  return pill;
}
