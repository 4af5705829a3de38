"""What an audit says, for someone who is no statistician. Bounds are rounded outwards."""

import math
from collections.abc import Iterator

from a3cnp_plugins.audit.plan import Goal, Plan
from a3cnp_plugins.audit.scope import Scope
from a3cnp_plugins.audit.tally import Sample, Tally
from a3cnp_plugins.audit.votes import Finding

_SUSPECT = 0.1
"""If this share of the cut pairs match, a clustering has missed about half of the duplicates."""
_FAR_TOO_MANY = 100
"""With more cut pairs than this for each joined one, it is their number that puts recall out of
reach: even a flawless clustering then takes over 5,000 answers."""


def summary(plan: Plan) -> str:
    line = ", ".join(
        f"{goal.name} {_span(goal)} (target {_percent(goal.target)})" for goal in plan.goals
    )
    return line[0].upper() + line[1:]


def promise(plan: Plan, delta: float) -> str:
    """The one sentence of an audit that has met its targets, or missed one."""
    tally, missed = plan.tally, [goal for goal in plan.goals if goal.missed]
    goals = missed or plan.goals
    claims = " and ".join(_claim(goal, tally) for goal in goals)
    on_recall = any(goal.name == "recall" for goal in goals)
    if tally.joined.exact and (tally.cut.exact or not on_recall):
        risk = "nothing was left to chance"
    else:
        risk = f"the chance that the random sample misled is at most {delta:g}"
    sentence = f"As your judges see it, {claims} ({risk})"
    if on_recall:
        return f"{sentence}{_left_out(tally.scope)}."
    return f"{sentence}{'' if missed else '; nothing is promised about duplicates that it missed'}."


def _left_out(scope: Scope) -> str:
    within = "within one table" if scope.between_tables else ""
    if not scope.left_out:
        return within and f"; matches {within} are left out"
    link = "close look-alike" if scope.by_similarity else "candidate"
    return (
        f"; matches {within and within + ' or '}between clusters that no {link} links are left "
        f"out, so the search covered {len(scope.cut):,} of the {len(scope.cut) + scope.left_out:,} "
        "pairs that it keeps apart"
    )


def _claim(goal: Goal, tally: Tally) -> str:
    how_many = f"{'less than' if goal.missed else 'at least'} {_percent(goal.target)}"
    if goal.name == "recall":
        return f"the clustering finds {how_many} of the matching pairs"
    if not tally.joined.size:
        return "no merge is wrong, since none was made"
    return f"{how_many} of the pairs that the clustering joins are right"


def standing(plan: Plan, delta: float) -> str:
    """What holds even though the audit has not ended."""
    reach = ""
    if plan.tally.scope.left_out and any(goal.name == "recall" for goal in plan.goals):
        reach = f", with recall measured on {plan.tally.cut.size:,} look-alike pairs"
    return (
        f"The bounds hold all the same, as your judges see it{reach}: the chance that a lower "
        f"bound is too high is at most {delta:g}, as is the chance that an upper one is too low."
    )


def giving_up(plan: Plan, most_draws: int) -> str:
    tally = plan.tally
    goal = next(goal for goal in plan.goals if not goal.met)
    opening = f"The audit cannot tell whether {goal.name} reaches {_percent(goal.target)}"
    undecided = tally.undecided(tally.joined) + tally.undecided(tally.cut)
    lower = "Carry on with a lower target, which keeps the answers so far"
    if undecided > len(tally.found):
        return f"{opening}: the judges left too many pairs undecided. {lower}."
    beyond = f"{opening} within {most_draws:,} pairs"
    if goal.name == "recall" and tally.cut.size > tally.joined.size * _FAR_TOO_MANY:
        return (
            f"{beyond}: there are {tally.cut.size:,} pairs to search for missed matches, and only "
            f"{tally.joined.size:,} joined ones. Start a new audit with fewer candidates, or with "
            "records to compare; or set recall to 0."
        )
    return f"{beyond}: the truth lies too near the target. {lower}, or with a larger budget."


def warnings(plan: Plan, shown: bool) -> Iterator[str]:
    """`shown` says that the audit has met its targets, or missed one."""
    tally = plan.tally
    if matches := tally.beyond.count(Finding.ERROR):
        yield (
            f"Recall is probably lower than stated: the judges found a match in {matches:,} of "
            f"{tally.beyond.finished:,} pairs from just beyond those that it was measured on. "
            "To look further, start a new audit with wider items.candidates."
        )
    if all(goal.name != "recall" for goal in plan.goals) and _often_same(tally.cut):
        yield (
            f"The judges called {tally.cut.count(Finding.ERROR):,} of {tally.cut.finished:,} pairs "
            '"same" that the clustering keeps apart. Either they say "same" too readily, which '
            "flatters precision, or it misses many duplicates."
        )
    undecided = tally.undecided(tally.joined) + tally.undecided(tally.cut)
    if undecided and not shown:
        yield (
            f"The judges did not decide {undecided:,} of the pairs. The lower bounds count those "
            "as errors, and the upper bounds as right."
        )


def _often_same(cut: Sample) -> bool:
    return cut.count(Finding.ERROR) >= max(_SUSPECT * cut.finished, 1)


def _span(goal: Goal) -> str:
    low, high = goal.share.at_least, goal.share.at_most
    if low == high:
        return _percent(round(low, 4))
    # The small terms keep 0.95 from becoming 94.9%.
    low, high = math.floor(low * 1000 + 1e-9) / 1000, math.ceil(high * 1000 - 1e-9) / 1000
    return f"{_percent(low)} to {_percent(high)}"


def _percent(share: float) -> str:
    return f"{share * 100:.10g}%"
