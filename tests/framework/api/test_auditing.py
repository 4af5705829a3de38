import json
from itertools import count, pairwise

import pandas as pd
import polars as pl
import pytest

import a3cnp
from tests.plugins.audit.instances import instance
from tests.support import printed

GOOD = instance(400, wrong=2, cut=1200, missed=2)
BAD = instance(400, wrong=80, cut=1200, missed=2)


def audit(case=GOOD, judge=None, **settings):
    settings = {"candidates": case.candidates, "delta": 0.2, **settings}
    return a3cnp.audit(case.clusters, judge or case.judge(), **settings)


def noting(judge):
    def noted(left, right):
        asked.append((left, right))
        return judge(left, right)

    asked = []
    return noted, asked


def same_letter(left, right):
    return left[0] == right[0]


def holds(result, case):
    return all(
        result.audit[name]["at_least"] <= getattr(case, name) <= result.audit[name]["at_most"]
        for name in ("precision", "recall")
    )


def test_a_good_clustering_is_certified_and_a_function_is_asked_no_pair_twice():
    judge, asked = noting(GOOD.judge())
    result = audit(judge=judge)
    assert (result.status, result.warnings, result.clusters) == ("certified", [], GOOD.clusters)
    assert holds(result, GOOD)
    assert result.audit["precision"]["at_least"] >= 0.95
    assert result.audit["recall"]["at_least"] >= 0.9
    assert len(set(asked)) == len(asked) == result.answers < 400
    for words in ("As your judges see it", "95%", "90%", "0.2", "no candidate links", "1,200"):
        assert words in result.guarantee


def test_a_bad_one_is_refuted_with_its_errors():
    result = audit(BAD)
    assert result.status == "refuted"
    assert "less than 95%" in result.guarantee
    assert holds(result, BAD)
    assert result.audit["errors"]
    for left, right, answer in result.audit["errors"]:
        assert (BAD.truth[left] == BAD.truth[right]) == (answer == "same")


def test_a_crowd_s_slips_are_outvoted():
    result = audit(judge=GOOD.judge(error=0.05), independent=True)
    assert result.status == "certified"


def test_the_bounds_hold_when_the_budget_ends():
    result = audit(budget=30)
    assert (result.status, result.answers, result.guarantee) == ("budget", 30, None)
    assert holds(result, GOOD)


def test_a_small_clustering_ends_exactly():
    result = a3cnp.audit([["a1", "a2", "b1"], ["b2"], ["c1", "c2"]], same_letter)
    assert (result.status, result.answers) == ("refuted", 15)
    assert result.audit["precision"] == {
        "at_least": 0.5,
        "at_most": 0.5,
        "estimate": 0.5,
        "pairs": 4,
    }
    assert result.audit["recall"]["at_least"] == result.audit["recall"]["at_most"] == 2 / 3
    assert sorted(result.audit["errors"]) == [
        ["a1", "b1", "different"],
        ["a2", "b1", "different"],
        ["b1", "b2", "same"],
    ]
    assert "nothing was left to chance" in result.guarantee


@pytest.mark.parametrize(
    ("clusters", "status"),
    [
        ([], "certified"),
        ([["a1"]], "certified"),
        ([["a1"], ["b1"], ["c1"]], "certified"),
        ([["a1"], ["a2"], ["c1"]], "refuted"),
        ([["a1", "a2", "a3"]], "certified"),
        ([[f"a{at}" for at in range(3000)]], "certified"),
        ([[f"{'ab'[at % 2]}{at}" for at in range(3000)]], "refuted"),
        ([[f"{'ab'[at % 2]}{at}"] for at in range(3000)], "refuted"),
    ],
)
def test_no_joined_pair_no_cut_pair_and_one_huge_cluster(clusters, status):
    result = a3cnp.audit(clusters, same_letter)
    assert (result.status, result.warnings) == (status, [])
    assert result.answers < 150
    assert json.dumps(result.audit, allow_nan=False)


