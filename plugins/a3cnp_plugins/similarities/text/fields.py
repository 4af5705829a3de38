"""One column, ready to be compared, and the two features that it gives a pair.

As in Fellegi and Sunter's model, agreeing and differing are separate evidence. Agreement counts by
how rare the value is. A difference counts by how large it is: by edits for short values, by the
part of one that the other lacks for phrases, and by their ratio for measurements. An empty cell is
evidence of neither kind.
"""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import OSA
from rapidfuzz.process import cpdist

from a3cnp.roles import Floats, Ints, Workspace
from a3cnp_plugins.similarities.pairs import Singles, rarity
from a3cnp_plugins.similarities.text import vectors
from a3cnp_plugins.similarities.text.cells import Column
from a3cnp_plugins.similarities.text.folding import fold
from a3cnp_plugins.similarities.text.quantities import LEAST_SHARE, is_text, quantities
from a3cnp_plugins.similarities.text.sparse import Overlap

SHORT = 30
"""The mean length up to which values are compared letter by letter, as names and streets are."""
PHRASE = 1.2
"""The mean number of words from which values are compared in any order of their words."""
RANGE_WEIGHT = 0.3
"""What nearness counts beside spelling in a whole number or a date. It is little, since these are
more often mistyped than mismeasured."""
MOST_REPEATS = 10
"""A column with more records than this for each value is a category."""
RIVALS = 5
"""How many of a cell's nearest others it is compared with. A duplicate is much nearer than the last
of them, whereas the ids of one batch are all about equally near."""

_PLACEHOLDERS = frozenset(
    {"unknown", "none", "null", "nil", "nan", "na", "missing", "tbd", "undefined", "unspecified"}
    | {"not available", "not applicable", "not known", "not given", "not provided", "no data"}
)
"""Other placeholders need no list: they are common, so agreeing on them counts for little."""
_LEAST_PLACEHOLDERS = 4
"""Fewer cells than this may be a surname such as Null or Na, and its duplicates."""


