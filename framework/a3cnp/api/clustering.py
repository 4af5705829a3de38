"""Clustering with a function as the judge, and running a configuration."""

import os
from collections.abc import Hashable, Iterable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeAlias

import anyio.to_thread
import attrs

from a3cnp.api.function import Function, Judge
from a3cnp.config.settings import load, parse
from a3cnp.config.strategy import Chosen
from a3cnp.errors import log
from a3cnp.model.items import Items
from a3cnp.model.result import Result
from a3cnp.running.engine import Engine
from a3cnp.running.inputs import Given
from a3cnp.running.runs import drive, opened, output_folder

Folder: TypeAlias = str | os.PathLike[str] | None


def cluster(
    items: Iterable[Hashable],
    judge: Judge,
    delta: float = 0.01,
    strategy: Mapping[str, Any] | str | None = None,
    independent: bool = False,
    budget: int | None = None,
    seed: int = 0,
    *,
    in_flight: int = 1,
    out: Folder = None,
) -> Result:
    """Group `items` by calling `judge(left, right)`, which returns true, false or None (unsure).

    The judge, plain or async, is asked each pair at most once, under `best-effort` by default.
    `independent=True` promises that every call is a fresh opinion, and makes `certified` the
    default. With `in_flight` above 1, a plain function is called from that many threads. With
    `out`, every answer is journalled in that folder, and the same call again resumes.
    """
    function = Function(judge, independent, in_flight, may_block=True)
    table = {"delta": delta, "strategy": strategy, "budget": budget, "seed": seed}
    with _engine(items, function, out, table) as engine:
        drive(engine)
    return engine.close().result


async def acluster(
    items: Iterable[Hashable],
    judge: Judge,
    delta: float = 0.01,
    strategy: Mapping[str, Any] | str | None = None,
    independent: bool = False,
    budget: int | None = None,
    seed: int = 0,
    *,
    in_flight: int = 16,
    out: Folder = None,
) -> Result:
    """`cluster` in the caller's event loop, with many questions in flight.

    A plain function is always called from threads, so that it cannot block that loop.
    """
    function = Function(judge, independent, in_flight, may_block=False)
    table = {"delta": delta, "strategy": strategy, "budget": budget, "seed": seed}
    with _engine(items, function, out, table) as engine:
        await engine.run()
        outcome = await anyio.to_thread.run_sync(engine.close)
    return outcome.result


def run(config: str | os.PathLike[str] | Mapping[str, Any], *, out: Folder = None) -> Result:
    """Run a configuration, a TOML file or a mapping of the same shape, as `a3cnp run` does."""
    if isinstance(config, Mapping):
        path, checked = None, parse(config)
    else:
        path = Path(config)
        checked = load(path)
    with opened(checked, output_folder(checked, _path(out), path)) as engine:
        drive(engine)
    return engine.close().result


def _engine(
    items: Iterable[Hashable], function: Function, out: Folder, table: Mapping[str, Any]
) -> AbstractContextManager[Engine]:
    strategy = table["strategy"] or {}
    if not function.independent and isinstance(strategy, Mapping):
        strategy = {"preset": "best-effort", **strategy}
    config = parse({**table, "strategy": strategy})
    config = attrs.evolve(config, oracle=Chosen("function", function))
    listed = Items(tuple(items))
    if out is not None and any(" at 0x" in name for name in listed.names):
        log.warning(
            "A journal knows items by their str(), and these hold a memory address, so no other "
            "process could resume. Pass ids, or give the items a __str__."
        )
    return opened(config, _path(out), Given(items=listed))


def _path(out: Folder) -> Path | None:
    return None if out is None else Path(out)
