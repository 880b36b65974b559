"""Held commitments, printed tables, claims of infeasibility, and what a tool is not to be blamed for."""

import json

import pytest
from conftest import answer, breaches, claims, refusal, run
from solvers import highs

GAING = "data/classic/gaing-6"
WOOD = "data/classic/wood-3"


def headline(*words):
    return run("verify", *words).stdout.splitlines()[0]


@pytest.mark.parametrize("name", [GAING, "data/classic/wood-uc-4-simple", "small"])
def test_what_dispatch_finds_is_optimal_with_its_commitment_held(name, small, write):
    case = [small] if name == "small" else [name, "--demand", 1263 if name == GAING else 450]
    solution = write("s", {"power": answer("dispatch", *case)["power"]})
    assert answer("verify", *case, solution, "--hold-commitment", "--require-optimal")["held_commitment"]
    free = answer("verify", *case, solution)
    assert (free["optimality"], free["dispatch_optimality"]) == ("not_optimal", "optimal")
    assert "not optimal. The dispatch is the best for its commitment" in headline(*case, solution)


def test_a_held_commitment_is_the_cases_and_not_the_solutions(small, write):
    dear = write("dear", {"power": {"A": [70, 150, 80], "B": [30, 50, 20]}, "status": "optimal"})
    verdict = answer("verify", small, dear, "--hold-commitment")
    assert (verdict["objective"], verdict["best_dispatch"]) == pytest.approx((5350, 5250))
    assert (verdict["optimality"], claims(verdict)) == ("not_optimal", {"status": "wrong"})
    assert "best for its commitment" not in headline(small, dear)

    best = write("best", answer("commit", small))
    assert ("held_commitment", "B", 1) in breaches(
        answer("verify", small, best, "--hold-commitment", status=1)
    )
    write("small/status.csv", "period,A,B\n1,1,0\n2,1,1\n3,1,0\n")
    assert "warnings" not in answer("verify", small, best, "--hold-commitment", "--require-optimal")


def test_a_unit_that_is_held_on_pays_for_idling(write):
    units = write("units.csv", "name,pmin,pmax,cost_0,cost_1\nA,0,100,0,10\nB,0,100,70,20\n")
    words = [units, write("s", "A,B\n50,0\n"), "--demand", 50, "--require-optimal"]
    assert answer("verify", *words, "--hold-commitment")["cost"] == 570
    assert answer("verify", *words)["cost"] == 500


@pytest.mark.parametrize(
    ("outputs", "side", "is_rounding"),
    [
        ("393.2,334.6,122.1", "under", True),
        ("393.17,334.61,122.23", "over", True),
        ("393.17,334.63,122.23", "over", False),
        ("393.200,334.600,122.100", "under", False),
        ("393,335,123", "over", True),
        ("393,335,124", "over", False),
        ("3.932e2,3.346e2,1.221e2", "under", True),
    ],
)
def test_a_miss_is_told_from_the_rounding_of_its_digits(write, outputs, side, is_rounding):
    solution = write("s", f"G1,G2,G3\n{outputs}\n")
    [miss] = answer("verify", WOOD, solution, status=1)["violations"]
    assert (miss["side"], miss.get("within_rounding", False)) == (side, is_rounding)
    assert ("within the rounding of the digits given" in headline(WOOD, solution)) == is_rounding
    assert f"the outputs are {side} it" in run("verify", WOOD, solution).stdout


@pytest.mark.parametrize("pattern", ["{:.2f}", "{:.4g}", "{:.0f}"])
@pytest.mark.parametrize("case", [[GAING], ["data/classic/ieee30-eed-losses", "--cap", "nox=0.2"]])
def test_any_rounding_of_a_feasible_schedule_is_known_for_that(write, case, pattern):
    power = answer("dispatch", *case)["power"]
    table = "unit,1\n" + "".join(f"{unit},{pattern.format(mw)}\n" for unit, [mw] in power.items())
    misses = answer("verify", *case, write("s", table), "--power-tolerance", 1e-6, status=1)["violations"]
    assert all(miss["within_rounding"] for miss in misses)


