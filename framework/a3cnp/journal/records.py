"""What a journal holds besides its questions, and how two runs' settings are compared.

The journal knows each row of the table by a key, which stays the same wherever the row moves.
Questions and candidates are stored by keys, and a session works on today's positions.
"""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from a3cnp.config.strategy import Chosen
from a3cnp.discovery.options import unbuild


@attrs.frozen(kw_only=True)
class Origin:
    """What never changes in a folder."""

    seed: int
    unsure: int = 0
    caveats: list[str] = attrs.Factory(list)
    """Why the answers that a replay copied here can carry no certificate."""
    notes: list[str] = attrs.Factory(list)
    clustering: list[int] | None = None
    """The labels of the clustering under audit, by key."""
    cells_as_stored: bool = False
    """Whether it was begun by a version that read no merges or number formats in a workbook."""


@attrs.frozen(kw_only=True)
class Stage:
    """The settings in force for a stretch of questions. A change of any starts a new stage."""

    opened_at: int
    """How many questions came before it."""
    first: int
    """The first question since the strategy, delta, the table or the pins last changed."""
    counts_from: int
    """The first question since the premises of a guarantee last changed."""
    delta: float
    budget: int | None
    strategy: dict[str, Any]
    proven: bool
    premises: dict[str, Any]
    oracle: dict[str, Any]
    simulated: bool
    judges: int | None
    caveat: str | None = None
    """The oracle's reason why its answers can carry no certificate."""
    inputs: list[int] = attrs.Factory(list)
    """The table's version and the count of changes to the pins. A change resets `first`."""
    settings: dict[str, Any] = attrs.Factory(dict)
    """The settings in force, and which of them were defaults."""

    @property
    def rule(self) -> tuple[Any, ...]:
        """Stages with one rule, whatever their deltas, make one try at a certificate."""
        names = (self.strategy.get(role, {}).get("name") for role in ("stopping", "threshold"))
        return (*names, repr(sorted(self.premises.items())))


@attrs.frozen(kw_only=True)
class Published:
    """The latest run's outcome, for numbering the next one's clusters and for a review."""

    state: list[int]
    """`Journal.state` at the time."""
    entities: list[int]
    """The entity of each row, in the order of the next three lists."""
    numbers: list[int]
    confidence: list[float]
    reviewed: list[int] | None = None
    """The numbers after a review's corrections."""
    absent: list[list[int]] = attrs.Factory(list)
    """The entity and the last number of each row that has left the table, should it come back."""
    first_unused: int
    provisional: bool
    """Whether the first run has not come to its end yet, so that nobody relies on its numbers."""
    result: dict[str, Any]
    """The `Result`, without its clusters and its audit."""
    by_model: bool
    trace: list[Any]
    moves: list[Any]
    importance: dict[str, float]
    caveats: list[str]
    """For answers.csv."""
    risk: float | None = None
    """The chance of a wrong clustering, if a certificate says that every item is right."""


def identity(plugin: Chosen[Any]) -> dict[str, Any]:
    """A plugin's name and the options that make it this plugin. A file goes by its content."""
    table: dict[str, Any] = {"name": plugin.name}
    for field in attrs.fields(type(plugin.plugin)):
        if field.init and not field.metadata.get("may_change"):
            value = getattr(plugin.plugin, field.name)
            is_file = isinstance(value, Path) and value.is_file()
            table[field.alias] = digest(value) if is_file else unbuild(value)
    return table


def differences(then: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    """The keys whose values have changed. One that was added since cannot have mattered then."""

    def differs(old: Any, new: Any) -> bool:
        both_tables = isinstance(old, Mapping) and isinstance(new, Mapping)
        return bool(differences(old, new) if both_tables else old != new)

    return [key for key, value in then.items() if differs(value, now.get(key))]


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_digest(value: object) -> bool:
    return isinstance(value, str) and re.fullmatch("[0-9a-f]{64}", value) is not None
