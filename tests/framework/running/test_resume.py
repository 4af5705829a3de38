"""The same command again carries on, however the run before it ended."""

import json
import os
import signal
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager

import pytest
from PIL import Image

import a3cnp
from a3cnp import InputError
from tests.support import COMMAND, PRESETS, printed, refusal, simulation

CONFIG = """
[oracle]
name = "bernoulli"
sizes = [4, 3, 3, 1]
p = 0.8
q = 0.2
"""


def instance(preset="certified", **top):
    return simulation([2, 2, 1], 0.85, 0.15, preset, **top)


def answers(out):
    return (out / "answers.csv").read_text("utf-8-sig")


def journalled(out):
    """The answers on the disk, by question number."""
    try:
        with closing(sqlite3.connect(f"file:{out}/session.sqlite?mode=ro", uri=True)) as journal:
            rows = journal.execute("SELECT * FROM questions WHERE fate < 2").fetchall()
    except sqlite3.OperationalError:
        return {}
    return {number: rest for number, *rest in rows}


@contextmanager
def running(config, out, *settings):
    """A slow run in another process, under another hash seed, that has written some answers."""
    settings = [f"--set={setting}" for setting in ("oracle.delay=0.01", *settings)]
    with subprocess.Popen(
        [*COMMAND, "run", config, "--out", out, "--json", *settings],
        env={**os.environ, "PYTHONHASHSEED": "123"},
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            while len(journalled(out)) < 20:
                assert process.poll() is None
                time.sleep(0.02)
            yield process
        finally:
            process.kill()


@pytest.fixture
def config(tmp_path):
    (tmp_path / "run.toml").write_text(CONFIG)
    return tmp_path / "run.toml"


@pytest.mark.parametrize("preset", PRESETS)
def test_a_run_in_instalments_ends_as_an_uninterrupted_one(preset, tmp_path):
    whole = a3cnp.run(instance(preset), out=tmp_path / "whole")
    for budget in (0, whole.answers // 3, whole.answers // 2):
        part = a3cnp.run(instance(preset, budget=budget), out=tmp_path / "parts")
        assert (part.status, part.answers) == ("budget", budget)
    for _ in ("to the end", "once more"):
        assert a3cnp.run(instance(preset), out=tmp_path / "parts") == whole
        assert answers(tmp_path / "parts") == answers(tmp_path / "whole")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_killed_run_ends_as_an_uninterrupted_one(how, config, tmp_path):
    out = tmp_path / "out"
    with running(config, out) as process:
        assert "in use by another process" in refusal("run", config, "--out", out)
        process.send_signal(how)
        stdout, _ = process.communicate()
    if how != signal.SIGKILL:
        assert process.returncode == 130
        assert json.loads(stdout)["status"] == "interrupted"
        assert json.loads(stdout)["answers"] == len(journalled(out))
    assert printed("run", config, "--out", out) == printed(
        "run", config, "--out", tmp_path / "whole"
    )
    assert answers(out) == answers(tmp_path / "whole")


def test_with_many_in_flight_no_answer_is_lost_or_doubled(config, tmp_path):
    out = tmp_path / "out"
    with running(config, out, "oracle.in_flight=8", "oracle.delay=0.08") as process:
        process.kill()
    before = journalled(out)
    settings = ["--set=oracle.in_flight=8", "--set=oracle.delay=0.0005"]
    result = printed("run", config, "--out", out, *settings)
    assert before.items() < journalled(out).items()
    assert sorted(journalled(out)) == list(range(result["answers"]))
    assert (result["status"], result["scores"]["exact"]) == ("certified", True)
    assert printed("replay", out) == result


def test_a_smaller_delta_carries_on_from_the_answers_paid_for(tmp_path):
    first = a3cnp.run(instance(delta=0.1), out=tmp_path)
    earlier = answers(tmp_path)
    second = a3cnp.run(instance(delta=1e-6), out=tmp_path)
    assert answers(tmp_path).startswith(earlier)
    assert (second.status, second.delta) == ("certified", 1e-6)
    assert first.answers < second.answers < first.answers + a3cnp.run(instance(delta=1e-6)).answers


def test_a_best_effort_session_can_be_carried_on_under_certified(tmp_path):
    def crowd(preset):
        return simulation([10] * 4, 0.85, 0.15, preset)

    first = a3cnp.run(crowd("best-effort"), out=tmp_path)
    second = a3cnp.run(crowd("certified"), out=tmp_path)
    assert (first.status, second.status, second.scores["exact"]) == ("confident", "certified", True)
    assert second.answers - first.answers < a3cnp.run(crowd("certified")).answers


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"oracle": {"sizes": [2, 2, 2]}}, "another oracle: sizes differed"),
        ({"oracle": {"p": 0.9}}, "another oracle: p differed"),
        ({"seed": 1}, "the seed 0"),
    ],
)
def test_another_session_is_refused_and_nothing_is_overwritten(changes, why, tmp_path):
    a3cnp.run(instance(budget=10), out=tmp_path)
    files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=why):
        a3cnp.run(instance(**changes), out=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == files


def test_images_may_move_with_the_folder_and_a_replaced_one_loses_its_answers(tmp_path, caplog):
    def paint(project, name, colour):
        Image.new("RGB", (8, 8), colour).save(project / "photos" / f"{name}.png")

    def run(project):
        return a3cnp.run(instance(items={"folder": project / "photos"}), out=project / "out")

    (tmp_path / "here" / "photos").mkdir(parents=True)
    for name in range(5):
        paint(tmp_path / "here", name, "red")
    result = run(tmp_path / "here")
    moved = (tmp_path / "here").rename(tmp_path / "there")
    printed("replay", moved / "out", "--out", moved / "replayed")
    assert "data:image" in (moved / "replayed" / "report.html").read_text("utf-8").split("<body")[1]
    assert run(moved) == result
    paint(moved, 3, "blue")
    with caplog.at_level("INFO", "a3cnp"):
        run(moved)
    assert "1 edited (3.png)" in caplog.text


def test_results_without_their_journal_are_not_overwritten(tmp_path):
    (tmp_path / "answers.csv").write_text("precious")
    with pytest.raises(InputError, match=r"already holds answers\.csv"):
        a3cnp.run(instance(), out=tmp_path)
    assert answers(tmp_path) == "precious"
