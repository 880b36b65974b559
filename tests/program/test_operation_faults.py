"""What a user is told of a case with outages, products, islands or storage that is wrong or infeasible."""

import pytest
from conftest import answer

UNITS = "name,pmin,pmax,cost_1\nA,20,100,10\nB,0,150,30\n"
ZONES = "name,bus,pmin,pmax,cost_1\nA,west,20,100,10\nB,east,0,50,30\n"
DEMAND = "period,demand\n1,100\n2,100\n3,100\n"


@pytest.fixture
def case(write):
    def of(**tables):
        paths = [write(f"case/{name}.csv", text) for name, text in tables.items()]
        return paths[0].parent

    return of


@pytest.mark.parametrize("command", ["dispatch", "commit"])
def test_the_nearest_cap_counts_the_fuel_of_a_start(case, command):
    units = "name,pmin,pmax,cost_1,start_fuel,emit_co2_per_start_fuel,initial_hours\nA,20,200,10,100,1,-5\n"
    folder = case(units=units, demand=DEMAND, limits="pollutant,cap\nco2,30\n")
    [shortfall] = answer(command, folder, status=1)["shortfalls"]
    assert (shortfall["amount"], shortfall["nearest"]) == pytest.approx((70, 100))


def test_a_derating_that_comes_faster_than_the_ramp_is_not_blamed_on_time(case):
    units = "name,pmin,pmax,cost_1,ramp_down,initial_power,must_run\nA,20,100,10,10,100,1\nB,0,150,30,,,\n"
    folder = case(units=units, demand=DEMAND, availability="period,A\n1,\n2,40\n3,\n")
    assert "period 2, whatever its demand: the ramps" in answer("commit", folder, status=1)["reason"]


def test_a_product_out_of_reach_is_named(case):
    folder = case(units=UNITS, demand=DEMAND, reserve_products="name,requirement\nspin,160\n")
    reason = answer("commit", folder, status=1)["reason"]
    assert "the requirement of 160 MW for spin in period 1 is 10 MW more" in reason


def test_a_surplus_in_the_first_island_is_not_called_a_lack_in_the_second(case):
    folder = case(units=ZONES, loads="period,west,east\n1,10,40\n", isolated_buses="bus\nwest\neast\n")
    assert "the island of bus west has 10 MW too much" in answer("dispatch", folder, status=1)["reason"]


def test_windows_begin_a_cyclic_unit_at_its_least_energy(case):
    units = "name,pmin,pmax,cost_1,storage_energy,min_energy,cyclic\nA,0,200,10,,,\nS,-5,5,,50,40,1\n"
    result = answer("commit", case(units=units, demand=DEMAND), "--window", 1, "--lookahead", 1)
    assert (result["cost"], result["initial_energy"]["S"]) == pytest.approx((3000, 40))


def test_verify_finds_the_spill_of_storage_that_may_not_go_both_ways(case, write):
    units = "name,pmin,pmax,cost_1,storage_energy,charge_efficiency,spill_cost\n"
    units += "A,0,200,10,,,\nS,-20,20,,10,0.5,1\n"
    folder = case(units=units, demand="period,demand\n1,100\n", inflows="period,S\n1,15\n")
    verdict = answer("verify", folder, write("outputs.csv", "period,A,S\n1,100,0\n"), "--time-limit", 0)
    assert verdict["cost"] == pytest.approx(1000 + 5)


def test_an_availability_in_shares_gets_a_warning(case):
    folder = case(units=UNITS, demand=DEMAND, availability="period,A\n1,1\n2,0.9\n3,0\n")
    assert "look like shares of pmax" in answer("commit", folder)["warnings"][0]
    assert "warnings" not in answer("commit", case(availability="period,A\n1,0\n2,0\n3,0\n"))


def test_an_efficiency_in_percent_gets_a_warning(case):
    links = "from,to,limit,min_flow,efficiency\nwest,east,80,0,95\n"
    folder = case(units=ZONES, loads="period,west,east\n1,30,40\n", links=links)
    assert "looks like a percentage" in answer("commit", folder)["warnings"][0]
