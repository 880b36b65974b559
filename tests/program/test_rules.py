"""Each feature on a case whose optimum is known by hand, through commit, export and a corrupted schedule."""

import copy
from dataclasses import dataclass, field

import pytest
import solvers
from conftest import answer, refusal, run

PAIR = "name,pmin,pmax,cost_1,emit_nox_1,area,emit_nox_standard\nA,0,100,10,1,north,60\nB,0,100,20,0,south,\n"
WINDY = "name,pmin,pmax,cost_0,cost_1,ramp_up,ramp_down\n"
WINDY += "A,0,100,0,10,60,60\nB,10,100,100,20,600,600\nW,0,50,,,,\n"


def demand(*loads, **more):
    rows = [[t + 1, load, *more.values()] for t, load in enumerate(loads)]
    return "".join(",".join(map(str, row)) + "\n" for row in [["period", "demand", *more], *rows])


@dataclass
class Feature:
    tables: dict
    objective: float
    corrupted: dict  # Outputs that replace the optimum's.
    rule: str | None  # That they break; if none, they are only dearer than they would be without the feature.
    flags: list = field(default_factory=list)
    corrupted_objective: float = 0


FEATURES = {
    # A must give 30 MW or more, which breaks the cap until its SCR comes in at 60.
    "threshold": Feature(
        {
            "units": "name,pmin,pmax,cost_1,emit_nox_1\nA,0,100,20,1\nB,0,50,10,0\n",
            "demand": demand(80),
            "devices": "unit,device,pollutant,efficiency,threshold\nA,scr,nox,0.8,60\n",
        },
        60 * 20 + 20 * 10,
        {"A": [59.9], "B": [20.1]},
        "cap",
        ["--cap", "nox=20"],
    ),
    # PM = P (0.01 + 0.0004 P) is 1.5 at 50 MW.
    "precipitator": Feature(
        {
            "units": PAIR.replace("nox", "pm"),
            "demand": demand(80),
            "devices": "unit,device,pollutant,efficiency,efficiency_slope\nA,esp,pm,0.99,-0.04\n",
        },
        50 * 10 + 30 * 20,
        {"A": [51], "B": [29]},
        "cap",
        ["--cap", "pm=1.5"],
    ),
    # A fires in hour 1, gives 10 MW in hour 2, and is on from hour 3. Its start emits 7.
    "trajectory": Feature(
        {
            "units": "name,pmin,pmax,cost_1,emit_nox_1,initial_hours\nA,20,100,10,0,-9\nB,0,100,20,0,9\n",
            "demand": demand(50, 50, 50),
            "trajectories": "unit,phase,power,emit_nox\nA,start,0,3\nA,start,10,4\n",
        },
        (50 + 40) * 20 + 50 * 10 + 7 * 2,
        {"A": [0, 0, 50], "B": [50, 50, 0]},
        "trajectory",
        ["--price", "nox=2"],
    ),
    # Up to 60 MW A pays 6 on each; at 80 it would pay 12 on all.
    "tiers": Feature(
        {
            "units": PAIR,
            "demand": demand(80),
            "areas": "area,pollutant,base_price\nnorth,nox,6\nsouth,nox,0\n",
            "penalty_tiers": "level,factor\n0,0.5\n0.5,1\n1,2\n",
        },
        60 * 16 + 20 * 20,
        {"A": [61], "B": [19]},
        None,
        corrupted_objective=61 * 22 + 19 * 20,
    ),
    "aqi": Feature(
        {
            "units": PAIR,
            "demand": demand(80, 80),
            "areas": "area,pollutant,base_cap\nnorth,nox,50\nsouth,nox,\n",
            "aqi": "period,north\n1,50\n2,201\n",
        },
        (50 + 40) * 10 + (30 + 40) * 20,
        {"A": [50, 41], "B": [30, 39]},
        "cap",
    ),
    # Rising from 20 to the level of 30 costs 15 a MW, which the 40 MW above it repay.
    # The blocks cost 10, then 12.
    "cycling": Feature(
        {
            "units": "name,pmin,pmax,cost_1,initial_power,economic_level\nA,0,70,0,20,30\nB,0,100,20,,\n",
            "demand": demand(20, 80),
            "offers": "unit,size,price\nA,50,10\nA,20,12\n",
            "cycling_prices": "unit,direction,price\nA,up,15\nA,down,8\n",
        },
        200 + 500 + 240 + 200 + 150,
        {"A": [10, 70], "B": [10, 10]},
        None,
        corrupted_objective=100 + 200 + 740 + 200 + 80 + 300,
    ),
    # A rise of up to 20 MW pays 50 once, and a larger one 500.
    "steps": Feature(
        {
            "units": "name,pmin,pmax,cost_1,initial_power\nA,0,100,10,20\nB,0,100,20,\n",
            "demand": demand(80),
            "cycling_prices": "unit,direction,above,charge\nA,up,0,50\nA,up,20,500\n",
        },
        400 + 800 + 50,
        {"A": [41], "B": [39]},
        None,
        corrupted_objective=410 + 780 + 500,
    ),
    # 25 MW fill its 20 MWh, which give back 18.
    "storage": Feature(
        {
            "units": "name,pmin,pmax,cost_1,storage_energy,charge_efficiency,discharge_efficiency\n"
            "A,0,100,10,,,\nB,0,100,20,,,\nS,-30,30,,20,0.8,0.9\n",
            "demand": demand(50, 150),
        },
        175 * 10 + 32 * 20,
        {"B": [0, 30], "S": [-25, 20]},
        "storage",
    ),
    # In the calm, A cannot serve 120 MW alone, so B is on in both.
    "outcomes": Feature(
        {
            "units": WINDY,
            "demand": demand(120),
            "renewables": "period,W\n1,40\n",
            "scenarios": "scenario,probability\ncalm,0.25\n",
            "scenario_series": "scenario,period,W\ncalm,1,0\n",
        },
        100 + 0.75 * (700 + 200) + 0.25 * (1000 + 400),
        {"A": [80], "B": [0]},
        "pmax",
    ),
    # A gains 10 MW in ten minutes, so it must be at 65 to stand in for wind of 25. B would cost 200 more.
    "security": Feature(
        {
            "units": WINDY,
            "demand": demand(100),
            "renewables": "period,W\n1,40\n",
            "scenarios": "scenario,minutes\nlull,10\n",
            "scenario_series": "scenario,period,W\nlull,1,25\n",
        },
        650,
        {"A": [60], "W": [40]},
        "redispatch",
    ),
    # A regulates 10 MW, so B must run, and 5 MW above its pmin.
    "regulation": Feature(
        {
            "units": WINDY,
            "demand": demand(100, regulation_up=15, regulation_down=15),
            "renewables": "period,W\n1,40\n",
        },
        450 + 100 + 300,
        {"A": [50], "B": [10]},
        "regulation_down",
    ),
    # B counts with 40 MW while it is off, which is enough in hour 1 only. It cannot start before hour 2.
    "operating": Feature(
        {
            "units": "name,pmin,pmax,cost_0,cost_1,quick_start,min_down,initial_hours\n"
            "A,0,100,0,10,,,9\nB,10,50,100,20,40,2,-1\nC,10,50,500,20,,,9\n",
            "demand": demand(90, 100, operating_reserve=50),
        },
        900 + 100 + 200 + 900,
        {"A": [90, 100], "B": [0, 0]},
        "operating_reserve",
    ),
}


