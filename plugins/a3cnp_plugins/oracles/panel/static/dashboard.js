// The organiser's page: it asks for the state every second, and passes on commands.

import { call, secret, sleep } from "./api.js";
import { showClusters } from "./clusters.js";
import { byId, confirmed, element, setText } from "./dom.js";
import { showJudges } from "./judges.js";
import { showProgress } from "./progress.js";
import { say, trouble } from "./words.js";

// Often enough to look live. The clusters cost the panel more, so they are asked for less often.
const STATE_MS = 1000;
const CLUSTERS_MS = 2000;
const COPIED_MS = 1500;

let state = null;
let reliability = new Map();
let page = 0;
/** The final clusters.csv, fetched at the end so that it outlasts the panel. */
let finalFile = null;
let refusal = "";

function ask(method, path, options) {
  return call(method, `dashboard/${path}`, { token: secret, ...options });
}

async function watchState() {
  while (!state?.result) {
    const { status, body } = await ask("GET", "state");
    if (status === 200) show(body);
    else showOffline();
    if (!state?.result) await sleep(STATE_MS);
  }
  await refreshClusters();
  finalFile = await fetchFile();
}

async function watchClusters() {
  while (!state?.result) {
    if (!document.hidden) await refreshClusters();
    await sleep(CLUSTERS_MS);
  }
}

async function refreshClusters() {
  const wanted = page;
  const { status, body } = await ask("GET", `clusters?page=${wanted}`);
  if (status !== 200 || wanted !== page) return status;
  page = body.page;
  reliability = new Map(body.reliability.map((judge) => [judge.name, judge]));
  showClusters(body);
  if (state) showJudges(state, reliability, act);
  return status;
}

function show(news) {
  state = news;
  const { result, finished, paused, disk_trouble } = state;
  if (finished) showStatus(result ? "finished" : "finishing", "");
  else if (paused) showStatus("paused", "warn");
  else showStatus("running", "good");
  setText(byId("notice"), disk_trouble ? say("disk_trouble", { error: disk_trouble }) : refusal);
  setText(byId("pause"), say(paused ? "resume" : "pause"));
  byId("pause").hidden = byId("finish").hidden = byId("invitation").hidden = finished;
  showProgress(state);
  showJudges(state, reliability, act);
  if (result) showResult(result);
}

function showOffline() {
  showStatus("offline", "bad");
  setText(byId("notice"), say("dashboard_offline"));
}

function showStatus(status, tone) {
  setText(byId("status"), say(`status_${status}`));
  byId("status").dataset.tone = tone;
}

function showResult({ status, guarantee, remarks, is_audit }) {
  byId("result").hidden = false;
  byId("how-to-review").hidden = is_audit;
  byId("result").dataset.status = status;
  setText(byId("result-title"), say(`result_${status}_title`));
  setText(byId("result-text"), guarantee ?? say(`result_${status}_text`));
  byId("remarks").replaceChildren(...remarks.map((it) => element("li", { dir: "auto" }, it)));
}

async function act(command, judge) {
  if (command === "finish" || command === "drop") {
    const [title, text] = [say(`${command}_title`, { name: judge }), say(`${command}_text`)];
    if (!(await confirmed(title, text, say("cancel"), say(command)))) return;
  }
  const reply = await ask("POST", command, { json: { judge } });
  report(reply.status === 200 ? "" : trouble(reply));
  if (reply.status === 200) show(reply.body);
}

function report(text) {
  refusal = text;
  setText(byId("notice"), text);
}

async function fetchFile() {
  const { status, body } = await ask("GET", "clusters.csv", { read: "blob" });
  return status === 200 ? body : null;
}

async function download() {
  const file = finalFile ?? (await fetchFile());
  report(file ? "" : say("dashboard_offline"));
  if (file) element("a", { href: URL.createObjectURL(file), download: "clusters.csv" }).click();
}

async function copyLink() {
  byId("link").select();
  // Browsers offer the clipboard only over TLS and on loopback.
  if (navigator.clipboard) await navigator.clipboard.writeText(byId("link").value);
  else document.execCommand("copy");
  setText(byId("copy"), say("copied"));
  await sleep(COPIED_MS);
  setText(byId("copy"), say("copy"));
}

async function turnPage(step) {
  page = Math.max(0, page + step);
  const reached = (await refreshClusters()) === 200;
  report(reached ? "" : say("dashboard_offline"));
}

byId("pause").onclick = () => act(state?.paused ? "resume" : "pause");
byId("finish").onclick = () => act("finish");
byId("download").onclick = download;
byId("copy").onclick = copyLink;
byId("previous").onclick = () => turnPage(-1);
byId("next").onclick = () => turnPage(1);
watchState();
watchClusters();
