"""Made-up people, beside Splink and dedupe: python -m tests.benchmarks.scale [COUNT]...

Each tool runs in a process of its own, from the CSV file to the clusters. The rivals are no
dependencies: install them anywhere (pip install splink dedupe BTrees==6.1), and give that Python
with --rivals. The last column is CPU time over ours on the first table.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from sklearn.metrics import pair_confusion_matrix

from tests.benchmarks.rivals import ANSWERS
from tests.people import write_people

MOST_ROWS = {"splink": 100_000, "dedupe": 1_000}
"""Past these a rival is left out, to keep the benchmark to minutes."""
CONFIG = f"""
budget = {ANSWERS}
strategy = "active-learning"
items = {{ file = "records.csv" }}
oracle = {{ name = "bernoulli", truth = "truth.csv", p = 1.0, q = 0.0 }}
"""


def measured(*command):
    """A command's output, CPU seconds and peak memory in gigabytes."""
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors)
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        if not output and status:
            errors.seek(0)
            sys.exit(errors.read().decode())
    unit = 1 if sys.platform == "darwin" else 1024
    return output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e9


def ours(folder):
    (folder / "run.toml").write_text(CONFIG)
    command = "-m", "a3cnp", "run", folder / "run.toml", "--out", folder / "out"
    _, *costs = measured(sys.executable, *command)
    return clusters_in(folder / "out" / "clusters.csv"), *costs


def rival(python, name, folder):
    output, *costs = measured(python, Path(__file__).with_name("rivals.py"), name, folder)
    return json.loads(output), *costs


def clusters_in(path):
    with path.open(encoding="utf-8-sig") as file:
        return {row.get("item") or row["id"]: row["cluster"] for row in csv.DictReader(file)}


def pairwise_f1(found, truth):
    labels = [str(found[item]) for item in truth]
    (_, wrong), (missed, right) = pair_confusion_matrix(list(truth.values()), labels)
    return 2 * right / (2 * right + wrong + missed)


def main(counts, python):
    print(f"{'records':>9} {'tool':8} {'F1':>6} {'GB':>5} {'CPU s':>7} {'ratio':>6}")
    unit = None
    for count in counts:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_people(folder, count)
            for tool in ["a3cnp", *(it for it in MOST_ROWS if python and count <= MOST_ROWS[it])]:
                found, seconds, memory = (
                    ours(folder) if tool == "a3cnp" else rival(python, tool, folder)
                )
                f1, unit = pairwise_f1(found, clusters_in(folder / "truth.csv")), unit or seconds
                print(
                    f"{count:9,} {tool:8} {f1:6.4f} {memory:5.2f} {seconds:7.1f} "
                    f"{seconds / unit:6.2f}",
                    flush=True,
                )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", type=int, default=[100_000, 1_000, 1_000_000])
    parser.add_argument("--rivals", help="a Python that has Splink and dedupe")
    arguments = parser.parse_args()
    main(arguments.counts, arguments.rivals)
