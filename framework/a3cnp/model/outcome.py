"""A result together with all that it rests on."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.evidence import Evidence
from a3cnp.model.items import Candidates, Items
from a3cnp.model.partition import Partition
from a3cnp.model.result import Placement, Progress, Result, placed


@attrs.frozen(eq=False)
class Outcome:
    """What the output files, the report and an oracle's snapshot are made from."""

    result: Result
    items: Items
    partition: Partition
    """`result.clusters` by position."""
    confidence: Floats
    """For each item, the chance that it is placed right: the model's opinion, no guarantee."""
    evidence: Evidence
    """Every answer that was kept, in the order asked."""
    judges: Sequence[str]
    """The names behind the evidence's judge numbers."""
    trace: Sequence[Progress]
    """The rule's progress at each of its looks."""
    numbers: Ints = attrs.field(
        default=attrs.Factory(lambda self: self.partition.labels + 1, takes_self=True)
    )
    """For each item, the number of its cluster in clusters.csv."""
    basis: Sequence[str] | None = None
    """For each item, what placed it: "answer", "model" or "pin"; None if only answers can."""
    pins: Sequence[tuple[int, int, bool]] = ()
    moves: Sequence[tuple[int, int, int]] = ()
    """How the clustering moved: the answers, the clusters, and the items whose cluster changed."""
    candidates: Candidates | None = None
    """The look-alike pairs, which show what an item without answers may be confused with."""
    importance: Mapping[str, float] | None = None
    """What the model relies on, as in `Estimate`."""

    def cluster_rows(self) -> Iterator[tuple[str, ...]]:
        """The clustering as a table, header first."""
        header = ["item", "cluster", "confidence", *(["basis"] if self.basis is not None else [])]
        for name in self.items.columns:
            # A second column of one name would hide the first from whoever reads by name.
            while name in header:
                name += " (own)"
            header.append(name)
        yield tuple(header)
        names, rows, basis = self.items.names, self.items.rows, self.basis
        numbers, confidence = self.numbers.tolist(), self.confidence.tolist()
        for item in np.argsort(self.numbers, kind="stable").tolist():
            ours = (names[item], str(numbers[item]), f"{confidence[item]:.4f}")
            yield (*ours, *(() if basis is None else (basis[item],)), *(rows[item] if rows else ()))


def revised(outcome: Outcome, **changes: Any) -> Outcome:
    """A copy with `changes`, whose result has the clusters and the arrays that go with them."""
    new = attrs.evolve(outcome, **changes)
    ids, partition = new.items.ids, new.partition
    clusters = new.result.clusters
    if not clusters or partition is not outcome.partition:
        clusters = [[ids[item] for item in cluster] for cluster in partition.clusters]
    placement = Placement(ids, partition.labels, new.numbers, new.confidence, new.basis)
    return attrs.evolve(new, result=placed(attrs.evolve(new.result, clusters=clusters), placement))
