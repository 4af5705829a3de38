"""Carries a folder's session on under today's configuration, and journals what has changed.

Nearly anything may change between runs, and the answers are kept. What a change costs is decided
here. A guarantee needs its premises to have been fixed before the answers that it counts, so when
the rule's options, the candidates, the rows or the columns change, a proven rule counts from there.
The earlier answers still guide the sampler, and rules without a proof use them all.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from typing import Any

import attrs

from a3cnp.errors import log, some
from a3cnp.journal.records import Stage, differences, is_digest
from a3cnp.journal.store import CUT_OFF, TAUGHT, Change, Journal
from a3cnp.model.transcript import Fate, Row
from a3cnp.report.wording import count
from a3cnp.roles import Supply
from a3cnp.running.folder import refusal
from a3cnp.session.certificate import premises
from a3cnp.session.setup import Setup


def check_audit(journal: Journal, stage: Stage) -> None:
    """An audit cannot start counting afresh: that would be a second try after a bad start."""
    if stage.counts_from:
        last = [it for it, end in _with_ends(journal) if end > it.opened_at][-1].premises
        changed = {*differences(last, stage.premises), *differences(stage.premises, last)}
        raise refusal(journal.path.parent, f"an audit whose {some(sorted(changed))} differed")


def enter_oracle(journal: Journal, oracle: dict[str, Any], supply: Supply, new_items: bool) -> None:
    """Let a real oracle take over from another, and mark the questions that the last run lost."""
    if not journal.stages:
        return
    last = journal.stages[-1]
    changed = differences(last.oracle, oracle)
    if changed and not journal.asked:
        return
    # Made-up or recorded answers must never pass for those of real judges, nor the reverse. But a
    # simulation's file of the truth has to grow with its table.
    only_files = all(is_digest(oracle.get(key)) for key in changed)
    if changed and (last.simulated or supply.simulated) and not (new_items and only_files):
        other = f', "{last.oracle["name"]}"' if "name" in changed else f": {some(changed)} differed"
        raise refusal(journal.path.parent, f"another oracle{other}")
    if last.oracle.get("independent") and oracle.get("independent") is False:
        raise refusal(journal.path.parent, "another oracle: independent differed")
    takes_over = "name" in changed
    if takes_over:
        log.info('The oracle "%s" takes over from "%s".', oracle["name"], last.oracle["name"])
    elif changed:
        log.info("The oracle's %s changed. The earlier answers are kept.", some(changed))
    if takes_over or not (supply.simulated or supply.keeps_questions):
        lost = [row for row in journal.rows() if row.fate == Fate.OPEN]
        if takes_over and lost:
            # Nothing shows whether a judge saw these and passed over the hard ones, so a proof
            # must hear of them.
            log.info(
                '"%s" left %s open. The result counts open questions as expired, and may warn of '
                "them, since judges may have skipped the hard ones. If nobody saw them, that "
                "warning does not apply.",
                *(last.oracle["name"], count(len(lost), "question")),
            )
        expired = [row._replace(fate=Fate.EXPIRED) for row in lost] if takes_over else []
        journal.enqueue(Change(expired, marks=[(row.number, CUT_OFF) for row in lost]))


def enter_lessons(journal: Journal, rows: Iterable[Row]) -> None:
    """Add the answers of another folder, but for those that this one has already."""
    known = Counter(row[1:] for row in journal.rows())
    new: list[Row] = []
    for row in rows:
        known[row[1:]] -= 1
        if known[row[1:]] < 0:
            new.append(row._replace(number=journal.asked + len(new)))
    journal.enqueue(Change(new, marks=[(row.number, TAUGHT) for row in new]))
    journal.asked += len(new)
    log.info("Learning from %s more answers.", f"{len(new):,}")


def next_stage(journal: Journal, setup: Setup, candidates: int | None, **about: Any) -> Stage:
    """The stage that `setup` begins or carries on. `about` has the fields that it cannot tell."""
    fixed, keys = premises(setup), sorted(journal.versions[-1].keys)
    if candidates is not None:
        fixed["candidates"] = candidates
    if setup.clustering is not None:
        # An audit's vote on a pair ends when no judge is left. Adding judges later would reopen
        # the votes that went against the clustering and no others, which would bias the bounds.
        fixed["number of judges"] = setup.problem.judges
    # Judges who see other columns may give other answers.
    if (columns := sorted(journal.versions[-1].columns)) != sorted(journal.versions[0].columns):
        fixed["columns"] = columns
    if keys != journal.versions[0].keys:
        fixed["rows"] = hashlib.sha256(json.dumps(keys).encode()).hexdigest()
    stage = Stage(
        opened_at=journal.asked,
        first=journal.asked,
        counts_from=journal.asked,
        delta=setup.delta,
        budget=setup.budget,
        strategy=setup.strategy.table(),
        proven=not setup.strategy.unproven,
        premises=fixed,
        judges=setup.problem.judges,
        caveat=setup.judges_caveat,
        inputs=[len(journal.versions) - 1, journal.pin_changes],
        **about,
    )
    # A stage in which nothing was asked does not count: a setting tried in error costs nothing.
    used = [it for it, end in _with_ends(journal) if end > it.opened_at]
    if not used or used[-1].premises != stage.premises:
        return stage
    last = used[-1]
    same = (last.delta, last.inputs) == (stage.delta, stage.inputs)
    same &= not differences(last.strategy, stage.strategy)
    return attrs.evolve(
        stage, first=last.first if same else stage.first, counts_from=last.counts_from
    )


def under(stage: Stage, journal: Journal, setup: Setup) -> Setup:
    """`setup`, with what the journal's past means for a rule that is run as in `stage`."""
    name = stage.oracle["name"]
    others = [
        end for it, end in _with_ends(journal) if it.oracle["name"] != name and end > it.opened_at
    ]
    setup = attrs.evolve(
        setup,
        dropped_judges=setup.dropped_judges | journal.dropped_judges,
        cut_off=journal.marked(CUT_OFF),
        inherited=max(others, default=0),
        corrected=journal.corrected_from(stage.counts_from),
    )
    if not stage.proven:
        return attrs.evolve(setup, late=bool(stage.counts_from or journal.marked(TAUGHT)))
    # Each rule that has read these answers had its own chance to stop on a wrong clustering.
    tried: dict[tuple[Any, ...], float] = {}
    for other, end in _with_ends(journal):
        if other.proven and other.counts_from == stage.counts_from < end:
            tried[other.rule] = max(other.delta, tried.get(other.rule, 0))
    tried.pop(stage.rule, None)
    notes = setup.notes
    if stage.counts_from:
        notes += (
            f"The table, the candidates or the stopping rule's options changed after "
            f"{stage.counts_from:,} questions. The answers to those guide the search, but do not "
            "count towards the certificate.",
        )
    return attrs.evolve(
        setup,
        counts_from=stage.counts_from,
        uncounted=journal.marked(TAUGHT),
        other_deltas=tuple(tried.values()),
        notes=notes,
    )


def _with_ends(journal: Journal) -> list[tuple[Stage, int]]:
    """Each stage, and how many questions there were when it ended."""
    ends = [*(stage.opened_at for stage in journal.stages[1:]), journal.asked]
    return list(zip(journal.stages, ends, strict=False))
