import random
from itertools import combinations

import pytest

import a3cnp
from tests.support import most_failures, printed, simulation


def test_a_stop_claims_no_guarantee_and_needs_no_warning():
    result = a3cnp.run(simulation([4, 5, 3], 0.9, 0.1, "best-effort"))
    assert (result.status, result.guarantee) == ("confident", None)
    assert result.statistic <= result.threshold == 0.01
    assert result.warnings == []


def test_small_runs_are_seldom_wrong():
    runs = [a3cnp.run(simulation([2, 3, 1], 0.8, 0.2, "best-effort", seed=it)) for it in range(5)]
    assert sum(not run.scores["exact"] for run in runs) <= most_failures(5, 6 * 0.01)


def test_a_larger_delta_stops_sooner():
    loose, strict = (
        a3cnp.run(simulation([5] * 3, 0.8, 0.2, "best-effort", delta=delta)).answers
        for delta in (0.2, 1e-3)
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


def test_the_rule_and_the_result_expect_as_many_misplaced_items():
    result = a3cnp.run(simulation([6] * 4, 0.9, 0.1, "best-effort", budget=90))
    assert result.statistic == pytest.approx(1 - result.confidence.mean(), rel=0.25)


def test_one_slip_of_a_lone_judge_costs_a_few_questions():
    def run(slip):
        answers = iter(range(10_000))
        return a3cnp.cluster(
            range(40), lambda one, other: (one % 8 == other % 8) != (next(answers) == slip)
        )

    flawless, slipping = run(None), run(60)
    assert (slipping.status, slipping.clusters) == ("confident", flawless.clusters)
    assert slipping.answers < 1.3 * flawless.answers


def test_a_lone_judge_who_is_torn_is_not_taken_at_their_word():
    result = a3cnp.cluster(range(3), lambda one, other: abs(one - other) == 1)
    assert (result.status, result.threshold) == ("exhausted", 0.01)


def test_the_figure_is_called_a_floor_on_birds_that_people_confuse(data):
    log = data / "logs" / "birds20-active" / "answers.csv"
    result = printed(
        "replay", log, "--set=strategy.preset=best-effort", "--set=strategy.check_every=1"
    )
    assert any("floor" in warning for warning in result["warnings"])


def test_the_figure_is_no_floor_where_most_of_it_comes_from_unasked_pairs(data):
    log = data / "logs" / "llm-amazon-google" / "answers.csv"
    result = a3cnp.replay(log, strategy="best-effort")
    assert any("never compared" in warning for warning in result.warnings)
    assert not any("floor" in said for said in (*result.warnings, *result.notes))
