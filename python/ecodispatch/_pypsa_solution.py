"""The solution that a PyPSA network holds, and how the problem that it solves differs from the case."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from ecodispatch._pypsa_draft import Asset, Draft, Series
from ecodispatch._studies import Solution

# The names of the rows and columns that PyPSA makes from a network's own inputs.
OWN_ROW = re.compile(
    r"Kirchhoff-Voltage-Law|Bus(-meshed-\d+)?-nodal_balance|[A-Z]\w+-("
    r"(fix|ext)-\w+-(lower|upper)|com-[\w-]+|(status|start_up|shut_down)-\w+-(fixed|variable)-upper"
    r"|p-ramp_limit_[\w-]+|v_ang-(lower|upper)|energy_balance|e_sum_m(in|ax)|[pse]_nom_(modularity|set)"
    r"|(p|p_dispatch|p_store|e|state_of_charge)_set)"
)
OWN_COLUMN = re.compile(
    r"[A-Z]\w+-([pse]|p_dispatch|p_store|state_of_charge|spill|status|start_up|shut_down)"
)


def solve_remarks(network: Any, has_outages: bool) -> list[str]:
    """What the last solve had that is in no attribute. A network from a file has no record of that."""
    remarks = []
    if getattr(network, "_linearized_uc", 0) and any(network.generators.committable):
        remarks.append("PyPSA solved with linearized_unit_commitment, and in this case units are on or off.")
    if (model := network._model) is None:
        return remarks
    if (count := model.parameters["snapshots"].size) != len(network.snapshots):
        remarks.append(
            f"PyPSA's last solve covered {count} of the {len(network.snapshots)} snapshots, so its objective "
            "is no claim for this case, which has all. A rolling horizon also overwrites the initial energy "
            "of storage."
        )
    stated = {f"GlobalConstraint-{name}" for name in network.global_constraints.index}
    rows = [name for name in model.constraints if name not in stated and not OWN_ROW.fullmatch(name)]
    rows = [name for name in rows if not (has_outages and "-security-" in name)]
    for mark, option in (("-loss_", "transmission_losses"), ("-security-", "security constraints")):
        if any(mark in name for name in rows):
            remarks.append(f"PyPSA solved with {option}, which this case does not have.")
        rows = [name for name in rows if mark not in name]
    if rows:
        remarks.append(
            f"PyPSA solved with the custom constraints {', '.join(rows[:5])}{' and more' * (len(rows) > 5)}, "
            "which this case does not have. Its optimum may be dearer than ours for that reason."
        )
    return remarks


def claim_of(network: Any, draft: Draft) -> float | None:
    """The objective, where it is the running cost of the whole horizon and nothing else."""
    is_extended = any(asset.is_extendable for assets in draft.assets.values() for asset in assets)
    if not network.is_solved or is_extended or network._objective_constant:
        return None
    if (model := network._model) is not None:
        is_whole = model.parameters["snapshots"].size == len(network.snapshots)
        if not is_whole or not all(OWN_COLUMN.fullmatch(name) for name in model.variables):
            return None
    return float(network.objective)


def output(asset: Asset, attribute: str, default: float = 0) -> Series:
    """A network that was saved leaves out the series that are at their default throughout."""
    return asset.dynamic.get(attribute, np.full(asset.periods, default, float))


def power_of(units: list[Asset], flows: dict[str, Series], draft: Draft) -> dict[str, Series]:
    """Storage behind links gives what balances its own bus."""
    behind: dict[str, Series] = {}
    for path in (path for path in draft.paths if path.asset.label in draft.units):
        label, bus = path.asset.label, draft.units[path.asset.label]["bus"]
        taken = flows[path.row["name"]] * (1 if path.row["from"] == bus else -path.row["efficiency"])
        behind[label] = behind.get(label, draft.loads.get(bus, 0)) + taken
    return {unit.label: output(unit, "p") * unit["sign"] for unit in units} | behind


def solution_of(network: Any, draft: Draft) -> Solution | None:
    generators, storage_units, stores = (draft.assets[kind] for kind in ("Generator", "StorageUnit", "Store"))
    units = generators + storage_units + stores
    if not any("p" in unit.dynamic for unit in units):
        return None
    is_sorted = network.snapshots.is_monotonic_increasing  # verify sorts a frame by its index.

    def frame(columns: dict[str, Series]) -> pd.DataFrame:
        return pd.DataFrame(columns, network.snapshots if is_sorted else range(draft.periods))

    on = {unit.label: np.ones(draft.periods) for unit in units}
    on |= {
        unit.label: np.ceil(output(unit, "status", 1) - 1e-5) for unit in generators if unit["committable"]
    }
    links = [path for path in draft.paths if path.table == "links"]
    flows = {path.row["name"]: output(path.asset, path.output) * path.scale for path in links}
    chargers = [unit for unit in storage_units if draft.units[unit.label].get("simultaneous")]
    reservoirs = [unit for unit in storage_units if unit.label in draft.series["inflows"]]
    final = {unit.label: output(unit, "state_of_charge")[-1] for unit in storage_units}
    final |= {store.label: output(store, "e")[-1] - draft.datum[store.label] for store in stores}
    return Solution(
        power=frame(power_of(units, flows, draft)),
        on=frame(on).abs(),
        objective=claim_of(network, draft),
        link_flows=frame(flows),
        charging=frame({unit.label: output(unit, "p_store") for unit in chargers}),
        spilled=frame({unit.label: output(unit, "spill") for unit in reservoirs}),
        initial_energy={label: energy for label, energy in final.items() if "cyclic" in draft.units[label]},
    )
