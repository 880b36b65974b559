"""The package gives what the command gives."""

import math
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, answer
from pytest import approx

import ecodispatch as ed

DATA = ROOT / "data"
UNITS = pd.DataFrame(
    {"pmin": [50, 20], "pmax": [150, 100], "cost_0": [0, 50], "cost_1": [10, 20], "start_cost": [None, 200]},
    index=["A", "B"],
).assign(initial_hours=[5, -5], emit_nox_1=[2, 1])


@pytest.fixture
def case():
    return ed.Case(units=UNITS, demand=[100, 200, 100])


def python(code):
    return subprocess.Popen(
        [sys.executable, "-c", code], cwd=Path(ed.__file__).parents[1], text=True, stdout=-1
    )


def timeless(data):
    return {key: value for key, value in data.items() if key != "solve_seconds"}


@pytest.mark.parametrize(
    ("study", "name", "options", "flags"),
    [
        ("dispatch", "obessis-1992/pool-week", {"caps": {"NOx": 800}}, "--cap nox=800"),
        (
            "dispatch",
            "obessis-1992/apl-day",
            {"minimize": "so2", "method": "newton"},
            "--minimize so2 --method newton",
        ),
        ("commit", "classic/kazarlis-10", {"method": "dp", "gap": 1e-6}, "--method dp --gap 1e-6"),
        ("commit", "classic/kazarlis-10", {"window": 6, "lookahead": 3}, "--window 6 --lookahead 3"),
        ("frontier", "obessis-1992/neu-day", {"pollutant": "nox", "points": 3}, "--pollutant nox --points 3"),
        (
            "expand",
            "yuan-2013/stated",
            {"reduce": {"co2": 0.1}, "prices": {"co2": 5}},
            "--reduce co2=0.1 --price co2=5",
        ),
    ],
)
def test_a_study_has_the_json_of_the_command_also_after_pickling(study, name, options, flags):
    found = getattr(ed, study)(pickle.loads(pickle.dumps(ed.read_case(DATA / name))), **options)
    copy = pickle.loads(pickle.dumps(found))
    assert timeless(found.to_dict()) == timeless(answer(study, DATA / name, *flags.split()))
    assert (copy.to_dict(), str(copy), copy.to_html()) == (found.to_dict(), str(found), found.to_html())


def test_frames_go_in_and_come_out(case):
    result = ed.commit(case)
    assert (result.status, result.cost, result.emissions) == ("optimal", 4750, {"nox": 750})
    assert result.power.to_dict() == {"A": {1: 100, 2: 150, 3: 100}, "B": {1: 0, 2: 50, 3: 0}}
    assert result.on["B"].tolist() == [False, True, False]
    assert result.periods["lambda"].tolist() == [10, 20, 10]
    assert result.units.loc["B", ["energy", "cost", "emit_nox"]].tolist() == [50, 1250, 50]
    assert ed.dispatch(case, caps={"nox": 680}).caps["price"].tolist() == approx([10])


@pytest.mark.parametrize(
    "demand",
    [
        pd.Series([100, 200, 100]),
        pd.Series(
            [100, 200, 100], pd.date_range("2030-03-31", periods=3, freq="h", tz="Europe/Berlin"), name="load"
        ),
        pd.DataFrame({"period": [1, 2, 3], "demand": [100, 200, 100]}),
        pd.DataFrame({"demand": [100, 200, 100]}, pd.Index([1, 2, 3], name="period")),
        {"demand": [100, 200, 100]},
    ],
)
def test_a_series_may_have_any_usual_index(demand):
    assert ed.Case(units=UNITS.reset_index(names="name"), demand=demand).demand.tolist() == [100, 200, 100]


def test_a_network_has_prices_and_flows_and_takes_other_tables():
    triangle = ed.read_case(ROOT / "examples" / "triangle.m")
    result = ed.dispatch(pickle.loads(pickle.dumps(triangle)))
    assert result.bus_prices.loc[1].tolist() == approx([10, 20, 30])
    assert result.flows.loc[1, "1-3"] == approx(80)
    assert ed.dispatch(triangle.replace(loads={"3": [60, 90]}, demand=None)).cost == approx(1500)


def test_another_demand_keeps_the_reserve_and_the_shares_of_buses_and_companies():
    day = ed.read_case(DATA / "classic" / "kazarlis-10")
    assert ed.commit(day.replace(demand=day.demand)).cost == approx(563_937.69)
    assert ed.commit(day.replace(demand=day.demand.to_frame())).cost < 560_000
    with pytest.raises(ed.Error, match="reserves or loads for 24 periods"):
        day.replace(demand=[700, 750])
    triangle = ed.read_case(ROOT / "examples" / "triangle.m")
    assert ed.dispatch(triangle.replace(demand=[60, 150])).cost == approx(600 + 2100)
    apart = ed.Case(units=UNITS.assign(company=["X", "Y"]), demand={"demand_X": [50], "demand_Y": [25]})
    assert ed.dispatch(apart.replace(demand=150), by_company=True).power.loc[1].tolist() == [100, 50]


