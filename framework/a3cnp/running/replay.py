"""Feeds a table of answers, or an earlier session, to a projection and a stopping rule."""

import hashlib
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from a3cnp import tables
from a3cnp.config import source
from a3cnp.config.settings import Config, parse
from a3cnp.discovery.registry import Registry
from a3cnp.errors import InputError, log, suggest
from a3cnp.journal import files
from a3cnp.journal.records import Origin, differences
from a3cnp.journal.store import CUT_OFF, Change, Journal
from a3cnp.model.items import Items
from a3cnp.model.outcome import Outcome, revised
from a3cnp.model.partition import Partition
from a3cnp.model.pins import consistent
from a3cnp.model.transcript import Row
from a3cnp.running import candidates, changed_table, inputs, resuming
from a3cnp.running.candidates import Found
from a3cnp.running.folder import claim, keep_vectors, kept_vectors, refusal
from a3cnp.running.inputs import Given
from a3cnp.running.logs import TableRows, caveats_beside
from a3cnp.running.publishing import Provenance, publish
from a3cnp.session.certificate import LATE_PREMISES, TABLE_ORDER, late_caveats
from a3cnp.session.setup import Setup
from a3cnp.session.snapshot import Snapshot
from a3cnp.session.state import State

_ENDED = "The log ended before the stopping rule was satisfied."


class _Source(NamedTuple):
    config: Config
    setup: Setup
    rows: list[Row] | TableRows
    as_it_ran: bool = False
    """Whether this is an earlier session under its own settings, which must end as it did."""
    journal: Journal | None = None


def replay(
    answers: Path | tables.AnswerTable,
    config: Path | None = None,
    settings: Sequence[str] = (),
    truth: Path | None = None,
    excluded: Collection[str] = (),
    out: Path | None = None,
    *,
    table: Mapping[str, Any] | None = None,
    truth_of: Callable[[Items], Mapping[Any, Hashable] | None] = lambda _: None,
) -> Outcome:
    """`table` stands in for the file `config`, and `truth_of` for the file `truth`."""
    registry = Registry()
    written = source.read(config) if config else table or {}
    written = source.assigned(written, map(source.parse_setting, settings))
    with ExitStack() as stack:
        path = answers / files.FILE if isinstance(answers, Path) and answers.is_dir() else answers
        if isinstance(path, Path) and _is_journal(path):
            if out is not None and path.resolve().parent == out.resolve():
                raise InputError(f"A replay leaves {out} untouched. Give --out another folder.")
            found = _from_journal(
                stack.enter_context(files.reading(path)), written, config, registry
            )
        else:
            found = _from_table(path, parse(written, config, registry, asks=False))
        setup = _without(found.setup, excluded, found.rows, path)
        if (labels := truth_of(setup.items)) is not None:
            setup = attrs.evolve(setup, truth=labels)
        elif truth or found.config.items.truth:
            setup = attrs.evolve(setup, truth=inputs.read_truth(found.config, setup.items, truth))
        found = found._replace(setup=setup, as_it_ran=found.as_it_ran and not excluded)
        copy = out and stack.enter_context(claim(out))
        if copy:
            _copy(found, copy, excluded)
        outcome, provenance = _outcome(found)
        if copy:
            outcome = publish(copy, outcome, provenance, found.journal)
    for observe in registry.observers("a3cnp_on_result"):
        observe(result=outcome.result)
    return outcome


def republish(journal: Journal) -> None:
    """Make a folder's outcome again from its own journal, under its own settings."""
    publish(journal, *_outcome(_from_journal(journal, {}, None, Registry())))


def _read_through(found: _Source) -> tuple[Snapshot, Provenance]:
    """The state goes before the fit begins, since both are large."""
    state = State(found.setup)
    state.restore(found.rows)
    return state.snapshot(_ENDED), Provenance.of(state)


