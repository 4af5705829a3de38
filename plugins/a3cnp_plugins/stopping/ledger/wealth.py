"""The bets, and the proof that rests on them.

Between any two groups there are two claims, *join* and *apart*, and each has a wealth. An answer is
a bet on both, at odds that favour no false claim. A claim is proven when its wealth reaches 1.

A claim bets its own stake, and may also bet on credit from a bank that all claims share. The
stakes of the false claims and the bank's capital come to δ at most, and debts never exceed that
capital. So, until the first error,

    the bank's capital + the stakes and balances of all false claims

is a supermartingale that starts at δ or less, is never negative, and is at least what any one
false claim holds. By Ville's inequality it ever reaches 1 with probability δ at most.

Credit is what makes this cheap. Stakes are spread over every pair, but a true claim pays its debt
back, so the same capital serves one claim after another.

A question whose answer never came is a lost bet for both claims. Whatever the answer would have
been, each claim then holds no more than it would have, so it does not matter why it never came.
"""

import math
from collections.abc import Sequence

import attrs

from a3cnp_plugins.stopping.ledger.rates import Rates
from a3cnp_plugins.stopping.ledger.witnesses import Witnesses

_STAKED = 0.1
"""The share of δ that is staked. It settles claims even if the bank has lost all of the rest."""
_MOST_LENT = 0.7
"""The largest share of the bank's free capital that one claim may owe. A claim that loses it all
still leaves some for the next, and one that wins needs only half an answer more than with all."""
_FULL_CREDIT = 0.5
_SLOPE = 3.0
"""Credit is full from a merit of `_FULL_CREDIT` on, and below that falls by `_SLOPE` nats a nat:
faster than false claims grow in number, so that all of them together borrow little.

At most one claim of an account has a merit above 0, and the other gets under a quarter of full
credit. So both may lose at once and still owe less than the bank has.
"""
_NO_MERIT = -3.0
"""Below this merit, credit is under 1/30,000 of the full, and not worth working out."""
_PLENTY = 1e9
"""Money beyond this is thrown away, which is always sound, so that none overflows."""
_LONGEST_TRIAL = 1100
"""Enough doublings to take the smallest float to 1, and so enough for any δ."""
_PRIOR_QUESTIONS = 10
"""The run's share of unanswered questions counts as so many of an account's own, which is about
what a claim takes: a single one moves its bets, and does not end them."""


@attrs.define
class Wealth:
    """What one claim holds."""

    stake: float = 0.0
    """What has become of the claim's own money."""
    balance: float = 0.0
    """What it has won on credit. A debt is negative."""

    @property
    def debt(self) -> float:
        return -self.balance if self.balance < 0 else 0.0

    @property
    def full(self) -> bool:
        return self.stake >= 1 or self.stake + self.balance >= 1


@attrs.define
class Account:
    """All that is known between two groups."""

    links: int = 0
    """How many pairs between the groups have had their stakes paid in."""
    yes: int = 0
    no: int = 0
    unanswered: int = 0
    join: Wealth = attrs.Factory(Wealth)
    apart: Wealth = attrs.Factory(Wealth)
    parted: bool = False
    """Whether *apart* is proven."""
    witnesses: Witnesses | None = None
    """None until a named judge has answered."""

    @property
    def either_full(self) -> bool:
        join, apart = self.join, self.apart
        # Nearly always neither is, which this first test shows at little cost.
        if join.stake + apart.stake + abs(join.balance) + abs(apart.balance) < 1.0:
            return False
        return join.full or apart.full


