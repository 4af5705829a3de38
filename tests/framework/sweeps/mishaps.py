"""A plugin module whose oracle goes wrong on the seeds that it is told to."""

import os
import time
from pathlib import Path

import attrs

import a3cnp
from a3cnp.roles import Items, Supply, workers


@attrs.frozen
class Mishap:
    raises: int = -1
    dies: int = -1
    stalls: int = -1
    """On this seed, if the file `gate` exists, it moves that to `gate`.<pid> and hangs."""
    gate: str = ""

    def open(self, items, seed):
        truth = {"a": 0, "b": 0, "c": 1}

        async def answer(question):
            if seed == self.raises:
                raise RuntimeError("the judge is out")
            if seed == self.dies:
                os._exit(1)
            if seed == self.stalls and Path(self.gate).exists():
                Path(self.gate).rename(f"{self.gate}.{os.getpid()}")
                time.sleep(600)
            return (truth[question.left] == truth[question.right]) != (question.number < seed)

        return Supply(serve=workers(answer), items=Items(tuple(truth)), truth=truth)


@a3cnp.hookimpl
def a3cnp_oracles():
    return {"mishap": Mishap}
