"""What a spreadsheet may make of an id when it opens a file and saves it again."""

import re
from decimal import Decimal

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"-?\d{1,3}([,. '’])\d{3}(\1\d{3})*([.,]0+)?", re.ASCII)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE_OR_TIME = re.compile(
    rf"\d+([-/.: ]\d+)+|{_MONTH}[-/ ]?\d+|\d+[-/ ]?{_MONTH}([-/ ]?\d+)?|\d+ ?[ap]m?", re.IGNORECASE
)
_SHOWN_DATE = re.compile(r"\d\D+\d|\d\W*[^\W\d]{3}|[^\W\d]{3}\W*\d|^\d{5}$")
"""Two numbers, a number beside a month in any language, or a count of days since 1900."""
_FORMULA_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|NUM!)")
KEPT_DIGITS = 15
"""A spreadsheet keeps so many digits of a number, and writes zeros for the rest."""


def as_number(text: str) -> Decimal | None:
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def could_become(name: str, cell: str) -> bool:
    """Whether a cell may be this id: 007 as 7, 1-2 as 2-Jan, or Müller as M?ller."""
    cell = cell.removeprefix("'")
    if cell.casefold() == name.removeprefix("'").casefold():
        return True
    if _FORMULA_ERROR.fullmatch(cell):
        return name.startswith(tuple("=+-@"))
    if (number := as_number(name)) is not None and _shows(cell, number):
        return True
    if _DATE_OR_TIME.fullmatch(name):
        return bool(_SHOWN_DATE.search(cell))
    return not name.isascii() and _ascii_part(name) == _ascii_part(cell)


def _shows(cell: str, number: Decimal) -> bool:
    if (grouped := _GROUPED.fullmatch(cell)) and number == Decimal(
        cell.removesuffix(grouped[3] or "").replace(grouped[1], "")
    ):
        return True
    if (shown := as_number(cell.replace(",", "."))) is None:
        return False
    digits = len(shown.as_tuple().digits) if "e" in cell.lower() else KEPT_DIGITS
    return abs(shown - number) < Decimal(10) ** (number.adjusted() + 1 - min(digits, KEPT_DIGITS))


def _ascii_part(text: str) -> str:
    return text.encode("ascii", "ignore").decode().replace("?", "")
