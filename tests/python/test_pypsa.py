"""PyPSA solves each network, we verify its answer, and our optimum equals it. All networks are synthetic."""

import numpy as np
import pandas as pd
import pypsa
import pytest
from pypsa_networks import random_network
from pytest import approx

import ecodispatch as ed

pytestmark = pytest.mark.filterwarnings("error::UserWarning:test_pypsa", "ignore::FutureWarning")
QUIET = {"mip_rel_gap": 0, "threads": 1, "output_flag": False}


def solved(network, **options):
    assert network.optimize(**QUIET, **options) == ("ok", "optimal")
    return network


def town(load=(100, 200, 100)):
    network = pypsa.Network(snapshots=range(len(load)))
    network.add("Bus", "town")
    network.add("Load", "load", bus="town", p_set=list(load))
    network.add("Generator", ["coal", "gas"], bus="town", p_nom=[150, 300], marginal_cost=[10, 50])
    return network


def triangle(carrier="AC"):
    network = pypsa.Network(snapshots=range(2))
    network.add("Bus", list("abc"), v_nom=380, carrier=carrier)
    network.add("Load", "load", bus="c", p_set=[200, 90])
    network.add("Generator", ["coal", "gas"], bus=["a", "c"], p_nom=300, marginal_cost=[10, 50])
    ends = {"bus0": list("aba"), "bus1": list("bcc")}
    network.add("Line", ["ab", "bc", "ac"], **ends, x=10, r=[1, 30, 2], s_nom=[500, 500, 100])
    return network


def cost_of(network):
    return ed.commit(ed.from_pypsa(network)[0], gap=1e-8).cost


@pytest.mark.parametrize("seed", [17, 35, 37])
def test_we_verify_the_answer_of_pypsa_and_find_the_same_optimum(seed):
    network = random_network(seed)
    assert ed.from_pypsa(network)[1] is None
    optimum = solved(network).objective
    case, solution = ed.from_pypsa(network)
    verdict = ed.verify(case, solution, time_limit=100)
    assert (verdict.feasible, verdict.optimality, verdict.warnings) == (True, "optimal", [])
    assert verdict.cost == approx(optimum, rel=1e-7)
    result = ed.commit(case, gap=1e-8)
    assert result.cost == approx(optimum, rel=1e-7)

    ed.to_pypsa(network, result)
    written = ed.verify(*ed.from_pypsa(network), time_limit=0)
    assert (written.feasible, written.cost) == (True, approx(optimum, rel=1e-7))
    by_bus = network.statistics.energy_balance(groupby="bus", groupby_time=False, round=9)
    assert by_bus.groupby("bus").sum().to_numpy() == approx(0, abs=1e-5)

    network.generators_t.p.iloc[3, 0] += 5
    assert not ed.verify(*ed.from_pypsa(network), time_limit=0).feasible


def test_our_answer_in_the_network_is_what_pypsa_writes_there():
    network = triangle()
    network.snapshot_weightings *= [3, 1, 2]
    network.add("Carrier", ["coal", "gas", "AC"], co2_emissions=[1, 0.4, 0], color=["black", "red", "blue"])
    network.generators["carrier"] = ["coal", "gas"]
    network.add("Bus", "zone")
    network.add("Link", "cable", bus0="c", bus1="zone", p_nom=20, efficiency=0.9, marginal_cost=1)
    network.add("Generator", "diesel", bus="zone", p_nom=90, marginal_cost=200)
    network.add("Load", "mine", bus="zone", p_set=[30, 9])
    network.add("StorageUnit", "battery", bus="c", p_nom=10, max_hours=2, state_of_charge_initial=4)
    network.add("GlobalConstraint", "cap", sense="<=", constant=540)
    ours = network.copy()
    ed.to_pypsa(ours, ed.dispatch(ed.from_pypsa(ours)[0]))
    solved(network, assign_all_duals=True)

    assert ours.objective == approx(network.objective)
    assert ours.global_constraints.mu["cap"] == approx(network.global_constraints.mu["cap"])
    assert ours.global_constraints.mu["cap"] < 0
    outputs = {
        "Generator": "p",
        "Load": "p",
        "Bus": "p marginal_price",
        "Line": "p0 p1 mu_upper mu_lower",
        "Link": "p0 p1 mu_upper mu_lower",
        "StorageUnit": "p state_of_charge",
    }
    for kind, attributes in outputs.items():
        for attribute in attributes.split():
            found, wanted = (each.components[kind].dynamic[attribute] for each in (ours, network))
            assert found.to_numpy() == approx(wanted[found.columns].to_numpy(), abs=1e-5), (kind, attribute)
    pd.testing.assert_frame_equal(ours.statistics(), network.statistics(), atol=1e-3)
    assert ours.statistics.energy_balance.iplot.area().data


