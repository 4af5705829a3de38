"""Reading Excel workbooks: which sheets hold the table, and what their cells show."""

import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from contextvars import ContextVar
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from a3cnp.errors import InputError, log, some, suggest
from a3cnp.tables.cells import CELL_TOO_LONG, MAX_CELL, MAX_ROW, as_text, key, listed, quoted
from a3cnp.tables.header import find_header, named_header
from a3cnp.tables.number_formats import as_shown
from a3cnp.tables.sheet import TOP_ROWS, Merge, Reading, Row, Sheet, is_empty

_FORMULA_TAG = re.compile(rb"f(?<=[<:]f)[ >/]")
"""`<f>` or `<x:f>`. To search for the letter is many times quicker than for the bracket."""
_MERGE_TAG = re.compile(
    rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref\s*=\s*["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)["']"""
)
_LONGEST_TAG = 256
"""A tag may lie across two chunks, so this much of one is searched again with the next."""
_AS_STORED = ContextVar("as_stored", default=False)


class _Scan(NamedTuple):
    """What openpyxl does not tell while it reads a workbook as a stream."""

    has_formulas: bool
    merged: dict[str, set[bytes]]
    """Ranges such as A2:A5, by the name of their sheet's part in the archive."""


class _Glance(NamedTuple):
    """What the top of a sheet shows."""

    title: str
    is_named: bool
    """Whether its header has the names that the reader is after."""
    names: frozenset[str]
    rows: int
    cells: int


@contextmanager
def cells_as_stored() -> Iterator[None]:
    """Read as version 0.1.0 did, which knew no merged cells and no number format but `000`."""
    token = _AS_STORED.set(True)
    try:
        yield
    finally:
        _AS_STORED.reset(token)


@contextmanager
def open_workbook(reading: Reading, file: BinaryIO) -> Iterator[list[Sheet]]:
    import openpyxl

    path = reading.path
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        # They are about styles and extensions, which are not read.
        warnings.filterwarnings("ignore", module="openpyxl")

        def load(*, values: bool) -> Any:
            book = openpyxl.load_workbook(file, read_only=True, data_only=values)
            return stack.enter_context(closing(book))

        with _damage_reported(path):
            scan = _scan(path, file)
            # openpyxl gives either formulas or their values, so telling that a value is missing
            # takes both.
            formulas = load(values=False) if scan.has_formulas else None
            book = load(values=True)
        sheets = []
        for title in _choose(reading, book.worksheets):
            place = f"{path}, sheet {quoted(title)}" if len(book.worksheets) > 1 else str(path)
            if formulas is not None:
                _warn_of_missing_values(place, book[title], formulas[title])
            sheets.append(_sheet(path, place, book[title], scan))
        yield sheets


def sheet_titles(path: Path) -> list[str]:
    """Nothing, if the file is not a workbook."""
    import openpyxl

    with suppress(InputError), _damage_reported(path), path.open("rb") as file:
        return list(openpyxl.load_workbook(file, read_only=True).sheetnames)
    return []


def _scan(path: Path, file: BinaryIO) -> _Scan:
    """On the way, refuses a text so long that loading it might fail."""
    has_formulas, merged = False, dict[str, set[bytes]]()
    with zipfile.ZipFile(file) as archive:
        for name in archive.namelist():
            if "worksheets/" not in name and "sharedStrings" not in name:
                continue
            with archive.open(name) as part:
                untagged, tail = 0, b""
                for chunk in iter(partial(part.read, 1 << 18), b""):
                    untagged = 0 if b"<" in chunk else untagged + len(chunk)
                    if untagged > MAX_ROW:
                        raise InputError(f"{path}: {CELL_TOO_LONG}.")
                    text, tail = tail + chunk, chunk[-_LONGEST_TAG:]
                    has_formulas = has_formulas or bool(_FORMULA_TAG.search(text))
                    if b"mergeCell" in text:
                        merged.setdefault(name, set()).update(_MERGE_TAG.findall(text))
    return _Scan(has_formulas, merged)


def _sheet(path: Path, place: str, page: Any, scan: _Scan) -> Sheet:
    from openpyxl.utils import range_boundaries

    with _damage_reported(path):
        ranges = [range_boundaries(it.decode()) for it in scan.merged.get(page._worksheet_path, ())]
    merges = [Merge(top, bottom, left - 1, right - 1) for left, top, right, bottom in ranges]
    if not _AS_STORED.get():
        return Sheet(place, _rows(path, page), merges=merges)

    @cache
    def warn() -> None:
        log.warning(
            "%s has merged cells or formatted numbers, and this version of a3cnp reads it "
            "differently from the one that began the folder. The session keeps the old reading, "
            "so that its answers still apply. For the cells as they are shown, use another folder.",
            place,
        )

    def as_stored(stored: str, number_format: str) -> str:
        is_padded = stored.lstrip("-").isdecimal() and set(number_format) == {"0"}
        text = stored.zfill(len(number_format)) if is_padded else stored
        if text != as_shown(stored, number_format):
            warn()
        return text

    if any(it.bottom > it.top for it in merges):
        warn()
    return Sheet(place, _rows(path, page, as_stored))


def _choose(reading: Reading, pages: Sequence[Any]) -> list[str]:
    """The titles of the sheets to read."""
    visible = [page for page in pages if page.sheet_state == "visible"]
    if not visible:
        raise InputError(f"{reading.path} has no visible sheet. Unhide the one with the table.")
    glances = {page.title: glance for page in pages if (glance := _glance(reading, page))}
    if reading.form.sheets and len(pages) > 1:
        chosen = [*dict.fromkeys(_named(reading, pages, name) for name in reading.form.sheets)]
    else:
        shown = [glances[page.title] for page in visible if page.title in glances]
        chosen = _by_evidence(reading, shown) if shown else [visible[0].title]
    if others := [title for title in glances if title not in chosen]:
        noun = "sheet" if len(chosen) == 1 else "sheets"
        reading.remarks.append(f"from the {noun} {listed(chosen)}, and not {listed(others)}")
    return chosen


def _named(reading: Reading, pages: Sequence[Any], name: str) -> str:
    titles: list[str] = [page.title for page in pages]
    for title in titles:
        if title.casefold().strip() == name.casefold().strip():
            return title
    raise InputError(f"{reading.path} has no sheet {quoted(name)}. {suggest(name, titles)}")


def _glance(reading: Reading, page: Any) -> _Glance | None:
    wanted = reading.wanted
    if not (top := list(islice(_rows(reading.path, page), TOP_ROWS))):
        return None
    at = find_header(top, wanted.is_header, telling=wanted.telling)
    return _Glance(
        page.title,
        is_named=named_header(top[at : at + 1], wanted.is_header) is not None,
        names=frozenset(map(key, top[at][1])) - {""},
        rows=len(top) - at - 1,
        cells=sum(bool(cell) for _, cells in top[at:] for cell in cells),
    )


def _by_evidence(reading: Reading, glances: Sequence[_Glance]) -> list[str]:
    """The sheet with the wanted header, or else the fullest, if no other could be meant too."""
    named = [glance for glance in glances if glance.is_named]
    if named and reading.wanted.every_sheet:
        return [glance.title for glance in named]
    best = max(named or glances, key=lambda glance: (glance.rows > 0, glance.cells))

    def is_rival(other: _Glance) -> bool:
        if other.names == best.names and best.rows == 0:
            return True
        alike = 2 * len(other.names & best.names) > min(len(other.names), len(best.names))
        # Any table may be the items. A page of notes is narrower, or much the smaller.
        as_full = len(other.names) > 1 and 2 * other.cells > best.cells
        could_be_items = as_full and not reading.wanted.telling and not best.is_named
        return other.rows > 0 and (other.is_named or alike or could_be_items)

    rivals = [glance for glance in glances if glance is best or is_rival(glance)]
    if len(rivals) == 1:
        return [best.title]
    titles = [glance.title for glance in rivals]
    same = all(glance.names == best.names for glance in rivals)
    raise InputError(
        f"{reading.path}: the sheets {listed(titles)} "
        f"{'have the same columns' if same else 'could each hold the table'}. "
        "Put all the rows on one sheet and hide the others"
        f"{reading.form.or_set('sheet', titles, '(name only those that are meant)')}."
    )


def _rows(path: Path, page: Any, spell: Callable[[str, str], str] = as_shown) -> Iterator[Row]:
    page.reset_dimensions()  # Some programs state a size that leaves rows out.
    with _damage_reported(path):
        for number, row in enumerate(page.iter_rows(), start=1):
            cells = [_text(cell, spell) for cell in row]
            if is_empty(cells):
                continue
            if max(map(len, cells)) > MAX_CELL:
                raise InputError(f"{path}, row {number:,}: {CELL_TOO_LONG}.")
            yield number, cells


def _text(cell: Any, spell: Callable[[str, str], str]) -> str:
    if type(value := cell.value) is str:
        return value
    text = as_text(value)
    return spell(text, cell.number_format) if text and cell.data_type == "n" else text


def _warn_of_missing_values(place: str, values: Any, formulas: Any) -> None:
    """Only a spreadsheet program works formulas out. Libraries save no value, or a zero."""
    missing: Counter[str] = Counter()
    zeros: Counter[str] = Counter()
    worked_out = False
    values.reset_dimensions()
    formulas.reset_dimensions()
    with _damage_reported(place):
        for saved_row, typed_row in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
            for saved, typed in zip(saved_row, typed_row, strict=True):
                if typed.data_type != "f":
                    continue
                if saved.data_type == "n" and not saved.value:
                    (missing if saved.value is None else zeros)[typed.column_letter] += 1
                else:
                    worked_out = True
    if not worked_out and zeros.total() > 1:
        missing += zeros
    if missing:
        log.warning(
            "%s: the formulas in column %s have no saved values, so those cells (%s) read as "
            "empty or 0. Open the workbook in a spreadsheet program and save it again.",
            *(place, some([*missing]), f"{missing.total():,}"),
        )


@contextmanager
def _damage_reported(place: Path | str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile and its parsers raise.
        raise InputError(
            f"{place} is a damaged workbook, or a zip file of another kind. "
            "Save the table again as xlsx or CSV."
        ) from error
