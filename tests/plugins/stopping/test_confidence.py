import random
from itertools import combinations

import pytest

import a3cnp
from tests.support import most_failures, printed, simulation


def test_a_stop_claims_no_guarantee_and_says_so():
    result = a3cnp.run(simulation([4, 5, 3], 0.9, 0.1, "best-effort"))
    assert (result.status, result.guarantee) == ("confident", None)
    assert result.statistic <= result.threshold == 0.01
    assert result.warnings == []
    assert any("no guarantee" in note for note in result.notes)
    assert not any("floor" in note for note in result.notes)


def test_small_runs_are_seldom_wrong():
    runs = [a3cnp.run(simulation([2, 3, 1], 0.8, 0.2, "best-effort", seed=it)) for it in range(8)]
    assert sum(not run.scores["exact"] for run in runs) <= most_failures(8, 6 * 0.01)


def test_a_larger_delta_stops_sooner():
    loose, strict = (
        a3cnp.run(simulation([6] * 4, 0.8, 0.2, "best-effort", delta=delta)).answers
        for delta in (0.2, 1e-4)
    )
    assert loose < 0.7 * strict


def test_a_spent_budget_names_the_least_certain_items():
    result = a3cnp.run(simulation([6] * 4, 0.8, 0.2, "best-effort", budget=40))
    assert result.status == "budget"
    assert any("least certain" in warning for warning in result.warnings)


@pytest.mark.parametrize("projection", ["posterior", "hamming"])
def test_it_judges_any_projection_on_a_log_that_it_did_not_choose(tmp_path, projection):
    draws, pairs = random.Random(0), list(combinations(range(15), 2))
    rows = [
        f"{left},{right},{int((left % 3 == right % 3) != (draws.random() < 0.1))}"
        for left, right in draws.choices(pairs, k=800)
    ]
    log = tmp_path / "answers.csv"
    log.write_text("\n".join(["left,right,answer", *rows]))
    settings = "--set=strategy.stopping=confidence", f"--set=strategy.projection={projection}"
    result = printed("replay", log, *settings)
    assert (result["status"], len(result["clusters"])) == ("confident", 3)
    assert 50 < result["stopped_at"] < 600


def test_the_forecast_at_halfway_is_within_a_factor_of_two():
    session = a3cnp.Session(range(100), strategy="best-effort")
    draws, forecasts = random.Random(0), []
    while question := session.ask():
        same = question.left % 10 == question.right % 10
        session.tell(question, same != (draws.random() < 0.1))
        forecasts.append(session._state.progress.remaining)
    half = len(forecasts) // 2
    assert half / 2 < forecasts[half] < half * 2
