"""The same command on the same folder, after the table or the pins have changed."""

import csv
from collections import Counter
from typing import ClassVar

import attrs
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import a3cnp
from a3cnp import InputError
from a3cnp.journal.versions import Version, compare
from a3cnp.model.items import Items
from a3cnp.roles import Reply, Supply, workers
from a3cnp.running.corrections import opened_for_review
from a3cnp.running.logs import check_same_rows, read_lessons

ANIMALS = ["ant", "ape", "bee", "bat", "cat", "cow", "doe"]


@attrs.frozen
class SameInitial:
    """A real judge, who sees records and not ids."""

    asked: ClassVar = Counter()

    def open(self, items, seed):
        async def answer(question):
            left, right = (items.rows[item][items.columns.index("name")] for item in question.pair)
            self.asked[frozenset((left, right))] += 1
            return Reply(left[0] == right[0], "ann")

        return Supply(serve=workers(answer), stock=1)


@pytest.fixture
def run(tmp_path, caplog):
    SameInitial.asked.clear()
    caplog.set_level("INFO", "a3cnp")

    def run(rows, header="id,name", **items):
        (tmp_path / "items.csv").write_text("\n".join([header, *rows]) + "\n")
        config = {
            "items": {"file": tmp_path / "items.csv", **items},
            "strategy": "best-effort",
            "oracle": SameInitial(),
        }
        result = a3cnp.run(config, out=tmp_path / "out")
        with (tmp_path / "out" / "clusters.csv").open() as file:
            return result, {row["name"]: row["cluster"] for row in csv.DictReader(file)}

    return run


def with_ids(names):
    return [f"x{ANIMALS.index(name)},{name}" for name in names]


def groups(numbers):
    return sorted(sorted(it for it in numbers if numbers[it] == n) for n in set(numbers.values()))


@pytest.mark.parametrize("ids", [True, False])
def test_added_removed_and_reordered_rows_keep_answers_and_numbers(ids, run, caplog):
    def table(names):
        return run(with_ids(names)) if ids else run([f"{it},zoo" for it in names], "name,place")

    _, before = table(["ant", "ape", "bee", "bat", "cat"])
    _, after = table(["doe", "cow", "cat", "bat", "bee"])
    assert "2 added" in caplog.text
    assert f"2 removed ({'x0, x1' if ids else 'formerly 1, 2'})" in caplog.text
    assert groups(after) == [["bat", "bee"], ["cat", "cow"], ["doe"]]
    assert [after[it] for it in ("bee", "cat")] == [before[it] for it in ("bee", "cat")]
    assert after["doe"] not in before.values()
    table(ANIMALS)
    assert set(SameInitial.asked.values()) == {1}


def test_a_new_order_or_a_new_column_costs_no_question(run):
    first, before = run(with_ids(ANIMALS))
    rows = [f"big,{row}" for row in with_ids(ANIMALS[::-1])]
    second, after = run(rows, "size,id,name")
    assert (second.answers, after) == (first.answers, before)


def test_answers_about_an_edited_row_are_not_trusted_until_it_is_changed_back(run, caplog):
    _, before = run(["1,ant", "2,ape", "3,bee", "4,bat"])
    _, after = run(["1,ant", "2,boa", "3,bee", "4,bat"])
    assert "1 edited (2)" in caplog.text
    assert groups(after) == [["ant"], ["bat", "bee", "boa"]]
    asked = SameInitial.asked.total()
    assert run(["1,ant", "2,ape", "3,bee", "4,bat"])[1] == before
    assert SameInitial.asked.total() == asked


def test_a_table_with_none_of_the_rows_is_taken_for_a_mistake(run):
    run(["1,ant", "2,ape"])
    with pytest.raises(InputError, match="other items"):
        run(["3,bee", "4,bat"])


def test_pins_overrule_answers_move_nothing_else_and_can_be_taken_back(run, tmp_path):
    _, before = run(with_ids(ANIMALS))
    (pins := tmp_path / "pins.csv").write_text("left,right,answer\nx0,x1,different\nx6,x4,same\n")
    _, pinned = run(with_ids(ANIMALS), pins=pins)
    assert pinned["ant"] != pinned["ape"]
    assert pinned["doe"] == pinned["cat"]
    assert [pinned[it] for it in ("bee", "bat")] == [before[it] for it in ("bee", "bat")]
    assert groups(run(with_ids(ANIMALS))[1]) == groups(before)


