"""The tables of valve points, prohibited zones and cost segments, and what the checker makes of them."""

import math

import pytest
from conftest import ROOT, answer, breaches, refusal

UNITS = "name,pmin,pmax,cost_1,valve_scale,valve_rate\nA,10,100,2,30,0.05\nB,0,200,,,\n"
SEGMENTS = "unit,from,to,cost_0,cost_1\nB,0,80,0,3\nB,80,200,100,3\n"


@pytest.fixture
def case(write):
    def write_case(**tables):
        tables = {"units": UNITS, "cost_segments": SEGMENTS} | tables
        return [write(f"case/{name}.csv", text) for name, text in tables.items()].pop().parent

    return write_case


@pytest.fixture
def judge(write):
    def verdict_on(folder, a, b, *more, status=0):
        solution = write(
            "solution.json", {"power": {"A": [a], "B": [b]}, "on": {"A": [int(a > 0)], "B": [1]}}
        )
        return answer("verify", folder, solution, "--demand", a + b, "--time-limit", 0, *more, status=status)

    return verdict_on


def cost_of_a(power):
    return 2 * power + abs(30 * math.sin(0.05 * (10 - power)))


def test_valve_points_add_to_the_cost_of_a_period(case, judge):
    assert judge(case(), 90, 50, "--period-minutes", 20)["cost"] == pytest.approx((cost_of_a(90) + 150) / 3)


@pytest.mark.parametrize(("origin", "start"), [("", 80), ("7", 7)])
def test_a_segments_ripple_starts_at_its_origin(case, judge, origin, start):
    rows = (
        f"unit,from,to,cost_3,valve_scale,valve_rate,valve_origin\nB,80,200,1e-3,5,-2,{origin}\nB,0,80,0,,,\n"
    )
    assert judge(case(cost_segments=rows), 0, 90)["cost"] == pytest.approx(
        729 + abs(5 * math.sin(2 * (90 - start)))
    )


@pytest.mark.parametrize(("low", "high", "beyond"), [(0, 100, 1), (100, 0, -1)])
def test_the_cheaper_segment_applies_on_a_border_and_within_the_tolerance(case, judge, low, high, beyond):
    folder = case(cost_segments=f"unit,from,to,cost_0,cost_1\nB,0,80,{low},3\nB,80,200,{high},3\n")
    for step, jump in [(0, 0), (5e-4, 0), (2e-3, 100), (-2e-3, 0)]:
        power = 80 + beyond * step
        assert judge(folder, 0, power)["cost"] == pytest.approx(3 * power + jump, abs=1e-9)


def test_the_units_own_cost_holds_where_no_segment_does(case, judge):
    folder = case(cost_segments=SEGMENTS + "A,40,60,0,1\n")
    for power, cost in [(30, cost_of_a(30)), (50, 50), (90, cost_of_a(90))]:
        assert judge(folder, power, 0)["cost"] == pytest.approx(cost)


def test_segments_may_leave_a_zone_out(case, judge):
    folder = case(
        cost_segments="unit,from,to,cost_1,valve_scale,valve_rate\nB,0,80,1,,\nB,90,200,5,9,1\n",
        prohibited_zones="unit,from,to\nB,80,90\n",
    )
    assert [judge(folder, 0, power)["cost"] for power in (80, 90)] == pytest.approx([80, 450])


def test_a_zone_is_open_and_binds_only_a_unit_that_is_on(case, judge):
    folder = case(prohibited_zones="unit,from,to\nA,50,60\nA,-5,20\nA,40,50\nA,55,70\n")
    for power in (0, 20, 40, 50, 70, 69.9995):
        assert judge(folder, power, 5)["feasible"]
    verdict = judge(folder, 66, 5, status=1)
    assert breaches(verdict) == [("prohibited_zone", "A", 1)]
    assert (verdict["violations"][0]["amount"], verdict["violations"][0]["limit"]) == (4, 70)
    assert any("zones of A overlap" in warning for warning in verdict["warnings"])


