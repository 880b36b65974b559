"""Instances and solutions of UnitCommitment.jl, gzip, and JSON of other formats."""

import gzip
import json

import pytest
from conftest import ROOT, answer, breaches, claims, heavy, refusal, run
from pytest import approx
from ucjl_model import Model, random_instance

EXAMPLE = ROOT / "examples" / "two-towns.json"
OFF = {"Initial status (h)": -9, "Initial power (MW)": 0}
WIND = {"Bus": "w", "Type": "Profiled", "Cost ($/MW)": 0, "Maximum power (MW)": 30}
BATTERY = json.loads(EXAMPLE.read_text())["Storage units"]["battery"] | {"Bus": "e"}
LINE = {"Source bus": "w", "Target bus": "e", "Susceptance (S)": 10}


def thermal(bus, least, most, price):
    return {
        "Bus": bus,
        "Production cost curve (MW)": [least, most],
        "Production cost curve ($)": [price * least, price * most],
        "Initial status (h)": 9,
        "Initial power (MW)": least,
    }


def merged(old, new):
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: merged(old.get(key), value) for key, value in new.items()}


def instance(*changes):
    """Unchanged, A serves 100 and 150 MW for 2,500. Each MW that B gives instead costs 40 more."""
    case = {
        "Parameters": {"Time horizon (h)": 2},
        "Buses": {"w": {"Load (MW)": 0}, "e": {"Load (MW)": [100, 150]}},
        "Generators": {"A": thermal("w", 20, 200, 10), "B": thermal("e", 0, 100, 50)},
    }
    for change in changes:
        case = merged(case, change)
    return case


def unit_a(keys):
    return {"Generators": {"A": keys}}


def parameters(keys):
    return {"Parameters": keys}


def lines(**by_name):
    return {"Transmission lines": {name: LINE | keys for name, keys in by_name.items()}}


def spinning(amount, **more):
    return {"Reserves": {"r": {"Type": "Spinning", "Amount (MW)": amount} | more}}


def commit(file, *options):
    return answer("commit", file, "--gap", 1e-8, *options)


HALF_HOURS = parameters({"Time horizon (h)": 1, "Time step (min)": 30})
ONLY_A_HOLDS = unit_a({"Reserve eligibility": ["r"]})
NARROW = {"Normal flow limit (MW)": 120}
BY_HAND = {
    "plain": (2500, []),
    "the horizon of version 0.1": (2500, [parameters({"Time horizon (h)": None, "Time (h)": 2})]),
    "costs are per step": (2500, [HALF_HOURS]),
    "ramps are per step": (2500 + 40 * 60, [HALF_HOURS, unit_a({"Ramp up limit (MW)": 50})]),
    "a start in period 1 is free of the ramp": (2500 + 40 * 20, [unit_a(OFF | {"Ramp up limit (MW)": 30})]),
    "a later start is not": (
        2500 + 40 * 200,
        [unit_a(OFF | {"Ramp up limit (MW)": 30, "Commitment status": [False, None]})],
    ),
    "a start before the first delay is cold": (
        2500 + 70,
        [unit_a(OFF | {"Startup delays (h)": [10, 20], "Startup costs ($)": [30, 70]})],
    ),
    "a maximum by step": (
        2500 + 40 * 30,
        [
            unit_a(
                {
                    "Production cost curve (MW)": [20, [200, 120]],
                    "Production cost curve ($)": [200, [2000, 1200]],
                }
            )
        ],
    ),
    "must run": (2500 + 40 * 60, [{"Generators": {"B": thermal("e", 30, 100, 50) | {"Must run?": True}}}]),
    "load is shed at 1,000": (1000 + 7000 + 1000 * 10, [{"Buses": {"e": {"Load (MW)": [100, 310]}}}]),
    "or at the file's penalty": (
        2500 + 20 * 30,
        [lines(l1=NARROW), parameters({"Power balance penalty ($/MW)": 30})],
    ),
    "a line's limit": (2500 + 40 * 30, [lines(l1=NARROW)]),
    "an overload": (2500 + 7 * 30, [lines(l1=NARROW | {"Flow limit penalty ($/MW)": 7})]),
    "flows share by susceptance": (
        2500 + 40 * 30,
        [lines(l1={"Normal flow limit (MW)": 30}, l2={"Susceptance (S)": 30})],
    ),
    "an interface": (
        2500 + 40 * 10,
        [
            {"Branches": {"l1": LINE, "l2": LINE}},
            {"Interfaces": {"i": {"Branches": {"l1": 1}, "Net flow upper limit (MW)": 70}}},
        ],
    ),
    "all hold the reserve of version 0.2": (2500, [{"Reserves": {"Spinning (MW)": 70}}]),
    "unless they say otherwise": (
        2500 + 40 * 20,
        [{"Reserves": {"Spinning (MW)": 70}, "Generators": {"B": {"Provides spinning reserves?": False}}}],
    ),
    "only the eligible hold a named reserve": (2500 + 40 * 20, [spinning(70), ONLY_A_HOLDS]),
    "a reserve may fall short": (
        2500 + 3 * 20,
        [spinning(70, **{"Shortfall penalty ($/MW)": 3}), ONLY_A_HOLDS],
    ),
    "reserve counts against the startup limit": (
        2500 + 40 * 20,
        [spinning([30, 0]), ONLY_A_HOLDS, unit_a(OFF | {"Startup limit (MW)": 110})],
    ),
    "and not against the shutdown limit": (
        1000 + 5000 + 1000 * 50,
        [
            spinning([30, 0]),
            ONLY_A_HOLDS,
            unit_a({"Shutdown limit (MW)": 100, "Commitment status": [None, False]}),
        ],
    ),
    "a profiled unit": (2500 - 10 * 60, [{"Generators": {"W": WIND}}]),
    "a load that bids": (
        2500 - (25 - 10) * 40,
        [{"Price-sensitive loads": {"L": {"Bus": "e", "Revenue ($/MW)": [25, 5], "Demand (MW)": 40}}}],
    ),
    "storage": (2500 + 40 * 10 + 2 * 20, [lines(l1=NARROW), {"Storage units": {"S": BATTERY}}]),
}