@pytest.fixture
def case_of(write):
    def write_case(tables):
        return [write(f"case/{name}.csv", text) for name, text in tables.items()][-1].parent

    return write_case


@pytest.mark.parametrize("name", FEATURES)
def test_optimum_by_hand(name, case_of, write, tmp_path):
    feature = FEATURES[name]
    case, flags = case_of(feature.tables), feature.flags
    for method in ("auto", "milp", "benders", *(() if "scenarios" in feature.tables else ("lagrange",))):
        result = answer("commit", case, "--method", method, "--gap", 1e-8, *flags)
        assert (result["status"], result["objective"]) == ("optimal", pytest.approx(feature.objective))
    assert answer("verify", case, write("ours.json", result), "--require-optimal", *flags)["feasible"]

    on = zip(*result["on"].values(), strict=True)
    status = [["period", *result["on"]], *([t, *row] for t, row in enumerate(on, 1))]
    kept = write("case/status.csv", "".join(",".join(map(str, row)) + "\n" for row in status))
    assert answer("dispatch", case, *flags)["objective"] == pytest.approx(feature.objective)
    kept.unlink()

    answer("export", case, tmp_path / "model.mps", "--tolerance", 1e-6, *flags)
    solver = solvers.highs if len(name) % 2 else solvers.scip
    assert solver(tmp_path / "model.mps", tmp_path / "theirs.sol") == pytest.approx(
        feature.objective, rel=1e-5
    )
    assert answer("verify", case, tmp_path / "theirs.sol", "--require-optimal", *flags)["feasible"]

    corrupted = {"power": result["power"] | feature.corrupted, "scenarios": result.get("scenarios", {})}
    verdict = answer("verify", case, write("bad.json", corrupted), *flags, status=1 if feature.rule else 0)
    if feature.rule:
        assert {found["rule"] for found in verdict["violations"]} == {feature.rule}
    else:
        assert verdict["objective"] == pytest.approx(feature.corrupted_objective)
        assert verdict["optimality"] == "not_optimal"


