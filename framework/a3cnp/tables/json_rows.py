"""JSON and JSON Lines as a table: an object is a row, and `meta.left` is a nested key.

A list, or a run of objects, is read an entry at a time. A file that is one object may hold its
table in several ways. A first pass therefore notes only the outline of each member, and the
outline says where the rows are, so that they too can be streamed.
"""

import math
import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TextIO, TypeAlias

import attrs

from a3cnp.errors import InputError, suggest
from a3cnp.limits import MAX_ITEMS
from a3cnp.tables.cells import CELL_TOO_LONG, MAX_CELL, as_text, flatten, listed, quoted
from a3cnp.tables.json_text import JsonText
from a3cnp.tables.sheet import Reading, Record, Row, Sheet, is_empty

_Entries: TypeAlias = Callable[[], Iterable[Any]]
"""Starts a pass over a table's entries."""

_MAX_KEYS = 16_384  # As many columns as a spreadsheet has.
_TOO_MANY_KEYS = (
    f"there are more than {_MAX_KEYS:,} different keys. Give a list of objects, one for each row"
)
_HELD_IN_MEMORY = 1 << 16  # Characters: small files never touch the disk.
_OBJECT, _LIST = "start_map", "start_array"


@attrs.define
class _Member:
    """The outline of one value in a file's only object."""

    kind: str
    size: int = 0
    only_objects: bool = True
    numbered: bool = True
    """Whether all its keys are numbers."""

    @property
    def is_table(self) -> bool:
        return self.kind == _LIST and self.size > 0 and self.only_objects


def json_sheets(reading: Reading, text: TextIO) -> list[Sheet]:
    source, place = JsonText(reading.path, text), str(reading.path)
    if source.is_list:
        return [_sheet(reading, place, source.entries)]
    outline = _outline(reading, source)
    tables = _tables(reading, source, outline) if outline else None
    if outline and tables is None:
        record = dict(source.members())
        return [_sheet(reading, place, lambda: [record])]
    if tables is None:
        return [_sheet(reading, place, source.entries, lambda: source.line)]
    return [
        _sheet(reading, f"{place}, list {quoted(name)}" if len(tables) > 1 else place, entries)
        for name, entries in tables.items()
    ]


def _sheet(
    reading: Reading, place: str, entries: _Entries, line: Callable[[], int] | None = None
) -> Sheet:
    unit, expand = "line" if line else "entry", reading.wanted.expand

    def refuse(number: int, problem: str) -> InputError:
        return InputError(f"{place}, {unit} {number:,}: {problem}.")

    def cells(number: int, values: Iterable[Any]) -> list[str]:
        texts = [value if type(value) is str else as_text(value) for value in values]
        if len("".join(texts)) > MAX_CELL and max(map(len, texts)) > MAX_CELL:
            raise refuse(number, CELL_TOO_LONG)
        return texts

    def lists() -> Iterator[Row]:
        for at, entry in enumerate(entries(), start=1):
            number = line() if line else at
            if not is_empty(row := cells(number, entry if isinstance(entry, list) else [entry])):
                yield number, row

    names: Record = {}

    def objects() -> Iterator[Row]:
        for at, entry in enumerate(entries(), start=1):
            number = line() if line else at
            if isinstance(entry, list):
                raise refuse(number, "a list among objects. Use one kind")
            whole = entry if isinstance(entry, dict) else {"item": entry}
            for record in map(flatten, expand(whole) if expand else [whole]):
                names.update(record)
                if len(names) > _MAX_KEYS:
                    raise refuse(number, _TOO_MANY_KEYS)
                if not is_empty(row := cells(number, map(record.get, names))):
                    yield number, row

    if any(isinstance(first, list) for first in islice(entries(), 1)):
        return Sheet(place, lists(), unit)
    # Any object may bring a new key, so the header is known only when all have been read.
    stored = _set_aside(objects())
    next(stored)
    return Sheet(place, stored, unit, header=cells(1, names))


