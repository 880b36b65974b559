"""What the terminal report and the verdict say of shortfalls, flows, reserves and storage."""

import pytest
from conftest import answer, breaches, run

OUTPUTS = {"coal": [91, 170], "gas": [0, 60], "dam": [20, 20], "export": [-30, 0]}
ACTIONS = {
    "links": {"tie": {"flow": [20, 20]}},
    "unserved": {"east": [0, 11]},
    "awards": {"spin": {"gas": [25, 0]}},
    "spilled": {"dam": [20, 0]},
}
SOLUTION = {"power": OUTPUTS, "on": dict.fromkeys(OUTPUTS, (1, 1))}
SUMMARY = [
    "Links 80.0000 their part of the cost",
    "Shortfalls 36,500.00 in the objective, and not in the cost",
    "Unserved load of up to 11.0 MW in 1 period",
    "Overload of up to 60.0 MW in 1 period",
    "Missing reserve of up to 25.0 MW in 1 period",
    "Objective 44,070.00 what was minimised",
    "Unserved load bus east 1 11.000 2",
    "Overload west-east 1 60.000 2",
    "Overload import 1 50.000 2",
    "Missing reserve spin 1 25.000 2",
]


def printed(*words):
    """The lines of the report, without its rules and with single spaces."""
    done = run(*words)
    assert done.returncode == 0, done.stderr
    return [" ".join(line.split()) for line in done.stdout.splitlines() if line.strip(" -")]


def rows_under(lines, heading, count):
    first = next(k for k, line in enumerate(lines) if line.startswith(heading)) + 1
    return lines[first : first + count]


@pytest.mark.parametrize("command", [["dispatch"], ["commit", "--gap", 0], ["commit", "--brief"]])
def test_shortfalls_stand_apart_from_the_cost(strained, command):
    lines = printed(*command, strained)
    assert "Cost 7,570.00" in lines
    assert [line for line in lines if line in SUMMARY] == SUMMARY


def test_unserved_load_is_no_unit_and_an_export_is_below_zero(strained):
    assert rows_under(printed("dispatch", strained), "Unit MWh", 5) == [
        "coal 261.00 5,220.00",
        "gas 60.00 3,000.00",
        "dam 40.00 20.00",
        "export -30.00 -750.00",
        "System 331.00 7,570.00",
    ]


def test_every_limit_that_binds_has_its_price(strained):
    lines = printed("dispatch", strained)
    assert rows_under(lines, "Line Limit", 1) == ["west-east 70.000 130.00 1 300.000"]
    assert rows_under(lines, "Interface Lowest flow", 1) == ["import 51.000 150.00 1 50.000"]
    assert rows_under(lines, "Reserve Mean MW", 1) == ["spin 25.000 1 100.000 200.000"]
    # One more MW of the link delivers 950, for 2 and an overload of 50. It may save a spill of 1.
    name, lowest, highest, periods, price = rows_under(lines, "Link Lowest flow", 1)[0].split()
    assert (name, lowest, highest, periods) == ("tie", "20.000", "20.000", "2")
    assert 898 <= float(price) <= 899


def test_full_lists_every_action_by_period(strained):
    lines = printed("dispatch", strained, "--full")
    assert rows_under(lines, "Unserved load, in MW", 3) == ["Period bus east", "1 0.0", "2 11.0"]
    assert rows_under(lines, "Flows of links", 3) == ["Period tie", "1 20.0", "2 20.0"]
    assert rows_under(lines, "Spill, in MW", 3) == ["Period dam", "1 20.0", "2 0.0"]
    assert rows_under(lines, "Awards of spin", 3) == ["Period gas", "1 25.0", "2 0.0"]


def test_a_price_for_a_shortfall_that_does_not_happen_changes_nothing(small, write):
    plain = printed("dispatch", small)
    write("small/shortfall_prices.csv", "rule,price\nunserved,1000\n")
    priced = printed("dispatch", small)
    assert rows_under(priced, "Cost", 1)[0].startswith("Lower bound")
    assert priced[3:] == plain[3:]


def test_a_least_fuel_and_a_cyclic_level(write):
    # The contract's 300 of fuel make A give 30 MWh at 30, in place of B's at 10.
    units = "name,pmin,pmax,cost_1,fuel_1,fuel_price,storage_energy,cyclic\n"
    write("case/units.csv", units + "A,0,100,,10,3,,\nB,0,50,10,,,,\nS,-20,20,,,,20,1\n")
    write("case/availability.csv", "period,A\n1,0\n2,\n")
    write("case/demand.csv", "period,demand\n1,70\n2,20\n")
    lines = printed("dispatch", write("case/limits.csv", "pollutant,cap,least,units\nfuel,,300,A\n").parent)
    assert "Cost 1,500.00" in lines
    assert rows_under(lines, "Cap on Least Cap Emitted or burnt", 1)[0].endswith("300.00 - 300.00 -2.0000")
    assert rows_under(lines, "Storage Chosen initial MWh", 1) == ["S 20.000"]


def test_a_comparison_shows_the_load_that_a_cap_sheds(write):
    write("case/demand.csv", "period,demand\n1,100\n")
    write("case/shortfall_prices.csv", "rule,price\nunserved,500\n")
    folder = write("case/units.csv", "name,pmin,pmax,cost_1,emit_co2_1\nA,0,100,10,1\n").parent
    lines = printed("commit", folder, "--cap", "co2=80", "--compare")
    assert rows_under(lines, "Environmental", 2) == [
        "Cost 800.00 1,000.00 -20.0%",
        "Shortfalls 10,000.00 0.00 -",
    ]


def test_a_name_cannot_steer_the_terminal(strained):
    for table in strained.iterdir():
        text = table.read_text()
        for name in ("east", "tie", "import", "spin", "dam"):
            text = text.replace(name, f"{name}\x1b[2J")
        table.write_text(text)
    done = run("dispatch", strained, "--full")
    assert done.returncode == 0
    assert "\x1b" not in done.stdout


@pytest.mark.parametrize("actions", [ACTIONS, {}], ids=["stated", "left out"])
def test_a_verdict_reports_the_shortfalls_that_have_a_price(strained, write, actions):
    solution = write("solution.json", SOLUTION | actions)
    verdict = answer("verify", strained, solution, "--require-optimal")
    assert bool(verdict.get("warnings")) == (not actions)
    assert (verdict["cost"], verdict["shortfall_cost"]) == pytest.approx((7570, 36500))
    assert verdict["unserved"] == {"east": pytest.approx([0, 11])}
    assert verdict["overloads"] == {"west-east": pytest.approx([0, 60]), "import": pytest.approx([0, 50])}
    assert verdict["missing_reserves"] == {"spin": pytest.approx([0, 25])}
    assert [line for line in printed("verify", strained, solution) if line in SUMMARY] == SUMMARY


def test_a_stated_action_is_checked_as_it_is(strained, write):
    solution = write("solution.json", SOLUTION | ACTIONS | {"awards": {"spin": {"gas": [25, 25]}}})
    assert breaches(answer("verify", strained, solution, status=1)) == [("award", "gas", 2)]
