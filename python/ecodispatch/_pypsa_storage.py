"""PyPSA's storage units and stores as storage units.

A storage unit of a case has no set points, no sign and no prices by period, and a link has all three. One
that needs any of them therefore stands without losses on a bus of its own, behind links.
"""

from __future__ import annotations

import numpy as np

from ecodispatch._pypsa_draft import Asset, Draft, Path, Row, Series, bus_label, varies


def energy_of(unit: Asset, low: Series, high: Series, initial: float | None, draft: Draft) -> Row:
    """`low` and `high` are MWh, and `initial` is None for a cyclic unit."""
    row: Row = {"name": unit.label, "bus": bus_label(unit["bus"]), "self_discharge": unit["standing_loss"]}
    if not 0 <= unit["standing_loss"] < 1:
        raise unit.refusal("standing_loss", "must be from 0 to below 1")
    if initial is None:
        row["cyclic"] = 1
    else:
        # PyPSA spares the initial energy the standing loss of the first snapshot.
        row |= {"initial_energy": initial / (1 - unit["standing_loss"]) ** draft.hours, "final_energy": 0}
    most = max(high.max(), row.get("initial_energy", 0))
    return row | {
        "storage_energy": draft.by_period("max_energy", unit.label, high, most),
        "min_energy": draft.by_period("min_energy", unit.label, low, low.min()),
        "holding_cost": unit["marginal_cost_storage"] * draft.cost_weight,
    }


def reach(draft: Draft) -> float:
    """MWh that stand for a capacity without bound."""
    return draft.ceiling * draft.hours * draft.periods


def needs_links(unit: Asset) -> bool:
    for attribute in {"sign", "efficiency_dispatch"} & unit.static.keys():
        if not unit[attribute] > 0:
            raise unit.refusal(attribute, "must be above 0")
    points = {"p_set", "p_dispatch_set", "p_store_set"} & unit.static.keys()
    has_point = any(np.isfinite(unit.series(point)).any() for point in points)
    return has_point or unit["sign"] != 1 or varies(unit.series("marginal_cost"))


def has_plain_losses(unit: Asset, can_charge: bool) -> bool:
    """Whether its efficiencies, cost and inflow are such as a case takes for a storage unit."""
    is_fraction = unit["efficiency_dispatch"] <= 1 and (0 < unit["efficiency_store"] <= 1 or not can_charge)
    return bool(is_fraction and unit["marginal_cost"] >= 0 and unit.series("inflow").min() >= 0)


def add_outlet(unit: Asset, output: str, low: Series, high: Series, efficiency: float, draft: Draft) -> Path:
    """The link by which it gives power, on a new bus. `low` and `high` bound PyPSA's `output`."""
    low, high = unit.pinned(f"{output}_set", low, high)
    row = {"name": draft.new_name(f"{unit.label} out"), "efficiency": efficiency * unit["sign"]}
    row |= {"from": draft.new_name(f"{unit.label} inside"), "to": bus_label(unit["bus"])}
    costs = unit.series("marginal_cost") * draft.cost_weight * efficiency
    row["cost"] = draft.by_period("marginal_costs", row["name"], costs, costs[0])
    return draft.add_path(
        Path(unit, "links", row, low / efficiency, high / efficiency, output, 1 / efficiency)
    )


def behind_links(unit: Asset, low: Series, high: Series, draft: Draft) -> Row:
    """The range and the bus of a StorageUnit. An inflow below 0 is a load on that bus."""
    zero, sign = np.zeros(draft.periods), unit["sign"]
    outlet = add_outlet(unit, "p_dispatch", zero, high, unit["efficiency_dispatch"], draft)
    bus, drain = outlet.row["from"], -unit.series("inflow").clip(max=0)
    row = {"name": draft.new_name(f"{unit.label} in"), "from": outlet.row["to"], "to": bus}
    row["efficiency"] = unit["efficiency_store"] / sign
    least, most = unit.pinned("p_store_set", zero, -low)
    inlet = draft.add_path(Path(unit, "links", row, least * sign, most * sign, "p_store", sign))
    if np.isfinite(point := unit.series("p_set")).any():
        unit.pinned("p_set", low, high)
        draft.add_tie({outlet.row["name"]: 1 / outlet.scale, row["name"]: -1 / inlet.scale}, point)
    draft.loads[bus] = drain
    power = draft.beyond(max((outlet.high + drain).max(), most.max() * unit["efficiency_store"]))
    return {"bus": bus, "pmin": -power, "pmax": power}


def storage_unit_of(unit: Asset, draft: Draft) -> Row:
    low, high = draft.bounded(unit.scaled("p_min_pu")), draft.bounded(unit.scaled("p_max_pu"))
    if low.max() > 0 or high.min() < 0:
        raise unit.refusal("p_min_pu" if low.max() > 0 else "p_max_pu", "must let it stand at 0 MW")
    initial = None if unit["cyclic_state_of_charge"] else unit["state_of_charge_initial"]
    most = np.nan_to_num(unit.scaled("max_hours"), posinf=(initial or 0) + reach(draft))
    row = energy_of(unit, *unit.pinned("state_of_charge_set", np.zeros_like(most), most), initial, draft)
    draft.by_period("inflows", unit.label, unit.series("inflow").clip(min=0), 0)
    row["spill_cost"] = unit["spill_cost"] * draft.cost_weight
    if needs_links(unit) or not has_plain_losses(unit, bool(low.any())):
        return row | behind_links(unit, low, high, draft)
    return row | {
        "pmin": draft.by_period("minimums", unit.label, low, low.min()),
        "pmax": draft.by_period("availability", unit.label, high, high.max()),
        "charge_efficiency": unit["efficiency_store"] if low.any() else 1,
        "discharge_efficiency": unit["efficiency_dispatch"],
        "simultaneous": int(low.any()),
        "discharge_cost": unit["marginal_cost"] * draft.cost_weight,
    }


def store_of(store: Asset, draft: Draft) -> Row:
    """Only its energy limits a store's power. That may be below 0, so ours counts from its least."""
    initial = 0 if store["e_cyclic"] else store["e_initial"]
    low, high = (
        np.nan_to_num(store.scaled(end), neginf=initial - reach(draft), posinf=initial + reach(draft))
        for end in ("e_min_pu", "e_max_pu")
    )
    low, high = store.pinned("e_set", low, high)
    datum = draft.datum[store.label] = min(low.min(), initial, 0)
    for attribute in ("standing_loss", "marginal_cost_storage"):
        if datum < 0 and store[attribute] != 0:
            raise store.refusal(attribute, "cannot be carried over where the energy may be below 0")
    row = energy_of(store, low - datum, high - datum, None if store["e_cyclic"] else initial - datum, draft)
    power = draft.beyond(row["storage_energy"] / draft.hours)
    row |= {"pmin": -power, "pmax": power}
    if needs_links(store):
        most = np.full(draft.periods, power)
        return row | {"bus": add_outlet(store, "p", -most, most, 1, draft).row["from"]}
    cost = store["marginal_cost"] * draft.cost_weight
    return row | {"discharge_cost": cost, "charge_cost": -cost}


def add_storage(draft: Draft) -> None:
    draft.units |= {unit.label: storage_unit_of(unit, draft) for unit in draft.assets["StorageUnit"]}
    draft.units |= {store.label: store_of(store, draft) for store in draft.assets["Store"]}
