"""What of a PyPSA network can be carried over. Anything else that is not at its default is refused."""

from typing import Any

from ecodispatch._error import Error

SOURCE = "PyPSA network"
CAPACITY = {
    **dict.fromkeys(("Generator", "StorageUnit", "Link"), "p_nom"),
    **dict.fromkeys(("Line", "Transformer"), "s_nom"),
    "Store": "e_nom",
}
# These change neither the optimum nor the objective of one investment period whose capacities are fixed.
INERT = """type control carrier q_set build_year lifetime capital_cost overnight_cost discount_rate fom_cost
    weight p_nom_min p_nom_max p_nom_set s_nom_min s_nom_max s_nom_set s_nom_mod e_nom_min e_nom_max e_nom_set
    e_nom_mod length terrain_factor g b model maintenance_duration maintenance_pu maintenance_events v_ang_min
    cyclic_delay e_initial_per_period e_cyclic_per_period state_of_charge_initial_per_period
    cyclic_state_of_charge_per_period"""
COMMITMENT = """start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time up_time_before
    down_time_before p_nom_mod"""
BRANCH = "bus0 bus1 x r s_nom s_nom_extendable s_max_pu num_parallel v_ang_max"
CARRIED = {
    "Generator": f"""bus sign p_nom p_nom_extendable p_min_pu p_max_pu p_set p_init e_sum_min e_sum_max
        marginal_cost marginal_cost_quadratic efficiency committable {COMMITMENT} ramp_limit_up
        ramp_limit_down ramp_limit_start_up ramp_limit_shut_down""",
    "Load": "bus sign p_set",
    "Line": BRANCH,
    "Transformer": f"{BRANCH} tap_ratio tap_side tap_position phase_shift phase_shift_min phase_shift_max",
    # A link cannot be committable, and without that PyPSA reads nothing of its commitment.
    "Link": f"""bus efficiency p_nom p_nom_extendable p_min_pu p_max_pu p_set p_init marginal_cost
        {COMMITMENT}""",
    "StorageUnit": """bus sign p_nom p_nom_extendable p_nom_mod p_min_pu p_max_pu max_hours efficiency_store
        efficiency_dispatch standing_loss inflow state_of_charge_initial state_of_charge_set
        cyclic_state_of_charge marginal_cost marginal_cost_storage spill_cost p_set p_dispatch_set
        p_store_set""",
    "Store": """bus sign p_set e_nom e_nom_extendable e_min_pu e_max_pu e_initial e_set e_cyclic standing_loss
        marginal_cost marginal_cost_storage""",
    "GlobalConstraint": "bus carrier_attribute sense constant",
}
DESCRIPTIVE = {"Bus", "Carrier", "SubNetwork", "LineType", "TransformerType", "Shape", "ShuntImpedance"}


def refusal(kind: str, name: object, attribute: str, why: str = "cannot be carried over") -> Error:
    return Error(f"{attribute} of {kind} '{name}' {why}", SOURCE, 0, attribute)


def in_use(component: Any) -> Any:
    static = component.static
    return static[static["active"]] if "active" in static else static


def unknown_buses(component: Any, buses: Any) -> list[Error]:
    """Such a bus would become an island. Only a link's further ports may have none."""
    static, found = in_use(component), []
    for port in static.filter(regex=r"^bus\d*$") if component.name != "GlobalConstraint" else ():
        known = static[port].isin(buses if port in ("bus", "bus0", "bus1") else [*buses, ""])
        found += [
            refusal(component.name, name, port, "is no bus of the network") for name in static.index[~known]
        ]
    return found[:1]


def refusals_of(component: Any, buses: Any) -> list[Error]:
    kind, static = component.name, in_use(component)
    if static.empty or kind in DESCRIPTIVE:
        return []
    if kind not in CARRIED:
        return [Error(f"{kind} '{static.index[0]}' cannot be carried over, nor any {kind}", SOURCE)]
    found = unknown_buses(component, buses)
    known = {"active", *INERT.split(), *CARRIED[kind].split()}
    inputs = component.defaults[component.defaults["status"].str.startswith("Input")]
    for attribute, default in inputs["default"].items():
        # The further ports of a link number their attributes, as in bus2.
        if {attribute, attribute.rstrip("0123456789")} & known or attribute not in static:
            continue
        series = component.dynamic.get(attribute, static.iloc[:0, :0]).filter(static.index)
        is_set = (static[attribute].notna() & (static[attribute] != default)).drop(series.columns)
        is_set_in_time = (series.notna() & (series != default)).any()
        names = [*is_set.index[is_set], *is_set_in_time.index[is_set_in_time]]
        found += [refusal(kind, name, attribute) for name in names[:1]]
    for attribute, pieces in getattr(component, "piecewise", {}).items():
        if not pieces.empty and attribute != "capital_cost":
            found.append(refusal(kind, pieces.columns[0][0], attribute, "cannot be carried over in pieces"))
    return found


def refuse_the_rest(network: Any) -> None:
    if not hasattr(network, "snapshot_weightings"):
        raise TypeError(f"a pypsa.Network is needed, not {type(network).__name__}")
    if network.has_investment_periods or network.has_scenarios:
        raise Error("investment periods and scenarios cannot be carried over", SOURCE)
    found = [
        error for component in network.components for error in refusals_of(component, network.buses.index)
    ]
    if (network.snapshot_weightings.nunique() != 1).any():
        found.append(Error("snapshot_weightings must all be the same from one snapshot to the next", SOURCE))
    if found:
        raise Error(found[0].cause, found[0].file, 0, found[0].column, found[1:])
