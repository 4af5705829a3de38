import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial.distance import cdist

from a3cnp import InputError
from a3cnp.roles import Items
from a3cnp.running.blocks import Blocks
from a3cnp_plugins.similarities import Vectors, points
from a3cnp_plugins.similarities.pairs import best_in_rows


def nearest(vectors, count, sources=()):
    items = Items(tuple(range(len(vectors))), vectors=vectors, sources=sources)
    found = Vectors().index(items, Blocks(duplicates_within=not sources)).nearest(count)
    return set(zip(found.left.tolist(), found.right.tolist(), strict=True))


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize(
    ("dimensions", "metric"), [(2, "euclidean"), (20, "euclidean"), (40, "cosine")]
)
def test_each_point_gets_its_nearest(dimensions, metric, linked):
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=(200, dimensions)) * rng.uniform(0.5, 2, (200, 1))
    tables = np.arange(200) % 3 if linked else np.arange(200)
    distances = np.where(tables[:, None] == tables, np.inf, cdist(vectors, vectors, metric))
    closest = np.argsort(distances)[:, :3].tolist()
    expected = {(min(at, it), max(at, it)) for at, row in enumerate(closest) for it in row}
    found = nearest(vectors, 3, tuple(tables) if linked else ())
    assert expected <= found
    assert all(tables[left] != tables[right] for left, right in found)


def test_the_trees_find_nearly_all_twins(monkeypatch):
    monkeypatch.setattr(points, "LEAF", 64)
    monkeypatch.setattr(points, "MOST_EXACT", 64)
    rng = np.random.default_rng(0)
    vectors = rng.normal(rng.normal(size=(500, 48)).repeat(2, axis=0), 0.3)
    assert sum(left // 2 == right // 2 for left, right in nearest(vectors, 1)) >= 490


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_coordinates_far_from_zero_keep_their_detail(scale):
    vectors = (1e9 + np.array([[0], [10], [0.01], [10.01]])) * scale
    assert {(0, 2), (1, 3)} <= nearest(vectors, 1)


@given(
    arrays(np.float32, (3, 300), elements=st.sampled_from([-np.inf, 0, 1, 2])),
    st.integers(1, 7) | st.just(301),
)
def test_the_best_in_each_row_are_those_of_a_stable_sort(scores, count):
    best = np.argsort(-scores, axis=1, kind="stable")[:, :count]
    expected = {(row, it) for row in range(3) for it in best[row] if scores[row, it] > -np.inf}
    assert set(zip(*best_in_rows(scores, count), strict=True)) == expected


ITEMS = Items(("a", "b", "c"))


def from_file(path, content):
    if isinstance(content, str):
        path.write_text(content)
    else:
        np.save(path, content)
    return Vectors(path).index(ITEMS, Blocks())


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("v.npy", np.array([[0, 1], [5, 5], [0, 1]])),
        ("v.csv", "id,x,y\nb,5,5\nz,9,9\nc,0,1\na,0.0,1e0\n"),
        ("v.csv", 'id,embedding\nb,"[5, 5]"\nc,"[0, 1]"\na,"[0, 1]"\n'),
        ("v.csv", "id,0,1,2\nb,5.5,5.5,5.5\nc,0.5,1.5,0.5\na,0.5,1.5,0.5\n"),
        ("v.csv", ",id,x,y\n0,b,5,5\n1,c,0,1\n2,a,0,1\n"),
        ("v.jsonl", "".join(f'{{"id": "{it}", "v": [{int(it == "b")}, 1]}}\n' for it in "bca")),
    ],
)
def test_vectors_come_in_order_or_by_id(tmp_path, name, content):
    copies = from_file(tmp_path / name, content).copies
    assert copies[0] == copies[2] != copies[1]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("v.npy", np.zeros((2, 4)), "2 vectors for 3 items"),
        ("v.npy", np.zeros((3, 2, 2)), "a row of numbers"),
        ("v.npy", np.array(["x", "y", "z"]), "a row of numbers"),
        ("v.npy", np.array([{}, {}, {}]), "numpy.save"),
        ("v.npy", "", "numpy.save"),
        ("v.npy", np.array([[0], [np.nan], [1]]), '"b" holds NaN'),
        ("v.csv", "x,y\n1,2\n3,4\n5,6\n", "no column of ids"),
        ("v.csv", "id,x\na,1\nb,2\n", 'no vector for 1 of the items, such as "c"'),
        ("v.csv", "id,x\na,1\nb,two\nc,3\n", '"b" has a cell that is not a number'),
        ("v.csv", 'id,x\na,[1]\nb,"[1, 2]"\nc,[3]\n', "differ in length"),
    ],
)
def test_bad_vectors_are_refused(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        from_file(tmp_path / name, content)


def test_absent_vectors_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"items\.similarity\.file"):
        Vectors().index(ITEMS, Blocks())
    with pytest.raises(InputError, match="cannot be read"):
        Vectors(tmp_path / "gone.npy").index(ITEMS, Blocks())