def test_rounding_explains_limits_ramps_and_caps_but_no_more(write):
    write("c/demand.csv", "period,demand,reserve\n1,66.7,0\n2,100.1,100\n")
    units = "name,pmin,pmax,cost_1,ramp_up,emit_nox_1\nA,0,100.06,10,33.33,1\nB,0,1,20,,\n"
    case = [write("c/units.csv", units).parent, write("s", {"power": {"A": [66.7, 100.1], "B": [0, 0]}})]
    for cap, is_rounding in ((166.75, True), (166.6, False)):
        misses = answer("verify", *case, "--cap", f"nox={cap}", status=1)["violations"]
        explained = {miss["rule"]: miss.get("within_rounding", False) for miss in misses}
        assert explained == {"pmax": True, "ramp_up": True, "reserve": False, "cap": is_rounding}


@pytest.mark.parametrize(
    "table",
    [
        "Hour,A,B\n1,100,-\n2,150,50\n3,100,\N{EN DASH}\n",
        "Hour,A (MW),B (MW),Demand (MW),Fuel cost ($),Start-up cost\n1,100,off,100,1,-\n2,150,50,200,1,200\n"
        "3,100,off,100,1,-\nTotal,350,50,400,3,200\n",
        "Unit,H1,H2,H3,Total\nA,100,150,100,350\nB,—,50,—,50\nLoad,100,200,100,400\nTotal cost ($),1,1,1,3\n",
        "t;A;B;Summe\n1;100,0;-;100,0\n2;150,0;50,0;200,0\n3;100,0;-;100,0\n",
        "hour,unit,power,cost\n1,A,100,9\n2,A,150,9\n3,A,100,9\n1,B,-,0\n2,B,50,9\n3,B,-,0\n",
    ],
)
def test_a_schedule_is_read_as_a_paper_prints_it(small, write, table):
    assert answer("verify", small, write("s", table), "--require-optimal")["cost"] == 4750


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("unit,1\nG1,393.2\nG2,334.6\nG3,122.2\nTotal,850\n", ""),
        ("Unit,Output (MW)\nP1,393.2\nP2,334.6\nP3,122.2\n", "'P1' is taken for G1"),
        ("Unit,PSO\n1,393.2\n2,334.6\n3,122.2\nPower loss (MW),0\nTotal cost ($/h),8194.36\n", "Power loss"),
        ("Generator,P (MW),Cost ($/h)\nUnit 1,393.2,1\nUnit 2,334.6,1\nUnit 3,122.2,1\n", "Cost"),
        ("PG1 (MW),PG2 (MW),PG3 (MW),PD,Lambda\n393.2,334.6,122.2,850,9.148\n", "PD, Lambda"),
    ],
)
def test_so_is_a_dispatch_of_one_period(write, table, warning):
    verdict = answer("verify", WOOD, write("s", table), "--require-optimal")
    assert verdict["cost"] == pytest.approx(8194.36, abs=0.01)  # Wood and Wollenberg, example 3A
    assert warning in " ".join(verdict.get("warnings", []))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Unit,GA,PSO\nG1,1,2\nG2,1,2\nG3,1,2\n", "column PSO: the case has one period"),
        ("Unit,PSO (p.u.)\nG1,3.932\nG2,3.346\nG3,1.222\n", "MW"),
        ("unit,1\nP1 (p.u.),3.932\nP2 (p.u.),3.346\nP3 (p.u.),1.222\n", "there is no unit"),
        ("G1,G2,G3,G4\n1,2,3,4\n", "column G4: the case has no unit"),
        ("G1,G2,G3,P3\n1,2,3,4\n", "gives this unit and period too"),
        ("G1,G2,G3\n450,,400\n", "column G2"),
    ],
)
def test_what_a_printed_table_leaves_in_doubt_is_refused(write, table, message):
    assert message in refusal("verify", WOOD, write("s", table))


