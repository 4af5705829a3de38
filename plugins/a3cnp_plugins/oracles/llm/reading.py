"""Reads a verdict from a reply, be it the JSON that was asked for or prose.

A wrong reading is far worse than none, so the reader looks only for forms that leave no doubt. It
tries them from the plainest down, and the first kind that it finds decides:

1. The whole reply is a JSON object.
2. A labelled verdict: `Final answer: same`, and then `Answer: no` or `"answer": "different"`.
3. A verdict as the first word or the last line (`Yes, both are…`), together with sentences about
   the two items as a whole (`They are not the same shop.`).

Findings of one kind must agree, and in prose any hedge means unsure. A model's thinking is left
out first, and so is what it quotes from the records.
"""

import json
import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

Verdict: TypeAlias = Literal["same", "different", "unsure"]

_WORDS: dict[Verdict, str] = {
    "unsure": r"unsure|not sure|uncertain|unclear|unknown|maybe|(?:cannot|can't) tell",
    "different": r"different|distinct|not (?:the )?same|not an? (?:match|duplicate)|no match"
    r"|non-?match|not duplicates",
    "same": r"(?:the )?same|(?:a )?match|identical|duplicates?",
}
_YES_OR_NO: dict[Verdict, str] = {"same": "yes|true", "different": "no|false"}
_WORD = "|".join([*_WORDS.values(), *_YES_OR_NO.values()])
_ASKS_THE_OPPOSITE = re.compile(r"differ|distinct|separate|\bnot\b", re.IGNORECASE)

# A verdict ends its clause, which "same name" and "no idea" do not, and is not one of a list.
_ALONE = rf"({_WORD})(?= *(?:$|[.!,;:()}}\]–—]|- |because\b|since\b))(?!, (?:{_WORD}),? or\b)"
_LABEL = r"(?:answer|verdict|conclusion|decision|judge?ment)"
_FINAL = re.compile(rf"\bfinal {_LABEL}(?: is:?| ?[:=])\s*{_ALONE}", re.MULTILINE)
_LABELLED = re.compile(rf"\b{_LABEL}(?: is:?| ?[:=])\s*{_ALONE}", re.MULTILINE)
_FIRST_WORD = re.compile(rf"\A[\[(]?{_ALONE}", re.MULTILINE)
_LAST_WORD = re.compile(rf"(?:\n|[.!,] )(?:(?:so|therefore),? )?({_WORD})[.!]?\Z")

_BOTH = (
    r"(?:they|these(?: two)?|both|the two|(?:item|record|image) a and (?:\w+ )?b"
    r"|(?:the |these |both )(?:two )?(?:items|records|entries|images|products|listings))"
)
_CLAIM = re.compile(
    rf"(?:^|[.!,:] |\b(?:so|but|that|think|believe|therefore) ){_BOTH}"
    r"(?P<not1> do not| don't)?(?: (?:appear|seem) to)?"
    r"(?:'re| are| be| refers? to| describe| represent| show)(?P<not2>n't| not)?"
    r"(?: (?:clearly|definitely|indeed|most likely|likely|probably))?(?P<not3> not)?"
    r" (?P<word>the same|identical|duplicates|a match|(?:two )?(?:different|distinct))\b"
    # What follows may narrow the claim, as in "the same brand" or "different spellings of one".
    r"(?: (?P<noun>[a-z-]+(?: [a-z-]+)?))??(?= *(?:$|[.!;:(–—]|,(?! but)|because\b|since\b))",
    re.MULTILINE,
)
_WHOLE_THINGS = re.compile(
    r"(?:real-world )?(?:entit(?:y|ies)|compan(?:y|ies)|business(?:es)?|people|(?:item|thing|one"
    r"|product|person|individual|place|shop|store|restaurant|venue|organi[sz]ation|paper|record"
    r"|publication|object|character|customer|establishment)s?)"
)
_HEDGE = re.compile(
    r"\b(?:unsure|not (?:sure|certain|clear)|uncertain|unclear|whether|if they|maybe|perhaps"
    r"|(?:cannot|can't|unable to|hard to|difficult to|impossible to|no way to) "
    r"(?:tell|say|determine|know|decide|help|answer|assist|compare)"
    r"|(?:not enough|insufficient) (?:information|data|evidence)"
    r"|(?:don't|do not|wouldn't|would not) (?:think|believe|know|say)|(?<!no )doubt|unlikely"
    r"|sorry|i(?: cannot| can't| am unable|'m unable)|no idea"
    r"|(?:not|n't) (?:mean|imply|prove|true)|no (?:evidence|sign|proof))\b"
)
_THINKING = re.compile(r"\A.*</think(?:ing)?>|<think(?:ing)?>.*\Z", re.DOTALL | re.IGNORECASE)
_FENCE = re.compile(r"```(?:json)?", re.IGNORECASE)
_DECORATION = re.compile(r"""[*_`#"“”{$]|(?<!\w)'|'(?!\w)|\\boxed|\\text""")
_KEYS = ("answer", "verdict", "decision", "result", "label", "same", "match", "is_same", "is_match")


