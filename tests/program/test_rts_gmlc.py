"""examples/rts_gmlc.py on made-up tables in the layout of RTS-GMLC."""

import subprocess
import sys

import pytest
from conftest import ROOT, answer

HOURS = range(1, 25)
GAS = {
    "GEN UID": "gas",
    "Bus ID": 1,
    "Category": "Gas CC",
    "PMax MW": 200,
    "PMin MW": 50,
    "VOM": 1,
    "Fuel Price $/MMBTU": 4,
    "Emissions CO2 Lbs/MMBTU": 100,
    "Ramp Rate MW/Min": 1,
    "Min Up Time Hr": 2,
    "Min Down Time Hr": 1.5,
    "Output_pct_0": 0.25,
    "Output_pct_1": 0.5,
    "Output_pct_2": 1,
    "HR_avg_0": 10_000,
    "HR_incr_1": 6_000,
    "HR_incr_2": 8_000,
    "Non Fuel Start Cost $": 0,
    "Non Fuel Shutdown Cost $": 0,
    **{f"Start Time {state} Hr": hours for state, hours in (("Hot", 0), ("Warm", 4), ("Cold", 8))},
    **{f"Start Heat {state} MBTU": heat for state, heat in (("Hot", 10), ("Warm", 20), ("Cold", 30))},
}
WIND = dict.fromkeys(GAS, 0) | {"GEN UID": "wind", "Bus ID": 2, "Category": "Wind", "PMax MW": 80}


def series(column, by_day):
    rows = [f"2020,3,{day},{hour},{value}" for day, value in by_day.items() for hour in HOURS]
    return "\n".join([f"Year,Month,Day,Period,{column}", *rows])


@pytest.fixture
def convert(write, tmp_path):
    tables = {
        "gen": "\n".join(",".join(map(str, row)) for row in (GAS, GAS.values(), WIND.values())),
        "bus": "Bus ID,Area,MW Load\n1,1,30\n2,1,10\n",
        "branch": "UID,From Bus,To Bus,X,Tr Ratio,Cont Rating\nA1,1,2,0.1,0,15\n",
        "dc_branch": "UID,From Bus,To Bus,MW Load\nDC1,1,2,5\n",
        "storage": "GEN UID,position\n",
        "reserves": "Reserve Product,Timeframe (sec),Requirement (MW),Eligible Regions,"
        'Eligible Device SubCategories,Direction\nSpin,600,12,1,"(Gas CC,Coal)",Up\n',
        "timeseries_pointers": "Simulation,Object,Parameter,Data File\n"
        "DAY_AHEAD,1,MW Load,../series/LOAD.csv\nDAY_AHEAD,wind,PMax MW,../series/wind.csv\n",
    }
    for name, text in tables.items():
        write(f"SourceData/{name}.csv", text)
    write("series/load.csv", series(1, {1: 100, 2: 200}))
    write("series/wind.csv", series("wind", {1: 0, 2: 80}))

    def run_script(*options):
        words = (sys.executable, ROOT / "examples" / "rts_gmlc.py", tmp_path, tmp_path / "case", *options)
        return subprocess.run(words, capture_output=True, text=True)

    return run_script


def test_a_day_costs_what_its_tables_say(convert, tmp_path):
    assert convert("--first", "2020-03-02", "--days", "1").returncode == 0
    result = answer("commit", tmp_path / "case", "--gap", 1e-6)
    # Wind serves its own 50 MW and exports 20, so gas gives 130. In ten minutes it ramps 10 of the 12 MW.
    fuel = 50 * 10 + 50 * 6 + 30 * 8
    assert result["cost"] == pytest.approx(24 * (4 * fuel + 130))
    assert result["emissions"]["co2"] == pytest.approx(24 * fuel * 100 * 0.45359237e-3)
    assert result["shortfall_cost"] == pytest.approx(24 * 2 * 1000)
    assert "Assumed" in result["note"]


def test_a_day_that_the_series_lack_is_named_and_nothing_is_written(convert, tmp_path):
    done = convert("--first", "2020-03-02", "--days", "2")
    assert done.returncode == 1
    assert "has no 2020-03-03" in done.stderr
    assert not (tmp_path / "case").exists()
