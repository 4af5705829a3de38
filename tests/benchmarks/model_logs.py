"""F1 against the number of answers, with a language model's recorded answers as the only judge.

A3CNP_DATA names the folder of public logs. The candidates are the pairs that a log holds. Asking
about every candidate joins the pairs that the model called the same, and all that follows from
them. Of the judges who answered every pair, each model is taken once.
"""

import os
import tempfile
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from sklearn.metrics.cluster import pair_confusion_matrix

import a3cnp
from a3cnp import tables
from tests.plugins.oracles.trees import read_table, write_table

LOGS = ["llm-abt-buy", "llm-amazon-google"]
JUDGES = [
    "gpt-3.5-turbo+batch8",
    "llama3.1-70b-ft+complex-force",
    "llama3.1-70b-ft-explained+complex-force",
    "llama3.1-8b-ft+complex-force",
]
BUDGETS = [50, 200, 500, 1000]
ERROR_RATE = 0.1
"""What one more run tells the learner to expect of the judge."""


def f1(truth, labels):
    (_, false), (missed, found) = pair_confusion_matrix(truth, labels)
    return 2 * found / (2 * found + false + missed)


def every_candidate(rows, truth):
    position = {item: at for at, item in enumerate(truth)}
    same = [(position[row["left"]], position[row["right"]]) for row in rows if row["answer"] == "1"]
    graph = coo_array((np.ones(len(same)), np.transpose(same)), shape=(len(truth),) * 2)
    return f1([*truth.values()], connected_components(graph)[1])


def learned(log, rows, truth, budget, **beliefs):
    with tempfile.TemporaryDirectory() as folder:
        file = write_table(Path(folder) / "log.csv", [[*rows[0]], *(row.values() for row in rows)])
        result = a3cnp.run(
            {
                "items": {"file": log / "records.csv"},
                "strategy": {
                    "preset": "active-learning",
                    "beliefs": {"name": "matcher", **beliefs},
                },
                "oracle": {"name": "recorded", "file": file},
                "budget": budget,
            }
        )
    label = {item: at for at, cluster in enumerate(result.clusters) for item in cluster}
    return f1([*truth.values()], [label[item] for item in truth]), result.answers


def main():
    for name in LOGS:
        log = Path(os.environ["A3CNP_DATA"]) / "logs" / name
        truth, answers = tables.read_truth(log / "truth.csv"), read_table(log / "answers.csv")
        for judge in JUDGES:
            rows, cells = [row for row in answers if row["worker"] == judge], []
            for budget in BUDGETS:
                # A run that has stopped by itself would do so again under a larger budget.
                if not cells or "(" not in cells[-1]:
                    score, used = learned(log, rows, truth, budget)
                cells.append(f"{score:.3f}" + (f" ({used})" if used < budget else ""))
            score, used = learned(log, rows, truth, max(BUDGETS), error_rate=ERROR_RATE)
            cells.append(f"{score:.3f} ({used:,})")
            cells.append(f"{every_candidate(rows, truth):.3f} ({len(rows):,})")
            print("|", " | ".join([name, judge, *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
