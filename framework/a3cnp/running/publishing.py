"""Publishes an outcome in its folder, with the cluster numbers that earlier ones had."""

import csv
from typing import NamedTuple, Self

import attrs
import numpy as np

from a3cnp.journal.records import Published
from a3cnp.journal.store import Change, Journal
from a3cnp.journal.versions import key_count
from a3cnp.model.arrays import Ints
from a3cnp.model.changes import lasting_numbers
from a3cnp.model.outcome import Outcome, revised
from a3cnp.model.partition import Partition
from a3cnp.model.result import Status
from a3cnp.model.transcript import Transcript
from a3cnp.running.output_files import drafts, put_in_place
from a3cnp.session.certificate import promised_risk
from a3cnp.session.setup import Setup
from a3cnp.session.state import State
from a3cnp.tables.cells import guard


class _Earlier(NamedTuple):
    """The cluster numbers that users have seen, for each entity; 0 is none."""

    shown: Ints
    """Those in the latest files."""
    absent: Ints
    """The last ones of the rows that had left the table by then."""
    first_unused: int

    def carried_to(self, partition: Partition, present: list[int]) -> Ints:
        """The cluster numbers for a partition of the `present` entities."""
        known = [self.shown[present], self.absent[present]]
        return lasting_numbers(partition, known, self.first_unused)


class Provenance(NamedTuple):
    """What is published of how a session went. It is far smaller than the session's state."""

    setup: Setup
    transcript: Transcript
    caveats: list[str]

    @classmethod
    def of(cls, state: State) -> Self:
        return cls(state.setup, state.transcript, state.export_caveats())


def publish(
    journal: Journal, outcome: Outcome, provenance: Provenance, numbered_as: Journal | None = None
) -> Outcome:
    """A replay's clusters are `numbered_as` those of the journal that it read."""
    source = numbered_as or journal
    shown, absent, first_unused = earlier = _earlier_numbers(source)
    present = source.versions[-1].entities
    unfinished = outcome.result.status in (Status.INTERRUPTED, Status.WAITING)
    numbers = earlier.carried_to(outcome.partition, present)
    outcome = revised(outcome, numbers=numbers)
    # A replay's copy has only today's rows, and so none that could come back.
    absent = np.zeros_like(absent) if source is not journal else np.maximum(shown, absent)
    absent[present] = 0
    result = attrs.asdict(attrs.evolve(outcome.result, clusters=[], audit=None), recurse=False)
    published = Published(
        state=journal.state,
        entities=journal.versions[-1].entities,
        numbers=numbers.tolist(),
        confidence=np.round(outcome.confidence, 6).tolist(),
        absent=[[entity, int(absent[entity])] for entity in np.flatnonzero(absent).tolist()],
        first_unused=max(first_unused, int(numbers.max(initial=0)) + 1),
        provisional=unfinished and first_unused == 1,
        result=result,
        by_model=outcome.basis is not None,
        trace=[[_plain(value) for value in look] for look in outcome.trace],
        moves=list(outcome.moves),
        importance={name: float(it) for name, it in (outcome.importance or {}).items()},
        caveats=provenance.caveats,
        risk=promised_risk(provenance.setup, outcome.result.guarantee),
    )
    folder, workbook = journal.path.parent, journal.fact("workbook", False)
    with drafts(folder, outcome, provenance.transcript.rows(), published, workbook) as drafted:
        journal.enqueue(Change(facts=[("published", published)]))
        put_in_place(journal, drafted)
    return outcome


def numbered(journal: Journal, outcome: Outcome) -> Outcome:
    """The outcome with the cluster numbers that `publish` would give it."""
    numbers = _earlier_numbers(journal).carried_to(outcome.partition, journal.versions[-1].entities)
    return revised(outcome, numbers=numbers)


def last_published(journal: Journal) -> Published | None:
    stored = journal.fact("published")
    return Published(**stored) if stored else None


def _earlier_numbers(journal: Journal) -> _Earlier:
    """By entity, so that they also hold for a table that has changed since."""
    shown, absent = np.zeros((2, key_count(journal.versions)), dtype=np.int64)
    if (last := last_published(journal)) is None:
        entities, numbers = _from_clusters_file(journal)
        shown[entities] = numbers
        return _Earlier(shown, absent, max(numbers, default=0) + 1)
    if (
        last.provisional
        and last.entities == journal.versions[-1].entities
        and not journal.pin_changes
    ):
        return _Earlier(shown, absent, 1)
    shown[last.entities] = last.reviewed or last.numbers
    for entity, number in last.absent:
        absent[entity] = number
    return _Earlier(shown, absent, last.first_unused)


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


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else value
