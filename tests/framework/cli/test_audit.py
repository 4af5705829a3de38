import csv
import json
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support import invoke, printed, refusal

EXAMPLE = Path(__file__).parents[3] / "examples" / "dedupe"
FLAWLESS = ["--set", "oracle.p=1", "--set", "oracle.q=0", "--set", "oracle.judges=1"]
AUDIT = ["audit", "simulated.toml", *FLAWLESS]


@pytest.fixture(autouse=True)
def example(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.out"))
    monkeypatch.chdir(tmp_path)


def test_any_table_is_audited_whatever_the_strategy():
    done = invoke(*AUDIT, "--clusters", "truth.csv", "--set", "strategy.preset=nonsense", "--json")
    result = json.loads(done.stdout)
    assert (done.exit_code, result["status"]) == (0, "certified")
    assert list(result["audit"]) == ["precision", "recall", "errors"]
    assert list(result["audit"]["recall"]) == ["at_least", "at_most", "estimate", "pairs"]
    assert "likely to take about" in done.stderr
    assert "Warning" not in done.stderr


def test_the_way_on_after_refuted_works():
    invoke("run", "simulated.toml", *FLAWLESS, "--set", "budget=5", "--out", "run")
    done = invoke(*AUDIT, "--clusters", "run", "--out", "first", "--set", "budget=900")
    assert (done.exit_code, done.stdout.split(":")[0]) == (0, "refuted")
    [command] = [line for line in done.stderr.splitlines() if "--learn-from" in line]
    assert "budget" not in command
    errors = json.loads(Path("first/result.json").read_text())["audit"]["errors"]

    clusters = printed(*shlex.split(command)[1:])["clusters"]
    assert all(any({left, right} <= {*it} for it in clusters) for left, right, _ in errors)
    assert "another folder" in refusal(*AUDIT, "--clusters", "run", "--out", "first")
    assert printed(*AUDIT, "--clusters", "run", "--out", "second")["status"] == "certified"


def test_a_run_s_folder_is_neither_taken_for_an_audit_nor_the_reverse():
    invoke("run", "simulated.toml", *FLAWLESS, "--set", "budget=5", "--out", "run")
    assert "another folder" in refusal(*AUDIT, "--clusters", "run", "--out", "run")
    invoke(*AUDIT, "--clusters", "run", "--set", "budget=1", "--out", "audit")
    assert "another folder" in refusal("run", "simulated.toml", *FLAWLESS, "--out", "audit")


def test_a_reordered_table_would_draw_other_pairs_and_is_refused():
    arguments = [*AUDIT, "--clusters", "truth.csv", "--set", "budget=5", "--out", "audit"]
    invoke(*arguments)
    lines = Path("shops.csv").read_text().splitlines()
    lines[1], lines[23] = lines[23], lines[1]
    Path("shops.csv").write_text("\n".join(lines))
    assert "another folder" in refusal(*arguments)


@pytest.mark.parametrize(
    ("change", "certified"),
    [
        ([], True),
        (["--set", "strategy.stopping.recall=0.5"], True),
        (["--set", "seed=1"], False),
        (["--set", "strategy.stopping.margin=1"], False),
        (["--set", "items.candidates.nearest=1"], False),
        (["--exclude-judge", "judge-1"], False),
    ],
)
def test_a_replay_certifies_only_under_the_audit_s_own_terms(change, certified):
    invoke(*AUDIT, "--clusters", "truth.csv", "--out", "audit")
    done = invoke("replay", "audit", *change)
    assert done.stdout.startswith("certified") == certified


def test_pins_neither_vote_nor_change_the_clustering():
    Path("pins.csv").write_text("left,right,answer\ns01,s23,different\ns02,s04,same\n")
    plain = printed(*AUDIT, "--clusters", "truth.csv")
    assert printed(*AUDIT, "--clusters", "truth.csv", "--set", "items.pins=pins.csv") == plain


def test_the_answers_that_made_a_clustering_cannot_certify_it():
    with Path("log.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("left", "right", "answer"), "ab1", "ac0", "bc0"])
    Path("log.toml").write_text('oracle = { name = "recorded", file = "log.csv" }')
    invoke("replay", "log.csv", "--out", "run")
    result = printed("audit", "log.toml", "--clusters", "run")
    assert result["status"] == "confident"
    assert "needs new ones" in result["warnings"][0]


def test_pairs_that_a_log_lacks_count_against_the_clustering():
    Path("log.csv").write_text("left,right,answer\na,b,same\nb,c,same\n")
    Path("log.toml").write_text('oracle = { name = "recorded", file = "log.csv" }')
    Path("clusters.csv").write_text("item,cluster\na,1\nb,1\nc,1\n")
    result = printed("audit", "log.toml", "--clusters", "clusters.csv")
    precision = result["audit"]["precision"]
    assert (result["status"], precision["at_least"], precision["at_most"]) == (
        "exhausted",
        2 / 3,
        1,
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--clusters", "nowhere"], "nowhere"),
        (["--clusters", "truth.csv", "--precision", "95"], "precision must be"),
        (["--clusters", "truth.csv", "--precision", "0", "--recall", "0"], "both 0"),
    ],
)
def test_bad_input_leaves_no_folder(arguments, message):
    assert message in refusal(*AUDIT, *arguments, "--out", "audit")
    assert not Path("audit").exists()


@pytest.mark.parametrize("command", [["run"], ["audit", "--clusters", "truth.csv"]])
@pytest.mark.parametrize("items", ["shops.csv", "."])
def test_items_in_place_of_a_configuration_are_sent_to_init(command, items):
    assert f"a3cnp init {items}" in refusal(*command, items)
