import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from a3cnp.sweeps.grid import Cell
from a3cnp.sweeps.summary import mean, rate, summarise
from a3cnp.sweeps.work import Row
from tests.framework.sweeps.support import sweep_here, table
from tests.support import printed


@given(st.lists(st.integers(10_000, 11_000), min_size=2, max_size=30, unique=True))
def test_the_mean_has_students_interval(values):
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert mean(values) == pytest.approx((sum(values) / len(values), *expected))


@pytest.mark.parametrize(("hits", "trials"), [(0, 1), (0, 10), (3, 10), (10, 10), (7, 1000)])
def test_a_rate_has_the_exact_binomial_interval(hits, trials):
    expected = stats.binomtest(hits, trials).proportion_ci()
    assert rate(hits, trials) == pytest.approx((hits / trials, *expected))


def test_one_run_gives_no_interval_and_none_gives_no_mean():
    assert (mean([7]), mean([]), rate(0, 0)) == ((7, None, None), None, None)


def test_failed_runs_are_counted_and_left_out_of_the_figures():
    rows = [
        Row((), 0, "certified", 10, True, 1.0, 1.0),
        Row((), 1, "certified", 20, False, 0.5, 1.0),
        Row((), 2, "budget", 60, False, 0.0, 4.0),
        Row((), 3, "failed"),
    ]
    it = summarise(Cell({}), rows, lower_bound=15)
    assert (it.runs, it.failed, it.cut_short, it.certified, it.false_certificates) == (
        4,
        1,
        1,
        2,
        1,
    )
    assert (it.answers.value, it.ratio, it.error_rate.value, it.seconds) == (30, 2, 2 / 3, 2)


@pytest.mark.usefixtures("no_plot")
def test_the_ratio_is_to_the_lower_bound_where_the_papers_model_holds(config, tmp_path):
    sweep_here(config, tmp_path, "sweep.grid={oracle.hard_share = [0, 0.5]}", "budget=50")
    even, uneven = table(tmp_path / "summary.csv")
    bound = printed("bound", "--sizes", "2,1", "--p", 0.95, "--q", 0.05)["lower_bound"]
    assert (float(even["lower_bound"]), float(even["ratio"])) == pytest.approx((bound, 50 / bound))
    assert (uneven["lower_bound"], uneven["ratio"], uneven["mean_answers"]) == ("", "", "50")
