"""Reading and writing an open journal. A write is on the disk when it returns.

Callers speak of items by their positions in the latest version of the table, and the journal
translates to the keys that it stores.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from a3cnp.errors import InputError
from a3cnp.journal import schema
from a3cnp.journal.records import Origin, Stage
from a3cnp.journal.versions import Version, key_count, positions
from a3cnp.model.items import Candidates
from a3cnp.model.pins import Pin, pin
from a3cnp.model.transcript import Fate, Row

CUT_OFF, TAUGHT = "cut off", "taught"
"""The marks that a question may have: its first reply was lost, or it came from another folder."""


class Change(NamedTuple):
    """What one transaction adds."""

    rows: Sequence[Row] = ()
    saves: Sequence[tuple[str, Any]] = ()
    """The oracle's state, as keys and JSON values."""
    drops: Sequence[str] = ()
    """Judges whose answers are left out from now on."""
    costs: Sequence[tuple[int | None, float]] = ()
    """Amounts paid, each with its question's number if it brought an answer."""
    marks: Sequence[tuple[int, str]] = ()
    corrections: Sequence[tuple[Row, bool]] = ()
    """Each corrected row as it was before, and whether a proof had used it."""
    pins: Sequence[tuple[Pin, bool, bool]] = ()
    """Each pin, whether it is from `items.pins`, and whether it holds from now on."""
    facts: Sequence[tuple[str, Any]] = ()


