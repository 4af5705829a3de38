"""One run of a sweep, wherever it is done."""

import time
import traceback
from pathlib import Path
from typing import Any, NamedTuple

from a3cnp.config.settings import parse
from a3cnp.errors import InputError
from a3cnp.running.runs import drive, opened

FAILED = "failed"


class Run(NamedTuple):
    """All that a worker needs. The table holds the seed."""

    labels: tuple[str, ...]
    table: dict[str, Any]
    path: Path


class Row(NamedTuple):
    """What became of a run. `exact` and `f1` need a truth, and a failed run has no figures."""

    labels: tuple[str, ...]
    seed: int
    status: str
    answers: int | None = None
    exact: bool | None = None
    f1: float | None = None
    seconds: float | None = None
    failure: str = ""
    """Why it failed. This is reported, and not kept."""


def perform(run: Run) -> Row:
    started = time.perf_counter()
    try:
        with opened(parse(run.table, run.path)) as engine:
            drive(engine)
        result = engine.close().result
    except InputError as error:
        return failed(run, str(error))
    except (Exception, SystemExit) as error:
        return failed(run, "".join(traceback.format_exception_only(error)).strip())
    return Row(
        labels=run.labels,
        seed=run.table["seed"],
        status=str(result.status),
        answers=result.answers,
        exact=result.scores["exact"] if result.scores else None,
        f1=round(result.scores["f1"], 6) if result.scores else None,
        seconds=round(time.perf_counter() - started, 4),
    )


def failed(run: Run, why: str) -> Row:
    return Row(run.labels, run.table["seed"], FAILED, failure=why)
