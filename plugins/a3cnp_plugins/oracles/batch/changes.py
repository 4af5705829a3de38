"""What the returned files say that the journal does not.

The files are read whole in every round, and compared with the journal. No note is kept of which
were read before, so they can be renamed or saved again, and a round that was cut off half way is
simply done again.

A question's first answer closes it. Other judges' answers to it are journalled as further
questions on the same pair. So what the journal holds for a question is its own entry, and for
each other judge the first later entry on its pair that is in no batch and belongs to no other.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from a3cnp import InputError, Question
from a3cnp.roles import Entry, Pair
from a3cnp_plugins.oracles.batch.returns import NAMELESS, WORDS, Returned, Returns, identity, named


class Change(NamedTuple):
    question: Question
    answer: Returned


class Changes(NamedTuple):
    """Each list is in the order asked, and then in that of the judges' names."""

    answers: list[Change]
    further: list[Change]
    """More judges' answers to questions that have one."""
    corrections: list[Change]
    signatures: list[Change]
    """Answers that stay as they are, and now have their judge's name."""
    outdated: list[Returned]
    """Answers about a row that has since been edited or removed."""


def compare(
    returns: Returns, history: Sequence[Entry], batched: Collection[int], known: Collection[str]
) -> Changes:
    """`known` are the identities of the judges whose answers earlier rounds have read."""
    entries = {entry.question.number: entry for entry in history}
    further: dict[Pair, list[Entry]] = defaultdict(list)
    for entry in history:
        if entry.question.number not in batched and _is_ours(entry, known):
            further[entry.question.pair].append(entry)
    _require_names(returns, entries)

    changes = Changes([], [], [], [], [])
    for number, answers in sorted(returns.items()):
        if number not in entries:
            changes.outdated.extend(answers.values())
            continue
        asked = entries[number]
        journalled = {identity(asked.judge): asked} if _is_ours(asked, known) else {}
        for entry in list(others := further[asked.question.pair]):
            judge = identity(entry.judge)
            if entry.question.number > number and judge in answers and judge not in journalled:
                journalled[judge] = entry
                others.remove(entry)
        _compare_one(asked, answers, journalled, known, changes)
    return changes


def _compare_one(
    asked: Entry,
    answers: dict[str, Returned],
    journalled: dict[str, Entry],
    known: Collection[str],
    changes: Changes,
) -> None:
    is_open = asked.state == "open"
    # The question's own entry, if no file holds that judge's answer any more.
    orphan = asked if identity(asked.judge) in journalled.keys() - answers.keys() else None
    new = [judge for judge in answers if judge not in journalled]
    # Of several who could have signed a nameless answer, it was one who agrees with it.
    signer = min(new, key=lambda it: (WORDS[answers[it].same] != asked.state, it), default=None)
    for judge, answer in sorted(answers.items()):
        if entry := journalled.get(judge):
            if entry.state != WORDS[answer.same]:
                changes.corrections.append(Change(entry.question, answer))
        elif orphan and judge == NAMELESS:
            if orphan.state != WORDS[answer.same]:
                raise InputError(
                    f'{answer.place}: {orphan.judge!r} has answered "{orphan.state}" to this '
                    'question. Write in the column "judge" whose answer this is.'
                )
        elif orphan and identity(orphan.judge) == NAMELESS:
            same = orphan.state == WORDS[answer.same]
            kind = changes.signatures if same else changes.corrections
            (kind if judge == signer else changes.further).append(Change(asked.question, answer))
        elif orphan and judge not in known:
            raise InputError(
                f"{answer.place}: this is by {answer.judge!r}, and the answer that "
                f"{orphan.judge!r} gave to the same question is in no file any more. If they are "
                f"one person, write {orphan.judge!r} again. If they are two, keep a file of each "
                "in the folder."
            )
        else:
            (changes.answers if is_open else changes.further).append(Change(asked.question, answer))
            is_open = False


def _is_ours(entry: Entry, known: Collection[str]) -> bool:
    """Whether an entry is an answer that came in a file, and not through another oracle."""
    return entry.state in WORDS.values() and bool(entry.judge) and identity(entry.judge) in known


def _require_names(returns: Returns, entries: dict[int, Entry]) -> None:
    """Among several judges, a nameless answer on a pair could be a named one's over again."""
    if len(named({judge for answers in returns.values() for judge in answers})) < 2:
        return
    by_pair: dict[Pair, dict[str, Returned]] = defaultdict(dict)
    for number in returns.keys() & entries.keys():
        by_pair[entries[number].question.pair] |= returns[number]
    for answers in by_pair.values():
        if NAMELESS in answers and len(answers) > 1:
            raise InputError(
                f"{answers[NAMELESS].place}: several people have judged this pair, and this answer "
                'has no name. Write it in the column "judge", so that nobody counts twice.'
            )
