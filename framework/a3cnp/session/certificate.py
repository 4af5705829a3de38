"""When a certificate is void.

Three dangers never get this far, because the session's `Reader` keeps them from the rule: a
judge's repeats, answers in their order of arrival, and answers older than the rule's premises.
A changed delta needs no case either, since every run rebuilds the rule from the journal.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from a3cnp.discovery.options import unbuild
from a3cnp.errors import some
from a3cnp.model.evidence import Log
from a3cnp.model.partition import Partition
from a3cnp.model.pins import respects
from a3cnp.roles import Guarantee, Verdict
from a3cnp.session.model_check import model_check
from a3cnp.session.reliance import reliance
from a3cnp.session.setup import Setup

TABLE_ORDER = (
    "No certificate: a table's rows may not be in the order asked, and the guarantee needs that. "
    "If they are, set log.in_ask_order = true."
)
ARRIVAL_ORDER = (
    "No certificate: observed answers may be in the order in which they arrived, and the guarantee "
    "needs the order asked. If they are in that order, pass in_ask_order=True."
)
LATE_PREMISES = (
    "No certificate: the stopping rule's options or the candidates are not those under which the "
    "answers were collected, so they may have been chosen to fit."
)


def decide(
    setup: Setup,
    verdict: Verdict,
    log: Log,
    judges: Sequence[str],
    projected: Partition | None,
    hears_of_losses: bool = False,
) -> tuple[str | None, list[str]]:
    """The guarantee for a verdict that said stop, or None, and the reasons."""
    if not setup.strategy.stopping.trait("proven") and (
        verdict.guarantee is None or setup.is_trivial
    ):
        # It never claimed one, so there is nothing to warn of.
        return None, []
    if unproven := setup.strategy.unproven:
        return None, [f"No certificate: {unproven} has no proven guarantee."]
    if verdict.guarantee is None or verdict.partition is None:
        name = setup.strategy.stopping.name
        return None, [f'No certificate: "{name}" has no proven guarantee as it is used here.']

    objections = _caveats(setup)
    objections += [f"No certificate: {objection}" for objection in verdict.objections]
    if verdict.guarantee.promise:
        return (None, objections) if objections else (verdict.guarantee.promise, [])
    findings = [
        *([setup.judges_caveat] if setup.judges_caveat else []),
        *_faults_of_the_partition(setup, verdict.partition, projected),
        *model_check(
            log, verdict.partition, verdict.guarantee, setup.delta, setup.items.names, judges
        ),
    ]
    if not setup.strategy.stopping.trait("guards_against_misreading"):
        names = setup.items.names
        findings += reliance(log, verdict.partition, verdict.guarantee, setup.delta, names)
    if _risk(setup) >= 1:
        findings.append("so many rules were tried on these answers that one was bound to stop.")
    if objections := [*objections, *(f"No certificate: {finding}" for finding in findings)]:
        return None, objections
    return _promise(setup, verdict.guarantee, hears_of_losses), []


def promised_risk(setup: Setup, promise: str | None) -> float | None:
    """The chance of a wrong clustering that a promise allows; None for a rule's own promise."""
    return _risk(setup) if promise and promise.startswith(_bound(setup)) else None


def export_caveats(setup: Setup, lost: bool) -> list[str]:
    """The objections that a replay of the bare answers could not find again."""
    reasons = {
        setup.judges_caveat: True,
        "questions expired or were cut off, so these answers may be the quick ones.": lost,
        "the settings or the items changed while these answers were given.": bool(
            setup.counts_from or setup.uncounted or setup.late
        ),
        "the questions were an audit's.": setup.clustering is not None,
    }
    found = [f"No certificate: {reason}" for reason, holds in reasons.items() if reason and holds]
    # That a table may be out of order is said of every table anyway.
    return [caveat for caveat in _caveats(setup) if caveat != TABLE_ORDER] + found


def late_caveats(setup: Setup) -> list[str]:
    """For a copy of the session that keeps its questions, but not the history of its settings."""
    lost = setup.corrected or setup.uncounted or setup.late or setup.other_deltas
    return ["No certificate: this is a copy of a session that changed on the way."] if lost else []


def _caveats(setup: Setup) -> list[str]:
    """The objections that hold whatever the rule says."""
    caveats = list(setup.caveats)
    if setup.dropped_judges:
        caveats.append(
            f"No certificate: the answers of {some(sorted(setup.dropped_judges))} were dropped "
            "after they were seen."
        )
    if setup.corrected:
        caveats.append("No certificate: an answer was changed after the proof had used it.")
    return caveats


def _faults_of_the_partition(
    setup: Setup, partition: Partition, projected: Partition | None
) -> Iterator[str]:
    if projected is not None and projected != partition:
        yield (
            "the rule stopped on another clustering than the one shown, which fits the whole log "
            "best."
        )
    if not respects(partition, setup.pins):
        yield "the clustering that the answers prove goes against a pin."
    if (candidates := setup.candidates) is not None and not setup.candidates_chosen:
        count = len(partition.sizes)
        low, high = np.sort(partition.labels[[candidates.left, candidates.right]], axis=0)
        linked = len(np.unique((low * count + high)[low != high]))
        if unlinked := math.comb(count, 2) - linked:
            yield (
                f"{unlinked:,} of the pairs of clusters were never compared, so they may be one. "
                "If only look-alike pairs matter, name those in items.candidates."
            )


def _risk(setup: Setup) -> float:
    """Each rule that read these answers had its own chance to stop on a wrong clustering."""
    return setup.delta + sum(setup.other_deltas)


def _bound(setup: Setup) -> str:
    return f"The chance of a wrong clustering is at most {_risk(setup):g},"


def _promise(setup: Setup, guarantee: Guarantee, hears_of_losses: bool) -> str:
    dropped = "unsure answers" if hears_of_losses else "unsure, expired and cut-off questions"
    promise = f"{_bound(setup)} provided that, once {dropped} are dropped, {guarantee.assumption}."
    if setup.other_deltas:
        promise += (
            f" That is the sum of delta over the {len(setup.other_deltas) + 1} stopping rules that "
            "were tried on these answers."
        )
    if setup.pins:
        promise += " The pins are taken as given."
    if setup.sources is not None:
        promise += " It is taken as given that no table has duplicates of its own."
    return promise


def premises(setup: Setup) -> dict[str, Any]:
    """The options that a guarantee needs to have been fixed before the answers that it counts.

    These are those of a proven rule or threshold that are not at their defaults, such as an error
    ceiling. The journal adds the candidates and the items.
    """
    fixed: dict[str, Any] = {}
    for role, part in setup.strategy.chosen.items():
        if role in ("stopping", "threshold") and part.trait("proven"):
            for field in attrs.fields(type(part.plugin)):
                is_premise = field.init and not field.metadata.get("may_change")
                if is_premise and (value := getattr(part.plugin, field.name)) != field.default:
                    fixed[field.name] = unbuild(value)
    if setup.judges_caveat and setup.clustering is None:
        # So the answers of such judges never count, also once others have taken over.
        fixed["judges"] = setup.judges_caveat
    return fixed
