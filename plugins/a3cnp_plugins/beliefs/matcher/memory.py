"""Keeps what is costly, so that the sampler, the rule and the projection pay for one fit together.

A fit is known by its answers, in any order. Whoever asks for one that is being made waits for it.
Nothing here keeps a problem alive: when a session ends, its graph and its fits go with it.
"""

import hashlib
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future
from threading import Lock
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from a3cnp.roles import Candidates, Evidence, Problem
from a3cnp_plugins.beliefs.matcher.fit import Fit
from a3cnp_plugins.beliefs.matcher.graph import Graph
from a3cnp_plugins.beliefs.matcher.pair_model import PairModel

T = TypeVar("T")

_FITS = 2
"""The fit in use and the next. The rule trails the sampler by less than one."""


class _Memo(Generic[T]):
    """The latest few values, each made once however many threads ask."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[object, Future[T]] = OrderedDict()

    def get(self, key: object, make: Callable[[], T]) -> T:
        with _lock:
            mine = key not in self._values
            future = self._values.setdefault(key, Future())
            self._values.move_to_end(key)
            if len(self._values) > self._size:
                self._values.popitem(last=False)
        if mine:
            try:
                future.set_result(make())
            except BaseException as error:
                # After a Ctrl-C the result is still wanted, so a failure is not remembered.
                with _lock:
                    self._values.pop(key, None)
                future.set_exception(error)
        return future.result()


_lock = Lock()
_fits: WeakKeyDictionary[Problem, _Memo[Fit]] = WeakKeyDictionary()
_graphs: WeakKeyDictionary[Problem | Candidates, _Memo[tuple[Graph, PairModel]]]
_graphs = WeakKeyDictionary()


def fitted(evidence: Evidence, problem: Problem, error_rate: float | None) -> Fit:
    with _lock:
        fits = _fits.setdefault(problem, _Memo(_FITS))
        # New pins make a new problem with the same candidates, whose features still hold.
        owner = problem if problem.candidates is None else problem.candidates
        graphs = _graphs.setdefault(owner, _Memo(1))

    def prepare() -> tuple[Graph, PairModel]:
        graph = Graph(problem)
        return graph, PairModel(graph)

    def fit() -> Fit:
        content = id(problem.similarity), problem.item_count, problem.sources is None
        made = Fit.of(*graphs.get(content, prepare), evidence, problem, error_rate)
        made.estimate  # noqa: B018 (its parts are lazy, and belong to this thread's work)
        return made

    answers = np.array(evidence.log)
    digest = hashlib.blake2b(answers[:, np.lexsort(answers)].tobytes()).digest()
    return fits.get((digest, error_rate), fit)