@pytest.mark.parametrize(
    ("name", "words", "cause"),
    [
        (
            "threshold",
            ["commit", "--method", "dp"],
            "the dp method cannot model the threshold of a device of A",
        ),
        (
            "outcomes",
            ["commit", "--method", "lagrange"],
            "cannot model the scenarios of scenarios.csv; the milp",
        ),
        (
            "storage",
            ["commit", "--method", "paths"],
            "cannot model the storage unit S (storage_energy); the milp",
        ),
        ("tiers", ["dispatch", "--method", "newton"], "the newton method cannot model the tiers"),
        ("aqi", ["stream"], "real-time dispatch cannot model areas.csv"),
    ],
)
def test_refusals(name, words, cause, case_of):
    assert cause in refusal(words[0], case_of(FEATURES[name].tables), *words[1:], *FEATURES[name].flags)


@pytest.mark.parametrize(
    ("name", "table", "old", "new", "cause"),
    [
        (
            "threshold",
            "devices",
            "0.8",
            "80",
            "devices.csv, row 2, column efficiency: a device of A would remove 80",
        ),
        ("trajectory", "trajectories", "10,4", "25,4", "row 3, column power: 25 is not from 0 to the pmin"),
        ("tiers", "units", "north,60", "north,", "column emit_nox_standard: A needs one"),
        ("tiers", "penalty_tiers", "1,2", "1,0.7", "row 4, column factor: the factors cannot fall"),
        ("aqi", "aqi", "north", "nort", "column nort: areas.csv has no area of this name"),
        ("storage", "units", "0.8", "80", "row 4, column charge_efficiency"),
        ("outcomes", "scenarios", "0.25", "25", "row 2, column probability"),
        ("security", "scenario_series", "lull,1,25\n", "", "lull has no row for period 1"),
    ],
)
def test_bad_tables(name, table, old, new, cause, case_of):
    tables = FEATURES[name].tables
    assert cause in refusal("commit", case_of(tables | {table: tables[table].replace(old, new)}))


def test_emissions_are_split_by_cause_beside_the_economic_schedule(case_of):
    both = answer("commit", case_of(FEATURES["threshold"].tables), "--cap", "nox=20", "--compare")
    assert (both["system"]["emissions"], both["system"]["device_off_emissions"]) == (
        {"nox": pytest.approx(12)},
        {"nox": 0},
    )
    economic = both["economic"]
    assert (economic["cost"], both["caps_broken"]) == (pytest.approx(1100), 1)
    assert economic["system"]["device_off_emissions"] == {"nox": pytest.approx(24)}


def test_a_start_cannot_begin_before_the_horizon(case_of, write):
    early = write("early.json", {"power": {"A": [10, 50, 50], "B": [40, 0, 0]}})
    verdict = answer("verify", case_of(FEATURES["trajectory"].tables), early, status=1)
    assert [found["rule"] for found in verdict["violations"]] == ["start_time"]
    assert verdict["system"]["start_emissions"] == {"nox": 4}


def test_dynamic_emissions_of_any_schedule(case_of, write):
    case = case_of(
        {
            "units": "name,pmin,pmax,cost_1\nA,0,600,1\n",
            "demand": demand(200, 260, 220),
            "dynamic_emissions": "unit,pollutant,f0,f1,n1,b,n2,tau,step\n"
            "A,co2,11.53,0.86,1,6.12,0.2,0.34,20\n",
        }
    )
    parts = answer("verify", case, write("a.json", {"power": {"A": [200, 260, 220]}}))["system"][
        "dynamic_emissions"
    ]
    assert parts["co2"] == pytest.approx(
        {
            "static": 3 * 11.53 + 0.86 * 680,
            "dynamic": 2 * (266.339733 - 257.269084),
            "stepped": 2 * (4.095698 + 4.545232),
        }
    )


def test_prices_hold_with_storage(case_of):
    result = answer("commit", case_of(FEATURES["storage"].tables))
    assert (result["lambda"], result["stored"]) == (pytest.approx([10, 20]), {"S": pytest.approx([20, 0])})


