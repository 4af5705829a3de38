// The page's words, which the server has put into it, and numbers in their language.

import { byId } from "./dom.js";

const TEXTS = JSON.parse(byId("words").textContent);
const LOCALE = knownLocale(TEXTS.language);
const PLURALS = new Intl.PluralRules(LOCALE);

function knownLocale(tag) {
  try {
    return Intl.getCanonicalLocales(tag)[0];
  } catch {
    return "en";
  }
}

/** The text for a key of words.toml, with its placeholders filled from `values`. */
export function say(key, values = {}) {
  const forms = TEXTS[key];
  const text =
    typeof forms === "string" ? forms : (forms[PLURALS.select(values.count)] ?? forms.other);
  return text.replace(/\{(\w+)\}/g, (_, name) =>
    typeof values[name] === "number" ? number(values[name]) : values[name],
  );
}

/** Why a request failed, given its reply. */
export function trouble({ status, body }) {
  if (!status) return say("unreachable");
  return say(body.code ?? "refused", body);
}

export function number(value, format = {}) {
  return value.toLocaleString(LOCALE, format);
}

export function percent(share) {
  return number(share, { style: "percent" });
}

/** `unit` is "second", "minute" or "hour". */
export function amount(value, unit) {
  return number(value, { style: "unit", unit });
}
