"""Frames, arrays and lists, in and out."""

import datetime
import pickle
import sys
from pathlib import Path
from types import SimpleNamespace

import attrs
import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.metrics import adjusted_rand_score

import a3cnp
from a3cnp import InputError
from a3cnp.api import progress

DAY = datetime.datetime(2020, 5, 17)
COLUMNS = {
    "name": ["Oak Inn", "Elm Bakery", "The Oak Inn", "Ash Garage", "Elm Bakery Ltd", "Yew Books"],
    "owner": [1, 2, 1, 3, 2, 4],
    "opened": [DAY, None, DAY, DAY, None, DAY],
    "cluster": list("uvwxyz"),
}
LABELS = [0, 1, 0, 2, 1, 3]


def same_owner(left, right):
    return left["owner"] == right["owner"]


def test_a_pandas_frame_comes_back_as_it_went_in():
    frame = pd.DataFrame(COLUMNS, index=pd.Index([60, 50, 40, 30, 20, 10], name="key"))
    frame = frame.astype({"owner": "Int64"})
    given, seen = frame.copy(), []
    result = a3cnp.cluster(frame, lambda *rows: seen.extend(rows) or same_owner(*rows))
    frame.loc[60, "name"] = "changed afterwards"
    assert result.clusters == [[60, 40], [50, 20], [30], [10]]
    assert result.labels.tolist() == LABELS
    assert {"name": "Elm Bakery", "owner": 2, "opened": None, "cluster": "v"} in seen
    back = result.to_frame()
    own = back.iloc[:, :4].rename(columns={"cluster (own)": "cluster"})
    pd.testing.assert_frame_equal(own, given)
    assert back["cluster"].tolist() == [1, 2, 1, 3, 2, 4]
    assert back["confidence"].tolist() == result.confidence.tolist()
    assert set(back["basis"]) <= {"answer", "model"}


@pytest.mark.parametrize("lazy", [False, True])
async def test_a_polars_frame_comes_back_as_one(lazy):
    async def judge(left, right):
        return same_owner(left, right)

    frame = pl.DataFrame(COLUMNS).drop("cluster")
    result = await a3cnp.acluster(frame.lazy() if lazy else frame, judge, truth=frame["owner"])
    assert (result.clusters[0], result.scores["exact"]) == ([0, 2], True)
    assert result.to_frame().select(frame.columns).equals(frame)


def test_a_frame_with_more_rows_resumes_in_its_folder(tmp_path):
    frame, asked = pd.DataFrame(COLUMNS), []

    def judge(left, right):
        asked.append(frozenset((left["name"], right["name"])))
        return same_owner(left, right)

    a3cnp.cluster(frame[:4], judge, out=tmp_path)
    result = a3cnp.cluster(frame[::-1].reset_index(drop=True), judge, out=tmp_path)
    assert adjusted_rand_score(LABELS[::-1], result.labels) == 1
    assert len(asked) == len(set(asked))


def test_vectors_place_the_items_that_nobody_was_asked_about(tmp_path):
    labels = np.arange(150) % 3
    vectors = labels[:, None] * 10 + np.random.default_rng(0).normal(size=(150, 2))
    result = a3cnp.cluster(
        range(150),
        lambda a, b: labels[a] == labels[b],
        budget=50,
        vectors=vectors,
        truth=labels,
        out=tmp_path,
    )
    assert result.scores["ari"] == pytest.approx(adjusted_rand_score(labels, result.labels))
    assert result.scores["ari"] > 0.9
    assert a3cnp.replay(tmp_path).labels.tolist() == result.labels.tolist()


