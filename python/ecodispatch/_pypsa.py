"""A PyPSA network as a case, and a result back in the network. docs/pypsa.md has the mapping.

The modules that do the work need numpy, pandas and networkx, so they are imported only when called for.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ecodispatch._case import Case
from ecodispatch._error import Error
from ecodispatch._pypsa_support import CAPACITY, SOURCE, refuse_the_rest
from ecodispatch._results import Result
from ecodispatch._studies import Solution

if TYPE_CHECKING:
    from ecodispatch._pypsa_draft import Draft


def settle_capacities(network: Any, draft: Draft) -> None:
    extendable = [asset for assets in draft.assets.values() for asset in assets if asset.is_extendable]
    if extendable and not network.is_solved:
        attribute = CAPACITY[extendable[0].kind]
        why = f"needs a capacity: optimize the network first, or set it to False to keep {attribute}"
        raise extendable[0].refusal(f"{attribute}_extendable", why)
    draft.remark(
        extendable,
        "The capacities of {} are fixed at PyPSA's optimum, so the cost is only that of running the system.",
    )


def draft_of(network: Any) -> Draft:
    from ecodispatch._pypsa_draft import Draft
    from ecodispatch._pypsa_generators import add_generators
    from ecodispatch._pypsa_limits import add_limits
    from ecodispatch._pypsa_network import add_network
    from ecodispatch._pypsa_storage import add_storage

    refuse_the_rest(network)
    network.calculate_dependent_values()
    draft = Draft.of(network)
    settle_capacities(network, draft)
    add_generators(draft)
    add_storage(draft)
    add_network(draft, network.buses.carrier)
    add_limits(draft, network)
    return draft


def case_of(draft: Draft, note: str) -> Case:
    import pandas as pd

    rows = draft.rows | {"units": list(draft.units.values()), "limits": [limit.row for limit in draft.limits]}
    paths = {table: [path for path in draft.paths if path.table == table] for table in ("lines", "links")}
    rows |= {table: [path.row for path in members] for table, members in paths.items()}
    tables: dict[str, Any] = {
        name: pd.DataFrame(cells).replace([math.inf, -math.inf], math.nan)  # An empty limit is no limit.
        for name, cells in (rows | draft.series).items()
        if cells
    }
    try:
        return Case(period_minutes=60 * draft.hours, note=note, **tables)
    except Error as error:
        owners = {f"{table}.csv": [path.asset for path in members] for table, members in paths.items()}
        owners["units.csv"] = draft.assets["Generator"] + draft.assets["StorageUnit"] + draft.assets["Store"]
        if error.file not in owners or error.row < 2:
            raise
        raise Error(f"{owners[error.file][error.row - 2]}: {error.cause}", SOURCE, 0, error.column) from None


def from_pypsa(
    network: Any, branch_outages: Iterable[str | tuple[str, str]] = ()
) -> tuple[Case, Solution | None]:
    """The case of a `pypsa.Network`, and any solution. Raises Error for what has no counterpart here.

    Where the case differs from the problem that PyPSA solves, a warning says how, and so does its note.
    `branch_outages` are as those of `optimize_security_constrained`: names of lines, or pairs of a component
    and a name, such as `network.passive_branches().index`.
    """
    from ecodispatch._pypsa_network import add_outages
    from ecodispatch._pypsa_solution import solution_of, solve_remarks

    draft = draft_of(network)
    outages = [("Line", outage) if isinstance(outage, str) else outage for outage in branch_outages]
    add_outages(draft, outages)
    remarks = draft.remarks + solve_remarks(network, has_outages=bool(outages))
    case = case_of(draft, "\n".join([f"Converted from PyPSA: {network.name}", *remarks]))
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return case, solution_of(network, draft)


def to_pypsa(network: Any, result: Result) -> None:
    """Writes a result of the network's case into its outputs, as `network.optimize()` does with its own."""
    from ecodispatch._pypsa_outputs import write_result

    if not isinstance(result, Result):
        raise TypeError(f"a Result of dispatch or commit is needed, not {type(result).__name__}")
    write_result(network, result, draft_of(network))
