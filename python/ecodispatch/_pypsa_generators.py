"""PyPSA's generators as thermal units and renewables. Our output is PyPSA's `p` times its `sign`."""

from __future__ import annotations

import math

import numpy as np

from ecodispatch._pypsa_draft import MOST_MW, ROUNDING, Asset, Draft, Row, Series, bus_label, varies


def ramp_and_edge(unit: Asset, ramp: str, edge: str) -> tuple[float, float]:
    """Per unit. PyPSA has one row for both, and takes the one that is not set for the whole capacity."""
    pair = unit[f"ramp_limit_{ramp}"], unit[f"ramp_limit_{edge}"]
    if all(map(math.isnan, pair)):
        return math.inf, math.inf
    return (1 if math.isnan(pair[0]) else pair[0]), (1 if math.isnan(pair[1]) else pair[1])


def megawatts(unit: Asset, per_unit: float) -> float:
    return per_unit if per_unit in (0, math.inf) else per_unit * unit.capacity * abs(float(unit["sign"]))


def has_least_output_at_edges(unit: Asset) -> bool:
    """At a stop, PyPSA's row for ramping up reads p(t-1) >= start_up - up. At a start, that for ramping down
    reads p(t) >= shut_down - down. Above the minimum these are rules that no unit here has."""
    pairs = ramp_and_edge(unit, "up", "start_up"), ramp_and_edge(unit, "down", "shut_down")
    least = unit.series("p_min_pu").min()
    return unit["committable"] and any(
        math.isfinite(ramp) and edge - ramp > least + 1e-9 for ramp, edge in pairs
    )


def ramps_of(unit: Asset, hours: float) -> Row:
    up, down = ramp_and_edge(unit, "up", "start_up")[0], ramp_and_edge(unit, "down", "shut_down")[0]
    if unit["sign"] < 0:
        up, down = down, up
    return {"ramp_up": megawatts(unit, up) / hours, "ramp_down": megawatts(unit, down) / hours}


def edge_limit(unit: Asset, ramp: str, edge: str) -> float:
    """The highest output in the first or the last period on."""
    limit = ramp_and_edge(unit, ramp, edge)[1]
    if unit["sign"] > 0:
        return megawatts(unit, limit)
    if limit < unit.series("p_max_pu").max():
        raise unit.refusal(f"ramp_limit_{edge}", "cannot be carried over with a sign below 0")
    return math.inf


def commitment_of(unit: Asset, hours: float) -> Row:
    if unit["p_nom_mod"] > 0:
        raise unit.refusal("p_nom_mod", "cannot be carried over for a committable unit; add each module")
    if unit["down_time_before"] > 0:
        initial = -unit["down_time_before"]
    else:
        initial = unit["up_time_before"] or -(unit["min_down_time"] + 1)
    return {
        "start_cost": unit["start_up_cost"],
        "stop_cost": unit["shut_down_cost"],
        "min_up": unit["min_up_time"] * hours,
        "min_down": unit["min_down_time"] * hours,
        "start_limit": edge_limit(unit, "up", "start_up"),
        "stop_limit": edge_limit(unit, "down", "shut_down"),
        "initial_hours": initial * hours,
        "initial_power": unit["p_init"] * unit["sign"] if initial > 0 else math.nan,
    }


def range_of(unit: Asset, draft: Draft) -> tuple[Series, Series]:
    """MW while it is on. Where that leaves no output it is forced off: an outage would waive its min_up."""
    low, high, point = unit.scaled("p_min_pu"), unit.scaled("p_max_pu"), unit.series("p_set")
    is_off = low > high + ROUNDING
    if unit["committable"]:
        is_off |= (abs(point) <= ROUNDING) & ((low > ROUNDING) | (high < -ROUNDING))
        status = np.where(is_off, 0, np.where(abs(point) > ROUNDING, 1, np.nan))
        if not np.isnan(status).all():
            draft.series["forced_status"][unit.label] = status
    elif is_off.any():
        raise unit.refusal("p_min_pu", f"is above p_max_pu in snapshot {is_off.argmax() + 1}")
    low, high = unit.pinned("p_set", np.where(is_off, 0, np.minimum(low, high)), np.where(is_off, 0, high))
    ends = draft.bounded(low * unit["sign"]), draft.bounded(high * unit["sign"])
    return np.minimum(*ends), np.maximum(*ends)


def stand_by_cost(unit: Asset, low: float, high: float, draft: Draft) -> float:
    """One that varies in time is a flat offer in each period."""
    costs = unit.series("stand_by_cost") * draft.cost_weight
    if not varies(costs):
        return float(costs[0])
    draft.rows["offers"] += [
        {"unit": unit.label, "period": period, "power": power, "cost": cost}
        for period, cost in enumerate(costs, 1)
        for power in sorted({low, high})
    ]
    return 0


def unit_of(unit: Asset, draft: Draft) -> Row:
    sign = unit["sign"]
    if sign == 0:
        raise unit.refusal("sign", "must not be 0")
    low, high = range_of(unit, draft)
    costs = unit.series("marginal_cost") * draft.cost_weight / sign
    row = {"name": unit.label, "pmin": low.min(), "pmax": high.max(), "bus": bus_label(unit["bus"])}
    row["cost_1"] = draft.by_period("marginal_costs", unit.label, costs, costs[0])
    row["cost_2"] = unit["marginal_cost_quadratic"] * draft.cost_weight / sign**2
    ramps = ramps_of(unit, draft.hours)
    is_free = not unit["committable"] and min(ramps.values()) == math.inf
    if is_free and low.min() >= 0 and (varies(low) or varies(high)):
        draft.series["renewables"][unit.label] = high
        draft.series["renewable_minimums"][unit.label] = low
        return row
    draft.by_period("minimums", unit.label, low, low.min())
    draft.by_period("availability", unit.label, high, high.max())
    if unit["committable"]:
        row["cost_0"] = stand_by_cost(unit, low.min(), high.max(), draft)
        row |= ramps | commitment_of(unit, draft.hours)
    else:
        row |= ramps | {"must_run": 1, "initial_power": unit["p_init"] * sign}
    if row["initial_power"] < min(row["pmin"], 0):  # A unit's own range must reach down to where it began.
        draft.series["minimums"][unit.label], row["pmin"] = low, row["initial_power"]
    return row


def add_generators(draft: Draft) -> None:
    generators = draft.assets["Generator"]
    draft.units |= {unit.label: unit_of(unit, draft) for unit in generators}
    draft.remark(
        [unit for unit in generators if has_least_output_at_edges(unit)],
        "PyPSA's ramp rows give {} a least output at starts and stops, which this case does not have: "
        "ramp_limit_shut_down - ramp_limit_down after a start, and ramp_limit_start_up - ramp_limit_up "
        "before a stop, with 1 for a limit that is not set. PyPSA's optimum may be dearer than ours for "
        "that reason.",
    )
    draft.remark(
        [
            unit
            for unit in generators
            if min((unit.scaled(end) * unit["sign"]).min() for end in ("p_min_pu", "p_max_pu")) < -MOST_MW
        ],
        f"In this case {{}} can take at most {draft.ceiling:g} MW, and more in PyPSA.",
    )
