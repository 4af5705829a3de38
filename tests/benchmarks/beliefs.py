"""How honest the confidences are, and what a slip costs: python -m tests.benchmarks.beliefs [SEEDS]

It runs `best-effort` on fodors-zagats, from the folder that A3CNP_DATA names.
"""

import csv
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

import a3cnp
from a3cnp import tables


def run(folder, error, seed, *, judges=None, **top):
    """The result, and each item's cluster and confidence as clusters.csv has them."""
    truth = folder / "truth.csv"
    oracle = {"name": "bernoulli", "truth": str(truth), "p": 1 - error, "q": error}
    config = {
        "items": {"file": str(folder / "records.csv"), "candidates": {"nearest": 5}},
        "oracle": oracle | ({"judges": judges} if judges else {}),
        "strategy": "best-effort",
        "seed": seed,
    }
    with tempfile.TemporaryDirectory() as scratch:
        result = a3cnp.run(config | top, out=Path(scratch) / "out")
        with (Path(scratch) / "out" / "clusters.csv").open(encoding="utf-8-sig") as file:
            doubt = sum(1 - float(row["confidence"]) for row in csv.DictReader(file))
    return result, doubt


def not_exactly_right(result, truth):
    true = {}
    for item, label in truth.items():
        true.setdefault(label, set()).add(item)
    return sum(len(it) for it in result.clusters if set(it) != true[truth[it[0]]])


def calibration(folder, seeds, budgets=(100, 200, 400, 600)):
    """Rows of errors, budget, and items: by clusters.csv, by the rule, and truly wrong."""
    truth = tables.read_truth(folder / "truth.csv")
    for error in (0, 0.05):
        for budget in budgets:
            runs = [run(folder, error, seed, budget=budget) for seed in range(seeds)]
            figures = [
                (doubt, result.statistic * len(truth), not_exactly_right(result, truth))
                for result, doubt in runs
            ]
            yield error, budget, *np.mean(figures, axis=0)


def lone_judge(folder, seeds):
    for error in (0, 0.01):
        yield error, [run(folder, error, seed, judges=1)[0] for seed in range(seeds)]


def main(folder, seeds):
    print("| Errors | Budget | clusters.csv | The rule | Not exactly right |")
    rows = []
    for error, budget, *figures in calibration(folder, seeds):
        rows.append(figures)
        print(f"| {error:.0%} | {budget} |", *(f"{it:.1f} |" for it in figures), flush=True)
    print("| Sum | |", *(f"{it:.0f} |" for it in np.sum(rows, axis=0)))
    for error, results in lone_judge(folder, 3 * seeds):
        answers, f1 = [it.answers for it in results], [it.scores["f1"] for it in results]
        print(
            f"One judge, {error:.0%} slips: {min(answers)} to {max(answers)} answers, F1 "
            f"{np.mean(f1):.3f} and at least {min(f1):.3f}, {sorted({it.status for it in results})}"
        )


if __name__ == "__main__":
    if not os.environ.get("A3CNP_DATA"):
        sys.exit("Set A3CNP_DATA to the folder of public logs and tables.")
    data = Path(os.environ["A3CNP_DATA"])
    main(data / "records" / "fodors-zagats", int(sys.argv[1]) if len(sys.argv) > 1 else 3)
