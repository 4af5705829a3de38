"""How good the candidates are: python -m tests.benchmarks.similarity

The reach is the recall that flawless answers about all candidates would give. The public data is
read from the folder that A3CNP_DATA names.
"""

import os
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from sklearn.datasets import load_digits
from sklearn.metrics import pair_confusion_matrix

from a3cnp.roles import Items
from a3cnp.running.blocks import Blocks
from a3cnp.tables import read_items, read_truth
from a3cnp_plugins.similarities import Pixels, Text, Vectors

COUNTS = (2, 5, 10)


def cases():
    if data := os.environ.get("A3CNP_DATA"):
        tables = [(it, Text()) for it in sorted(Path(data).glob("records/*/records.csv"))]
        images = [(it, Pixels()) for it in sorted(Path(data).glob("images/*/images"))]
        for path, similarity in tables + images:
            items, truth = read_items(path), read_truth(path.parent / "truth.csv")
            yield path.parent.name, similarity, items, np.array([truth[it] for it in items.names])
    else:
        print("A3CNP_DATA is not set, so the public tables and images are left out.")
    vectors, truth = load_digits(return_X_y=True)
    yield "digits", Vectors(), Items(tuple(range(len(truth))), vectors=vectors), truth


def reach(found, truth):
    same = truth[found.left] == truth[found.right]
    graph = coo_array((same[same], (found.left[same], found.right[same])), (len(truth),) * 2)
    _, (missed, met) = pair_confusion_matrix(truth, connected_components(graph, directed=False)[1])
    return met / (met + missed)


def main():
    print(f"{'reach of nearest':18}", *(f"{count:6}" for count in COUNTS))
    for name, similarity, items, truth in cases():
        index = similarity.index(items, Blocks())
        print(f"{name:18}", *(f"{reach(index.nearest(it), truth):6.3f}" for it in COUNTS))


if __name__ == "__main__":
    main()
