"""Learning curves: a grid of budgets, from one run for each seed."""

import json
import subprocess
import sys

import attrs
import pytest

import a3cnp
from a3cnp.roles import Estimate, Partition
from a3cnp.sweeps import work
from a3cnp_plugins.baselines.pivots import PivotProjection
from tests.framework.sweeps.support import sweep_here, table
from tests.support import invoke, simulation

pytestmark = pytest.mark.usefixtures("no_plot")

BUDGETS = [0, 12, 30, 60, 400]
CURVES = """
oracle = { name = "bernoulli", sizes = [4, 4, 3], p = 0.9, q = 0.1 }
sweep = { runs = 2, grid = { strategy = ["qecc", "maxexp"], budget = [30, 10, 20] } }
"""


@pytest.fixture
def config(tmp_path):
    (tmp_path / "curves.toml").write_text(CURVES)
    return tmp_path / "curves.toml"


def curve(base, budgets=BUDGETS, **sweep):
    return a3cnp.sweep({**base, "sweep": {"runs": 1, "grid": {"budget": budgets}, **sweep}}, jobs=1)


def figures(row):
    return row["status"], row["answers"], row["f1"], row["ari"]


def separately(base, budget):
    result = a3cnp.run({**base, "budget": budget})
    return result.status, result.answers, *(round(result.scores[it], 6) for it in ("f1", "ari"))


@pytest.mark.parametrize("strategy", ["best-effort", "certified", "maxexp", "kc-fb"])
def test_without_warm_starts_each_point_is_the_run_with_that_budget(strategy):
    base = simulation([4, 4, 3], 0.9, 0.1, {"preset": strategy, "check_every": 0.2})
    rows = curve(base, warm_start=False)
    assert [*map(figures, rows)] == [separately(base, budget) for budget in BUDGETS]
    assert not any(row["warm_start"] for row in rows)


def test_warm_points_say_so_and_leave_the_run_as_it_is():
    base = simulation([4, 4, 3], 0.9, 0.1, "kc-fb")
    rows = curve(base, [10, 20, 30, 40])
    assert [row["warm_start"] for row in rows] == [False, True, True, False]
    assert figures(rows[-1]) == separately(base, 40)


def test_warm_points_read_only_the_clustering_of_the_beliefs(monkeypatch):
    base = simulation([4, 4, 3], 0.9, 0.1, "certified")
    rows = curve(base, [40, 60, 80, 100])
    assert [row["warm_start"] for row in rows] == [False, True, True, False]
    monkeypatch.setattr(work, "_OF_THE_BELIEFS", None)
    assert [*map(figures, rows)] == [*map(figures, curve(base, [40, 60, 80, 100]))]


def test_a_seed_takes_one_run_and_a_resume_only_the_missing_points(config, tmp_path):
    out = tmp_path / "out"
    assert sweep_here(config, out) == [((it, "30"), n) for n in (0, 1) for it in ("qecc", "maxexp")]
    assert [row["answers"] for row in table(out / "runs.csv")][6:] == [
        str(budget) for budget in (30, 10, 20) for _ in range(2)
    ]
    more = ["strategy=maxexp", "sweep.grid.budget=[10, 15, 20, 30]"]
    assert sweep_here(config, out, *more) == [(("maxexp", "15"), n) for n in (0, 1)]
    cold = sweep_here(config, out, *more, "sweep.warm_start=false")
    assert {labels for labels, _ in cold} == {("maxexp", "20")}


@attrs.frozen
class FailsAtTwenty:
    def __call__(self, evidence, problem, previous):
        if evidence.answers == 20:
            raise RuntimeError("no estimate")
        return Estimate(Partition(range(problem.item_count)), 0.9, 0.1)


def test_a_point_that_fails_does_not_pass_for_a_later_one(caplog):
    base = simulation([4, 4, 3], 0.9, 0.1, {"preset": "kc-fb", "projection": FailsAtTwenty()})
    assert [row["status"] for row in curve(base, range(10, 50, 10))] == ["budget", *["failed"] * 3]
    assert "budget=20 --set seed=0 failed. RuntimeError: no estimate" in caplog.text


@attrs.frozen
class GetsStuck:
    def __call__(self, evidence, problem, previous):
        return previous or PivotProjection()(evidence, problem, None)


def test_warm_starts_that_miss_the_result_are_given_up():
    base = simulation([4, 4, 3], 1, 0, {"preset": "kc-fb", "projection": GetsStuck()})
    rows = curve(base, [1, 30, 40, 50])
    assert [*map(figures, rows)] == [separately(base, row["budget"]) for row in rows]
    assert not any(row["warm_start"] for row in rows)


def test_data_sets_are_swept_by_their_truth_and_each_file_is_mentioned_once(tmp_path, caplog):
    sets = []
    for name, labels in {"pairs": "xxyy", "one": "xxx"}.items():
        rows = "".join(f"{item},{label}\n" for item, label in enumerate(labels))
        (tmp_path / f"{name}.csv").write_text("item,cluster\n" + rows)
        sets.append({"truth": tmp_path / f"{name}.csv"})
    config = {"strategy": "qecc", "oracle": {"name": "bernoulli", "p": 1, "q": 0}}
    with caplog.at_level("INFO", logger="a3cnp"):
        rows = a3cnp.sweep({**config, "sweep": {"runs": 2, "grid": {"items": sets}}}, jobs=1)
    assert [(row["answers"], row["ari"]) for row in rows] == [(4, 1)] * 2 + [(2, 1)] * 2
    assert caplog.text.count("Read pairs.csv") == 1


def test_the_table_shows_the_scores_of_every_curve(config, tmp_path):
    out, many = tmp_path / "out", f"sweep.grid.budget={[*range(1, 41)]}"
    sweep_here(config, out, many)
    header, *lines = invoke("sweep", config, "--out", out, "--set", many).stdout.splitlines()
    assert header.split()[:7] == ["strategy", "budget", "answers", "×", "lower", "bound", "F1"]
    assert "ARI" in header
    assert {("qecc", "40"), ("maxexp", "40")} <= {tuple(line.split()[:2]) for line in lines}
    assert "sweep.warm_start=false" in lines[-1]


def test_a_script_needs_no_guard_and_may_define_its_own_plugin(tmp_path):
    script = f"""
import json, attrs, a3cnp
from a3cnp_plugins.baselines.pivots import PivotProjection

@attrs.frozen
class Mine(PivotProjection): ...

config = {simulation([2, 2], 1, 0, "qecc")!r} | {{"sweep": {{"runs": 1}}}}
mine = config | {{"strategy": {{"preset": "qecc", "projection": Mine()}}}}
print(json.dumps([row["f1"] for it in (config, mine) for row in a3cnp.sweep(it, jobs=2)]))
"""
    (tmp_path / "script.py").write_text(script)
    command = [sys.executable, tmp_path / "script.py"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert json.loads(done.stdout) == [1, 1], done.stderr
    assert done.stderr.count("one at a time") == 1


@pytest.mark.parametrize("jobs", [0, -1, 1.5])
def test_jobs_must_be_a_count(config, jobs):
    with pytest.raises(a3cnp.InputError, match="jobs must be"):
        a3cnp.sweep(config, jobs=jobs)
