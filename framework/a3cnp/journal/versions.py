"""The versions of a session's table, and which rows of a new one are old ones.

Each row has two numbers. Its key stands for what the judges saw, so answers go with the key, and
an edited row gets a new one. Its entity stands for the thing that the row describes, and survives
an edit, so pins and cluster numbers go with the entity.

A row is recognised by its id and its content, or else by a content that no other row has. Where
the ids are only row numbers, content alone counts. It is compared on the columns that both versions
have, so a new column edits no row, provided that those columns tell the rows apart.
Older versions are searched too: a row that comes back gets its answers back.
"""

import hashlib
import os
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence, Set
from pathlib import Path
from typing import Any, NamedTuple, Self

import attrs
import numpy as np

from a3cnp.model.arrays import Ints
from a3cnp.model.items import Items

_MARKED_BYTES = 2**16
"""With its size, this much of an image's start tells it from another without reading all."""
_UNCOMPRESSED = frozenset({".bmp", ".pgm", ".ppm", ".tga", ".tif", ".tiff"})


@attrs.frozen(kw_only=True)
class Version:
    names: list[str]
    columns: list[str]
    rows: Sequence[Sequence[str]]
    images: list[str]
    """Relative to the journal's folder, so that the two can be moved together."""
    image_marks: list[str]
    keys: list[int]
    entities: list[int]
    sources: list[int] = attrs.Factory(list)
    numbered: bool = False
    unusable: list[int] = attrs.Factory(list)
    read_from: str | None = None
    """A digest of the files and of the settings for reading them, if it is known."""

    @classmethod
    def of(cls, items: Items, folder: Path, read_from: str | None = None) -> Self:
        """A first version, whose keys are its positions."""
        return cls(
            names=list(items.names),
            columns=list(items.columns),
            rows=items.rows,
            images=[_relative(image, folder) for image in items.images],
            image_marks=[_mark(image) for image in items.images],
            keys=list(range(len(items))),
            entities=list(range(len(items))),
            sources=list(items.sources),
            numbered=items.numbered,
            unusable=sorted(items.unusable),
            read_from=read_from,
        )

    def items(self, folder: Path) -> Items:
        return Items(
            tuple(self.names),
            tuple(self.columns),
            tuple(map(tuple, self.rows)),
            tuple(folder / image for image in self.images),
            sources=tuple(self.sources),
            numbered=self.numbered,
            unusable=frozenset(self.unusable),
        )

    def has_content_of(self, other: "Version") -> bool:
        if (self.names, self.columns) != (other.names, other.columns):
            return False
        # An image that cannot be read just now has no mark, and is not thereby another one.
        marks = zip(_marks(self, other), _marks(other, self), strict=False)
        return list(map(tuple, self.rows)) == list(map(tuple, other.rows)) and all(
            ours == theirs for ours, theirs in marks if ours and theirs
        )


class Comparison(NamedTuple):
    """A new version, with the keys of the rows that were recognised, and what has changed."""

    version: Version
    added: list[str]
    removed: list[str]
    edited: list[str]
    reordered: bool = False


def positions(numbers: Sequence[int], size: int) -> Ints:
    """For each of `size` keys or entities, where it stands in `numbers`, or else -1."""
    found = np.full(size, -1, dtype=np.int64)
    found[np.array(numbers, dtype=np.int64)] = np.arange(len(numbers))
    return found


def key_count(versions: Sequence[Version]) -> int:
    return 1 + max((max(version.keys, default=-1) for version in versions), default=-1)


def compare(earlier: Sequence[Version], new: Version) -> Comparison:
    if not earlier:
        return Comparison(new, [], [], [])
    last = earlier[-1]
    if last.has_content_of(new):
        return Comparison(attrs.evolve(new, keys=last.keys, entities=last.entities), [], [], [])
    keys, entities = [-1] * len(new.names), [-1] * len(new.names)
    # A key is sought only in the last version that has it: older ones may lack some of its columns.
    sought: set[int] = set()
    for old in reversed(earlier):
        if -1 in keys:
            _recognise(old, new, keys, entities, sought)
            sought.update(old.keys)
    for old in earlier[:-1]:
        _forget_edits(old, new, set(old.columns).difference(last.columns), keys, entities)
    by_id = {} if new.numbered else dict(zip(last.names, last.entities, strict=True))
    unused, taken = key_count(earlier), set(entities)
    for row, name in enumerate(new.names):
        if keys[row] < 0:
            entity = by_id.get(name, unused)
            keys[row], entities[row] = unused, unused if entity in taken else entity
            unused += 1
    key_then, present = dict(zip(last.entities, last.keys, strict=True)), set(entities)
    rows = list(zip(new.names, keys, entities, strict=True))
    return Comparison(
        attrs.evolve(new, keys=keys, entities=entities),
        added=[name for name, _, entity in rows if entity not in key_then],
        removed=[
            name for name, it in zip(last.names, last.entities, strict=True) if it not in present
        ],
        edited=[name for name, key, entity in rows if key_then.get(entity, key) != key],
        reordered=[it for it in entities if it in key_then]
        != [it for it in key_then if it in present],
    )


