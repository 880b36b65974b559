"""PyPSA's global constraints and sums of energy, as limits on pollutants and on fuel."""

from __future__ import annotations

import math
import re
from typing import Any

from ecodispatch._pypsa_draft import Asset, Draft, Limit, varies
from ecodispatch._pypsa_support import refusal

ON_CAPACITY = {
    "tech_capacity_expansion_limit",
    "transmission_expansion_cost_limit",
    "transmission_volume_expansion_limit",
}
DIRECTIONS = {"<=": (1,), ">=": (-1,), "==": (1, -1), "=": (1, -1)}


def pollutant_of(attribute: str) -> str:
    """As co2 for co2_emissions."""
    return re.sub(r"[^a-z0-9]", "", attribute.lower().removesuffix("_emissions"))


def add_emissions(pollutant: str, units: list[Asset], rates: Any, draft: Draft) -> None:
    """`rates` are by carrier, per MWh of primary energy."""
    for unit in units:
        rate = rates.get(unit["carrier"], 0)
        per_mwh = rate and rate * draft.energy_weight / unit["efficiency"] / unit["sign"]
        draft.units[unit.label][f"emit_{pollutant}_1"] = per_mwh


def limit_energy(
    units: list[Asset], least: float, most: float, draft: Draft, name: str | None = None
) -> None:
    """Such a unit's fuel is the energy that PyPSA sums, and has no price."""
    for unit in units:
        if "+" in unit.label and len(units) > 1:
            raise unit.refusal("name", f"must not have a + under GlobalConstraint '{name}'")
        draft.units[unit.label] |= {"fuel_1": draft.energy_weight / unit["sign"], "fuel_price": 0}
    labels = "+".join(unit.label for unit in units)
    draft.limits.append(Limit({"pollutant": "fuel", "units": labels, "least": least, "cap": most}, name))


def refuse_storage(carriers: set[str], name: str, draft: Draft) -> None:
    """PyPSA counts what storage of those carriers has lost by the end, and a limit here cannot."""
    for kind, cyclic in (("StorageUnit", "cyclic_state_of_charge"), ("Store", "e_cyclic")):
        for unit in draft.assets[kind]:
            if unit["carrier"] in carriers and not unit[cyclic]:
                raise unit.refusal(
                    "carrier", f"counts toward GlobalConstraint '{name}', which storage cannot"
                )


def add_primary_energy_limit(name: str, constraint: Any, carriers: Any, draft: Draft) -> None:
    """A pollutant has only a cap, so a least amount is a cap on another that counts it below 0."""
    if constraint.carrier_attribute not in carriers:
        raise refusal("GlobalConstraint", name, "carrier_attribute", "is not an attribute of the carriers")
    rates, generators = carriers[constraint.carrier_attribute].fillna(0), draft.assets["Generator"]
    refuse_storage(set(rates.index[rates != 0]), name, draft)
    admits_zero = constraint.sense == "<=" and constraint.constant >= 0
    if not (admits_zero or any(rates.get(unit["carrier"], 0) for unit in generators)):
        return  # PyPSA adds no row without terms.
    for direction in DIRECTIONS[constraint.sense] if generators else ():
        pollutant = ("" if direction > 0 else "minus") + pollutant_of(constraint.carrier_attribute)
        add_emissions(pollutant, generators, direction * rates, draft)
        row = {"pollutant": pollutant, "cap": direction * constraint.constant}
        draft.limits.append(Limit(row, name, direction))


def add_operational_limit(name: str, constraint: Any, draft: Draft) -> None:
    refuse_storage({constraint.carrier_attribute}, name, draft)
    units = [unit for unit in draft.assets["Generator"] if unit["carrier"] == constraint.carrier_attribute]
    directions = DIRECTIONS[constraint.sense]
    least = constraint.constant if -1 in directions else -math.inf
    most = constraint.constant if 1 in directions else math.inf
    if units:
        limit_energy(units, least, most, draft, name)


def add_limits(draft: Draft, network: Any) -> None:
    generators, rates = draft.assets["Generator"], network.carriers.co2_emissions.fillna(0)
    emitters = [unit for unit in generators if rates.get(unit["carrier"], 0) != 0]
    add_emissions("co2", [unit for unit in emitters if not varies(unit.series("efficiency"))], rates, draft)
    draft.remark(
        [unit for unit in emitters if varies(unit.series("efficiency"))],
        "The CO2 of {} is not counted, since its efficiency varies in time.",
    )
    for name, constraint in network.global_constraints.iterrows():
        if constraint.sense not in DIRECTIONS:
            raise refusal("GlobalConstraint", name, "sense", "must be <=, >= or ==")
        if constraint.type == "primary_energy":
            add_primary_energy_limit(name, constraint, network.carriers, draft)
        elif constraint.type == "operational_limit":
            add_operational_limit(name, constraint, draft)
        elif constraint.type not in ON_CAPACITY:
            raise refusal("GlobalConstraint", name, "type")
    for unit in generators:
        if unit["e_sum_min"] > -math.inf or unit["e_sum_max"] < math.inf:
            limit_energy([unit], unit["e_sum_min"], unit["e_sum_max"], draft)
