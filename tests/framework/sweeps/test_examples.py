"""The example sweeps, with better judges and fewer runs, so that they take a moment."""

import runpy
from pathlib import Path

import pytest

from a3cnp.theory import bounds
from tests.framework.sweeps.support import sweep_here, table
from tests.support import PRESETS

pytestmark = pytest.mark.usefixtures("no_plot")

EXAMPLES = Path(__file__).parents[3] / "examples" / "sweeps"
QUICK = ["oracle.p=0.99", "oracle.q=0.01", "sweep.runs=1", "strategy.check_every=0.2"]


def test_every_preset_is_compared(tmp_path):
    sweep_here(EXAMPLES / "presets.toml", tmp_path, *QUICK, "delta=0.01")
    rows = table(tmp_path / "runs.csv")
    assert {row["strategy.preset"]: row["exact"] for row in rows} == dict.fromkeys(PRESETS, "true")


def test_figure_1_has_the_papers_lines(tmp_path, capsys):
    sweep_here(EXAMPLES / "figure-1.toml", tmp_path, *QUICK[:3], "sweep.grid.delta=[1e-3, 1e-9]")
    script = runpy.run_path(str(EXAMPLES / "figure_1.py"))
    script["ORACLE"].update(p=0.99, q=0.01)
    script["main"](tmp_path)

    lines = dict(line.split(": ") for line in capsys.readouterr().out.splitlines())
    slopes = {caption: float(text.split()[0].replace(",", "")) for caption, text in lines.items()}
    assert sum(caption.startswith("A³CNP") for caption in slopes) == 4
    assert slopes["lower bound"] == round(1 / bounds([2, 3, 1], 0.99, 0.01).d_star)
    assert min(slopes["Chen et al."], slopes["the gap's proxy at the stop"]) > slopes["lower bound"]
    assert (tmp_path / "figure-1.png").exists()


def test_the_curves_have_the_strategies_that_suit_each_task(tmp_path, monkeypatch, capsys):
    presets = ["active-learning", "chen", "maxexp", "kc-fb"]
    quick = ["--runs", "1", "--jobs", "1", "--budgets", "20", "40", "20", "--presets", *presets]
    monkeypatch.setattr("sys.argv", ["curves.py", str(tmp_path), *quick])
    runpy.run_path(str(EXAMPLES / "curves.py"), run_name="__main__")

    lines = [line.split() for line in capsys.readouterr().out.splitlines() if line[0] == " "]
    assert [line[0] for line in lines] == [*presets[1:], presets[0], *presets[2:], *presets[1:]]
    assert float(lines[3][-1]) > 0.5
    assert (tmp_path / "curves.png").exists()
