"""Each rule in hours, at period lengths that do not divide it, against times in exact fractions."""

import json
import subprocess
from fractions import Fraction
from itertools import count
from math import exp

import pytest
from conftest import PROGRAM, answer, breaches

PERIODS = 8
lengths = pytest.mark.parametrize("minutes", [25, 45, 60, 100])
WAYS = [["--method", "milp"], ["--method", "lagrange"], ["--window", 2, "--lookahead", 4], []]


def first_border(hours, minutes):
    """The number of the first period, from 0, that begins at or after that time."""
    return next(t for t in count() if Fraction(t * minutes, 60) >= Fraction(str(hours)))


@pytest.fixture
def case(write):
    """A is as described. B costs 50 per MWh, and gives the rest of a demand of 50 MW."""

    def make(minutes, demand=(50,) * PERIODS, tables=None, columns=None, **rules):
        unit = {"pmin": 20, "pmax": 100, "cost_1": 10} | rules
        other = {"pmin": 0, "pmax": 100, "cost_1": 50}
        rows = [["name", *unit], ["A", *unit.values()], ["B", *(other.get(key, "") for key in unit)]]
        series = {"period": range(1, len(demand) + 1), "demand": demand} | (columns or {})
        for name, table in (("units", rows), ("demand", [series, *zip(*series.values(), strict=True)])):
            folder = write(f"c/{name}.csv", "".join(",".join(map(str, row)) + "\n" for row in table)).parent
        for name, text in (tables or {}).items():
            write(f"c/{name}.csv", text)
        return [folder, "--period-minutes", minutes]

    return make


def commitments(words):
    return {tuple(answer("commit", *words, "--gap", 1e-7, *way)["on"]["A"]) for way in WAYS}


def broken_rules(words, write, on):
    """Of the commitment alone."""
    solution = write("s", {"power": {"A": [50 * each for each in on], "B": [0] * len(on)}, "on": {"A": on}})
    verdict = answer("verify", *words, solution, "--time-limit", 0, status=1)
    return {rule for rule, _, _ in breaches(verdict)} & {"min_up", "min_down", "start_time", "must_run"}


def runs(*spans):
    """On and off in turn for so many periods, and then the other way to the end."""
    on = [1 - k % 2 for k, span in enumerate(spans) for _ in range(span)]
    return (on + [1 - len(spans) % 2] * PERIODS)[:PERIODS]


@lengths
def test_minimum_times_count_from_before_period_1(case, write, minutes):
    wait = first_border("1.4", minutes)
    words = case(minutes, min_down=2.1, initial_hours=-0.7)
    assert commitments(words) == {tuple(runs(0, wait))}
    assert broken_rules(words, write, runs(0, wait - 1)) == {"min_down"}
    words = case(minutes, min_up=2.1, initial_hours=0.7, cost_1=90)
    assert commitments(words) == {tuple(runs(wait))}
    assert broken_rules(words, write, runs(wait - 1)) == {"min_up"}


@lengths
def test_minimum_times_within_the_horizon(case, write, minutes):
    least = first_border("1.75", minutes)
    words = case(minutes, [120, 5, *[50] * 6], min_down=1.75)
    assert commitments(words) == {tuple(runs(1, least))}
    assert broken_rules(words, write, runs(1, least - 1)) == {"min_down"}
    words = case(minutes, [130, *[50] * 7], min_up=1.75, initial_hours=-9, cost_1=90)
    assert commitments(words) == {tuple(runs(least))}
    assert broken_rules(words, write, runs(least - 1)) == {"min_up"}


@lengths
def test_must_run_resumes_once_min_down_has_passed_since_an_outage(case, write, minutes):
    outage = "period,A\n" + "".join(f"{t},{0 if t == 2 else ''}\n" for t in range(1, PERIODS + 1))
    words = case(minutes, tables={"availability": outage}, must_run=1, min_down=1.75, cost_1=90)
    off = first_border("1.75", minutes)
    assert commitments(words) == {tuple(runs(1, off))}
    assert broken_rules(words, write, runs(1, off + 1)) == {"must_run"}


def mean_power(steps, begin, t, minutes):
    """Over period t, of steps of (hours, MW) from the time `begin`."""
    start, length, energy = Fraction(begin), Fraction(minutes, 60), 0
    for hours, power in steps:
        end = start + Fraction(hours)
        energy += power * max(min(end, (t + 1) * length) - max(start, t * length), 0)
        start = end
    return float(energy / length)


@lengths
@pytest.mark.parametrize("hours_off", ["0.2", "0.6", "1.5", "1.7"])
@pytest.mark.parametrize("start", [[], [("0.3", 0), ("0.25", 8)]])
def test_a_stop_before_period_1_ends_when_its_hours_have_passed(case, write, minutes, hours_off, start):
    stop = [("0.9", 15), ("0.6", 5)]
    steps = [("start", *step) for step in start] + [("stop", *step) for step in stop]
    table = "unit,phase,hours,power\n" + "".join("A,{},{},{}\n".format(*step) for step in steps)
    words = case(minutes, tables={"trajectories": table}, initial_hours=f"-{hours_off}")
    starting = sum(Fraction(hours) for hours, _ in start)
    wait = first_border(Fraction("1.5") - Fraction(hours_off), minutes) + first_border(starting, minutes)
    begin = Fraction(wait * minutes, 60) - starting
    expected = [
        mean_power(stop, f"-{hours_off}", t, minutes) + mean_power(start, begin, t, minutes)
        if t < wait
        else 50
        for t in range(PERIODS)
    ]
    for way in WAYS:
        assert answer("commit", *words, "--gap", 1e-7, *way)["power"]["A"] == pytest.approx(
            expected, abs=1e-5
        )
    assert wait == 0 or broken_rules(words, write, runs(0, wait - 1)) == {"start_time"}


