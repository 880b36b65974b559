"""Frames, packed tables and workbooks go through the same reader as a folder."""

import gzip
import pickle

import pandas as pd
import pytest

import ecodispatch as ed

UNITS = pd.DataFrame(
    {"Unit": ["A", "B", "C"], "fuel": ["coal", "gas", "gas"], "PMin MW": 0, "PMax MW": [100, 50, 80]}
).assign(**{"cost_1 (ct/kWh)": [1, 2, 3]})
COST = 200 * 10 + 50 * 20 + 50 * 30


@pytest.mark.parametrize("index", [[0, 1, 2], [7, 2, 5]])
def test_a_frame_may_have_labels_synonyms_and_units(index):
    demand = pd.DataFrame({"Date": ["2024-01-01", "2024-01-02"], "Hour": [24, 1], "Load (GW)": [0.1, 0.2]})
    result = ed.dispatch(ed.Case(units=UNITS.set_axis(index), demand=demand))
    assert result.cost == COST
    assert list(result.power) == ["A", "B", "C"]
    assert result.groups["fuel"]["energy"].to_dict() == {"coal": 200, "gas": 100}


def test_a_missing_cost_and_a_row_of_totals_are_warned_of():
    units = pd.DataFrame({"pmin": [10, 20], "pmax": [100, 50], "cost_1": [10, None]}, ["A", "B"])
    units.loc["All"] = units[["pmin", "pmax"]].sum()
    case = ed.Case(units=units, demand=[100])
    assert case.units == ["A", "B"]
    assert any("B has no cost" in warning for warning in case.warnings)
    assert any("totals" in warning for warning in case.warnings)


def test_a_case_keeps_its_sheets_and_packed_tables(tmp_path):
    with pd.ExcelWriter(tmp_path / "case.xlsx") as book:
        UNITS.to_excel(book, sheet_name="units")
    (tmp_path / "demand.csv.gz").write_bytes(gzip.compress(b"period,demand\n1,100\n2,200\n"))
    case = pickle.loads(pickle.dumps(ed.read_case(tmp_path)))
    assert ed.dispatch(case).cost == COST
    assert ed.dispatch(ed.read_case(tmp_path / "case.xlsx").replace(demand=[120])).cost == 1400
