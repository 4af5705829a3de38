"""An audit: an ordinary run, whose strategy is the audit's and whose clustering is given.

The plugins keep the draws random and the votes in order, and the journal refuses to resume with
another clustering, seed, margin or candidates. What neither can see is a fresh start in another
folder, which `attempts` looks for.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import attrs

from a3cnp.config.settings import Config
from a3cnp.config.strategy import Strategy, resolve
from a3cnp.errors import InputError, log
from a3cnp.model.items import Items
from a3cnp.report.wording import count, roughly, time_for
from a3cnp.running.attempts import Attempt, Mark
from a3cnp.running.engine import Engine
from a3cnp.running.folder import has_journal, was_waiting
from a3cnp.running.inputs import Given
from a3cnp.running.runs import open_oracle, opened

_CHECK_EVERY = 0.02
"""The bounds are renewed as the answers grow by this share, so half of it is asked in vain."""
_REUSED_ANSWERS = (
    "this clustering was made from answers, and the oracle only repeats a log, which may hold "
    "those very answers. An audit needs new ones."
)


@attrs.frozen(kw_only=True)
class Terms:
    """What the user asks of an audit."""

    precision: float
    recall: float
    margin: int | None = None


def audited_items(config: Config) -> Items:
    """The configuration's items, or else its oracle's own."""
    items = config.items.read()
    if items is None and config.oracle:
        items = open_oracle(config.oracle, None, config.seed).items
    if items is None:
        raise InputError("The configuration has no items. Name a file or folder in [items].")
    return items


@contextmanager
def opened_audit(
    config: Config, terms: Terms, given: Given, out: Path | None, source: Path | None = None
) -> Iterator[Engine]:
    """An engine that audits the given clustering of the given items, read from `source` if any."""
    assert given.items is not None
    assert given.clustering is not None
    attempt = Attempt(items=given.items, clustering=given.clustering, seed=config.seed)
    objection = _objection(config, terms, attempt, out, source)
    audit = attrs.evolve(config, strategy=_strategy(config, terms, given, objection))
    with opened(audit, out, given) as engine:
        if out is not None and not engine.supply.simulated:
            attempt.mark(out, objection)
        if not engine.finished:
            if not (engine.state.in_flight and was_waiting(out)):
                most = getattr(audit.strategy.stopping.plugin, "most_draws", math.inf)
                _say_the_cost(engine, most)
            if objection:
                log.warning("This audit can give no certificate: %s", objection)
        yield engine


def _strategy(config: Config, terms: Terms, given: Given, objection: str | None) -> Strategy:
    rule = {
        "name": "audit",
        **attrs.asdict(terms, filter=lambda _, value: value is not None),
        "by_similarity": given.candidates is None and config.items.candidates is None,
        "budget": config.budget,
        "objection": objection,
    }
    table = {"projection": "audit", "sampler": "audit", "check_every": _CHECK_EVERY}
    try:
        return resolve({**table, "stopping": rule}, config.registry, Path())
    except InputError as error:
        # The user wrote no [strategy], and knows these by the names of the arguments.
        reason = str(error).removeprefix("strategy.stopping").lstrip(".: ")
        raise InputError(reason) from None


def _objection(
    config: Config, terms: Terms, attempt: Attempt, out: Path | None, source: Path | None
) -> str | None:
    """What is known, before the first question, to stand in the way of a certificate."""
    if out is not None and (resumed := Mark.read(out)):
        return resumed.objection
    if source and config.oracle and config.oracle.name == "recorded" and _is_our_result(source):
        return _REUSED_ANSWERS
    parents = {path.parent for path in (out, config.path, source) if path}
    earlier = attempt.failed_before(parents, terms.precision, terms.recall)
    if earlier is None:
        return None
    return (
        f"{earlier} holds an audit of the same clustering that has not met these targets. It had "
        "another seed or order of the items, and whoever draws again until a clustering passes "
        "will see it pass in the end. Carry on that audit, or improve the clustering."
    )


def _is_our_result(source: Path) -> bool:
    folder = source.parent if source.name == "clusters.csv" else source
    return folder.is_dir() and has_journal(folder)


def _say_the_cost(engine: Engine, most: float) -> None:
    so_far, to_go, supply = engine.progress.answers, engine.progress.remaining or 0, engine.supply
    cost = f"about {count(roughly(to_go), 'more answer' if so_far else 'answer')}"
    if to_go > most:
        log.warning(
            "These targets are likely out of reach: they would take %s, and an audit gives up on "
            "one that takes over %s unless its budget is larger. Lower them, name fewer "
            "candidates, or set recall to 0.",
            *(cost, f"{most:,}"),
        )
        return
    if not (supply.simulated or supply.priced):
        cost += f": {time_for(to_go, supply.seconds)}"
    opening = "The audit" if so_far else "If the clustering is good, the audit"
    log.info("%s is likely to take %s.", opening, cost)
    if engine.budget is not None and so_far + to_go > engine.budget:
        log.info("The budget will end it sooner, with wider bounds.")