def test_the_loads_of_a_bus_share_what_is_unserved():
    network = town((600, 100))
    network.add("Load", "mill", bus="town", p_set=300)
    case = ed.from_pypsa(network)[0].replace(shortfall_prices=[{"rule": "unserved", "price": 1000}])
    ed.to_pypsa(network, ed.dispatch(case))
    assert network.loads_t.p.to_numpy() == approx(np.array([[300, 150], [100, 300]]))
    assert network.buses_t.marginal_price["town"].tolist() == approx([1000, 50])
    assert network.objective == approx(16_500 + 450_000 + 14_000)


def test_a_result_of_another_network_or_without_a_schedule_is_not_written():
    network = town()
    for other, message in [
        (town((100, 100)), "2 periods, and the network 3 snapshots"),
        (town((100, 900, 100)), "there is no schedule"),
    ]:
        with pytest.raises(ed.Error, match=message):
            ed.to_pypsa(network, ed.dispatch(ed.from_pypsa(other)[0]))
    result = ed.dispatch(ed.from_pypsa(network)[0])
    network.add("Generator", "oil", bus="town")
    with pytest.raises(ed.Error, match="only one of the two has 'oil'"):
        ed.to_pypsa(network, result)
    assert network.generators_t.p.empty and not network.is_solved


@pytest.mark.parametrize(
    ("kind", "load", "attributes", "cost"),
    [
        ("StorageUnit", (100, -20, 200), {"p_nom": 50, "max_hours": 2}, 2800),
        (
            "StorageUnit",
            (100, 200, 100),
            {
                "p_nom": 50,
                "max_hours": 4,
                "p_min_pu": 0,
                "efficiency_store": 0,
                "state_of_charge_initial": 80,
            },
            3200,
        ),
        ("Generator", (100, 600, 100), {"p_nom": 1e9, "marginal_cost": 1e4}, 1_518_500),
        (
            "Generator",
            (100, 200, 100),
            {"p_nom": 30, "p_min_pu": [-1, -0.5, 0], "p_max_pu": 0, "marginal_cost": 20},
            5700,
        ),
        # It must take 10 MW at the peak, from gas, and gives them back in place of coal.
        ("StorageUnit", (100, 200, 100), {"p_nom": 50, "p_set": [np.nan, -10, np.nan]}, 6000 + 500 - 100),
        # Its 20 MWh save 50 - 45 each at the peak, and 10 - 1 in the last hour.
        ("Store", (100, 200, 100), {"e_nom": 20, "e_initial": 20, "marginal_cost": [9, 45, 1]}, 6000 - 180),
    ],
)
def test_costs_worked_out_by_hand(kind, load, attributes, cost):
    network = town(load)
    network.add(kind, "new", bus="town", **attributes)
    assert cost_of(network) == approx(cost)


def test_names_that_clash_or_that_a_table_would_misread_gain_their_kind():
    network = town()
    network.add("Generator", ["Total", " hour"], bus="town", p_nom=450, marginal_cost=[1, 2])
    network.add("Store", "coal", bus="town")
    case = ed.from_pypsa(network)[0]
    assert case.units == ["coal", "gas", "Generator Total", "Generator hour", "Store coal"]
    ed.to_pypsa(network, ed.dispatch(case))
    assert network.generators_t.p["Total"].tolist() == approx([100, 200, 100])


