"""Valve points, prohibited zones and cost segments through frames, pickles and workbooks."""

import math
import pickle

import pandas as pd
import pytest
from conftest import ROOT

import ecodispatch

# A leaves B at most 50 MW, and its zone at most 40. It stops at 30, where its cost jumps.
FRAMES = {
    "units": pd.DataFrame(
        {"name": ["A", "B"], "pmin": [50, 0], "pmax": 100, "cost_1": [3, None]}
        | {"valve_scale": [9, None], "valve_rate": [0.1, None]}
    ),
    "prohibited_zones": pd.DataFrame({"unit": ["B"], "from": [40], "to": [70]}),
    "cost_segments": pd.DataFrame({"unit": "B", "from": [0, 30], "to": [30, 100], "cost_1": [1, 2]}),
    "demand": pd.DataFrame({"period": [1], "demand": [100]}),
}
OPTIMUM = 30 + 3 * 70 + 9 * math.sin(2)


def test_frames_pickles_and_workbooks_hold_the_tables(tmp_path):
    case = ecodispatch.Case(**FRAMES)
    with pd.ExcelWriter(tmp_path / "case.xlsx") as book:
        for name, frame in FRAMES.items():
            frame.to_excel(book, sheet_name=name, index=False)
    for form in (case, pickle.loads(pickle.dumps(case)), ecodispatch.read_case(tmp_path / "case.xlsx")):
        result = ecodispatch.dispatch(form)
        assert (result.status, result.cost) == ("optimal", pytest.approx(OPTIMUM))


def test_a_claimed_cost_is_judged():
    outputs = pd.DataFrame({"A": [50], "B": [50]})
    verdict = ecodispatch.verify(ecodispatch.Case(**FRAMES), outputs, hold_commitment=True, claimed_cost=240)
    assert list(verdict.violations["rule"]) == ["prohibited_zone"]
    assert (verdict.cost, verdict.bound) == pytest.approx((250, OPTIMUM))
    assert verdict.to_dict()["claims"][0]["impossible"]


def test_a_day_ends_at_the_gap_that_is_asked_for():
    result = ecodispatch.dispatch(ecodispatch.read_case(ROOT / "data/classic/valve-ded-5"), gap=0.01)
    assert result.status == "optimal"
    assert 0.99 * result.cost <= result.bound <= 42_984.48  # The cost of the best schedule known.
