// The dashboard's page of clusters: what was found, how sure that is, and what to check first.

import { byId, element, fields, setText, sureness } from "./dom.js";
import { percent, say } from "./words.js";

let shown = "";

export function showClusters(news) {
  const { answers, items, count, page, pages, clusters, errors } = news;
  // Before any answer there is only the model's prior to show.
  const listed = answers ? (errors ?? clusters) : [];
  const found = say("found", { items: say("items", { count: items }), count });
  setText(byId("cluster-count"), answers ? found : "");
  setText(byId("verdict"), verdict(news));
  byId("no-clusters").hidden = answers > 0;
  byId("findings").hidden = !answers;
  byId("pager").hidden = !answers || pages < 2;
  byId("previous").setAttribute("aria-disabled", page === 0);
  byId("next").setAttribute("aria-disabled", page === pages - 1);
  setText(byId("page"), say("page", { number: page + 1, count: pages }));

  const content = JSON.stringify(listed);
  if (content !== shown) byId("clusters").replaceChildren(...listed.map(errors ? error : cluster));
  shown = content;
}

function verdict({ errors, error_count: count, misplaced }) {
  if (errors) return count ? say("errors_found", { count }) : say("no_errors_found");
  const likely = Math.round(misplaced);
  const estimate = likely ? say("misplaced", { count: likely }) : say("none_misplaced");
  return `${estimate} ${say("check_first")}`;
}

function error({ answer, members }) {
  const title = element("h3", {}, say(`error_${answer}`));
  return element("li", {}, title, element("ul", {}, ...members.map(member)));
}

function cluster({ size, confidence, members }) {
  const { share, tone } = sureness(confidence);
  const pill = element(
    "span",
    { class: "pill", "data-tone": tone, title: say("sure_hint") },
    say("sure", { share: percent(share) }),
  );
  const rest = size - members.length;
  const more = rest ? [element("li", { class: "muted" }, say("more_items", { count: rest }))] : [];
  return element(
    "li",
    {},
    element("h3", {}, say("items", { count: size }), pill),
    element("ul", {}, ...members.map(member), ...more),
  );
}

function member({ id, text, thumbnail }) {
  const content = thumbnail
    ? [element("img", { loading: "lazy", src: thumbnail, alt: id, title: id })]
    : [element("bdi", { class: "muted" }, id), " ", ...fields(text)];
  return element("li", {}, ...content);
}