def test_recall_among_millions_of_pairs_is_given_up_and_precision_still_shown(caplog):
    result = audit(instance(400, items=5000), candidates=None)
    assert "likely out of reach" in caplog.text
    assert result.status == "exhausted"
    assert "set recall to 0" in result.warnings[0]
    assert result.audit["precision"]["at_least"] >= 0.95
    assert result.answers < 400


def test_judges_who_cannot_decide_end_it_with_wide_bounds():
    result = audit(judge=lambda left, right: None if left % 3 else GOOD.judge()(left, right))
    assert result.status == "exhausted"
    assert "undecided" in result.warnings[0]
    assert holds(result, GOOD)


def test_an_audit_of_precision_mixes_in_cut_pairs_and_spots_a_judge_who_always_agrees():
    judge, asked = noting(lambda left, right: True)
    result = audit(judge=judge, recall=0, delta=0.01)
    cut = [at for at, pair in enumerate(asked) if [*pair] not in GOOD.clusters]
    assert 0.05 < len(cut) / len(asked) < 0.3
    assert len({later - earlier for earlier, later in pairwise(cut)}) > 2
    assert "too readily" in result.warnings[0]
    assert "nothing is promised about duplicates that it missed" in result.guarantee


def test_a_resumed_audit_asks_what_an_unbroken_one_does_and_replays_alike(tmp_path):
    (whole, straight), (broken, resumed) = noting(GOOD.judge()), noting(GOOD.judge())
    expected = audit(judge=whole)
    audit(judge=broken, budget=50, out=tmp_path / "audit")
    assert audit(judge=broken, out=tmp_path / "audit") == expected
    assert resumed == straight
    replayed = printed("replay", tmp_path / "audit")
    assert (replayed["status"], replayed["guarantee"]) == ("certified", expected.guarantee)
    assert replayed["audit"]["recall"] == expected.audit["recall"]


def test_a_failed_call_is_made_again_and_costs_nothing(tmp_path):
    calls = count()

    def flaky(left, right):
        if next(calls) == 20:
            raise ConnectionError
        return GOOD.judge()(left, right)

    with pytest.raises(ConnectionError):
        audit(judge=flaky, out=tmp_path)
    assert audit(judge=flaky, out=tmp_path).audit == audit().audit


def test_other_targets_and_another_delta_keep_the_answers(tmp_path):
    refuted = audit(BAD, out=tmp_path)
    judge, asked = noting(BAD.judge())
    modest = audit(BAD, judge, out=tmp_path, precision=0.2, recall=0, delta=0.1)
    assert (modest.status, modest.answers, asked) == ("certified", refuted.answers, [])


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 1}, "seed"),
        ({"margin": 5}, "margin"),
        ({"independent": True}, "judges"),
        ({"candidates": GOOD.candidates[:-5]}, "candidates"),
        ({"case": GOOD._replace(clusters=[[0], [1], *GOOD.clusters[1:]])}, "clustering"),
    ],
)
def test_what_the_draws_and_votes_rest_on_cannot_change(change, named, tmp_path):
    audit(budget=5, out=tmp_path)
    with pytest.raises(a3cnp.InputError, match=named):
        audit(out=tmp_path, **change)


def test_a_new_seed_in_a_new_folder_after_a_bad_start_costs_the_certificate(tmp_path, caplog):
    quick = {"precision": 0.8, "recall": 0}
    audit(budget=3, out=tmp_path / "first", **quick)
    again = audit(seed=1, out=tmp_path / "second", **quick)
    assert "can give no certificate" in caplog.text
    assert (again.status, again.guarantee) == ("confident", None)
    assert "first" in again.warnings[0]
    assert audit(out=tmp_path / "first", **quick).status == "certified"
    assert audit(seed=1, out=tmp_path / "second", **quick).status == "confident"
    assert audit(seed=2, out=tmp_path / "third", **quick).status == "certified"


def test_the_next_clustering_gets_fresh_draws():
    (one, first), (other, second) = noting(GOOD.judge()), noting(GOOD.judge())
    audit(judge=one, budget=40, recall=0)
    mended = GOOD._replace(clusters=[*GOOD.clusters[:399], [798], [799], *GOOD.clusters[400:]])
    audit(mended, other, budget=40, recall=0)
    assert len({*first} & {*second}) < 12


