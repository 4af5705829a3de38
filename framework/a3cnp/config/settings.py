"""A whole configuration, checked."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from a3cnp import tables
from a3cnp.config import source
from a3cnp.config.strategy import Chosen, Strategy, choose, resolve
from a3cnp.discovery.options import build, fields
from a3cnp.discovery.registry import Registry
from a3cnp.errors import InputError
from a3cnp.limits import MAX_ANSWERS
from a3cnp.model.items import Candidates, Items
from a3cnp.roles import between
from a3cnp.tables.candidates import read_candidates


@attrs.frozen(kw_only=True)
class CandidatesTable:
    nearest: int | None = attrs.field(default=None, validator=between(1, 1000))
    file: Path | None = None

    def __attrs_post_init__(self) -> None:
        if (self.nearest is None) == (self.file is None):
            raise ValueError("give either nearest or file.")


@attrs.frozen(kw_only=True)
class ItemsTable:
    file: Path | None = None
    folder: Path | None = None
    id: str | None = None
    candidates: Path | CandidatesTable | None = None

    def __attrs_post_init__(self) -> None:
        if self.file and self.folder:
            raise ValueError("give either file or folder, not both.")

    def read(self) -> Items | None:
        path = self.file or self.folder
        return tables.read_items(path, self.id) if path else None

    def find_candidates(self, items: Items) -> Candidates | None:
        wanted = self.candidates
        if isinstance(wanted, CandidatesTable) and wanted.nearest:
            from a3cnp.config.nearest import nearest

            return nearest(items, wanted.nearest)
        path = wanted.file if isinstance(wanted, CandidatesTable) else wanted
        return read_candidates(path, items) if path else None


@attrs.frozen(kw_only=True)
class _Written:
    """The top level as written."""

    delta: float = attrs.field(default=0.01, validator=[between(0, 1, "()"), between(1e-300, 1)])
    seed: int = attrs.field(default=0, validator=between(0, float("inf")))
    budget: int | None = attrs.field(default=None, validator=between(0, MAX_ANSWERS))
    items: ItemsTable = ItemsTable()
    strategy: str | dict[str, Any] = attrs.Factory(dict)
    oracle: Any = None
    log: tables.LogForm = attrs.Factory(tables.LogForm)
    sweep: dict[str, Any] = attrs.Factory(dict)


@attrs.frozen(kw_only=True)
class Config:
    delta: float
    seed: int
    budget: int | None
    items: ItemsTable
    strategy: Strategy
    oracle: Chosen[Any] | None
    log: tables.LogForm
    registry: Registry


def parse(
    table: Mapping[str, Any],
    path: Path | None = None,
    registry: Registry | None = None,
    *,
    asks: bool = True,
    strategy: Mapping[str, Any] | None = None,
) -> Config:
    """Check `table`, which was read from `path` if there is one.

    A replay never `asks`, and has the session's own `strategy` in place of the default preset.
    """
    registry = registry or Registry()
    base = (path.parent if path else Path()).absolute()
    try:
        written = build(_Written, table, "", base)
        return Config(
            delta=written.delta,
            seed=written.seed,
            budget=written.budget,
            items=written.items,
            strategy=resolve(written.strategy, registry, base, asks=asks, default=strategy),
            oracle=_oracle(written, registry, base) if asks else None,
            log=written.log,
            registry=registry,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}" if path else str(error)) from None


def load(path: Path, settings: Iterable[str] = (), registry: Registry | None = None) -> Config:
    """The configuration in a file, changed by `KEY=VALUE` settings."""
    table = source.assigned(source.read(path), map(source.parse_setting, settings))
    return parse(table, path, registry)


def _oracle(written: _Written, registry: Registry, base: Path) -> Chosen[Any] | None:
    if written.oracle is None:
        return None
    oracle = choose("oracle", written.oracle, registry, "oracle", base)
    # An oracle that reads a log does so in the way that the [log] table describes.
    for name, (_, kind) in fields(type(oracle.plugin)).items():
        if kind is tables.LogForm and written.log != tables.LogForm():
            oracle = Chosen(oracle.name, attrs.evolve(oracle.plugin, **{name: written.log}))
    return oracle