def _outcome(found: _Source) -> tuple[Outcome, Provenance]:
    snapshot, provenance = _read_through(found)
    if TABLE_ORDER in found.setup.caveats and "strategy" not in found.config.written:
        # The user asked for clusters and for no proof, so the lack of one is no trouble.
        warnings = [it for it in snapshot.warnings if it != _ENDED]
        verdict = attrs.evolve(snapshot.verdict, warnings=(), summary=None)
        snapshot = attrs.evolve(snapshot, warnings=warnings, verdict=verdict)
    outcome = snapshot.outcome(None if found.as_it_ran else snapshot.estimate())
    if found.journal and (cost := found.journal.cost) is not None:
        outcome = revised(outcome, result=attrs.evolve(outcome.result, cost=round(cost, 10)))
    return outcome, provenance


def _is_journal(path: Path) -> bool:
    if path.suffix == ".sqlite" or not path.is_file():
        return path.suffix == ".sqlite"
    try:
        with path.open("rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError:
        return False


def _from_table(answers: Path | tables.AnswerTable, config: Config) -> _Source:
    items = config.items.read()
    caveats = [] if config.log.in_ask_order else [TABLE_ORDER]
    if isinstance(answers, Path):
        table = tables.read_answers(answers, config.log, items)
        caveats += caveats_beside(answers) or _own_caveats(table)
    else:
        table = answers
        caveats += _own_caveats(table)
    items = items or table.items
    setup = Setup(
        items=items,
        strategy=config.strategy,
        delta=config.delta,
        seed=config.seed,
        similarity=inputs.similarity(config, items, Given(), None),
        sources=inputs.sources(config, items),
        pins=inputs.read_pins(config, items),
        unsure=table.unsure,
        caveats=tuple(caveats),
        notes=table.notes,
    )
    rows = TableRows(table, items, answers if isinstance(answers, Path) else "The log")
    found = candidates.find(config, items, setup.similarity, setup.sources)
    return _Source(config, candidates.added_to(setup, found), rows)


def _own_caveats(table: tables.AnswerTable) -> list[str]:
    """Those in the column `caveat`. Its first row has the reasons, unless that was cut away."""
    texts = sorted(table.caveats, key=len, reverse=True)
    return [it if it.startswith("No certificate") else f"No certificate: {it}" for it in texts[:1]]


def _from_journal(
    journal: Journal, table: Mapping[str, Any], config_path: Path | None, registry: Registry
) -> _Source:
    path, origin = journal.path, journal.origin
    if origin is None:
        raise InputError(f"{path} holds no session. Was {path.name}-wal left behind?")
    last, version = journal.stages[-1], journal.versions[-1]
    written = {**last.settings.get("items", {}), **table.get("items", {})}
    table = {"delta": last.delta, "seed": origin.seed, **table, "items": written}
    config = parse(table, config_path, registry, asks=False, strategy=last.strategy)
    items = config.items.read() or version.items(path.parent)
    if list(items.names) != version.names:
        raise InputError(f"[items] must be the items of {path}, in the same order.")
    if journal.fact("vectors"):
        items = attrs.evolve(items, vectors=kept_vectors(path.parent))
    if items.images and not items.images[0].exists():
        log.warning("The images have moved, so no report can show them. Set items.folder.")
    pins = inputs.read_pins(config, items) if config.items.pins else journal.pins(from_file=True)
    setup = Setup(
        items=items,
        strategy=config.strategy,
        delta=config.delta,
        seed=config.seed,
        similarity=inputs.similarity(config, items, Given(), None),
        sources=inputs.sources(config, items),
        pins=consistent([*pins, *journal.pins(from_file=False)], items.names),
        clustering=None if origin.clustering is None else Partition(origin.clustering),
        stock=last.judges,
        truth=journal.fact("truth"),
        unsure=origin.unsure,
        caveats=tuple(origin.caveats),
        judges_caveat=last.caveat,
        notes=tuple(origin.notes),
    )
    found = _journals_candidates(journal, config, setup)
    setup = candidates.added_to(setup, found)
    number = found and (-1 if found.number is None else found.number)
    stage = resuming.next_stage(journal, setup, number, oracle=last.oracle, simulated=True)

    same_premises = stage.premises == last.premises
    stage = attrs.evolve(stage, counts_from=last.counts_from if same_premises else 0)
    setup = resuming.under(stage, journal, setup)
    redrawn = origin.clustering is not None and (config.seed != origin.seed or not same_premises)
    # With no premise at all, nothing can have been chosen to fit the answers.
    if redrawn or (stage.premises and not same_premises):
        setup = attrs.evolve(setup, caveats=(*setup.caveats, LATE_PREMISES))
    elif "judges" not in last.premises and not same_premises:
        earlier = {it.caveat for it in journal.stages if it.caveat}
        setup = attrs.evolve(setup, judges_caveat=min(earlier, default=None))
    strategy = {role: it for role, it in last.strategy.items() if role in stage.strategy}
    unchanged = same_premises and config.delta == last.delta
    unchanged &= not differences(strategy, stage.strategy)
    if as_it_ran := unchanged and last.oracle["name"] != "replay":
        setup = attrs.evolve(setup, budget=last.budget)
    return _Source(config, setup, list(journal.rows()), as_it_ran, journal)


def _journals_candidates(journal: Journal, config: Config, setup: Setup) -> Found | None:
    number = journal.stages[-1].premises.get("candidates")
    if number is not None and not config.items.candidates:
        setting, pairs = journal.candidates(number)
        assert pairs is not None, "The last stage is of the last version."
        return Found(pairs, setting, number)
    return candidates.find(config, setup.items, setup.similarity, setup.sources, journal)


def _copy(found: _Source, journal: Journal, excluded: Collection[str]) -> None:
    """Give the replay a journal of its own, unless the folder holds this very replay."""
    setup, folder = found.setup, journal.path.parent
    about = {"name": "replay", "log": _digest(found.rows), "excluded": sorted(excluded)}
    is_new = journal.origin is None
    if not is_new and (oracle := journal.stages[-1].oracle) != about:
        other = "other answers" if oracle["name"] == "replay" else f'the oracle "{oracle["name"]}"'
        raise refusal(folder, other)
    origin = Origin(
        seed=setup.seed,
        unsure=setup.unsure,
        caveats=[*setup.caveats, *late_caveats(setup)],
        notes=list(setup.notes),
        clustering=None if setup.clustering is None else setup.clustering.labels.tolist(),
    )
    changed_table.enter_items(journal, setup.items, origin, None)
    changed_table.enter_pins(journal, setup.pins, setup.items.names)
    if setup.items.vectors is not None:
        keep_vectors(folder, setup.items)
    number = None
    if setup.candidates is not None:
        number = journal.add_candidates({"chosen": setup.candidates_chosen}, setup.candidates, None)
    settings = {"items": inputs.for_replays(found.config)}
    stage = resuming.next_stage(
        journal, setup, number, oracle=about, simulated=True, settings=settings
    )
    journal.add_stage(attrs.evolve(stage, counts_from=setup.counts_from))
    journal.write(
        Change(
            list(found.rows) if is_new else (),
            drops=sorted(setup.dropped_judges),
            marks=[(number, CUT_OFF) for number in setup.cut_off],
            facts=[
                ("origin", origin),
                ("truth", inputs.truth_by_name(setup)),
                ("vectors", setup.items.vectors is not None),
            ],
        )
    )


def _digest(rows: Iterable[Row]) -> str:
    """Of the answers as they were read, since one file can be read in several ways."""
    digest = hashlib.sha256()
    for row in rows:
        digest.update(ascii(tuple(row)).encode())
    return digest.hexdigest()


def _without(setup: Setup, excluded: Collection[str], rows: Iterable[Row], where: object) -> Setup:
    judges = {row.judge for row in rows if row.judge is not None} if excluded else set()
    for name in excluded:
        if name not in judges:
            hint = suggest(name, judges) if judges else "It names no judges."
            raise InputError(f'--exclude-judge: {where} has no judge "{name}". {hint}')
    return attrs.evolve(setup, dropped_judges=setup.dropped_judges | set(excluded))
