"""What a journal holds besides its questions."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import attrs
import numpy as np

from a3cnp.config.strategy import Chosen
from a3cnp.discovery.options import unbuild
from a3cnp.errors import some
from a3cnp.model.items import Candidates, Items
from a3cnp.session.certificate import premises
from a3cnp.session.setup import Setup


@attrs.frozen(kw_only=True)
class Origin:
    """What is asked about, and of whom. Only what `difference` lets pass may change."""

    names: list[str]
    columns: list[str]
    rows: list[list[str]]
    images: list[str]
    """Relative to the journal's folder, so that the two can be moved together."""
    image_marks: list[str]
    truth: dict[str, str] | None
    oracle: dict[str, Any]
    seed: int
    judges: int | None
    unsure: int
    caveats: list[str]
    notes: list[str]

    @classmethod
    def of(cls, setup: Setup, oracle: Mapping[str, Any], folder: Path) -> Self:
        items = setup.items
        name = dict(zip(items.ids, items.names, strict=True))
        truth = {name.get(id, str(id)): str(label) for id, label in (setup.truth or {}).items()}
        return cls(
            names=list(items.names),
            columns=list(items.columns),
            rows=[list(row) for row in items.rows],
            images=[_relative(image, folder) for image in items.images],
            image_marks=[_mark(image) for image in items.images],
            truth=truth or None,
            oracle=dict(oracle),
            seed=setup.seed,
            judges=setup.problem.judges,
            unsure=setup.unsure,
            caveats=list(setup.caveats),
            notes=list(setup.notes),
        )

    def items(self, folder: Path) -> Items:
        rows, images = tuple(map(tuple, self.rows)), tuple(folder / it for it in self.images)
        return Items(tuple(self.names), tuple(self.columns), rows, images)

    def difference(self, other: "Origin") -> str | None:
        """What stands in the way of carrying on from this origin with `other`."""
        if self.names != other.names:
            reordered = sorted(self.names) == sorted(other.names)
            return "these items in another order" if reordered else "other items"
        if (self.columns, self.rows) != (other.columns, other.rows):
            return "other records for these items"
        marks = zip(self.names, self.image_marks, other.image_marks, strict=False)
        if replaced := [name for name, ours, theirs in marks if ours and theirs and ours != theirs]:
            return f"other images under the names {some(replaced)}"
        if self.oracle["name"] == other.oracle["name"] == "replay" and self.oracle != other.oracle:
            return "other answers"
        if self.oracle["name"] != other.oracle["name"]:
            return f'another oracle, "{self.oracle["name"]}"'
        # An option that the journal lacks was added to the oracle later, and cannot have mattered.
        changed = [key for key, value in self.oracle.items() if other.oracle.get(key) != value]
        # A function may be promised to be independent from now on, but not the other way round.
        if changed and not (changed == ["independent"] and other.oracle.get("independent")):
            return f"another oracle: {', '.join(changed)} differed"
        return f"the seed {self.seed}" if self.seed != other.seed else None


@attrs.frozen(kw_only=True)
class Stage:
    """A stretch of questions asked under one strategy and delta."""

    first: int
    counts_from: int
    """The first question since the premises last changed."""
    delta: float
    budget: int | None
    strategy: dict[str, Any]
    premises: dict[str, Any]
    pairs: dict[str, Any] | None
    """The candidates, as lists."""

    @classmethod
    def after(cls, previous: "Stage | None", asked: int, setup: Setup) -> Self:
        """The stage that `setup` begins or carries on, when `asked` questions came before."""
        found = setup.candidates
        stage = cls(
            first=asked,
            counts_from=asked,
            delta=setup.delta,
            budget=setup.budget,
            strategy=setup.strategy.table(),
            premises=premises(setup),
            pairs=None if found is None else _as_lists(found),
        )
        if previous is None or previous.premises != stage.premises:
            return stage
        same = (previous.delta, previous.strategy) == (stage.delta, stage.strategy)
        first = previous.first if same else asked
        return attrs.evolve(stage, first=first, counts_from=previous.counts_from)

    @property
    def candidates(self) -> Candidates | None:
        if self.pairs is None:
            return None
        left, right = (np.array(self.pairs[side], dtype=np.int64) for side in ("left", "right"))
        score = self.pairs["score"]
        return Candidates(left, right, None if score is None else np.array(score, dtype=float))


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # They are on two drives.
        return str(path)


def _mark(image: Path) -> str:
    """Enough to tell two pictures apart without reading all of each; empty if it is not there."""
    try:
        with image.open("rb") as file:
            return f"{image.stat().st_size}-{hashlib.sha256(file.read(2**16)).hexdigest()[:16]}"
    except OSError:
        return ""


def _as_lists(candidates: Candidates) -> dict[str, Any]:
    columns = attrs.asdict(candidates, recurse=False)
    return {name: None if column is None else column.tolist() for name, column in columns.items()}


def identity(oracle: Chosen[Any]) -> dict[str, Any]:
    """An oracle's name and the options that make it this oracle. A file goes by its content."""
    table: dict[str, Any] = {"name": oracle.name}
    for field in attrs.fields(type(oracle.plugin)):
        if field.init and not field.metadata.get("may_change"):
            value = getattr(oracle.plugin, field.name)
            is_file = isinstance(value, Path) and value.is_file()
            table[field.alias] = digest(value) if is_file else unbuild(value)
    return table


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
