"""N-1 security against a model with every outage written out, and as users meet it. All data is synthetic."""

import copy
import csv
import os

import openpyxl
import pytest
from conftest import ROOT, answer, refusal, run
from outage_model import PERIODS, draw_system, optimum
from pytest import approx
from solvers import highs

SEEDS = range(max(1, round(6 * float(os.environ.get("ECODISPATCH_SEED_FACTOR", 1)))))
EXACTLY = ("--gap", 1e-8, "--threads", 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_method_finds_the_optimum_of_the_outages_written_out(seed, tmp_path, write):
    system = draw_system(seed)
    case = system.save(tmp_path / "case")
    dispatched = answer("dispatch", *case)
    assert (dispatched["status"], dispatched["objective"]) == ("optimal", approx(optimum(system, False)))
    assert dispatched["contingencies"]
    least = optimum(system, True)
    for method in ("milp", "lagrange"):
        result = answer("commit", *case, "--method", method, *EXACTLY)
        assert (result["status"], result["objective"]) == ("optimal", approx(least))
        assert result["method"].startswith(method)
    verdict = answer("verify", *case, write("result.json", result), "--time-limit", 300)
    assert verdict["optimality"] == "optimal"
    assert answer("commit", *case, "--window", 1, "--lookahead", 2, *EXACTLY)["objective"] == approx(least)
    answer("export", *case, model := tmp_path / ("model.lp" if seed % 2 else "model.mps"))
    assert highs(model, tmp_path / "model.sol") == approx(least)
    assert answer("verify", *case, tmp_path / "model.sol")["objective"] == approx(least)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_the_classical_methods_are_secure_too(seed, tmp_path):
    system = draw_system(seed, plain=True)
    case = system.save(tmp_path)
    result = answer("commit", *case, "--method", "dp")
    assert (result["method"], result["objective"]) == ("dp", approx(optimum(system, True)))
    assert answer("dispatch", *case, "--method", "newton")["objective"] == approx(optimum(system, False))


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_prices_are_the_slopes_of_the_optimum(seed, tmp_path):
    system, step = draw_system(seed), 1e-3
    result = answer("dispatch", *system.save(tmp_path))
    least, energy = optimum(system, False), step * system.minutes / 60
    for bus, t in zip("acy", PERIODS, strict=True):
        more = copy.deepcopy(system)
        more.loads[bus][t] += step
        slope = (optimum(more, False) - least) / energy
        assert result["bus_prices"][bus][t] == approx(slope, abs=1e-3)
        assert result["lambda"][t] + result["congestion_prices"][bus][t] == approx(slope, abs=1e-3)
    dearest = max(result["contingencies"], key=lambda entry: sum(entry["price"]))
    line, wider = system.lines[dearest["line_index"]], copy.deepcopy(system)
    wider.emergency_limits[line["name"]] = [system.emergency_limit(line, t) + step for t in PERIODS]
    saved = sum(sum(entry["price"]) for entry in result["contingencies"] if entry["line"] == line["name"])
    assert saved == approx((least - optimum(wider, False)) / energy, abs=1e-3)
    assert saved > 0


# Either circuit alone may carry 80 MW from the cheap west. The spur to the mine is a bridge.
TWINS = {
    "units": "name,bus,pmin,pmax,cost_1,emit_co2_1\ncoal,w,0,200,10,1\ngas,e,0,100,50,0.4\n",
    "loads": "period,e,mine\n1,50,10\n2,100,10\n",
    "lines": "from,to,x,limit,emergency_limit\nw,e,0.1,70,80\nw,e,0.1,70,90\ne,mine,0.1,,\n",
}
SECURE_COST = 60 * 10 + 80 * 10 + 30 * 50


@pytest.fixture
def twins(write):
    return [write(f"twins/{name}.csv", text) for name, text in TWINS.items()][-1].parent


def test_results_say_which_contingency_binds_which_line(twins, tmp_path):
    assert "contingencies" not in answer("dispatch", twins)
    result = answer("dispatch", twins, "--n-1", "--out", tmp_path / "out", "--report", tmp_path / "page.html")
    assert result["cost"] == approx(SECURE_COST)
    assert result["warnings"] == ["left out of the contingencies, since the network would split: e-mine"]
    binding = {"contingency": "w-e/2", "line": "w-e", "line_index": 0, "limit": [80, 80]}
    assert result["contingencies"] == [
        binding | {"flow": approx([60, 80]), "price": approx([0, 40], abs=1e-5)}
    ]
    assert result["congestion_prices"]["w"] == approx([0, -40], abs=1e-5)
    with (tmp_path / "out" / "contingency_flows.csv").open() as table:
        last = list(csv.DictReader(table))[-1]
    assert (last["contingency"], last["line"], float(last["price"])) == ("w-e/2", "w-e", approx(40))
    assert "line w-e after w-e/2" in (tmp_path / "page.html").read_text()
    printed = run("commit", twins, "--n-1", "--out", tmp_path / "out").stdout
    assert "w-e/2 w-e 80.000 80.000 1 40.000" in " ".join(printed.split())


def test_an_insecure_schedule_or_case_names_the_line_the_outage_and_the_period(twins, write):
    insecure = write("insecure.json", answer("dispatch", twins))
    verdict = answer("verify", twins, insecure, "--n-1", status=1)
    named = [(own["rule"], own["line"], own["contingency"], own["period"]) for own in verdict["violations"]]
    assert named == [("contingency", "w-e", "w-e/2", 2), ("contingency", "w-e/2", "w-e", 2)]
    assert [own["amount"] for own in verdict["violations"]] == approx([30, 20])
    assert "after contingency w-e/2, line w-e exceeds" in run("verify", twins, insecure, "--n-1").stdout
    write("twins/units.csv", TWINS["units"].replace("0,100,50", "0,25,50"))
    for command in ("dispatch", "commit"):
        result = answer(command, twins, "--n-1", status=1)
        assert result["status"] == "infeasible"
        assert "after contingency w-e/2, line w-e must carry 5 MW more than its emergency" in result["reason"]
        shortfall = {"rule": "contingency", "line": "w-e", "contingency": "w-e/2", "period": 2}
        assert result["shortfalls"] == [shortfall | {"amount": approx(5), "nearest": approx(85, abs=1e-3)}]


def test_the_other_studies_keep_the_contingencies(twins, write, tmp_path):
    assert answer("frontier", twins, "--n-1", "--points", 2)["points"][0]["cost"] == approx(SECURE_COST)
    write("twins/candidates.csv", "name,bus,pmin,pmax,cost_1,capital_per_mw\nhydro,w,0,200,5,1\n")
    write("twins/lines.csv", TWINS["lines"].replace(",70,", ",,"))
    built = answer("expand", twins, "--n-1", "--reduce", "co2=0.5")
    assert built["total_cost"] == approx(200 + 140 * 5 + 30 * 50)
    assert "cannot model the limits" in refusal("stream", twins, "--n-1")
    assert "contingencies" in refusal("dispatch", twins, "--n-1", "--method", "curtail")


@pytest.mark.parametrize("method", ["milp", "benders"])
def test_a_security_scenario_survives_the_contingencies_too(twins, write, tmp_path, method):
    # Gas must start for the peak of 100 MW in period 1, which two circuits could carry, but not one.
    write("twins/units.csv", "name,bus,pmin,pmax,cost_1\ncoal,w,0,200,10\ngas,e,5,100,50\n")
    write("twins/scenarios.csv", "scenario,minutes\npeak,10\n")
    write("twins/scenario_series.csv", "scenario,period,demand\npeak,1,100\npeak,2,110\n")
    assert answer("commit", twins, "--n-1", "--method", method)["cost"] == approx(SECURE_COST + 5 * 40)
    answer("export", twins, "--n-1", tmp_path / "model.mps")
    assert highs(tmp_path / "model.mps", tmp_path / "model.sol") == approx(SECURE_COST + 5 * 40)


def test_a_security_scenario_cannot_pay_for_the_overload_that_the_plan_does(twins, write):
    write("twins/shortfall_prices.csv", "rule,price\noverload,1\n")
    write("twins/scenarios.csv", "scenario,minutes\nsame,10\n")
    write("twins/scenario_series.csv", "scenario,period,demand\nsame,1,60\nsame,2,110\n")
    result = answer("commit", twins, "--n-1", "--method", "benders")
    assert result["objective"] == approx(170 * 10 + 30 + 20)
    assert result["scenarios"]["same"]["power"]["coal"][1] <= 80 + 1e-6


def test_export_leaves_out_the_rows_that_cannot_bind(twins, tmp_path):
    answer("export", twins, "--n-1", tmp_path / "model.lp")
    names = {word.rstrip(":") for word in (tmp_path / "model.lp").read_text().split()}
    rows = {name for name in names if name.startswith(("forward", "backward"))}
    assert rows == {"forward7_2", "forward5_2"}
    assert {name for name in names if name.startswith("lineflow")} == {"lineflow1_2", "lineflow2_2"}


def test_convert_writes_the_contingencies_and_rate_c_is_the_emergency_limit(write, tmp_path):
    buses = "".join(f"{k} {kind} {load} 0 0 0 1 1 0 1 1 1 1;" for k, kind, load in ((1, 3, 0), (2, 1, 110)))
    branches = "".join(f"1 2 0 0.1 0 {ratings} 0 0 1;" for ratings in ("70 75 80", "90 0 0"))
    source = write(
        "twins.m",
        f"function mpc = twins\nmpc.version = '2';\nmpc.baseMVA = 100;\nmpc.bus = [{buses}];\n"
        f"mpc.branch = [{branches}];\nmpc.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 100 0];\n"
        "mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 50 0];\n",
    )
    assert run("convert", source, tmp_path / "case", "--n-1").returncode == 0
    assert (tmp_path / "case" / "contingencies.csv").read_text() == "contingency,line\n1-2,1-2\n1-2/2,1-2/2\n"
    for case in ([source, "--n-1"], [tmp_path / "case"], [tmp_path / "case", "--n-1"]):
        assert answer("dispatch", *case)["cost"] == approx(80 * 10 + 30 * 50)
    assert "no line" in run("dispatch", ROOT / "data/classic/wood-3", "--n-1").stderr


def test_convert_keeps_emergency_limits_that_vary_or_are_absent(write, tmp_path):
    system = draw_system(1)
    system.lines[0]["emergency_limit"] = 1e8
    system.emergency_limits["bc"] = [40, None, 1e8]
    system.minutes = 60
    assert run("convert", system.save(tmp_path / "case")[0], tmp_path / "copy").returncode == 0
    assert answer("dispatch", tmp_path / "copy")["objective"] == approx(optimum(system, False))


NAMED = "name,from,to,x,limit\none,w,e,0.1,70\ntwo,w,e,0.1,70\nspur,e,mine,0.1,\n"


def test_a_workbook_has_contingencies_as_a_sheet(tmp_path):
    tables = {
        "lines": NAMED,
        "Contingencies": "Outage,Branch\nstorm,two",
        "Emergency limits": "period,one (MW)\n1,\n2,80",
    }
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in (TWINS | tables).items():
        sheet = book.create_sheet(name)
        for row in csv.reader(text.splitlines()):
            sheet.append(row)
    book.save(tmp_path / "case.xlsx")
    result = answer("dispatch", tmp_path / "case.xlsx")
    assert result["cost"] == approx(SECURE_COST)
    assert [(own["contingency"], own["limit"]) for own in result["contingencies"]] == [("storm", [70, 80])]


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        (
            "contingencies",
            "line\none\nspur\n",
            "row 3, column line: contingency spur would split the network",
        ),
        (
            "contingencies",
            "contingency,line\nc,one\nc,two\n",
            "row 3, column line: contingency c would split",
        ),
        ("contingencies", "contingency,line\nc,one\nc,one\n", "contingency c has line one twice"),
        ("contingencies", "line\nspurr\n", "row 2, column line: there is no line 'spurr'"),
        ("emergency_limits", "period,one\n1,5\n2,-5\n", "row 3, column one: must be 0 or more"),
        (
            "lines",
            "from,to,x,emergency_limit\nw,e,1,-1\n",
            "row 2, column emergency_limit: must be 0 or more",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(twins, write, table, text, message):
    write("twins/lines.csv", NAMED)
    write(f"twins/{table}.csv", text)
    assert message in refusal("dispatch", twins)


def test_a_table_cannot_name_one_of_two_lines_with_the_same_name(twins, write):
    write("twins/contingencies.csv", "line\nw-e\n")
    assert "more than one line has this name" in refusal("dispatch", twins)
