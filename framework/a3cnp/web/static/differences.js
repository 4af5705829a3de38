// Finds the words in which two texts differ, and the letters in which two near words do.

import { element } from "./dom.js";

// Chinese and Japanese put no spaces between words, so each of their characters counts as one.
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]`;
const WORD = new RegExp(String.raw`(${UNSPACED}|(?:(?!${UNSPACED})[\p{L}\p{N}\p{M}])+|\p{S})`, "u");
// Limits on the work for one cell, so that a very long text does not freeze the page.
const MOST_WORDS = 2000;
const MOST_RIVALS = 40;

/** `text` as nodes, with what `other` lacks marked. */
export function marked(text, other) {
  return differences(text, other).map((piece) =>
    typeof piece === "string"
      ? piece
      : element("mark", {}, piece[0], element("b", {}, piece[1]), piece[2]),
  );
}

/** The words that more than half of the `texts` have, as one text. Empty texts have no say. */
export function commonWords(texts) {
  const lists = texts.filter(Boolean).map((text) => wordsOf(text).map(fold));
  const counts = tally(lists.flatMap((words) => [...new Set(words)]));
  const common = lists.flat().filter((word) => 2 * counts.get(word) > lists.length);
  return common.join(" ");
}

/**
 * `text` in pieces. A piece is a string if `other` has it too, in any place and letter case.
 * Otherwise it is `[before, changed, after]`: a word, split around what sets it apart from the
 * nearest word of `other`.
 */
function differences(text, other) {
  // Splitting on a group leaves the words at the odd places.
  const pieces = text.split(WORD);
  const theirs = wordsOf(other);
  if (pieces.length > 2 * MOST_WORDS) return [text];

  const unmatched = tally(theirs.map(fold));
  const isShared = pieces.map((piece, at) => {
    if (at % 2 === 0) return true;
    const left = unmatched.get(fold(piece));
    if (left) unmatched.set(fold(piece), left - 1);
    return Boolean(left);
  });
  const rivals = theirs.filter((word) => unmatched.get(fold(word))).slice(0, MOST_RIVALS);
  return pieces.map((piece, at) => (isShared[at] ? piece : split(piece, rivals)));
}

function wordsOf(text) {
  return text.split(WORD).filter((_, at) => at % 2);
}

function tally(words) {
  const counts = new Map();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}

function fold(text) {
  return text.normalize("NFC").toLowerCase();
}

function split(word, rivals) {
  const letters = lettersOf(word);
  let best = { start: 0, end: 0 };
  for (const rival of rivals) {
    const ends = sharedEnds(letters.map(fold), lettersOf(rival).map(fold));
    if (ends.start + ends.end > best.start + best.end) best = ends;
  }
  if (2 * (best.start + best.end) < letters.length) return [word, "", ""];
  const cuts = [0, best.start, letters.length - best.end, letters.length];
  return [0, 1, 2].map((part) => letters.slice(cuts[part], cuts[part + 1]).join(""));
}

function lettersOf(word) {
  return word.match(/\P{M}\p{M}*|\p{M}+/gu);
}

function sharedEnds(one, other) {
  const most = Math.min(one.length, other.length);
  let start = 0;
  let end = 0;
  while (start < most && one[start] === other[start]) start++;
  while (start + end < most && one.at(-1 - end) === other.at(-1 - end)) end++;
  return { start, end };
}
