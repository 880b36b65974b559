"""PyPSA's lines, transformers, links and loads."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from typing import Any

import networkx  # type: ignore[import-untyped]
import numpy as np

from ecodispatch._error import Error
from ecodispatch._pypsa_draft import Asset, Draft, Path, Row, Series, bus_label
from ecodispatch._pypsa_support import SOURCE


def ends_of(branch: Asset) -> Row:
    return {"from": bus_label(branch["bus0"]), "to": bus_label(branch["bus1"])}


def impedances_of(branches: list[Asset], carriers: Any) -> list[float]:
    """PyPSA's voltage law weighs by x where a sub-network's first bus is AC, and otherwise by r."""
    graph = networkx.Graph((branch["bus0"], branch["bus1"]) for branch in branches)
    is_ac: dict[str, bool] = {}
    for bus, carrier in carriers.items():
        if bus in graph and bus not in is_ac:
            is_ac |= dict.fromkeys(networkx.node_connected_component(graph, bus), carrier == "AC")
    return [branch["x_pu_eff" if is_ac[branch["bus0"]] else "r_pu_eff"] for branch in branches]


def refuse_short_circuits(branches: list[Asset], impedances: list[float]) -> None:
    """A branch without impedance carries any flow, as a link does, unless a loop has it beside one with."""
    ends = [frozenset((branch["bus0"], branch["bus1"])) for branch in branches]
    graph = networkx.Graph((branch["bus0"], branch["bus1"]) for branch in branches)
    blocks = enumerate(networkx.biconnected_component_edges(graph))
    block_of = {frozenset(edge): k for k, edges in blocks for edge in edges}
    bound = {block_of.get(edge) for edge, impedance in zip(ends, impedances, strict=True) if impedance != 0}
    for branch, edge, impedance in zip(branches, ends, impedances, strict=True):
        if impedance == 0 and (block_of.get(edge) in bound or shift_of(branch) != 0):
            why = "is 0 in a loop that has some elsewhere; give it a small one"
            raise branch.refusal("x" if branch["x_pu_eff"] == 0 else "r", why)


def shift_of(branch: Asset) -> float:
    """In radians."""
    if branch.kind != "Transformer":
        return 0
    if branch["phase_shift_min"] < branch["phase_shift_max"]:
        raise branch.refusal("phase_shift_max", "leaves the shift to be chosen, which cannot be carried over")
    return math.radians(branch["phase_shift"])


def flow_range_of(branch: Asset) -> tuple[Series, Series]:
    high, reactance = branch.scaled("s_max_pu"), branch["x_pu_eff"]
    has_angle = branch.kind == "Transformer" or branch["carrier"] == "AC"
    if not (has_angle and reactance and math.isfinite(branch["v_ang_max"])):
        return -high, high
    angle, shift = math.radians(branch["v_ang_max"]), shift_of(branch)
    return np.maximum(-high, (-angle - shift) / reactance), np.minimum(high, (angle - shift) / reactance)


def add_branches(draft: Draft, carriers: Any) -> None:
    branches = draft.assets["Line"] + draft.assets["Transformer"]
    impedances = impedances_of(branches, carriers)
    refuse_short_circuits(branches, impedances)
    for branch, impedance in zip(branches, impedances, strict=True):
        low, high = flow_range_of(branch)
        if impedance == 0:
            row = {"name": branch.label} | ends_of(branch)
            draft.add_path(Path(branch, "links", row, draft.bounded(low), draft.bounded(high)))
        else:
            row = ends_of(branch) | {"x": impedance, "offset": -shift_of(branch) / impedance}
            draft.add_path(Path(branch, "lines", row, low, high))


def add_outages(draft: Draft, outages: list[tuple[str, str]]) -> None:
    """After an outage PyPSA holds each branch to its rating, and not to its limit on the angle."""
    if not outages:
        return
    lines = {(path.asset.kind, path.asset.name): path for path in draft.paths if path.table == "lines"}
    for path in lines.values():
        label, rating = path.asset.label, path.asset.scaled("s_max_pu")
        path.row["name"] = label
        if "limit" not in path.row or (path.high != rating).any():
            rating = draft.bounded(rating)
            path.row["emergency_limit"] = draft.by_period("emergency_limits", label, rating, rating.max())
    graph = networkx.MultiGraph((path.row["from"], path.row["to"]) for path in lines.values())
    bridges = set(map(frozenset, networkx.bridges(graph)))
    splitting = []
    for kind, name in dict.fromkeys(outages):
        if (line := lines.get((kind, name))) is None:
            raise Error(
                f"branch_outages has {kind} '{name}', which is no active branch with an impedance", SOURCE
            )
        if frozenset((line.row["from"], line.row["to"])) in bridges:
            splitting.append(line.asset)
        else:
            draft.rows["contingencies"].append({"line": line.asset.label})
    draft.remark(splitting, "The outages of {} are left out, since the network would split.")


def ports_of(link: Asset) -> dict[int, float]:
    """The efficiency of each port after the first, 0, that has a bus."""
    ports = [int(key[3:]) for key, bus in link.static.items() if re.fullmatch(r"bus[1-9]\d*", key) and bus]
    return {port: link[f"efficiency{port if port > 1 else ''}"] for port in ports}


def add_port(main: Path, port: int, efficiency: float, draft: Draft) -> None:
    """A link that takes the port's power from its bus and delivers none. An interface ties it to the flow."""
    link, name = main.asset, draft.new_name(f"{main.asset.label} bus{port}")
    row = {"name": name, "from": bus_label(link[f"bus{port}"]), "to": main.row["from"], "efficiency": 0}
    most = np.full(draft.periods, draft.beyond(abs(efficiency * np.r_[main.low, main.high]).max()))
    draft.add_path(Path(link, "links", row, -most, most, f"p{port}"))
    draft.add_tie({name: 1, link.label: efficiency}, np.zeros(draft.periods))


