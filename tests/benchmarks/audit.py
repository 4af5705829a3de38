"""What an audit costs: `made-up` clusterings, the `draws` themselves, and the public `tables`.

Name the parts to run. After `tables`, which needs A3CNP_DATA, you may name some of the tables.
"""

import os
import sys
import tempfile
import time
from collections import Counter
from itertools import count, islice
from pathlib import Path

import attrs
import numpy as np

from a3cnp.config.settings import load, parse
from a3cnp.config.strategy import Chosen
from a3cnp.model.items import Items
from a3cnp.roles import Candidates, Partition, Problem, Reply
from a3cnp.running.audit import Terms, opened_audit
from a3cnp.running.inputs import Given
from a3cnp.running.runs import drive, prepare
from a3cnp.tables.clusters import read_clusters
from a3cnp_plugins.audit.pairs import shuffled
from a3cnp_plugins.audit.scope import scope_of
from a3cnp_plugins.samplers.audit import AuditSampler
from tests.plugins.audit.instances import instance
from tests.support import printed

ORDINARY = ("fodors-zagats", "abt-buy", "cora", "dblp-acm", "rldata10000")
HARD = ("amazon-google", "affiliations")


@attrs.frozen
class People:
    """Judges who take turns, and who can be asked for a second look."""

    judge: object
    size: int
    turns: object = attrs.Factory(count)

    async def answer(self, question):
        return Reply(self.judge(*question.pair), f"judge-{next(self.turns) % self.size}")


def audit_by(people, case, recall, seed):
    config = parse({"delta": 0.05, "seed": seed})
    given = Given(
        items=Items(tuple(range(len(case.truth)))),
        clustering=Partition.from_sizes(map(len, case.clusters)),
        candidates=Candidates(*np.array(case.candidates).T),
    )
    config = attrs.evolve(config, oracle=Chosen("people", people))
    with opened_audit(config, Terms(precision=0.95, recall=recall), given, None) as engine:
        drive(engine)
    return engine.close().result


def made_up():
    """10,000 items with precision .99 and recall .98, at δ = 0.05."""
    near, far = (instance(3000, 30, 3000 * times, 61, items=10_000) for times in (9, 40))
    print("| Judges | Precision | And recall, 9 cut pairs for each joined | 40 |")
    print("| --- |" + " ---: |" * 3)
    teams = {"One, flawless": (1, 0), "One, 1% slips": (1, 0.01), "A crowd, 5% errors": (99, 0.05)}
    for name, (size, error) in teams.items():
        cells = []
        for case, recall, runs in ((near, 0, 40), (near, 0.9, 40), (far, 0.9, 10)):
            results = [
                audit_by(People(case.judge(error, seed), size), case, recall, seed)
                for seed in range(runs)
            ]
            certified = sum(result.status == "certified" for result in results)
            cells.append(f"{np.mean([it.answers for it in results]):,.0f} ({certified}/{runs})")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def draws():
    def seconds(labels):
        problem = Problem(names=range(len(labels)), clustering=Partition(labels))
        start = time.process_time()
        scope = scope_of(problem, by_similarity=False)
        ready = time.process_time()
        for pairs in (scope.joined, scope.cut):
            list(islice(shuffled(pairs, scope.key), 5000))
        return ready - start, time.process_time() - ready

    million = np.random.default_rng(0).permutation(10**6)
    _, small = seconds(np.arange(10**4) // 2)
    for name, labels in {"pairs": million // 2, "one of 100,000": million.clip(99_999)}.items():
        setting_up, drawing = seconds(labels)
        print(
            f"A million items, in {name}: {setting_up:.2f} s to set up, and {drawing:.2f} s for "
            f"10,000 draws, which is {drawing / small:.1f} times that for 10,000 items."
        )


def pair_count(*labellings):
    return sum(size * (size - 1) // 2 for size in Counter(zip(*labellings, strict=True)).values())


def from_a_raw_table(table, folder):
    config = folder / "run.toml"
    config.write_text(
        f"strategy = 'active-learning'\nitems.file = '{table / 'records.csv'}'\n"
        f"[oracle]\nname = 'bernoulli'\ntruth = '{table / 'truth.csv'}'\np = 1\nq = 0\njudges = 1"
    )
    run = printed("run", config, "--out", folder / "run")
    audit = printed("audit", config, "--clusters", folder / "run")

    setup, _ = prepare(load(config))
    truth = [setup.truth[item] for item in setup.items.ids]
    found = read_clusters(folder / "run", setup.items)
    candidates = setup.similarity.nearest(AuditSampler.wants_candidates)
    problem = attrs.evolve(setup.problem, clustering=found, candidates=candidates)
    missed = sum(truth[left] == truth[right] for left, right in scope_of(problem, True).cut)
    right, bounds = pair_count(found.labels, truth), audit["audit"]
    precision, recall = (
        f"{bounds[name]['at_least']:.3f} to {bounds[name]['at_most']:.3f}"
        for name in ("precision", "recall")
    )
    print(
        f"| {table.name} | {run['answers']:,} | {audit['answers']:,} | {audit['status']} | "
        f"{precision} | {right / pair_count(found.labels):.3f} | {recall} | "
        f"{right / (right + missed):.3f} | {right / pair_count(truth):.3f} |",
        flush=True,
    )
    return run["answers"] + audit["answers"]


def tables(names):
    print("| Table | Run | Audit | Status | Precision | True | Recall | True, in reach | True |")
    print("| --- | ---: | ---: | --- |" + " ---: |" * 5)
    totals = {}
    for name in names or ORDINARY + HARD:
        with tempfile.TemporaryDirectory() as folder:
            table = Path(os.environ["A3CNP_DATA"], "records", name)
            totals[name] = from_a_raw_table(table, Path(folder))
    ordinary = [total for name, total in totals.items() if name in ORDINARY]
    print(f"The ordinary tables took {np.mean(ordinary):,.0f} answers in all, on average.")


if __name__ == "__main__":
    parts = sys.argv[1:] or ["made-up", "draws", "tables"]
    if "made-up" in parts:
        made_up()
    if "draws" in parts:
        draws()
    if "tables" in parts:
        tables([name for name in parts if name in ORDINARY + HARD])