def test_strings_are_their_own_content_under_active_learning():
    names = [
        f"{word}{end}"
        for word in np.random.default_rng(0).integers(1e11, size=120)
        for end in ("", " ltd")
    ]
    result = a3cnp.cluster(
        names, lambda a, b: a.split()[0] == b.split()[0], strategy="active-learning", budget=40
    )
    assert adjusted_rand_score(np.arange(240) // 2, result.labels) > 0.9


@pytest.mark.parametrize(
    "candidates",
    [
        {("a", "b"), ("c", "d")},
        [("b", "a", 0.9), ("c", "d", 2)],
        {("b", "a"): 0.9, ("c", "d"): 2},
        pd.Series({("b", "a"): 0.9, ("c", "d"): 2}),
        pd.Series([("b", "a"), ("c", "d")]),
        pd.DataFrame({"left": ["a", "c"], "right": ["b", "d"]}),
    ],
)
def test_only_candidates_are_asked(candidates):
    result = a3cnp.cluster("abcd", lambda *_: True, candidates=candidates)
    assert result.clusters == [["a", "b"], ["c", "d"]]
    assert result.to_frame()["item"].tolist() == list("abcd")


@pytest.mark.parametrize(
    "truth",
    [
        ["x", "x", "y"],
        {3: "y", 1: "x", 2: "x"},
        {"3": "y", "1": "x", "2": "x"},
        pd.Series(["y", "x", "x"], index=[3, 2, 1]),
        pd.Series(["x", "x", "y"]),
        pl.DataFrame({"item": [3, 2, 1], "cluster": ["y", "x", "x"]}),
    ],
)
def test_the_truth_in_each_form(truth):
    assert a3cnp.cluster([1, 2, 3], lambda a, b: a + b == 3, truth=truth).scores["exact"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"truth": [1, 2]}, "a label for each of the 3 items"),
        ({"truth": {1, 2, 3}}, "in their order"),
        ({"truth": pd.Series([1, 2, 3, 4], index=[*"abca"])}, "'a' two labels"),
        ({"truth": pd.Series([1, 2, 3], index=[7, 9, 8])}, "to_numpy"),
        ({"vectors": pd.DataFrame({"x": [1, 2, 3]}, index=[*"cab"])}, "in another order"),
        ({"vectors": "vectors.npy"}, "must be an array"),
        ({"candidates": 5}, "must be pairs"),
        ({"truth": {"z": 1}}, "none of the items"),
        ({"vectors": np.zeros((2, 4))}, "there are 3 items"),
        ({"candidates": [("a", "z")]}, "'z', which is not one of the items"),
        ({"candidates": ["ab"]}, "must be pairs"),
        ({"candidates": [("a", "b", 1), ("a", "c")]}, "Only some"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        a3cnp.cluster("abc", lambda *_: True, **arguments)


def test_in_a_truth_minus_one_is_alone_as_in_a_file():
    result = a3cnp.cluster([1, 2, 3, 4], lambda a, b: a + b == 3, truth=np.array([0, 0, -1, -1]))
    assert result.scores["exact"]


def test_two_columns_of_one_frame_go_together_whatever_its_index(caplog):
    frame = pd.DataFrame({"id": [2, 1, 0], "label": [*"xxy"]})
    for rows in (frame, frame.set_axis([5, 9, 7])):
        result = a3cnp.cluster(rows["id"], lambda a, b: a + b == 3, truth=rows["label"])
        assert result.scores["exact"]
    assert not caplog.text


def test_a_truth_that_may_be_meant_otherwise_brings_a_warning(caplog):
    frame = pd.DataFrame(COLUMNS)
    assert a3cnp.cluster(frame[::-1], same_owner, truth=frame["owner"]).scores["exact"]
    assert "by its index" in caplog.text
    a3cnp.cluster(frame[:3], same_owner, truth=frame["owner"])
    assert "truth also has 3, 4, 5" in caplog.text
    a3cnp.replay([(2, 1, True), (1, 0, False)], truth=["x", "y", "y"])
    assert "first names the items: 2, 1, 0" in caplog.text
    with pytest.raises(InputError, match="For the column"):
        a3cnp.cluster(frame, same_owner, truth="owner")


@pytest.mark.parametrize("library", [pd, pl])
def test_vectors_may_be_a_column_of_lists(library):
    vectors = library.Series([[float(label), 1.0] for label in LABELS])
    result = a3cnp.cluster(
        range(6), lambda a, b: LABELS[a] == LABELS[b], vectors=vectors, in_flight=np.int64(1)
    )
    assert result.labels.tolist() == LABELS


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: a3cnp.cluster(Path("shops.csv"), same_owner), "pass a frame"),
        (lambda: a3cnp.replay(None), "log must be"),
        (lambda: a3cnp.Session("ab", in_ask_order="no"), "True or False"),
        (lambda: a3cnp.Session("ab").tell(("a", "b"), True), "use observe"),
        (lambda: a3cnp.Session("ab").observe(["a"], "b", True), "not one of"),
        (lambda: a3cnp.Session(["ant"]).add("bat"), "several items"),
        (lambda: a3cnp.Session(pd.DataFrame(COLUMNS)).add(pd.DataFrame(COLUMNS)[4:]), "repeated"),
    ],
)
def test_a_slip_in_a_call_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


