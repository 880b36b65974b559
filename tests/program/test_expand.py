import csv
import itertools
import math

import pytest
from conftest import ROOT, answer, breaches, heavy, refusal, run

SWEEP = ["--reduce", "co2=0,0.099,0.142,0.185,0.228", "--price", "co2=5,10,20,30"]
readings = pytest.mark.parametrize("reading", ["stated", "fitted"])


def swept(reading, *options):
    with (ROOT / "data/yuan-2013/reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["reading"] == reading]
    return zip(
        answer("expand", f"data/yuan-2013/{reading}", *SWEEP, *options)["scenarios"], rows, strict=True
    )


@heavy
@readings
def test_erc_gives_the_reference_mixes(reading):
    for scenario, row in swept(reading):
        assert "+".join(f"{count}x{name}" for name, count in scenario["added"].items()) == row["added"]
        assert scenario["total_cost"] == pytest.approx(float(row["total_cost_gbp"]), rel=1e-6)
        assert scenario["emissions"]["co2"] == pytest.approx(float(row["emission_t"]), rel=1e-6)
        assert scenario["short_periods"] == int(row["short_hours"])


@heavy
@readings
def test_the_paper_s_check_of_450_mw_lines_gives_the_reference_costs(reading):
    # Three OCGT2 units send exactly 450 MW out of bus 13, which the reference counts as an overload.
    for scenario, row in swept(reading, "--line-limit", 449.999, "--lines", "check"):
        assert scenario["total_cost"] == pytest.approx(float(row["cost_at_450mw"]), rel=1e-6)


@heavy
@readings
def test_the_wide_search_is_never_worse_than_the_reference_s(reading):
    for scenario, row in swept(reading, "--search", "wide", "--effort", 300):
        assert scenario["bound"] <= scenario["total_cost"] <= float(row["best_cost_gbp"]) * (1 + 1e-6)
        assert scenario["emissions"]["co2"] <= scenario["target"]


@heavy
def test_100_mw_lines_cannot_carry_the_load_and_redispatch_needs_less_than_the_check():
    case = ["expand", "data/yuan-2013/stated", "--reduce", "co2=0", "--line-limit"]
    hopeless = answer(*case, 100, status=1)
    assert (hopeless["status"], hopeless["total_cost"]) == ("infeasible", None)
    assert "line" in hopeless["reason"]
    assert "overloads a line" in answer(*case, 350, "--lines", "check", status=1)["reason"]
    assert answer(*case, 350)["total_cost"] != answer(*case, 1000)["total_cost"]


COLUMNS = "pmin,pmax,cost_0,cost_1,cost_2,emit_co2_1,capital_per_mw,"
COLUMNS += "start_cost,min_up,min_down,initial_hours,wind_site"
OLD = {"coal": "40,120,200,10,0.02,1,0,600,3,2,4,", "oil": "10,90,90,30,0.05,0.8,0,80,1,2,-1,"}
NEW = {
    "gas": "20,60,120,12,0.03,0.4,900,250,2,2,-3,",
    "engine": "5,30,40,16,0,0.5,500,30,1,1,-1,",
    "wind": "0,40,0,0,0,0,1500,,,,,hill",
}
DAYS = [
    ([90, 120, 170, 180, 110, 70], [0.1, 0.5, 0, 0.9, 1, 0.3], 200),
    ([60, 80, 150, 90], [0.8, 0.2, 0.4, 0], 165),
]


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [[header], *rows])


def write_case(write, folder, units, days):
    for name, header, part in (("demand", "demand", 0), ("wind", "hill", 1)):
        values = [value for day in days for value in day[part]]
        write(f"{folder}/{name}.csv", table(f"period,{header}", enumerate(values, 1)))
    write(f"{folder}/reserve_rule.csv", "per_demand,per_wind\n0.1,0.5\n")
    return write(f"{folder}/units.csv", table(f"name,{COLUMNS}", units.items())).parent


