"""Several tables as one, and the files that refer to their items: pins, truths and clusterings."""

import json

import pytest

from a3cnp import tables
from a3cnp.roles import Items
from a3cnp.tables.candidates import read_candidates
from a3cnp.tables.clusters import read_clusters
from a3cnp.tables.pins import read_pins
from tests.framework.tables.saving import complaint, save

ITEMS = Items(("007", "b", "c"))


@pytest.fixture
def linked(tmp_path):
    crm = save(tmp_path, "id,Name,phone\n1,Owl,555\n2,Kite,556\n", "crm.csv")
    web = save(tmp_path, "url;name;id\nx.org;Kite;1\ny.org;Owl;2\nz.org;Wren;3\n", "web.csv")
    return tables.read_items([crm, web])


def test_tables_are_joined_by_their_columns_names(linked):
    assert linked.ids == ("crm:1", "crm:2", "web:1", "web:2", "web:3")
    assert (linked.columns, linked.sources) == (("Name", "phone", "url"), (0, 0, 1, 1, 1))
    assert linked.rows[1:3] == (("Kite", "556", ""), ("Kite", "", "x.org"))


def test_tables_of_one_name_are_told_apart_by_their_folders(tmp_path):
    for year in ("old", "new"):
        (tmp_path / year).mkdir()
    paths = [save(tmp_path / year, "name\nOwl\n") for year in ("old", "new")]
    assert tables.read_items(paths).ids == ("old/table:1", "new/table:1")
    assert "List each table once" in complaint(tables.read_items, paths[:1] * 2)


@pytest.mark.parametrize(
    "text",
    [
        "left,right,answer\ncrm:2,web:3,same\n",
        "left,right,answer\ncrm:2,3,same\n",
        "web_id,crm_id,answer\n3,2,same\n",
        "ltable_id,rtable_id,label\n2,3,1\n",
        "id_l,source_dataset_l,id_r,source_dataset_r,label\n2,CRM,3,data/web.csv,1\n",
        "left,right,answer,left_source,right_source\ncrm:2,web:3,same,fair,mail\n",
    ],
)
def test_a_pair_finds_its_items_in_the_right_tables(tmp_path, linked, text):
    path = save(tmp_path, text)
    assert [pin[:3] for pin in read_pins(path, linked)] == [(1, 4, True)]
    assert {*tables.read_answers(path, items=linked).items.ids} == {"crm:2", "web:3"}
    found = read_candidates(path, linked)
    assert (found.left.tolist(), found.right.tolist()) == ([1], [4])


@pytest.mark.parametrize("header", ["left,right", "ltable_id,rtable_id"])
def test_an_id_that_both_tables_have_is_not_guessed(tmp_path, linked, header):
    path = save(tmp_path, f"{header},answer\n1,2,same\n")
    assert 'row 2: "1" is an id in the tables "crm", "web"' in complaint(read_pins, path, linked)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("7,b,same", '"7" is not one of the items. Use the items\' own ids, such as "007"'),
        ("b,c,", "a pin is a fact"),
        ("b,c,unsure", "a pin is a fact"),
        ("b,c,maybe", '"maybe" is not an answer. Use same, different or unsure.'),
        ("b,b,different", '"b" is paired with itself'),
    ],
)
def test_a_doubtful_pin_is_refused_with_its_row(tmp_path, row, words):
    path = save(tmp_path, f"left,right,answer\nc,007,no\n{row}\n")
    assert f"row 3: {words}" in complaint(read_pins, path, ITEMS)


def test_a_truth_meets_ids_with_or_without_their_table(tmp_path, linked):
    bare = save(tmp_path, "unique_id,cluster\n0,x\n1,y\n")
    assert tables.read_truth(bare, Items(("shops:0", "shops:1"))) == {
        "shops:0": "x",
        "shops:1": "y",
    }
    assert "an id in the tables" in complaint(tables.read_truth, bare, linked)
    sourced = save(tmp_path, "source,id,cluster\ncrm,1,x\nweb,1,y\n")
    assert tables.read_truth(sourced, linked) == {"crm:1": "x", "web:1": "y"}
    assert "from two tables" in complaint(tables.read_truth, sourced, Items(("1",)))


@pytest.mark.parametrize(
    "text",
    [
        "item,cluster,confidence\n007,1,0.9\nb,2,0.9\nc,1,0.9\n",
        "cluster_id,unique_id,cluster\n007,007,1\nb,b,1\n007,c,2\n",
        "Cluster ID,confidence_score,Id,label\n0,0.9,c,x\n0,0.9,007,y\n1,1,b,y\n",
        "z_minScore,z_cluster,id\n0.5,4,007\n0.5,4,c\n0,5,b\n",
        "name,sku,Group\nOwl,007,A\nKite,b,\nOwl,c,A\n",
        "id,label\n007,0\nc,0\n",
        "cluster,size,members,name\n1,2,007; c,Owl\n2,1,b,Kite\n",
        "cluster,ids\n1,\"['007', 'c']\"\n2,['b']\n",
        json.dumps({"x": ["007", "c"], "y": ["b"]}),
        json.dumps({"x": ["007", "c"]}),
        json.dumps([{"id": 1, "members": ["007", "c"]}, {"id": 2, "members": ["b"]}]),
    ],
)
def test_any_tool_s_clusters_are_read(tmp_path, text):
    assert read_clusters(save(tmp_path, text), ITEMS).clusters == [[0, 2], [1]]


@pytest.mark.parametrize("label", ["-1", "", "NA"])
def test_items_in_no_cluster_are_alone_and_named(tmp_path, caplog, label):
    path = save(tmp_path, f"id,cluster\n007,{label}\nb,{label}\nc,0\n")
    assert len(read_clusters(path, ITEMS).sizes) == 3
    assert 'counts as alone: "007", "b"' in caplog.text


def test_dedupe_s_numbered_sources_are_told_by_their_ids(tmp_path, linked):
    text = "Cluster ID,source file,id\n0,1,1\n1,1,2\n1,0,1\n0,0,2\n2,0,3\n"
    assert read_clusters(save(tmp_path, text), linked).clusters == [[0, 3], [1, 2], [4]]


def test_rows_without_ids_are_matched_by_content_and_not_by_order(tmp_path):
    items = tables.read_items(save(tmp_path, "name,town\nOwl,A\nKite,B\nOwls,A\n", "items.csv"))
    path = save(tmp_path, "cluster,name,town\n1,Owl,A\n1,Owls,A\n2,Kite,B\n")
    assert read_clusters(path, items).clusters == [[0, 2], [1]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,cluster\nb,1\nd,1\n", 'row 3: "d" is not one of the items'),
        ("id,group,label\nb,1,2\n", 'could be in any of "group", "label"'),
        ("id,duplicate_of\nb,c\nc,b\n", 'no column "cluster"'),
        ('{"x": ["b"], "y": ["b", "c"]}', "repeated"),
    ],
)
def test_unclear_clusters_are_refused(tmp_path, text, words):
    assert words in complaint(read_clusters, save(tmp_path, text), ITEMS)


def test_a_truth_may_list_members_or_leave_noise(tmp_path):
    members = tables.read_truth(save(tmp_path, '{"0": [0, 1], "1": [2, 3]}'))
    assert members == {"0": "0", "1": "0", "2": "1", "3": "1"}
    assert len({*tables.read_truth(save(tmp_path, "id,label\na,-1\nb,-1\nc,0\n")).values()}) == 3
    assert len({*tables.read_truth(save(tmp_path, "id,label\na,-1\nb,-1\nc,1\n")).values()}) == 2
