"""Keeps the folder's cost under `max_cost`.

What a request costs is known only once it is answered. So the most that it could cost is reserved
before it leaves, and it leaves only if this still holds:

    paid + lost + reserved ≤ max_cost

`paid` is what replies have cost. `lost` is what was reserved for requests that never brought one,
because they timed out or the process was killed: the server may have charged for them. Each
reservation is in the journal before its request leaves, so the next run finds it and counts it
as lost.
"""

import math

import anyio

from a3cnp.roles import Desk

_UNSETTLED = "llm unsettled cost"


class Spending:
    def __init__(self, desk: Desk, max_cost: float | None) -> None:
        self.lost: float = desk.saved().get(_UNSETTLED, 0.0)
        self._desk = desk
        self._cap = math.inf if max_cost is None else max_cost
        self._saved = self.lost
        self._reserved: list[float] = []
        self._settled = anyio.Event()

    @property
    def left(self) -> float:
        return self._cap - self._desk.cost - self.lost

    async def reserve(self, most: float) -> bool:
        """Set an amount aside, waiting for others to settle if need be. False if it cannot fit."""
        while most > self.left - sum(self._reserved):
            if not self._reserved:
                return False
            await self._settled.wait()
        self._reserved.append(most)
        try:
            await self.save()
        except BaseException:
            self.settle(most)
            raise
        return True

    def settle(self, most: float, *, lost: bool = False) -> None:
        """End a reservation. What its reply cost must be in the desk's total by now."""
        self._reserved.remove(most)
        self.lost += most if lost else 0.0
        self._settled.set()
        self._settled = anyio.Event()

    async def save(self) -> None:
        if (unsettled := self.lost + sum(self._reserved)) or self._saved:
            self._saved = unsettled
            await self._desk.save(_UNSETTLED, unsettled)


def amount(cost: float) -> str:
    """A sum of money to the cent, or to two digits if it is small. The currency is the price's."""
    decimals = 2 if cost <= 0 else max(2, 1 - math.floor(math.log10(cost)))
    return f"{cost:,.{decimals}f}"