@pytest.mark.parametrize("name", BY_HAND)
def test_the_optimum_is_that_worked_out_by_hand(write, name):
    objective, changes = BY_HAND[name]
    result = commit(write("case.json", instance(*changes)))
    assert (result["status"], result["objective"]) == ("optimal", approx(objective))
    assert not result.get("warnings")


@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=heavy) for seed in range(3, 12))])
def test_another_model_has_the_same_optimum_and_its_solution_verifies(write, seed):
    case = random_instance(seed)
    optimum, solution = Model(case).solve()
    file = write("case.json", case)
    assert commit(file)["objective"] == approx(optimum)
    verdict = answer("verify", file, write("solution.json", solution), "--time-limit", 300)
    assert (verdict["optimality"], verdict["objective"]) == ("optimal", approx(optimum))


def test_the_example_keeps_its_names_and_its_source():
    result = commit(EXAMPLE)
    # Coal, gas with a hot start, the battery's 20 MWh in and out, and the mill in two hours.
    assert result["cost"] == approx(7300 + 2300 + 40 - 600)
    assert list(result["power"]) == ["coal", "gas", "wind", "battery", "mill"]
    assert set(result["bus_prices"]) == {"west", "east"}
    assert [line["name"] for line in result["lines"]] == ["tie"]
    assert "synthetic" in result["note"]


def test_shed_load_is_reported_by_bus_and_is_no_cost(write):
    result = commit(write("case.json", instance({"Buses": {"e": {"Load (MW)": [100, 310]}}})))
    assert result["unserved"] == {"e": approx([0, 10], abs=1e-6)}
    assert result["cost"] == approx(8000)


@pytest.mark.parametrize("seed", range(4))
def test_a_converted_instance_has_the_same_optimum(write, tmp_path, seed):
    case = random_instance(seed)
    file, minutes = write("case.json", case), case["Parameters"]["Time step (min)"]
    said = run("convert", file, tmp_path / "folder").stdout
    assert ("--period-minutes 30" in said) == (minutes == 30)
    converted = commit(tmp_path / "folder", "--period-minutes", minutes)
    assert converted["objective"] == approx(commit(file)["objective"])


def test_another_demand_is_one_period(write):
    assert answer("dispatch", write("case.json", instance()), "--demand", 230)["cost"] == approx(3500)


