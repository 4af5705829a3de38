"""The groups, and the accounts between them.

Every item starts as a group of one. An answer between two groups is a bet in their account, and
when that proves *join*, the groups merge and their accounts with every third group are pooled.
Pooling may prove further claims, so one answer can set off a chain of merges.

Invariants:

- `_accounts[one][other]` and `_accounts[other][one]` are one object, and both keys are groups.
- Without candidates an account is opened by its first answer, and funded when it is next used.
  With candidates, every two groups that a candidate links have an account from the start.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from operator import attrgetter

from a3cnp.roles import Pair, Problem
from a3cnp_plugins.stopping.grouping import Grouping
from a3cnp_plugins.stopping.ledger.wealth import Account, Bank
from a3cnp_plugins.stopping.ledger.witnesses import Witnesses

_FEW_JOINS = 10
"""So many are always expected, so that a first "different" or two earn no credit."""
_MANY_UNANSWERED = 200
"""An account is given up after so many questions with no answer, if they outweigh its majority.
Several restarts with a claim's questions all in flight stay below it."""


class Book(Grouping):
    """Samplers read this as `Groups`."""

    def __init__(self, problem: Problem, delta: float, ceiling: float) -> None:
        super().__init__(problem)
        count, candidates = problem.item_count, problem.candidates
        self.blocked = candidates is not None
        """Whether only candidate pairs need settling."""
        links = math.comb(count, 2) if candidates is None else len(candidates)
        self.bank = Bank.open(delta, links, ceiling)
        self.answers = self.spent_on_joins = self.parted_count = 0
        self.uncounted = 0
        """How many answers did not count, because their judge had counted there before."""
        self.hopeless: Pair | None = None
        """A pair whose groups get no answer too often for either claim to gain."""
        self.unanswered = 0
        self.asked_about: set[int] = set()
        """The items that have had a question."""
        self._clusters: set[int] = set()
        self._accounts: dict[int, dict[int, Account]] = {item: {} for item in range(count)}
        self._closed_tallies = Counter[tuple[int, int]]()
        self._linked = 0
        if candidates is not None:
            for one, other in zip(candidates.left.tolist(), candidates.right.tolist(), strict=True):
                self.bank.fund(self._account(one, other), 1)
            self._linked = links

    @property
    def open_count(self) -> int:
        """How many pairs of groups are not settled."""
        linked = self._linked if self.blocked else math.comb(self.group_count, 2)
        return linked - self.parted_count

    @property
    def proven_count(self) -> int:
        return self.item_count - self.group_count + self.parted_count

    def clusters(self) -> set[int]:
        """The groups that newer ones were asked against. The rest wait to be placed."""
        self._clusters = set(map(self.group, self._clusters))
        return self._clusters

    def accounts(self) -> Iterator[tuple[int, int, Account]]:
        for one, accounts in self._accounts.items():
            for other, account in accounts.items():
                if one < other:
                    yield one, other, account

    def open_tallies(self) -> Iterator[tuple[Pair, int, int]]:
        for one, other, account in self.accounts():
            if (account.yes or account.no) and not self.settled(one, other):
                yield (one, other), account.yes, account.no

    def settled(self, one: int, other: int) -> bool:
        account = self._accounts[one].get(other)
        return self.blocked if account is None else account.parted or not account.links

    def unsettled(self, group: int) -> list[int]:
        others = self._accounts[group] if self.blocked else self._members
        return [other for other in others if other != group and not self.settled(group, other)]

    def shortfall(self, one: int, other: int, unread: Sequence[bool]) -> int:
        account = self._accounts[one].get(other)
        if account is None:
            account = Account()
            self._fund(account, one, other)
        return self.bank.shortfall(account, unread)

    def unheard(self, one: int, other: int, judge: int) -> tuple[Sequence[int], Sequence[int]]:
        ours, theirs = self._members[one], self._members[other]
        account = self._accounts[one].get(other)
        if account is None or account.witnesses is None:
            return ours, theirs
        spent = account.witnesses.spent(judge, len(ours) * len(theirs))
        if spent is None:
            return (), ()
        if not spent:
            return ours, theirs
        return [it for it in ours if it not in spent], [it for it in theirs if it not in spent]

    def weigh(self, yes: int, no: int) -> float:
        return self.bank.rates.read(yes, no).log_ratio

    def log_ratio(self, pair: Pair) -> float:
        """How far the answers so far favour "same" for a pair."""
        one, other = self._group[pair[0]], self._group[pair[1]]
        if one == other:
            return math.inf
        account = self._accounts[one].get(other)
        return 0.0 if account is None else self.weigh(account.yes, account.no)

    def admit(self, pair: Pair, same: bool, judge: int) -> bool:
        """Whether a named judge's answer counts. If so it is noted, and must be entered next."""
        one, other = self._group[pair[0]], self._group[pair[1]]
        if one == other:
            # There is no bet, and a judge's repeats here would mislead a learned ceiling.
            return False
        account = self._accounts[one].get(other) or self._account(one, other)
        if account.witnesses is None:
            account.witnesses = Witnesses()
        size = len(self._members[one]) * len(self._members[other])
        if account.witnesses.admit(judge, pair, same, size):
            return True
        self.uncounted += 1
        return False

    def enter(self, pair: Pair, same: bool | None) -> bool:
        """Bet on an answer, or None if it never came, and act on all that this proves.

        Returns whether that may be anything.
        """
        one, other = self._group[pair[0]], self._group[pair[1]]
        if same is None:
            self.unanswered += 1
        else:
            self.answers += 1
        if one == other:
            return False
        account = self._accounts[one].get(other) or self._account(one, other)
        if not (account.yes or account.no):
            self.asked_about.update(pair)
            busier = one if len(self._accounts[one]) >= len(self._accounts[other]) else other
            self._clusters.add(busier)
        if not self.blocked and account.links < len(self._members[one]) * len(self._members[other]):
            self._fund(account, one, other)
        self.bank.bet(account, same)
        if self.unanswered:
            self._note_unanswered(pair, account)
        if not account.either_full:
            return False
        self._review_all([(one, other)])
        return True

    def refit(self) -> None:
        # This meets each account from both its groups, which is quicker than skipping half.
        accounts = chain.from_iterable(map(dict.values, self._accounts.values()))
        twice = Counter(map(attrgetter("yes", "no"), accounts))
        tallies = self._closed_tallies + Counter({it: count // 2 for it, count in twice.items()})
        del tallies[0, 0]
        self.bank.rates.fit(tallies)
        joins = self.bank.rates.same_count * self.item_count / len(self.asked_about)
        self.bank.most_apart_bar = math.log(joins + _FEW_JOINS)

    def _account(self, one: int, other: int) -> Account:
        account = self._accounts[one][other] = self._accounts[other][one] = Account()
        return account

    def _fund(self, account: Account, one: int, other: int) -> None:
        if not self.blocked:
            links = len(self._members[one]) * len(self._members[other])
            if links > account.links:
                self.bank.fund(account, links)

    def _note_unanswered(self, pair: Pair, account: Account) -> None:
        self.bank.unanswered_share = self.unanswered / (self.unanswered + self.answers + 1)
        outweighed = account.unanswered >= max(_MANY_UNANSWERED, abs(account.yes - account.no))
        if outweighed and not account.parted:
            self.hopeless = pair

    def _review_all(self, pairs: list[Pair]) -> None:
        while pairs:
            pairs += self._review(*pairs.pop())

    def _review(self, left: int, right: int) -> list[Pair]:
        """Act on the account between two items' groups, and return others that need a review."""
        one, other = self._group[left], self._group[right]
        if one == other:
            return []
        account = self._accounts[one][other]
        if account.join.full and (account.parted or account.apart.full):
            self._contradictions[min(one, other), max(one, other)] = None
        if not account.parted and (same := self.bank.proves(account)) is not None:
            self.bank.forgive(account.join if same else account.apart)
            if same:
                self.spent_on_joins += account.yes + account.no
                return self._join(one, other)
            account.parted = True
            self.parted_count += 1
        return []

    def _join(self, one: int, other: int) -> list[Pair]:
        kept, gone = self._merge(one, other)
        doubts = []
        for third, account in self._accounts.pop(gone).items():
            del self._accounts[third][gone]
            into = self._accounts[kept].get(third)
            if third != kept and into is None:
                self._accounts[kept][third] = self._accounts[third][kept] = account
                continue
            ended = account if into is None else _lesser(account, into)
            self._closed_tallies[ended.yes, ended.no] += 1
            if into is None:
                self._linked -= 1
                continue
            self._linked -= bool(into.links and account.links)
            self.parted_count -= into.parted and account.parted
            self.bank.pool(into, account)
            if into.join.full or (into.apart.full and not into.parted):
                doubts.append((kept, third))
        return doubts


def _lesser(one: Account, other: Account) -> Account:
    """Of two that are pooled, the one whose tally ends. The items' numbers must not decide."""
    return one if (one.yes + one.no, one.yes) < (other.yes + other.no, other.yes) else other
