"""Real-time dispatch."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, NamedTuple

from ecodispatch import _core
from ecodispatch._case import Case, native_of
from ecodispatch._studies import Amounts, by_pollutant

if TYPE_CHECKING:
    from collections.abc import Iterable

    import numpy as np
    from numpy.typing import NDArray


class SetPoints(NamedTuple):
    """`power` is in MW, in the order of the case's units, and `price` is the cost of one more MWh.

    Without set points `power` is empty. If infeasible, `nearest` is the closest demand or cap that works.
    """

    status: str
    power: NDArray[np.float64]
    price: float | None
    losses: float
    reason: str
    nearest: float | None


class EmissionBudget(NamedTuple):
    """`left` is negative if it is overspent. `price` is what the budget added in the last period."""

    left: float
    periods_left: int
    price: float


class Dispatcher:
    """Answers one demand after another, each within the ramps from the answer before."""

    def __init__(
        self,
        case: Case,
        *,
        minimize: str | None = None,
        prices: Amounts | None = None,
        best_effort: bool = False,
        participation: bool = False,
        budgets: Amounts | None = None,
        state: str | os.PathLike[str] | None = None,
    ) -> None:
        """With `best_effort`, a request out of reach gets the nearest set points, and they take effect.

        `budgets` hold over as many periods as the case has. `state` is a file from `save` to go on from.
        """
        self._native = _core.Dispatcher(
            native_of(case),
            (minimize or "").lower(),
            by_pollutant(prices),
            best_effort,
            participation,
            by_pollutant(budgets),
            os.fspath(state or ""),
        )

    def dispatch(self, demand: float) -> SetPoints:
        return SetPoints(*self._native.dispatch(demand))

    def set_available(self, unit: str, available: bool) -> None:
        """An outage takes effect at once. A unit that returns comes back within its start limit."""
        self._native.set_available(self._native.unit(str(unit)), available)

    def set_limits(self, unit: str, pmin: float, pmax: float) -> None:
        """Within the limits of the case."""
        self._native.set_limits(self._native.unit(str(unit)), pmin, pmax)

    def set_output(self, unit: str, power: float) -> float:
        """A measured output, from which the ramps then count. Returns it, with any noise clamped."""
        return self._native.set_output(self._native.unit(str(unit)), power)

    def set_fuel_price(self, unit: str, price: float) -> None:
        self._native.set_fuel_price(self._native.unit(str(unit)), price)

    def set_offer(self, unit: str, prices: Iterable[float]) -> None:
        """The price of each segment of its offer. A unit without an offer takes one, as its `cost_1`."""
        self._native.set_offer(self._native.unit(str(unit)), list(prices))

    def set_price(self, pollutant: str, price: float) -> None:
        self._native.set_price(pollutant.lower(), price)

    def set_cap(self, pollutant: str, amount: float | None) -> None:
        """The most that all units may emit in each period. None lifts the cap."""
        self._native.set_cap(pollutant.lower(), math.inf if amount is None else amount)

    def cost(self) -> float:
        """Of one period at the last set points."""
        return self._native.cost()

    def emissions(self, pollutant: str) -> float:
        return self._native.emissions(pollutant.lower())

    def participation(self) -> NDArray[np.float64]:
        """By unit, the MW that it would add for one more MW of demand. Empty without the option."""
        return self._native.participation()

    def budget(self, pollutant: str) -> EmissionBudget:
        return EmissionBudget(*self._native.budget(pollutant.lower()))

    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes all that it remembers, whole or not at all."""
        self._native.save(os.fspath(file))
