"""Finds families of judges: those who agree with each other far more than with anyone else.

One language model under twelve prompts is such a family. Its members are right together and wrong
together, so a fit that took them for independent would call them experts, and all others careless.
Families are therefore found before any fit, from nothing but how often two judges disagree on the
pairs that both answered. Judges are joined into a tree by average linkage, and the families are
the branches that last longest before they join the rest.

A family that is found in error does little harm, since `Judges` goes on to learn how much its
members' errors are really correlated.
"""

import numpy as np
from scipy import sparse

from a3cnp.roles import Floats, Ints

_LEAST_SHARED = 30
"""Fewer pairs in common say too little on how often two judges disagree."""
_MOST_JUDGES = 64
"""Only the busiest judges are compared, as the cost is their number squared."""
_LEAST_GAP = 1.5
"""A family's members disagree this many times as often with the nearest others as among
themselves. Judges who only differ in care spread evenly, and leave no such gap."""


def find_families(pair: Ints, judge: Ints, asked: Ints, yes: Ints) -> Ints:
    """For each judge of these tallies, a family's number from 1, or 0 for one who is in none."""
    families = np.zeros(judge.max(initial=0) + 1, dtype=np.int64)
    shared = (judge > 0) & (np.bincount(pair)[pair] > 1)
    load = np.bincount(judge[shared], minlength=len(families))
    busiest = np.argsort(-load, kind="stable")[:_MOST_JUDGES]
    busiest = busiest[load[busiest] >= _LEAST_SHARED]
    if len(busiest) < 3:
        return families

    shape = len(families), pair.max() + 1
    votes, took = (
        sparse.csr_array((values, (judge, pair)), shape)[busiest]
        for values in (2 * yes / asked - 1, np.ones(len(pair)))
    )
    both, agreement = (took @ took.T).toarray(), (votes @ votes.T).toarray()
    known = (both >= _LEAST_SHARED) & ~np.eye(len(busiest), dtype=np.bool_)
    if not known.any():
        return families
    # Two disagreements are added, so that a short run of luck does not look like kinship.
    distance = ((both - agreement) / 2 + 2) / (both + 4)
    distance[~known] = distance[known].mean()
    for number, members in enumerate(_lasting_branches(distance), 1):
        families[busiest[members]] = number
    return families


def _lasting_branches(distance: Floats) -> list[list[int]]:
    """The disjoint branches with the greatest sum of members times log(gap to the next join)."""
    from scipy.cluster.hierarchy import linkage

    count = len(distance)
    members, heights = [[leaf] for leaf in range(count)], [0.0] * count
    best: list[tuple[float, list[list[int]]]] = [(0.0, [])] * count
    for one, other, height, _ in linkage(distance[np.triu_indices(count, 1)], "average").tolist():
        total, chosen = 0.0, list[list[int]]()
        for branch in (int(one), int(other)):
            gain, branches = best[branch]
            if branch >= count and height >= _LEAST_GAP * heights[branch]:
                whole = len(members[branch]) * np.log(height / heights[branch])
                if whole > gain:
                    gain, branches = whole, [members[branch]]
            total, chosen = total + gain, [*chosen, *branches]
        members.append(members[int(one)] + members[int(other)])
        heights.append(height)
        best.append((total, chosen))
    return best[-1][1]
