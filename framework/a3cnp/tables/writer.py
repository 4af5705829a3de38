"""Writing tables that are safe to open in a spreadsheet and that read back unchanged."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from a3cnp.tables.cells import guard, tidy
from a3cnp.tables.sheet import TOP_ROWS

# The csv module quotes only its own separator, but spreadsheets also split at these others,
# and what follows one could then begin a formula.
_NEEDS_QUOTES = re.compile(r'[,;|\t"\r\n]')
# Most rows need neither quotes nor a guard, which one search of the whole line can tell.
_NEEDS_CARE = re.compile(r"""[;|"\0-\x1f]|,[ '=+@-]| ,""")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Excel's own limits.
_LONGEST_CELL, _LAST_ROW = 32_767, 1_048_576
# Column widths in characters: room to type a name, and four columns of long text on one screen.
_NARROWEST, _WIDEST = 10, 45


def write_csv(target: TextIO, rows: Iterable[Sequence[str]]) -> None:
    """Write rows, header first, to a file opened with `newline=""`.

    Text that a spreadsheet would run gets an apostrophe in front, which the readers take off.
    """
    field = lru_cache(maxsize=1 << 16)(_field)

    def line(row: Sequence[str]) -> str:
        joined = ",".join(row)
        is_plain = joined.isascii() and joined.count(",") == len(row) - 1
        if is_plain and not _NEEDS_CARE.search(f",{joined},"):
            return joined + "\r\n"
        return ",".join(map(field, row)) + "\r\n"

    target.writelines(map(line, rows))


def _field(text: str) -> str:
    cell = guard(text)
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def write_workbook(
    target: Path | BinaryIO,
    rows: Iterable[Sequence[str | int]],
    choices: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Write rows, header first, as a workbook in which text stays text: never a formula or a date.

    `choices` gives some columns, by name, a list of values to pick from. A text too long for a
    spreadsheet's cell is cut short, and ends in "…".
    """
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font

    book = openpyxl.Workbook(write_only=True)
    page = book.create_sheet("Sheet1")
    rest = iter(rows)
    top = list(islice(rest, TOP_ROWS))
    _lay_out(page, top, choices or {})

    # A row is written as soon as it is appended, so each column's styled cell can be used again.
    @cache
    def styled(column: int, is_header: bool, is_text: bool) -> Any:
        cell = WriteOnlyCell(page)
        cell.font = Font(name="Calibri", size=11, bold=is_header)
        cell.alignment = Alignment(vertical="top", wrap_text=True)
        cell.number_format = "@" if is_text else "General"
        return cell

    def filled(column: int, is_header: bool, value: str | int) -> Any:
        # Older versions of Excel show a text-formatted cell of over 255 characters as ####.
        cell = styled(column, is_header, isinstance(value, str) and len(value) <= 255)
        cell.value = (_storable(value) or None) if isinstance(value, str) else value
        if isinstance(cell.value, str):
            cell.data_type = "s"
        return cell

    for number, row in enumerate(chain(top, rest)):
        page.append([filled(column, number == 0, value) for column, value in enumerate(row)])
    book.save(target)


def _lay_out(
    page: Any, top: Sequence[Sequence[str | int]], choices: Mapping[str, Sequence[str]]
) -> None:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    page.freeze_panes = "A2"
    for at, column in enumerate(zip_longest(*top, fillvalue=""), start=1):
        letter, offered = get_column_letter(at), choices.get(str(column[0]), ())
        longest = max(len(str(value)) for value in (*column, *offered))
        page.column_dimensions[letter].width = min(max(longest + 2, _NARROWEST), _WIDEST)
        if offered:
            values = ",".join(offered).replace('"', '""')
            rule = DataValidation(type="list", formula1=f'"{values}"', allow_blank=True)
            rule.add(f"{letter}2:{letter}{_LAST_ROW}")
            page.data_validations.append(rule)


def _storable(text: str) -> str:
    """The text as a workbook can hold it, and such that the readers get it back."""
    text = text if tidy(text) == text else guard(text)
    text = _NOT_XML.sub("\ufffd", text)
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"
