import json

import pytest

from a3cnp import tables
from a3cnp.tables import answers
from tests.framework.tables.saving import answers_in, complaint, delimited, save, workbook

AB, AC = {"a", "b"}, {"a", "c"}


@pytest.mark.parametrize(
    "words",
    ["1/0", "1.0/0.0", "Yes/NO", "TRUE/false", "same/Different", "match/distinct", "accept/reject"],
)
def test_the_usual_words_are_answers(tmp_path, words):
    same, different = words.split("/")
    path = save(tmp_path, f"left,right,answer\na,b,{same}\nc,a,{different}\n")
    assert answers_in(path) == [(AB, True, None), (AC, False, None)]


@pytest.mark.parametrize("word", ["maybe", "2", "0.5", "nan"])
def test_any_other_word_is_an_error_with_its_row(tmp_path, word):
    path = save(tmp_path, f"Title\nleft,right,answer\n\na,b,1\na,c,{word}\n")
    assert f'row 5: "{word}" is not an answer' in complaint(tables.read_answers, path)


@pytest.mark.parametrize("column", ["judge", "worker", "Annotator"])
def test_the_judge_has_several_names(tmp_path, column):
    path = save(tmp_path, f"{column},left,right,answer\nAnn,a,b,1\n")
    assert answers_in(path) == [(AB, True, "Ann")]


def test_unsure_answers_and_pairs_of_one_item_are_counted_and_left_out(tmp_path):
    rows = "a,b,\na,b,Unsure\na,b,skip\na,d,ignore\na,a,1\na,c,1\n"
    table = tables.read_answers(save(tmp_path, "left,right,answer\n" + rows))
    assert (len(table.log.same), table.unsure, table.items.ids) == (1, 4, ("a", "b", "d", "c"))
    assert "skipped (4 of 6)" in table.notes[0]
    assert "with itself (1 of 6)" in table.notes[1]


@pytest.mark.parametrize(
    ("ids", "words"), [("7.0,7", '"7.0" and "7" were read as two'), ("1.2E+17,7", "spoiled")]
)
def test_ids_that_a_program_rewrote_are_pointed_out(tmp_path, ids, words):
    [note] = tables.read_answers(save(tmp_path, f"left,right,answer\n{ids},1\n")).notes
    assert words in note


def test_a_log_table_names_other_columns_and_values(tmp_path):
    path = save(tmp_path, "X,Y,Verdict,Who\na,b,0,Ann\na,c,far,Ann\nb,c,?,Ann\n")
    columns = {"left": "x", "right": "y", "answer": "verdict", "judge": "who"}
    found = answers_in(path, **columns, same=0, different=("far", "1"), unsure="?")
    assert found == [(AB, True, "Ann"), (AC, False, "Ann")]
    assert 'Did you mean "Verdict"?' in complaint(
        answers_in, path, **columns | {"answer": "verdikt"}
    )


def test_a_value_cannot_mean_two_things():
    with pytest.raises(ValueError, match="both same and different"):
        tables.LogForm(same="Y", different="y")