@attrs.define
class Bank:
    """Makes every change to a claim's wealth."""

    rates: Rates
    links: int
    """How many pairs share the stakes."""
    stake: float
    """Each such pair's stake in each of its claims. Only one of the two is false."""
    free: float
    """The capital, less the debts of all claims that are not proven."""
    false_yes: float
    """The most often that groups which differ are called the same."""
    false_no: float
    most_apart_bar: float = math.inf
    """The log of a guess at how many *apart* claims of the whole run are false."""
    unanswered_share: float = 0.0
    """The share of the run's questions whose answers never came."""

    @classmethod
    def open(cls, delta: float, links: int, ceiling: float) -> "Bank":
        links = max(links, 1)
        return cls(
            Rates(ceiling), links, _STAKED * delta / links, (1 - _STAKED) * delta, ceiling, ceiling
        )

    def fund(self, account: Account, links: int) -> None:
        """Pay in the stakes that are due, now that `links` pairs lie between the groups."""
        due = (links - account.links) * self.stake
        account.links = links
        account.join.stake += due
        account.apart.stake += due

    def bet(self, account: Account, same: bool | None) -> None:
        """Bet on an answer, or None if it never came. Odds and credit are set without a look."""
        p, q, log_ratio = self.rates.read(account.yes, account.no)
        if self.unanswered_share:
            p, q = self._hedged(account, p, q)
        join_bar, apart_bar = self._bars(account)
        on_join = self._at_risk(account.join, log_ratio - join_bar)
        on_apart = self._at_risk(account.apart, -log_ratio - apart_bar)
        if same:
            account.yes += 1
            join, apart = p / self.false_yes, q / (1.0 - self.false_no)
        elif same is None:
            account.unanswered += 1
            join, apart = (1.0 - p) / (1.0 - self.false_yes), q / (1.0 - self.false_no)
        else:
            account.no += 1
            join, apart = (1.0 - p) / (1.0 - self.false_yes), (1.0 - q) / self.false_no
        self._pay(account.join, on_join, join)
        if not account.parted:
            self._pay(account.apart, on_apart, apart)

    def proves(self, account: Account) -> bool | None:
        """True if *join* is proven, false if *apart* is, and None if neither is.

        The fitted rates must agree. To wait is always sound, and it keeps a hard item from
        slipping through under a ceiling that does not hold for it.
        """
        if not account.either_full:
            return None
        log_ratio = self.rates.read(account.yes, account.no).log_ratio
        join_bar, apart_bar = self._bars(account)
        if account.join.full and log_ratio > join_bar:
            return True
        return False if account.apart.full and -log_ratio > apart_bar else None

    def forgive(self, wealth: Wealth) -> None:
        """Cancel the debt of a proven claim. Until the first error, no false claim is proven."""
        self.free += wealth.debt
        wealth.balance = max(wealth.balance, 0.0)

    def pool(self, account: Account, other: Account) -> None:
        """Add `other` to `account`. Their groups have been joined, so their claims are one.

        If a judge spoke for one item in both, the same credit may have won twice on one
        misreading, so only the larger winnings are kept. Stakes were never shared, and add up.
        """
        repeats: list[bool] = []
        if account.witnesses and other.witnesses:
            repeats = account.witnesses.absorb(other.witnesses)
            account.yes -= repeats.count(True)
            account.no -= repeats.count(False)
        account.witnesses = account.witnesses or other.witnesses
        account.links += other.links
        account.yes += other.yes
        account.no += other.no
        account.unanswered += other.unanswered
        for wealth, added in ((account.join, other.join), (account.apart, other.apart)):
            wealth.stake += added.stake
            if added.balance:
                owed = wealth.debt + added.debt
                twice = max(0.0, min(wealth.balance, added.balance)) if repeats else 0.0
                wealth.balance += added.balance - twice
                self.free += owed - wealth.debt
        if account.parted or other.parted:
            account.parted = True
            self.forgive(account.apart)

    def shortfall(self, account: Account, unread: Sequence[bool]) -> int:
        """How many agreeing answers would prove a claim after `unread`, by a trial on copies."""
        bank = attrs.evolve(self)
        trial = attrs.evolve(
            account, join=attrs.evolve(account.join), apart=attrs.evolve(account.apart)
        )
        for same in unread:
            bank.bet(trial, same)
            if bank.proves(trial) is not None:
                return 0
        same = self.rates.read(trial.yes, trial.no).log_ratio > 0
        for count in range(_LONGEST_TRIAL):
            if bank.proves(trial) is not None:
                return count
            bank.bet(trial, same)
        return _LONGEST_TRIAL

    def _hedged(self, account: Account, p: float, q: float) -> tuple[float, float]:
        """The guesses at p and q, once the chance of no answer counts against either claim.

        They stop where a claim bets nothing, for beyond that it would bet against itself.
        """
        questions = account.yes + account.no + account.unanswered + _PRIOR_QUESTIONS
        comes = 1 - (account.unanswered + _PRIOR_QUESTIONS * self.unanswered_share) / questions
        return max(p * comes, self.false_yes), min(1 - (1 - q) * comes, 1 - self.false_no)

    def _bars(self, account: Account) -> tuple[float, float]:
        """The log-likelihood ratios that *join* and *apart* must pass to earn credit.

        Of N false claims, about one ever reaches a likelihood ratio of N. So a bar is the log of
        how many false claims like this one a run may hold, and few of them get to borrow.
        """
        if not account.links:
            return math.inf, math.inf
        bar = math.log(self.links / account.links)
        return bar, bar if bar < self.most_apart_bar else self.most_apart_bar

    def _at_risk(self, wealth: Wealth, merit: float) -> float:
        """The winnings and credit that a claim bets. Its `merit` is how far it is above its bar."""
        balance = wealth.balance
        if merit < _NO_MERIT:
            return balance if balance > 0.0 else 0.0
        credit = _MOST_LENT * (self.free - balance if balance < 0.0 else self.free)
        if merit < _FULL_CREDIT:
            credit *= math.exp(_SLOPE * (merit - _FULL_CREDIT))
        return balance + credit if credit > -balance else 0.0

    def _pay(self, wealth: Wealth, at_risk: float, factor: float) -> None:
        wealth.stake *= factor
        if at_risk:
            before = wealth.balance
            wealth.balance = after = before + at_risk * (factor - 1.0)
            # What the debt has grown by is no longer free.
            self.free += (after if after < 0.0 else 0.0) - (before if before < 0.0 else 0.0)
        if wealth.stake + wealth.balance > _PLENTY:
            wealth.stake, wealth.balance = _PLENTY / 2, min(wealth.balance, 0.0)
