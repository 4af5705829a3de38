"""What `active-learning` makes of few answers: python -m tests.benchmarks.active_learning [PART]...

The parts are `quality`, `baseline`, `crowd`, `shapes` and `confidence`; by default all. SEEDS in
the environment says how many runs to average. Public data is read from the folder that A3CNP_DATA
names. A run begins alike whatever its budget, so one run is scored at several.
"""

import os
import sys
from pathlib import Path

import numpy as np
from sklearn.datasets import load_digits

import a3cnp
from a3cnp.config.settings import parse
from a3cnp.model.items import Items
from a3cnp.running.inputs import Given
from a3cnp.running.runs import opened
from a3cnp_plugins.beliefs.pairs import meet
from tests.plugins.active_learning.sessions import f1, outcome, play
from tests.shapes import SHAPES, table

TABLES = "fodors-zagats abt-buy cora dblp-acm rldata10000 amazon-google affiliations".split()  # noqa: SIM905
BUDGETS = 50, 200, 1000, 5000
SEEDS = range(int(os.environ.get("SEEDS", "3")))
FLAWLESS = {"name": "bernoulli", "p": 1, "q": 0, "judges": 1}
CROWD = {"name": "bernoulli", "p": 0.95, "q": 0.05, "judges": 20}


def public(name, oracle):
    if not os.environ.get("A3CNP_DATA"):
        sys.exit("Set A3CNP_DATA to the folder of public data, or run only the part `shapes`.")
    kind, key, content = ("records", "file", "records.csv")
    if name not in TABLES:
        kind, key, content = ("images", "folder", "images")
    folder = Path(os.environ["A3CNP_DATA"]) / kind / name
    oracle = {**oracle, "truth": str(folder / "truth.csv")}
    return {"items": {key: str(folder / content)}, "oracle": oracle}


def start(config, items=None):
    """The session that a run would drive."""
    with opened(parse(config), None, Given(items=items)) as engine:
        return engine.state


def public_start(name, seed, strategy="active-learning", **items):
    config = public(name, FLAWLESS)
    config["items"] |= items
    state = start({**config, "strategy": strategy, "seed": seed})
    return state, [state.setup.truth[it] for it in state.setup.items.ids]


def made_start(items, truth, seed):
    oracle = {**FLAWLESS, "sizes": [len(items)]}
    return start({"oracle": oracle, "strategy": "active-learning", "seed": seed}, items), truth


def curves(name, starts, budgets=BUDGETS):
    """Print the mean F1 at each budget, and the mean answers at the end."""
    runs = [
        [*(f1(play(state, truth, budget), truth) for budget in budgets), state.answers]
        for state, truth in starts
    ]
    *scores, answers = np.mean(runs, axis=0)
    print(f"{name:16}", *(f"{it:.3f}" for it in scores), f"{answers:6,.0f}", flush=True)


def quality():
    print("F1 from", *BUDGETS, "answers of one flawless judge, and the answers used")
    for name in [*TABLES, "omniglot-korean"]:
        curves(name, (public_start(name, seed) for seed in SEEDS))
    vectors, truth = load_digits(return_X_y=True)
    items = Items(tuple(range(len(truth))), vectors=vectors)
    curves("digits", (made_start(items, truth, seed) for seed in SEEDS))


def baseline():
    print("The same under best-effort, with nearest = 5")
    nearest = {"candidates": {"nearest": 5}}
    for name in [*TABLES, "omniglot-korean"]:
        curves(name, (public_start(name, seed, "best-effort", **nearest) for seed in SEEDS))


def crowd():
    print("F1 from up to 400 answers of 20 judges with 5% errors, and the answers used")
    for name in TABLES:
        config = {**public(name, CROWD), "strategy": "active-learning", "budget": 400}
        runs = [a3cnp.run({**config, "seed": seed}) for seed in SEEDS]
        score, answers = np.mean([(run.scores["f1"], run.answers) for run in runs], axis=0)
        print(f"{name:16} {score:.3f} {answers:6,.0f}", flush=True)


def shapes():
    print("F1 from", *BUDGETS[:3], "answers on made-up tables of 2,000 rows, and the answers used")

    def made(shape, seed):
        columns, rows, truth = table(shape, 2000, seed + 1)
        items = Items(tuple(range(len(rows))), tuple(columns), tuple(map(tuple, rows)))
        return made_start(items, truth, seed)

    for shape in sorted(SHAPES.keys() - {"unique"}):
        curves(shape, (made(shape, seed) for seed in SEEDS), BUDGETS[:3])


def confidence():
    print("Misplaced items by the confidences, and items whose cluster is not exactly right")
    for name in TABLES[0], TABLES[1]:
        totals = []
        for seed, error in ((seed, error) for seed in SEEDS for error in (0, 0.05)):
            config = public(name, {"name": "bernoulli", "p": 1, "q": 0})
            state = start({**config, "strategy": "active-learning", "seed": seed})
            truth = [state.setup.truth[it] for it in state.setup.items.ids]
            truth = np.unique(truth, return_inverse=True)[1]
            for budget in 100, 200, 400, 600:
                found = outcome(play(state, truth, budget, error=error))
                labels = found.partition.labels
                both, own, true = (
                    np.bincount(it)[it] for it in (meet(labels, truth), labels, truth)
                )
                totals.append(
                    [(1 - found.confidence).sum(), ((both != own) | (both != true)).sum()]
                )
        print(f"{name:16}", *(f"{it:6.1f}" for it in np.mean(totals, axis=0)), flush=True)


if __name__ == "__main__":
    parts = {it.__name__: it for it in (quality, baseline, crowd, shapes, confidence)}
    for part in sys.argv[1:] or parts:
        parts[part]()
