import csv

import pytest

import a3cnp
from a3cnp.config.settings import parse
from a3cnp.running.runs import prepare
from tests.toys import Count, toys

ROWS = [
    *(["a", "b", "same", f"judge-{number}"] for number in range(5)),
    ["a", "b", "different", "judge-5"],
    *(["b", "c", "different", f"judge-{number}"] for number in range(3)),
]


@pytest.fixture
def oracle(tmp_path):
    with (tmp_path / "log.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["left", "right", "answer", "judge"], *ROWS])
    return {"name": "recorded", "file": tmp_path / "log.csv"}


def given(oracle, out, seed):
    result = a3cnp.run({"oracle": oracle, "strategy": toys(), "seed": seed}, out=out)
    assert (result.status, result.clusters) == ("exhausted", [["a", "b"], ["c"]])
    return list(csv.reader((out / "answers.csv").read_text("utf-8-sig").splitlines()))[1:]


def test_each_logged_answer_is_given_once_in_seeded_order(oracle, tmp_path):
    first, again, other = (given(oracle, tmp_path / str(n), s) for n, s in enumerate([0, 0, 1]))
    assert first == again != other
    assert sorted(first) == sorted(other) == sorted(ROWS)


def test_resampled_answers_never_run_out_and_carry_no_certificate(oracle):
    result = a3cnp.run({"oracle": {**oracle, "resample": True}, "strategy": toys(Count(200))})
    assert (result.status, result.answers) == ("confident", 200)
    assert "resampled" in result.warnings[0]


def test_the_log_table_names_the_columns(tmp_path):
    (tmp_path / "log.csv").write_text("x,y,vote\na,b,twin\nb,c,other\n")
    form = {"left": "x", "right": "y", "answer": "vote", "same": "twin", "different": "other"}
    oracle = {"name": "recorded", "file": tmp_path / "log.csv"}
    assert a3cnp.run({"oracle": oracle, "log": form, "strategy": toys()}).answers == 2


@pytest.mark.parametrize("preset", ["certified", "a3cnp"])
def test_a_real_log_that_asked_each_pair_once_runs_dry_cleanly(data, preset):
    folder = data / "logs" / "birds20-allpairs"
    oracle = {"name": "recorded", "file": folder / "answers.csv", "truth": folder / "truth.csv"}
    result = a3cnp.run({"oracle": oracle, "strategy": preset})
    assert result.status == "exhausted"
    assert 0 < result.answers <= 7750
    assert result.scores["f1"] > 0.3


@pytest.mark.parametrize(("pairs", "taken"), [("ab cd", True), ("ab ac ad bc", False)])
def test_a_log_of_most_pairs_is_not_taken_for_the_look_alikes(pairs, taken, tmp_path):
    rows = "".join(f"{left},{right},same\n" for left, right in pairs.split())
    (log := tmp_path / "log.csv").write_text("left,right,answer\n" + rows)
    config = parse({"strategy": "best-effort", "oracle": {"name": "recorded", "file": log}})
    assert (prepare(config)[0].candidates is not None) == taken


@pytest.mark.parametrize("where", ["items", "bernoulli", "recorded"])
def test_a_truth_is_read_in_the_items_encoding(where, tmp_path):
    files = {
        "items.csv": "item,name\n東京,a\n京都,b\n",
        "truth.csv": "item,cluster\n東京,1\n京都,2\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "shift_jis")
    (tmp_path / "log.csv").write_text("left,right,answer\n東京,京都,different\n", "utf-8")
    items = {"file": tmp_path / "items.csv", "encoding": "shift_jis"}
    oracle = {"name": "bernoulli", "p": 1, "q": 0}
    if where == "recorded":
        oracle = {"name": "recorded", "file": tmp_path / "log.csv"}
    (items if where == "items" else oracle)["truth"] = tmp_path / "truth.csv"
    _, supply = prepare(parse({"items": items, "oracle": oracle}))
    assert supply.truth == {"東京": "1", "京都": "2"}


@pytest.mark.parametrize(
    ("last", "reason"),
    [
        ("ann.,", 'in log.csv, the judges "Ann" and "ann." may be one person.'),
        ("Bob,a pilot", 'the column "caveat" of log.csv says: a pilot'),
    ],
)
def test_a_log_that_can_carry_no_certificate_says_why(tmp_path, last, reason):
    path = tmp_path / "log.csv"
    path.write_text(f"left,right,answer,judge,caveat\na,b,same,Ann,\na,b,same,{last}\n")
    result = a3cnp.run({"oracle": {"name": "recorded", "file": path}, "strategy": toys(Count(2))})
    assert result.guarantee is None
    assert result.warnings[0].startswith(f"No certificate: {reason}")
