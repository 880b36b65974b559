import json

import pytest
from conftest import answer, breaches, claims, heavy, refusal, run

BEST = {"A": [100, 150, 100], "B": [0, 50, 0]}
DEARER = {"A": [100, 140, 80], "B": [0, 60, 20]}


def test_the_optimum_is_proved_without_the_milp_solver(small, write):
    verdict = answer("verify", small, write("s", {"power": BEST}), "--require-optimal")
    assert (verdict["cost"], verdict["optimality"], verdict["method"]) == (4750, "optimal", "dp")
    assert verdict["bound"] == pytest.approx(4750)
    assert verdict["cheaper"] is None


def test_a_dearer_schedule_called_optimal_is_refuted_by_evidence_that_verifies(small, write, tmp_path):
    solution = write("s", {"status": "optimal", "power": DEARER})
    verdict = answer("verify", small, solution, "--evidence", tmp_path / "cheaper.json")
    assert (verdict["feasible"], verdict["optimality"], claims(verdict)) == (
        True,
        "not_optimal",
        {"status": "wrong"},
    )
    assert (verdict["cost"], verdict["best_dispatch"]) == pytest.approx((5100, 5000))
    assert answer("verify", small, tmp_path / "cheaper.json", "--require-optimal")["cost"] == pytest.approx(
        4750
    )
    assert run("verify", small, solution, "--require-optimal").returncode == 1
    assert answer("verify", small, solution, "--gap", 0.1, "--require-optimal")["cheaper"]
    assert "this is an input" in refusal("verify", small, solution, "--evidence", solution)


@pytest.mark.parametrize(
    ("bound", "truth"), [(4700, "right"), (4750, "right"), (4751, "wrong"), (6000, "wrong")]
)
def test_a_claimed_bound_is_judged_even_within_the_gap(small, write, bound, truth):
    solution = write("s", {"bound": bound, "power": DEARER})
    verdict = answer(
        "verify", small, solution, "--gap", 0.1, "--require-optimal", status=int(truth == "wrong")
    )
    assert claims(verdict) == {"bound": truth}


def test_without_a_search_optimality_is_undecided(small, write):
    solution = write("s", {"status": "optimal", "bound": 4700, "power": BEST})
    verdict = answer("verify", small, solution, "--time-limit", 0)
    assert {verdict["optimality"], *claims(verdict).values()} == {"undecided"}
    assert run("verify", small, solution, "--time-limit", 0, "--require-optimal").returncode == 1


def test_a_commitment_of_1e_7_is_off_and_its_output_a_violation(small, write):
    verdict = answer("verify", small, write("s", {"power": BEST, "on": {"B": [0, 1e-7, 0]}}), status=1)
    assert verdict["violations"] == [{"rule": "pmax", "unit": "B", "period": 2, "amount": 50, "limit": 0}]


def test_the_values_decide_and_not_the_header(small, write):
    broken = {"status": "optimal", "power": {**BEST, "A": [100, 150, 99]}}
    verdict = answer("verify", small, write("s", broken), status=1)
    assert (breaches(verdict), claims(verdict)) == ([("balance", None, 3)], {"status": "wrong"})
    assert (
        answer("verify", small, write("s", {"status": "unknown", "power": BEST}))["optimality"] == "optimal"
    )
    assert claims(answer("verify", small, write("s", {"status": "infeasible", "power": BEST}))) == {
        "status": "wrong"
    }


def test_the_right_objective_with_output_above_pmax_fails_by_unit_and_hour(small, write):
    solution = write("s", {"objective": 4750, "power": {"A": [100, 160, 100], "B": [0, 40, 0]}})
    done = run("verify", small, solution)
    assert done.returncode == 1
    assert "A exceeds its pmax of 150 MW in period 2 by 10 MW" in done.stdout


def test_a_quadratic_cut_into_two_pieces_is_priced_on_the_true_curve(write):
    units = write("units.csv", "name,pmin,pmax,cost_2,emit_nox_1\nA,0,100,1,2\n")
    solution = write("s", {"objective": 1250, "emissions": {"nox": 40}, "power": {"A": [25]}})
    verdict = answer("verify", units, solution, "--demand", 25)
    assert verdict["claims"] == [
        {"name": "objective", "claimed": 1250, "actual": 625, "difference": 625, "verdict": "wrong"},
        {"name": "nox", "claimed": 40, "actual": 50, "difference": -10, "verdict": "wrong"},
    ]


def test_tolerances_are_shown_and_can_be_set(small, write):
    solution = write("s", {"power": {"A": [100, 150.0005, 100], "B": [1e-9, 49.9995, -1e-9]}})
    assert answer("verify", small, solution)["tolerances"]["power"] == 1e-3
    assert breaches(answer("verify", small, solution, "--power-tolerance", 1e-6, status=1)) == [
        ("pmax", "A", 2)
    ]
    assert "tolerance" in refusal("verify", small, solution, "--power-tolerance", "nan")


def test_a_falling_slope_is_judged_on_the_true_curve(write):
    units = write("units.csv", "name,pmin,pmax,cost_1,cost_2\nA,0,100,10,-0.01\n")
    verdict = answer("verify", units, write("s", {"power": {"A": [10]}}), "--demand", 10)
    assert (verdict["cost"], verdict["optimality"]) == (99, "optimal")


