"""The oracle's contract. These checks put a few dozen real questions to it."""

import tempfile
from pathlib import Path
from unittest import SkipTest

import anyio
import attrs

from a3cnp.config.settings import Config, parse
from a3cnp.model.outcome import Outcome
from a3cnp.running.runs import opened, prepare
from a3cnp.testing.subject import Subject, require

BUDGET = 12
"""The questions of one check. They are few, since a real oracle may charge for each."""
SECONDS = 60.0
"""How long an oracle may take over so many answers."""


def describes_its_items(subject: Subject) -> None:
    """Its truth is about its items, and its stock about their pairs, the smaller first."""
    setup, supply = prepare(_config(subject))
    if supply.truth is not None:
        require(
            any(item in supply.truth for item in setup.items.ids),
            "Its truth knows none of the items. Key it by their ids, not by their positions.",
        )
    for pair in () if isinstance(supply.stock, int | None) else supply.stock:
        require(
            0 <= pair[0] < pair[1] < len(setup.items),
            f"Its stock holds {pair}. A pair is two positions, the smaller first.",
        )


def returns_when_there_is_nothing_to_ask(subject: Subject) -> None:
    """Given a desk that is finished already, it ends."""
    _run(subject, 0)


def answers_questions(subject: Subject) -> None:
    """It brings true, false or None for the questions that it takes, and then ends."""
    result = _run(subject, BUDGET).result
    require(result.answers, f"It gave no answer. {' '.join(result.warnings)}")


def resumes_as_if_never_stopped(subject: Subject) -> None:
    """A `simulated` oracle's answers depend on the seed and the question, not on earlier draws."""
    _, supply = prepare(_config(subject))
    if not supply.simulated or subject.chosen.trait("in_flight", 1) > 1:
        raise SkipTest("Only simulated answers that come one at a time can be had again.")
    with tempfile.TemporaryDirectory() as folder:
        _run(subject, 2 * BUDGET + 1, Path(folder))
        resumed = _run(subject, 8 * BUDGET, Path(folder)).evidence.log
    whole = _run(subject, 8 * BUDGET).evidence.log
    require(
        [column.tolist() for column in resumed] == [column.tolist() for column in whole],
        "A resumed run got other answers. Draw from the seed and the question's number alone.",
    )


def _config(subject: Subject, budget: int = 0) -> Config:
    strategy = subject.company or {"preset": "a3cnp", "sampler": "uniform", "check_every": 1}
    table = {"strategy": strategy, "items": subject.items, "budget": budget}
    config = parse(table, registry=subject.registry)
    return attrs.evolve(config, oracle=subject.chosen)


def _run(subject: Subject, budget: int, folder: Path | None = None) -> Outcome:
    if folder is None and subject.chosen.trait("needs_folder"):
        with tempfile.TemporaryDirectory() as name:
            return _run(subject, budget, Path(name))

    async def in_time() -> bool:
        with anyio.move_on_after(SECONDS) as limit:
            await engine.run()
        return not limit.cancelled_caught

    with opened(_config(subject, budget), folder) as engine:
        require(anyio.run(in_time), f"It was still serving after {SECONDS:g} seconds.")
    return engine.close()


CHECKS = [
    describes_its_items,
    returns_when_there_is_nothing_to_ask,
    answers_questions,
    resumes_as_if_never_stopped,
]
