"""pandas and polars frames, through narwhals, so that neither is a dependency.

A frame's cells become text as a file's typed cells do: a missing value is empty, 7.0 is 7, and a
date at midnight has no time. So a frame and the file that it was read from give the same result.
"""

import importlib.util
import sys
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any

from a3cnp.errors import InputError
from a3cnp.limits import MAX_ANSWERS, MAX_ITEMS
from a3cnp.model.items import Candidates, Items
from a3cnp.tables.answers import AnswerTable, answers_in
from a3cnp.tables.candidates import candidates_in
from a3cnp.tables.cells import as_text, distinct_names, tidy
from a3cnp.tables.exports import is_zingg
from a3cnp.tables.forms import TableForm
from a3cnp.tables.ids import ID_NAMES
from a3cnp.tables.log_columns import LogColumns, as_log
from a3cnp.tables.log_form import LogForm
from a3cnp.tables.sheet import Reading, Row, Sheet, Wanted, is_empty
from a3cnp.tables.table import Table

_NAME = "the frame"


def is_frame(value: object) -> bool:
    if not any(library in sys.modules for library in ("pandas", "polars", "pyarrow")):
        return False
    import narwhals.dependencies as kinds

    return bool(kinds.is_into_dataframe(value) or kinds.is_polars_lazyframe(value))


def frame_items(frame: Any) -> Items:
    """A record for each row. The ids are the pandas index as it is, or the row numbers from 0."""
    import narwhals as nw

    table, names = _wrapped(frame, MAX_ITEMS)
    index = nw.maybe_get_index(table)
    ids: list[Hashable] = [*range(len(table))] if index is None else index.tolist()
    if index is not None and (index.has_duplicates or index.to_frame().isna().any(axis=None)):
        [(id, count)] = Counter(ids).most_common(1)
        fault = f"repeats {id!r}" if count > 1 else "has a missing value"
        raise InputError(
            f"The frame's index {fault}, and it holds the items' ids. "
            "Call reset_index(drop=True), or set_index with a column of ids."
        )
    cells = ([tidy(as_text(value)) for value in column] for column in _columns(table))
    return Items(
        tuple(ids),
        distinct_names(
            [tidy(as_text(name)) or f"column {at + 1}" for at, name in enumerate(names)]
        ),
        tuple(zip(*cells, strict=True)),
        numbered=index is None or (index.names == [None] and index.dtype.kind in "iu"),
    )


def frame_rows(frame: Any) -> list[dict[Any, Any]]:
    """Each row for a judge, by its columns' names: Python's own values, and None where missing."""
    table, names = _wrapped(frame, MAX_ITEMS)
    rows = zip(*_columns(table), strict=True) if names else [()] * len(table)
    return [dict(zip(names, row, strict=True)) for row in rows]


def frame_answers(
    frame: Any, form: LogForm | None = None, items: Items | None = None
) -> AnswerTable:
    """As `read_answers`. The ids are text, and a missing judge is unnamed."""
    form = form or LogForm()
    return answers_in(as_log(_table(frame, form)), form, items)


def frame_candidates(frame: Any, items: Items) -> Candidates:
    """As `read_candidates`."""
    return candidates_in(_table(frame, TableForm()), items)


def kept(frame: Any) -> Any:
    """A copy that later changes to the user's frame do not reach; None for anything else."""
    if not is_frame(frame):
        return None
    import narwhals as nw

    if nw.dependencies.is_polars_lazyframe(frame):
        return frame.collect()
    return (
        frame.copy()
        if nw.dependencies.is_pandas_like_dataframe(frame)
        else nw.from_native(frame, eager_only=True).clone().to_native()
    )


def with_columns(frame: Any, columns: Mapping[str, Any]) -> Any:
    """A frame of the same kind, with these columns last. Its own of those names get a suffix."""
    import narwhals as nw

    table = nw.from_native(frame, eager_only=True)
    own: dict[str, str] = {}
    for name in filter(table.columns.__contains__, columns):
        own[name] = name
        while own[name] in table.columns:
            own[name] += " (own)"
    added = [nw.new_series(name, it, backend=table.implementation) for name, it in columns.items()]
    return table.rename(own).with_columns(*added).to_native()


