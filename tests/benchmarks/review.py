"""What a person waits for in a review of 100,000 records, against one reading of clusters.csv.

python -m tests.benchmarks.review [FOLDER]

The run that is reviewed is made first, and kept in FOLDER if one is named. Times are the
process's CPU time, for the server and this client together.
"""

import csv
import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from pathlib import Path

import a3cnp
from a3cnp.review import files
from a3cnp.running.corrections import opened_for_review
from tests.framework.review.harness import reviewing
from tests.people import write_people

RECORDS, ROUNDS = 100_000, 15


def make_run(folder):
    write_people(folder, RECORDS)
    oracle = {"name": "bernoulli", "truth": folder / "truth.csv", "p": 1, "q": 0}
    config = {"items": {"file": folder / "records.csv"}, "strategy": "active-learning"}
    a3cnp.run({**config, "oracle": oracle, "budget": 100}, out=folder / "out")


def measure(out):
    seconds = defaultdict(list)

    @contextmanager
    def timed(name):
        began = time.process_time()
        yield
        seconds[name].append(time.process_time() - began)

    # The files are written on their own below, so that they count towards nothing else.
    files._PAUSE_SECONDS = 1e6
    with ExitStack() as stack:
        with timed("Open the review"):
            reviewer = stack.enter_context(reviewing(out))

        def correct(action, cluster, **body):
            body |= {"item": cluster["item"], "version": reviewer.get("state")["version"]}
            with timed(action.title()):
                reviewer.http.post(f"/api/corrections/{action}", json=body).raise_for_status()

        for _ in range(ROUNDS):
            with timed("Read clusters.csv"), (out / "clusters.csv").open(newline="") as file:
                list(csv.reader(file))
            with timed("List the clusters"):
                first, second, *_ = reviewer.queue()
            with timed("Search"):
                reviewer.queue(first["sample"]["text"][:4] + " road")
            with timed("Show a cluster"):
                reviewer.get(f"items/{first['item']}/cluster")
            correct("merge", first, target=second["item"], replace=True)
            correct("split", first, items=[first["item"]], replace=True)
            correct("undo", first)
            correct("confirm", first)
    with opened_for_review(out) as folder, timed("Write the files"):
        folder.publish()
    return {name: statistics.median(times) for name, times in seconds.items()}


def main(kept=None):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(kept or scratch)
        if not (folder / "out" / "clusters.csv").exists():
            make_run(folder)
        seconds = measure(shutil.copytree(folder / "out", Path(scratch, "copy")))
    for name, median in seconds.items():
        print(f"{name:<20}{1000 * median:8.0f} ms {median / seconds['Read clusters.csv']:8.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
