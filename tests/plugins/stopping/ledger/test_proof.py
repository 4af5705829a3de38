"""The whole proof, checked exactly: no simulation, and no tolerance but rounding.

`total` is the supermartingale, added up from the money that the running rule really holds. It must
start at δ or less, gain nothing on average at any question, and be at least 1 at the first error.
Those three facts are all that Ville's inequality needs.
"""

import math
import pickle
import random
from itertools import combinations
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from a3cnp.roles import Answer, Candidates, Problem
from a3cnp_plugins.stopping import ledger
from a3cnp_plugins.stopping.ledger import ceiling as ceilings
from a3cnp_plugins.stopping.ledger.book import Book
from a3cnp_plugins.stopping.ledger.wealth import Bank

DELTA, ITEMS = 0.2, 4
PAIRS = list(combinations(range(ITEMS), 2))
RIGHT, WRONG, CUT_OFF = "right", "wrong", "cut off"


class World(NamedTuple):
    labels: list
    ceiling: float | str
    candidates: list | None = None
    errors: tuple = (0.2, 0.1)
    """Under a learned ceiling, the true rates of false "same" and of false "different"."""

    def same(self, one, other):
        return self.labels[one] == self.labels[other]

    def error_rates(self, pair):
        """A fixed ceiling allows any rate up to it. The mean is linear in that, so two suffice."""
        return [self.errors[self.same(*pair)]] if self.ceiling == "learn" else [0, self.ceiling]

    def start(self):
        links = self.candidates and Candidates(*np.array(self.candidates).T)
        problem = Problem(names="abcd", delta=DELTA, candidates=links)
        return ledger.Ledger(self.ceiling).start(SimpleNamespace(problem=problem))


def total(world, monitor):
    book = monitor._book
    money = book.bank.free
    assert money >= -1e-12, "The debts have passed the capital."
    paid_in = 0
    for one, other, account in book.accounts():
        false = account.apart if world.same(one, other) else account.join
        money += account.join.debt + account.apart.debt + false.stake + false.balance
        paid_in += account.links
    if world.candidates is None:
        between = sum(book.group(one) != book.group(other) for one, other in PAIRS)
        money += (between - paid_in) * book.bank.stake
    if monitor._learned:
        for rate, side in zip(world.errors, monitor._learned._sides, strict=True):
            money += sum(evidence_against(rate, bound) for bound in side)
    return money


def evidence_against(rate, bound):
    """A learned bound's own supermartingale, scaled so that it refutes `rate` on reaching 1."""
    lower = ceilings._FRACTIONS * rate
    expected = bound._answers - bound._surprises
    ratios = (lower / rate) ** bound._surprises * ((1 - lower) / (1 - rate)) ** expected
    return ratios.sum() / math.exp(bound._threshold)


class Erred(Exception):
    """The first error. Its argument is the total at that moment, where the proof stops."""


def step(world, monitor, pair, outcome, judge):
    """The total after one question, and whether the rule has erred."""
    review = Book._review

    def watched(book, left, right):
        before, parted = total(world, monitor), book.parted_count
        more = review(book, left, right)
        if world.same(left, right):
            if book.group(left) != book.group(right) and book.parted_count > parted:
                raise Erred(before)
        elif book.group(left) == book.group(right):
            raise Erred(before)
        return more

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Book, "_review", watched)
        try:
            if outcome == CUT_OFF:
                monitor.cut_off(pair, judge, 0)
            else:
                monitor.observe(Answer(pair, world.same(*pair) == (outcome == RIGHT), judge, 0))
        except Erred as error:
            return error.args[0], True
    bank = monitor._book.bank
    too_low = bank.false_yes < world.errors[0] or bank.false_no < world.errors[1]
    return total(world, monitor), world.ceiling == "learn" and too_low