def test_any_carrier_but_ac_divides_the_flow_by_resistance():
    # The full line carries 2/3 of what coal sends by x, and 31/33 by r.
    assert cost_of(triangle("AC")) == approx(10_000 - 40 * 150 + 900)
    assert cost_of(triangle("electricity")) == approx(10_000 - 40 * 100 * 33 / 31 + 900)


def test_the_type_of_a_transformer_brings_its_phase_shift():
    network = pypsa.Network()
    network.add("Bus", ["a", "c"], v_nom=[110, 20])
    network.add("Load", "load", bus="c", p_set=50)
    network.add("Generator", ["coal", "gas"], bus=["a", "c"], p_nom=300, marginal_cost=[10, 50])
    network.add("Transformer", "typed", bus0="a", bus1="c", type="40 MVA 110/20 kV")
    network.add("Transformer", "plain", bus0="a", bus1="c", x=3, s_nom=30)
    assert [cost_of(network), cost_of(network)] == approx([500, 500])


def test_what_pypsa_has_built_is_taken_as_fixed():
    network = town()
    network.add("Generator", "wind", bus="town", p_nom_extendable=True, capital_cost=40, marginal_cost=1)
    with pytest.warns(UserWarning, match="capacities of Generator 'wind' are fixed"):
        case, solution = ed.from_pypsa(solved(network))
    assert solution.objective is None
    assert ed.commit(case).cost == approx(network.objective - 40 * 50)


def test_the_least_output_that_pypsa_adds_at_a_stop_is_named():
    network = pypsa.Network(snapshots=range(4))
    network.add("Bus", "town")
    network.add("Load", "load", bus="town", p_set=[200, 120, 0, 150])
    steam = {"committable": True, "p_min_pu": 0.25, "ramp_limit_up": 0.3, "ramp_limit_down": 0.3}
    network.add("Generator", "steam", bus="town", p_nom=400, marginal_cost=18, **steam)
    with pytest.warns(UserWarning, match="Generator 'steam' a least output at starts and stops"):
        assert cost_of(network) == approx(18 * 470)


def limit_coal(network, _):
    network.model.add_constraints(network.model["Generator-p"].sel(name="coal").sum() <= 200, name="mine")


@pytest.mark.parametrize(
    ("solve", "remark", "claims"),
    [
        (lambda n: solved(n, extra_functionality=limit_coal), "custom constraints mine", True),
        (lambda n: solved(n, transmission_losses=True), "transmission_losses", False),
        (lambda n: solved(n, snapshots=[1]), "covered 1 of the 2 snapshots", False),
        (lambda n: n.optimize.optimize_with_rolling_horizon(horizon=1, **QUIET), "covered 1 of the 2", False),
        (lambda n: n.optimize.optimize_security_constrained(**QUIET), "security constraints", True),
    ],
)
def test_what_only_the_solve_had_gets_a_warning(solve, remark, claims):
    network = triangle()
    solve(network)
    with pytest.warns(UserWarning, match=remark):
        case, solution = ed.from_pypsa(network)
    assert remark in ed.verify(case, solution).note
    assert (solution.objective is not None) == claims


def meshed(seed):
    """A ring of five buses with a chord, a twin, a phase shifter and a spur, and ratings that vary."""
    random = np.random.default_rng(seed)
    network = pypsa.Network(snapshots=range(3))
    network.snapshot_weightings *= 0.75
    buses = list("abcdef")
    network.add("Bus", buses, v_nom=380)
    network.add("Load", buses, bus=buses, p_set=pd.DataFrame(random.uniform(10, 60, (3, 6)), columns=buses))
    network.add(
        "Generator", buses, suffix=" plant", bus=buses, p_nom=200, marginal_cost=random.uniform(10, 60, 6)
    )
    names = ["ab", "bc", "cd", "de", "ea", "ab2", "ef"]
    ends = {"bus0": [name[0] for name in names], "bus1": [name[1] for name in names]}
    network.add("Line", names, **ends, x=random.uniform(10, 40, 7), s_nom=random.uniform(50, 90, 7))
    network.lines_t.s_max_pu["bc"] = [1, 0.7, 0.9]
    network.add("Transformer", "bd", bus0="b", bus1="d", x=0.02, s_nom=80, phase_shift=0.2)
    return network