@pytest.mark.parametrize(
    ("keys", "cost", "warning"),
    [
        (
            {"Production cost curve (MW)": [20, 120, 200], "Production cost curve ($)": [200, 1200, 1600]},
            2500,
            "a slope falls",
        ),
        (OFF | {"Startup limit (MW)": 5}, 2500 + 40 * 80, "below the minimum"),
        (OFF | {"Startup delays (h)": [1, 2], "Startup costs ($)": [90, 10]}, 2590, "a startup cost falls"),
        ({"Ramp up limit": 1}, 2500, "/Generators/A/Ramp up limit: this key is not used"),
    ],
)
def test_what_is_repaired_or_passed_over_has_a_warning(write, keys, cost, warning):
    result = commit(write("case.json", instance(unit_a(keys))))
    assert result["cost"] == approx(cost)
    assert [warning in text for text in result["warnings"]] == [True]


def outage_of(line, emergency_limit):
    limited = lines(l1={}, l2={"Emergency flow limit (MW)": emergency_limit})
    return instance(limited, {"Contingencies": {"storm": {"Affected lines": [line]}}})


def test_a_contingency_holds_the_other_lines_to_their_emergency_limits(write):
    for harmless in (outage_of("l1", None), outage_of("l1", 150), outage_of("l2", 10)):
        assert commit(write("case.json", harmless))["cost"] == approx(2500)
    for limit, moved in ((140, 10), ([90, 145], 15)):
        assert commit(write("case.json", outage_of("l1", limit)))["objective"] == approx(2500 + 40 * moved)
    cheap = merged(outage_of("l1", 140), lines(l2={"Flow limit penalty ($/MW)": 7}))
    assert commit(write("case.json", cheap))["objective"] == approx(2500 + 7 * 10)


def test_a_contingency_that_splits_the_network_is_named_and_left_out(write):
    outages = {"storm": {"Affected lines": ["l1", "l1"]}, "tower": {"Affected lines": ["l1", "l2"]}}
    result = commit(write("case.json", merged(outage_of("l1", 140), {"Contingencies": outages})))
    assert result["objective"] == approx(2500 + 40 * 10)
    assert result["warnings"] == ["left out of the contingencies, since the network would split: tower"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Contingencies": {"c": {"Affected generators": ["A"]}}}, "takes out a generator cannot be"),
        (spinning(5, Type="flexiramp"), "/Reserves/r/Type: a reserve of the type flexiramp cannot be"),
        (spinning(5), "no generator may hold the reserve r"),
        ({"Storage units": {"S": BATTERY | {"Minimum charge rate (MW)": 1}}}, "a least rate of charging"),
        (
            {"Storage units": {"S": BATTERY | {"Loss factor": [0, 0.1]}}},
            "S/Loss factor: a value that changes",
        ),
        ({"Storage units": {"A": BATTERY}}, "/Storage units/A: "),
        (unit_a({"Investment cost ($)": 5}), "a candidate for investment cannot be"),
        (unit_a({"Bus": "x"}), "/Generators/A/Bus: there is no bus 'x'"),
        (unit_a({"Production cost curve ($)": [1]}), "has 1 points for 2 outputs"),
        (unit_a({"Initial status (h)": -1}), "is above 0, but the unit was off"),
        (unit_a({"Must run?": True, "Commitment status": [None, False]}), "both on and off in time step 2"),
        (ONLY_A_HOLDS | {"Reserves": {"s": {"Type": "Spinning", "Amount (MW)": 1}}}, "no reserve 'r'"),
        (lines(l1={"Susceptance (S)": 0}), "/Transmission lines/l1/Susceptance (S): must not be 0"),
        (lines(l1={"Normal flow limit (MW)": [9, -9]}), "line l1 leave it no flow in period 2"),
        (parameters({"Time horizon (h)": 3}), "/Buses/e/Load (MW): has 2 values, but the horizon has 3"),
        (parameters({"Time step (min)": 7}), "must be a divisor of 60"),
        (parameters({"Time horizon (h)": 2e6}), "from 1 to 1,000,000"),
        (
            parameters({"Time horizon (h)": 1e6}) | {"Buses": {b: {"Load (MW)": 1} for b in "weabcdfghij"}},
            "stands for too many values",
        ),
    ],
)
def test_what_is_lacking_or_wrong_is_refused_by_name(write, change, message):
    said = refusal("commit", write("case.json", instance(change)))
    assert "case.json: " in said
    assert message in said


def test_the_file_fixes_the_length_of_a_period(write):
    file = write("case.json", instance(HALF_HOURS))
    assert "time steps of 30 minutes" in refusal("commit", file, "--period-minutes", 15)


TABLES = {
    "0.2": ("Production (MW)", "Is on", "Production cost ($)", "Startup cost ($)"),
    "0.4": ("Thermal production (MW)", "Is on", "Thermal production cost ($)", "Startup cost ($)"),
    "0.5": tuple(
        f"Thermal: {key}" for key in ("Production (MW)", "Is on", "Production cost ($)", "Startup cost ($)")
    ),
}


