"""Simulated judges: the paper's model, and the ways in which real judges depart from it.

An answer is made in three steps. The judge reads the two items, and may misread one. The pair, as
read, gives the chance of an error. A coin that belongs to the question's number then decides. Each
kind of error has random numbers of its own, so turning one on changes nothing else in a run.
"""

import math
from collections.abc import Hashable
from pathlib import Path

import anyio
import attrs
import numpy as np

from a3cnp import InputError, Question, tables
from a3cnp.roles import Items, Partition, Reply, Supply, between, option, workers
from a3cnp_plugins.oracles.draws import Draws, draw
from a3cnp_plugins.oracles.resemblance import Resemblance

_MAX_ITEMS = 1_000_000
"""As many as a session takes. It is checked here, before the items are made."""


@attrs.frozen(kw_only=True)
class Bernoulli:
    """Simulated judges who say "same" with probability p inside a cluster and q between two."""

    sizes: tuple[int, ...] | None = attrs.field(
        default=None, metadata=option('The clusters\' sizes. The items are "1", "2", and so on.')
    )
    truth: Path | None = attrs.field(
        default=None,
        metadata=option("A table of items and clusters, in place of sizes. Unset: items.truth."),
    )
    encoding: str | None = attrs.field(
        default=None,
        metadata=option(
            "That of truth, if it is not Unicode. Unset: items.encoding.", may_change=True
        ),
    )
    p: float = attrs.field(
        validator=between(0.5, 1, "(]"), metadata=option('The chance of "same" inside a cluster.')
    )
    q: float = attrs.field(
        validator=between(0, 0.5, "[)"), metadata=option('The chance of "same" between clusters.')
    )
    shuffle: bool = attrs.field(
        default=False, metadata=option("Deal the items into the clusters in seeded random order.")
    )
    hard_share: float = attrs.field(
        default=0.0, validator=between(0, 1), metadata=option("The share of items that are hard.")
    )
    hard_error: float = attrs.field(
        default=0.4,
        validator=between(0, 1),
        metadata=option("The chance of a wrong answer about a hard item."),
    )
    persistent_share: float = attrs.field(
        default=0.0,
        validator=between(0, 1),
        metadata=option("The share of pairs on which errors persist, whoever is asked."),
    )
    persistent_error: float = attrs.field(
        default=0.8,
        validator=between(0, 1),
        metadata=option("The chance of a wrong answer on such a pair."),
    )
    similar_error: float | None = attrs.field(
        default=None,
        validator=between(0, 1),
        metadata=option('The chance of "same" for different items that look just alike. Unset: q.'),
    )
    judges: int | None = attrs.field(
        default=None,
        validator=between(1, 1_000_000),
        metadata=option("The size of a named crowd, who answer a pair once each. Unset: no limit."),
    )
    judge_spread: float = attrs.field(
        default=0.0,
        validator=between(0, 1),
        metadata=option(
            "How uneven the crowd is: 1 spreads error rates as widely as 0 to ½ allows."
        ),
    )
    misread_share: float = attrs.field(
        default=0.0,
        validator=between(0, 1),
        metadata=option("The share of items that each judge always takes for another cluster's."),
    )
    careless_share: float = attrs.field(
        default=0.0,
        validator=between(0, 1),
        metadata=option("The share of the crowd who answer without looking."),
    )
    careless_same: float = attrs.field(
        default=0.5,
        validator=between(0, 1),
        metadata=option('The chance that a careless judge says "same".'),
    )
    delay: float = attrs.field(
        default=0.0,
        validator=between(0, math.inf, "[)"),
        metadata=option(
            "The mean seconds that an answer takes, give or take half.", may_change=True
        ),
    )
    delay_different: float | None = attrs.field(
        default=None,
        validator=between(0, math.inf, "[)"),
        metadata=option('The same for "different", if that is not delay.', may_change=True),
    )
    in_flight: int = attrs.field(
        default=1,
        validator=between(1, 10_000),
        metadata=option("How many questions are answered at a time.", may_change=True),
    )

    def __attrs_post_init__(self) -> None:
        if self.sizes is not None and self.truth is not None:
            raise ValueError("give either sizes or truth.")
        if self.sizes and min(self.sizes) < 1:
            raise ValueError(f"sizes must each be at least 1, not {min(self.sizes)}.")
        if self.sizes and sum(self.sizes) > _MAX_ITEMS:
            raise ValueError(f"sizes add up to {sum(self.sizes):,}; the limit is {_MAX_ITEMS:,}.")
        for name in ("judge_spread", "misread_share", "careless_share"):
            if getattr(self, name) and self.judges is None:
                raise ValueError(f"{name} needs a crowd. Set judges as well.")
        if self.careless_share and not self.careless_judges:
            raise ValueError(
                f"careless_share = {self.careless_share:g} of {self.judges} judges is nobody. "
                "Raise one of the two."
            )
        if self.shuffle and self.wants_truth:
            raise ValueError("shuffle would deal out other clusters than those of items.truth.")

    @property
    def wants_truth(self) -> bool:
        """Whether `truth` is to be filled in from `items.truth`."""
        return self.sizes is None and self.truth is None

    @property
    def careless_judges(self) -> int:
        return round(self.careless_share * (self.judges or 0))

    @property
    def is_even(self) -> bool:
        """Whether p and q alone decide every answer, as in the paper."""
        shares = self.hard_share, self.persistent_share, self.misread_share, self.careless_share
        return not (any(shares) or self.judge_spread) and self.similar_error in (None, self.q)

    def open(self, items: Items | None, seed: int) -> Supply:
        rng = np.random.default_rng([seed, *b"bernoulli"])
        items, truth = self._instance(items, rng)
        crowd = _Crowd(self, items, [truth[item] for item in items.ids], rng, seed)
        return Supply(
            serve=workers(crowd.answer, self.in_flight),
            items=items,
            truth=truth,
            stock=self.judges,
            simulated=True,
            even_noise=(self.p, self.q) if self.is_even else None,
        )

    def _instance(
        self, items: Items | None, rng: np.random.Generator
    ) -> tuple[Items, dict[Hashable, Hashable]]:
        if self.wants_truth:
            raise InputError("oracle: give either sizes or truth, or name a truth in [items].")
        if self.truth is not None:
            table = tables.read_truth(self.truth, items, self.encoding)
            items = Items(tuple(table)) if items is None else items
            for name in items.names:
                if name not in table:
                    raise InputError(f'{self.truth} has no cluster for the item "{name}". Add it.')
            labels: list[Hashable] = [table[name] for name in items.names]
        else:
            labels = Partition.from_sizes(self.sizes or ()).labels.tolist()
            if items is None:
                items = Items(tuple(str(number + 1) for number in range(len(labels))))
            elif len(items) != len(labels):
                raise InputError(
                    f"oracle.sizes add up to {len(labels):,}, but there are {len(items):,} items."
                )
        if self.shuffle:
            labels = [labels[place] for place in rng.permutation(len(labels))]
        return items, dict(zip(items.ids, labels, strict=True))


