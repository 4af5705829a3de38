"""The similarity `vectors`."""

from contextlib import suppress
from pathlib import Path

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from a3cnp import InputError
from a3cnp.roles import Index, Items, Workspace, option

MANY_DIMENSIONS = 32
"""Vectors this long are taken for a model's embeddings, whose length means little. Shorter ones are
taken for coordinates or measurements, where it does."""
_ROW_NUMBERS = ("column 1", "Unnamed: 0")
"""The names of a first column that had none. It holds a frame's index, which is no dimension."""


@attrs.frozen
class Vectors:
    """Compares your own embeddings or measurements, one vector for each item.

    Vectors of 32 numbers or more are compared by their direction (the cosine), and shorter ones by
    their distance.
    """

    file: Path | None = attrs.field(
        default=None,
        metadata=option(
            "A .npy file with a row for each item in order, or a table with the items' ids. "
            "By default the vectors given in Python."
        ),
    )

    def index(self, items: Items, workspace: Workspace) -> Index:
        from a3cnp_plugins.similarities.points import directions, index_of_points

        if self.file is not None:
            is_array = self.file.suffix.lower() == ".npy"
            given = _read_array(self.file) if is_array else _read_table(self.file, items)
        elif items.vectors is not None:
            given = items.vectors
        else:
            raise InputError(
                'The similarity "vectors" has no vectors. Set items.similarity.file to a .npy '
                "file, or to a table with the items' ids."
            )
        vectors = _checked(given, items, str(self.file or "vectors"))
        many = vectors.shape[1] >= MANY_DIMENSIONS
        return index_of_points(items, directions(vectors) if many else vectors, workspace)


def _read_array(path: Path) -> ArrayLike:
    try:
        # Mapped, so that a header which promises more than the file holds takes no memory.
        return np.lib.format.open_memmap(path, mode="r")
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path.") from None
    except (ValueError, EOFError) as error:
        raise InputError(
            f"{path} is not an array of numbers ({error}). Write it with numpy.save."
        ) from None


def _read_table(path: Path, items: Items) -> ArrayLike:
    table = _with_ids(path)
    if table.numbered:
        raise InputError(f'{path} has no column of ids. Name it "id", or use a .npy file.')
    first = sum(name in _ROW_NUMBERS for name in table.columns[:1])
    rows = {name: row[first:] for name, row in zip(table.names, table.rows, strict=False)}
    if missing := [name for name in items.names if name not in rows]:
        raise InputError(
            f'{path} has no vector for {len(missing):,} of the items, such as "{missing[0]}". '
            "Give each item a row, with its id."
        )
    vectors = []
    for name in items.names:
        try:
            vectors.append(np.array([it for cell in rows[name] for it in _numbers(cell)]))
        except ValueError:
            raise InputError(
                f'{path}: the row of "{name}" has a cell that is not a number. Besides the ids, '
                "the table must hold only numbers, or lists of them such as [0.1, 0.2]."
            ) from None
    return vectors


def _with_ids(path: Path) -> Items:
    """A header of numbered dimensions looks like a row of data, unless its ids' name is given."""
    from a3cnp.tables import read_items

    try:
        return read_items(path)
    except InputError:
        for name in ("id", "item"):
            with suppress(InputError):
                return read_items(path, name)
        raise


def _numbers(cell: str) -> list[float]:
    """One number, or a list. Outside brackets "1,5" is refused, as it may mean 1.5."""
    numbers = cell.strip("[]").replace("," if cell.startswith("[") else ", ", " ").split()
    return [float(number) for number in numbers or [cell]]


def _checked(given: ArrayLike, items: Items, where: str) -> NDArray[np.floating]:
    try:
        vectors = np.asarray(given)
    except ValueError:
        raise InputError(f"{where}: the vectors differ in length. Give all the same.") from None
    if vectors.ndim == 1:
        vectors = vectors[:, None]
    if vectors.dtype.kind not in "biuf" or vectors.ndim != 2 or not vectors.shape[1]:
        raise InputError(
            f"{where}: this is an array of {vectors.dtype} with the shape {vectors.shape}. "
            "Give a row of numbers for each item."
        )
    if len(vectors) != len(items):
        raise InputError(
            f"{where}: there are {len(vectors):,} vectors for {len(items):,} items. "
            "Give one for each item, in the items' order."
        )
    if len(broken := np.flatnonzero(~np.isfinite(vectors).all(axis=1))):
        raise InputError(
            f'{where}: the vector of "{items.names[broken[0]]}" holds NaN or infinity. '
            "Give it finite numbers, or leave the item out."
        )
    floats: NDArray[np.floating] = vectors.astype(np.result_type(vectors, np.float32), copy=False)
    return floats