class Journal:
    """An open journal. `origin` is None until a new one has begun.

    All that is written between opening and the first `write` is one transaction with it, the
    migration from an earlier format included. So a run that is refused changes nothing.
    """

    def __init__(self, connection: sqlite3.Connection, path: Path, mode: str = "DELETE") -> None:
        self._db = connection
        self.path = path
        self.origin: Origin | None = None
        self.versions: list[Version] = []
        self.stages: list[Stage] = []
        self.asked = 0
        """How many questions it held when it was opened, with any that were learned from since."""
        try:
            self._load(mode)
        except (sqlite3.DatabaseError, ValueError, TypeError, LookupError) as error:
            if isinstance(error, InputError):
                raise
            if getattr(error, "sqlite_errorname", "").startswith(_CANNOT_WRITE):
                raise OSError(f"{path} cannot be written: {error}.") from None
            raise InputError(
                f"{path} is damaged ({error}), and has been left as it is. Restore it from a "
                "copy, or replay the answers.csv beside it."
            ) from None

    def rows(self) -> Iterator[Row]:
        """Every question. Those on a row that is gone, or has been edited, are void."""
        place = positions(self.versions[-1].keys, key_count(self.versions)).tolist()
        for number, left, right, fate, judge in self._all(
            "SELECT * FROM questions ORDER BY number"
        ):
            left, right = sorted((place[left], place[right]))
            if left < 0 or fate == Fate.VOID:
                yield Row(number, 0, 0, Fate.VOID, None)
            else:
                yield Row(number, left, right, fate, judge)

    def candidates(self, number: int) -> tuple[dict[str, Any], Candidates | None]:
        """The setting that gave some candidates, and those unless one of their rows is gone."""
        [(setting, *sides, scores)] = self._all(
            "SELECT setting, left_items, right_items, scores FROM candidates WHERE number = ?",
            number,
        )
        place = positions(self.versions[-1].keys, key_count(self.versions))
        one, other = (place[np.frombuffer(side, "<i4")] for side in sides)
        left, right = np.minimum(one, other), np.maximum(one, other)
        score = None if scores is None else np.frombuffer(scores, "<f8").copy()
        return json.loads(setting), None if (left < 0).any() else Candidates(left, right, score)

    def pins(self, *, from_file: bool, version: Version | None = None) -> list[Pin]:
        """The pins that hold between today's rows: those of `items.pins`, or else the others."""
        query = (
            "SELECT left_entity, right_entity, same, holds FROM pins "
            "WHERE from_file = ? ORDER BY rowid"
        )
        holds = {pin(*pair): held for *pair, held in self._all(query, from_file)}
        place = positions(
            (version or self.versions[-1]).entities, key_count(self.versions)
        ).tolist()
        found = (
            pin(place[left], place[right], same) for (left, right, same), it in holds.items() if it
        )
        return [each for each in found if each[0] >= 0]

    def marked(self, mark: str) -> frozenset[int]:
        return frozenset(
            it for [it] in self._all("SELECT question FROM marks WHERE mark = ?", mark)
        )

    def fact(self, key: str, default: Any = None) -> Any:
        found = self._all("SELECT json FROM facts WHERE key = ?", key).fetchone()
        return json.loads(found[0]) if found else default

    @property
    def dropped_judges(self) -> frozenset[str]:
        return frozenset(judge for [judge] in self._all("SELECT judge FROM dropped_judges"))

    @property
    def oracle_state(self) -> dict[str, Any]:
        return {
            key: json.loads(text) for key, text in self._all("SELECT key, json FROM oracle_state")
        }

    @property
    def cost(self) -> float | None:
        """The total paid; None if nothing ever had a price."""
        total: float | None = self._one("SELECT sum(amount) FROM costs")
        return total

    @property
    def pin_changes(self) -> int:
        return int(self._one("SELECT count(*) FROM pins"))

    @property
    def state(self) -> list[int]:
        """Counts that tell whether a published outcome is out of date. Pins are left out."""
        closed = self._one("SELECT count(*) FROM questions WHERE fate != ?", int(Fate.OPEN))
        others = (
            self._one(f"SELECT count(*) FROM {it}") for it in ("corrections", "dropped_judges")
        )
        return [len(self.versions), len(self.stages), closed, *others]

    def corrected_from(self, number: int) -> bool:
        """Whether an answer from this question on was changed after a proof had used it."""
        query = "SELECT count(*) FROM corrections WHERE relied_on AND question >= ?"
        return bool(self._one(query, number))

    def begin(self, origin: Origin) -> None:
        with self._writing():
            schema.create(self._db)
        self.enqueue(Change(facts=[("origin", origin)]))
        self.origin = origin

    def add_version(self, version: Version) -> None:
        """A version that differs only in where it was read from takes the last one's place."""
        last = self.versions[-1] if self.versions else None
        if last and last.has_content_of(version):
            self.versions.pop()
            if attrs.evolve(version, rows=last.rows) == last:
                self.versions.append(last)
                return
        self._put("versions", [(len(self.versions), _json(version))])
        self.versions.append(version)

    def add_stage(self, stage: Stage) -> None:
        last = self.stages[-1] if self.stages else None
        if last is None or attrs.evolve(stage, opened_at=last.opened_at) != last:
            self._put("stages", [(len(self.stages), _json(stage))])
            self.stages.append(stage)

    def add_candidates(
        self, setting: Mapping[str, Any], pairs: Candidates, number: int | None
    ) -> int:
        """Store new candidates or, with their `number`, a new setting for old ones."""
        if number is None:
            number = int(self._one("SELECT count(*) FROM candidates"))
            keys = np.array(self.versions[-1].keys, dtype="<i4")
            scores = None if pairs.score is None else pairs.score.astype("<f8").tobytes()
            sides = keys[pairs.left].tobytes(), keys[pairs.right].tobytes()
            self._put("candidates", [(number, _json(setting), *sides, scores)])
        else:
            with self._writing():
                query = "UPDATE candidates SET setting = ?1 WHERE number = ?2 AND setting != ?1"
                self._db.execute(query, [_json(setting), number])
        return number

    def enqueue(self, change: Change) -> None:
        """Add a change to the transaction that the next `write` ends."""
        last = self.versions[-1] if self.versions else None
        keys, entities = (last.keys, last.entities) if last else ([], [])
        self._put("questions", [_keyed(row, keys) for row in change.rows])
        self._put("oracle_state", [(key, json.dumps(value)) for key, value in change.saves])
        self._put("dropped_judges", list(zip(change.drops)))
        self._put("costs", change.costs)
        self._put("marks", change.marks)
        self._put(
            "corrections", [(old.number, old.fate, old.judge, it) for old, it in change.corrections]
        )
        self._put(
            "pins",
            [
                (entities[one], entities[other], same, *rest)
                for (one, other, same), *rest in change.pins
            ],
        )
        self._put("facts", [(key, _json(value)) for key, value in change.facts])

    def write(self, *changes: Change) -> None:
        """Put changes on the disk: all or, with an OSError, none."""
        with self._writing():
            for change in changes:
                self.enqueue(change)
            self._db.commit()

    def _put(self, table: str, rows: Sequence[Sequence[Any]]) -> None:
        if rows:
            with self._writing():
                places = ", ".join("?" * len(rows[0]))
                self._db.executemany(f"REPLACE INTO {table} VALUES ({places})", rows)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            if not self._db.in_transaction:
                self._db.execute("BEGIN IMMEDIATE")
            yield
        except BaseException as error:
            self._db.rollback()
            if isinstance(error, sqlite3.OperationalError):
                raise OSError(f"{self.path} cannot be written: {error}.") from None
            raise

    def _all(self, query: str, *parameters: object) -> sqlite3.Cursor:
        return self._db.execute(query, parameters)

    def _one(self, query: str, *parameters: object) -> Any:
        return self._all(query, *parameters).fetchone()[0]

    def _load(self, mode: str) -> None:
        version = self._one("PRAGMA user_version")
        is_new = not version and not self._one("SELECT count(*) FROM sqlite_master")
        if not is_new:
            self._check_file(version)
        # On macOS only fullfsync makes the drive empty its own cache. Elsewhere it does nothing.
        for pragma in ("synchronous = FULL", "fullfsync = ON", f"journal_mode = {mode}"):
            self._db.execute(f"PRAGMA {pragma}")
        if is_new:
            return
        if version < schema.VERSION:
            self._db.execute("BEGIN IMMEDIATE")
            schema.migrate(self._db)
        self.origin = Origin(**self.fact("origin"))
        self.versions = [Version(**it) for it in self._records("versions")]
        self.stages = [Stage(**it) for it in self._records("stages")]
        self.asked = self._one("SELECT count(*) FROM questions")
        # Numbers run from 0 without a gap, fates are known ones, and both items have a key.
        sound = self._one(
            """SELECT count(*) FROM questions WHERE number BETWEEN 0 AND ? AND fate BETWEEN 0 AND ?2
            AND left_item >= 0 AND (left_item < right_item OR fate = ?2) AND right_item < ?""",
            self.asked - 1,
            int(Fate.VOID),
            key_count(self.versions),
        )
        if sound < self.asked or not self.versions or self.stages[-1].opened_at > self.asked:
            raise ValueError("some questions are missing or make no sense")

    def _records(self, table: str) -> Iterable[dict[str, Any]]:
        return [
            json.loads(text) for [text] in self._all(f"SELECT json FROM {table} ORDER BY number")
        ]

    def _check_file(self, version: int) -> None:
        if self._one("PRAGMA application_id") != schema.APPLICATION_ID or version < 1:
            raise InputError(f"{self.path} is a database, but not a journal of a3cnp.")
        if version > schema.VERSION:
            raise InputError(
                f"{self.path} is from a newer version of a3cnp (journal format {version}; this "
                f"one reads up to {schema.VERSION}). Upgrade a3cnp to open it."
            )
        if (problem := self._one("PRAGMA quick_check(1)")) != "ok":
            raise ValueError(" ".join(problem.split()))


_CANNOT_WRITE = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_READONLY", "SQLITE_BUSY", "SQLITE_CANTOPEN")
"""Errors that speak of the disk, and not of what the journal holds."""


def _keyed(row: Row, keys: Sequence[int]) -> tuple[int, int, int, int, str | None]:
    one, other = keys[row.left], keys[row.right]
    return row.number, min(one, other), max(one, other), int(row.fate), row.judge


def _json(value: Any) -> str:
    return json.dumps(attrs.asdict(value, recurse=False) if attrs.has(type(value)) else value)