def test_headings_may_state_units(case, judge):
    folder = case(
        units="name,pmin,pmax,cost_1,valve_scale (k$/h),valve_rate (rad/MW)\n"
        "A,10,100,2,0.03,0.05\nB,0,200,,,\n",
        cost_segments="Generator,Min (kW),Max (kW),cost_1 ($/kWh)\nB,0,200000,0.003\n",
        prohibited_zones="unit,lower (GW),upper (GW)\nA,0.08,0.095\n",
    )
    verdict = judge(folder, 90, 50, status=1)
    assert verdict["cost"] == pytest.approx(cost_of_a(90) + 150)
    assert verdict["violations"][0]["amount"] == pytest.approx(5)


def test_a_share_of_a_unit_has_that_share_of_its_curves_and_zones(case, judge):
    owners = "unit,company,share\nA,x,0.25\nA,y,0.75\nB,x,0.25\nB,y,0.75\n"
    folder = case(owners=owners, prohibited_zones="unit,from,to\nA,80,95\n")
    verdict = judge(folder, 90 / 4, 100 / 4, "--company", "x", status=1)
    assert verdict["cost"] == pytest.approx((cost_of_a(90) + 400) / 4)
    assert verdict["violations"][0]["amount"] == pytest.approx(5 / 4)


STORE = "name,pmin,pmax,storage_energy,valve_scale,valve_rate\nB,0,200,,,\nS,-5,5,10,{}\n"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"prohibited_zones": "unit,from,to\nA,60,50\n"}, ["zones.csv", "row 2", "to", "not above"]),
        ({"prohibited_zones": "unit,from,to\nC,50,60\n"}, ["row 2", "no unit 'C'"]),
        ({"prohibited_zones": "unit,from,to\nA,0,60\nA,50,101\n"}, ["row 3", "leaves A no output"]),
        ({"prohibited_zones": "unit,from,to\n" + "".join(f"A,{k},{k}.5\n" for k in range(1001))}, ["1,000"]),
        ({"cost_segments": SEGMENTS + "B,70,75,0,1\n"}, ["segments.csv", "row 4", "overlap"]),
        ({"cost_segments": SEGMENTS.replace("B,80", "B,90")}, ["row 3", "from 80 to 90 MW"]),
        ({"cost_segments": SEGMENTS.replace("B,0", "B,5")}, ["row 2", "from 0 to 5 MW"]),
        ({"cost_segments": SEGMENTS.replace("200", "190")}, ["row 3", "from 190 to 200 MW"]),
        ({"cost_segments": "unit,from,to,cost_1\nB,0,200,\n"}, ["row 2", "needs a cost"]),
        ({"cost_segments": "unit,from,to,cost_1,valve_scale,valve_rate\nB,0,200,1,1,1e9\n"}, ["100,000"]),
        ({"units": UNITS.replace("0.05", "1e9")}, ["units.csv", "row 2", "valve_rate", "100,000"]),
        ({"units": UNITS.replace("valve_rate", "valve_rate (deg/MW)")}, ["radians"]),
        ({"units": STORE.format("1,1")}, ["row 3", "storage unit"]),
        ({"units": STORE.format(","), "prohibited_zones": "unit,from,to\nS,1,2\n"}, ["storage unit"]),
    ],
)
def test_a_fault_is_named(case, tables, words):
    message = refusal("dispatch", case(**tables), "--demand", 50)
    assert all(word in message for word in words), message


def test_owners_who_dispatch_apart_cannot_share_a_zone(case):
    folder = case(
        owners="unit,company,share\nA,x,0.5\nA,y,0.5\nB,x,1\n",
        demand="period,demand_x,demand_y\n1,20,40\n",
        prohibited_zones="unit,from,to\nA,40,70\n",
    )
    assert "several owners" in refusal("dispatch", folder, "--by-company")


def test_a_falling_offer_of_matpower_is_taken_as_it_is(write):
    """Either unit can serve the 150 MW. The first costs 1,500 + 100, and 1,275 on its convex hull."""
    head = (ROOT / "examples" / "triangle.m").read_text().partition("mpc.gencost")[0].replace(" 80 ", " 0 ")
    costs = "mpc.gencost = [1 0 0 3 0 0 100 1500 200 1700; 2 0 0 2 11 0 0 0 0 0];\n"
    result = answer("dispatch", write("falling.m", head + costs), "--demand", 150)
    assert (result["status"], result["cost"]) == ("optimal", pytest.approx(1600))
