"""The ledger: a certificate at any size, with no need for all pairs to be equally noisy.

`wealth` has the bets and the proof, `book` the groups that they are about, and `witnesses` which of
a named judge's answers count. `rates` sizes the bets, and `ceiling` learns how wrong judges can be.
"""

import math
from typing import ClassVar, Literal

import attrs

from a3cnp.roles import (
    Answer,
    Guarantee,
    Monitor,
    Needs,
    Pair,
    Problem,
    RuleView,
    Verdict,
    between,
    option,
)
from a3cnp_plugins.stopping.even_noise import GUARANTEE as EVEN_NOISE
from a3cnp_plugins.stopping.grouping import UNNAMED, under_ceiling
from a3cnp_plugins.stopping.ledger.book import Book
from a3cnp_plugins.stopping.ledger.ceiling import LEARNING, LearnedCeilings
from a3cnp_plugins.stopping.ledger.forecast import forecast, forecast_at_the_start
from a3cnp_plugins.stopping.ledger.wealth import Account, Bank

_FLAWLESS = 8
"""About the answers that a claim takes from judges who never err."""
_SPARE_JUDGES = 3
"""A run's first bets are made before the rates are fitted, and take about so many more answers."""
_FIRST_FIT = 12.0
"""Fewer answers than one claim takes say little about the rates."""
_REFIT_GROWTH = 1.3
"""A fit reads every account. At this pace all fits together cost about four times the last."""
_FORECAST_GROWTH = 1.03
"""A forecast reads every account too, and is not right to within 3% anyway."""
_MANY_UNCOUNTED = 0.25
"""Above this share of answers that did not count, it is worth telling the user how to save them."""
_LEARNED = (
    'With error_ceiling = "learn", the certificate holds only if all pairs are equally noisy, and '
    "one unusually hard pair can go unnoticed. The default ceiling of 0.5 has no such weakness."
)
_CONNECTED = ", and every true cluster is connected by candidate pairs that lie inside it"


@attrs.frozen
class Ledger:
    """Bets on whether groups are the same, and joins or parts them when a bet has proven it."""

    proven: ClassVar[bool] = True
    guards_against_misreading: ClassVar[bool] = True
    takes_candidates: ClassVar[bool] = True
    doubts: ClassVar[tuple[str, ...]] = ("groups",)

    error_ceiling: float | Literal["learn"] = attrs.field(
        default=0.5,
        validator=between(0, 0.5, "(]"),
        metadata=option(
            'The most often that any question is answered wrongly. "learn" bounds it from the '
            "answers, which is valid only if all pairs are equally noisy."
        ),
    )

    def start(self, view: RuleView) -> Monitor:
        return _Monitor(view.problem, self.error_ceiling, self._guarantee(view.problem))

    def needs(self, problem: Problem) -> Needs:
        """The judges are those that the first claim takes, by a trial with flawless answers.

        A judge counts once in a claim, so every later claim takes about as many, or a few less.
        """
        candidates = problem.candidates
        links = math.comb(problem.item_count, 2) if candidates is None else len(candidates)
        # Each item that is linked to one before it takes a claim of its own.
        claims = problem.item_count - 1 if candidates is None else len(set(candidates.right))
        ceiling = self._guarantee(problem).error_ceiling
        bank, account = Bank.open(problem.delta, links, ceiling), Account()
        bank.rates.fit({(_FLAWLESS, 0): claims, (0, _FLAWLESS): claims})
        bank.fund(account, 1)
        # A claim starts from less than δ, and an answer multiplies that by 1/ceiling at most.
        least = 1 if self.error_ceiling == "learn" else math.log(problem.delta, ceiling)
        return Needs(
            answers=claims * (1 + math.ceil(least)),
            judges=bank.shortfall(account, ()) + _SPARE_JUDGES if claims else 0,
            advice="A larger delta lowers this, and so does a strategy.stopping.error_ceiling "
            "that you can promise the judges stay under.",
        )

    def forecast(self, problem: Problem) -> int:
        return max(forecast_at_the_start(problem, self.error_ceiling), self.needs(problem).answers)

    def _guarantee(self, problem: Problem) -> Guarantee:
        if self.error_ceiling == "learn":
            guarantee = EVEN_NOISE
        else:
            guarantee = under_ceiling(self.error_ceiling)
        if problem.candidates is None:
            return guarantee
        return attrs.evolve(guarantee, assumption=guarantee.assumption + _CONNECTED)