NO_SCHEDULE = [
    "Model status\nInfeasible\n\n# Primal solution values\nNone\n",
    "Model status\nPrimal infeasible or unbounded\n\n# Primal solution values\nNone\n",
    "solution status: infeasible\nno solution available\n",
    "Integer infeasible - objective value 0\n",
    "c Problem: m\nc Status:     INTEGER EMPTY\nc\ns mip 9 2 n 0\nj 1 0\nj 2 0\ne o f\n",
    "Problem: m\nRows: 9\nStatus:     INTEGER EMPTY\n\n No. Column name\n---\n 1 p_A_1 0 0 150\n",
    {"SolutionInfo": {"Status": 3, "ObjBound": 1e100, "SolCount": 0}},
    {"status": "INFEASIBLE"},
    {"status": "infeasible", "power": {}, "objective": None},
]


@pytest.mark.parametrize("text", NO_SCHEDULE)
def test_a_claim_of_infeasibility_is_refuted_by_a_schedule_or_proved(small, write, text, tmp_path):
    claim = write("s", text)
    verdict = answer("verify", small, claim, "--evidence", tmp_path / "found.json", status=1)
    assert (claims(verdict), verdict["cost"]) == ({"status": "wrong"}, None)
    assert answer("verify", small, tmp_path / "found.json")["cost"] == pytest.approx(4750)
    verdict = answer("verify", small, claim, "--demand", 251)
    assert claims(verdict) == {"status": "right"}
    assert "the nearest demand that works is 250 MW" in verdict["reason"]


def test_such_a_claim_in_words_pages_and_other_commands(small, write, tmp_path):
    claim = write("s", NO_SCHEDULE[0])
    page = tmp_path / "verdict.html"
    told = headline(small, claim, "--report", page, "--out", tmp_path / "tables")
    assert told == "The claim of infeasibility is wrong: there is a schedule"
    assert told in page.read_text()
    assert claims(answer("verify", small, claim, "--time-limit", 0, status=1)) == {"status": "undecided"}
    # 60 MW are too little for both units, and enough for one.
    assert claims(answer("verify", small, claim, "--demand", 60, "--hold-commitment")) == {"status": "right"}
    assert claims(answer("verify", small, claim, "--demand", 60, status=1)) == {"status": "wrong"}
    assert "holds no schedule" in refusal("flow", "examples/triangle.m", claim)


def test_a_solver_is_not_blamed_for_a_cap_that_export_made_stricter(write, tmp_path):
    units = write("units.csv", "name,pmin,pmax,cost_1,emit_nox_2\nA,10,100,10,1\nB,10,100,20,1\n")
    model, solution = tmp_path / "m.mps", tmp_path / "m.sol"
    case = [units, "--demand", 101]
    answer("export", *case, model, "--cap", "nox=5100.51")  # The least is 2 * 50.5^2 = 5,100.5.
    highs(model, solution)
    assert claims(answer("verify", *case, solution, "--cap", "nox=5100.51", status=1)) == {
        "status": "undecided"
    }
    assert claims(answer("verify", *case, solution, "--cap", "nox=5200", status=1)) == {"status": "wrong"}


def pglib_case(demand, cold_cost, hours_off):
    def unit(least, costs, startup, **state):
        ramps = dict.fromkeys(["ramp_up_limit", "ramp_down_limit", "ramp_startup_limit"], 100)
        return (
            ramps
            | state
            | {
                "ramp_shutdown_limit": 100,
                "power_output_minimum": least,
                "power_output_maximum": 100,
                "power_output_t0": 0,
                "time_up_minimum": 1,
                "time_down_minimum": 1,
                "startup": [{"lag": lag, "cost": cost} for lag, cost in startup],
                "piecewise_production": [{"mw": least, "cost": costs[0]}, {"mw": 100, "cost": costs[1]}],
            }
        )

    base = unit(0, (0, 1000), [(1, 0)], must_run=1, unit_on_t0=1, time_up_t0=5, time_down_t0=0)
    state = {"must_run": 0, "unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": hours_off}
    peak = unit(50, (1000, 2000), [(1, 100), (4, cold_cost)], **state)
    return {"time_periods": len(demand), "demand": demand, "thermal_generators": {"base": base, "peak": peak}}


