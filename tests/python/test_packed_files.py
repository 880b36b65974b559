"""Cases from gzipped files, which Python keeps as they came."""

import gzip
import json
import pickle

import pytest
from conftest import ROOT
from pytest import approx

import ecodispatch as ed


@pytest.mark.parametrize(("name", "cost"), [("two-towns.json", 9040), ("triangle.m", 2100)])
def test_a_packed_case_outlives_its_file(tmp_path, name, cost):
    file = tmp_path / f"{name}.gz"
    file.write_bytes(gzip.compress((ROOT / "examples" / name).read_bytes()))
    pickled = pickle.dumps(ed.read_case(file))
    file.unlink()
    assert ed.commit(pickle.loads(pickled), gap=1e-8).cost == approx(cost)


def test_an_instance_keeps_its_time_step_when_a_table_is_replaced(write):
    unit = {"Bus": "b", "Type": "Profiled", "Cost ($/MW)": 3, "Maximum power (MW)": 50}
    instance = {
        "Parameters": {"Time horizon (h)": 1, "Time step (min)": 30},
        "Buses": {"b": {"Load (MW)": 10}},
        "Generators": {"A": unit},
    }
    case = ed.read_case(write("case.json", json.dumps(instance)))
    assert ed.commit(case.replace(demand=[20, 30])).cost == approx(3 * 50)