@pytest.mark.parametrize("seed", [1, 2])
def test_outages_give_the_security_constrained_optimum_of_pypsa(seed):
    network = meshed(seed)
    outages = network.passive_branches().index.drop(("Line", "ef")) if seed == 1 else ["ab", "cd", "ea"]
    assert network.optimize.optimize_security_constrained(branch_outages=outages, **QUIET)[1] == "optimal"
    case, solution = ed.from_pypsa(network, outages)
    result = ed.dispatch(case)
    assert result.cost == approx(network.objective, rel=1e-7)
    assert result.bus_prices.to_numpy() == approx(network.buses_t.marginal_price.to_numpy(), abs=1e-4)
    assert result.congestion_prices.add(result.periods["lambda"], axis=0).to_numpy() == approx(
        result.bus_prices
    )
    priced = result.contingency_prices > 1e-3
    assert priced.any(axis=None)
    for outage, line in priced.columns:
        rating = network.passive_branches().s_nom.droplevel(0)[line] * network.lines_t.s_max_pu.get(
            line, np.ones(3)
        )
        binds = priced[outage, line].to_numpy()
        assert abs(result.contingency_flows[outage, line][binds]).tolist() == approx(list(rating[binds]))
    assert ed.verify(case, solution).optimality == "optimal"
    insecure = ed.dispatch(case.replace(contingencies=None))
    assert set(ed.verify(case, insecure, time_limit=0).violations["rule"]) == {"contingency"}


def test_an_outage_must_be_of_a_branch_in_a_loop():
    network = meshed(1)
    with pytest.warns(UserWarning, match="The outages of Line 'ef' are left out"):
        listed, _ = ed.from_pypsa(network, network.passive_branches().index)
    assert ed.dispatch(ed.from_pypsa(network)[0].replace(n_1=True)).cost == approx(ed.dispatch(listed).cost)
    with pytest.raises(ed.Error, match="Line 'bd', which is no active branch"):
        ed.from_pypsa(network, ["bd"])


LINK = {"bus0": "town", "bus1": "town", "p_nom": 5}


@pytest.mark.parametrize(
    ("kind", "attributes", "message"),
    [
        ("Process", {"bus0": "town", "bus1": "town"}, "Process 'new'"),
        ("Link", LINK | {"committable": True}, "committable of Link 'new'"),
        ("Link", LINK | {"ramp_limit_up": 0.1}, "ramp_limit_up of Link 'new'"),
        ("Link", LINK | {"bus2": "town", "delay2": 1}, "delay2 of Link 'new'"),
        ("Link", LINK | {"efficiency": [1, 2, 3]}, "efficiency of Link 'new' .* as a time series"),
        ("Store", {"marginal_cost_quadratic": 1}, "marginal_cost_quadratic of Store 'new'"),
        ("Store", {"sign": -1}, "sign of Store 'new'"),
        ("StorageUnit", {"p_nom": 1, "p_set": 2}, "p_set of StorageUnit 'new' is outside its limits"),
        ("Generator", {"p_nom_extendable": True}, "p_nom_extendable of Generator 'new'"),
        ("Link", LINK | {"bus1": "twon"}, "bus1 of Link 'new' is no bus"),
        ("Generator", {"maintainable": True}, "maintainable of Generator 'new'"),
        ("Generator", {"ramp_limit_up": [0.1, 0.2, 0.3]}, "ramp_limit_up .* as a time series"),
        ("Generator", {"committable": True, "start_up_cost": -1}, "Generator 'new': "),
        ("GlobalConstraint", {"type": "mine"}, "type of GlobalConstraint 'new'"),
    ],
)
def test_what_cannot_be_carried_over_is_refused_by_name(kind, attributes, message):
    network = town()
    network.add(kind, "new", **({} if "bus0" in attributes else {"bus": "town"}), **attributes)
    with pytest.raises(ed.Error, match=message):
        ed.from_pypsa(network)
