"""Judges who work in shifts, misread items, or confuse whole clusters."""

from collections import Counter
from itertools import product

import pytest

from a3cnp.roles import Problem
from a3cnp_plugins.stopping.ledger.book import Book
from tests.plugins.shifts import Shifts
from tests.support import ceiling


def book_with(*groups):
    book = Book(Problem(names=["item"] * 60), 0.01, 0.5)
    for group in groups:
        join(book, *group)
    return book


def join(book, first, *others):
    for other in others:
        while book.group(first) != book.group(other):
            book.enter((first, other), True)


def tell(book, pair, same, judge):
    counts = book.admit(pair, same, judge)
    if counts:
        book.enter(pair, same)
    return counts


def test_judges_who_work_in_shifts_and_misread_items_get_the_right_certificate():
    crowds = [Shifts([25] * 4, seed) for seed in (8, 9, 10)]
    assert Counter(it.verdict(it.work()) for it in crowds) == {"right": 3}
    assert max(it.at_work for it in crowds) < 100


@pytest.mark.parametrize("strategy", [None, ceiling("learn")])
def test_so_do_judges_who_are_named_only_with_their_answers(strategy):
    crowd = Shifts([12] * 3, shift=100, misread=0.05)
    assert crowd.verdict(crowd.work(strategy, by_name=False)) == "right"


def test_a_judge_counts_once_on_whether_an_item_belongs_to_a_group():
    book = book_with(range(20))
    assert [tell(book, (member, 30), True, 0) for member in range(20)] == [True] + [False] * 19
    assert book.unheard(book.group(0), 30, 0) == ((), ())
    join(book, 0, 21)
    assert not tell(book, (21, 30), True, 0)
    assert tell(book, (0, 30), True, 1)
    assert tell(book, (0, 31), True, 0)


def test_one_judge_cannot_join_or_part_two_large_groups():
    for same in (True, False):
        book = book_with(range(30), range(30, 60))
        assert sum(tell(book, pair, same, 0) for pair in product(range(30), range(30, 60))) == 1
        assert book.open_count == 1


def test_when_a_group_has_grown_a_judge_counts_again_on_other_items():
    book = book_with([0, 1], [2, 3])
    assert tell(book, (0, 2), False, 0)
    join(book, 0, 4)
    ours, theirs = book.unheard(book.group(0), book.group(2), 0)
    assert (sorted(ours), theirs) == ([1, 4], [3])
    assert [tell(book, pair, False, 0) for pair in ((0, 3), (1, 2), (1, 3))] == [False, False, True]


def test_a_merge_unites_the_records_and_keeps_one_misreading_from_paying_many_times():
    def misled(members):
        book = book_with()
        book.bank.rates.fit({(20, 0): 500, (0, 20): 500})
        for member, judge in product(range(members), range(7)):
            assert tell(book, (member, 50), True, judge)
        for member in range(1, members):
            book._review_all(book._join(book.group(0), member))
        return book

    one, many = misled(1), misled(30)
    assert many.group(50) != many.group(0)
    assert not tell(many, (29, 50), True, 0)
    alone, pooled = (book._accounts[book.group(0)][50] for book in (one, many))
    assert (pooled.yes, pooled.join.balance) == (7, pytest.approx(alone.join.balance))
    assert 30 * alone.join.balance > 1