def rewritten_columns(old: Version, new: Version) -> list[str]:
    """The columns that both have, and that have lost most of their values."""
    shared = [
        (name, at, new.columns.index(name))
        for at, name in enumerate(old.columns)
        if name in new.columns
    ]
    return [name for name, at, to in shared if not _mostly_kept(old, at, new, to)]


def _mostly_kept(old: Version, at: int, new: Version, to: int) -> float:
    """The share of an old column's values that a new column has, if that is most; or else 0."""
    values = {row[at] for row in old.rows}
    share = len(values & {row[to] for row in new.rows}) / max(len(values), 1)
    return share if share > 0.5 else 0


def _recognise(
    old: Version, new: Version, keys: list[int], entities: list[int], sought: Set[int]
) -> None:
    """Give each row of `new` that has no key yet that of its equal in `old`, if there is one."""
    shared = _shared_columns(old, new)
    then = _contents(old, [column for column, _ in shared], _marks(old, new))
    now = _contents(new, [column for _, column in shared], _marks(new, old))
    dropped, added = len(shared) < len(old.columns), len(shared) < len(new.columns)
    # Columns were swapped for others, and those left, such as a country, tell few rows apart.
    if dropped and added and (not shared or 2 * len(set(then)) < len(set(map(tuple, old.rows)))):
        return

    def match(
        old_signs: Iterable[Hashable], new_signs: Iterable[Hashable], never: Set[Any]
    ) -> None:
        waiting, taken = defaultdict[Hashable, deque[int]](deque), set(entities)
        for row, sign in enumerate(old_signs):
            is_free = old.entities[row] not in taken and old.keys[row] not in sought
            if is_free and then[row] not in never:
                waiting[sign].append(row)
        for row, sign in enumerate(new_signs):
            if keys[row] < 0 and (equals := waiting.get(sign)):
                equal = equals.popleft()
                keys[row], entities[row] = old.keys[equal], old.entities[equal]

    if not new.numbered or not (old.columns or new.columns):
        match(zip(old.names, then, strict=True), zip(new.names, now, strict=True), set())
    if not (shared or new.images):
        return
    unclear = _unclear(old, then) | _unclear(new, now) if dropped or added else set()
    if new.numbered:
        match(_in_table(old, then), _in_table(new, now), unclear)
    # Ids change too, as when a file is renamed or an export numbers its rows anew.
    repeated = {it for each in (then, now) for it, count in Counter(each).items() if count > 1}
    match(then, now, repeated)


def _forget_edits(
    old: Version, new: Version, columns: Set[str], keys: list[int], entities: list[int]
) -> None:
    """Take the keys from rows that differ in `columns`, which had gone and may be back."""
    back = [(old.columns.index(name), to) for to, name in enumerate(new.columns) if name in columns]
    then = dict(zip(old.keys, old.rows, strict=True)) if back else {}
    for row, key in enumerate(keys):
        if key in then and any(then[key][at] != new.rows[row][to] for at, to in back):
            keys[row] = entities[row] = -1


def _contents(version: Version, columns: Sequence[int], marks: Sequence[str]) -> list[Hashable]:
    """For each row, its cells in these columns and its image."""
    count = len(version.names)
    cells = [tuple(row[at] for at in columns) for row in version.rows] or [()] * count
    return list(zip(cells, marks or [""] * count, strict=True))


def _marks(version: Version, other: Version) -> list[str]:
    """A version's marks, as far as they can be compared: format 1 has nothing after a "+"."""
    if any("+" in mark for mark in other.image_marks):
        return version.image_marks
    return [mark.partition("+")[0] for mark in version.image_marks]


def _in_table(version: Version, contents: Sequence[Hashable]) -> Iterator[Hashable]:
    """Each content with the name of its table, which is all that counts of an id like "crm:17"."""
    return zip((name.rpartition(":")[0] for name in version.names), contents, strict=True)


def _unclear(version: Version, contents: Sequence[Hashable]) -> set[Hashable]:
    """The contents that rows share which differ in their other columns."""
    rows = set(zip(contents, map(tuple, version.rows), strict=False))
    return {it for it, count in Counter(content for content, _ in rows).items() if count > 1}


def _shared_columns(old: Version, new: Version) -> list[tuple[int, int]]:
    """The columns of one name, and renamed ones: most of their values are still there."""
    place = {name: at for at, name in enumerate(new.columns)}
    shared = [(at, place.pop(name)) for at, name in enumerate(old.columns) if name in place]
    for at, name in enumerate(old.columns):
        if name not in new.columns and place:
            kept = {it: _mostly_kept(old, at, new, to) for it, to in place.items()}
            if kept[best := max(kept, key=kept.__getitem__)]:
                shared.append((at, place.pop(best)))
    return shared


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # They are on two drives.
        return str(path)


def _mark(image: Path) -> str:
    try:
        with image.open("rb") as file:
            start = hashlib.sha256(file.read(_MARKED_BYTES)).hexdigest()[:16]
            whole = ""
            # An edit to a compressed image shows in its size or its start, but not in these.
            if image.suffix.lower() in _UNCOMPRESSED:
                whole = "+" + hashlib.file_digest(file, "sha256").hexdigest()[:16]
        return f"{image.stat().st_size}-{start}{whole}"
    except OSError:
        return ""
