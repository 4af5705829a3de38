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
    lower_bound: float | None
    """The mean answers that any δ-correct strategy needs, where the paper's model holds."""


def survey(grid: Grid) -> dict[Cell, Survey]:
    registry, found = Registry(), {}
    with _each_warning_once():
        for cell in grid.cells:
            try:
                found[cell] = _survey(parse(grid.table(cell), grid.path, registry))
            except InputError as error:
                if not grid.keys:
                    raise
                raise InputError(f"{error} (In the grid's cell {cell}.)") from None
    return found


def _survey(config: Config) -> Survey:
    if config.oracle and config.oracle.trait("needs_folder"):
        raise InputError(
            f'The oracle "{config.oracle.name}" needs a folder for each run, so it cannot be '
            'swept. Run it once, and sweep over its answers.csv with the oracle "recorded".'
        )
    setup, supply = prepare(config)
    for shortfall in setup.shortfalls():
        log.warning("%s", shortfall)
    return Survey(_identity(config, setup), _lower_bound(setup, supply))


def _identity(config: Config, setup: Setup) -> dict[str, Any]:
    plugins = {f"strategy.{role}": chosen for role, chosen in config.strategy.chosen.items()}
    table = {
        "delta": config.delta,
        "seed": config.seed,
        "budget": config.budget,
        "strategy.check_every": config.strategy.check_every,
        **{
            key: {"name": chosen.name, **attrs.asdict(chosen.plugin)}
            for key, chosen in {**plugins, "oracle": config.oracle}.items()
            if chosen
        },
        "items": attrs.asdict(config.items),
        "items.ids": hashlib.sha256(json.dumps(setup.items.names).encode()).hexdigest(),
    }
    # As it will come back from the disk, so that the two can be compared.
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
def _each_warning_once() -> Iterator[None]:
    said: Counter[str] = Counter()

    def is_new(record: logging.LogRecord) -> bool:
        said[record.getMessage()] += 1
        return said[record.getMessage()] == 1

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
