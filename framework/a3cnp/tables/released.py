"""Whether a file is the one that an old journal's items were read from.

Journal format 1 holds the items but no digest of their file, and the readers have since changed:
they refuse what they used to guess at. Each of the old guesses is now a setting, so the old
reading can be had again and compared with the journal's.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import product
from pathlib import Path

from a3cnp.errors import InputError, log
from a3cnp.model.items import Items
from a3cnp.tables.forms import ItemsForm
from a3cnp.tables.items import read_tables
from a3cnp.tables.workbook import sheet_titles


def gave(path: Path, id: str | None, journalled: Items) -> bool:
    """Whether version 0.1.0 would have read these items from this table."""
    wanted = journalled.names, journalled.columns, journalled.rows
    with _quietly():
        return any((it.names, it.columns, it.rows) == wanted for it in _old_readings(path, id))


def _old_readings(path: Path, id: str | None) -> Iterator[Items]:
    # A row of group names, at the top or below a title, used to pass for the header.
    for sheet, header in product(sheet_titles(path) or [""], (True, 1, 2, 3)):
        form = ItemsForm(id=id, encoding="cp1252", quotes=True, header=header, sheet=sheet or ())
        with suppress(InputError):
            yield read_tables([path], form)


@contextmanager
def _quietly() -> Iterator[None]:
    """These readings are only tried, so what they say of the file would mislead."""

    def drop(_: logging.LogRecord) -> bool:
        return False

    log.addFilter(drop)
    try:
        yield
    finally:
        log.removeFilter(drop)