def test_pins_that_contradict_each_other_are_refused_with_the_chain(run, tmp_path):
    (pins := tmp_path / "pins.csv").write_text(
        "left,right,answer\nx0,x1,same\nx2,x1,same\nx3,x4,same\nx0,x2,different\n"
    )
    with pytest.raises(InputError, match="x0 = x1, x1 = x2, but x0 differs from x2"):
        run(with_ids(ANIMALS), pins=pins)


def test_a_certificate_is_earned_afresh_for_a_changed_table(tmp_path):
    def run(items):
        return a3cnp.cluster(items, lambda a, b: a[0] == b[0], independent=True, out=tmp_path)

    first = run(ANIMALS[:4])
    assert run(ANIMALS[3::-1]).answers == first.answers
    fewer = run(ANIMALS[:3])
    assert fewer.status == "certified"
    assert any("do not count towards the certificate" in it for it in fewer.warnings)


def version(cells, numbered=True):
    ids = tuple(map(str, range(1, len(cells) + 1)))
    return Version.of(Items(ids, ("name",), tuple(zip(cells)), numbered=numbered), None)


@given(st.lists(st.lists(st.sampled_from("abcde"), min_size=1), min_size=2, max_size=4))
def test_without_ids_a_key_always_means_one_content_and_no_known_row_gets_a_new_one(tables):
    versions, content = [], {}
    for cells in tables:
        known = Counter(content.values())
        versions.append(compare(versions, version(cells)).version)
        keys = versions[-1].keys
        assert len(set(keys)) == len(cells)
        new = Counter(cell for key, cell in zip(keys, cells, strict=True) if key not in content)
        assert new == Counter(cells) - known
        assert [content.setdefault(key, it) for key, it in zip(keys, cells, strict=True)] == cells


def test_an_edit_in_a_renamed_column_is_seen():
    old = version(["a", "b", "c"], numbered=False)
    new = attrs.evolve(version(["a", "b", "z"], numbered=False), columns=["title"])
    assert compare([old], new).edited == ["3"]


def test_a_session_takes_more_items_and_pins():
    session = a3cnp.Session(ANIMALS[:3], strategy="best-effort")

    def finish():
        while (question := session.ask("ann")) is not None:
            asked.append(question.pair)
            session.tell(question, question.left[0] == question.right[0])
        return session.result().clusters

    asked = []
    finish()
    session.add(["bat"])
    assert not session.done
    assert finish() == [["ant", "ape"], ["bee", "bat"]]
    assert len(asked) == len(set(asked))
    session.pin("bee", "bat", False)
    assert finish() == [["ant", "ape"], ["bee"], ["bat"]]
    with pytest.raises(InputError, match="contradict"):
        session.pin("bat", "bee", True)
    with pytest.raises(InputError, match="repeated"):
        session.add(["ant"])


@pytest.mark.parametrize(("same", "status"), [(True, "certified"), (False, "confident")])
def test_a_guarantee_takes_pins_as_given_and_never_goes_against_one(same, status):
    session = a3cnp.Session("abc")
    session.pin("a", "b", same)
    while (question := session.ask()) is not None:
        session.tell(question, question.pair == (0, 1))
    result = session.result()
    assert (result.status, ["a", "b"] in result.clusters) == (status, same)
    assert not same or "pins are taken as given" in result.guarantee


def table(columns, rows, ids=None):
    names = tuple(ids or map(str, range(1, len(rows) + 1)))
    return Version.of(Items(names, columns, tuple(rows), numbered=ids is None), None)


@pytest.mark.parametrize("ids", [None, "123"])
def test_a_column_that_all_rows_share_recognises_none(ids):
    old = table(("name", "land"), [(it, "UK") for it in "abc"], ids)
    new = table(("person", "land"), [(it, "UK") for it in "XYZ"], ids)
    assert compare([old], new).version.keys == [3, 4, 5]


def test_without_ids_rows_that_only_a_dropped_column_told_apart_are_new():
    old = table(("name", "town"), [("a", "x"), ("a", "y"), ("b", "x")])
    assert compare([old], table(("name",), [("b",), ("a",), ("a",)])).version.keys == [2, 3, 4]


