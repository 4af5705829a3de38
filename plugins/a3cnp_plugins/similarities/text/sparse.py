"""Row-wise arithmetic on sparse matrices, whose cost follows their entries and not their width."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from a3cnp.roles import Ints
from a3cnp_plugins.similarities.pairs import Singles


def reduced(matrix: csr_array, entries: NDArray[Any], by: np.ufunc) -> NDArray[Any]:
    """A value for each entry, combined along each row. An empty row gives 0."""
    filled = np.flatnonzero(np.diff(matrix.indptr))
    found = np.zeros(matrix.shape[0], entries.dtype)
    found[filled] = by.reduceat(entries, matrix.indptr[filled])
    return found


def row_sums(matrix: csr_array, entries: NDArray[Any]) -> NDArray[Any]:
    return reduced(matrix, entries, np.add)


def scaled(matrix: csr_array, factors: NDArray[Any]) -> csr_array:
    """Each row times its factor."""
    data = matrix.data * np.repeat(factors.astype(np.float32), np.diff(matrix.indptr))
    return csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def only(matrix: csr_array, kept: NDArray[np.bool_]) -> csr_array:
    """The matrix with just the entries that are `kept`."""
    ends = np.zeros_like(matrix.indptr)
    np.cumsum(row_sums(matrix, kept.astype(ends.dtype)), out=ends[1:])
    return csr_array((matrix.data[kept], matrix.indices[kept], ends), shape=matrix.shape)


def dots(matrix: csr_array, left: Ints, right: Ints) -> Singles:
    """The dot products of pairs of rows."""
    shared = matrix[left].multiply(matrix[right])
    return row_sums(shared, shared.data)


def unit(matrix: csr_array) -> csr_array:
    """Each row at unit length, unless it is empty."""
    lengths = np.sqrt(row_sums(matrix, matrix.data**2))
    return scaled(matrix, 1 / np.where(lengths > 0, lengths, 1))


class Overlap:
    """What pairs of rows have in common."""

    def __init__(self, matrix: csr_array, left: Ints, right: Ints) -> None:
        self.sides = matrix[left], matrix[right]
        self.products = self.sides[0].multiply(self.sides[1])
        # No entry is zero, so these are each side's entries in the very places of the products.
        on_left = self.products.sign().multiply(self.sides[0]).data
        self._shared = on_left, self.products.data / on_left

    @property
    def dots(self) -> Singles:
        return row_sums(self.products, self.products.data)

    def covered(self, power: float, counted: NDArray[np.bool_] | None = None) -> Singles:
        """For each side, the share of its weight that lies on tokens which the other has too.

        A `power` below 1 evens the weights out. Only the tokens that are `counted` take part, and
        a side without any gets NaN.
        """

        def total(matrix: csr_array, entries: Singles) -> Singles:
            weights = entries**power
            return row_sums(
                matrix, weights if counted is None else weights * counted[matrix.indices]
            )

        shared = np.array([total(self.products, entries) for entries in self._shared])
        whole = np.array([total(side, side.data) for side in self.sides])
        shares: Singles = shared / np.where(whole > 0, whole, np.nan)
        return shares

    def containment(self, power: float) -> Singles:
        """How much of one side is found in the other, whichever way round gives more."""
        found: Singles = np.nan_to_num(self.covered(power).max(axis=0))
        return found