@pytest.fixture
def tied(write):
    write("tied/candidates.csv", table(f"name,{COLUMNS},max_units", [(*entry, 2) for entry in NEW.items()]))
    write("tied/samples.csv", "first,last,weight\n1,6,200\n7,10,165\n")
    return write_case(write, "tied", OLD, DAYS)


@heavy
def test_with_start_costs_and_minimum_times_the_wide_search_equals_enumeration(tied, write):
    outcomes = {}
    for mix in itertools.product(range(3), repeat=3):
        if mix[2] > 0 and 210 + 60 * mix[0] + 30 * mix[1] < 1.1 * 180 + 0.5 * 40 * mix[2]:
            continue
        added = {f"{name}{k}": NEW[name] for name, count in zip(NEW, mix, strict=True) for k in range(count)}
        cost, emission = 54000 * mix[0] + 15000 * mix[1] + 60000 * mix[2], 0
        for day in DAYS:
            case = write_case(write, "day", OLD | added, [day])
            result = answer("commit", case, "--method", "milp", "--gap", 0, "--price", "co2=4")
            cost += day[2] * result["objective"]
            emission += day[2] * result["emissions"]["co2"]
        outcomes[mix] = (cost, emission)

    words = ["expand", tied, "--reduce", "co2=0.1,0.25,0.4,0.9", "--price", "co2=4", "--search", "wide"]
    *met, beyond = answer(*words, status=1)["scenarios"]
    for scenario in met:
        assert scenario["target"] == pytest.approx((1 - scenario["reduction"]) * outcomes[0, 0, 0][1])
        least = min(cost for cost, emission in outcomes.values() if emission <= scenario["target"])
        assert scenario["status"] == "optimal"
        assert (
            scenario["total_cost"] == pytest.approx(least) and scenario["erc_cost"] >= scenario["total_cost"]
        )
    assert beyond["status"] == "unknown"
    assert f"{100 * beyond['reduction_reached']:.4g}%" in beyond["reason"]


@heavy
def test_the_search_of_single_periods_equals_the_milp():
    case = ["expand", "data/yuan-2013/fitted", "--demand", 1900, "--reduce", "co2=0.1", "--price", "co2=10"]
    ours, milp = answer(*case), answer(*case, "--method", "milp", "--gap", 0)
    assert ours["added"] == milp["added"]
    assert ours["total_cost"] == pytest.approx(milp["total_cost"], rel=1e-9)


def test_the_wide_search_proves_a_small_cut_optimal():
    words = ["data/yuan-2013/stated", "--demand", 1500, "--reduce", "co2=0.03", "--search", "wide"]
    scenario = answer("expand", *words)
    assert scenario["status"] == "optimal"
    assert scenario["bound"] == scenario["total_cost"] <= scenario["erc_cost"]


def test_a_mix_that_meets_the_target_exactly_counts(write):
    write("c/candidates.csv", "name,pmin,pmax,cost_1,capital_per_mw,emit_nox_1\nN,0,10,1,100,1\n")
    case = write("c/units.csv", "name,pmin,pmax,cost_1,emit_co2_1\nG,0,100,5,1\n").parent
    words = ["--demand", 100, "--reduce", "co2=0.9", "--price", "nox=1", "--search", "wide"]
    assert answer("expand", case, *words)["added"] == {"N": 9}


def test_many_units_that_tie_go_to_another_method(write):
    header = "name,pmin,pmax,cost_1,emit_co2_1,capital_per_mw"
    write("c/candidates.csv", table(header, [("N", 0, 50, 1, 0, 100)]))
    case = write("c/units.csv", table(header, [(k, 0, 50, 10 + k * 0.37, 1, 0) for k in range(40)])).parent
    assert answer("expand", case, "--demand", 520, "--reduce", "co2=0.05")["added"] == {"N": 1}