def test_rows_are_taken_in_the_order_of_their_index(case):
    assert ed.Case(units=UNITS, demand=pd.Series([150, 60]).sort_values()).demand.tolist() == [150, 60]
    rising = case.replace(demand=[100, 200, 220])
    best = ed.commit(rising)
    assert ed.verify(rising, ed.Solution(best.power[::-1], best.on, np.float32(best.cost))).feasible


def test_a_name_that_pandas_made_a_float_of_still_matches():
    units = {"name": [1, 2], "bus": [1.0, 2.0], "pmin": 0, "pmax": 9, "cost_1": [1, 2], "emit_co2_1": 1}
    limits = [{"pollutant": "co2", "cap": 3, "units": 1}, {"pollutant": "co2", "cap": 99}]
    case = ed.Case(units=units, limits=limits, lines=[{"from": 1, "to": 2, "x": 1}], loads={2.0: [5]})
    assert ed.dispatch(case, caps=pd.Series({"co2": 50})).cost == approx(7)


def test_shorter_periods_are_asked_for_by_their_keyword(case):
    quarters = pd.Series(100, pd.date_range("2030-01-01", periods=4, freq="15min"))
    with pytest.raises(ed.Error, match="period_minutes=15"):
        case.replace(demand=quarters)
    assert ed.commit(case.replace(demand=quarters, period_minutes=15)).cost == 1000
    assert ed.commit(case.replace(demand=100)).cost == 1000


def test_a_case_keeps_what_it_read(tmp_path):
    folder = shutil.copytree(DATA / "obessis-1992" / "apl-day", tmp_path / "day")
    (folder / "remarks.csv").write_text("not a table")
    case = ed.read_case(folder, limits=folder / "limits-5.6a.csv")
    shutil.rmtree(folder)
    copy = pickle.loads(pickle.dumps(case))
    assert ed.dispatch(copy).cost == ed.dispatch(case).cost > ed.dispatch(case.replace(limits=None)).cost


def test_another_seed_draws_other_wind():
    case = ed.read_case(DATA / "yuan-2013" / "stated")
    costs = [ed.expand(case.replace(wind_seed=seed), {"co2": 0}).total_cost for seed in (2, 3, 2)]
    assert costs[0] == costs[2] != costs[1]


def test_what_the_first_release_pickled_still_opens():
    case, result = pickle.loads(Path(__file__).with_name("stored-0.1.pickle").read_bytes())
    assert result.power.equals(ed.commit(case).power)
    assert ed.verify(case, result).optimality == "optimal"
    assert (result.shortfall_cost, result.initial_energy) == (0, {})
    for frame in (result.link_flows, result.awards, result.unserved, result.reserve_prices, result.spilled):
        assert frame.shape == (len(result.power), 0)


def test_verify_takes_frames_results_and_files(case, write):
    best = ed.commit(case)
    assert ed.verify(case, write("s.json", best.to_dict())).optimality == "optimal"
    assert ed.verify(case, ed.dispatch(case).power).optimality == "not_optimal"
    assert ed.verify(case, ed.dispatch(case).power).dispatch_optimality == "optimal"
    assert ed.verify(case, ed.dispatch(case).power, hold_commitment=True).optimality == "optimal"
    short = case.replace(demand=[900])
    assert ed.verify(short, ed.commit(short)).claims["verdict"].tolist() == ["right"]
    refuted = ed.verify(case, write("none.json", {"status": "infeasible"}))
    assert (refuted.feasible, refuted.cost, refuted.claims["verdict"].tolist()) == (False, None, ["wrong"])
    verdict = ed.verify(case, ed.Solution(best.power.assign(A=[100, 160, 100], B=[0, 40, 0]), objective=1))
    assert verdict.violations[["rule", "unit", "period"]].to_numpy().tolist() == [["pmax", "A", 2]]
    assert verdict.claims["verdict"].tolist() == ["wrong"]