@pytest.mark.parametrize(
    "case", ["gaing-6", "ieee30-eed-losses", "wood-uc-4", pytest.param("kazarlis-20", marks=heavy)]
)
def test_our_own_results_pass_with_every_claim_right(case, write):
    solution = write("s", answer("commit", f"data/classic/{case}"))
    assert set(claims(answer("verify", f"data/classic/{case}", solution, "--require-optimal")).values()) == {
        "right"
    }


SHAPE = "shape_2_units_3_periods"
NONZEROS = {"on_A_1": 1, "on_A_2": 1, "on_A_3": 1, "on_B_2": 1, "p_A_1": 100, "p_A_2": 150, "p_A_3": 100}
NONZEROS |= {"p_B_2": 50, SHAPE: 1}
COLUMNS = {"on_B_1": 0, "on_B_3": 0, "p_B_1": 0, "p_B_3": 0} | NONZEROS


def listed(pattern, columns=NONZEROS):
    return "".join(
        pattern.format(k=k, name=name, value=value) + "\n" for k, (name, value) in enumerate(columns.items())
    )


HIGHS_HEAD = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 4750\n"
HIGHS_DUALS = "# Rows 1\nbalance_1 100\n\n# Dual solution values\nFeasible\n# Columns 13\n" + listed(
    "{name} 7", COLUMNS
)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("json", json.dumps({"power": BEST, "on": {"B": [False, True, False]}, "bound": None}, indent=1)),
        ("csv", "period,A,B\n1,100,0\n2,150,50\n3,100,0\n"),
        ("csv", "\ufeffB,on_B,Hour,A\r\n50,1,2,150\r\n0,0,3,100\r\n0,0,1,100\r\n"),
        ("csv", "A,B\n100,0\n150,50\n100,0"),
        ("csv", ",A,B,on_B\n0,100,0,False\n1,150,50,True\n2,100,0,False\n"),
        ("csv", ",1,2,3\nB,0,50,0\nA,100,150,100\n"),
        ("highs", HIGHS_HEAD + "Objective_bound 4700\n# Columns -9\n" + listed("{name} {value} {k}")),
        ("csv", "unit,1,2,3\nB,0,50,0\nA,100,150,100\n"),
        ("csv", "unit,period,power,on\nA,1,100,1\nA,2,150,1\nA,3,100,\nB,1,0,0\nB,2,50,1\nB,3,0,0\n"),
        ("highs", HIGHS_HEAD + "# Columns 13\n" + listed("{name} {value}", COLUMNS) + HIGHS_DUALS),
        ("highs", HIGHS_HEAD + "# Columns -9\n" + listed("{name} {value} {k}")),
        ("cbc", "Stopped on time - objective value 4750.0\n" + listed("**{k:8} {name} {value} 0")),
        (
            "scip",
            "solution status: optimal solution found\nobjective value: 4750\n"
            + listed("{name} {value} \t(obj:0)"),
        ),
        ("scip", listed("{name} {value} (obj:0)")),
        (
            "gurobi",
            "# Solution for model x\n# Objective value = 4.75e+03\n" + listed("{name} {value}", COLUMNS),
        ),
        ("gurobi", listed("{name} {value}\r", COLUMNS)),
    ],
)
def test_each_format_is_known_by_its_content(small, write, kind, text):
    verdict = answer("verify", small, write("solution.txt", text), "--require-optimal")
    assert (verdict["format"], verdict["cost"]) == (kind, 4750)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("Dear all,\nhere it is", "this is no JSON result"),
        ({"power": {"A": BEST["A"]}}, "the output of B in period 1 is missing"),
        ({"power": {**BEST, "C": [0, 0, 0]}}, "/power/C: the case has no unit"),
        ({"power": {**BEST, "B": [0, 50]}}, "has 2 periods, but the case has 3"),
        ({"power": {**BEST, "B": [0, None, 0]}}, "/power/B, item 2: must be a number"),
        ({"status": "time limit"}, "holds no schedule"),
        ('{"power": {"A": [1, 2, 3], "A": [1, 2, 3]}}', '"A" appears twice'),
        ("period,A,B\n1,100,0\n2,150,50\n", "period 3 is missing"),
        ("period,A,B\n4,100,0\n", "row 2, column period: the case has periods 1 to 3"),
        ("period,A,B\n1,100,0\n1,100,0\n", "row 3, column A: an earlier row"),
        ("period,A,C\n", "column C: the case has no unit"),
        ("period,A,B\n1,100,nan\n", "row 2, column B"),
        ("period,unit,power\n1,C,0\n", "there is no unit 'C'"),
        (HIGHS_HEAD + "# Columns 13\np_A_1 100\n", "promises 13 columns, but has 1"),
        (
            "solution status: time limit reached\nno solution available\n",
            "holds no schedule; its status is: time limit reached",
        ),
        ("p_A_1 100\np_A_2 150\n", "cut short"),
        (f"p_C_1 100\n{SHAPE} 1\n", "row 1, column p_C_1: the case has no unit"),
        (f"p_A_1 0\n{SHAPE} 1\n", "the output of B in period 1 is missing"),
        (f"p_A_1 100\np_A_2 nan\n{SHAPE} 1\n", "row 2: a number is needed"),
    ],
)
def test_a_solution_that_is_not_for_the_case_is_bad_input(small, write, text, message):
    assert message in refusal("verify", small, write("s", text))
