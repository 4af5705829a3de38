"""From a configuration to an engine that is ready to run, or to carry on."""

import asyncio
import inspect
from collections.abc import Awaitable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import anyio
import anyio.from_thread
import attrs

from a3cnp.config.defaults import in_force, with_defaults
from a3cnp.config.settings import Config
from a3cnp.config.strategy import Chosen
from a3cnp.errors import InputError, PluginError, log
from a3cnp.journal.records import Origin, identity
from a3cnp.journal.store import Change, Journal
from a3cnp.model.items import Items
from a3cnp.model.questions import Question
from a3cnp.report.wording import count
from a3cnp.roles import Reply, Supply, workers
from a3cnp.running import candidates, changed_table, inputs, resuming
from a3cnp.running.candidates import Found
from a3cnp.running.engine import Engine
from a3cnp.running.folder import claim, has_journal, keep_vectors
from a3cnp.running.inputs import Given, truth_by_name
from a3cnp.running.logs import caveats_beside, read_lessons
from a3cnp.session.contracts import blame, with_methods
from a3cnp.session.setup import Setup
from a3cnp.session.state import State
from a3cnp.tables.workbook import cells_as_stored


def output_folder(config: Config, out: Path | None, path: Path | None) -> Path | None:
    """`out`; or, for an oracle that must have a folder, one beside the configuration at `path`."""
    if out is None and config.oracle and config.oracle.trait("needs_folder"):
        return path.with_suffix(".out") if path else Path(f"{config.oracle.name}.out")
    return out


def prepare(config: Config, given: Given = Given()) -> tuple[Setup, Supply]:
    """Read and check all the input, and ask nothing."""
    setup, supply = _read(config, given, None, None)
    return candidates.added_to(setup, _candidates(config, setup, given, None)), supply


@contextmanager
def opened(config: Config, out: Path | None = None, given: Given = Given()) -> Iterator[Engine]:
    """An engine, resumed if `out` holds a journal. Leaving closes it, however the run ended."""
    with ExitStack() as stack:
        if out is None:
            if given.lessons:
                raise InputError("--learn-from adds answers to a folder. Name one with --out.")
            setup, supply = prepare(config, given)
            engine = Engine(State(setup), supply, config.registry)
        else:
            engine = _in_folder(config, out, given, stack)
        if not engine.state.done:
            for shortfall in engine.state.setup.shortfalls():
                log.warning("%s", shortfall)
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
        return with_methods(supply, "oracle", oracle, "open", "serve")

    def answer(question: Question) -> Awaitable[bool | Reply | None]:
        if not inspect.isawaitable(reply := oracle.plugin.answer(question)):
            raise PluginError(blame("oracle", oracle, "answer", 'must be defined with "async def"'))
        return reply

    serve = workers(answer, oracle.trait("in_flight", 1))
    return Supply(serve=serve, stock=oracle.trait("stock"))


def _read(
    config: Config, given: Given, out: Path | None, journal: Journal | None
) -> tuple[Setup, Supply]:
    """The setup, but for its candidates and for what the journal's past adds."""
    oracle = _oracle(config)
    items = changed_table.read_items(config, journal) if given.items is None else given.items
    supply = open_oracle(oracle, items, config.seed)
    if (items := supply.items if items is None else items) is None:
        raise InputError("This oracle has no items of its own. Name a file or folder in [items].")
    has_candidates = config.items.candidates or given.candidates is not None
    if has_candidates and not config.strategy.takes_candidates:
        raise InputError(
            'items.candidates: this strategy cannot use candidates. The presets "active-learning", '
            '"best-effort" and "certified" can.'
        )
    if supply.simulated and items.unusable:
        items = attrs.evolve(items, unusable=frozenset())
    truth = inputs.read_truth(config, items) if config.items.truth else supply.truth
    # An export of ours may say in its folder, and not in itself, why it can carry no certificate.
    logs = [it for it in attrs.astuple(oracle.plugin, recurse=False) if isinstance(it, Path)]
    setup = Setup(
        items=items,
        strategy=config.strategy,
        delta=config.delta,
        seed=config.seed,
        budget=config.budget,
        similarity=inputs.similarity(config, items, given, out),
        sources=inputs.sources(config, items),
        pins=inputs.read_pins(config, items) if given.clustering is None else (),
        clustering=given.clustering,
        stock=supply.stock,
        interactive=supply.interactive,
        truth=truth if given.truth is None else given.truth,
        judges_caveat=supply.caveat,
        caveats=tuple(caveat for path in logs for caveat in caveats_beside(path)),
    )
    return setup, supply


def _candidates(
    config: Config, setup: Setup, given: Given, journal: Journal | None
) -> Found | None:
    stock = setup.stock if setup.clustering is None else None
    arguments = config, setup.items, setup.similarity, setup.sources, journal
    return candidates.find(*arguments, given=given.candidates, stock=stock)


def _in_folder(config: Config, out: Path, given: Given, stack: ExitStack) -> Engine:
    # A new folder is made only once the input has been read, so that a refusal leaves none.
    journal = stack.enter_context(claim(out)) if has_journal(out) else None
    # A new reading would change the ids in all of a session's files, and edit its records.
    is_old = journal and journal.origin and journal.origin.cells_as_stored
    with cells_as_stored() if is_old else nullcontext():
        return _journalled(config, out, given, journal, stack)


def _journalled(
    config: Config, out: Path, given: Given, journal: Journal | None, stack: ExitStack
) -> Engine:
    if journal and journal.stages and given.clustering is None:
        config = with_defaults(config, journal.stages[-1].settings)
    setup, supply = _read(config, given, out, journal)
    if config.items.candidates_file and not journal:
        _candidates(config, setup, given, None)
    journal = journal or stack.enter_context(claim(out))

    labels = None if given.clustering is None else given.clustering.labels.tolist()
    source = changed_table.read_from(config) if given.items is None else None
    origin, oracle = Origin(seed=config.seed, clustering=labels), identity(_oracle(config))
    before = journal.versions[-1:]
    if new_items := changed_table.enter_items(journal, setup.items, origin, source):
        changed_table.check_ids(journal, before[0], config, setup.pins)
    resuming.enter_oracle(journal, oracle, supply, new_items)
    found = _candidates(config, setup, given, journal)
    number = found and journal.add_candidates(found.setting, found.pairs, found.number)
    pins = changed_table.enter_pins(journal, setup.pins, setup.items.names)
    setup = attrs.evolve(candidates.added_to(setup, found), pins=pins)
    if given.lessons:
        resuming.enter_lessons(
            journal, read_lessons(given.lessons, setup.items, config, supply.simulated)
        )
    stage = resuming.next_stage(
        journal,
        setup,
        number,
        oracle=oracle,
        simulated=supply.simulated,
        settings={**in_force(config), "items": inputs.for_replays(config)},
    )
    if given.clustering is not None:
        resuming.check_audit(journal, stage)
    resumed = resuming.under(stage, journal, setup)
    for note in resumed.notes:
        log.warning("%s", note)
    state = State(resumed)
    journal.add_stage(stage)
    if setup.items.vectors is not None:
        keep_vectors(out, setup.items)
    is_workbook = any(path.suffix.lower() in (".xlsx", ".xlsm") for path in config.items.paths)
    journal.write(
        Change(
            facts=[
                ("truth", truth_by_name(setup)),
                ("workbook", is_workbook),
                ("vectors", setup.items.vectors is not None),
            ]
        )
    )

    state.restore(journal.rows(), redrive_from=stage.first)
    if state.answers:
        log.info("Carrying on from %s.", count(state.answers, "answer"))
    return Engine(state, supply, config.registry, journal)
