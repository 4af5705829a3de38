"""Publishes an outcome in its folder, with the cluster numbers that earlier ones had."""

import csv
from collections.abc import Sequence

import attrs
import numpy as np

from a3cnp.journal.records import Published
from a3cnp.journal.store import Change, Journal
from a3cnp.journal.versions import key_count
from a3cnp.model.arrays import Ints
from a3cnp.model.changes import lasting_numbers
from a3cnp.model.outcome import Outcome, revised
from a3cnp.model.result import Status
from a3cnp.running.folder import drafts, put_in_place
from a3cnp.session.state import State
from a3cnp.tables.cells import guard


def publish(
    journal: Journal, outcome: Outcome, state: State, numbered_as: Journal | None = None
) -> Outcome:
    """A replay's clusters are `numbered_as` those of the journal that it read."""
    earlier, first_unused = _earlier_numbers(numbered_as or journal)
    unfinished = outcome.result.status in (Status.INTERRUPTED, Status.WAITING)
    numbers = lasting_numbers(outcome.partition, [earlier], first_unused)
    outcome = revised(outcome, numbers=numbers)
    result = attrs.asdict(attrs.evolve(outcome.result, clusters=[], audit=None), recurse=False)
    published = Published(
        state=journal.state,
        entities=journal.versions[-1].entities,
        numbers=numbers.tolist(),
        confidence=np.round(outcome.confidence, 6).tolist(),
        first_unused=max(first_unused, int(numbers.max(initial=0)) + 1),
        provisional=unfinished and first_unused == 1,
        result=result,
        by_model=outcome.basis is not None,
        trace=[[_plain(value) for value in look] for look in outcome.trace],
        moves=list(outcome.moves),
        importance={name: float(it) for name, it in (outcome.importance or {}).items()},
        caveats=state.export_caveats(),
        risk=_risk(state) if outcome.result.status is Status.CERTIFIED else None,
    )
    folder, workbook = journal.path.parent, journal.fact("workbook", False)
    with drafts(folder, outcome, state.transcript.rows(), published, workbook) as drafted:
        journal.stage(Change(facts=[("published", published)]))
        put_in_place(journal, drafted)
    return outcome


def last_published(journal: Journal) -> Published | None:
    stored = journal.fact("published")
    return Published(**stored) if stored else None


def by_position(journal: Journal, entities: Sequence[int], values: Sequence[int]) -> Ints:
    """The `values` of some entities for today's rows, and 0 for the rows that are new."""
    spread = np.zeros(key_count(journal.versions), dtype=np.int64)
    spread[np.array(entities, dtype=np.int64)] = values
    return spread[np.array(journal.versions[-1].entities, dtype=np.int64)]


def _earlier_numbers(journal: Journal) -> tuple[Ints, int]:
    """Each row's cluster number as users last saw it, and the first that no cluster has had."""
    if (last := last_published(journal)) is None:
        entities, numbers = _from_clusters_file(journal)
        return by_position(journal, entities, numbers), max(numbers, default=0) + 1
    if (
        last.provisional
        and last.entities == journal.versions[-1].entities
        and not journal.pin_changes
    ):
        return by_position(journal, [], []), 1
    return by_position(journal, last.entities, last.reviewed or last.numbers), last.first_unused


def _from_clusters_file(journal: Journal) -> tuple[list[int], list[int]]:
    """Format 1 kept no numbers, but its clusters.csv has them."""
    first = journal.versions[0]
    entity = {guard(name): it for name, it in zip(first.names, first.entities, strict=True)}
    try:
        with journal.path.with_name("clusters.csv").open(encoding="utf-8-sig", newline="") as file:
            found = {entity[row[0]]: int(row[1]) for row in list(csv.reader(file))[1:]}
    except (OSError, ValueError, LookupError, csv.Error):
        return [], []
    sound = all(0 < number <= len(entity) for number in found.values())
    return (list(found), list(found.values())) if sound else ([], [])


def _risk(state: State) -> float | None:
    """None if the rule makes a promise of its own, as an audit's does."""
    stop = state.snapshot().stop
    if stop is None or stop.verdict.guarantee is None or stop.verdict.guarantee.promise:
        return None
    return state.setup.delta + sum(state.setup.other_deltas)


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else value