@attrs.frozen(eq=False)
class Field:
    name: str
    codes: Ints
    """Each record's value. Value 0 is the empty one."""
    counts: Ints
    """How many records have each value; 0 for the empty one."""
    length: float
    """The mean length of a cell that is not empty."""
    vectors: vectors.Vectors
    phrases: bool
    spellings: NDArray[np.object_] | None
    """Each value without its spaces, if the values are short."""
    measurements: Floats | None
    """Each value as a number or NaN, in a column of measurements."""
    ranks: Floats | None
    """For numbers and dates, how many cells lie below each value and how many up to it, or NaN."""

    @classmethod
    def of(
        cls, column: Column, number: int, records: Ints, named: bool, workspace: Workspace
    ) -> "Field":
        values = _without_placeholders(column)
        read = quantities(values, named)
        folded = Column.of(column.name, ["", *(read.texts if read else _folded(values))])
        texts, codes = folded.values, folded.codes[1:][column.codes[records]]
        counts = np.bincount(codes, minlength=len(texts))
        counts[0] = 0
        shares = counts / max(counts.sum(), 1)
        squeezed = [text.replace(" ", "") for text in texts]
        length, letters = (np.array(list(map(len, it))) @ shares for it in (texts, squeezed))

        amounts, measured = np.full(len(texts), np.nan), bool(read and read.measured)
        if read:
            amounts[folded.codes[1:]] = read.amounts
        if measured:
            # The digits of a measurement say nothing. A word among them keeps its letters.
            texts = np.where(np.isnan(amounts), np.array(texts, object), "").tolist()
        found = vectors.of_texts(texts, counts, len(codes), workspace)
        ranks = _ranks(amounts, counts) if read else None
        if ranks is not None:
            near = vectors.of_ranks(ranks.mean(axis=0) / max(counts.sum(), 1), number, measured)
            found = found.beside(near, RANGE_WEIGHT)
        return cls(
            name=column.name,
            codes=codes,
            counts=counts,
            length=length,
            vectors=found,
            phrases=not read and (length > SHORT or length - letters + 1 >= PHRASE),
            spellings=np.array(squeezed, object) if length <= SHORT and not measured else None,
            measurements=amounts if measured else None,
            ranks=ranks,
        )

    @property
    def feature_names(self) -> tuple[str, str]:
        return f"{self.name}: agrees on something rare", f"{self.name}: does not differ"

    @property
    def varied(self) -> bool:
        """Whether it has too many values to be a category."""
        return MOST_REPEATS * len(self.counts) > len(self.codes)

    def surprisal(self, cells: Floats | Ints) -> Singles:
        """How surprising it is to meet one of so many cells, from 0 for all to 1 for one."""
        return rarity(cells, self.counts.sum())

    def features(self, left: Ints, right: Ints) -> tuple[Singles, Singles]:
        one, other = self.codes[left], self.codes[right]
        both = (one > 0) & (other > 0)
        agree = self.surprisal(np.maximum(self.counts[one], self.counts[other])) * both
        fit = np.ones(len(one), np.float32)
        differ = np.flatnonzero(both & (one != other))
        one, other = one[differ], other[differ]
        if self.measurements is not None:
            agree[differ] = self._nearness(one, other)
            fit[differ] = _ratios(self.measurements[one], self.measurements[other])
        else:
            alike, fit[differ] = self._similarity(one, other)
            # Squared, because unrelated values are a little alike by chance.
            agree[differ] *= alike**2
        return agree, fit

    def _similarity(self, one: Ints, other: Ints) -> tuple[Singles, Singles]:
        """How alike two different values are, and how nearly one is a part of the other."""
        alike = np.zeros(len(one), np.float32)
        if self.spellings is not None:
            spellings = self.spellings[one], self.spellings[other]
            alike = cpdist(*spellings, scorer=OSA.normalized_similarity, dtype=np.float32)
        if self.ranks is not None:
            return np.maximum(alike, self._nearness(one, other)), alike
        if not self.phrases:
            return alike, alike
        overlap = Overlap(self.vectors.rows, one, other)
        return np.maximum(alike, overlap.dots), np.maximum(alike, overlap.containment(0.5))

    def _nearness(self, one: Ints, other: Ints) -> Singles:
        """How surprising it is that so few cells lie between two values."""
        assert self.ranks is not None
        low, high = self.ranks
        between = np.maximum(high[one], high[other]) - np.minimum(low[one], low[other])
        return np.nan_to_num(self.surprisal(between))


def read_fields(columns: Sequence[Column], records: Ints, workspace: Workspace) -> list[Field]:
    """A field for each column, on the rows `records`."""
    # Text with fewer values than this is a category, and names nothing.
    named = any(len(it.values) ** 2 > len(records) and is_text(it.values) for it in columns)
    fields = []
    workspace.progress("Reading the columns", 0, len(columns))
    for number, column in enumerate(columns):
        fields.append(Field.of(column, number, records, named, workspace))
        workspace.progress("Reading the columns", len(fields), len(columns))
    return fields


def _without_placeholders(column: Column) -> list[str]:
    common = np.flatnonzero(np.bincount(column.codes) >= _LEAST_PLACEHOLDERS).tolist()
    values = list(column.values)
    for at, text in zip(common, fold([values[at] for at in common]), strict=True):
        if text in _PLACEHOLDERS:
            values[at] = ""
    return values


def _folded(values: list[str]) -> list[str]:
    """In a column of digits, such as telephone numbers, their grouping is folded too."""
    texts = fold(values)
    squeezed = [text.replace(" ", "") for text in texts]
    return squeezed if sum(map(str.isdecimal, squeezed)) > LEAST_SHARE * len(texts) else texts


def _ranks(amounts: Floats, counts: Ints) -> Floats:
    known = np.flatnonzero(~np.isnan(amounts))
    order = known[np.argsort(amounts[known], kind="stable")]
    reached = np.cumsum(counts[order])
    ranks = np.full((2, len(amounts)), np.nan)
    ranks[:, order] = reached - counts[order], reached
    return ranks


def _ratios(one: Floats, other: Floats) -> Floats:
    """The lesser over the greater. Zero often stands for "not known", so it gets the middle."""
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        ratios = np.minimum(one / other, other / one).clip(0, 1)
    return np.where((one == 0) | (other == 0) | np.isnan(ratios), 0.5, ratios)
