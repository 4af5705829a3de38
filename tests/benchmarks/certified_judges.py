"""What the ledger does with named judges: who is misled, and how many judges it takes."""

from collections import Counter

import numpy as np

import a3cnp
from tests.plugins.shifts import Shifts
from tests.support import simulation

SIZES, RUNS = [25] * 4, 20
TEAM_RUNS = 10
TEAMS = {0: (14, 18), 0.02: (30, 40), 0.05: (40, 50), 0.1: (60, 80)}


def shifts(name, runs=RUNS, by_name=True, **options):
    crowds = [Shifts(SIZES, seed, **options) for seed in range(runs)]
    results = [crowd.work(by_name=by_name) for crowd in crowds]
    ends = Counter(crowd.verdict(result) for crowd, result in zip(crowds, results, strict=True))
    judges = [crowd.at_work for crowd in crowds]
    answers = np.median([result.answers for result in results])
    print(
        f"{name}: {dict(ends)}; {np.median(judges):.0f} judges, at most {max(judges)}; "
        f"{answers:,.0f} answers",
        flush=True,
    )


def teams():
    for error, sizes in TEAMS.items():
        for judges in sizes:
            oracle = {"shuffle": True, "judges": judges}
            results = [
                a3cnp.run(simulation(SIZES, 1 - error, error, oracle=oracle, seed=seed))
                for seed in range(TEAM_RUNS)
            ]
            certified = sum(result.status == "certified" for result in results)
            print(f"{judges} judges, {error:.0%} errors: {certified} of {TEAM_RUNS}", flush=True)


def main():
    shifts("Shifts of 700, 4% misread")
    shifts("Shifts of 700, flawless", runs=3, misread=0)
    shifts("Shifts of 700, 4% misread, named with the answer", runs=5, by_name=False)
    teams()


if __name__ == "__main__":
    main()
