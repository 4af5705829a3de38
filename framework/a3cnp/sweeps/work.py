"""One run of a sweep, wherever it is done.

No plugin knows the budget, so a run with a small one is the beginning of a run with a large one.
A learning curve therefore takes one run: whenever the answers reach a smaller budget, the session
is scored as it stands, without being disturbed.

A result's estimate is made from scratch, which can cost more than all the asking before it. So by
default each point starts from the estimate of the point before, and its row says so. A chain of
such estimates can get stuck where a fresh one would not. So it is carried on to the run's end and
compared with the result, and if the two disagree, the curve is made again without warm starts.
"""

import logging
import time
import traceback
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, cast

import attrs

from a3cnp.config.settings import parse
from a3cnp.discovery.hooks import hookimpl
from a3cnp.discovery.registry import Registry
from a3cnp.errors import InputError, log
from a3cnp.model.partition import Estimate
from a3cnp.model.result import Scores, Status
from a3cnp.model.scores import score
from a3cnp.roles import Belief
from a3cnp.running.engine import Engine
from a3cnp.running.runs import drive, opened
from a3cnp.session.snapshot import Snapshot
from a3cnp.session.state import State

FAILED = "failed"
_MOST_DRIFT = 0.03
"""By how much a warm start's ARI may miss the result's. Two searches on the same answers differ by
up to about 0.02 through chance alone."""
_OF_THE_BELIEFS = "posterior"
"""The projection whose clustering is that of the beliefs, which it keeps as its memo."""


class Point(NamedTuple):
    """A cell that differs from a run's own only in having a smaller budget."""

    labels: tuple[str, ...]
    budget: int


class Run(NamedTuple):
    """All that a worker needs. The table holds the seed, and the points are in rising order."""

    labels: tuple[str, ...]
    table: dict[str, Any]
    path: Path | None
    points: tuple[Point, ...] = ()
    warm_start: bool = True


class Row(NamedTuple):
    """What became of a run. The scores need a truth, and a failed run has no figures."""

    labels: tuple[str, ...]
    seed: int
    status: str
    answers: int | None = None
    exact: bool | None = None
    f1: float | None = None
    seconds: float | None = None
    ari: float | None = None
    warm_start: bool = False
    """Whether the estimate began from an earlier one, so that a run of its own may differ."""
    failure: str = ""
    """Why it failed. This is reported, and not kept."""


def perform(run: Run) -> list[Row]:
    """A row for each of the run's points, and then its own."""
    curve = _Curve(run)
    try:
        registry = Registry([curve] if run.points else [])
        with _quietly(), opened(parse(run.table, run.path, registry)) as engine:
            curve.follow(engine)
            drive(engine)
        if curve.failure:
            raise curve.failure
        result = engine.close().result
        if curve.has_drifted(result.scores):
            return perform(run._replace(warm_start=False))
    except InputError as error:
        why = str(error)
    except (Exception, SystemExit) as error:
        why = "".join(traceback.format_exception_only(error)).strip()
    else:
        last = curve.row(run.labels, result.status, result.answers, result.scores)
        # Under any budget that it did not reach, the run would have ended just the same.
        return [*curve.rows, *(last._replace(labels=it.labels) for it in curve.ahead), last]
    return curve.rows + failed(run, why)[len(curve.rows) :]


def failed(run: Run, why: str) -> list[Row]:
    cells = [*(point.labels for point in run.points), run.labels]
    return [Row(labels, run.table["seed"], FAILED, failure=why) for labels in cells]


class _Curve:
    """An observer that scores a run at each of its points."""

    def __init__(self, run: Run) -> None:
        self.rows: list[Row] = []
        self.ahead = deque(run.points)
        self.failure: Exception | None = None
        """What scoring a point raised. The engine would only warn of it, and carry on."""
        self._run = run
        self._estimate: Estimate | None = None
        self._started = time.perf_counter()

    def follow(self, engine: Engine) -> None:
        self._engine = engine
        # Answers that cost something must not be asked for twice, and dwarf the cost of a point.
        self._may_be_warm = self._run.warm_start and engine.supply.simulated
        self.a3cnp_on_answer()

    @hookimpl
    def a3cnp_on_answer(self) -> None:
        state = self._engine.state
        while self.ahead and state.answers >= self.ahead[0].budget and not self.failure:
            paused = time.perf_counter()
            try:
                self.rows.append(self._score(self.ahead.popleft().labels, state))
            except Exception as error:
                self.failure = error
            # A row's seconds leave out the points before it.
            self._started += time.perf_counter() - paused

    def has_drifted(self, result: Scores | None) -> bool:
        """Whether one more warm start would have missed the result's score."""
        state = self._engine.state
        if not (result and state.setup.truth and any(row.warm_start for row in self.rows)):
            return False
        partition = _estimate(state.snapshot(final=False), self._estimate).partition
        warm = score(partition, state.setup.items, state.setup.truth)
        return abs(warm["ari"] - result["ari"]) > _MOST_DRIFT

    def row(
        self, labels: tuple[str, ...], status: Status, answers: int, scores: Scores | None
    ) -> Row:
        return Row(
            labels=labels,
            seed=self._run.table["seed"],
            status=str(status),
            answers=answers,
            exact=scores["exact"] if scores else None,
            f1=round(scores["f1"], 6) if scores else None,
            seconds=round(time.perf_counter() - self._started, 4),
            ari=round(scores["ari"], 6) if scores else None,
        )

    def _score(self, labels: tuple[str, ...], state: State) -> Row:
        setup, previous = state.setup, self._estimate if self._may_be_warm else None
        # A result also gets a last look from the stopping rule, which a warm point goes without.
        snapshot = attrs.evolve(state.snapshot(final=previous is None), ending=Status.BUDGET)
        if snapshot.stop or setup.pins:
            result = snapshot.outcome().result
            return self.row(labels, result.status, result.answers, result.scores)
        if setup.truth is None:
            return self.row(labels, Status.BUDGET, state.answers, None)
        # A whole outcome would also work out each item's confidence, which no row needs.
        self._estimate = _estimate(snapshot, previous)
        scores = score(self._estimate.partition, setup.items, setup.truth)
        row = self.row(labels, Status.BUDGET, state.answers, scores)
        return row._replace(warm_start=previous is not None)


def _estimate(snapshot: Snapshot, previous: Estimate | None) -> Estimate:
    """An estimate that is good for its clustering and for the next warm start, and no more."""
    setup = snapshot.setup
    # With candidates, the fit behind the confidences also gives the next search a better start.
    may_skip = setup.strategy.projection.name == _OF_THE_BELIEFS and setup.candidates is None
    if previous is None or not may_skip:
        return snapshot.estimate(previous)
    # The projection would add p, q and the confidences, which are a quarter of a point's cost.
    memo = cast("Belief", previous.memo)
    belief = setup.strategy.beliefs.plugin(snapshot.evidence, setup.problem, memo)
    return Estimate(belief.partition, previous.p, previous.q, memo=belief)


@contextmanager
def _quietly() -> Iterator[None]:
    """How the files were read, and any warnings, were said once when the cells were checked."""

    def is_error(record: logging.LogRecord) -> bool:
        return record.levelno >= logging.ERROR

    log.addFilter(is_error)
    try:
        yield
    finally:
        log.removeFilter(is_error)
