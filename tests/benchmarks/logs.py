"""`a3cnp replay` on the logs of real answers beside a majority vote, and how its cost grows.

A3CNP_DATA names the folder of public logs. Times are CPU seconds for the whole replay, the reading
of the file included. The larger log is made of copies of the one with the most items.
"""

import csv
import os
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from a3cnp import tables
from a3cnp.model.scores import score
from a3cnp.roles import Evidence, Partition
from a3cnp.running.replay import replay
from tests.plugins.beliefs.logs import (
    family_case,
    majority_vote,
    most_repeated,
    persistent_case,
    public_case,
    random_case,
)

SEEDS = 5
COPIES = 10


def timed(function, *arguments, **keywords):
    start = time.process_time()
    return function(*arguments, **keywords), time.process_time() - start


def peak_megabytes(function, *arguments):
    tracemalloc.start()
    function(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def accuracy(folders):
    print("| Log | Items | Answers | Majority | `posterior` | Worst seed | Seconds |")
    print("| --- |" + " ---: |" * 6)
    votes, fits = [], []
    for folder in folders:
        log, truth = folder / "answers.csv", folder / "truth.csv"
        table = tables.read_answers(log)
        evidence = Evidence.from_log(len(table.items), table.log)
        voted = Partition(majority_vote(evidence))
        votes.append(score(voted, table.items, tables.read_truth(truth))["f1"])
        runs = [timed(replay, log, settings=[f"seed={n}"], truth=truth) for n in range(SEEDS)]
        fits.append([outcome.result.scores["f1"] for outcome, _ in runs])
        print(
            f"| {folder.name} | {evidence.item_count:,} | {evidence.answers:,} | {votes[-1]:.3f} "
            f"| {np.mean(fits[-1]):.3f} | {min(fits[-1]):.3f} "
            f"| {np.median([seconds for _, seconds in runs]):.1f} |"
        )
    worst = np.mean(fits, axis=0).min()
    print(f"| Mean | | | {np.mean(votes):.3f} | {np.mean(fits):.3f} | {worst:.3f} | |")


def shared_mistakes(folders):
    """The fit beside a vote where judges err together: in public logs, their parts, and made up."""
    public = {folder.name: public_case(folder) for folder in folders}
    cases = {name: case for name, case in public.items() if name.startswith("llm-")}
    for name in ("dogs3-active-randomrep", "birds20-active"):
        for least in (6, 10, 20):
            cases[f"{name}, pairs with {least} answers or more"] = most_repeated(
                public[name], least
            )
    cases["A family of 15"] = family_case(15, 0)
    cases["A family of 12 and 3 others"] = family_case(12, 3)
    for pairs in (150, 400):
        cases[f"{pairs} pairs, a third deceptive"] = persistent_case([40] * 3, pairs, 20)
    print("\n| Log | Majority | `posterior` |\n| --- | ---: | ---: |")
    for name, case in cases.items():
        print(f"| {name} | {case.f1(majority_vote(case.evidence)):.3f} | {case.fitted_f1():.3f} |")


def growth(folders):
    read = [tables.read_answers(folder / "answers.csv") for folder in folders]
    table = max(read, key=lambda table: len(table.items))
    costs = []
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "answers.csv"
        for copies in (1, COPIES):
            with path.open("w", newline="") as file:
                writer = csv.writer(file)
                writer.writerow(["left", "right", "answer", "judge"])
                writer.writerows(
                    [f"{copy}-{left}", f"{copy}-{right}", same, f"{copy}-{judge}"]
                    for copy in range(copies)
                    for left, right, same, judge in zip(*table.log, strict=True)
                )
            costs.append((timed(replay, path)[1], peak_megabytes(replay, path)))
    times, memory = np.divide(costs[1], costs[0])
    print(
        f"\n{COPIES} copies take {times:.1f} times the time and {memory:.1f} times the memory: "
        f"{costs[1][0]:.1f} s and {costs[1][1]:.0f} MB."
    )


def large_fits():
    for sizes, answers in (([50] * 20, 80_000), ([200] * 50, 1_000_000)):
        case = random_case(sizes, answers, 0.85, 0.15)
        print(
            f"The fit alone, on {sum(sizes):,} items with {answers:,} simulated answers: "
            f"{timed(case.fit)[1]:.1f} s, {peak_megabytes(case.fit):.0f} MB."
        )


if __name__ == "__main__":
    if not os.environ.get("A3CNP_DATA"):
        sys.exit("Set A3CNP_DATA to the folder of public logs and tables.")
    folders = sorted((Path(os.environ["A3CNP_DATA"]) / "logs").iterdir())
    by_people = [folder for folder in folders if not folder.name.startswith("llm-")]
    accuracy(by_people)
    shared_mistakes(folders)
    growth(by_people)
    large_fits()
