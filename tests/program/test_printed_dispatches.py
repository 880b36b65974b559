"""verify on dispatches as papers print them. The expected figures come from a separate program."""

import pytest
from conftest import ROOT, answer, refusal, run

PRINTED = ROOT / "validation" / "classic" / "published"
ZONES_BROKEN = {
    ("ramp_up", "G2"): 70,
    ("ramp_up", "G7"): 35,
    ("prohibited_zone", "G12"): 0.1961,
    ("balance", None): 2.5661,
}


def words_for(case, method, claimed):
    files = (f"data/classic/{case}", PRINTED / f"{case}-{method}.csv")
    return ("verify", *files, "--hold-commitment", "--claimed-cost", claimed)


@pytest.mark.parametrize(
    ("case", "method", "claimed", "cost", "optimum", "broken"),
    [
        ("valve-40", "jomrfo", 119265.5052, 124531.5213, 121412.5355, {}),
        ("valve-40", "ppso", 121412.5421, 121412.5421, 121412.5355, {}),
        ("emission-10", "lwso", 111497.63, 111497.6349, 111497.6308, {}),
        ("zones-15", "jomrfo", 32575.54275, 32598.3776, 32704.4501, ZONES_BROKEN),
        ("zones-15", "hgs", 32692.64264, 32692.6425, 32704.4501, {("balance", None): 1.0101}),
        ("fuels-valve-160", "jomrfo", 9981.37701, 9981.3849, 9981.2249, {}),
    ],
)
def test_a_printed_dispatch_is_judged(case, method, claimed, cost, optimum, broken):
    verdict = answer(*words_for(case, method, claimed), status=int(bool(broken)))
    assert verdict["cost"] == pytest.approx(cost, abs=5e-5)
    found = {(miss["rule"], miss.get("unit")): miss["amount"] for miss in verdict["violations"]}
    assert found == pytest.approx(broken, abs=5e-5)
    assert not any(miss.get("within_rounding") for miss in verdict["violations"])
    assert verdict["bound"] == pytest.approx(optimum, rel=2e-8)
    is_near = not broken and cost < 1.001 * optimum
    assert verdict["optimality"] == ("optimal" if is_near else "not_optimal")
    [claim] = verdict["claims"]
    assert claim["verdict"] == ("right" if abs(claimed / cost - 1) < 1e-4 else "wrong")
    assert claim.get("impossible", False) == (claimed < optimum - 1)


def test_the_page_says_that_a_claim_is_impossible(tmp_path):
    run(*words_for("zones-15", "jomrfo", 32575.54275), "--report", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert "impossible on this data" in page
    assert "inside a prohibited zone" in page


@pytest.fixture
def judge_one(write):
    def verdict_on(output, *more, status=0, **tables):
        tables = {"units": "name,pmin,pmax,cost_1\nG1,0,100,1\n"} | tables
        folder = [write(f"case/{name}.csv", text) for name, text in tables.items()].pop().parent
        solution = write("printed.csv", f"G1\n{output}\n")
        return answer(
            "verify", folder, solution, "--demand", output, "--hold-commitment", *more, status=status
        )

    return verdict_on


@pytest.mark.parametrize(
    ("claimed", "explained"), [(31.42, True), (37.91, True), (38.21, False), (31.01, False)]
)
def test_rounding_explains_a_cost_down_to_the_valve_point(judge_one, claimed, explained):
    """From 31.35 to 31.45 MW the cost falls from 37.94 to 31.42 at the valve point, and rises to 34.86."""
    units = "name,pmin,pmax,cost_1,valve_scale,valve_rate\nG1,0,100,1,1000,0.1\n"
    [claim] = judge_one("31.4", "--claimed-cost", claimed, units=units)["claims"]
    assert (claim["verdict"], claim.get("within_rounding", False)) == ("wrong", explained)


def test_rounding_explains_a_step_into_a_zone(judge_one):
    for output, explained in [("40.3", True), ("40.4", False)]:
        verdict = judge_one(output, status=1, prohibited_zones="unit,from,to\nG1,40.26,60\n")
        assert [miss.get("within_rounding", False) for miss in verdict["violations"]] == [explained]


def test_a_jump_that_the_tolerance_forgives_is_told(judge_one):
    segments = "unit,from,to,cost_0,cost_1\nG1,0,50,0,1\nG1,50,100,25,1\n"
    verdict = judge_one("50.0005", cost_segments=segments)
    assert verdict["cost"] == pytest.approx(50.0005)
    assert any("cost 25 more" in warning for warning in verdict["warnings"])
    on_the_border = judge_one("50.0", "--claimed-cost", 75.02, cost_segments=segments)
    assert (on_the_border["cost"], on_the_border.get("warnings")) == (50, None)
    assert on_the_border["claims"][0]["within_rounding"]


def test_a_claim_must_be_a_number():
    assert "finite" in refusal(*words_for("valve-40", "ppso", "nan"))
