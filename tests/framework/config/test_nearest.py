import random
from pathlib import Path

import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from a3cnp import InputError
from a3cnp.config import nearest
from a3cnp.roles import Items


def table(texts, ids=None):
    return Items(tuple(ids or map(str, range(len(texts)))), ("text",), tuple(zip(texts)))


def scored(items, count):
    found = nearest.nearest(items, count)
    assert (found.left < found.right).all()
    columns = zip(found.left, found.right, found.score, strict=True)
    pairs = {frozenset((items.ids[one], items.ids[other])): it for one, other, it in columns}
    assert len(pairs) == len(found) <= count * len(items)
    return pairs


@pytest.fixture
def twins():
    """Sixty made-up records, each followed by a copy with one word changed."""
    draws = random.Random(0)
    words = ["".join(draws.choices("abcdefghij", k=6)) for _ in range(300)]
    records = [draws.sample(words, 6) for _ in range(60)]
    return [" ".join(part) for record in records for part in (record[:5], record[1:])]


def test_each_record_is_paired_with_its_twin(twins):
    twin_pairs = {frozenset((str(it), str(it + 1))) for it in range(0, 120, 2)}
    assert twin_pairs <= scored(table(twins), 1).keys()


def test_neither_the_order_of_rows_nor_the_size_of_chunks_matters(twins, monkeypatch):
    expected = scored(table(twins), 3)
    monkeypatch.setattr(nearest, "CHUNK", 500)
    order = random.Random(0).sample(range(120), 120)
    assert scored(table([twins[it] for it in order], [str(it) for it in order]), 3) == expected


def test_case_accents_and_punctuation_do_not_tell_records_apart():
    pairs = scored(table(["Café PS-LX350", "cafe  pslx350", "other thing"]), 1)
    assert pairs[frozenset("01")] == 1


def test_many_close_variants_do_not_cut_a_cluster_in_pieces():
    texts = ["deep blue sea novel"] * 50 + ["deep blue sea, a novel, 2nd ed"] * 50 + ["zzz qqq"]
    found = nearest.nearest(table(texts), 2)
    inside = found.right < 100
    graph = coo_array((found.score[inside], (found.left[inside], found.right[inside])), (100, 100))
    assert connected_components(graph, directed=False)[0] == 1


@pytest.mark.parametrize(
    ("texts", "pairs"), [([], 0), (["a"], 0), (["", ""], 1), (["", "-", "é"], 3)]
)
def test_tiny_and_empty_tables_work(texts, pairs):
    assert len(scored(table(texts), 5)) == pairs


def test_images_are_refused_with_the_way_out():
    with pytest.raises(InputError, match="file of pairs"):
        nearest.nearest(Items(("a", "b"), images=(Path("a.png"), Path("b.png"))), 5)
