import pytest

import a3cnp
from tests.support import PRESETS, invoke, printed, refusal, simulation

IN_ORDER = "--set=log.in_ask_order=true"


def ran(out, preset="certified", **more):
    return a3cnp.run(simulation([3, 2, 1], 0.9, 0.1, preset, **more), out=out)


def contents(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


@pytest.mark.parametrize("budget", [None, 12])
@pytest.mark.parametrize("preset", PRESETS)
def test_replaying_a_folder_gives_its_result_and_leaves_it_untouched(preset, budget, tmp_path):
    ran(tmp_path, preset, budget=budget)
    before = contents(tmp_path)
    for log in (tmp_path, tmp_path / "session.sqlite"):
        assert invoke("replay", log, "--json").stdout == (tmp_path / "result.json").read_text()
    assert "untouched" in refusal("replay", tmp_path, "--out", tmp_path)
    assert contents(tmp_path) == before


def test_another_rule_says_when_it_would_have_stopped(tmp_path):
    result = ran(tmp_path, "a3cnp")
    replayed = printed("replay", tmp_path, "--set=strategy.stopping=glr")
    assert (replayed["status"], replayed["answers"]) == ("certified", result.answers)
    assert replayed["stopped_at"] == ran(None, "track-and-stop").stopped_at < result.stopped_at


def test_another_rule_keeps_the_sessions_threshold(tmp_path):
    ran(tmp_path, {"preset": "a3cnp", "threshold": "beta-rank"})
    assert "beta-rank" in printed("replay", tmp_path, "--set=strategy.stopping=glr")["warnings"][0]


def test_a_rule_that_would_not_have_stopped_says_so(tmp_path):
    ran(tmp_path, "mixture")
    replayed = printed("replay", tmp_path, "--set=strategy.preset=a3cnp")
    assert (replayed["status"], replayed["stopped_at"]) == ("exhausted", None)


def test_a_runs_table_of_answers_stops_where_the_run_did(tmp_path):
    result = ran(tmp_path)
    replayed = printed("replay", tmp_path / "answers.csv", IN_ORDER)
    assert (replayed["status"], replayed["stopped_at"]) == ("certified", result.stopped_at)
    assert sorted(map(sorted, replayed["clusters"])) == result.clusters


def test_a_replay_can_be_written_out_again_and_replayed_in_turn(tmp_path):
    ran(tmp_path / "run")
    arguments = "replay", tmp_path / "run" / "answers.csv", "--out", tmp_path / "replay"
    assert printed(*arguments) == printed(*arguments) == printed("replay", tmp_path / "replay")
    assert "holds a session with" in refusal(*arguments[:3], tmp_path / "run")


def test_a_folder_is_not_reused_for_another_reading_of_the_log(tmp_path):
    log, truth, out = tmp_path / "log.csv", tmp_path / "truth.csv", tmp_path / "out"
    log.write_text("left,right,first,second\na,b,1,0\nb,c,0,1\n")
    truth.write_text("item,cluster\na,1\nb,1\nc,2\n")
    printed("replay", log, "--set=log.answer=first", "--out", out)
    assert "other answers" in refusal("replay", log, "--set=log.answer=second", "--out", out)
    printed("replay", log, "--set=log.answer=first", "--out", out, "--truth", truth)
    assert printed("replay", out)["scores"]["exact"]


def test_a_column_of_the_items_own_does_not_hide_the_clusters(tmp_path):
    (tmp_path / "log.csv").write_text("left,right,answer\na,b,1\n")
    (tmp_path / "items.csv").write_text("id,cluster\na,old\nb,older\n")
    items = f"--set=items.file={tmp_path / 'items.csv'}"
    printed("replay", tmp_path / "log.csv", items, "--out", tmp_path / "out")
    header, *_ = (tmp_path / "out" / "clusters.csv").read_text().splitlines()
    assert header == "item,cluster,confidence,cluster (own)"


def test_a_judge_can_be_left_out(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("left,right,answer,judge\na,b,same,careful\n" + "a,b,different,hasty\n" * 3)
    result = printed("replay", log, "--exclude-judge=hasty")
    assert (result["answers"], result["dropped"]) == (1, 0)
    assert "The answers of hasty are left out." in result["warnings"]
    assert 'Did you mean "hasty"?' in refusal("replay", log, "--exclude-judge=hasti")


def test_a_log_without_rows_gives_no_clusters(tmp_path):
    (tmp_path / "log.csv").write_text("left,right,answer\n")
    assert printed("replay", tmp_path / "log.csv")["clusters"] == []


def test_bad_input_is_named(tmp_path):
    log, truth = tmp_path / "log.csv", tmp_path / "truth.csv"
    assert "log.csv" in refusal("replay", log)
    assert "session.sqlite" in refusal("replay", tmp_path)
    log.write_text("left,right,answer\na,b,same\na,c,maybe\n")
    assert "row 3" in refusal("replay", log)
    log.write_text("left,right,answer\na,b,same\n")
    truth.write_text("item,cluster\nx,1\n")
    assert "has none of the items" in refusal("replay", log, "--truth", truth)
