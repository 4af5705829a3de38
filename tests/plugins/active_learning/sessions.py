"""Sessions of active learning on made-up records, with judges who err as they are told."""

import random
from pathlib import Path

import attrs
import numpy as np

from a3cnp.config.strategy import resolve
from a3cnp.discovery.registry import Registry
from a3cnp.model.items import Items
from a3cnp.running.blocks import Blocks
from a3cnp.session.setup import Setup
from a3cnp.session.state import State
from a3cnp_plugins.beliefs.pairs import meet, pairs_inside
from a3cnp_plugins.similarities.text import Text
from a3cnp_plugins.similarities.vectors import Vectors

STRATEGY = resolve("active-learning", Registry(), Path())


def setup(columns, rows, **settings):
    items = Items(tuple(range(len(rows))), tuple(columns), tuple(map(tuple, rows)))
    return _setup(items, Text(), settings)


def setup_of_vectors(vectors, **settings):
    return _setup(Items(tuple(range(len(vectors))), vectors=vectors), Vectors(), settings)


def _setup(items, similarity, settings):
    index = similarity.index(items, Blocks())
    found = {"similarity": index, "candidates": index.nearest(5), "stock": 1, "seed": 0}
    return Setup(items=items, strategy=STRATEGY, delta=0.01, **{**found, **settings})


def play(start, truth, most=2000, *, error=0.0, judge=None, at_once=1):
    """Carry a state on, or begin one from a setup, for up to `most` answers in all."""
    state = start if isinstance(start, State) else State(start)
    coin = random.Random(state.answers).random
    while state.answers < most and not state.done:
        while len(state.in_flight) < at_once and state.ask(judge):
            pass
        if not state.in_flight:
            break
        for question in list(state.in_flight.values()):
            left, right = question.pair
            state.close(question, int((truth[left] == truth[right]) != (coin() < error)))
    return state


def rebuilt(state, **changes):
    """The same answers under another setup, as after a change to the table, pins or oracle."""
    fresh = State(attrs.evolve(state.setup, **changes))
    fresh.restore(state.transcript.rows())
    return fresh


def outcome(state):
    return state.snapshot().outcome()


def questions(state):
    return [(row.left, row.right) for row in state.transcript.rows()]


def f1(state, truth):
    labels = outcome(state).partition.labels
    truth = np.unique(truth, return_inverse=True)[1]
    return 2 * pairs_inside(meet(labels, truth)) / (pairs_inside(labels) + pairs_inside(truth))
