"""A whole configuration, checked."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from a3cnp import tables
from a3cnp.config import source
from a3cnp.config.strategy import Chosen, Strategy, choose, fit_for, resolve
from a3cnp.discovery.options import build, fields
from a3cnp.discovery.registry import Registry
from a3cnp.errors import InputError
from a3cnp.limits import MAX_ANSWERS
from a3cnp.model.items import Items
from a3cnp.roles import Similarity, between
from a3cnp.tables.forms import ItemsForm
from a3cnp.tables.items import read_tables


@attrs.frozen(kw_only=True)
class CandidatesTable:
    nearest: int | None = attrs.field(default=None, validator=between(1, 1000))
    file: Path | None = None

    def __attrs_post_init__(self) -> None:
        if (self.nearest is None) == (self.file is None):
            raise ValueError("give either nearest or file.")


@attrs.frozen(kw_only=True)
class ItemsTable(ItemsForm):
    file: Path | tuple[Path, ...] | None = None
    folder: Path | None = None
    candidates: Path | CandidatesTable | None = None
    similarity: Any = None
    duplicates_within: bool = True
    truth: Path | None = None
    pins: Path | None = None

    def __attrs_post_init__(self) -> None:
        if self.file and self.folder:
            raise ValueError("give either file or folder, not both.")

    def read(self) -> Items | None:
        return read_tables(self.paths, self) if self.paths or self.file == () else None

    @property
    def paths(self) -> list[Path]:
        named = self.file or self.folder or ()
        return [named] if isinstance(named, Path) else list(named)

    @property
    def nearest(self) -> int | None:
        return self.candidates.nearest if isinstance(self.candidates, CandidatesTable) else None

    @property
    def candidates_file(self) -> Path | None:
        wanted = self.candidates
        return wanted.file if isinstance(wanted, CandidatesTable) else wanted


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
    similarity: Chosen[Similarity] | None
    """None leaves the choice to the kind of the items."""
    written: Mapping[str, Any]
    """The table that all this was made from, which tells the user's choices from defaults."""
    path: Path | None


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
            similarity=_similarity(written, registry, base),
            written=table,
            path=path,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}" if path else str(error)) from None


def load(path: Path, settings: Iterable[str] = (), registry: Registry | None = None) -> Config:
    """The configuration in a file, changed by `KEY=VALUE` settings."""
    table = source.assigned(source.read(path), map(source.parse_setting, settings))
    return parse(table, path, registry)


def _similarity(written: _Written, registry: Registry, base: Path) -> Chosen[Any] | None:
    if not (spec := written.items.similarity):
        return None
    where = "items.similarity"
    return fit_for("similarity", choose("similarity", spec, registry, where, base), where)


def _oracle(written: _Written, registry: Registry, base: Path) -> Chosen[Any] | None:
    if written.oracle is None:
        return None
    oracle = fit_for("oracle", choose("oracle", written.oracle, registry, "oracle", base), "oracle")
    options, inherited = fields(type(oracle.plugin)), dict[str, Any]()
    if oracle.trait("wants_truth") and written.items.truth:
        inherited["truth"] = written.items.truth
    # An oracle reads its truth as [items] says, and a log as [log] says.
    reads_truth = {"truth", "encoding"} <= options.keys()
    if reads_truth and written.items.encoding and oracle.plugin.encoding is None:
        inherited["encoding"] = written.items.encoding
    for name, (_, kind) in options.items():
        if kind is tables.LogForm and written.log != tables.LogForm():
            inherited[name] = written.log
    return Chosen(oracle.name, attrs.evolve(oracle.plugin, **inherited)) if inherited else oracle
