"""Correcting a published clustering with pins, with no configuration, plugin or refit.

The clusters on show are always the last run's, with as few items moved as the pins demand. So
taking a pin back restores what was there, also after a restart. The next run fits its model to
the pins too.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import attrs
import numpy as np

from a3cnp.errors import InputError
from a3cnp.journal.records import Published
from a3cnp.journal.store import Change, Journal
from a3cnp.model.basis import basis
from a3cnp.model.changes import lasting_numbers
from a3cnp.model.evidence import Evidence
from a3cnp.model.outcome import Outcome, revised
from a3cnp.model.partition import Partition
from a3cnp.model.pins import Pin, consistent, pin, pinned_confidence, respect
from a3cnp.model.result import Progress, Result, Status
from a3cnp.model.scores import score
from a3cnp.model.transcript import Fate, Transcript
from a3cnp.running.folder import claim, has_journal
from a3cnp.running.output_files import drafts, put_in_place
from a3cnp.running.publishing import last_published
from a3cnp.running.replay import republish


@contextmanager
def opened_for_review(folder: Path) -> Iterator["Corrections"]:
    if not has_journal(folder):
        raise InputError(f"{folder} holds no session. Name the output folder of a run.")
    with claim(folder) as journal:
        if journal.origin is None or journal.origin.clustering is not None:
            raise InputError(
                f"{folder} holds no clustering of its own. Name the output folder of a run, and "
                "not that of its audit."
            )
        published = last_published(journal)
        # The folder is from format 1, or its last run was killed.
        if published is None or published.state != journal.state:
            republish(journal)
            published = last_published(journal)
        assert published is not None
        yield Corrections(journal, published)


class Corrections:
    def __init__(self, journal: Journal, published: Published) -> None:
        self._journal, self._published = journal, published
        self._lock = threading.Lock()
        """The files may be written in another thread, and that writes to the journal too."""
        self.items = journal.versions[-1].items(journal.path.parent)
        self.confidence = np.array(published.confidence)
        self.fixed = tuple(journal.pins(from_file=True))
        """The pins of `items.pins`, which only that file can change."""
        self.pins = consistent([*self.fixed, *journal.pins(from_file=False)], self.items.names)
        self.stale = bool(journal.pin_changes)
        """Whether the files may lack a correction, as they do after a review was killed."""
        number = journal.stages[-1].premises.get("candidates")
        self.candidates = None if number is None else journal.candidates(number)[1]
        self._transcript, dropped = Transcript(), journal.dropped_judges
        for _, left, right, fate, judge in journal.rows():
            fate = Fate.EXPIRED if judge in dropped else fate
            self._transcript.append((left, right), fate, self._transcript.judge_number(judge))
        self.log, self._judges = self._transcript.columns()
        self._truth, self._workbook = journal.fact("truth"), journal.fact("workbook", False)
        self._run_numbers = np.array(published.numbers, dtype=np.int64)
        self._run_partition = Partition(self._run_numbers)
        self.numbers = np.array(published.reviewed or published.numbers, dtype=np.int64)
        self._first_unused = published.first_unused
        self._previewed = frozenset[Pin](), self._run_partition
        self._follow_pins()

    @property
    def status(self) -> Status:
        """A certificate is for the run's own clusters, and does not pass to corrected ones."""
        status = Status(self._published.result["status"])
        lapsed = status is Status.CERTIFIED and self.partition != self._run_partition
        return Status.CONFIDENT if lapsed else status

    def is_corrected(self, members: Sequence[int]) -> bool:
        """Whether these items are other than one of the run's clusters."""
        run = self._run_partition
        labels = run.labels[members]
        return bool((labels != labels[0]).any() or run.sizes[labels[0]] != len(members))

    def preview(self, pins: Iterable[Pin]) -> Partition:
        """The clusters if these were all the pins."""
        # A correction is previewed and then applied, which need not take the time twice.
        if (wanted := frozenset(pins)) != self._previewed[0]:
            checked = consistent(wanted, self.items.names)
            self._previewed = wanted, respect(self._run_partition, checked, self.confidence)
        return self._previewed[1]

    def apply(self, pins: Iterable[Pin] = (), unpins: Iterable[Pin] = ()) -> None:
        """Journal a correction. One that contradicts the other pins raises, and changes nothing."""
        gone = {pin(*each) for each in unpins} - set(self.fixed)
        now = consistent([*(it for it in self.pins if it not in gone), *pins], self.items.names)
        before, after = set(self.pins), set(now)
        changes = [(each, False, each in after) for each in sorted(before ^ after)]
        with self._lock:
            self._journal.write(Change(pins=changes))
        self.pins = now
        self._follow_pins()

    def publisher(self) -> Callable[[], None]:
        """A function that writes the files as things stand now. Any one thread may call it."""
        partition, numbers, pins, status = self.partition, self.numbers, self.pins, self.status
        published = attrs.evolve(
            self._published, reviewed=numbers.tolist(), first_unused=self._first_unused
        )

        def publish() -> None:
            outcome = revised(self._outcome(partition, pins, status), numbers=numbers)
            folder, rows = self._journal.path.parent, self._transcript.rows()
            with (
                drafts(folder, outcome, rows, published, self._workbook) as drafted,
                self._lock,
            ):
                self._journal.enqueue(Change(facts=[("published", published)]))
                put_in_place(self._journal, drafted)

        return publish

    def publish(self) -> None:
        self.publisher()()

    def _follow_pins(self) -> None:
        self.partition = self.preview(self.pins)
        earlier = [self._run_numbers, self.numbers]
        self.numbers = lasting_numbers(self.partition, earlier, self._first_unused)
        self._first_unused = max(self._first_unused, int(self.numbers.max(initial=0)) + 1)

    def _outcome(self, partition: Partition, pins: Sequence[Pin], status: Status) -> Outcome:
        published = self._published
        result = Result(**{**published.result, "status": status})
        if result.guarantee and status is not Status.CERTIFIED:
            lapsed = "No certificate: the clusters were corrected after the proof."
            result = attrs.evolve(result, guarantee=None, warnings=[lapsed, *result.warnings])
        if self._truth:
            result = attrs.evolve(result, scores=score(partition, self.items, self._truth))
        return Outcome(
            result,
            self.items,
            partition,
            pinned_confidence(self.confidence, partition, self._run_partition, pins),
            Evidence.from_log(len(self.items), self.log),
            self._judges,
            [Progress(*look) for look in published.trace],
            basis=basis(self.log, partition, pins) if published.by_model else None,
            pins=pins,
            candidates=self.candidates,
            moves=published.moves,
            importance=published.importance,
        )
