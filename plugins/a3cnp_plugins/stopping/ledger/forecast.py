"""A forecast of the answers still needed, for a sampler that places one item after another."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Literal

from a3cnp.roles import Problem
from a3cnp.theory import kl
from a3cnp_plugins.stopping.ledger.book import Book
from a3cnp_plugins.stopping.typical import TYPICAL_ERROR, typical_cluster_count

_FIRST_JOINS = 2
"""The computed cost of a join counts as so many measured ones."""
_LEAST_PLACED = 10
"""With no join yet, fewer items than this say nothing about the number of clusters."""
_NATS_TO_PART = 3.0
"""About the log-likelihood ratio that *apart* lacks for credit, once the items are placed."""
_ANSWERS_PER_CANDIDATE = 2
"""About what it takes to see which way a candidate goes, before any proof."""


def forecast(book: Book, delta: float) -> int | None:
    """None while too little has been seen."""
    bank, joins = book.bank, book.item_count - book.group_count
    if not joins and len(book.asked_about) < min(book.item_count, _LEAST_PLACED):
        return None
    errors, ceilings = bank.rates.typical_errors(), (bank.false_no, bank.false_yes)
    join, apart = _costs(bank.links, delta, errors, ceilings)
    join = (book.spent_on_joins + _FIRST_JOINS * join) / (joins + _FIRST_JOINS)

    searching, joins_left, pairs_left = (_among_candidates if book.blocked else _among_all)(book)
    counted = searching + joins_left * join + pairs_left * apart
    return max(1, round(counted * (1 + book.uncounted / max(book.answers, 1))))


def forecast_at_the_start(problem: Problem, ceiling: float | Literal["learn"]) -> int:
    """The answers for a typical problem of this size, before anything is known of it."""
    count, candidates = problem.item_count, problem.candidates
    links = math.comb(count, 2) if candidates is None else len(candidates)
    # A learned ceiling ends near the true rate, and spends much of the run on its way there.
    bound = 2 * TYPICAL_ERROR if ceiling == "learn" else ceiling
    error = min(TYPICAL_ERROR, bound)
    join, apart = _costs(max(links, 1), problem.delta, (error, error), (bound, bound))
    if candidates is not None:
        joins = min(links, count) / 2
        return round(joins * join + (links - joins) * apart)
    clusters = typical_cluster_count(count)
    # An item is tried against half of the clusters before it meets its own.
    placing = (count - clusters) * (join + _ANSWERS_PER_CANDIDATE * (clusters - 1) / 2)
    return round(placing + math.comb(clusters, 2) * apart)


def _costs(
    links: int, delta: float, errors: Sequence[float], ceilings: Sequence[float]
) -> tuple[float, float]:
    """The answers to prove a *join* and an *apart*, given false "different" and false "same".

    A claim first gathers enough evidence to get credit, and then multiplies that by 1/δ.
    """
    (false_no, false_yes), (most_no, most_yes) = errors, ceilings
    proof = math.log(2 / delta)
    return (
        math.log(2 * links) / kl(1 - false_no, false_yes) + proof / kl(1 - false_no, most_yes),
        _NATS_TO_PART / kl(1 - false_yes, false_no) + proof / kl(1 - false_yes, most_no),
    )


def _among_all(book: Book) -> tuple[float, float, float]:
    """The answers that finding clusters will take, the joins to come, and the pairs to part."""
    sizes = Counter(map(len, map(book.members, book.clusters())))
    clusters, alone = sizes.total(), sizes[1]
    waiting = book.group_count - clusters
    placed = book.item_count - waiting
    # Chao's estimate of the clusters not yet seen, and of how many the waiting items will reveal.
    unseen = alone * (alone - 1) / (2 * sizes[2] + 1)
    new = unseen * (1 - (1 - alone / (placed * unseen + alone)) ** waiting) if unseen else 0.0
    # An item's search costs in proportion to the clusters that there are at the time.
    growth = (clusters + new / 2) / (clusters - alone / 2)
    searching = (book.answers - book.spent_on_joins) * waiting / placed * growth
    pairs = (clusters + new) * (clusters + new - 1) / 2 - book.parted_count
    return searching, waiting - new, max(pairs, 0)


def _among_candidates(book: Book) -> tuple[float, float, float]:
    """The same, supposing that the candidates not yet asked are like the others."""
    links, joins = book.bank.links, book.item_count - book.group_count
    unasked = sum(not (account.yes or account.no) for _, _, account in book.accounts())
    ahead = unasked / max(links - unasked, 1)
    absorbed = links - book.open_count - book.parted_count
    joins_left = min(joins * ahead, book.group_count - 1)
    return _ANSWERS_PER_CANDIDATE * unasked, joins_left, max(book.open_count - absorbed * ahead, 0)
