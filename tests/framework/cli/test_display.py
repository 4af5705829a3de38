"""What a person reads before, during and after a run."""

import csv
import shlex
from pathlib import Path

import attrs
import pytest

from a3cnp.cli import display
from a3cnp.cli.forecast import forecast
from a3cnp.config.settings import load
from a3cnp.report import wording
from a3cnp.running.runs import opened
from tests.support import invoke

EXAMPLES = Path(__file__).parents[3] / "examples"
SHOPS, PAPER = EXAMPLES / "dedupe" / "simulated.toml", EXAMPLES / "paper.toml"
PRESETS = ["active-learning", "best-effort", "certified", "a3cnp", "mixture", "chen"]


def said(*settings, **supply):
    with opened(load(PAPER, settings)) as engine:
        engine.supply = attrs.evolve(engine.supply, **supply)
        return forecast(engine)


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_forecasts_answers_and_for_people_time(preset):
    assert " answers: " in said(f"strategy.preset={preset}", simulated=False)
    assert said(f"strategy.preset={preset}").endswith(" answers.")


@pytest.mark.parametrize(
    ("seconds", "time"),
    [
        (None, "about 2 minutes for one person, at 5 seconds an answer"),
        (1, "under a minute"),
        (900, "about 6 hours"),
    ],
)
def test_the_forecast_keeps_to_the_budget_and_to_the_oracle_s_pace(seconds, time):
    sentence = said("budget=24", simulated=False, seconds=seconds)
    assert sentence == f"The budget allows up to 24 answers: {time}."


def test_an_oracle_with_a_price_makes_its_own_forecast():
    assert said(priced=True) is None


def test_a_resumed_run_forecasts_only_what_is_left(tmp_path):
    first = invoke("run", PAPER, "--set=budget=20", "--out", tmp_path)
    assert "with a larger budget carries on" in first.stdout
    assert (
        "up to 5 more answers" in invoke("run", PAPER, "--set=budget=25", "--out", tmp_path).stderr
    )
    assert "up to" not in invoke("run", PAPER, "--set=budget=25", "--out", tmp_path).stderr


def test_a_run_that_went_well_has_no_warning_and_points_to_an_audit_that_runs(tmp_path):
    out = tmp_path / "my shops"
    sets = ["--set=strategy.preset=active-learning", "--set=budget=300", "--set=oracle.p=1.0"]
    done = invoke("run", SHOPS, *sets, "--set=oracle.q=0.0", "--out", out)
    assert done.stdout.startswith("confident")
    assert "Warning" not in done.stderr

    with (out / "clusters.csv").open(encoding="utf-8-sig") as file:
        worst = min(csv.DictReader(file), key=lambda row: float(row["confidence"]))
    confidence = wording.certainty(float(worst["confidence"]))
    first_row = done.stdout.partition("Items\n")[2].split()
    assert first_row[1] == confidence
    assert f">{confidence}</span></h3>" in (out / "report.html").read_text("utf-8")

    [line] = [line for line in done.stdout.splitlines() if "a3cnp audit" in line]
    command = shlex.split(line.partition("a3cnp ")[2])
    assert [word for word in command if "=" in word] == ["oracle.p=1.0", "oracle.q=0.0"]
    audit = invoke(*command)
    assert audit.stdout.startswith("certified: an audit")
    assert "a3cnp audit" not in audit.stdout
    assert audit.stderr.count("likely to take") == 1


def test_a_real_certificate_is_given_in_plain_odds(tmp_path):
    invoke("run", EXAMPLES / "certify.toml", "--set=oracle.sizes=[2,1]", "--out", tmp_path)
    assert "at most 1 in 100 runs" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_batch_ends_on_what_to_do_with_it(flags, tmp_path):
    config = tmp_path / "run.toml"
    config.write_text(f"[items]\nfile = '{SHOPS.with_name('shops.csv')}'\n[oracle]\nname = 'batch'")
    done = invoke("run", config, *flags)
    assert "001.csv" in done.output.splitlines()[-1]
    assert "a3cnp audit" not in done.output


def test_a_log_gets_the_steps_and_then_the_bounds_closing_in(monkeypatch):
    monkeypatch.setattr(display, "_LINE_EVERY", 0)
    shown = invoke("run", SHOPS, "--set=budget=3").stderr
    assert shown.index("look-alikes: 100%") < shown.index("up to 3") < shown.index("2 answers")
    audit = invoke("audit", SHOPS, "--clusters", SHOPS.with_name("truth.csv"), "--set=budget=40")
    bounds = [line.partition("Precision")[2] for line in audit.stderr.splitlines()]
    assert len(set(bounds)) > 10