def read(
    reply: str, question: str = "", cells: Iterable[str] = (), *, whole: bool = True
) -> Verdict | None:
    """The verdict, or None if none can be read. A reply that was cut short is not `whole`."""
    text = reply if reply.startswith("{") else _FENCE.sub("", _THINKING.sub("", reply))
    # "Yes" means "same" only if the question asks that way round.
    yes_or_no = not _ASKS_THE_OPPOSITE.search(question)
    if (fields := _json_verdicts(text)) is not None:
        return _agreed(_meaning(_plain(it).rstrip("."), yes_or_no) for it in fields)

    text = _without_quotations(_plain(text), cells)
    if not whole:  # The last word may be half a phrase, and the end may have overruled the rest.
        found = _FIRST_WORD.findall(text + "…") or _LABELLED.findall(text.partition("\n")[0] + "…")
        return _agreed(_meaning(it, yes_or_no) for it in found)
    if labelled := [*_FINAL.finditer(text)] or [*_LABELLED.finditer(text)]:
        # What led up to the label may waver. The rest of its own sentence may not.
        rest = re.split(r"[.}\n]", text[labelled[-1].end() :])[0]
        if _HEDGE.search(rest):
            return "unsure"
        return _agreed([*(_meaning(it[1], yes_or_no) for it in labelled), *_claims(rest)])
    if _HEDGE.search(text):
        return "unsure"
    words = _FIRST_WORD.findall(text) + _LAST_WORD.findall(text)
    meanings = [meaning for it in words if (meaning := _meaning(it, yes_or_no))]
    return _agreed([*meanings, *_claims(text)])


def _json_verdicts(text: str) -> list[str] | None:
    """The values that may be the verdict, if the text is a JSON object."""
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if not isinstance(value, dict):
        return None
    fields = {key.lower(): str(each) for key, each in value.items()}
    return [fields["answer"]] if "answer" in fields else [fields[k] for k in _KEYS if k in fields]


def _plain(text: str) -> str:
    bare = _DECORATION.sub("", text.lower().replace("’", "'").replace("_", " "))
    return "\n".join(" ".join(line.split()) for line in bare.splitlines() if line.strip())


def _without_quotations(text: str, cells: Iterable[str]) -> str:
    """The text without the records' own lines. One word is no quotation: cells say "yes" too."""
    for cell in cells:
        for line in _plain(cell).splitlines():
            if re.search("[ :]", line) and not re.fullmatch(_WORD, line):
                text = text.replace(line, "…")
                for planted in _LABELLED.finditer(line):
                    text = text.replace(planted[0], "…")
    return text


def _meaning(word: str, yes_or_no: bool) -> Verdict | None:
    for verdict, pattern in [*_WORDS.items(), *(_YES_OR_NO.items() if yes_or_no else ())]:
        if re.fullmatch(pattern, word):
            return verdict
    return None


def _claims(text: str) -> Iterable[Verdict]:
    for claim in _CLAIM.finditer(text):
        if claim["noun"] and not _WHOLE_THINGS.fullmatch(claim["noun"]):
            continue
        denials = sum(bool(claim[group]) for group in ("not1", "not2", "not3"))
        # Two records that are "not identical" may well be of one thing.
        if denials > 1 or (denials and claim["word"] == "identical"):
            continue
        says_same = not claim["word"].endswith(("different", "distinct"))
        yield "same" if says_same != bool(denials) else "different"


def _agreed(verdicts: Iterable[Verdict | None]) -> Verdict | None:
    distinct = set(verdicts)
    return distinct.pop() if len(distinct) == 1 else None
