"""The studies. Each releases the GIL, ends on Ctrl-C, and raises Error for bad input.

`minimize` is "cost", "fuel" or a pollutant. `prices` adds money per unit of a pollutant to it, and `caps`
limits a pollutant over all units and periods. `threads` is one per core by default, and changes no result.
"""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from ecodispatch import _core
from ecodispatch._case import Case, native_of
from ecodispatch._error import Error, scratch_folder
from ecodispatch._results import Expansion, Frontier, Result, Verdict
from ecodispatch._tables import in_order, name_of

if TYPE_CHECKING:
    import pandas as pd

DispatchMethod = Literal["exact", "curtail", "newton"]
CommitMethod = Literal["auto", "dp", "lagrange", "milp", "benders", "priority", "paths"]
Amounts = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Solution:
    """Another tool's schedule, with a row per period and a column per unit, and its claimed objective.

    The members after `objective` are as those of a Result. For any that is None, `verify` finds the best.
    """

    power: pd.DataFrame
    on: pd.DataFrame | None = None
    objective: float | None = None
    link_flows: pd.DataFrame | None = None
    unserved: pd.DataFrame | None = None
    awards: pd.DataFrame | Mapping[str, pd.DataFrame] | None = None
    charging: pd.DataFrame | None = None
    spilled: pd.DataFrame | None = None
    initial_energy: Mapping[str, float] | None = None


def by_pollutant(amounts: Amounts | None) -> dict[str, float]:
    return {
        pollutant.lower(): amount for pollutant, amount in dict({} if amounts is None else amounts).items()
    }


def goal(minimize: str | None, prices: Amounts | None, caps: Amounts | None) -> dict[str, object]:
    return {"minimize": (minimize or "").lower(), "prices": by_pollutant(prices), "caps": by_pollutant(caps)}


def dispatch(
    case: Case,
    *,
    method: DispatchMethod = "exact",
    minimize: str | None = None,
    prices: Amounts | None = None,
    caps: Amounts | None = None,
    by_company: bool = False,
    gap: float | None = None,
    time_limit: float = 30,
    threads: int | None = None,
) -> Result:
    """Sets every unit's output, with the commitment as given.

    `gap` and `time_limit` end the search that curves which jump or are not convex need.
    """
    options = {"method": method, "by_company": by_company, "time_limit": time_limit, "threads": threads}
    return Result(_core.dispatch(native_of(case), **goal(minimize, prices, caps), **options, gap=gap))


def commit(
    case: Case,
    *,
    method: CommitMethod = "auto",
    minimize: str | None = None,
    prices: Amounts | None = None,
    caps: Amounts | None = None,
    gap: float = 1e-3,
    time_limit: float | None = None,
    window: int | None = None,
    lookahead: int = 24,
    threads: int | None = None,
) -> Result:
    """Decides which units run, and dispatches them. `window` makes it a rolling horizon."""
    search = {"method": method, "gap": gap, "time_limit": time_limit, "threads": threads}
    horizon = {"window": window, "lookahead": lookahead}
    return Result(_core.commit(native_of(case), **goal(minimize, prices, caps), **search, **horizon))


def columns_of(frame: pd.DataFrame) -> dict[str, list[float | None]]:
    if not frame.columns.is_unique:
        raise Error(
            "the column appears twice", "solution", 1, str(frame.columns[frame.columns.duplicated()][0])
        )
    return {
        name_of(unit): [value if math.isfinite(value) else None for value in series]
        for unit, series in in_order(frame).astype(float).items()
    }


def by_product(awards: pd.DataFrame | Mapping[str, pd.DataFrame]) -> Mapping[str, Any]:
    if isinstance(awards, Mapping):
        return awards
    if awards.columns.nlevels != 2:
        raise Error("awards needs two levels of columns, the product and the unit", "solution")
    return {product: awards[product] for product in awards.columns.unique(0)}