@pytest.mark.parametrize("ids", [["1", "2"], ["shops:2", "shops:3"]])
def test_rows_are_followed_when_their_ids_change(ids):
    old = table(("name",), [("a",), ("b",), ("c",)], "123")
    found = compare([old], table(("name",), [("b",), ("c",)], ids))
    assert (found.version.keys, found.removed, found.edited) == ([1, 2], ["1"], [])


def test_a_pin_by_row_numbers_does_not_pass_to_other_rows(run, tmp_path):
    def pinned(names, pin):
        (pins := tmp_path / "pins.csv").write_text(f"left,right,answer\n{pin},same\n")
        return run([f"{it},zoo" for it in names], "name,place", pins=pins)[1]

    pinned(["ant", "bee", "cat"], "1,2")
    with pytest.raises(InputError, match="that it meant are now 2 and 3"):
        pinned(["doe", "ant", "bee", "cat"], "1,2")
    assert ["ant", "bee"] in groups(pinned(["doe", "ant", "bee", "cat"], "2,3"))


def test_another_folders_ids_are_not_taken_for_todays_rows(run, tmp_path):
    run([f"{it},zoo" for it in ("ant", "ape", "bee")], "name,place")
    moved = Items(
        ("1", "2", "3"),
        ("name", "place"),
        (("bee", "zoo"), ("ant", "zoo"), ("ape", "zoo")),
        numbered=True,
    )
    with pytest.raises(InputError, match="other rows now"):
        check_same_rows(tmp_path / "out", moved)
    same = [(it.left, it.right) for it in read_lessons(tmp_path / "out", moved, None) if it.fate]
    assert same == [(1, 2)]


def test_a_merge_outlives_the_row_that_held_it_together(run, tmp_path):
    run(with_ids(["ant", "bee", "cat"]))
    with opened_for_review(tmp_path / "out") as review:
        review.apply([(0, 1, True), (1, 2, True)])
    assert groups(run(with_ids(["ant", "cat"]))[1]) == [["ant", "cat"]]


def test_a_reformatted_column_is_named_and_renaming_it_keeps_the_answers(run):
    def table(date, header):
        return run([f"{row},{date}" for row in with_ids(ANIMALS)], f"id,name,{header}")[0].answers

    answers = table("2020-01-02", "day")
    with pytest.raises(InputError, match="most values of day are new"):
        table("02/01/2020", "day")
    assert table("02/01/2020", "date") == answers == SameInitial.asked.total()


def test_an_edit_far_into_an_uncompressed_image_is_seen(tmp_path):
    def version(end):
        (image := tmp_path / "scan.bmp").write_bytes(bytes(100_000) + end)
        return Version.of(Items(("scan",), images=(image,)), tmp_path)

    assert compare([version(b"a")], version(b"b")).edited == ["scan"]


@pytest.mark.parametrize("first", [("name",), ("name", "town")])
def test_an_edit_is_seen_in_a_column_that_came_later_or_came_back(first):
    def version(columns, town):
        return table(columns, [row[: len(columns)] for row in (("a", "x"), ("b", town))], "12")

    versions = [version(first, "x")]
    versions.append(compare(versions, version(("name", "town")[: 3 - len(first)], "x")).version)
    assert compare(versions, version(("name", "town"), "y")).edited == ["2"]


def test_a_new_column_keeps_the_answers_but_not_the_certificate(tmp_path):
    def run(frame):
        return a3cnp.cluster(frame, lambda a, b: a == b, independent=True, out=tmp_path)

    frame = pd.DataFrame({"name": ["Acme"] * 3, "town": ["x", "x", "y"]}, index=list("abc"))
    first, second = run(frame[["name"]]), run(frame)
    assert (first.status, first.clusters) == ("certified", [list("abc")])
    assert second.answers > first.answers
    assert second.status != "certified" or second.clusters == [["a", "b"], ["c"]]


@pytest.mark.parametrize("ids", [True, False])
def test_rows_that_come_back_get_their_cluster_numbers_back(ids, run, tmp_path):
    def table(names):
        return run(with_ids(names)) if ids else run([f"{it},zoo" for it in names], "name,place")

    _, before = table(ANIMALS)
    table(["ant", "bee", "bat", "cat", "cow"])
    with opened_for_review(tmp_path / "out") as review:
        review.publish()
    table(["ant", "cat", "cow"])
    assert table(ANIMALS[::-1])[1] == before
