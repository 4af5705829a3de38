"""The roles that make a strategy.

A plugin is a frozen attrs class whose fields are its options. Projections, allocators and
thresholds are pure functions. Samplers and stopping rules have state, so they `start` an object
that lives for one session. The same seed and the same calls must give the same behaviour.

A plugin may declare these traits, as class variables or properties:

- `max_items`: the most items that it can work on.
- `takes_candidates`: True if it reads `Problem.candidates`.
- `uses`: other roles that it calls, each with a default: `{"threshold": "beta"}`. Beliefs that
  are named here are the only ones that it works with.
- `doubts` (stopping rules): those of `"rival"`, `"groups"`, `"estimate"`, `"memo"` that its
  verdicts carry.
- `reads` (samplers): the doubts that it cannot do without.
- `proven` (stopping rules and thresholds): True if it has a guarantee. No certificate without.
- `needs` (stopping rules): a method from `Problem` to `Needs`, to warn users before they pay.
- `forecast` (stopping rules): a method from `Problem` to the answers that a run is likely to take.
- `reads_repeats` (stopping rules): True to get a named judge's repeats on a pair too.
- `verdict_in_background` (stopping rules): True if `verdict` may run in a thread beside the
  sampler, which keeps a crowd from waiting for it. It must then change nothing that they share.
- `wants_candidates`: how many candidates for each item to find if the user names none; or a
  method from the number of items to that.
- `guards_against_misreading` (stopping rules): True if no judge who misreads an item can settle
  its place. The framework then skips its own test of that.
- `needs_clustering`: True if it works only on `Problem.clustering`, in an audit.
- `places_by_model` (projections): True if it joins items that no answer links.
"""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

import attrs
import numpy as np

from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.evidence import Evidence
from a3cnp.model.items import Candidates
from a3cnp.model.partition import Estimate, Partition
from a3cnp.model.questions import Answer, Pair
from a3cnp.roles.beliefs import Belief
from a3cnp.roles.similarity import Index
from a3cnp.roles.verdict import Verdict


@attrs.frozen(kw_only=True, eq=False)
class Problem:
    """What is fixed before the first question. Plugins are never started on fewer than two items.

    The budget is left out on purpose: a run with a larger one must begin in the same way.
    """

    names: Sequence[str]
    """The items' names, for messages only."""
    delta: float = 0.01
    seed: int = 0
    candidates: Candidates | None = None
    judges: int | None = None
    """The most answers that any one pair can get, where that is known to be limited."""
    similarity: Index | None = None
    """None if the items have no content. It reads the items when it is first used."""
    beliefs: "Beliefs | None" = None
    """The strategy's beliefs, for projections. Samplers and rules have them in their views."""
    sources: Ints | None = None
    """Each item's table, if two items of one table are never the same."""
    pins: Sequence[tuple[int, int, bool]] = ()
    """Consistent facts: two items and whether they are the same. New ones restart the plugins."""
    clustering: Partition | None = None
    """The clustering under audit."""
    inherited: int = 0
    """How many questions other oracles were asked before this one took over the folder."""

    @property
    def item_count(self) -> int:
        return len(self.names)

    def rng(self, purpose: str) -> np.random.Generator:
        """A new generator that depends on the seed and on `purpose` alone."""
        return np.random.default_rng([self.seed, *purpose.encode()])


class Beliefs(Protocol):
    def __call__(self, evidence: Evidence, problem: Problem, previous: Belief | None) -> Belief:
        """The model, fitted to the evidence. `previous` is from fewer answers, for a warm start."""


class Projection(Protocol):
    def __call__(self, evidence: Evidence, problem: Problem, previous: Estimate | None) -> Estimate:
        """The partition that fits the evidence best, even if there is none yet.

        `previous` is this projection's estimate from fewer answers, for a warm start. The
        estimate behind a result is always made without one.
        """


class Allocator(Protocol):
    def __call__(self, estimate: Estimate) -> Floats:
        """Each pair's share of the questions, in the order of `Evidence.dense`."""


class Threshold(Protocol):
    def __call__(self, evidence: Evidence, delta: float) -> float:
        """The number that a statistic must pass. The evidence holds at least one answer."""


class View(Protocol):
    """What a running plugin may read. Costly things are made on demand, and kept."""

    @property
    def problem(self) -> Problem: ...

    @property
    def evidence(self) -> Evidence:
        """The answers so far, with the one being observed."""

    def estimate(self, growth: float = 0.0) -> Estimate:
        """The projection of `evidence`.

        The same object comes back until the answers have grown by `check_every`, or by `growth`
        if that is larger.
        """

    def beliefs(self, growth: float = 0.0) -> Belief:
        """The strategy's beliefs about `evidence`, renewed at the same pace as `estimate`."""


class RuleView(View, Protocol):
    """A stopping rule's view. Its evidence holds only fresh answers, in the order asked."""

    def threshold(self) -> float:
        """The threshold for `evidence`, which is infinite while that is empty."""


class SamplerView(View, Protocol):
    """A sampler's view. Its evidence holds all answers, as they arrive."""

    @property
    def asked(self) -> int:
        """The number that the next question will have."""

    @property
    def judge(self) -> int:
        """During `propose`, the number of the judge who is waiting; -1 if unnamed."""

    @property
    def counted(self) -> int:
        """The stopping rule has read every answer whose number is below this."""

    @property
    def verdict(self) -> Verdict:
        """The stopping rule's latest verdict."""

    def pair_of(self, number: int) -> Pair:
        """The pair of an earlier question, whatever became of it."""

    def allocation(self) -> Floats:
        """The allocation for `estimate()`: the same array until that is refreshed."""

    def warn(self, message: str) -> None:
        """Add a sentence to the result's warnings, such as why the sampler gave up."""


Allowed: TypeAlias = Callable[[Pair], bool]
"""Whether a pair can be asked now, of the judge who is waiting."""


class Sampling(Protocol):
    """A sampler at work. Any number of its proposals may be in flight at once.

    It may have `second_look(pair) -> bool`. While that is true, a person who has had the pair once
    may have it once more, and `observe` gets such second answers too.
    """

    def propose(self, allowed: Allowed) -> Pair | None:
        """An allowed pair, to be observed or released later; or None when none is of use for now.

        A pair that one judge may not have may be allowed for the next. None for an unnamed
        judge, with nothing in flight, ends the session as `exhausted`.
        """

    def observe(self, answer: Answer) -> None:
        """Take in a fresh answer, which may be about a pair that was never proposed."""

    def release(self, pair: Pair) -> None:
        """Learn that a proposal brought nothing: unsure, expired, a repeat, or never asked."""


class Sampler(Protocol):
    def start(self, view: SamplerView) -> Sampling: ...


class Monitor(Protocol):
    """A stopping rule at work. It must accept any answers, also after it has said stop.

    It may have two more methods, which are called in the order asked and return as `observe` does.
    `unanswered(pair, judge, number, expired)` hears of a question that was unsure or expired.
    `cut_off(pair, judge, number)` takes the place of either call for a question whose first reply
    was lost to a crash or a failure, since the replies that get lost are the slow ones.
    """

    def observe(self, answer: Answer) -> bool:
        """Take in the next fresh answer in the order asked. True asks for a verdict at once."""

    def verdict(self, final: bool) -> Verdict:
        """Called at the start, as the answers grow by `check_every`, and when `observe` asks.

        A `final` verdict is for a result. Its figures must be as of the last answer, and making
        it must change nothing, for the session may go on. Others may cut corners for speed.
        """


class StoppingRule(Protocol):
    def start(self, view: RuleView) -> Monitor: ...
