"""The votes of an audit in their order of drawing, and the precision and recall that they show.

The draws are made here from the seed, so nobody else can choose them: an answer about a pair that
was not drawn is ignored. A vote keeps its place in the order however late it ends. Until it ends,
and if it ends undecided, it counts as an error for the lower bounds on precision and recall, and as
upheld for the upper ones.

The bounds do not depend on the targets, which may therefore change at any time.
"""

from typing import NamedTuple

import numpy as np

from a3cnp.roles import Pair
from a3cnp_plugins.audit.bounds import most_marked
from a3cnp_plugins.audit.pairs import Pairs, shuffled
from a3cnp_plugins.audit.scope import Scope
from a3cnp_plugins.audit.votes import Finding, Said, Vote

MOST_SKIPPED = 100
"""How many draws in a row may go unasked, as those that a log lacks do. Each counts as an error,
so nothing could be shown after so many."""
_STUCK = 3
"""A vote on which so many judges were unsure is unlikely to end. For forecasts only."""


class Errors(NamedTuple):
    """How many errors a set of pairs holds."""

    fewest: int
    most: int
    estimate: float | None
    """None before the first vote has been decided."""


class Share(NamedTuple):
    """Precision or recall, under the names that the result gives them."""

    at_least: float
    at_most: float
    estimate: float | None
    pairs: int
    """How many joined pairs, or cut pairs, have a finished vote."""


class Sample:
    """The draws from one set of pairs, with their votes."""

    def __init__(self, pairs: Pairs, same: bool, key: bytes, delta: float) -> None:
        self.size = len(pairs)
        self.same = same
        """What the clustering says of these pairs."""
        self.delta = delta
        self.votes: dict[Pair, Vote] = {}
        self._order = shuffled(pairs, key)
        self._drawn: list[Pair] = []
        self._places: dict[Pair, int] = {}
        self._findings = bytearray()
        self._errors: Errors | None = None

    @property
    def reached(self) -> int:
        """How many draws there are, up to the last that has had a reply."""
        return len(self._findings)

    @property
    def finished(self) -> int:
        return self.reached - self.count(Finding.OPEN)

    @property
    def exact(self) -> bool:
        """Whether every pair has been judged, and decided."""
        return self.count(Finding.UPHELD) + self.count(Finding.ERROR) == self.size

    def count(self, finding: Finding) -> int:
        return self._findings.count(finding)

    def draw(self, place: int) -> Pair:
        while len(self._drawn) <= place:
            self._places[pair := next(self._order)] = len(self._drawn)
            self._drawn.append(pair)
        return self._drawn[place]

    def has_drawn(self, pair: Pair) -> bool:
        """Whether a pair is among the draws so far, or is about to be."""
        horizon = min(self.reached + MOST_SKIPPED + 1, self.size)
        if horizon:
            self.draw(horizon - 1)
        return self._places.get(pair, horizon) < horizon

    def enter(self, pair: Pair, vote: Vote) -> None:
        place = self._places[pair]
        self.votes[pair] = vote
        self._findings.extend([Finding.OPEN] * (place + 1 - self.reached))
        self._findings[place] = vote.finding
        self._errors = None

    @property
    def errors(self) -> Errors:
        if self._errors is None:
            self._errors = self._bound_errors()
        return self._errors

    def _bound_errors(self) -> Errors:
        findings = np.array(self._findings, dtype=np.uint8)
        most = most_marked(findings != Finding.UPHELD, self.size, self.delta)
        fewest = self.size - most_marked(findings != Finding.ERROR, self.size, self.delta)
        errors = self.count(Finding.ERROR)
        decided = errors + self.count(Finding.UPHELD)
        if not decided:
            return Errors(fewest, most, None if self.size else 0.0)
        # A bound that bad luck has pushed past the estimate is widened, which is always safe.
        below, above = errors * self.size // decided, -(-errors * self.size // decided)
        return Errors(min(fewest, below), max(most, above), errors * self.size / decided)


class Tally:
    def __init__(self, scope: Scope, delta: float, margin: int, judges: int | None) -> None:
        """Each side's bounds fail with chance `delta`, of which joined and cut pairs get half."""
        if len(scope.joined) and len(scope.cut):
            delta /= 2
        self.scope = scope
        self.joined = Sample(scope.joined, True, scope.key + b" joined", delta)
        self.cut = Sample(scope.cut, False, scope.key + b" cut", delta)
        self.beyond = Sample(scope.beyond, False, scope.key + b" beyond", delta)
        self.open: dict[Pair, Vote] = {}
        """The votes that have had a reply and need another, oldest first."""
        self.found: list[tuple[Pair, bool]] = []
        """The errors, each with whether the judges call the pair the same."""
        self._margin, self._judges = margin, judges

    @property
    def samples(self) -> tuple[Sample, Sample, Sample]:
        return self.joined, self.cut, self.beyond

    def hear(self, pair: Pair, judge: int, reply: bool | Said) -> Sample | None:
        """Take in the next reply in the order asked, and return the sample in which it counts."""
        sample = next((sample for sample in self.samples if sample.has_drawn(pair)), None)
        if sample is None:
            return None
        vote = sample.votes.get(pair) or Vote(self._margin, self._judges)
        if vote.ended:
            return None
        if not isinstance(reply, Said):
            reply = Said.AGREES if reply == sample.same else Said.OBJECTS
        vote.hear(judge, reply)
        sample.enter(pair, vote)
        if vote.finding is Finding.OPEN:
            self.open[pair] = vote
        else:
            self.open.pop(pair, None)
        if vote.finding is Finding.ERROR:
            self.found.append((pair, not sample.same))
        return sample

    def undecided(self, sample: Sample) -> int:
        """The draws that have no outcome and are not likely to get one."""
        stuck = sum(it.unsure >= _STUCK for pair, it in self.open.items() if pair in sample.votes)
        return sample.count(Finding.UNDECIDED) + stuck + sample.reached - len(sample.votes)

    @property
    def precision(self) -> Share:
        size, wrong = self.joined.size, self.joined.errors
        return Share(
            _share(size - wrong.most, wrong.most),
            _share(size - wrong.fewest, wrong.fewest),
            None if wrong.estimate is None else _share(size - wrong.estimate, wrong.estimate),
            self.joined.finished,
        )

    @property
    def recall(self) -> Share:
        size, wrong, missed = self.joined.size, self.joined.errors, self.cut.errors
        estimate = None
        if wrong.estimate is not None and missed.estimate is not None:
            estimate = _share(size - wrong.estimate, missed.estimate)
        return Share(
            _share(size - wrong.most, missed.most),
            _share(size - wrong.fewest, missed.fewest),
            estimate,
            self.cut.finished,
        )


def _share(right: float, wrong: float) -> float:
    """Where there is nothing to get wrong, all is right."""
    return right / (right + wrong) if wrong else 1.0
