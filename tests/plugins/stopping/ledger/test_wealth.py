"""The steps of the proof, checked exactly on the money itself."""

import copy
import random
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from a3cnp.roles import Problem
from a3cnp_plugins.stopping.ledger.book import Book
from a3cnp_plugins.stopping.ledger.wealth import Account, Bank, Wealth
from tests.support import most_failures

DELTA = 0.2
ceilings = st.sampled_from([0.5, 0.3, 0.05])
histories = st.lists(st.tuples(st.integers(0, 2), st.booleans()), max_size=60)


def book_of(items, ceiling=0.5, delta=DELTA):
    return Book(Problem(names=[str(item) for item in range(items)]), delta, ceiling)


def money(wealth):
    return wealth.stake + wealth.balance


def played(history, ceiling):
    bank, accounts = Bank.open(DELTA, 3, ceiling), [Account() for _ in range(3)]
    for account in accounts:
        bank.fund(account, 1)
    for which, same in history:
        bank.bet(accounts[which], same)
        if which == 2:
            bank.rates.fit({(account.yes, account.no): 1 for account in accounts})
    return bank, accounts


@given(histories, ceilings, st.floats(0, 1))
def test_no_bet_favours_a_false_claim(history, ceiling, share):
    bank, (account, *_) = played(history, ceiling)
    after = {}
    for same in (True, False):
        trial_bank, after[same] = copy.deepcopy((bank, account))
        trial_bank.bet(after[same], same)
    error = share * ceiling
    join = error * money(after[True].join) + (1 - error) * money(after[False].join)
    apart = error * money(after[False].apart) + (1 - error) * money(after[True].apart)
    for expected, before in ((join, money(account.join)), (apart, money(account.apart))):
        assert expected <= before + 1e-9 * abs(before) + 1e-15


@given(histories, ceilings)
def test_stakes_and_capital_come_to_delta_and_debts_never_pass_the_capital(history, ceiling):
    capital = Bank.open(DELTA, 3, ceiling).free
    bank, accounts = played(history, ceiling)
    assert capital + 3 * bank.stake == pytest.approx(DELTA)
    debts = sum(account.join.debt + account.apart.debt for account in accounts)
    assert bank.free >= 0
    assert bank.free + debts == pytest.approx(capital)


@given(histories)
def test_pooling_makes_no_money(history):
    bank, (one, other, _) = played(history, 0.5)
    total = money(one.join) + money(other.join), money(one.apart) + money(other.apart)
    capital = bank.free + sum(it.join.debt + it.apart.debt for it in (one, other))
    bank.pool(one, other)
    assert (money(one.join), money(one.apart)) == pytest.approx(total)
    assert bank.free + one.join.debt + one.apart.debt == pytest.approx(capital)


def test_each_pair_is_staked_once_however_the_groups_came_about(monkeypatch):
    book = book_of(6)
    monkeypatch.setattr(Bank, "bet", lambda *_: None)
    for pair in combinations(range(6), 2):
        book.enter(pair, True)
    for pair in ((0, 1), (2, 3), (0, 4)):
        book._join(*map(book.group, pair))
    book.enter((1, 3), True)
    for one, other, account in book.accounts():
        links = len(book.members(one)) * len(book.members(other))
        assert account.join.stake == account.apart.stake == pytest.approx(links * book.bank.stake)


def test_a_debt_does_not_count_against_a_full_stake_nor_a_stake_towards_more_than_itself():
    assert Wealth(stake=1.0, balance=-0.1).full
    assert Wealth(stake=0.4, balance=0.6).full
    assert not Wealth(stake=0.99, balance=-0.1).full


@given(histories, st.lists(st.booleans(), max_size=10))
def test_a_shortfall_is_a_trial_that_changes_nothing(history, unread):
    bank, (account, *_) = played(history, 0.5)
    before = bank.free, copy.deepcopy(account)
    bank.shortfall(account, unread)
    assert (bank.free, account) == before


def test_so_many_agreeing_answers_as_the_shortfall_says_prove_a_claim():
    book = book_of(20, delta=0.01)
    book.enter((0, 1), True)
    for _ in range(book.shortfall(0, 1, [True]) + 1):
        assert book.group(0) != book.group(1)
        book.enter((0, 1), True)
    assert book.group(0) == book.group(1)


def false_joins(runs):
    """Coin tosses meet the assumption, and a sampler that leaves every losing bet exploits them."""
    count = 0
    for seed in range(runs):
        rng, book = random.Random(seed), book_of(24)
        # Bets are boldest after judges have seemed reliable.
        book.bank.rates.fit({(9, 1): 500, (1, 9): 500})
        for pair in combinations(range(24), 2):
            lead = 0
            for _ in range(20):
                same = rng.random() < 0.5
                book.enter(pair, same)
                if (lead := lead + (1 if same else -1)) < 0:
                    break
            if book.group_count < 24:
                count += 1
                break
    return count


def test_a_sampler_that_cuts_its_losses_cannot_beat_delta():
    assert false_joins(120) <= most_failures(120, DELTA)


def test_it_does_beat_a_bank_that_forgets_debts(monkeypatch):
    pay = Bank._pay

    def forget(bank, wealth, at_risk, factor):
        pay(bank, wealth, at_risk, factor)
        bank.forgive(wealth)

    monkeypatch.setattr(Bank, "_pay", forget)
    assert false_joins(120) > most_failures(120, DELTA)
