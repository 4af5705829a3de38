"""What a run is likely to cost, said before its first question."""

import math

from a3cnp.report.wording import count, roughly
from a3cnp.roles import Supply
from a3cnp.running.engine import Engine

_SECONDS_AN_ANSWER = 5
"""What a person is assumed to take over two short records. It is stated with each forecast."""


def forecast(engine: Engine) -> str | None:
    """None if nothing will be asked, or if an audit or an oracle with a price says it instead."""
    setup, supply = engine.state.setup, engine.supply
    if engine.finished or setup.clustering is not None or supply.priced:
        return None
    so_far, total = engine.progress.answers, engine.forecast
    if so_far and engine.progress.remaining is not None:
        total = so_far + engine.progress.remaining
        total = min(total, engine.budget or total)
    if total is None or total <= so_far:
        return _without_a_figure(engine)
    to_go = total - so_far
    noun = "more answer" if so_far else "answer"
    if total == engine.budget:
        return f"The budget allows {count(to_go, noun)}{_time(to_go, supply)}."
    if not (so_far or setup.strategy.stopping.trait("forecast")):
        # All that is known is what a certificate needs of judges who never err.
        return f"This will take at least {count(to_go, noun)}{_time(to_go, supply)}."
    to_go = roughly(to_go)
    return f"This is likely to take about {count(to_go, noun)}{_time(to_go, supply)}."


def _without_a_figure(engine: Engine) -> str | None:
    if engine.progress.answers:
        return None
    setup = engine.state.setup
    pairs = math.comb(len(setup.items), 2) if setup.candidates is None else len(setup.candidates)
    return (
        "This strategy cannot forecast its answers, and may ask about a pair many times. Once for "
        f"each pair would be {count(pairs, 'answer')}{_time(pairs, engine.supply)}."
    )


def _time(answers: int, supply: Supply) -> str:
    if supply.simulated:
        return ""
    if supply.seconds is not None:
        return f": {_duration(answers * supply.seconds)}"
    duration = _duration(answers * _SECONDS_AN_ANSWER)
    return f": {duration} for one person, at {_SECONDS_AN_ANSWER} seconds an answer"


def _duration(seconds: float) -> str:
    minutes = seconds / 60
    if minutes < 1:
        return "under a minute"
    if minutes < 120:
        return f"about {count(roughly(minutes), 'minute')}"
    return f"about {count(roughly(minutes / 60), 'hour')}"