def new_frame(columns: Mapping[str, Any]) -> Any:
    """Of the library that the program uses already, or else of one that is installed."""
    installed = [name for name in ("pandas", "polars") if importlib.util.find_spec(name)]
    if not installed:
        raise InputError("A frame needs pandas or polars. Install one of them.")
    name = max(installed, key=sys.modules.__contains__)
    return importlib.import_module(name).DataFrame(dict(columns))


def own_ids(frame: Any, items: Items) -> Items:
    """The items of `frame_answers`, with the frame's own values for ids in place of their text.

    Where the two columns differ in type, 7 and 7.0 are both 7, and 7 beside text is "7".
    """
    table, names = _wrapped(frame, MAX_ANSWERS)
    if not len(items) or not (places := _id_columns(names)):
        return items
    sides = [_columns(table.select(table.columns[at]))[0] for at in places]
    kinds = [{*map(type, side)} for side in sides]
    if {str} in kinds and kinds[0] != kinds[1]:
        return items
    whole = int in kinds[0] | kinds[1]
    values = {
        tidy(as_text(it)): int(it) if whole and type(it) is float and it.is_integer() else it
        for it in [*sides[1], *sides[0]]
        if isinstance(it, Hashable)
    }
    ids = tuple(values.get(name, name) for name in items.names)
    return Items(ids) if len(set(ids)) == len(ids) else items


def _id_columns(names: list[Any]) -> tuple[int, int] | None:
    """Where a log has its left and its right ids. Zingg has both in one column, or has none."""
    table = _as_table(names, iter(()), LogForm())
    if is_zingg(table.header):
        return None if (at := table.find(ID_NAMES)) is None else (at, at)
    columns = LogColumns(table, LogForm())
    return columns.left, columns.right


def _table(frame: Any, form: TableForm) -> Table:
    table, names = _wrapped(frame, MAX_ANSWERS)
    cells = zip(*(map(as_text, column) for column in _columns(table)), strict=True)
    rows = ((number, [*row]) for number, row in enumerate(cells) if not is_empty(row))
    return _as_table(names, rows, form)


def _as_table(names: list[Any], rows: Iterator[Row], form: TableForm) -> Table:
    sheet = Sheet(_NAME, rows, "position", header=[*map(as_text, names)])
    return Table([sheet], Reading(Path(_NAME), Wanted(lambda header: True), form))


def _wrapped(frame: Any, most_rows: int) -> tuple[Any, list[Any]]:
    """The frame in narwhals, and its columns' own names, which in pandas need not be text."""
    import narwhals as nw

    if nw.dependencies.is_polars_lazyframe(frame):
        frame = frame.collect()
    if nw.dependencies.is_pandas_like_dataframe(frame):
        names = [*frame.columns]
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"The frame has two columns named {repeated[0]!r}. Rename one.")
        table = nw.from_native(frame.set_axis([*map(str, range(len(names)))], axis="columns"))
    else:
        table = nw.from_native(frame, eager_only=True)
        names = table.columns
    if len(table) > most_rows:
        raise InputError(f"The frame has {len(table):,} rows; the limit is {most_rows:,}.")
    return table, names


def _columns(table: Any) -> list[list[Any]]:
    import narwhals as nw

    columns = []
    for column in map(table.get_column, table.columns):
        missing = column.is_null().to_list()
        values = column.to_list()
        if column.dtype == nw.Float32:  # Widened as it stands, 0.1 would be 0.10000000149.
            values = [float(str(value)) for value in column.fill_null(0).to_numpy()]
        columns.append(
            [None if gap else _plain(it) for it, gap in zip(values, missing, strict=True)]
        )
    return columns


def _plain(value: Any) -> Any:
    """polars tells NaN from a missing value, and pandas may hold numpy's values in a column."""
    if type(value).__module__ == "numpy":
        value = value.tolist()
    return None if isinstance(value, float) and value != value else value
