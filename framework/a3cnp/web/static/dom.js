// Building the page. Text only ever becomes text nodes, so no markup in it can come alive.

export function byId(id) {
  return document.getElementById(id);
}

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** An item's brief text. Each field runs in its own direction, so that none changes their order. */
export function fields(text) {
  const parts = text.split(" · ").flatMap((field) => [" · ", element("bdi", {}, field)]);
  return parts.slice(1);
}

/** Leaves unchanged text alone, which keeps a selection and spares a screen reader the repeat. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Asks before a step that cannot be taken back, in the dialog of confirm.html. */
export function confirmed(title, content, no, yes) {
  const dialog = byId("confirm");
  setText(byId("confirm-title"), title);
  byId("confirm-text").replaceChildren(content);
  setText(byId("confirm-no"), no);
  setText(byId("confirm-yes"), yes);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

// With more than one chance in ten of a mistake, a cluster is worth a look.
const SURE = 0.9;

/** How to show a model's confidence: rounded down, and never as 100%, which would be a promise. */
export function sureness(confidence) {
  const share = Math.min(99, Math.floor(100 * confidence)) / 100;
  return { share, tone: confidence < SURE ? "warn" : "good" };
}
