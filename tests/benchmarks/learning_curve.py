"""The processor time of a learning curve of 20 points, against that of its one longest run.

The target is at most twice. It also shows what exact points cost, and how far warm ones are from
them. The table is fodors-zagats, from the folder that A3CNP_DATA names.
"""

import os
import time
from pathlib import Path

from a3cnp.sweeps.work import Point, Run, perform

POINTS = 20
TRIES = 3
"""The quickest counts: one collection of garbage can add a tenth to so short a run."""
JUDGES = {"name": "bernoulli", "p": 0.9, "q": 0.1}


def cases():
    simulated = {"oracle": {**JUDGES, "sizes": [10] * 20, "shuffle": True}, "budget": 2000}
    for preset in ("best-effort", "certified", "entropy", "maxexp", "qecc"):
        yield "200 items", {**simulated, "strategy": preset}
    if data := os.environ.get("A3CNP_DATA"):
        folder = Path(data, "records", "fodors-zagats")
        items = {"file": folder / "records.csv", "truth": folder / "truth.csv"}
        table = {"items": {**items, "candidates": {"nearest": 5}}, "oracle": JUDGES, "budget": 600}
        for preset in ("active-learning", "best-effort", "certified"):
            yield folder.name, {**table, "strategy": preset}


def timed(run):
    started = time.process_time()
    rows = perform(run)
    assert not rows[-1].failure, rows[-1].failure
    return time.process_time() - started, rows


def main():
    for name, table in cases():
        # The first run pays for the imports.
        timed(Run((), {**table, "seed": 0, "budget": 50}, None))
        longest = Run((), {**table, "seed": 0}, None)
        points = tuple(Point((), table["budget"] * it // POINTS) for it in range(1, POINTS))
        alone, _ = min(timed(longest) for _ in range(TRIES))
        warm, near = min(timed(longest._replace(points=points)) for _ in range(TRIES))
        cold, exact = timed(longest._replace(points=points, warm_start=False))
        gap = max(abs(one.ari - other.ari) for one, other in zip(near, exact, strict=True))
        print(
            f"{name}, {table['strategy']}: {alone:.2f} s alone; the curve takes {warm / alone:.2f} "
            f"times that, or {cold / alone:.1f} from scratch. ARI moves by {gap:.3f} or less.",
            flush=True,
        )


if __name__ == "__main__":
    main()
