"""All that is fixed when a session starts."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any

import attrs

from a3cnp.config.strategy import Strategy
from a3cnp.errors import InputError
from a3cnp.model.arrays import Ints
from a3cnp.model.items import Candidates, Items
from a3cnp.model.partition import Partition
from a3cnp.model.pins import Pin
from a3cnp.model.questions import Pair
from a3cnp.roles import Index, Needs, Problem


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Setup:
    items: Items
    strategy: Strategy
    delta: float
    seed: int
    budget: int | None = None
    candidates: Candidates | None = None
    candidates_chosen: bool = True
    """False if the user did not ask for them, and so never agreed to leave other pairs out."""
    similarity: Index | None = None
    sources: Ints | None = None
    pins: tuple[Pin, ...] = ()
    clustering: Partition | None = None
    """The clustering under audit."""
    inherited: int = 0
    stock: int | Mapping[Pair, int] | None = None
    """How many questions the oracle can take on each pair, if that is limited."""
    interactive: bool = False
    """Whether people wait for each question."""
    truth: Mapping[Any, Hashable] | None = None
    unsure: int = 0
    """How many unsure answers a table's reader has left out."""
    counts_from: int = 0
    """Questions before this number only guide the sampler: the rule's premises came later."""
    cut_off: frozenset[int] = frozenset()
    """The numbers of the questions whose first reply was lost to a crash or a failure."""
    uncounted: frozenset[int] = frozenset()
    """The numbers of questions that only guide the sampler, though they are not too early."""
    late: bool = False
    """Whether a proven rule could not count some of the answers that this unproven one does."""
    corrected: bool = False
    """Whether an answer was changed after the rule had read it."""
    judges_caveat: str | None = None
    """The oracle's reason why its answers cannot prove a clustering right."""
    other_deltas: tuple[float, ...] = ()
    """The δ of each other proven rule that has been tried on the same answers."""
    dropped_judges: frozenset[str] = frozenset()
    caveats: tuple[str, ...] = ()
    """Reasons, known from where the answers come from, why they can carry no certificate."""
    notes: tuple[str, ...] = ()
    """Other sentences for the result's warnings."""

    def __attrs_post_init__(self) -> None:
        self.strategy.check_size(len(self.items))
        for role, chosen in self.strategy.chosen.items():
            if chosen.trait("needs_clustering") and self.clustering is None:
                raise InputError(
                    f'strategy.{role}: "{chosen.name}" checks a finished clustering. Use the '
                    "command a3cnp audit, which takes one."
                )

    @property
    def is_trivial(self) -> bool:
        """Whether there is only one way to group the items, and no audit of it to answer."""
        return len(self.items) < 2 and self.clustering is None

    @cached_property
    def problem(self) -> Problem:
        stock = self.stock
        return Problem(
            names=self.items.names,
            delta=self.delta,
            seed=self.seed,
            candidates=self.candidates,
            judges=max(stock.values(), default=0) if isinstance(stock, Mapping) else stock,
            similarity=self.similarity,
            beliefs=self.strategy.beliefs.plugin,
            sources=self.sources,
            pins=self.pins,
            clustering=self.clustering,
            inherited=self.inherited,
        )

    @cached_property
    def needs(self) -> Needs | None:
        needs = self.strategy.stopping.trait("needs")
        return needs(self.problem) if needs and len(self.items) > 1 else None

    @cached_property
    def forecast(self) -> int | None:
        """The answers that the run is likely to take, by its rule's word and within the budget."""
        forecast = self.strategy.stopping.trait("forecast")
        if callable(forecast) and len(self.items) > 1:
            likely = forecast(self.problem)
        else:
            likely = self.needs.answers if self.needs else None
        return min((int(it) for it in (likely, self.budget) if it is not None), default=None)

    def shortfalls(self) -> list[str]:
        """Why the budget or the judges cannot reach a certificate, and what would."""
        needs, judges = self.needs, self.problem.judges
        if needs is None or self.strategy.unproven:
            return []
        reasons = []
        if self.budget is not None and self.budget < needs.answers:
            reasons.append(
                f"A budget of {self.budget:,} cannot reach a certificate, which takes at least "
                f"{needs.answers:,} answers even from judges who never err."
            )
        if judges is not None and judges < needs.judges:
            reasons.append(
                f"A certificate can take {needs.judges:,} judges on one pair, and no pair can get "
                f"more than {judges:,} here."
            )
        advice = 'The preset "best-effort" makes the most of few answers, without a certificate.'
        return [" ".join([*reasons, needs.advice, advice]).replace("  ", " ")] if reasons else []
