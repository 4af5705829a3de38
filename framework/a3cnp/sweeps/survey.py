"""Checks every cell before anything is run, and notes what its runs are to be held against."""

import hashlib
import json
import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from a3cnp.config.settings import Config, parse
from a3cnp.config.strategy import DEFAULT_BELIEFS
from a3cnp.discovery.registry import Registry
from a3cnp.errors import InputError, log
from a3cnp.journal.records import digest
from a3cnp.roles import Supply
from a3cnp.running.runs import prepare
from a3cnp.session.setup import Setup
from a3cnp.sweeps.grid import Cell, Grid, flattened
from a3cnp.theory import bounds


class Survey(NamedTuple):
    identity: dict[str, Any]
    """All that shapes the cell's runs, by dotted key. Files go by their content."""
    defaults: dict[str, Any]
    """What those keys are if the user does not set them."""
    lower_bound: float | None
    """The mean answers that any δ-correct strategy needs, where the paper's model holds."""


def survey(grid: Grid) -> dict[Cell, Survey]:
    registry, found = Registry(), {}
    with _each_message_once():
        for cells in grid.curves():
            configs = {}
            for cell in cells:
                with _naming(cell):
                    configs[cell] = parse(grid.table(cell), grid.path, registry)
            # The input is the same for every budget, so it is read once.
            longest = max(cells, key=lambda cell: configs[cell].budget or 0)
            with _naming(longest):
                shared = _survey(configs[longest])
            for cell, config in configs.items():
                found[cell] = shared._replace(identity=shared.identity | {"budget": config.budget})
    return {cell: found[cell] for cell in grid.cells}


@contextmanager
def _naming(cell: Cell) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not cell.values:
            raise
        raise InputError(f"{error} (In the grid's cell {cell}.)") from None


def _survey(config: Config) -> Survey:
    if config.oracle and config.oracle.trait("needs_folder"):
        raise InputError(
            f'The oracle "{config.oracle.name}" needs a folder for each run, so it cannot be '
            'swept. Run it once, and sweep over its answers.csv with the oracle "recorded".'
        )
    setup, supply = prepare(config)
    for shortfall in setup.shortfalls():
        log.warning("%s", shortfall)
    plugins = {f"strategy.{role}": chosen for role, chosen in config.strategy.chosen.items()}
    others = {"oracle": config.oracle, "items.similarity": config.similarity}
    plugins |= {key: chosen for key, chosen in others.items() if chosen}
    identity = {
        "delta": config.delta,
        "seed": config.seed,
        "budget": config.budget,
        "strategy.check_every": config.strategy.check_every,
        **{key: {"name": it.name, **attrs.asdict(it.plugin)} for key, it in plugins.items()},
        "items": attrs.asdict(config.items) | {"similarity": None},
        "items.ids": hashlib.sha256(json.dumps(setup.items.names).encode()).hexdigest(),
    }
    defaults = {key: _defaults(it.plugin) for key, it in plugins.items()}
    defaults["strategy.beliefs"]["name"] = DEFAULT_BELIEFS
    defaults["items"] = _defaults(config.items)
    return Survey(_as_stored(identity), _as_stored(defaults), _lower_bound(setup, supply))


def _defaults(options: Any) -> dict[str, Any]:
    """The options of an attrs object that have a default, each with that default."""
    found = {}
    for field in attrs.fields(type(options)):
        if attrs.has(type(value := getattr(options, field.name))):
            found[field.name] = _defaults(value)
        elif make := getattr(default := field.default, "factory", None):
            found[field.name] = make(options) if getattr(default, "takes_self", False) else make()
        elif default is not attrs.NOTHING:
            found[field.name] = default
    return found


def _as_stored(table: dict[str, Any]) -> dict[str, Any]:
    """As it will come back from the disk, so that the two can be compared."""
    return flattened(json.loads(json.dumps(table, default=_stand_in)))


def _stand_in(value: object) -> str:
    if isinstance(value, Path):
        return digest(value) if value.is_file() else value.name
    return type(value).__qualname__


def _lower_bound(setup: Setup, supply: Supply) -> float | None:
    # Candidates are knowledge from outside, with which a strategy may beat the bound.
    if supply.even_noise and supply.truth and setup.candidates is None:
        sizes = Counter(supply.truth[item] for item in setup.items.ids).values()
        with suppress(InputError):
            return bounds(sizes, *supply.even_noise, delta=setup.delta).lower_bound or None
    return None


@contextmanager
def _each_message_once() -> Iterator[None]:
    said: Counter[str] = Counter()

    def is_new(record: logging.LogRecord) -> bool:
        said[record.getMessage()] += 1
        return said[record.getMessage()] == 1

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