def test_links_lines_and_shortfalls_go_in_and_come_out_as_frames():
    units = pd.DataFrame({"bus": ["a", "c"], "pmin": 0, "pmax": [500, 30], "cost_1": [10, 70]}, ["A", "C"])
    case = ed.Case(
        units=units,
        loads={"b": [50, 120], "c": [20, 100], "d": [0, 5]},
        lines=[{"name": "tie", "from": "a", "to": "b", "x": 1, "overload_price": 7}],
        line_limits={"tie": [100, 150]},
        links=pd.DataFrame(
            {"from": "b", "to": "c", "min_flow": 0, "max_flow": 90, "efficiency": 0.5}, ["dc"]
        ),
        interfaces=pd.DataFrame({"limit": 60}, ["south"]),
        interface_lines=[{"interface": "south", "line": "dc"}],
        isolated_buses=["d"],
        shortfall_prices=[{"rule": "unserved", "price": 1000}],
    )
    result = ed.dispatch(case)
    wanted = {
        "flows": {"tie": [90, 180]},
        "link_flows": {"dc": [40, 60]},
        "interface_flows": {"south": [40, 60]},
        "overloads": {"tie": [0, 30]},
        "unserved": {"c": [0, 40], "d": [0, 5]},
        "line_prices": {"tie": [0, 7]},
        "link_prices": {"dc": [0, 0]},
        "interface_prices": {"south": [0, 0.5 * 1000 - 17]},
    }
    for name, columns in wanted.items():
        assert getattr(result, name).round(5).to_dict("list") == columns, name
    assert (result.cost, result.shortfall_cost) == approx((2700 + 2100, 45_000 + 210))

    given = {"link_flows": result.link_flows, "unserved": result.unserved}
    verdict = ed.verify(case, ed.Solution(result.power, **given))
    assert (verdict.optimality, verdict.shortfall_cost) == ("optimal", approx(45_210))
    for name in ("unserved", "overloads"):
        assert getattr(verdict, name).round(5).to_dict("list") == wanted[name]
    for name, frame in given.items():
        assert not ed.verify(case, ed.Solution(result.power, **given | {name: frame / 2})).feasible


def test_reserve_products_go_in_and_come_out_as_frames(case):
    products = pd.DataFrame({"units": "A", "shortfall_price": 25}, ["spin"])
    case = case.replace(demand=[200, 240], reserve_products=products, reserve_requirements={"spin": [20, 30]})
    result = ed.commit(case)
    assert result.required_reserve["spin"].tolist() == [20, 30]
    assert result.awards["spin"]["A"].tolist() == approx([20, 10])
    assert result.missing_reserve["spin"].tolist() == approx([0, 20])
    assert result.reserve_prices["spin"].tolist() == approx([10, 25])
    verdict = ed.verify(case, ed.Solution(result.power, awards=result.awards))
    assert (verdict.optimality, verdict.missing_reserve["spin"].tolist()) == ("optimal", approx([0, 20]))
    more = ed.Solution(result.power, awards={"spin": result.awards["spin"] + 5})
    assert set(ed.verify(case, more).violations["rule"]) == {"award"}
    with pytest.raises(ed.Error, match="two levels of columns"):
        ed.verify(case, ed.Solution(result.power, awards=result.awards["spin"]))


def test_storage_goes_in_and_comes_out_as_frames():
    dam = {"name": "dam", "pmin": 0, "pmax": 20, "storage_energy": 10, "cyclic": 1}
    case = ed.Case(
        units=[{"name": "gas", "pmin": 0, "pmax": 99, "cost_1": 10}, dam],
        demand=[50, 50],
        inflows={"dam": [0, 45]},
    )
    result = ed.dispatch(case)
    assert (result.cost, result.initial_energy) == (approx(700), {"dam": approx(10)})
    assert result.stored["dam"].tolist() == approx([0, 10], abs=1e-6)
    assert result.spilled["dam"].tolist() == approx([0, 15], abs=1e-6)
    for energy, is_feasible in ((10, True), (5, False)):
        solution = ed.Solution(result.power, spilled=result.spilled, initial_energy={"dam": energy})
        assert ed.verify(case, solution).feasible == is_feasible


def test_a_demand_of_zero_or_less_can_be_replaced():
    units = {"name": ["A"], "bus": "a", "pmin": -99, "pmax": 99, "cost_1": 1}
    case = ed.Case(units=units, lines=[{"from": "a", "to": "b", "x": 1}], loads={"a": [0, -30], "b": [0, 10]})
    assert ed.dispatch(case.replace(demand=[8, 20])).flows["a-b"].tolist() == approx([4, 20])


def test_an_infeasible_case_is_a_status(case):
    result = ed.dispatch(case.replace(demand=[100, 300]))
    assert (result.status, result.cost, result.shortfalls["nearest"].tolist()) == ("infeasible", None, [250])
    with pytest.raises(ed.Error, match="there is no schedule: the demand of 300"):
        _ = result.power


