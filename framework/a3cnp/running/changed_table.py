"""Brings a folder's journal into line with today's table, and its pins with it.

`journal.versions` recognises the rows. This says what it found, refuses a table that cannot be the
session's own, and sees to it that no pin passes to another row.
"""

import hashlib
import json
from collections.abc import Sequence

import attrs

from a3cnp.config.settings import Config
from a3cnp.errors import InputError, log, some
from a3cnp.journal.records import Origin, digest
from a3cnp.journal.store import Change, Journal
from a3cnp.journal.versions import Comparison, Version, compare, rewritten_columns
from a3cnp.model.items import Items
from a3cnp.model.pins import Pin, bridged, consistent, pin
from a3cnp.running.folder import refusal
from a3cnp.tables import released
from a3cnp.tables.forms import ItemsForm


def read_from(config: Config) -> str | None:
    """A digest of the items' files and of how they are to be read; None if they are no files."""
    paths, items = config.items.paths, config.written.get("items", {})
    if not paths or not all(path.is_file() for path in paths):
        return None
    settings = {key: value for key, value in items.items() if key in attrs.fields_dict(ItemsForm)}
    about = [[path.stem for path in paths if len(paths) > 1], [*map(digest, paths)], settings]
    return hashlib.sha256(json.dumps(about, sort_keys=True, default=str).encode()).hexdigest()


def read_items(config: Config, journal: Journal | None) -> Items | None:
    """The configuration's items; or the journal's, if they came from these very files."""
    if journal is None or not journal.versions:
        return config.items.read()
    last, folder = journal.versions[-1], journal.path.parent
    refused = None
    try:
        items = config.items.read()
        if items is None or last.has_content_of(Version.of(items, folder)):
            return items
    except InputError as error:
        refused = error
    if not _is_unchanged(config, journal):
        if refused:
            raise refused
        return items
    log.warning(
        "%s has not changed, but this version of a3cnp reads it differently. The session keeps "
        "the records that its judges saw. For the new reading, save the file again or use "
        "another folder.",
        some([str(path) for path in config.items.paths]),
    )
    return last.items(folder)


def enter_items(journal: Journal, setup_items: Items, origin: Origin, source: str | None) -> bool:
    """Begin the journal or check its origin, and add today's table. Say whether that is new."""
    folder = journal.path.parent
    found = compare(journal.versions, Version.of(setup_items, folder, source))
    last = journal.versions[-1] if journal.versions else found.version
    if journal.origin is None:
        journal.begin(origin)
    elif difference := _difference(journal, origin, found):
        raise refusal(folder, difference)
    if found.removed:
        _bridge_pins(journal, found.version)
    journal.add_version(found.version)
    if changed := not last.has_content_of(found.version):
        log.info("%s", _described(found, last))
    return changed


def check_ids(journal: Journal, before: Version, config: Config, from_file: Sequence[Pin]) -> None:
    """Other files name rows by their ids, which may have passed to other rows since `before`."""
    now = journal.versions[-1]
    entity = dict(zip(now.names, now.entities, strict=True))
    if all(
        entity.get(name, it) == it for name, it in zip(before.names, before.entities, strict=True)
    ):
        return
    written = {
        (frozenset((now.names[one], now.names[other])), same) for one, other, same in from_file
    }
    meant = {pin(now.entities[one], now.entities[other], same) for one, other, same in from_file}
    name = {it: name for name, it in entity.items()}
    for one, other, same in journal.pins(from_file=True, version=before):
        names, entities = (
            (before.names[one], before.names[other]),
            (before.entities[one], before.entities[other]),
        )
        if (frozenset(names), same) in written and pin(*entities, same) not in meant:
            moved = " and ".join(name.get(it, "gone or edited") for it in entities)
            raise InputError(
                f"{config.items.pins} pins {' and '.join(names)}, which are other rows since the "
                f"table changed. The rows that it meant are now {moved}. Change or delete that "
                "pin. A column of lasting ids avoids this."
            )
    for path in filter(None, (config.items.truth, config.items.candidates_file)):
        log.warning("Some ids mean other rows since the table changed. Check %s against it.", path)


