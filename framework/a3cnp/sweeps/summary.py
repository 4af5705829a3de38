"""Each cell's runs, summed up with 95% intervals."""

import math
import statistics
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from a3cnp.model.result import Status
from a3cnp.sweeps.grid import Cell
from a3cnp.sweeps.work import FAILED, Row

_TAIL = 0.025
"""What a 95% interval leaves out on each side."""


class Interval(NamedTuple):
    """A figure and its confidence interval, which a single run may not give."""

    value: float
    low: float | None = None
    high: float | None = None

    @property
    def reach(self) -> tuple[float, float]:
        """How far the interval goes below the figure, and above it."""
        if self.low is None or self.high is None:
            return 0, 0
        return max(0, self.value - self.low), max(0, self.high - self.value)


class Summary(NamedTuple):
    """Failed runs count in `runs` and `failed`, and nowhere else."""

    cell: Cell
    runs: int
    failed: int
    cut_short: int
    """Runs that ended before the rule stopped them. Their answers understate what it needs."""
    certified: int
    false_certificates: int | None
    answers: Interval | None
    lower_bound: float | None
    error_rate: Interval | None
    f1: Interval | None
    seconds: float | None
    ari: Interval | None

    @property
    def ratio(self) -> float | None:
        return self.answers.value / self.lower_bound if self.answers and self.lower_bound else None


def summarise(cell: Cell, rows: Sequence[Row], lower_bound: float | None) -> Summary:
    done = [row for row in rows if row.status != FAILED]
    certified = [row for row in done if row.status == Status.CERTIFIED]
    wrong = [not row.exact for row in done if row.exact is not None]
    aris = [row.ari for row in done if row.ari is not None]
    return Summary(
        cell=cell,
        runs=len(rows),
        failed=len(rows) - len(done),
        cut_short=sum(row.status not in (Status.CERTIFIED, Status.CONFIDENT) for row in done),
        certified=len(certified),
        false_certificates=sum(not row.exact for row in certified) if wrong else None,
        answers=mean([row.answers for row in done if row.answers is not None]),
        lower_bound=lower_bound,
        error_rate=rate(sum(wrong), len(wrong)),
        f1=mean([row.f1 for row in done if row.f1 is not None], most=1),
        seconds=statistics.fmean(row.seconds or 0 for row in done) if done else None,
        # Older sweeps did not keep it, and a mean of some runs would not match the other figures.
        ari=mean(aris, least=-1, most=1) if len(aris) == len(done) else None,
    )


def mean(values: Sequence[float], least: float = 0, most: float = math.inf) -> Interval | None:
    """Student's t interval, kept between `least` and `most`."""
    from scipy.special import stdtrit

    if len(values) < 2:
        return Interval(values[0]) if values else None
    middle, count = statistics.fmean(values), len(values)
    reach = float(stdtrit(count - 1, 1 - _TAIL)) * statistics.stdev(values) / math.sqrt(count)
    return Interval(middle, max(least, middle - reach), min(most, middle + reach))


def rate(hits: int, trials: int) -> Interval | None:
    """Clopper and Pearson's exact interval, which stays honest when there is no hit."""
    from scipy.special import betaincinv

    if not trials:
        return None
    misses = trials - hits
    low = float(betaincinv(hits, misses + 1, _TAIL)) if hits else 0.0
    high = float(betaincinv(hits + 1, misses, 1 - _TAIL)) if misses else 1.0
    return Interval(hits / trials, low, high)


def as_table(summaries: Sequence[Summary]) -> Iterator[tuple[str, ...]]:
    """The rows of summary.csv, header first."""
    yield (*summaries[0].cell.values, *figures(summaries[0]))
    for summary in summaries:
        values = figures(summary).values()
        yield (*summary.cell.labels, *("" if it is None else f"{it:.8g}" for it in values))


def figures(summary: Summary) -> dict[str, float | None]:
    def spread(interval: Interval | None, *names: str) -> dict[str, float | None]:
        return dict(zip(names, interval or (None, None, None), strict=True))

    return {
        "runs": summary.runs,
        "failed": summary.failed,
        "cut_short": summary.cut_short,
        "certified": summary.certified,
        **spread(summary.answers, "mean_answers", "answers_low", "answers_high"),
        "lower_bound": summary.lower_bound,
        "ratio": summary.ratio,
        **spread(summary.error_rate, "error_rate", "error_low", "error_high"),
        "false_certificates": summary.false_certificates,
        **spread(summary.f1, "mean_f1", "f1_low", "f1_high"),
        "mean_seconds": summary.seconds,
        **spread(summary.ari, "mean_ari", "ari_low", "ari_high"),
    }