def _set_aside(rows: Iterable[Row]) -> Iterator[Row]:
    """A dummy row once all are stored, and then the rows. That is quicker than parsing twice."""
    with tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY) as store:
        batch, size, batches = list[Row](), 0, 0
        for row in rows:
            batch.append(row)
            size += len(",".join(row[1]))
            if size > _HELD_IN_MEMORY:
                pickle.dump(batch, store)
                batch, size, batches = [], 0, batches + 1
        yield 0, []
        store.seek(0)
        for _ in range(batches):
            yield from pickle.load(store)
        yield from batch


def _outline(reading: Reading, source: JsonText) -> dict[str, _Member] | None:
    """The members of the file's only object; None if the file is anything else."""
    members: dict[str, _Member] = {}
    events = source.events()
    if next(events, (None,))[0] != _OBJECT:
        return None
    depth, name, member = 1, "", _Member("")
    for event, value in events:
        if event in ("end_map", "end_array"):
            depth -= 1
            if depth == 0:
                break
            continue
        if event == "map_key":
            if depth == 1:
                name = value
            elif depth == 2:
                member.numbered &= value.isdecimal()
        elif depth == 1:
            if name in members:
                raise InputError(
                    f"{reading.path}: the key {quoted(name)} is there twice. Keep one."
                )
            member = members[name] = _Member(event)
            _check_size(reading, len(members), MAX_ITEMS)
        elif depth == 2:
            member.size += 1
            member.only_objects &= event == _OBJECT
            _check_size(reading, member.size, reading.wanted.most_rows)
        depth += event in (_OBJECT, _LIST)
    return members if next(events, None) is None else None


def _check_size(reading: Reading, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{reading.path}: there are more than {limit:,} entries, which is the limit. "
            "Split the file."
        )


def _tables(
    reading: Reading, source: JsonText, outline: dict[str, _Member]
) -> dict[str, _Entries] | None:
    """The tables inside a file's only object, by name; None if that object is itself a row."""
    kinds = {name: member.kind for name, member in outline.items()}
    members = outline.values()

    def entries_of(name: str) -> _Entries:
        return lambda: source.values(f"{name}.item")

    if kinds.get("answer", _LIST) not in (_LIST, _OBJECT):
        return None  # A single task from Prodigy.
    if "annotations" in kinds and kinds.get("data") == _OBJECT:
        return None  # A single task from Label Studio.
    if kinds.get("columns") == kinds.get("data") == _LIST:  # pandas' "split".
        header = [*entries_of("columns")()]
        return {"": lambda: chain([header], entries_of("data")())}
    whole = reading.wanted.expands_whole
    is_wrapper = len(outline) == 1 and all(member.is_table for member in members)
    if whole and whole(kinds) and {*kinds.values()} == {_LIST} and not is_wrapper:
        return None
    if lists := [name for name, member in outline.items() if member.is_table]:
        return {name: entries_of(name) for name in _choose(reading, lists)}

    if all(member.kind == _LIST for member in members) and len({m.size for m in members}) == 1:
        columns = dict(source.members(math.inf))
        return {"": lambda: chain([[*columns]], map(list, zip(*columns.values(), strict=True)))}
    if any(member.kind != _OBJECT for member in members):
        return None
    if all(member.numbered for member in members):  # Columns, as pandas writes them by default.
        columns = dict(source.members(math.inf))
        index = dict.fromkeys(chain.from_iterable(columns.values()))
        return {
            "": lambda: chain(
                [[*columns]], ([column.get(row) for column in columns.values()] for row in index)
            )
        }
    return {"": lambda: ({"id": name, **record} for name, record in source.members())}


def _choose(reading: Reading, lists: list[str]) -> list[str]:
    chosen = [*reading.form.sheets] if len(lists) > 1 else lists
    if not chosen:
        raise InputError(
            f"{reading.path}: the rows could be in any of the lists {listed(lists)}. Keep one"
            f"{reading.form.or_set('sheet', lists[:2], '(name only those that are meant)')}."
        )
    for name in chosen:
        if name not in lists:
            raise InputError(f"{reading.path} has no list {quoted(name)}. {suggest(name, lists)}")
    if others := [name for name in lists if name not in chosen]:
        reading.remarks.append(f"left out the lists {listed(others)}")
    return chosen