def check(world, history):
    """Go through the history, and at each question try all that could have happened instead."""
    monitor = world.start()
    now = total(world, monitor)
    assert now <= DELTA * (1 + 1e-12), "It starts above delta."
    for pair, happens, judge in history:
        saved = pickle.dumps(monitor)
        monitors = {outcome: pickle.loads(saved) for outcome in (RIGHT, WRONG, CUT_OFF)}
        after = {it: step(world, monitors[it], pair, it, judge) for it in monitors}
        # Either answer may be the slow one, which is cut off, if that does the proof more harm.
        right, wrong = (max(after[it][0], after[CUT_OFF][0]) for it in (RIGHT, WRONG))
        for error in world.error_rates(pair):
            mean = error * wrong + (1 - error) * right
            assert mean <= now * (1 + 1e-9), "It gains on average."
        for value, erred in after.values():
            assert not erred or value >= 1 - 1e-9, "It erred with less than 1."
        monitor, (now, erred) = monitors[happens], after[happens]
        if erred:
            return


def history_of(runs):
    """Runs of like outcomes, from unnamed judges or from judges who are numbered from 0 in each."""
    return [
        (pair, outcome, turn if named else -1)
        for pair, outcome, count, named in runs
        for turn in range(count)
    ]


worlds = st.builds(
    World,
    st.lists(st.integers(0, 2), min_size=ITEMS, max_size=ITEMS),
    st.sampled_from([0.5, 0.3, 0.05, "learn", "learn"]),
    st.none() | st.lists(st.sampled_from(PAIRS), min_size=1, unique=True),
    st.tuples(st.floats(0.01, 0.49), st.floats(0.01, 0.49)),
)
outcomes = st.sampled_from([RIGHT, RIGHT, WRONG, CUT_OFF])
runs = st.tuples(st.sampled_from(PAIRS), outcomes, st.integers(1, 8), st.booleans())


@settings(max_examples=40)
@given(worlds, st.lists(runs, min_size=3, max_size=10).map(history_of))
def test_the_total_is_a_supermartingale_that_an_error_takes_to_one(world, history):
    check(world, history)


def check_some_long_runs():
    """Every claim starts out misled, so that false claims borrow, lose, and are then settled."""
    rng = random.Random(0)
    for ceiling, candidates in ((0.5, PAIRS[:4]), (0.3, None), ("learn", None)):
        runs = []
        for pair in PAIRS:
            runs += [(pair, WRONG, 2, False), (pair, CUT_OFF, rng.randrange(2), False)]
            runs += [(pair, RIGHT, 24, False)]
        check(World([0, 0, 1, 1], ceiling, candidates, (0.05, 0.05)), history_of(runs))


def test_it_holds_while_false_claims_borrow_and_lose():
    check_some_long_runs()


def give_every_candidate_the_whole_pool(patch):
    fund = Bank.fund

    def generous(bank, account, links):
        fund(bank, account, links * bank.links)
        account.links = links

    patch.setattr(Bank, "fund", generous)


def forgive_a_false_claims_debt(patch):
    proves = Bank.proves

    def forgiving(bank, account):
        if (same := proves(bank, account)) is not None:
            bank.forgive(account.apart if same else account.join)
        return same

    patch.setattr(Bank, "proves", forgiving)


def keep_no_share_for_a_learned_ceiling(patch):
    patch.setattr(ledger, "LEARNING", 0)


def pass_over_what_was_cut_off(patch):
    patch.setattr(ledger._Monitor, "cut_off", lambda *_: False)


def let_cut_off_questions_teach_a_lower_ceiling(patch):
    update = ceilings.LearnedCeilings.update

    def hopeful(learned, log_ratio, same):
        return update(learned, log_ratio, log_ratio > 0 if same is None else same)

    patch.setattr(ceilings.LearnedCeilings, "update", hopeful)


@pytest.mark.parametrize(
    ("harm", "finding"),
    [
        (give_every_candidate_the_whole_pool, "starts above delta"),
        (forgive_a_false_claims_debt, "gains on average"),
        (keep_no_share_for_a_learned_ceiling, "starts above delta"),
        (pass_over_what_was_cut_off, "gains on average"),
        (let_cut_off_questions_teach_a_lower_ceiling, "gains on average"),
    ],
)
def test_a_deliberate_break_of_the_proof_is_caught(harm, finding, monkeypatch):
    harm(monkeypatch)
    with pytest.raises(AssertionError, match=finding):
        check_some_long_runs()
