"""The true clusters, for scoring and simulating."""

from pathlib import Path

from a3cnp.errors import InputError
from a3cnp.model.items import Items
from a3cnp.tables.cells import counted, quoted
from a3cnp.tables.ids import is_clusters_file
from a3cnp.tables.matching import match
from a3cnp.tables.membership import CLUSTER_NAMES, is_noise, open_membership, read_membership


def read_truth(
    path: Path, items: Items | None = None, encoding: str | None = None
) -> dict[str, str]:
    """Each item's id, and a label for its true cluster.

    Given the `items`, an id that means one of them takes its name: 17 may become `crm:17`.
    `encoding` is that of a file that is not Unicode.
    """
    with open_membership(path, encoding) as table:
        if not table.header:
            return {}
        ours = is_clusters_file(table.header)
        read = read_membership(table, 1 if ours else table.find(CLUSTER_NAMES), items)
    names = read.column.names([*read.labels])
    if items is not None:
        positions = match(read.places, items, own=ours)
        found = zip(names, positions, strict=True)
        names = [name if at is None else items.names[at] for name, at in found]
        if others := positions.count(None):
            table.reading.remarks.append(f"{others:,} of them are not among the items")

    truth, distinct = {}, {*read.labels.values()}
    for name, (id, label) in zip(names, read.labels.items(), strict=True):
        if not label:
            raise InputError(
                f"{read.places[id]}: the item {quoted(name)} has no cluster. Fill it in; an item "
                "that is alone needs a label of its own."
            )
        truth[name] = f"{label} ({name})" if is_noise(label, distinct) else label
    if any(is_noise(label, distinct) for label in distinct):
        table.reading.remarks.append("each item labelled -1 is alone")
    clusters = counted(len({*truth.values()}), "true cluster")
    table.say(f"{read.found}; {clusters} of {counted(len(truth), 'item')}", read.used)
    return truth