def test_errors_keep_their_place(small, write):
    with pytest.raises(ed.Error) as caught:
        ed.Case(units=UNITS.assign(pmin=[500, "x"]), demand=[1])
    error = pickle.loads(pickle.dumps(caught.value))
    places = [(each.file, each.row, each.column) for each in (error, *error.others)]
    assert places == [("units.csv", 2, "pmin"), ("units.csv", 3, "pmin")]
    file = write("small/demand.csv", "period,demand\n1,x\n")
    with pytest.raises(ed.Error) as caught:
        ed.read_case(small)
    assert str(caught.value) == f"{file}, row 2, column demand: 'x' is not a number"


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda case: ed.commit(case, method="best"), ed.Error, "there are auto, dp"),
        (lambda case: ed.commit(case, gap="small"), TypeError, "gap cannot be 'small'"),
        (lambda case: ed.commit(case, gap=math.nan), ed.Error, "gap"),
        (lambda case: ed.dispatch(case, caps={"co2": 1}), ed.Error, "co2"),
        (lambda case: ed.dispatch("a/path"), TypeError, "read_case"),
        (
            lambda case: case.replace(weather_report=[1]),
            ed.Error,
            "weather_report.csv: a case has no such table",
        ),
        (lambda case: case.replace(limit=[1]), ed.Error, "did you mean limits.csv"),
    ],
)
def test_bad_arguments_are_named(case, call, kind, message):
    with pytest.raises(kind, match=message):
        call(case)


def test_a_dispatcher_follows_its_changes(case):
    dispatcher = ed.Dispatcher(case)
    first = dispatcher.dispatch(200)
    dispatcher.set_price("nox", 100)
    assert dispatcher.dispatch(200).power.tolist() == [100, 100]
    assert (first.power.tolist(), first.price, dispatcher.cost()) == ([150, 50], 20, 3050)
    dispatcher.set_available("B", False)
    missed = dispatcher.dispatch(200)
    assert (missed.status, missed.nearest, len(missed.power)) == ("infeasible", 150, 0)


def test_other_threads_run_during_a_study():
    case = ed.read_case(DATA / "classic" / "kazarlis-40")
    study = threading.Thread(target=lambda: ed.commit(case, method="milp", gap=0, time_limit=1))
    study.start()
    turns = 0
    while study.is_alive():
        study.join(0.001)
        turns += 1
    assert turns > 20


def test_ctrl_c_ends_a_study_that_would_take_hours():
    child = python(f"""
import signal, threading, ecodispatch as ed
signal.signal(signal.SIGINT, signal.default_int_handler)
case = ed.read_case({str(DATA / "geng-2017" / "north-china")!r})
threading.Timer(0.3, print, ["solving"], {{"flush": True}}).start()
try:
    ed.commit(case, method="milp", gap=0)
except KeyboardInterrupt:
    print(ed.dispatch(ed.read_case({str(DATA / "classic" / "wood-3")!r})).status)
""")
    assert child.stdout.readline() == "solving\n"
    child.send_signal(signal.SIGINT)
    assert (child.communicate()[0], child.returncode) == ("optimal\n", 0)


@pytest.mark.parametrize("order", ["highspy, ecodispatch", "ecodispatch, highspy"])
def test_it_works_beside_highspy(order):
    child = python(f"""
import {order}
peer = highspy.Highs()
peer.silent()
peer.maximize(peer.addIntegral(0, 2.5))
case = ecodispatch.read_case({str(DATA / "classic" / "wood-uc-4")!r})
print(peer.getObjectiveValue(), ecodispatch.commit(case, method="milp").status)
""")
    assert child.communicate()[0] == "2.0 optimal\n"


def test_n_1_and_the_tables_of_contingencies_outlive_a_pickle():
    units = pd.DataFrame({"bus": ["w", "e"], "pmin": 0, "pmax": 200, "cost_1": [10, 50]}, ["coal", "gas"])
    lines = {"name": [1, 2], "from": "w", "to": "e", "x": 0.1, "limit": [70, 90]}
    case = ed.Case(units=units, lines=lines, loads={"e": [60, 110]})
    assert ed.dispatch(case).contingency_prices.shape == (2, 0)
    result = ed.dispatch(pickle.loads(pickle.dumps(case.replace(n_1=True))))
    assert result.contingency_flows["2", "1"].tolist() == approx([60, 70])
    assert result.contingency_prices["2", "1"].tolist() == approx([0, 40], abs=1e-5)
    listed = case.replace(contingencies=[1], emergency_limits={"2": [50, None]})
    assert ed.dispatch(listed).power["coal"].tolist() == approx([50, 90])