def enter_pins(journal: Journal, from_file: Sequence[Pin], names: Sequence[str]) -> tuple[Pin, ...]:
    """All the pins that hold: today's of `items.pins`, and those that a review has made."""
    pins = consistent([*from_file, *journal.pins(from_file=False)], names)
    before, after = set(journal.pins(from_file=True)), set(from_file)
    journal.enqueue(Change(pins=[(each, True, each in after) for each in sorted(before ^ after)]))
    return pins


def _is_unchanged(config: Config, journal: Journal) -> bool:
    last, paths, id = journal.versions[-1], config.items.paths, config.items.id
    if last.read_from is not None:
        return last.read_from == read_from(config)
    # Format 1 has no digest. A folder of images needs none, since its new images are only added.
    if len(paths) != 1 or not paths[0].is_file() or isinstance(id, tuple):
        return False
    by_id_alone = ItemsForm(id=id)
    is_plain = all(
        getattr(config.items, it) == getattr(by_id_alone, it) for it in attrs.fields_dict(ItemsForm)
    )
    return is_plain and released.gave(paths[0], id, last.items(journal.path.parent))


def _bridge_pins(journal: Journal, new: Version) -> None:
    """Deleting a duplicate must not undo a review's merge of the rows that are left."""
    present = set(new.entities)
    gone = {row for row, it in enumerate(journal.versions[-1].entities) if it not in present}
    added, replaced = bridged(journal.pins(from_file=False), gone)
    changes = [*((it, False, False) for it in replaced), *((it, False, True) for it in added)]
    journal.enqueue(Change(pins=changes))


def _difference(journal: Journal, origin: Origin, found: Comparison) -> str | None:
    """What stands in the way of carrying on."""
    assert journal.origin is not None
    last, new = journal.versions[-1], found.version
    if (journal.origin.clustering is None) != (origin.clustering is None):
        return "an audit" if origin.clustering is None else "a run, not an audit"
    if journal.origin.clustering is not None and not last.has_content_of(new):
        return "an audit of another table"
    if journal.origin.clustering != origin.clustering:
        return "an audit of another clustering"
    known = {key for version in journal.versions for key in version.keys}
    if journal.asked and known.isdisjoint(new.keys):
        return ("other records for these items" if found.edited else "other items") + _reformatted(
            last, new
        )
    return f"the seed {journal.origin.seed}" if journal.origin.seed != origin.seed else None


def _described(found: Comparison, last: Version) -> str:
    # A removed row's number has since passed to another row.
    former = {"removed": "formerly "} if last.numbered else {}
    parts = [
        f"{len(names):,} {word} ({former.get(word, '')}{some(names, 3)})"
        for word, names in {
            "added": found.added,
            "removed": found.removed,
            "edited": found.edited,
        }.items()
        if names
    ]
    parts += ["the order is new"] if found.reordered else []
    for word, ours, theirs in (("new", found.version, last), ("gone", last, found.version)):
        if columns := [name for name in ours.columns if name not in theirs.columns]:
            parts.append(f"{word} columns ({some(columns, 3)})")
    parts = parts or ["only in their ids or in the order of the columns"]
    untrusted = " Answers about edited items are no longer used." if found.edited else ""
    advice = _reformatted(last, found.version) if found.edited or found.removed else ""
    return f"The items have changed: {', '.join(parts)}{advice}.{untrusted}"


def _reformatted(last: Version, new: Version) -> str:
    """Advice for when a spreadsheet has rewritten a whole column, such as its dates."""
    changed = rewritten_columns(last, new)
    if not 0 < len(changed) < len(last.columns):
        return ""
    return (
        f" (most values of {some(changed)} are new; if only their format changed, give that column "
        "another name, and the answers are kept)"
    )
