"""Feeds a table of answers, or an earlier session, to a projection and a stopping rule."""

import hashlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from a3cnp import tables
from a3cnp.config import source
from a3cnp.config.settings import Config, parse
from a3cnp.discovery.registry import Registry
from a3cnp.errors import InputError, log, some, suggest
from a3cnp.journal import store
from a3cnp.journal.records import Origin, Stage
from a3cnp.model.items import Items
from a3cnp.model.outcome import Outcome
from a3cnp.model.questions import UNNAMED
from a3cnp.model.transcript import Row
from a3cnp.running.folder import claim, write_files
from a3cnp.running.inputs import Given, named_candidates, similarity
from a3cnp.session.certificate import LATE_PREMISES, TABLE_ORDER, premises
from a3cnp.session.setup import Setup
from a3cnp.session.state import State


class _Source(NamedTuple):
    setup: Setup
    rows: Sequence[Row]
    as_it_ran: bool = False
    """Whether this is an earlier session under its own settings, which must end as it did."""


def replay(
    path: Path,
    config: Path | None = None,
    settings: Sequence[str] = (),
    truth: Path | None = None,
    excluded: Collection[str] = (),
    out: Path | None = None,
) -> Outcome:
    registry = Registry()
    written = source.read(config) if config else {}
    table = source.assigned(written, map(source.parse_setting, settings))
    path = path / store.FILE if path.is_dir() else path
    if _is_journal(path):
        found = _from_journal(path, table, config, registry)
    else:
        found = _from_table(path, parse(table, config, registry, asks=False))
    setup = _without(found.setup, excluded, found.rows, path)
    if truth:
        setup = attrs.evolve(setup, truth=_read_truth(truth, setup.items))

    with ExitStack() as stack:
        if out is not None:
            if path.resolve().parent == out.resolve() and _is_journal(path):
                raise InputError(f"A replay leaves {out} untouched. Give --out another folder.")
            about = {"name": "replay", "log": _digest(found.rows), "excluded": sorted(excluded)}
            origin = Origin.of(setup, about, out)
            journal = stack.enter_context(claim(out, origin))
            stage = attrs.evolve(Stage.after(None, 0, setup), counts_from=setup.counts_from)
            journal.begin(origin, stage, found.rows)
            journal.write([], {}, sorted(setup.dropped_judges))
        state = State(setup)
        state.restore(found.rows)
        snapshot = state.snapshot("The log ended before the stopping rule was satisfied.")
        as_it_ran = found.as_it_ran and not excluded
        outcome = snapshot.outcome(None if as_it_ran else snapshot.estimate())
        if out is not None:
            write_files(out, outcome, state.transcript.rows())
    for observe in registry.observers("a3cnp_on_result"):
        observe(result=outcome.result)
    return outcome


def _is_journal(path: Path) -> bool:
    if path.suffix == ".sqlite" or not path.is_file():
        return path.suffix == ".sqlite"
    try:
        with path.open("rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError:
        return False


def _from_table(path: Path, config: Config) -> _Source:
    table = tables.read_answers(path, config.log)
    items = config.items.read() or table.items
    unknown = [name for name in table.items.names if name not in items.positions]
    if unknown:
        raise InputError(f"{path} mentions items that [items] lacks: {some(unknown)}.")
    index = similarity(config, items, Given(), None)
    position = [items.positions[name] for name in table.items.names]

    def rows() -> Iterator[Row]:
        columns = zip(*(column.tolist() for column in table.log), strict=True)
        for number, (left, right, same, judge) in enumerate(columns):
            left, right = sorted((position[left], position[right]))
            yield Row(number, left, right, same, None if judge == UNNAMED else table.judges[judge])

    setup = Setup(
        items=items,
        strategy=config.strategy,
        delta=config.delta,
        seed=config.seed,
        candidates=named_candidates(config, items, index),
        similarity=index,
        unsure=table.unsure,
        caveats=() if config.log.in_ask_order else (TABLE_ORDER,),
        notes=table.notes,
    )
    return _Source(setup, list(rows()))


def _from_journal(
    path: Path, table: Mapping[str, Any], config_path: Path | None, registry: Registry
) -> _Source:
    with store.reading(path) as journal:
        origin, dropped = journal.origin, journal.dropped_judges
        if origin is None:
            raise InputError(f"{path} holds no session. Was {path.name}-wal left behind?")
        stage, rows = journal.stages[-1], list(journal.rows())
    table = {"delta": stage.delta, "seed": origin.seed, **table}
    config = parse(table, config_path, registry, asks=False, strategy=stage.strategy)
    items = config.items.read() or origin.items(path.parent)
    if list(items.names) != origin.names:
        raise InputError(f"[items] must be the items of {path}, in the same order.")
    if items.images and not items.images[0].exists():
        log.warning("The images have moved, so no report can show them. Set items.folder.")
    setup = Setup(
        items=items,
        strategy=config.strategy,
        delta=config.delta,
        seed=config.seed,
        candidates=named_candidates(config, items, None) or stage.candidates,
        stock=origin.judges,
        truth=origin.truth,
        unsure=origin.unsure,
        dropped_judges=dropped,
        caveats=tuple(origin.caveats),
        notes=tuple(origin.notes),
    )
    now = premises(setup)
    if now == stage.premises:
        setup = attrs.evolve(setup, counts_from=stage.counts_from)
    elif now:
        setup = attrs.evolve(setup, caveats=(*setup.caveats, LATE_PREMISES))
    unchanged = config.delta == stage.delta and now == stage.premises
    unchanged &= config.strategy.table().items() <= stage.strategy.items()
    if unchanged and origin.oracle["name"] != "replay":
        return _Source(attrs.evolve(setup, budget=stage.budget), rows, as_it_ran=True)
    return _Source(setup, rows)


def _digest(rows: Sequence[Row]) -> str:
    """Of the answers as they were read, since one file can be read in several ways."""
    digest = hashlib.sha256()
    for row in rows:
        digest.update(ascii(tuple(row)).encode())
    return digest.hexdigest()


def _without(setup: Setup, excluded: Collection[str], rows: Sequence[Row], path: Path) -> Setup:
    judges = {row.judge for row in rows if row.judge is not None} if excluded else set()
    for name in excluded:
        if name not in judges:
            hint = suggest(name, judges) if judges else "It names no judges."
            raise InputError(f'--exclude-judge: {path} has no judge "{name}". {hint}')
    return attrs.evolve(setup, dropped_judges=setup.dropped_judges | set(excluded))


def _read_truth(path: Path, items: Items) -> dict[str, str]:
    truth = tables.read_truth(path)
    if len(items) and not any(name in truth for name in items.names):
        raise InputError(f"{path} has none of the log's items, such as {some(items.names, 3)}.")
    return truth