ANSWERS = [(10, 20, True, "ann"), (30, 20, False, None), (30, 40, True, "bo"), (10, 40, None, "bo")]


@pytest.mark.parametrize(
    "log",
    [
        ANSWERS,
        [
            (left, right, {True: "same", False: "different", None: "unsure"}[it])
            for left, right, it, _ in ANSWERS
        ],
        pd.DataFrame(ANSWERS, columns=["left", "right", "answer", "judge"]),
        list(pd.DataFrame(ANSWERS, columns=[*"wxyz"]).drop(columns="z").itertuples()),
        pl.DataFrame(ANSWERS, schema=["left", "right", "answer", "judge"], orient="row"),
    ],
)
def test_a_log_replays_with_its_own_ids(log):
    result = a3cnp.replay(log, truth={10: 1, 20: 1, 30: 2, 40: 2}, strategy="best-effort")
    assert (result.clusters, result.answers) == ([[10, 20], [30, 40]], 3)
    assert result.scores["exact"]


@pytest.mark.parametrize("entry", [(1, 2), (1, 1, True), (1, 2, "no"), (1, None, True), "abc"])
def test_a_bad_entry_of_a_log_is_named(entry):
    with pytest.raises(InputError, match="at position 1"):
        a3cnp.replay([(1, 2, True), entry])


def test_a_session_takes_a_frame_and_then_more_rows():
    frame = pl.DataFrame(COLUMNS)
    session = a3cnp.Session(frame[:4], strategy="active-learning")
    for more in (frame[:0], frame[4:]):
        session.add(more)
        while (question := session.ask("ann")) is not None:
            session.tell(question, LABELS[question.left] == LABELS[question.right])
    assert session.result().labels.tolist() == LABELS


def test_a_result_reads_as_a_summary_and_stays_plain_data():
    result = a3cnp.cluster([*range(500), "<b>"], lambda *_: True, candidates=[(0, "<b>")])
    assert len(repr(result).splitlines()) < 50
    assert "&lt;b&gt;" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).labels.tolist() == result.labels.tolist()
    assert not any(isinstance(it, np.ndarray) for it in attrs.asdict(result).values())


def test_long_work_shows_its_progress_on_a_terminal_and_in_a_notebook(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    a3cnp.cluster("ab", lambda *_: True)
    assert not capsys.readouterr().err
    monkeypatch.setattr(progress, "_is_terminal", lambda: True)
    a3cnp.cluster("ab", lambda *_: True)
    assert "1 answer" in capsys.readouterr().err

    shown = []
    line = SimpleNamespace(update=lambda bundle, raw: shown.append(bundle["text/plain"]))
    display = SimpleNamespace(display=lambda bundle, **_: line.update(bundle, True) or line)
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    monkeypatch.setattr(progress, "_in_notebook", lambda: True)
    a3cnp.cluster("ab", lambda *_: True)
    assert (shown[0][:8], shown[-1]) == ("1 answer", "")


@pytest.mark.parametrize("library", [pd, pl])
def test_fodors_zagats_from_a_hundred_answers(library, data):
    folder = data / "records" / "fodors-zagats"
    frame = pd.read_csv(folder / "records.csv", index_col=0)
    truth = pd.read_csv(folder / "truth.csv", index_col=0).iloc[:, 0][frame.index].tolist()
    entity = dict(zip(zip(frame.iloc[:, 0], frame.iloc[:, 1], strict=True), truth, strict=True))

    def judge(*rows):
        return len({entity[tuple(row.values())[:2]] for row in rows}) == 1

    result = a3cnp.cluster(frame if library is pd else pl.from_pandas(frame), judge, budget=100)
    assert adjusted_rand_score(truth, result.labels) >= 0.95


def test_allsports_replays_from_a_frame(data):
    folder = data / "logs" / "allsports"
    result = a3cnp.replay(pd.read_csv(folder / "answers.csv"), truth=folder / "truth.csv")
    assert result.scores["f1"] >= 0.98
