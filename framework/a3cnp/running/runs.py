"""From a configuration to an engine that is ready to run, or to carry on."""

import asyncio
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import anyio
import anyio.from_thread
import attrs
import numpy as np

from a3cnp.config.settings import Config
from a3cnp.config.strategy import Chosen
from a3cnp.errors import InputError, log
from a3cnp.journal.records import Origin, Stage, identity
from a3cnp.journal.store import Journal
from a3cnp.model.items import Candidates, Items
from a3cnp.roles import Supply, workers
from a3cnp.running import inputs
from a3cnp.running.engine import Engine
from a3cnp.running.folder import claim
from a3cnp.running.inputs import Given
from a3cnp.session.setup import Setup
from a3cnp.session.state import State


def output_folder(config: Config, out: Path | None, path: Path | None) -> Path | None:
    """`out`; or, for an oracle that must have a folder, one beside the configuration at `path`."""
    if out is None and config.oracle and config.oracle.trait("needs_folder"):
        return path.with_suffix(".out") if path else Path(f"{config.oracle.name}.out")
    return out


def prepare(config: Config, given: Given = Given()) -> tuple[Setup, Supply]:
    """Read and check all the input, and ask nothing. `items` stand in for the configuration's."""
    oracle = _oracle(config)
    items = config.items.read() if given.items is None else given.items
    supply = open_oracle(oracle, items, config.seed)
    return _setup(config, supply, supply.items if items is None else items, given), supply


@contextmanager
def opened(config: Config, out: Path | None = None, given: Given = Given()) -> Iterator[Engine]:
    """An engine, resumed if `out` holds a journal. Leaving closes it, however the run ended."""
    setup, supply = prepare(config, given)
    with ExitStack() as stack:
        if out is None:
            journal, state = None, State(setup)
        else:
            origin = Origin.of(setup, identity(_oracle(config)), out)
            journal = stack.enter_context(claim(out, origin))
            state = _resume(setup, journal, origin)
        if not state.done:
            for shortfall in setup.shortfalls():
                log.warning("%s", shortfall)
        engine = Engine(state, supply, config.registry, journal, out)
        try:
            yield engine
        except BaseException:
            # With a folder, even a run that failed leaves its files.
            if out is not None:
                engine.close()
            raise
        engine.close()


def drive(engine: Engine) -> None:
    """Run an engine to its end, also where an event loop is running already, as in a notebook."""

    async def run() -> BaseException | None:
        # Raised inside the event loop, these two would cut its clean-up short.
        try:
            await engine.run()
        except (KeyboardInterrupt, SystemExit) as interruption:
            return interruption
        return None

    if _in_event_loop():
        with anyio.from_thread.start_blocking_portal() as portal:
            interruption = portal.call(run)
    else:
        interruption = anyio.run(run)
    if interruption:
        raise interruption


def _in_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def _oracle(config: Config) -> Chosen[Any]:
    if config.oracle is None:
        names = ", ".join(config.registry.names("oracle"))
        raise InputError(f"The configuration has no [oracle] table. Name one of: {names}.")
    return config.oracle


def open_oracle(oracle: Chosen[Any], items: Items | None, seed: int) -> Supply:
    if oracle.trait("open"):
        supply: Supply = oracle.plugin.open(items, seed)
        return supply
    serve = workers(oracle.plugin.answer, oracle.trait("in_flight", 1))
    return Supply(serve=serve, stock=oracle.trait("stock"))


def _setup(config: Config, supply: Supply, items: Items | None, given: Given) -> Setup:
    if items is None:
        raise InputError("This oracle has no items of its own. Name a file or folder in [items].")
    if config.items.candidates and not config.strategy.takes_candidates:
        raise InputError(
            'items.candidates: this strategy cannot use candidates. The presets "certified" and '
            '"best-effort" can.'
        )
    index = inputs.similarity(config, items, given, None)
    table_of = inputs.sources(config, items)
    candidates = given.candidates or inputs.named_candidates(config, items, index)
    chosen = candidates is not None
    if (
        candidates is None
        and isinstance(supply.stock, Mapping)
        and config.strategy.takes_candidates
    ):
        pairs = np.array(sorted(supply.stock), dtype=np.int64).reshape(-1, 2)
        candidates = Candidates(pairs[:, 0], pairs[:, 1])
    if candidates is None and index and (count := config.strategy.wants_candidates):
        candidates = index.nearest(count)
    return Setup(
        items=items,
        strategy=config.strategy,
        delta=config.delta,
        seed=config.seed,
        budget=config.budget,
        candidates=inputs.between_tables(candidates, table_of),
        candidates_chosen=chosen,
        similarity=index,
        sources=table_of,
        clustering=given.clustering,
        stock=supply.stock,
        truth=given.truth
        or (inputs.read_truth(config.items.truth, items) if config.items.truth else supply.truth),
        caveats=(f"No certificate: {supply.caveat}",) if supply.caveat else (),
    )


def _resume(setup: Setup, journal: Journal, origin: Origin) -> State:
    # A stage in which nothing was asked has left no mark: a setting tried in error costs nothing.
    used = [stage for stage in journal.stages if stage.first < journal.asked]
    stage = Stage.after(used[-1] if used else None, journal.asked, setup)
    notes = setup.notes
    if stage.counts_from:
        notes += (
            f"The stopping rule's options or the candidates changed after {stage.counts_from:,} "
            "questions. The answers to those guide the search, but do not count towards stopping.",
        )
        log.warning("%s", notes[-1])
    state = State(
        attrs.evolve(
            setup,
            counts_from=stage.counts_from,
            dropped_judges=journal.dropped_judges,
            notes=notes,
        )
    )
    journal.begin(origin, stage)
    state.restore(journal.rows(), redrive_from=stage.first)
    if journal.asked:
        log.info("Carrying on from %s answers.", f"{state.answers:,}")
    return state
