import pytest

from a3cnp import InputError, tables
from a3cnp.roles import Items
from a3cnp.tables.candidates import read_candidates
from a3cnp.tables.clusters import read_clusters
from tests.framework.tables.saving import complaint, save

ITEMS = Items(("1", "2", "3"))


@pytest.mark.parametrize(
    "text",
    [
        "cluster,item\nx,1\ny,2\n",
        "id,name,entity_id\n1,A,x\n2,B,y\n",
        "photo,label\n1,x\n2,y\n",
        '{"1": "x", "2": "y"}',
    ],
)
def test_a_truth_s_columns_are_found(tmp_path, text):
    assert tables.read_truth(save(tmp_path, text)) == {"1": "x", "2": "y"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,cluster\n1,x\n2,\n", 'row 3: the item "2" has no cluster'),
        ("item,cluster\n1,x\n1,y\n", 'row 3: the id "1" is repeated'),
        ("item,cluster\n-,-\n1,x\n", "row 2: this looks like a row of units"),
        ("1,x\n2,y\n", 'the header has no column "item"'),
    ],
)
def test_a_bad_truth_is_refused(tmp_path, text, words):
    assert words in complaint(tables.read_truth, save(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "score"),
    [
        ("left,right\n2,1\n1,2\n3,3\n", None),
        ("left,right,score\n1,2,0.25\n2,1,0.75\n1,2,0.5\n", [0.75]),
        ("left;right;score\n1;2;0,125\n", [0.125]),
        ("id_a,id_b,cosine similarity\n1,2,75%\n", [0.75]),
        ("left,right,distance\n1,2,3\n", [-3]),
        (
            "match_weight,match_probability,unique_id_l,unique_id_r,name_l,name_r\n3,0.9,1,2,A,B\n",
            [0.9],
        ),
    ],
)
def test_candidates_are_distinct_pairs_with_their_best_scores(tmp_path, text, score):
    found = read_candidates(save(tmp_path, text), ITEMS)
    assert (found.left.tolist(), found.right.tolist()) == ([0], [1])
    assert (found.score if score is None else found.score.tolist()) == score


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,02,1", '"02" is not one of the items'),
        ("1,2,NaN", "not a plain number"),
        ("1,2,", "not a plain number"),
        ('1,2,"1,234"', "decimals or thousands"),
    ],
)
def test_bad_candidates_are_refused_with_their_row(tmp_path, rows, words):
    path = save(tmp_path, f"left,right,score\n{rows}\n")
    message = complaint(read_candidates, path, ITEMS)
    assert "row 2" in message
    assert words in message


NUMBERED = Items(("1", "2", "3"), ("name",), (("Owl",), ("Kite",), ("Wren",)), numbered=True)


@pytest.mark.parametrize("read", [tables.read_truth, read_clusters])
@pytest.mark.parametrize("header", ["item,cluster,confidence,name", "id,cluster,size,name"])
def test_row_numbers_from_before_the_table_changed_are_refused(tmp_path, read, header):
    stale = save(tmp_path, f"{header}\n1,1,1,Owl\n2,1,1,Wren\n3,2,1,Kite\n")
    with pytest.raises(InputError, match='row 3: the item "2" has the record that is now "3"'):
        read(stale, NUMBERED)
    assert read(save(tmp_path, f"{header}\n1,1,1,OWL\n2,1,1,Kite\n3,2,1,Wren\n"), NUMBERED)
    as_advised = save(tmp_path, "cluster,confidence,name\n1,1,Owl\n1,1,Wren\n2,1,Kite\n")
    assert read_clusters(as_advised, NUMBERED).labels.tolist() == [0, 1, 0]


@pytest.mark.parametrize("read", [tables.read_truth, read_clusters])
@pytest.mark.parametrize("label", ["1.0", "１"])
def test_one_label_in_two_spellings_gets_a_warning(tmp_path, caplog, read, label):
    read(save(tmp_path, f"item,cluster\n1,1\n2,{label}\n3,2\n"), ITEMS)
    assert f'"{label}" and "1" were read as two clusters' in caplog.text