@lengths
def test_a_stop_and_the_next_start_share_no_period(case, write, minutes):
    table = "unit,phase,hours,power,emit_nox\nA,stop,0.8,4,3\nA,start,0.5,4,7\n"
    words = case(minutes, [120, 5, *[50] * 6], {"trajectories": table}, emit_nox_1=0)
    off = first_border("0.8", minutes) + first_border("0.5", minutes)
    assert commitments(words) == {tuple(runs(1, off))}
    assert broken_rules(words, write, runs(1, off - 1)) == {"start_time"}
    assert answer("commit", *words)["emissions"]["nox"] == pytest.approx(0.8 * 3 + 0.5 * 7)


@lengths
@pytest.mark.parametrize("kind", ["cold", "tiers", "cooling", "banking"])
def test_a_start_costs_by_the_exact_time_off(case, minutes, kind):
    rules, tables, cost = {
        "cold": (
            {"start_cost": 1, "cold_start_cost": 9, "cold_after": 1.5},
            {},
            lambda h: 9 if h > 1.5 else 1,
        ),
        "tiers": (
            {"start_cost": 1},
            {"start_costs": "unit,hours_off,cost\nA,1.15,4\nA,1.5,9\n"},
            lambda h: 9 if h >= 1.5 else 4 if h >= 1.15 else 1,
        ),
        "cooling": (
            {"cold_start_fuel": 9, "cooling_hours": 1.3, "fuel_price": 1},
            {},
            lambda h: 9 - 9 * exp(-h / 1.3),
        ),
        "banking": ({"banking_fuel": 3, "fuel_price": 1}, {}, lambda h: 3 * h),
    }[kind]
    words = case(minutes, [5, 50, 5, 5, 50, 50, 50, 50], tables, initial_hours=-0.4, **rules)
    starts = cost((24 + minutes) / 60) + cost(2 * minutes / 60)
    running = (3 * 5 * 50 + 5 * 50 * 10) * minutes / 60
    for way in WAYS:
        result = answer("commit", *words, "--gap", 1e-7, *way)
        assert (result["cost"], result["bound"] or result["cost"]) == pytest.approx((starts + running,) * 2)


@lengths
def test_a_quick_start_counts_once_min_down_has_passed_at_the_end_of_the_period(case, minutes):
    first = first_border("1.4", minutes) - 1
    for t in range(max(first - 1, 0), first + 1):
        asked = {"operating_reserve": [80 if k == t else 0 for k in range(PERIODS)]}
        words = case(minutes, columns=asked, quick_start=40, min_down=2.1, initial_hours=-0.7, cost_1=90)
        if t == first:
            assert commitments(words) == {(0,) * PERIODS}
        else:
            assert answer("commit", *words, status=1)["status"] == "infeasible"


@lengths
def test_ramps_are_per_hour_in_every_command(case, minutes):
    words = case(minutes, [100] * PERIODS, must_run=1, ramp_up=7, initial_hours=5, initial_power=20)
    expected = [min(20 + 7 * (t + 1) * minutes / 60, 100) for t in range(PERIODS)]
    for command in [["dispatch"], *(["commit", "--gap", 1e-7, *way] for way in WAYS)]:
        assert answer(*command, *words)["power"]["A"] == pytest.approx(expected, abs=1e-4)
    requests = '{"demand": 100}\n' * PERIODS
    done = subprocess.run(
        [PROGRAM, "stream", *map(str, words)], input=requests, capture_output=True, text=True
    )
    replies = [json.loads(line) for line in done.stdout.splitlines()]
    assert [reply["power"]["A"] for reply in replies] == pytest.approx(expected)
    assert replies[0]["cost"] == pytest.approx((5000 - 40 * expected[0]) * minutes / 60)


@lengths
def test_a_reserve_responds_in_its_own_minutes(case, minutes):
    table = "name,requirement,minutes,units,shortfall_price\nspin,30,35,A,100\n"
    result = answer("commit", *case(minutes, tables={"reserve_products": table}, ramp_up=24))
    assert result["awards"]["spin"]["A"] == pytest.approx([24 * 35 / 60] * PERIODS)
    assert result["shortfall_cost"] == pytest.approx(100 * (30 - 14) * PERIODS * minutes / 60)


@lengths
def test_storage_loses_its_share_per_hour(case, minutes):
    rules = {"pmin": 0, "cost_1": "", "storage_energy": 40, "initial_energy": 30, "final_energy": 0}
    words = case(minutes, [0, 0, 100], self_discharge=0.1, **rules)
    hours = minutes / 60
    assert answer("commit", *words)["power"]["A"][2] * hours == pytest.approx(
        30 * 0.9 ** (3 * hours), rel=1e-5
    )
