"""Columns of numbers and of dates, read as such however they are written."""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from a3cnp.roles import Floats
from a3cnp_plugins.similarities.text.folding import fold

LEAST_SHARE = 0.8
"""The share of a column's values that must read as numbers, or dates. The rest may be typos."""
SAMPLE = 500
"""How many values, evenly spread, tell what a column holds: the share is then right to 0.04."""
LEAST_ID = 1_000_000
"""Whole numbers from here on are taken for ids or telephones: few measure to seven digits."""

_NUMBER = re.compile(
    r"(?:[$€£¥₹]|USD|EUR|GBP)? ?([-+−]?)[$€£¥₹]?(\d[\d.,' \u00a0\u202f]{0,24}?|\.\d{1,20})"
    r"([eE][-+]?\d\d?)? ?(?:[$€£¥₹%°]|(?i:usd|eur|gbp|[mck]?m|[mk]?g|m?l|lbs?|oz|in|ft))?"
)
_THOUSANDS = re.compile(r"\d{1,3}(?:[.,' \u00a0\u202f]\d{3})+")
_ISO_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_DATE = re.compile(
    r"(?:[A-Za-z]{3,9},? )??(\d{1,4}|[^\W\d]{3,10})(?:st|nd|rd|th)?[-/., 年]+"
    r"(\d\d?|[^\W\d]{3,10})(?:st|nd|rd|th)?[-/., 月]+(\d{1,4})日?(?:[T ](\d\d?:\d\d)(:\d\d)?.*)?"
)
_MONTHS = {
    name: month
    for month, names in enumerate(
        [
            *("jan ene gen", "feb fev", "mar mrz", "apr avr abr", "may mai mag mei"),
            *("jun juin giu", "jul juil lug", "aug aou ago", "sep set", "oct okt ott out"),
            *("nov", "dec dez dic"),
        ],
        start=1,
    )
    for name in names.split()
}
"""How the months begin in English, French, German, Spanish, Italian, Portuguese and Dutch."""
_LAST_SHORT_YEAR = 40
"""A year of two digits is 20xx up to this one. It is fixed so that results do not age."""


class Quantities(NamedTuple):
    texts: list[str]
    """Each value in one standard spelling."""
    amounts: Floats
    """Each value as a number, or NaN."""
    measured: bool
    """Whether they differ as measurements do. Whole numbers and dates may also be mistyped."""


def quantities(values: Sequence[str], named: bool = True) -> Quantities | None:
    """The values as dates or as numbers, if nearly all of them are.

    `named` says that some column of text, such as a name, tells the items apart. Without one the
    table is taken for numeric data, and its short whole numbers are measurements too.
    """
    sample = _sample(values)
    if _mostly(_date_parts, sample):
        return _dates(values)
    if _mostly(_number, sample):
        return _numbers(values, sample, named)
    return None


def is_text(values: Sequence[str]) -> bool:
    sample = _sample(values)
    return not _mostly(_date_parts, sample) and not _mostly(_number, sample)


def _sample(values: Sequence[str]) -> list[str]:
    return [value for value in values[:: len(values) // SAMPLE + 1] if value]


def _mostly(read: Callable[[str], object], sample: Sequence[str]) -> bool:
    return sum(read(value) is not None for value in sample) > LEAST_SHARE * len(sample)


def _number(value: str, point: str = ".") -> float | None:
    """`point` is the column's decimal sign, which settles whether "1,250" is above a thousand."""
    if value.isdecimal() and len(value) < 25:
        return float(value)
    if not (found := _NUMBER.fullmatch(value)):
        return None
    sign, digits, exponent = found.groups("")
    whole, fraction = digits, "0"
    cut = max(digits.rfind("."), digits.rfind(","))
    ambiguous = _THOUSANDS.fullmatch(digits)
    if cut >= 0 and digits.count(digits[cut]) == 1 and (digits[cut] == point or not ambiguous):
        whole, fraction = digits[:cut] or "0", digits[cut + 1 :] or "0"
    if not (whole.isdecimal() or _THOUSANDS.fullmatch(whole)) or not fraction.isdecimal():
        return None
    whole = "".join(filter(str.isdecimal, whole))
    return float(f"{sign.replace('−', '-')}{whole}.{fraction}{exponent}")


def _numbers(values: Sequence[str], sample: Sequence[str], named: bool) -> Quantities:
    commas, points = (
        sum(bool(re.search(rf"[{sign}](\d\d?|\d{{4,}})(?!\d)", value)) for value in sample)
        for sign in ",."
    )
    amounts = np.array([_number(it, "," if commas > points else ".") for it in values], float)
    # Past 2⁵³ a float no longer holds every digit, and such a number is an id in any case.
    amounts[np.abs(amounts) > 2**53] = np.nan
    texts = [
        text if math.isnan(amount) else f"{amount:.16g}"
        for text, amount in zip(fold(values), amounts.tolist(), strict=True)
    ]
    fractions = np.mean(amounts % 1 > 0) > 1 - LEAST_SHARE
    sizes = not named and np.mean(np.abs(amounts) < LEAST_ID) > LEAST_SHARE
    return Quantities(texts, amounts, bool(fractions or sizes))


class _Date(NamedTuple):
    year: int
    month: int
    day: int
    time: str
    settled: bool
    """False if the month and the day may be the other way round."""


def _date_parts(value: str) -> _Date | None:
    if found := _ISO_DATE.fullmatch(value):
        return _Date(int(found[1]), int(found[2]), int(found[3]), "", True)
    if not (found := _DATE.fullmatch(value)):
        return None
    *parts, minutes, seconds = found.groups("")
    named = [at for at, part in enumerate(parts) if not part.isdecimal()]
    numbers = [int(part) if part.isdecimal() else _month(part) for part in parts]
    if len(named) > 1 or (named and not numbers[named[0]]):
        return None
    time = minutes.zfill(5) + (seconds or ":00")
    time = time if time.strip("0:") else ""
    if len(parts[0]) == 4 and named != [0]:
        return _Date(numbers[0], numbers[1], numbers[2], time, True)
    if len(parts[2]) not in (2, 4):
        return None
    month, day, year = numbers
    if len(parts[2]) == 2:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    if named == [1]:
        month, day = day, month
    return _Date(year, month, day, time, bool(named))


def _month(name: str) -> int:
    [name] = fold([name])
    return _MONTHS.get(name[:4]) or _MONTHS.get(name[:3], 0)


def _dates(values: Sequence[str]) -> Quantities:
    dates = [_date_parts(value) for value in values]
    unsettled = [date for date in dates if date and not date.settled]
    day_first = sum(it.month > 12 for it in unsettled) >= sum(it.day > 12 for it in unsettled)
    texts, amounts = fold(values), np.full(len(values), np.nan)
    for at, date in enumerate(dates):
        if date is None:
            continue
        year, month, day, time, settled = date
        if not settled and day <= 12 and (day_first or month > 12):
            month, day = day, month
        texts[at] = f"{year:04}-{month:02}-{day:02} {time}".strip()
        # Only the dates' order is used, so even one that no calendar has gets a place.
        amounts[at] = year * 10_000 + month * 100 + day
    return Quantities(texts, amounts, False)
