from hypothesis import given, settings
from hypothesis import strategies as st

from a3cnp import tables
from a3cnp.report.merged import merged_rows
from a3cnp.roles import Items, Partition
from a3cnp.tables.clusters import read_clusters


def test_each_cluster_gets_its_commonest_filled_values():
    rows = (("Owl", "", "St"), ("Kite", "", ""), ("Owl", "", "Street"), ("The Owl", "2", ""))
    items = Items(("a", "b", "c", "d"), ("name", "Size", "road"), rows)
    assert list(merged_rows(items, Partition([0, 1, 0, 0]), [9, 4])) == [
        ["cluster", "size", "members", "name", "Size (own)", "road"],
        [4, 1, "b", "Kite", "", ""],
        [9, 3, "a; c; d", "Owl", "2", "Street"],
    ]


@settings(max_examples=60)
@given(st.lists(st.sampled_from(["", "a", "b", "ab", "ba"]), min_size=1, max_size=6))
def test_ties_go_to_the_longest_and_then_to_the_first_in_order(values):
    items = Items(tuple(range(len(values))), ("x",), tuple((value,) for value in values))
    _, merged = merged_rows(items, Partition([0] * len(values)), [1])
    filled = sorted(filter(None, values))
    assert merged[3] == max(filled, key=lambda it: (filled.count(it), len(it)), default="")


def test_the_members_read_back(tmp_path):
    items = Items(("a;b", 'c"', "d, e", "f g", "h, i", "=j"))
    partition = Partition([0, 0, 1, 1, 2, 3])
    tables.write_workbook(tmp_path / "merged.xlsx", merged_rows(items, partition, range(4)))
    assert read_clusters(tmp_path / "merged.xlsx", items) == partition