@pytest.mark.parametrize(
    "clusters",
    [
        [{"a1", "a2"}, ("b1",), ["c1"]],
        {"a1": 0, "b1": None, "a2": 0, "c1": None},
        pd.Series({"a1": 4, "a2": 4, "b1": -1, "c1": -1}),
        a3cnp.Result(
            "confident", [["a1", "a2"], ["b1"], ["c1"]], 0, 0, 0.1, *[None] * 3, [], None, 0
        ),
    ],
)
def test_the_forms_of_a_clustering(clusters):
    result = a3cnp.audit(clusters, same_letter)
    assert (result.status, result.clusters) == ("certified", [["a1", "a2"], ["b1"], ["c1"]])


@pytest.mark.parametrize(
    ("clusters", "settings", "message"),
    [
        ([0, 0, 1], {}, "dict.zip"),
        (["ab", "c"], {}, "lists of items"),
        ({"x": ["a", "b"]}, {}, "values"),
        ([["a", "b"], ["b"]], {}, "'b'"),
        ([["a", "b"], ["b"]], {"items": "ab"}, "twice"),
        ([["a", "z"]], {"items": "ab"}, "not one of the items"),
        ([["a", "b"]], {"candidates": [("a", "z")]}, "not one of the items"),
        ([["a", "b"]], {"candidates": ["ab"]}, "pairs of items"),
        ([["a", "b"]], {"precision": 95}, "^precision must be"),
        ([["a", "b"]], {"recall": float("nan")}, "^recall must be"),
        ([["a", "b"]], {"precision": 0, "recall": 0}, "both 0"),
        ([["a", "b"]], {"margin": 0}, "^margin must be"),
    ],
)
def test_bad_input(clusters, settings, message):
    with pytest.raises(a3cnp.InputError, match=message):
        a3cnp.audit(clusters, same_letter, **settings)


def test_with_a_frame_the_judge_gets_rows_and_matches_beyond_reach_bring_a_warning():
    """Each family has a joined pair, and six members who look ever less alike."""
    rows = [
        {
            "name": f"family{family} " * (7 - member) + f"x{family * 8 + member}y " * member,
            "of": family,
        }
        for family in range(30)
        for member in (0, 0, 1, 2, 3, 4, 5, 6)
    ]
    frame = pd.DataFrame(rows, index=[f"r{at}" for at in range(len(rows))])
    clusters = {id: at - (at % 8 == 1) for at, id in enumerate(frame.index)}
    judge, asked = noting(lambda left, right: left["of"] == right["of"])
    result = a3cnp.audit(clusters, judge, frame, recall=0.01)
    assert set(asked[0][0]) == {"name", "of"}
    assert "no close look-alike links" in result.guarantee
    assert "Recall is probably lower" in result.warnings[0]


@pytest.mark.parametrize("library", [pd, pl])
def test_a_result_brings_its_own_frame_and_refuses_that_frame_renumbered(library):
    names = ["oak inn", "elm bar", "oak inn ltd", "elm bar ltd"]
    frame = library.DataFrame({"name": names})

    def judge(left, right):
        return left["name"][:3] == right["name"][:3]

    result = a3cnp.cluster(frame, judge)
    proof = a3cnp.audit(result, judge)
    assert proof.status == "certified"
    assert proof == a3cnp.audit(result, judge, library.DataFrame({"name": names, "more": names}))
    assert list(proof.to_frame()["name"]) == names
    assert a3cnp.audit(result, lambda a, b: a % 2 == b % 2, range(4)).status == "certified"
    with pytest.raises(a3cnp.InputError, match="under other ids"):
        a3cnp.audit(result, judge, library.DataFrame({"name": sorted(names)}))


def test_minus_one_beside_one_alone_is_a_class_as_in_a_file():
    result = a3cnp.audit({"a1": -1, "a2": -1, "b1": 1}, same_letter)
    assert result.clusters == [["a1", "a2"], ["b1"]]