@pytest.mark.parametrize(
    ("demand", "hours_off", "extra", "is_excused"),
    [
        ([150, 10, 150], 24, 900, True),
        ([150, 10, 150], 2, 900, True),
        ([150, 10, 150], 24, 500, False),
        ([150, 10, 150], 1, 900, False),  # Eq. 7 bars the hot start only after 4 hours in all.
        ([150, 150, 10, 150], 24, 900, False),  # From period 4 on, eq. 15 counts from the stop.
    ],
)
def test_the_restart_cost_of_pglib_uc_is_no_fault_of_a_tool(write, demand, hours_off, extra, is_excused):
    case = write("case.json", pglib_case(demand, 1000, hours_off))
    own = answer("commit", case)
    claimed = dict.fromkeys(["objective", "bound"], own["cost"] + extra)
    verdict = answer("verify", case, write("s", {"power": own["power"], "on": own["on"]} | claimed))
    assert claims(verdict)["objective"] == ("undecided" if is_excused else "wrong")
    assert (claims(verdict)["bound"] == "wrong") == (extra == 900 and not is_excused)
    assert is_excused <= ("eq. 7" in json.dumps(verdict))


def test_nor_is_the_schedule_that_it_leads_to(write):
    # Staying on in period 2 costs 500 more, a hot restart 100, and pglib-uc's restart the cold cost.
    stays = write("s", {"status": "optimal", "power": {"base": [100, 10, 100], "peak": [50, 50, 50]}})
    for cold_cost, truth in ((1000, "undecided"), (300, "wrong")):
        verdict = answer("verify", write("case.json", pglib_case([150, 60, 150], cold_cost, 24)), stays)
        assert (verdict["optimality"], claims(verdict)) == ("not_optimal", {"status": truth})


@pytest.mark.parametrize("method", ["milp", "lagrange"])
@pytest.mark.parametrize(("rate", "price", "threshold"), [(1, -8, 50), (1, -8, 35), (-1, 8, 50)])
def test_a_device_that_costs_money_is_stopped_short_of(write, method, rate, price, threshold):
    write("c/devices.csv", f"unit,device,pollutant,efficiency,threshold\nA,scr,nox,0.9,{threshold}\n")
    folder = write(
        "c/units.csv", f"name,pmin,pmax,cost_1,emit_nox_1\nA,20,100,10,{rate}\nB,0,100,12,\n"
    ).parent
    case = [folder, "--demand", 60, "--price", f"nox={price}"]
    result = answer("commit", *case, "--method", method)
    assert result["status"] == "optimal"
    assert result["objective"] == pytest.approx(2 * threshold + 12 * (60 - threshold), abs=1e-3)
    assert set(claims(answer("verify", *case, write("s", result), "--require-optimal")).values()) == {"right"}


@pytest.mark.parametrize("command", ["dispatch", "commit"])
@pytest.mark.parametrize(
    ("loads", "bus", "words"),
    [
        ("15,2,2", "a", "5 MW too little"),
        ("2,15,2", "b", "5 MW too little"),
        ("13,2,14", "c", "4 MW too little"),
        ("-1,6,6", "a", "1 MW too much"),
    ],
)
def test_the_island_at_fault_is_named(write, command, loads, bus, words):
    write("c/isolated_buses.csv", "bus\na\nb\nc\n")
    write("c/loads.csv", f"period,a,b,c\n1,5,5,5\n2,{loads}\n")
    units = write("c/units.csv", "name,bus,pmin,pmax,cost_1\nA,a,0,10,1\nB,b,0,10,2\nC,c,0,10,3\n")
    result = answer(command, units.parent, status=1)
    assert [(found["rule"], found["bus"], found["period"]) for found in result["shortfalls"]] == [
        ("island", bus, 2)
    ]
    assert f"the island of bus {bus} has {words}" in result["reason"]
