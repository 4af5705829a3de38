"""Each check fails on a plugin that is broken in the way that it looks for."""

import itertools
import math
import random
from collections.abc import Callable
from typing import ClassVar
from unittest import SkipTest

import anyio
import attrs
import numpy as np
import pytest

from a3cnp import InputError
from a3cnp.errors import PluginError
from a3cnp.roles import Estimate, Guarantee, Items, Needs, Partition, Supply, Verdict, workers
from a3cnp.testing import checks, contract_tests, oracles, subject

CALLS = itertools.count()


@attrs.frozen
class LogLog:
    scale: float = 1.0

    def __call__(self, evidence, delta):
        return self.scale * math.log((1 + math.log(evidence.answers)) / delta)


test_the_smallest_plugin = contract_tests("threshold", LogLog, skip=["errs_within_delta"])


@attrs.define
class Thawed:
    scale: float = 1.0


@attrs.frozen
class Untyped:
    steps = attrs.field(default=(1, 2))


@attrs.frozen
class Function:
    """A projection, an allocator or a threshold, made of a function."""

    function: Callable

    def __call__(self, *arguments):
        return self.function(*arguments)


def with_traits(base, **traits):
    return attrs.frozen(type(base.__name__, (base,), traits))


def lumped(p):
    return Function(lambda evidence, *_: Estimate(Partition([0] * evidence.item_count), p(), 0.1))


@attrs.frozen
class InTurn:
    """A sampler that asks the pairs in turn, and is sound unless it is given a flaw."""

    flaw: str = ""

    def start(self, view):
        return _InTurn(view, self.flaw)


class _InTurn:
    def __init__(self, view, flaw):
        self.flaw, self.waiting = flaw, []
        self.pairs = list(itertools.combinations(range(view.problem.item_count), 2))
        if flaw == "unseeded":
            random.Random(next(CALLS)).shuffle(self.pairs)
        if flaw == "one pair":
            del self.pairs[1:]

    def propose(self, allowed):
        if self.flaw == "waits for ever" and self.waiting:
            return None
        for pair in self.pairs:
            if allowed(pair) or self.flaw == "ignores allowed":
                self.pairs.remove(pair)
                self.pairs.append(pair)
                self.waiting.append(pair)
                return pair
        return None

    def observe(self, answer):
        if self.flaw == "in order":
            assert answer.pair == self.waiting[0], "out of order"
        if answer.pair in self.waiting or self.flaw == "only its own":
            self.waiting.remove(answer.pair)

    def release(self, pair):
        if self.flaw != "waits for ever":
            self.waiting.remove(pair)


@attrs.frozen
class Lead:
    """A rule that stops when one answer leads on every pair, and is sound unless given a flaw.

    If answers err at most 30% of the time, the wrong one ever leads by k with chance (3/7)^k.
    """

    proven: ClassVar[bool] = True
    flaw: str = ""

    def start(self, view):
        return _Lead(view, self.flaw)

    def needs(self, problem):
        return Needs(answers=10**6 if self.flaw == "needy" else 1, judges=1)


@attrs.define
class _Lead:
    view: object
    flaw: str
    finals: int = 0

    def observe(self, answer):
        return False

    def verdict(self, final):
        self.finals += final and self.flaw == "peeking counts"
        evidence, size = self.view.evidence, self.view.problem.item_count
        asked, yes = evidence.dense()
        leads = 2 * yes - asked
        needed = math.log(evidence.pair_count / self.view.problem.delta) / math.log(7 / 3)
        if self.flaw == "no union bound":
            needed = 1
        together = np.eye(size, dtype=bool)
        together[np.triu_indices(size, 1)] = (leads < 0) if self.flaw == "contrary" else (leads > 0)
        ceiling = 0.5 if self.flaw == "overclaims" else 0.3
        return Verdict(
            stop=bool(abs(leads).min() >= needed),
            partition=Partition(together.argmax(axis=0)),
            guarantee=Guarantee(assumption="answers are good", error_ceiling=ceiling),
            statistic=float(abs(leads).min() + self.finals),
            share=evidence.answers / 100 if self.flaw == "overshoots" else 0.0,
        )


@attrs.frozen
class Coin:
    """An oracle that is sound unless it is given a flaw."""

    flaw: str = ""

    def open(self, items, seed):
        stream = random.Random(seed)

        async def answer(question):
            rng = stream if self.flaw == "one stream" else random.Random(question.number)
            return {"text": "yes", "mute": None}.get(self.flaw, rng.random() < 0.5)

        async def hang(desk):
            await anyio.sleep_forever()

        return Supply(
            serve=hang if self.flaw == "hangs" else workers(answer),
            items=Items(("a", "b", "c")),
            truth={0: 0, 1: 0, 2: 1} if self.flaw == "positions" else None,
            stock={(1, 0): 5} if self.flaw == "larger first" else None,
            simulated=True,
        )


