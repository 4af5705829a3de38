"""What the sweep's tests share."""

import csv

from a3cnp.sweeps.conduct import conduct
from a3cnp.sweeps.grid import Grid
from a3cnp.sweeps.work import perform

SMALL = """
[strategy]
preset = "track-and-stop"
check_every = 0.5

[oracle]
name = "bernoulli"
sizes = [2, 1]
p = 0.95
q = 0.05

[sweep]
runs = 3
grid = { delta = [0.1, 1e-10], "strategy.sampler" = ["uniform", "challenger"] }
"""


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def timeless(folder):
    """The rows of runs.csv, without the one column that may differ between two sweeps."""
    return [row | {"seconds": None} for row in table(folder / "runs.csv")]


def sweep_here(config, out, *settings):
    """A sweep in this process. Returns the runs that it had to do."""
    done = []

    def workers(runs):
        for run in runs:
            done.append((run.labels, run.table["seed"]))
            yield from perform(run)

    conduct(Grid.read(config, settings), out, workers, lambda *_: None)
    return done