class _Crowd:
    def __init__(
        self,
        options: Bernoulli,
        items: Items,
        labels: list[Hashable],
        rng: np.random.Generator,
        seed: int,
    ) -> None:
        self._options, self._seed = options, seed
        self._names, self._labels = items.names, labels
        self._clusters = list(dict.fromkeys(labels))
        hard = rng.permutation(len(labels))[: round(options.hard_share * len(labels))]
        self._hard = frozenset(hard.tolist())
        # Evenly spaced, so that the crowd as a whole keeps p and q.
        size = options.judges or 1
        self._spread = (options.judge_spread * ((2 * np.arange(size) + 1) / size - 1)).tolist()
        self._salt = int(rng.integers(2**61))
        # Old journals resume only while the draws above stay as they are, so new ones go last.
        self._careless = frozenset(rng.permutation(size)[: options.careless_judges].tolist())
        self._resemblance = Resemblance(items, labels, seed)
        self._coins, self._waits = Draws(seed, "answers"), Draws(seed, "delays")
        self._plain = options.is_even and not (
            options.judges or options.delay or options.delay_different
        )

    async def answer(self, question: Question) -> bool | Reply:
        options, (left, right) = self._options, question.pair
        if self._plain:
            # Sweeps come here millions of times, and it all comes down to this.
            truly = self._labels[left] == self._labels[right]
            return truly != (self._coins[question.number] < (1 - options.p if truly else options.q))
        # Each pair goes round the crowd from its own place. Integers hash alike in every run.
        judge = (hash((self._salt, left, right)) // 8 + question.repeat) % (options.judges or 1)
        coin = self._coins[question.number]
        if judge in self._careless:
            same = coin < options.careless_same
        else:
            seem_same = self._as_read(left, judge) == self._as_read(right, judge)
            error = self._error(left, right, seem_same)
            error += self._spread[judge] * max(0, min(error, 0.5 - error))
            same = seem_same != (coin < error)
        delay = (
            options.delay if same or options.delay_different is None else options.delay_different
        )
        if delay:
            await anyio.sleep(delay * (0.5 + self._waits[question.number]))
        return Reply(same, f"judge-{judge + 1}") if options.judges else same

    def _as_read(self, item: int, judge: int) -> Hashable:
        """The cluster that this judge takes the item to be in."""
        label, share, name = self._labels[item], self._options.misread_share, self._names[item]
        if not share or draw(self._seed, "misread", judge, name) >= share:
            return label
        if len(self._clusters) == 1:
            return ("alone", item)
        # The last cluster stands in for the item's own, so that all others are equally likely.
        place = int(draw(self._seed, "misread as", judge, name) * (len(self._clusters) - 1))
        return self._clusters[-1 if self._clusters[place] == label else place]

    def _error(self, left: int, right: int, seem_same: bool) -> float:
        """An average judge's chance of a wrong answer."""
        options = self._options
        if options.persistent_share:
            names = sorted((self._names[left], self._names[right]))
            if draw(self._seed, "persistent", *names) < options.persistent_share:
                return options.persistent_error
        if left in self._hard or right in self._hard:
            return options.hard_error
        if seem_same:
            return 1 - options.p
        if options.similar_error is None:
            return options.q
        return options.q + (options.similar_error - options.q) * self._resemblance(left, right)
