import time

import numpy as np
import pytest

from a3cnp import InputError
from a3cnp.roles import Items
from a3cnp.running import blocks
from a3cnp.running.blocks import Blocks
from a3cnp_plugins.similarities import Text, Vectors, index
from tests.people import COLUMNS, people


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, processes=False, **options) as cluster:
        yield cluster


def test_results_come_in_order_with_their_progress(monkeypatch):
    monkeypatch.setattr(blocks, "cores", lambda: 3)
    shown = []
    workspace = Blocks(show=lambda *it: shown.append(it))
    delays = [0.03, 0.02, 0]
    assert workspace.map(lambda it: time.sleep(it) or it, delays, "Waiting") == delays
    assert workspace.map(abs, [-1]) == [1]
    assert shown == [("Waiting", done, 3) for done in range(4)]


def test_a_cluster_gives_the_same_candidates_and_features(cluster, monkeypatch):
    monkeypatch.setattr(index, "BLOCK_PAIRS", 500)
    vectors = np.random.default_rng(0).normal(size=(200, 20))
    items = Items(tuple(range(200)), COLUMNS, tuple(people(200)[0]), vectors=vectors)
    for similarity in (Text(), Vectors()):
        done = cluster.scheduler.n_tasks
        here, there = (
            similarity.index(items, Blocks(scheduler=it))
            for it in (None, cluster.scheduler_address)
        )
        expected, found = here.nearest(3), there.nearest(3)
        for part in ("left", "right", "score"):
            assert np.array_equal(getattr(found, part), getattr(expected, part))
        pairs = found.left, found.right
        assert np.array_equal(there.features(*pairs), here.features(*pairs))
        assert cluster.scheduler.n_tasks > done


def refuse(block):
    raise InputError(f"{block} is bad.")


def test_a_blocks_error_reaches_the_caller(cluster):
    for address in (None, cluster.scheduler_address):
        with pytest.raises(InputError, match="1 is bad"):
            Blocks(scheduler=address).map(refuse, [1, 2])


def test_a_malformed_address_is_refused():
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        Blocks(scheduler="tcp://127.0.0.1:port").map(abs, [1])