def add_link(link: Asset, draft: Draft) -> None:
    low, high = link.scaled("p_min_pu"), link.scaled("p_max_pu")
    if (low > high).any():
        raise link.refusal("p_min_pu", f"is above p_max_pu in snapshot {(low > high).argmax() + 1}")
    low, high = link.pinned("p_set", low, high)
    ports, costs = ports_of(link), link.series("marginal_cost") * draft.cost_weight
    row = {"name": link.label} | ends_of(link) | {"efficiency": ports.pop(1) if ports[1] >= 0 else 0}
    row["cost"] = draft.by_period("marginal_costs", link.label, costs, costs[0])
    main = draft.add_path(Path(link, "links", row, draft.bounded(low), draft.bounded(high)))
    for port, efficiency in ports.items():
        if efficiency != 0:
            add_port(main, port, efficiency, draft)


def demand_of(load: Asset) -> Series:
    return np.nan_to_num(load.series("p_set")) * -float(load["sign"])


def add_loads(draft: Draft) -> None:
    loads: dict[str, Series] = defaultdict(lambda: np.zeros(draft.periods), draft.loads)
    for load in draft.assets["Load"]:
        loads[bus_label(load["bus"])] += demand_of(load)
    reached = {path.row[end] for path in draft.paths for end in ("from", "to")}
    buses = sorted({*loads, *(unit["bus"] for unit in draft.units.values()), *reached})
    if not draft.paths and len(buses) <= 1:
        draft.series["demand"]["demand"] = sum(loads.values(), np.zeros(draft.periods))
        return
    draft.series["loads"] = dict(loads) or {buses[0]: np.zeros(draft.periods)}
    draft.rows["isolated_buses"] = [{"bus": bus} for bus in buses if bus not in reached]


def add_network(draft: Draft, carriers: Any) -> None:
    """`carriers` are those of the buses. The units must be there already."""
    add_branches(draft, carriers)
    for link in draft.assets["Link"]:
        add_link(link, draft)
    add_loads(draft)