@pytest.mark.parametrize("limit", ["MAX_ANSWERS", "MAX_ITEMS"])
def test_reading_stops_at_the_first_row_past_a_limit(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(answers, limit, 2)
    path = save(tmp_path, "left,right,answer\na,b,1\na,b,1\na,c,1\nbroken\n")
    assert "row 4: there are more than" in complaint(tables.read_answers, path)


def _turk(fields, *rows):
    header = ["HITId", "WorkerId", "AssignmentStatus", "Input.id1", "Input.id2", *fields]
    return delimited([[*header, "Approve", "Reject"], *(["H", *row] for row in rows)])


def test_mechanical_turk_without_rejected_work_or_its_last_two_cells(tmp_path):
    text = _turk(
        ["Answer.comment", "Answer.verdict"],
        ["W1", "Approved", "a", "b", "easy", "same"],
        ["W2", "Rejected", "a", "b", "", "asdf"],
        ["W3", "Submitted", "a", "c", "", "different"],
    )
    assert answers_in(save(tmp_path, text)) == [(AB, True, "W1"), (AC, False, "W3")]


@pytest.mark.parametrize(
    ("fields", "cells"),
    [
        (["Answer.different.on", "Answer.same.on"], ["false", "true"]),
        (["Answer.taskAnswers"], ['[{"category": {"label": "Same"}}]']),
        (["Answer.taskAnswers"], ['[{"different": {"on": false}, "same": {"on": true}}]']),
    ],
)
def test_mechanical_turk_s_forms(tmp_path, fields, cells):
    text = _turk(fields, ["W1", "Approved", "a", "b", *cells])
    assert answers_in(save(tmp_path, text)) == [(AB, True, "W1")]


@pytest.mark.parametrize(
    ("fields", "words"),
    [(["Answer.q1", "Answer.q2"], "could be any of"), (["Answer.differs"], 'may mean "different"')],
)
def test_an_unclear_answer_column_is_not_guessed(tmp_path, fields, words):
    text = _turk(fields, ["W1", "Approved", "a", "b", *["yes"] * len(fields)])
    assert words in complaint(tables.read_answers, save(tmp_path, text))


def test_toloka_without_rejected_work_or_golden_answers(tmp_path):
    header = "INPUT:x INPUT:y OUTPUT:result GOLDEN:result ASSIGNMENT:worker_id ASSIGNMENT:status"
    rows = [
        header.split(),
        ["a", "b", "true", "false", "w1", "APPROVED"],
        [""] * 6,
        ["a", "c", "true", "", "w2", "REJECTED"],
    ]
    assert answers_in(save(tmp_path, delimited(rows, "\t"))) == [(AB, True, "w1")]


def test_label_studio_without_cancelled_work_or_predictions(tmp_path):
    def chose(word):
        return {"result": [{"from_name": "verdict", "value": {"choices": [word]}}]}

    annotations = [
        {"completed_by": 3, **chose("Same")},
        {"completed_by": {"id": 4, "email": "ann@example.org"}, **chose("Different")},
        {"completed_by": 5, "was_cancelled": True, **chose("Same")},
    ]
    tasks = [
        {"id": 1, "data": {"left": "a", "right": "b"}, "annotations": annotations},
        {"data": {"left": "a", "right": "c"}, "annotations": [], "predictions": [chose("Same")]},
    ]
    assert answers_in(save(tmp_path, json.dumps(tasks))) == [(AB, True, "3"), (AB, False, "4")]


@pytest.mark.parametrize(
    ("task", "same"),
    [
        ({"left": "a", "right": "b", "label": "SAME", "answer": "reject"}, False),
        ({"meta": {"id_a": "a", "id_b": "b"}, "answer": "accept"}, True),
        ({"left": {"id": "a", "n": 1}, "right": {"id": "b", "n": 2}, "answer": "accept"}, True),
        ({"left": "a", "right": "b", "accept": ["different"], "answer": "accept"}, False),
    ],
)
def test_prodigy(tmp_path, task, same):
    line = json.dumps({**task, "_task_hash": -5, "_annotator_id": "set-ann"})
    assert answers_in(save(tmp_path, line + "\n")) == [(AB, same, "set-ann")]


def test_splink_s_sources_are_part_of_the_id(tmp_path):
    header = "unique_id_l,source_dataset_l,unique_id_r,source_dataset_r,clerical_match_score\n"
    path = save(tmp_path, header + "1,old,1,new,1.0\n1,old,2,old,0.1\n")
    assert answers_in(path) == [({"old:1", "new:1"}, True, None), ({"old:1", "old:2"}, False, None)]
    assert "above 0.5" in tables.read_answers(path).notes[0]


@pytest.mark.parametrize(
    ("fields", "cells"),
    [
        (["Answer.different.no", "Answer.different.yes"], ["true", "false"]),
        (["Answer.not_a_match"], ["no"]),
        (["Answer.taskAnswers"], ['[{"mismatch": {"no": true, "yes": false}}]']),
        (["Answer.taskAnswers"], ['[{"areDistinct": "No"}]']),
    ],
)
def test_yes_to_the_opposite_question_is_never_same(tmp_path, fields, cells):
    path = save(tmp_path, _turk(fields, ["W1", "Approved", "a", "b", *cells]))
    assert 'log.same = "no"' in complaint(tables.read_answers, path)
    assert answers_in(path, same="no", different="yes") == [(AB, True, "W1")]


def test_plain_words_need_no_setting_whatever_the_question(tmp_path):
    path = save(tmp_path, "left,right,same_or_different\na,b,Same.\na,c,not the same\n")
    assert answers_in(path, answer="same_or_different") == [(AB, True, None), (AC, False, None)]


def test_buttons_for_another_question_are_not_the_answer(tmp_path):
    fields = ["Answer.sure.yes", "Answer.sure.no", "Answer.verdict"]
    text = _turk(fields, ["W1", "Approved", "a", "b", "true", "false", "different"])
    assert answers_in(save(tmp_path, text)) == [(AB, False, "W1")]


@pytest.mark.parametrize(
    ("id", "text", "same"),
    [(0, "Same", True), (1, "Different", False), (0, "Yes", True), ("same", "One shop", True)],
)
def test_a_prodigy_option_means_what_the_judge_read(tmp_path, id, text, same):
    task = {"left": "a", "right": "b", "options": [{"id": id, "text": text}], "accept": [id]}
    assert answers_in(save(tmp_path, json.dumps(task | {"answer": "accept"}))) == [(AB, same, None)]


def test_a_prodigy_option_s_number_is_no_answer(tmp_path):
    task = {"left": "a", "right": "b", "options": [{"id": 0, "text": "Alike"}], "accept": [0]}
    path = save(tmp_path, json.dumps(task | {"answer": "accept"}))
    assert '"Alike" is not an answer' in complaint(tables.read_answers, path)
    assert answers_in(path, same="alike") == [(AB, True, None)]


def test_accepting_prodigy_s_label_different_is_different(tmp_path):
    task = {"left": "a", "right": "b", "label": "NO_MATCH", "answer": "accept"}
    path = save(tmp_path, json.dumps(task | {"_view_id": "classification"}))
    assert answers_in(path) == [(AB, False, None)]
    path = save(tmp_path, json.dumps(task | {"_view_id": "html"}))
    assert 'may mean "different"' in complaint(tables.read_answers, path)


@pytest.mark.parametrize("names", ["label,choice,x", "match,vote,x", "answer,q1,annotation_id"])
def test_two_columns_that_could_be_the_answer_must_agree(tmp_path, names):
    agreeing = f"left,right,{names}\na,b,1,Same,7\n"
    assert answers_in(save(tmp_path, agreeing)) == [(AB, True, None)]
    path = save(tmp_path, agreeing + "a,c,1,Different,8\n")
    assert "row 3" in (message := complaint(tables.read_answers, path))
    assert "log.answer" in message
    assert answers_in(path, answer=names.split(",")[1])[1] == (AC, False, None)


@pytest.mark.parametrize("field", ["Id", "name"])
def test_dedupe_s_training_file(tmp_path, field):
    def pair(*ids):
        return {"__class__": "tuple", "__value__": [{field: id} for id in ids]}

    path = save(tmp_path, json.dumps({"match": [pair("a", "b")], "distinct": [pair("c", "a")]}))
    assert answers_in(path) == [(AB, True, None), (AC, False, None)]


def test_zingg_s_pairs_of_rows(tmp_path):
    text = "z_cluster,z_isMatch,id\np,1,a\nq,0,a\np,1,b\nq,0,c\nr,2,b\nr,2,c\n"
    assert answers_in(save(tmp_path, text)) == [(AB, True, None), (AC, False, None)]
    assert "row 8" in complaint(tables.read_answers, save(tmp_path, text + "s,1,a\n"))


def test_caveats_are_kept_wherever_their_rows_are(tmp_path):
    text = "left,right,answer,caveat\na,b,1,\na,c,,Resampled.\nb,c,0,Resampled.\n"
    assert tables.read_answers(save(tmp_path, text)).caveats == ("Resampled.",)


def test_rows_are_given_as_they_stand_with_their_places(tmp_path):
    header = ["left", "right", "answer", "judge", "left_answer"]
    first, second = [header, [7, "b", "Y", "Ann", "x"]], [header, [], ["a", None, "?"], ["a", "c"]]
    rows = list(tables.read_answer_rows(save(tmp_path, workbook(first, second))))
    assert [(row.left, row.right, row.same, row.blank, row.judge) for row in rows] == [
        ("7", "b", True, False, "Ann"),
        ("a", "", None, False, None),
        ("a", "c", None, True, None),
    ]
    assert rows[1].place.endswith('sheet "Sheet1", row 3')
    assert rows[0].cells["left_answer"] == "x"


@pytest.mark.parametrize(
    ("one", "other", "doubled"),
    [
        ("Ann", "ann.", True),
        ("A Lee", "Ａ.  Lee", True),
        ("7", "7.0", True),
        ("w1.1", "w11", False),
    ],
)
def test_one_judge_in_two_spellings_rules_out_a_certificate(tmp_path, one, other, doubled):
    path = save(tmp_path, f"left,right,answer,judge\na,b,same,{one}\na,b,same,{other}\n")
    assert len(tables.read_answers(path).caveats) == doubled
