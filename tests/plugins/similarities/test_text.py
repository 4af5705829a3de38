import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from a3cnp import InputError
from a3cnp.roles import Items
from a3cnp.running.blocks import Blocks
from a3cnp_plugins.similarities import Text, index
from a3cnp_plugins.similarities.text import search, vectors
from tests.people import people
from tests.plugins.similarities.hard_tables import MAKERS, hard_table, table, typo, word, words


def indexed(rows, columns=None):
    return Text().index(table(rows, columns), Blocks())


def features(found, left, right):
    [row] = found.features(np.array([left]), np.array([right]))
    return dict(zip(found.feature_names, row, strict=True))


def scored(items, count, **workspace):
    found = Text().index(items, Blocks(**workspace)).nearest(count)
    columns = zip(found.left, found.right, found.score, strict=True)
    pairs = {frozenset((items.ids[one], items.ids[other])): it for one, other, it in columns}
    assert len(pairs) == len(found) <= count * len(items)
    return pairs


@pytest.mark.parametrize("kind", MAKERS)
def test_twins_are_found_in_each_hard_kind_of_table(kind):
    found = Text().index(hard_table(kind, 150), Blocks()).nearest(5)
    twins = found.left // 2 == found.right // 2
    assert twins.sum() >= 148
    assert np.median(found.score[twins]) > np.median(found.score[~twins])


def test_a_pair_that_stands_out_in_one_column_is_a_candidate_whatever_its_score():
    rng = random.Random(0)
    kin = [words(rng, 4) for _ in range(20)]
    rows = [(f"{name} {word(rng)}", name.upper(), word(rng)) for name in kin for _ in range(8)]
    rows[-1] = (*rows[-1][:2], rows[0][2])
    assert frozenset(("0", "159")) in scored(table(rows), 3)


def test_sorting_alone_finds_mistyped_people(monkeypatch):
    """As on a huge table, where no token is rare enough to look up."""
    monkeypatch.setattr(search, "SEARCH_WORK", 0)
    monkeypatch.setattr(search, "LEAST_WORK", 0)
    monkeypatch.setattr(index, "SPARE_PAIRS", 0)
    records, truth = people(3000)
    found, truth = indexed(records).nearest(3), np.array(truth)
    same = truth[found.left] == truth[found.right]
    graph = coo_array((found.score[same], (found.left[same], found.right[same])), (3000, 3000))
    assert connected_components(graph, directed=False)[0] <= len(set(truth)) + 5


def test_neither_the_order_of_rows_nor_the_size_of_blocks_matters(monkeypatch):
    records = people(150)[0] * 2
    expected = scored(table(records), 3)
    monkeypatch.setattr(index, "BLOCK_PAIRS", 700)
    monkeypatch.setattr(search, "BLOCK_WORK", 5000)
    monkeypatch.setattr(vectors, "BLOCK_CHARACTERS", 300)
    order = random.Random(0).sample(range(300), 300)
    shuffled = Items(tuple(map(str, order)), tuple("abcde"), tuple(records[it] for it in order))
    assert scored(shuffled, 3) == expected


def test_many_copies_do_not_cut_a_cluster_in_pieces():
    texts = ["deep blue sea novel"] * 50 + ["deep blue sea, a novel, 2nd ed"] * 50 + ["zzz qqq"]
    found = indexed(texts).nearest(2)
    inside = found.right < 100
    graph = coo_array((np.ones(inside.sum()), (found.left[inside], found.right[inside])))
    graph.resize((100, 100))
    assert connected_components(graph, directed=False)[0] == 1


def test_only_identical_rows_are_copies():
    copies = indexed(["C++", "C#", "C++", "c++"]).copies
    assert copies[0] == copies[2]
    assert len(set(copies)) == 3


def test_rows_of_placeholders_are_not_alike_and_much_repeated_rows_say_so():
    found = indexed(["Unknown"] * 40 + ["Walk-in"] * 40 + ["Ann Lee"] * 2 + ["Bo Ek", "Cy Orr"])
    unknown, walk_in, ann = (features(found, at, at + 1) for at in (0, 40, 80))
    assert unknown["overall similarity"] == 0
    assert ann["overall similarity"] == 1
    assert walk_in["not copies of something common"] < ann["not copies of something common"] / 2


def test_agreeing_counts_by_rarity_and_an_empty_cell_is_no_evidence():
    towns = ["Paris"] * 20 + ["Ys", "Ys", ""]
    found = indexed([(f"shop {at}", town) for at, town in enumerate(towns)], ("name", "town"))
    pairs = [features(found, *pair) for pair in ((0, 1), (20, 21), (0, 20), (0, 22))]
    common, rare, other, empty = (
        (it["town: agrees on something rare"], it["town: does not differ"]) for it in pairs
    )
    assert 0 < common[0] < 0.1 < 0.7 < rare[0]
    assert common[1] == rare[1] == 1
    assert other[1] < 0.3
    assert empty == (0, 1)


def test_codes_are_met_across_columns_and_their_conflict_shows():
    rows = [("Sony deck PS-LX350", ""), ("Sony deck", "model pslx350"), ("Sony deck PS-LX250", "")]
    found = indexed(rows)
    same, other = features(found, 0, 1), features(found, 0, 2)
    assert same["the rarest number or code in common"] > 0
    assert same["no numbers or codes in conflict"] == pytest.approx(1)
    assert other["no numbers or codes in conflict"] == 0


def test_a_slip_is_taken_for_the_common_word_but_a_real_name_is_not():
    names = ["Martin"] * 12 + ["Marvin"] * 6 + ["Matrin", "Olga"]
    found = indexed([(name, word(random.Random(at))) for at, name in enumerate(names)])
    slip, real = features(found, 0, 18), features(found, 0, 12)
    assert slip["the rarest word in common"] > 0
    assert slip["c0: does not differ"] < 1
    assert real["the rarest word in common"] == 0