def test_capital_can_be_annualised(tied):
    scenario = answer("expand", tied, "--reduce", "co2=0.1", "--lifetime", 20, "--discount-rate", 0.07)
    built = sum(
        {"gas": 54000, "engine": 15000, "wind": 60000}[name] * n for name, n in scenario["added"].items()
    )
    assert scenario["capital_cost"] == pytest.approx(built / sum(1.07**-year for year in range(1, 21)))


@heavy
def test_a_sweep_over_wind_seeds_is_repeatable_on_any_threads_and_labelled():
    words = ["expand", "data/yuan-2013/stated", "--reduce", "co2=0.1", "--wind-seeds", "3,4"]
    alone, shared = (answer(*words, "--threads", threads)["scenarios"] for threads in (1, 3))
    assert alone == shared
    assert alone[0]["target"] != alone[1]["target"]
    assert "The wind is synthetic" in run(*words).stdout


def test_drawn_wind_has_the_capacity_factor_of_its_distribution(write):
    hours = 5000
    write("c/units.csv", "name,pmin,pmax,cost_1,wind_site\nG,0,10,5,\nW,0,1,0,sea\n")
    write("c/demand.csv", table("period,demand", [(t + 1, 5) for t in range(hours)]))
    case = write(
        "c/wind_sites.csv", "site,weibull_scale,weibull_shape,cut_in,rated_speed,cut_out\nsea,10,1,5,15,25\n"
    ).parent
    expected = math.exp(-0.5) - math.exp(-1.5) - math.exp(-2.5)
    assert answer("dispatch", case)["units"]["W"]["energy"] / hours == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("method", ["dp", "lagrange", "milp"])
def test_a_shortfall_is_allowed_only_when_every_unit_runs(small, write, method):
    write("small/reserve_rule.csv", "per_demand,allow_shortfall\n0.4,1\n")
    result = answer("commit", small, "--method", method)
    assert result["reserve_shortfall"] == pytest.approx([0, 30, 0])
    assert "as the case allows" in answer("verify", small, write("s", result))["warnings"][0]
    write("small/demand.csv", "period,demand\n1,100\n2,140\n3,100\n")
    write("small/reserve_rule.csv", "per_demand,allow_shortfall\n2,1\n")
    one_off = {"power": {"A": [80, 140, 80], "B": [20, 0, 20]}}
    assert breaches(answer("verify", small, write("s", one_off), status=1)) == [("reserve", None, 2)]
    write("small/reserve_rule.csv", "per_demand\n2\n")
    assert answer("commit", small, "--method", method, status=1)["status"] == "infeasible"


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("samples.csv", "first,last,weight\n1,6,1\n8,10,1\n", "row 3, column first: must be 7"),
        ("samples.csv", "first,last,weight\n1,6,1\n", "the samples end with period 6"),
        ("candidates.csv", "name,pmin,pmax,cost_1\ngas,0,10,1\n", "row 2, column capital_per_mw"),
        ("candidates.csv", "name,pmin,pmax,cost_1,capital_per_mw,wind_site\nw,0,1,0,1,sea\n", "a site 'sea'"),
        ("wind.csv", "period,hill\n1,40\n", "row 2, column hill: 40 is not an output per MW"),
        ("reserve_rule.csv", "per_demand\n-1\n", "row 2, column per_demand"),
        ("limits.csv", "pollutant,cap\nco2,1000\n", "spans several samples"),
    ],
)
def test_bad_tables_are_refused_by_row_and_column(tied, write, file, text, message):
    write(f"tied/{file}", text)
    assert message in refusal("expand", tied, "--reduce", "co2=0.1")


def test_bad_usage_and_unused_tables_are_told(tied, small):
    assert "such as 0.2 for 20%" in refusal("expand", tied, "--reduce", "co2=20")
    assert "candidates.csv" in refusal("expand", small, "--reduce", "co2=0.2")
    assert "they are for expand" in answer("commit", tied)["warnings"][0]
