"""What a run is likely to cost, said before its first question."""

import math

from a3cnp.report.wording import count, roughly, time_for
from a3cnp.roles import Supply
from a3cnp.running.engine import Engine
from a3cnp.running.folder import was_waiting


def forecast(engine: Engine) -> str | None:
    """None if nothing will be asked, or if an audit or an oracle with a price says it instead."""
    setup, supply = engine.state.setup, engine.supply
    if engine.finished or setup.clustering is not None or supply.priced:
        return None
    # The answers to a batch are read next, and a forecast without them would be out of date.
    if engine.state.in_flight and was_waiting(engine.folder):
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
        return f"The budget allows up to {count(to_go, noun)}{_time(to_go, supply)}."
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
    return "" if supply.simulated else f": {time_for(answers, supply.seconds)}"
