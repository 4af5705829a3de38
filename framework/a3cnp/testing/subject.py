"""The plugin under test, in the company of others that make a whole strategy."""

import random
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import attrs

from a3cnp.config.strategy import Chosen, Strategy, choose, resolve
from a3cnp.discovery.registry import Registry
from a3cnp.model.items import Items
from a3cnp.model.partition import Partition
from a3cnp.model.questions import Pair
from a3cnp.session.setup import Setup
from a3cnp.session.state import State

Judge: TypeAlias = Callable[[Pair], bool]

# Neither sorted nor symmetric, so that a plugin gains nothing by guessing.
TRUTH = Partition([0, 1, 0, 2, 1, 0])
MOST_ANSWERS = 20_000
"""By this many clear answers on six items, any strategy should have stopped."""

_QUICK_PRESETS = ("mixture", "certified", "best-effort")
"""The company for a plugin that no preset names: the first whose rule gives what it reads."""


@attrs.frozen(slots=False, eq=False)
class Subject:
    role: str
    spec: object
    company: Mapping[str, Any] | None
    items: Mapping[str, Any]

    @cached_property
    def registry(self) -> Registry:
        return Registry()

    @cached_property
    def chosen(self) -> Chosen[Any]:
        spec = self.spec() if isinstance(self.spec, type) else self.spec
        require(
            isinstance(spec, str | Mapping) or attrs.has(type(spec)),
            "A plugin is an attrs class. Decorate it with @attrs.frozen.",
        )
        return choose(self.role, spec, self.registry, self.role, Path.cwd())

    @property
    def plugin(self) -> Any:
        return self.chosen.plugin

    @cached_property
    def strategy(self) -> Strategy:
        company = self._usual_company() if self.company is None else self.company
        # Few looks keep the checks quick.
        table = {"check_every": 0.1, **company, self.role: self.plugin}
        return resolve(table, self.registry, Path.cwd())

    def setup(self, item_count: int = len(TRUTH.labels), **settings: Any) -> Setup:
        items = Items(tuple(range(item_count)))
        return Setup(items=items, strategy=self.strategy, **{"delta": 0.01, "seed": 0, **settings})

    def _usual_company(self) -> Mapping[str, Any]:
        """A preset that names the plugin; or else one whose rule gives what the plugin reads."""
        if self.role == "threshold":
            # Z is never below Ẑ, so it shows a threshold's errors first.
            return {"preset": "track-and-stop", "sampler": "uniform"}
        for name in self.registry.names("preset"):
            if self.registry.find("preset", name).value.get(self.role) == self.chosen.name:
                return {"preset": name}
        if self.role == "beliefs":
            return {"preset": "best-effort"}
        if self.role == "stopping":
            return {"preset": "mixture", "sampler": "uniform"}
        for name in _QUICK_PRESETS:
            rule = resolve(name, self.registry, Path.cwd(), asks=False).stopping
            if set(self.chosen.trait("reads", ())) <= set(rule.trait("doubts", ())):
                return {"preset": name}
        raise AssertionError("No built-in rule gives all that it `reads`. Name one in `strategy`.")


def require(holds: object, otherwise: str) -> None:
    """An assertion that `python -O` leaves in."""
    __tracebackhide__ = True
    if not holds:
        raise AssertionError(otherwise)


def judge(
    truth: Partition, error: float, seed: int = 0, hard: Mapping[int, float] | None = None
) -> Judge:
    """Made-up answers that are wrong with chance `error`, or that of a `hard` item in the pair."""
    labels, coin = truth.labels.tolist(), random.Random(seed).random
    errors = [(hard or {}).get(item, error) for item in range(len(labels))]

    def answer(pair: Pair) -> bool:
        left, right = pair
        return bool(labels[left] == labels[right]) != (coin() < max(errors[left], errors[right]))

    return answer


def play(state: State, answer: Judge, most: int = MOST_ANSWERS) -> list[Pair]:
    """Answer up to `most` of a session's questions, one at a time, and return their pairs."""
    asked: list[Pair] = []
    while len(asked) < most and (question := state.ask()):
        asked.append(question.pair)
        state.close(question, answer(question.pair))
    return asked


def random_pairs(item_count: int, count: int, seed: int = 0) -> Sequence[Pair]:
    rng = random.Random(seed)
    drawn = (rng.sample(range(item_count), 2) for _ in range(count))
    return [(min(pair), max(pair)) for pair in drawn]
