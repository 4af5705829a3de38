"""Clustering with a function as the judge, and running a configuration."""

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import anyio.to_thread
import attrs

from a3cnp.api.arguments import Folder, as_candidates, as_items, as_path
from a3cnp.api.function import Function, Judge
from a3cnp.api.labels import as_truth
from a3cnp.api.progress import ProgressLine
from a3cnp.api.results import presented
from a3cnp.config.settings import Config, load, parse
from a3cnp.config.strategy import Chosen, choose
from a3cnp.errors import log, some
from a3cnp.model.items import Items
from a3cnp.model.result import Result
from a3cnp.running.engine import Engine
from a3cnp.running.inputs import Given
from a3cnp.running.runs import drive, opened, output_folder
from a3cnp.tables import frames


def cluster(
    items: Any,
    judge: Judge,
    delta: float = 0.01,
    strategy: Mapping[str, Any] | str | None = None,
    independent: bool = False,
    budget: int | None = None,
    seed: int = 0,
    *,
    in_flight: int = 1,
    out: Folder = None,
    vectors: Any = None,
    candidates: Any = None,
    truth: Any = None,
) -> Result:
    """Group `items` by calling `judge(left, right)`, which returns true, false or None (unsure).

    `items` are distinct values, or a pandas or polars frame, whose rows the judge gets as dicts.
    The judge, plain or async, is asked each pair at most once. The default strategy is
    `active-learning` for a frame or with `vectors`, a row for each item, and otherwise
    `best-effort`. `independent=True` promises that every call is a fresh opinion, and makes it
    `certified`. `candidates` are the pairs that may be the same, and `truth` gives scores.

    With `in_flight` above 1, a plain function is called from that many threads. With `out`, every
    answer is journalled in that folder, and the same call again resumes.
    """
    function = Function.of(judge, independent, in_flight, may_block=True)
    table = {"delta": delta, "strategy": strategy, "budget": budget, "seed": seed}
    frame = frames.kept(items)
    items = items if frame is None else frame
    with _engine(items, function, out, table, vectors, candidates, truth) as engine:
        drive(engine)
    return presented(engine.close().result, frame)


async def acluster(
    items: Any,
    judge: Judge,
    delta: float = 0.01,
    strategy: Mapping[str, Any] | str | None = None,
    independent: bool = False,
    budget: int | None = None,
    seed: int = 0,
    *,
    in_flight: int = 16,
    out: Folder = None,
    vectors: Any = None,
    candidates: Any = None,
    truth: Any = None,
) -> Result:
    """`cluster` in the caller's event loop, with many questions in flight.

    A plain function is always called from threads, so that it cannot block that loop.
    """
    function = Function.of(judge, independent, in_flight, may_block=False)
    table = {"delta": delta, "strategy": strategy, "budget": budget, "seed": seed}
    frame = frames.kept(items)
    items = items if frame is None else frame
    with _engine(items, function, out, table, vectors, candidates, truth) as engine:
        await engine.run()
        outcome = await anyio.to_thread.run_sync(engine.close)
    return presented(outcome.result, frame)


def run(config: str | os.PathLike[str] | Mapping[str, Any], *, out: Folder = None) -> Result:
    """Run a configuration, a TOML file or a mapping of the same shape, as `a3cnp run` does."""
    progress = ProgressLine()
    if isinstance(config, Mapping):
        checked = parse(config, registry=progress.registry())
    else:
        checked = load(Path(config), registry=progress.registry())
    folder = output_folder(checked, as_path(out), checked.path)
    with opened(checked, folder, Given(show=progress.step)) as engine:
        drive(engine)
    return presented(engine.close().result)


def comparing_text(config: Config, items: Items) -> Config:
    """Items that are strings are their own content, for a strategy that learns from content."""
    is_text = (
        items.vectors is None and not items.columns and all(isinstance(it, str) for it in items.ids)
    )
    if not (is_text and config.strategy.wants_candidates(len(items))):
        return config
    text = choose("similarity", "text", config.registry, "items.similarity", Path())
    return attrs.evolve(
        config, similarity=text, written={**config.written, "items": {"similarity": "text"}}
    )


def _engine(
    source: Any,
    function: Function,
    out: Folder,
    table: Mapping[str, Any],
    vectors: Any,
    candidates: Any,
    truth: Any,
) -> AbstractContextManager[Engine]:
    items, progress = as_items(source, vectors), ProgressLine()
    if frames.is_frame(source):
        function = attrs.evolve(function, rows=frames.frame_rows(source))
    strategy = table["strategy"] or {}
    if not function.independent and isinstance(strategy, Mapping):
        has_content = bool(items.columns) or vectors is not None
        strategy = {"preset": "active-learning" if has_content else "best-effort", **strategy}
    config = parse({**table, "strategy": strategy}, registry=progress.registry())
    config = attrs.evolve(comparing_text(config, items), oracle=Chosen("function", function))
    if out is not None and any(" at 0x" in name for name in items.names):
        log.warning(
            "A journal knows items by their str(), and these hold a memory address, so no other "
            "process could resume. Pass ids, or give the items a __str__."
        )
    labels = as_truth(truth, items, source)
    if others := [repr(it) for it in labels or () if it not in items.positions]:
        log.warning(
            "truth also has %s, which are not among the items. The scores count each as left "
            "alone, so take them out of it to score only these items.",
            some(others, 3),
        )
    given = Given(
        items=items,
        candidates=as_candidates(candidates, items),
        truth=labels,
        show=progress.step,
    )
    return opened(config, as_path(out), given)
