"""Parquet files, a batch of rows at a time. pyarrow comes with the extra `parquet`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from a3cnp.errors import InputError
from a3cnp.tables.cells import CELL_TOO_LONG, MAX_CELL, MAX_ROW, as_text
from a3cnp.tables.sheet import Row, Sheet, is_empty

# Enough to spread the cost of a call into pyarrow, and little to hold.
_BATCH_ROWS = 4096
# pandas stores a nameless index last and under this name. In its CSV it is first, and has none.
_INDEX = "__index_level_0__"


def parquet_sheet(path: Path, file: BinaryIO) -> Sheet:
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            f"{path} is a Parquet file, which needs pyarrow. Install it with "
            "pip install pyarrow, or save the table as CSV."
        ) from None
    with _damage_reported(path):
        source = pyarrow.parquet.ParquetFile(file)
        _check_sizes(path, source.metadata)
        names = _flat(source.schema_arrow.empty_table()).column_names
    header = ["" if name == _INDEX else name for name in names]
    return Sheet(str(path), _rows(path, source), header=header)


def _check_sizes(path: Path, metadata: Any) -> None:
    """Refuses, before they are loaded, rows that are too long even on average."""
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        if group.total_byte_size > MAX_ROW * max(group.num_rows, 1):
            raise InputError(f"{path}: {CELL_TOO_LONG}.")


def _rows(path: Path, source: Any) -> Iterator[Row]:
    import pyarrow

    number = 0
    with _damage_reported(path):
        for batch in source.iter_batches(_BATCH_ROWS):
            columns = _flat(pyarrow.Table.from_batches([batch])).columns
            for row in zip(*(map(as_text, _values(column)) for column in columns), strict=True):
                number += 1
                if max(map(len, row)) > MAX_CELL:
                    raise InputError(f"{path}, row {number:,}: {CELL_TOO_LONG}.")
                if not is_empty(row):
                    yield number, [*row]


def _values(column: Any) -> Any:
    if column.type == "float":  # Widened as it stands, a 32-bit 0.1 would be 0.10000000149.
        column = column.cast("string").cast("double")
    return column.to_pylist()


def _flat(table: Any) -> Any:
    """A nested field becomes a column such as `meta.left`, and the index comes first."""
    while (flatter := table.flatten()).column_names != table.column_names:
        table = flatter
    names = table.column_names
    return table.select(sorted(range(len(names)), key=lambda at: names[at] != _INDEX))


@contextmanager
def _damage_reported(path: Path) -> Iterator[None]:
    import pyarrow

    try:
        yield
    except (InputError, MemoryError):
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path} is a damaged Parquet file, or one of a kind that cannot be read. "
            "Export the table again, as Parquet or CSV."
        ) from error