@pytest.mark.parametrize("name", ["storage", "trajectory", "aqi"])
def test_a_rolling_horizon_carries_the_state(name, case_of):
    """One more period at the end makes the horizon roll."""
    feature = FEATURES[name]
    periods = feature.tables["demand"].count("\n")
    tables = feature.tables | {"demand": feature.tables["demand"] + f"{periods},50\n"}
    if "aqi" in tables:
        tables["aqi"] += f"{periods},50\n"
    case = case_of(tables)
    rolled = answer("commit", case, "--window", 1, "--lookahead", periods - 2, *feature.flags)
    assert rolled["status"] == "feasible"
    assert rolled["objective"] == pytest.approx(answer("commit", case, *feature.flags)["objective"])


def test_storage_that_would_burn_energy_is_searched(case_of):
    """A is paid to run, so the relaxation charges and discharges at once. The unit can only fill up."""
    units = "name,pmin,pmax,cost_1,storage_energy,charge_efficiency\nA,0,100,-10,,\nS,-30,30,,10,0.5\n"
    result = answer("dispatch", case_of({"units": units, "demand": demand(50)}))
    assert (result["status"], result["power"]["S"]) == ("optimal", pytest.approx([-20]))


@pytest.mark.parametrize("command", ["dispatch", "commit"])
def test_each_kind_of_row_is_named_when_it_cannot_be_met(command, case_of):
    def shortfalls(units, loads):
        result = answer(command, case_of({"units": units, "demand": loads}), status=1)
        return [(found["rule"], found["period"], found["nearest"]) for found in result["shortfalls"]]

    units = "name,pmin,pmax,cost_1,regulation_limit,storage_energy,final_energy\nA,0,100,10,8,,\n"
    assert shortfalls(units, demand(50, 97, regulation_up=5)) == [("regulation_up", 2, pytest.approx(3))]
    assert shortfalls(units, demand(50, regulation_down=9)) == [("regulation_down", 1, pytest.approx(8))]
    assert shortfalls(units, demand(50, operating_reserve=60)) == [
        ("operating_reserve", 1, pytest.approx(50))
    ]
    stored = units + "S,-30,30,,,40,40\n"
    assert shortfalls(stored, demand(90, 85)) == [("final_energy", 2, pytest.approx(25))]
    assert shortfalls(stored, demand(90, 125)) == [("balance", 2, pytest.approx(110))]


def test_verify_searches_for_a_redispatch_that_is_not_given(case_of, write):
    case = case_of(FEATURES["security"].tables)
    assert answer("verify", case, write("a.json", {"power": {"A": [65], "B": [0], "W": [35]}}))["feasible"]
    verdict = answer("verify", case, write("b.json", {"power": {"A": [60], "B": [0], "W": [40]}}), status=1)
    assert [(found["rule"], found["scenario"], found["amount"]) for found in verdict["violations"]] == [
        ("balance", "lull", pytest.approx(5))
    ]


def test_a_line_limits_the_redispatch(case_of):
    """A's line carries 70 MW, so B must run for the lull, though the plan alone would not need it."""
    tables = copy.copy(FEATURES["security"].tables)
    tables["units"] = "name,bus,pmin,pmax,cost_0,cost_1\nA,1,0,100,0,10\nB,2,10,100,100,20\nW,2,0,50,,\n"
    case = case_of(tables | {"lines": "from,to,x,limit\n1,2,0.1,70\n", "loads": "period,2\n1,100\n"})
    for method in ("milp", "benders"):
        assert answer("commit", case, "--method", method)["cost"] == pytest.approx(500 + 300)


def test_an_infeasible_case_names_the_scenario_and_the_shortfall(case_of):
    tables = FEATURES["outcomes"].tables | {"demand": demand(230)}
    result = answer("commit", case_of(tables), status=1)
    assert result["status"] == "infeasible"
    assert [(found["scenario"], found["nearest"]) for found in result["shortfalls"]] == [("calm", 200)]


def test_drawn_scenarios_are_seeded_and_can_be_committed(case_of, tmp_path):
    case = case_of({"units": WINDY, "demand": demand(120, 110), "renewables": "period,W\n1,40\n2,20\n"})
    for name in ("one", "two"):
        assert (
            run("scenarios", case, tmp_path / name, "--deviation", 0.2, "--count", 50, "--keep", 4).returncode
            == 0
        )
    for table in (tmp_path / "one").iterdir():
        assert table.read_text() == (tmp_path / "two" / table.name).read_text()
        table.rename(case / table.name)
    result = answer("commit", case)
    assert (result["status"], len(result["scenarios"])) == ("optimal", 3)
    assert "synthetic-1 takes the place" in result["warnings"][0]