def solution(a, b, version="0.4"):
    power, on, cost, starts = TABLES[version]
    return {
        power: {"A": a, "B": b},
        on: {"A": [1.0, 1.0], "B": [1.0, 1.0]},
        cost: {"A": [10 * p for p in a], "B": [50 * p for p in b]},
        starts: {"A": [0, 0], "B": [0, 0]},
    }


@pytest.mark.parametrize("version", TABLES)
def test_a_solution_of_each_version_is_judged(write, version):
    case = write("case.json", instance(unit_a({"Ramp up limit (MW)": 80})))

    def verdict(tables, status):
        return answer("verify", case, write("solution.json", tables), status=status)

    best = solution([100, 150], [0, 0], version)
    for tables in (best, {"s1": best}):
        found = verdict(tables, 0)
        assert (found["format"], found["optimality"]) == ("unitcommitment.jl", "optimal")
        assert claims(found) == {"cost": "right"}
    dearer = verdict(solution([100, 100], [0, 50], version), 0)
    assert (dearer["optimality"], dearer["cost"]) == ("not_optimal", approx(4500))
    assert breaches(verdict(solution([60, 150], [40, 0], version), 1)) == [("ramp_up", "A", 2)]
    best[TABLES[version][3]]["A"] = [99, 0]
    assert claims(verdict(best, 0)) == {"cost": "wrong"}


def test_a_solution_pays_for_the_load_that_it_curtails(write):
    tables = solution([100, 140], [0, 0]) | {"Load curtail (MW)": {"w": [0, 0], "e": [0, 10]}}
    verdict = answer("verify", write("case.json", instance()), write("solution.json", tables))
    assert (verdict["feasible"], verdict["objective"]) == (True, approx(2400 + 10 * 1000))


def test_a_solution_of_something_else_is_refused(write):
    case, best = write("case.json", instance()), solution([100, 150], [0, 0])
    for tables, message in [
        ({"s1": best, "s2": best}, "2 scenarios"),
        (solution([100], [0]), "has 1 time steps, but the case has 2"),
        ({"Production (MW)": {"C": [1, 1]}}, "/Production (MW)/C: the case has no unit"),
        ({"Production (MW)": {"A": [1, 1]}}, "the output of B in period 1 is missing"),
    ]:
        assert message in refusal("verify", case, write("solution.json", tables))


def test_gzip_is_unpacked_whole_or_refused(tmp_path):
    text, file = json.dumps(instance()).encode(), tmp_path / "case.JSON.gz"
    packed = gzip.compress(text)
    for whole in (packed, gzip.compress(text[:50]) + gzip.compress(text[50:]), packed + bytes(9)):
        file.write_bytes(whole)
        assert commit(file)["cost"] == approx(2500)
    (tmp_path / "solution.gz").write_bytes(gzip.compress(json.dumps(solution([100, 150], [0, 0])).encode()))
    assert answer("verify", file, tmp_path / "solution.gz")["optimality"] == "optimal"
    for damaged in (packed[:-3], packed[:-8] + bytes(4) + packed[-4:], packed + b"more"):
        file.write_bytes(damaged)
        assert "case.JSON.gz: the file begins as gzip, but is damaged" in refusal("commit", file)


@heavy
def test_gzip_has_the_limit_of_any_file(tmp_path):
    (tmp_path / "case.json.gz").write_bytes(gzip.compress(b" " * 1_000_000) * 1001)
    assert "unpacks to more than 1 GB" in refusal("commit", tmp_path / "case.json.gz")


@pytest.mark.parametrize(
    ("content", "diagnosis"),
    [
        ({"elements": {}, "system": {}}, "Egret"),
        ({"baseMVA": 100, "bus": {}}, "PowerModels"),
        ({"_module": "pandapower.auxiliary"}, "pandapower"),
        ({"power": {"A": [1]}}, "a solution, not a case"),
        (solution([1], [1]), "a solution, not a case"),
        ([1, 2], "must be an object"),
        ({}, "not of a format that is read"),
    ],
)
def test_json_of_another_format_is_told_which_are_read(write, content, diagnosis):
    message = refusal("commit", write("case.json", content))
    assert all(word in message for word in (diagnosis, "pglib-uc", "UnitCommitment.jl", "MATPOWER"))
