"""A result as the outputs of a PyPSA network, with PyPSA's signs and weightings."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ecodispatch._error import Error
from ecodispatch._pypsa_draft import KINDS, Draft, Series, bus_label
from ecodispatch._pypsa_network import demand_of, ports_of
from ecodispatch._pypsa_support import CAPACITY, SOURCE
from ecodispatch._results import Result

Outputs: TypeAlias = dict[tuple[str, str], dict[str, Series]]  # By kind and attribute, and then by name.


def columns(frame: pd.DataFrame) -> dict[str, Series]:
    return dict(zip(frame.columns, frame.to_numpy(float).T, strict=True))


def require_same_system(result: Result, draft: Draft) -> None:
    power = result.power
    links = {path.row["name"] for path in draft.paths if path.table == "links"}
    differing = (set(power.columns) ^ set(draft.units)) | (set(result.link_flows.columns) ^ links)
    if differing:
        raise Error(f"the result is of another network: only one of the two has '{min(differing)}'", SOURCE)
    if len(power) != draft.periods:
        raise Error(f"the result has {len(power)} periods, and the network {draft.periods} snapshots", SOURCE)
    if result.flows.shape[1] != len(draft.paths) - len(links):
        raise Error("the result is of another network: the two differ in their lines", SOURCE)


def add_generators(outputs: Outputs, result: Result, draft: Draft) -> None:
    power, on = columns(result.power), columns(result.on)
    for unit in draft.assets["Generator"]:
        outputs["Generator", "p"][unit.name] = power[unit.label] / unit["sign"]
        if unit["committable"]:
            change = np.diff(on[unit.label], prepend=float(draft.units[unit.label]["initial_hours"] > 0))
            outputs["Generator", "status"][unit.name] = on[unit.label]
            outputs["Generator", "start_up"][unit.name] = change.clip(min=0)
            outputs["Generator", "shut_down"][unit.name] = (-change).clip(min=0)


def add_storage(outputs: Outputs, result: Result, draft: Draft) -> None:
    """Behind links, its power is their flows, which must be there already."""
    power, stored, charging, spilled = map(
        columns, (result.power, result.stored, result.charging, result.spilled)
    )
    for unit in draft.assets["StorageUnit"]:
        net = power[unit.label]
        taken = charging.get(unit.label, (-net).clip(min=0))
        taken = outputs["StorageUnit", "p_store"].setdefault(unit.name, taken)
        given = outputs["StorageUnit", "p_dispatch"].setdefault(unit.name, net + taken)
        outputs["StorageUnit", "p"][unit.name] = given - taken
        outputs["StorageUnit", "state_of_charge"][unit.name] = stored[unit.label]
        outputs["StorageUnit", "spill"][unit.name] = spilled.get(unit.label, np.zeros(draft.periods))
    for store in draft.assets["Store"]:
        outputs["Store", "p"].setdefault(store.name, power[store.label])
        outputs["Store", "e"][store.name] = stored[store.label] + draft.datum[store.label]


def add_paths(outputs: Outputs, result: Result, draft: Draft) -> None:
    """PyPSA's dual is below 0 at an upper limit, and is for the whole snapshot."""
    data = result.to_dict()
    lines = iter(data.get("lines", ()))
    for path in draft.paths:
        found = next(lines) if path.table == "lines" else data["links"][path.row["name"]]
        kind, name, flow = path.asset.kind, path.asset.name, np.array(found["flow"], float)
        outputs[kind, path.output][name] = flow / path.scale
        if path.output != "p0":
            continue
        for port, efficiency in (ports_of(path.asset) if kind == "Link" else {1: 1.0}).items():
            outputs[kind, f"p{port}"][name] = -efficiency * flow
        if kind == "Link":
            outputs[kind, "p"][name] = flow
        dual = abs(np.array(found.get("price", 0), float)) * draft.hours
        is_upper = path.high - flow <= flow - path.low
        outputs[kind, "mu_upper"][name] = np.where(is_upper, -dual, 0)
        outputs[kind, "mu_lower"][name] = np.where(is_upper, 0, dual)


def add_loads(outputs: Outputs, result: Result, draft: Draft) -> None:
    """The loads of a bus go without any unserved power in proportion."""
    unserved, by_bus = columns(result.unserved), defaultdict(list)
    for load in draft.assets["Load"]:
        by_bus[bus_label(load["bus"]) if "loads" in draft.series else "system"].append(load)
    for bus, loads in by_bus.items():
        taken = np.array([demand_of(load) for load in loads])
        total = taken.clip(min=0).sum(axis=0)
        served = taken - taken.clip(min=0) * unserved.get(bus, 0) / np.where(total > 0, total, 1)
        for load, power in zip(loads, served, strict=True):
            outputs["Load", "p"][load.name] = power / (-load["sign"] or 1)


def add_buses(outputs: Outputs, result: Result, draft: Draft, buses: list[str]) -> None:
    """A bus's `p` is what it gives to lines and transformers, so their flows must be there already."""
    injected = outputs["Bus", "p"] = {bus: np.zeros(draft.periods) for bus in buses}
    for branch in draft.assets["Line"] + draft.assets["Transformer"]:
        for port in (0, 1):
            injected[branch[f"bus{port}"]] += outputs[branch.kind, f"p{port}"][branch.name]
    prices = columns(result.bus_prices)
    if not prices:
        prices = {unit["bus"]: result.periods["lambda"].to_numpy() for unit in draft.units.values()}
    for bus in (bus for bus in buses if bus_label(bus) in prices):
        outputs["Bus", "marginal_price"][bus] = prices[bus_label(bus)] / draft.cost_weight


def write_series(network: Any, outputs: Outputs) -> None:
    """Replaces every output in time, so that none of an earlier solve stays."""
    for kind in (*KINDS, "Bus"):
        component = network.components[kind]
        stale = component.defaults.index[component.defaults["status"] == "Output"].intersection(
            component.dynamic
        )
        for attribute in {*stale, *(attribute for owner, attribute in outputs if owner == kind)}:
            found = outputs.get((kind, attribute), {})
            names = component.static.index if found else component.static.index[:0]
            frame = pd.DataFrame(found, network.snapshots, dtype=float)
            component.dynamic[attribute] = frame.reindex(columns=names, fill_value=0.0)


def write_totals(network: Any, result: Result, draft: Draft) -> None:
    for kind, attribute in CAPACITY.items():
        static = network.components[kind].static
        is_fixed = ~static[f"{attribute}_extendable"]
        static.loc[is_fixed, f"{attribute}_opt"] = static.loc[is_fixed, attribute]
    constraints = network.global_constraints
    constraints["mu"] = 0.0
    # The case's own limits come first, before any that a study's `caps` adds.
    for limit, price in zip(draft.limits, result.caps["price"].astype(float), strict=False):
        if limit.constraint is not None:
            constraints.loc[limit.constraint, "mu"] -= limit.direction * price
    # PyPSA has no public way to set these.
    network._objective = (result.cost or 0) + (result.shortfall_cost or 0)
    network._objective_constant, network._linearized_uc = 0.0, 0
    del network.model


def write_result(network: Any, result: Result, draft: Draft) -> None:
    require_same_system(result, draft)
    outputs: Outputs = defaultdict(dict)
    for add in (add_generators, add_paths, add_storage, add_loads):
        add(outputs, result, draft)
    add_buses(outputs, result, draft, list(network.buses.index))
    write_series(network, outputs)
    write_totals(network, result, draft)
