"""The Dispatcher's options, as Python reaches them."""

import pandas as pd
import pytest

import ecodispatch


def test_a_dispatcher_follows_new_costs_and_goes_on_from_its_state(tmp_path):
    units = pd.DataFrame(
        {"name": ["A", "B"], "pmin": 0, "pmax": 100, "fuel_1": 10, "fuel_2": [0.01, 0.03], "fuel_price": 1}
    )
    case = ecodispatch.Case(units=units, demand=[80])
    dispatcher = ecodispatch.Dispatcher(case, participation=True)
    dispatcher.dispatch(80)
    assert dispatcher.participation() == pytest.approx([0.75, 0.25])
    dispatcher.set_fuel_price("A", 3)
    dispatcher.set_offer("B", [20])
    assert dispatcher.set_output("A", -0.2) == 0
    dispatcher.save(tmp_path / "state.json")

    restarted = ecodispatch.Dispatcher(case, best_effort=True, state=tmp_path / "state.json")
    assert restarted.dispatch(80).power == pytest.approx([40, 40])
    points = restarted.dispatch(250)
    assert (points.status, list(points.power), points.nearest) == ("infeasible", [100, 100], 200)
