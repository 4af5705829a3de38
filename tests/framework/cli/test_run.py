import csv
import json
import os
import pty
import subprocess

import pytest

from a3cnp.cli.display import caption
from a3cnp.roles import Progress
from a3cnp_plugins.oracles import bernoulli
from tests.support import COMMAND, invoke, printed, refusal

CONFIG = '[oracle]\nname = "bernoulli"\nsizes = [2, 3, 1]\np = 0.9\nq = 0.1\n'
KEYS = "status clusters answers stopped_at delta guarantee statistic threshold warnings scores"


@pytest.fixture
def config(tmp_path):
    (tmp_path / "run.toml").write_text(CONFIG)
    return tmp_path / "run.toml"


def test_the_summary_gives_the_status_the_promise_and_the_clusters(config):
    done = invoke("run", config)
    assert done.exit_code == 0
    assert "Warning" not in done.stderr
    assert "audit" not in done.stdout
    assert done.stdout.startswith("certified: 3 clusters of 6 items")
    assert "at most 0.01, provided that" in done.stdout
    assert "3, 4, 5" in done.stdout


def test_out_holds_the_five_files(config, tmp_path):
    out = tmp_path / "new" / "out"
    result = printed("run", config, "--out", out)
    assert set(KEYS.split()) <= set(result)
    assert json.loads((out / "result.json").read_text()) == result
    clusters, answers = (
        list(csv.reader((out / name).read_text("utf-8-sig").splitlines()))
        for name in ("clusters.csv", "answers.csv")
    )
    assert clusters[0] == ["item", "cluster", "confidence"]
    assert [row[1] for row in clusters[1:]] == list("112223")
    assert (answers[0], len(answers)) == (
        ["left", "right", "answer", "judge"],
        result["answers"] + 1,
    )
    assert {"session.sqlite", "report.html"} < set(os.listdir(out))  # noqa: PTH208


def test_an_infinite_threshold_is_null_in_json(config):
    result = printed("run", config, "--set=strategy.preset=a3cnp", "--set=budget=0")
    assert (result["status"], result["threshold"], result["stopped_at"]) == ("budget", None, None)


@pytest.mark.parametrize(("sizes", "clusters"), [("[]", []), ("[1]", [["1"]])])
def test_no_items_and_one_item_work(sizes, clusters, config, tmp_path):
    result = printed("run", config, f"--set=oracle.sizes={sizes}", "--out", tmp_path / "out")
    assert result["clusters"] == clusters


def test_bad_input_is_one_message_and_makes_no_folder(config, tmp_path):
    message = refusal("run", config, "--set=oracle.p=0.4", "--out", tmp_path / "out")
    assert message == f"Error: {config}: oracle.p must be above 0.5 and at most 1, not 0.4.\n"
    assert not (tmp_path / "out").exists()
    assert "missing.toml cannot be read" in refusal("run", tmp_path / "missing.toml")


def test_a_failure_exits_with_1_and_says_that_the_answers_are_kept(config, tmp_path, monkeypatch):
    answer = bernoulli._Crowd.answer

    async def failing(crowd, question):
        if question.number == 10:
            raise TimeoutError("no reply")
        return await answer(crowd, question)

    with monkeypatch.context() as patch:
        patch.delenv("A3CNP_TRACEBACK", raising=False)
        patch.setattr(bernoulli._Crowd, "answer", failing)
        done = invoke("run", config, "--json", "--out", tmp_path / "out")
    assert (done.exit_code, done.stdout) == (1, "")
    assert "10 answers are kept" in done.stderr
    assert "TimeoutError: no reply" in done.stderr
    assert printed("run", config, "--out", tmp_path / "out") == printed("run", config)


def test_an_id_cannot_steer_the_terminal(tmp_path):
    (tmp_path / "log.csv").write_text("left,right,answer\n\x1b]0;title\x07,b,same\n")
    assert r"\x1b]0;title\x07" in invoke("replay", tmp_path / "log.csv").stdout


def test_an_id_that_the_output_cannot_encode_is_escaped(tmp_path):
    (tmp_path / "log.csv").write_text("left,right,answer\n北,b,same\n", "utf-8")
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    shown = subprocess.check_output([*COMMAND, "replay", tmp_path / "log.csv"], env=environment)
    assert rb"\u5317" in shown


def test_a_terminal_gets_a_progress_bar_with_a_forecast(config):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "run", config, "--json", "--set=oracle.delay=0.005", "--set=delta=1e-9"],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env={**os.environ, "TERM": "xterm"},
    ) as process:
        os.close(theirs)
        shown = b""
        while b"to go" not in shown:
            shown += os.read(ours, 4096)
        process.terminate()
        assert json.load(process.stdout)["answers"] > 0
    os.close(ours)


def test_the_bar_says_when_the_forecast_passes_the_budget():
    progress = Progress(1000, 0.2, 4321, None, None)
    assert caption(progress, None) == "1,000 answers, about 4,300 to go"
    assert caption(progress, 2000).endswith("(more than the budget)")


def test_plugins_lists_each_role_with_packages_summaries_and_options():
    listed = printed("plugins")
    assert listed["sampler"]["d-tracking"]["options"]["epsilon"]["default"] == 0.1
    text = invoke("plugins").stdout
    for name, entry in (pair for entries in listed.values() for pair in entries.items()):
        assert name in text
        assert entry["package"]
        assert entry["summary"]