def actions_of(solution: Solution) -> dict[str, Any]:
    series = {"unserved": solution.unserved, "charging": solution.charging, "spilled": solution.spilled}
    actions: dict[str, Any] = {key: columns_of(frame) for key, frame in series.items() if frame is not None}
    if solution.link_flows is not None:
        actions["links"] = {name: {"flow": flow} for name, flow in columns_of(solution.link_flows).items()}
    if solution.awards is not None:
        products = by_product(solution.awards)
        actions["awards"] = {name_of(name): columns_of(frame) for name, frame in products.items()}
    if solution.initial_energy is not None:
        chosen = solution.initial_energy
        actions["initial_energy"] = {name_of(unit): float(energy) for unit, energy in chosen.items()}
    return actions


def json_of(solution: Result | Solution | pd.DataFrame) -> dict[str, Any]:
    if isinstance(solution, Result):
        return solution.to_dict()
    if not isinstance(solution, Solution):
        if not hasattr(solution, "columns"):
            raise TypeError(
                f"a solution is a Result, a Solution, a frame or a path, not {type(solution).__name__}"
            )
        solution = Solution(solution)
    on = None if solution.on is None else columns_of(solution.on)
    objective = None if solution.objective is None else float(solution.objective)
    return {"power": columns_of(solution.power), "on": on, "objective": objective} | actions_of(solution)


def verify(
    case: Case,
    solution: Result | Solution | pd.DataFrame | str | os.PathLike[str],
    *,
    minimize: str | None = None,
    prices: Amounts | None = None,
    caps: Amounts | None = None,
    gap: float = 1e-3,
    power_tolerance: float = 1e-3,
    hold_commitment: bool = False,
    claimed_cost: float | None = None,
    time_limit: float = 10,
    threads: int | None = None,
) -> Verdict:
    """Whether a schedule is feasible, what it really costs, and whether it is optimal within `gap`.

    A frame holds the MW, with a row per period and a column per unit. A path is any solution file.
    `hold_commitment` judges the dispatch alone, with the commitment that `dispatch` would keep.
    `claimed_cost` is judged as a claim, in place of any cost that the solution states.
    """
    options = goal(minimize, prices, caps)
    options |= {"gap": gap, "power_tolerance": power_tolerance, "time_limit": time_limit, "threads": threads}
    options |= {"hold_commitment": hold_commitment, "claimed_cost": claimed_cost}
    if isinstance(solution, str | os.PathLike):
        return Verdict(_core.verify(native_of(case), os.fspath(solution), **options))
    with scratch_folder() as folder:
        (folder / "solution").write_text(json.dumps(json_of(solution)))
        return Verdict(_core.verify(native_of(case), str(folder / "solution"), **options))


def frontier(
    case: Case,
    pollutant: str | None = None,
    *,
    points: int = 11,
    method: DispatchMethod = "exact",
    caps: Amounts | None = None,
    threads: int | None = None,
) -> Frontier:
    """The least cost under a falling cap on one pollutant, which may be left out if the case has only one."""
    options = {"points": points, "method": method, "caps": by_pollutant(caps), "threads": threads}
    return Frontier(_core.frontier(native_of(case), pollutant=(pollutant or "").lower(), **options))


def expand(
    case: Case,
    reduce: Amounts,
    *,
    prices: Amounts | None = None,
    search: Literal["erc", "wide"] = "erc",
    effort: int = 2000,
    lifetime: float | None = None,
    discount_rate: float = 0,
    method: CommitMethod = "auto",
    threads: int | None = None,
) -> Expansion:
    """What to build to cut one pollutant by a share, as in `{"co2": 0.2}`, at the least total cost."""
    if len(reduce) != 1:
        raise Error('reduce takes one pollutant, as in {"co2": 0.2}')
    if search not in ("erc", "wide"):
        raise Error(f"there is no search '{search}'; there are erc, wide")
    [(pollutant, reduction)] = by_pollutant(reduce).items()
    target = {"pollutant": pollutant, "reduction": reduction, "prices": by_pollutant(prices)}
    options = {"wide": search == "wide", "effort": effort, "method": method, "threads": threads}
    return Expansion(
        _core.expand(native_of(case), lifetime=lifetime, discount_rate=discount_rate, **target, **options)
    )
