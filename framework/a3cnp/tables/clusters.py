"""A clustering to audit: ours, Splink's, dedupe's, Zingg's or a spreadsheet's."""

from pathlib import Path

import numpy as np

from a3cnp.errors import InputError, log
from a3cnp.model.items import Items
from a3cnp.model.partition import Partition
from a3cnp.tables.cells import counted, key, listed
from a3cnp.tables.forms import ItemsForm
from a3cnp.tables.ids import is_clusters_file
from a3cnp.tables.matching import match_all
from a3cnp.tables.membership import CLUSTER_NAMES, is_noise, open_membership, read_membership
from a3cnp.tables.table import Table

# How R, pandas, SQL and spreadsheets write that there is no value.
_MISSING = frozenset({"", "na", "nan", "<na>", "n/a", "#n/a", "null", "none", "-"})
_TRUTH_NAMES = ("true_cluster", "truth")


def read_clusters(path: Path, items: Items, form: ItemsForm | None = None) -> Partition:
    """The clusters in a table, or in an output folder. An item that has none there is alone."""
    form = form or ItemsForm()
    path = path / "clusters.csv" if path.is_dir() else path
    id_names = [form.id] if isinstance(form.id, str) else [*filter(None, form.id or ())]
    with open_membership(path, form.encoding) as table:
        read = read_membership(table, _cluster_column(table), items, id_names)
    if not read.labels:
        raise InputError(f"{path} has no items. Give a table with a row for each.")
    positions = match_all(read.places, items, own=is_clusters_file(table.header))

    labels = np.arange(len(items))
    firsts: dict[str, int] = {}
    seen: set[int] = set()
    unplaced, distinct = {*range(len(items))}, {*read.labels.values()}
    for position, (id, label) in zip(positions, read.labels.items(), strict=True):
        if position in seen:
            name = listed([items.names[position]])
            raise InputError(f"{read.places[id]}: {name} is listed twice. Give it one cluster.")
        seen.add(position)
        if label.casefold() not in _MISSING and not is_noise(label, distinct):
            labels[position] = firsts.setdefault(label, position)
            unplaced.remove(position)
    partition = Partition(labels)
    clusters = counted(len(partition.sizes), "cluster")
    table.say(f"{read.found}; {clusters} of {counted(len(items), 'item')}", read.used)
    if unplaced:
        log.warning(
            "%s has no cluster for %s, so each of these counts as alone: %s.",
            *(path.name, counted(len(unplaced), "item")),
            listed(items.names[position] for position in sorted(unplaced)),
        )
    return partition


def _cluster_column(table: Table) -> int | None:
    """The column of the result. Tools copy the input's columns too, which may hold a truth."""
    if is_clusters_file(table.header):
        return 1
    keys = [*map(key, table.header)]
    if keys[:1] in (["clusterid"], ["zcluster"]):  # Where Splink and dedupe put theirs.
        return 0
    if "zcluster" in keys:
        return keys.index("zcluster")
    named = [at for at, name in enumerate(keys) if name in map(key, CLUSTER_NAMES)]
    likely = [at for at in named if keys[at] not in map(key, _TRUTH_NAMES)] or named
    likely = [at for at in likely if "cluster" in keys[at]] or likely
    if len(likely) > 1:
        raise table.header_error(
            f"the clusters could be in any of {listed(table.header[at] for at in likely)}. "
            'Name the one to audit "cluster", and rename or delete the others.'
        )
    return likely[0] if likely else None