class _Monitor:
    def __init__(
        self, problem: Problem, ceiling: float | Literal["learn"], guarantee: Guarantee
    ) -> None:
        self._guarantee = guarantee
        self._learned = LearnedCeilings(problem.delta) if ceiling == "learn" else None
        delta = problem.delta * (1 - 2 * LEARNING if self._learned else 1)
        self._book = Book(problem, delta, guarantee.error_ceiling)
        self._delta = delta
        self._next_fit, self._next_proven = _FIRST_FIT, 1
        self._next_forecast = 0.0
        self._total: int | None = None

    def observe(self, answer: Answer) -> bool:
        pair, same, judge, _ = answer
        return (judge == UNNAMED or self._book.admit(pair, same, judge)) and self._enter(pair, same)

    def cut_off(self, pair: Pair, judge: int, number: int) -> bool:
        return self._enter(pair, None) or self._book.hopeless is not None

    def unanswered(self, pair: Pair, judge: int, number: int, expired: bool) -> bool:
        """A time limit weeds out slow answers just as a crash does. "Unsure" is a judge's reply."""
        return expired and self.cut_off(pair, judge, number)

    def _enter(self, pair: Pair, same: bool | None) -> bool:
        book = self._book
        # The likely side is named before the answer is entered, and the bet is placed before the
        # ceilings learn from it.
        log_ratio = book.log_ratio(pair) if self._learned else 0.0
        moved = book.enter(pair, same)
        if self._learned:
            book.bank.false_yes, book.bank.false_no = self._learned.update(log_ratio, same)
        if book.answers >= self._next_fit or (moved and book.proven_count >= self._next_proven):
            self._next_fit = book.answers * _REFIT_GROWTH
            self._next_proven = 2 * book.proven_count + 1
            book.refit()
        return moved and not book.open_count

    def verdict(self, final: bool) -> Verdict:
        book = self._book
        stop = not book.open_count
        warnings = book.doubts(book.open_count, book.open_tallies()) if final else ()
        if stop and self._learned:
            warnings += (_LEARNED,)
        remaining = 0 if stop else self._remaining(keep=not final)
        return Verdict(
            stop=stop,
            partition=book.partition() if stop else None,
            guarantee=self._guarantee,
            objections=book.objections(),
            share=0.0 if remaining is None else 1 - remaining / max(book.answers + remaining, 1),
            remaining=remaining,
            warnings=warnings,
            notes=self._notes() if final else (),
            summary=book.summary(book.open_count),
            exhausted=None if stop else self._reason_to_give_up(),
            groups=book,
        )

    def _notes(self) -> tuple[str, ...]:
        book, notes = self._book, []
        if book.uncounted > _MANY_UNCOUNTED * (book.answers + book.uncounted):
            notes.append(
                f"{book.uncounted:,} answers added nothing to the proof, because a judge "
                "counts only once on whether an item belongs to a cluster. More judges help; more "
                "answers from the same judges do not."
            )
        if book.unanswered:
            notes.append(
                f"Questions that expired or were cut off: {book.unanswered:,}. To be safe, each "
                "was counted as if its answer had gone against the result."
            )
        return tuple(notes)

    def _reason_to_give_up(self) -> str | None:
        if (pair := self._book.hopeless) is None:
            return None
        return (
            f"So many questions on {self._book.describe(pair)} expired or were cut off that the "
            "other answers can prove nothing. Give the judges more time, and start in a new "
            'folder; or carry on here with the preset "best-effort".'
        )

    def _remaining(self, keep: bool) -> int | None:
        """A forecast reads every group, so one is counted down until the answers have grown."""
        answers = self._book.answers
        if keep and self._total is not None and answers < min(self._next_forecast, self._total):
            return self._total - answers
        remaining = forecast(self._book, self._delta)
        if keep and remaining is not None:
            self._total, self._next_forecast = answers + remaining, answers * _FORECAST_GROWTH
        return remaining