def test_only_the_chosen_columns_are_compared():
    items = table([("Ann", "1"), ("Ann", "2"), ("Bob", "2")], ("name", "batch"))
    found = Text(columns=("name",)).index(items, Blocks())
    assert found.copies[0] == found.copies[1]
    assert not any(name.startswith("batch") for name in found.feature_names)
    with pytest.raises(InputError, match=r'no column "nam".*name, batch'):
        Text(columns=("nam",)).index(items, Blocks())


def test_a_wide_table_has_few_features():
    rng = random.Random(0)
    rows = [[rng.choice("ab") for _ in range(60)] + [word(rng)] for _ in range(30)]
    names = indexed(rows).feature_names
    assert len(names) < 50
    assert "c60: does not differ" in names


def linked(things=80):
    """Two tables of the same people, which share no column's name, order or way with dates."""
    rng = random.Random(0)
    ours, theirs = [], []
    for _ in range(things):
        first, last, town = word(rng), word(rng), rng.choice(("Leeds", "York", "Bath", "Hull"))
        day, month, year = rng.randint(1, 28), rng.randint(1, 12), rng.randint(1950, 1999)
        ours.append((first, last, f"{day}/{month}/{year}", town, "", "", "", ""))
        name, note = typo(rng, f"{first} {last}"), f"#{rng.randrange(10**6)}x"
        theirs.append(("", "", "", "", town, f"{month}-{day}-{year}", name, note))
    columns = ("first", "last", "born", "town", "place", "dob", "customer", "ticket")
    return table(ours + theirs, columns, sources=(0,) * things + (1,) * things)


def test_columns_of_linked_tables_are_matched_by_their_content():
    found = Text().index(linked(), Blocks())
    names = {name.split(":")[0] for name in found.feature_names if ":" in name}
    assert names == {"first / last / customer", "born / dob", "town / place", "ticket"}
    assert all(features(found, at, at + 80)["born / dob: does not differ"] == 1 for at in range(80))


def test_clean_tables_spend_all_their_candidates_on_each_other():
    rng = random.Random(0)
    names = [words(rng, 2) for _ in range(40)]
    ours = [f"{name} {size}" for name in names for size in range(10)]
    items = table([*ours, *names, ours[0], "!"], sources=(0,) * 400 + (1,) * 42)
    pairs = scored(items, 1, duplicates_within=False)
    assert all(sorted(int(it) < 400 for it in pair) == [False, True] for pair in pairs)
    assert {frozenset((str(at), str(400 + at // 10))) for at in range(10, 400)} <= pairs.keys()
    assert pairs[frozenset(("0", "440"))] == 1
    assert any("441" in pair for pair in pairs)


@pytest.mark.parametrize(
    ("texts", "pairs"), [([], 0), (["a"], 0), (["", ""], 1), (["", "-", "é"], 3), (["a"] * 3, 3)]
)
def test_tiny_and_empty_tables_work(texts, pairs):
    assert len(scored(table(texts), 5)) == pairs


def test_items_without_records_are_compared_by_their_names():
    assert frozenset(("Ann Lee", "ann lea")) in scored(Items(("Ann Lee", "Bo", "ann lea")), 1)


odd = st.sampled_from(
    ["", "0", "-1.5", "1e99", "9" * 400, "2020-02-31", "n/a", "²", "\n", "\ud800"]
)
cells = st.text(max_size=6) | odd


@settings(max_examples=60)
@given(st.lists(st.tuples(cells, odd), min_size=2, max_size=7), st.booleans())
@pytest.mark.filterwarnings("error")
def test_any_table_gives_features_between_0_and_1(rows, within):
    items = table(rows, sources=tuple(at % 2 for at in range(len(rows))))
    found = Text().index(items, Blocks(duplicates_within=within))
    values = found.features(*np.triu_indices(len(rows), 1))
    assert ((values >= 0) & (values <= 1)).all()
    assert len(found.nearest(2))


def test_images_are_refused_with_the_way_out(tmp_path):
    with pytest.raises(InputError, match='"pixels"'):
        Text().index(Items(("a",), images=(tmp_path / "a.png",)), Blocks())


def groups_of(ours, theirs):
    """The groups that the columns a0, a1… of one table make with b0, b1… of another."""
    widths = len(ours[0]), len(theirs[0])
    rows = [(*it, *[""] * widths[1]) for it in ours] + [(*[""] * widths[0], *it) for it in theirs]
    columns = [f"{side}{at}" for side, it in zip("ab", widths, strict=True) for at in range(it)]
    items = table(rows, columns, sources=(0,) * len(ours) + (1,) * len(theirs))
    return {it.split(":")[0] for it in Text().index(items, Blocks()).feature_names if ":" in it}


def test_a_column_without_a_counterpart_spoils_no_other():
    rng = random.Random(0)
    names = [words(rng, 2) for _ in range(100)]
    found = groups_of([(word(rng), name) for name in names], [(name,) for name in names])
    assert found == {"a0", "a1 / b0"}


def test_measurements_are_matched_by_their_spread():
    rng = random.Random(0)
    sizes = [[rng.gauss(mean, 20) for mean in (200, 230, 260)] for _ in range(100)]
    ours = [[f"{it:.2f}" for it in row] for row in sizes]
    theirs = [[f"{it + rng.gauss(0, 1):.1f}" for it in reversed(row)] for row in sizes]
    assert groups_of(ours, theirs) == {"a0 / b2", "a1 / b1", "a2 / b0"}