BROKEN = [
    ("threshold", Thawed(), "is_frozen", "can be changed"),
    ("threshold", Function(max), "options_can_be_written_down", "cannot be written in TOML"),
    ("threshold", Untyped(), "options_can_be_written_down", "option steps changes"),
    ("sampler", with_traits(InTurn, max_item=9), "traits_are_well_formed", 'mean "max_items"'),
    ("sampler", with_traits(InTurn, reads="rival"), "traits_are_well_formed", "must be a tuple"),
    ("projection", lumped(lambda: 0.5), "estimates_from_any_evidence", "p = 0.5"),
    ("projection", lumped(lambda: 0.9), "finds_a_clear_clustering", "the truth is"),
    ("projection", lumped(CALLS.__next__), "same_evidence_gives_same_estimate", "two estimates"),
    ("allocator", Function(lambda _: np.ones(15)), "shares_out_all_questions", "sum to 1"),
    ("allocator", Function(lambda _: [next(CALLS)]), "same_estimate_gives_same_shares", "Two"),
    ("threshold", LogLog(math.nan), "is_a_number_from_the_first_answer", "it is nan"),
    ("threshold", LogLog(-1), "rises_as_delta_falls", "the deltas"),
    ("threshold", Function(lambda *_: next(CALLS)), "same_evidence_gives_same_threshold", "two"),
    ("threshold", with_traits(LogLog, proven=True)(0.5), "errs_within_delta", "was wrong in"),
    ("sampler", InTurn("one pair"), "leads_to_the_truth", "was not settled"),
    ("sampler", InTurn("ignores allowed"), "proposes_only_allowed_pairs", "not an allowed pair"),
    ("sampler", InTurn("in order"), "copes_with_many_in_flight", "out of order"),
    ("sampler", InTurn("waits for ever"), "asks_again_after_a_release", "was not settled"),
    ("sampler", InTurn("only its own"), "accepts_answers_it_did_not_ask_for", "not in list"),
    ("sampler", InTurn("unseeded"), "one_seed_gives_one_run", "other questions"),
    ("stopping", Lead("contrary"), "stops_on_a_clear_truth", "the truth is"),
    ("stopping", Lead("overshoots"), "gives_sound_verdicts_on_any_answers", "share must be"),
    ("stopping", with_traits(Lead, proven=False), "keeps_what_its_traits_promise", "only with"),
    ("stopping", with_traits(Lead, doubts=("rival",)), "keeps_what_its_traits_promise", "rival"),
    ("stopping", Lead("peeking counts"), "same_answers_give_same_verdicts", "final verdict"),
    ("stopping", Lead("needy"), "needs_no_more_than_it_takes", "1,000,000"),
    ("stopping", Lead("no union bound"), "errs_within_delta", "was wrong in"),
    ("stopping", Lead("overclaims"), "errs_within_delta", "err 48% of the time"),
    ("oracle", Coin("positions"), "describes_its_items", "by their ids"),
    ("oracle", Coin("larger first"), "describes_its_items", "the smaller first"),
    ("oracle", Coin("hangs"), "returns_when_there_is_nothing_to_ask", "still serving"),
    ("oracle", Coin("text"), "answers_questions", "'yes' is not an answer"),
    ("oracle", Coin("mute"), "answers_questions", "gave no answer"),
    ("oracle", Coin("one stream"), "resumes_as_if_never_stopped", "other answers"),
]

# The flaws above, and not their hosts, are what the checks find.
test_a_sound_sampler = contract_tests("sampler", InTurn())
test_a_sound_rule = contract_tests("stopping", Lead())
test_a_sound_oracle = contract_tests("oracle", Coin())


@pytest.mark.parametrize(("role", "plugin", "check", "complaint"), BROKEN)
def test_a_broken_plugin_fails_its_check(role, plugin, check, complaint, monkeypatch):
    if plugin == Coin("hangs"):
        monkeypatch.setattr(oracles, "SECONDS", 0.05)
    with pytest.raises((AssertionError, ValueError), match=complaint):
        checks(role, plugin)[check]()


def test_every_check_has_a_broken_plugin():
    roles = {role for role, *_ in BROKEN}
    every_check = {check for role in roles for check in checks(role, None)}
    assert len(roles) == 6
    assert every_check == {check for _, _, check, _ in BROKEN}


def test_an_unproven_threshold_is_measured_and_skipped():
    with pytest.raises(SkipTest, match=r"not `proven`.* was wrong in \d+ of \d+ runs"):
        checks("threshold", LogLog(0.5))["errs_within_delta"]()


def test_a_sampler_gets_a_rule_that_gives_what_it_reads():
    plugin = with_traits(InTurn, reads=("groups",))()
    assert "groups" in subject.Subject("sampler", plugin, None, {}).strategy.stopping.trait(
        "doubts"
    )


def test_the_company_can_be_named():
    with pytest.raises(InputError, match='"z-hat" does not give'):
        checks("sampler", "focused", strategy={"preset": "a3cnp"})["leads_to_the_truth"]()


def test_a_class_that_is_not_attrs_is_told_so():
    with pytest.raises(AssertionError, match=r"@attrs\.frozen"):
        checks("sampler", object)["is_frozen"]()


def test_a_misspelt_role_or_check_gets_the_nearest():
    with pytest.raises(InputError, match='mean "sampler"'):
        contract_tests("samplers", InTurn)
    with pytest.raises(InputError, match='mean "is_frozen"'):
        contract_tests("sampler", InTurn, skip=["frozen"])


@attrs.frozen
class ReturnsNothing:
    def __call__(self, *_):
        return None

    start = index = __call__


@pytest.mark.parametrize("role", ["projection", "threshold", "beliefs", "stopping", "similarity"])
def test_a_wrong_return_value_is_named_by_every_check_that_meets_it(role):
    failures = []
    for check in checks(role, ReturnsNothing).values():
        try:
            check()
        except (AssertionError, PluginError) as error:
            failures.append(str(error))
        except SkipTest:
            pass
    assert failures
    assert all("None" in it for it in failures)
