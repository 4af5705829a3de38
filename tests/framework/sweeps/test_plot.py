import io
import itertools
import math

import pytest

from a3cnp.sweeps.grid import Cell
from a3cnp.sweeps.layout import lay_out
from a3cnp.sweeps.plot import draw
from a3cnp.sweeps.summary import summarise
from a3cnp.sweeps.work import Row

PRESETS = {"strategy.preset": ["a3cnp", "chen"]}


def made_up(axes, status="certified", exact=True, ari=None):
    """Summaries in which the nth cell took about 100 n answers."""
    return [
        summarise(
            Cell(dict(zip(axes, values, strict=True))),
            [
                Row((), seed, status, 100 * n + seed, exact, float(exact), 1.0, ari)
                for seed in (-1, 1)
            ],
            lower_bound=50,
        )
        for n, values in enumerate(itertools.product(*axes.values()), start=1)
    ]


def captions(axes):
    axis, panels = lay_out(made_up(axes))
    return axis, {title: list(lines) for title, lines in panels.items()}


def test_delta_is_the_axis_strategies_are_lines_and_instances_are_panels():
    assert captions({"oracle.p": [0.6, 0.7, 0.8], **PRESETS, "delta": [0.1, 0.01]}) == (
        "ln(1/δ)",
        {f"p = {p}": ["a3cnp", "chen"] for p in (0.6, 0.7, 0.8)},
    )


def test_tables_are_captioned_by_where_they_differ():
    tables = [{"preset": "a3cnp", "sampler": {"epsilon": e}} for e in (0.1, 0.5)]
    assert captions({"strategy": tables}) == (None, {"": ["epsilon = 0.1", "epsilon = 0.5"]})


def test_too_many_lines_become_rows():
    axis, panels = captions({"delta": [0.1, 0.01], "oracle.judges": list(range(11))})
    assert (axis, len(panels[""])) == (None, 22)


def test_means_are_drawn_against_the_log_of_one_over_delta():
    [axes] = draw(made_up({"delta": [0.01, 0.1], **PRESETS})).axes
    first = axes.lines[0]
    assert sorted(first.get_xydata().tolist()) == [[-math.log(0.1), 300], [-math.log(0.01), 100]]


def test_budgets_give_both_scores_against_the_answers_for_each_data_set():
    sets = [{"file": f"{it}.csv", "truth": f"{it}-truth.csv"} for it in "ab"]
    figure = draw(made_up({"items": sets, **PRESETS, "budget": [10, 20]}, ari=0.5))
    assert [axes.get_title() for axes in figure.axes] == ["a.csv", "a.csv", "b.csv", "b.csv"]
    f1, ari = (axes.lines[1].get_xydata().tolist() for axes in figure.axes[:2])
    assert (f1, ari) == ([[300, 1], [400, 1]], [[300, 0.5], [400, 0.5]])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("summaries", "plots"),
    [
        (made_up({}), 1),
        (made_up({"budget": [1, 1000]}, status="budget", exact=False), 3),
        (made_up({"delta": [0.1, 0.01], **PRESETS}, status="failed"), 1),
        (made_up({"oracle.file": [r"$\oops$.csv", "_" * 300]}), 1),
    ],
)
def test_any_grid_can_be_drawn(summaries, plots):
    figure = draw(summaries)
    figure.savefig(io.BytesIO(), dpi=20)
    assert len(figure.axes) == plots
