import re
import subprocess
from functools import partial

import highspy
import pytest
from conftest import answer, breaches, claims, heavy, refusal, run
from solvers import cbc, highs, scip

every_solver = pytest.mark.parametrize("solve", [highs, cbc, scip])


@pytest.fixture
def files(tmp_path):
    return tmp_path / "model.mps", tmp_path / "model.sol"


@heavy
@every_solver
@pytest.mark.parametrize(
    "case",
    [
        ["data/classic/wood-uc-4"],
        ["data/classic/kazarlis-10"],
        ["data/classic/wood-3", "--demand", 850],
        ["data/classic/ieee30-eed", "--cap", "nox=0.2"],
        ["data/classic/ieee30-eed", "--price", "nox=1000"],
        ["data/classic/ieee30-eed", "--minimize", "nox"],
    ],
    ids=lambda case: " ".join(map(str, case)),
)
def test_a_solver_reaches_our_optimum_and_its_own_file_verifies(solve, case, files):
    model, solution = files
    exported = answer("export", *case, model)
    objective = solve(model, solution)
    verdict = answer("verify", *case, solution, "--require-optimal")
    assert verdict["format"] == solve.__name__
    assert claims(verdict)["objective"] == "right"
    optimum = answer("commit", *case, "--gap", 1e-7)["objective"]
    assert -1e-7 * optimum <= verdict["objective"] - objective <= exported["objective_error"] + 1e-7 * optimum
    assert verdict["objective"] == pytest.approx(optimum, rel=1e-3 if exported["caps"] else 1e-4)
    assert exported["caps"] or objective <= optimum * (1 + 1e-7)


@heavy
@every_solver
def test_a_solver_reaches_every_optimum_of_a_suite(solve, suite, files):
    folder, cases = suite
    for case in cases:
        objective = solve(folder / f"{case['name']}.mps", files[1])
        is_curved = case["name"].startswith(("quadratic", "valve_points"))  # Exported to 1e-4.
        assert objective == pytest.approx(case["optimum"], rel=1e-4 if is_curved else 1e-7)
        assert answer("verify", folder / case["name"], files[1], "--time-limit", 0)["feasible"]


def test_a_finer_tolerance_closes_in_on_the_true_optimum(files):
    case = ["data/classic/wood-3", "--demand", 850]
    optimum = answer("commit", *case, "--gap", 0)["cost"]
    for tolerance in (1e-2, 1e-4, 1e-6):
        exported = answer("export", *case, files[0], "--tolerance", tolerance)
        assert 0 <= optimum - highs(*files) <= min(exported["objective_error"], tolerance * optimum)


@every_solver
def test_any_name_is_made_safe_and_read_back(solve, write, files):
    names = ["G 1", "G_1", "G-1", "Zürich", "*\nENDATA", "x" * 300, "x" * 301, "1"]
    rows = "".join(f'"{name}",10,50,{k + 1}\n' for k, name in enumerate(names))
    case = write("odd/units.csv", "name,pmin,pmax,cost_1\n" + rows).parent
    write("odd/note.txt", "ENDATA\n\u2028" + "long " * 500)
    exported = answer("export", case, files[0], "--demand", 390)
    assert len(set(exported["renamed"].values())) == 6
    for line in files[0].read_text(encoding="ascii").splitlines():
        assert len(line) < 160
        assert line.startswith("*") or re.fullmatch(r"[\w .'+-]+", line)
    solve(*files)
    assert answer("verify", case, files[1], "--demand", 390)["cost"] == pytest.approx(50 * 36 - 80)


def test_the_file_is_a_minimisation_with_explicit_integer_bounds_and_no_offset(small, files):
    answer("export", small, files[0])
    text = files[0].read_text()
    assert "OBJSENSE" not in text
    assert " limit objective " not in text
    solver = highspy.Highs()
    solver.readModel(str(files[0]))
    model = solver.getLp()
    kinds = zip(model.col_names_, model.integrality_, strict=True)
    integers = [name for name, kind in kinds if kind == highspy.HighsVarType.kInteger]
    assert "on_B_2" in integers
    for name in integers:
        assert f" FX bound {name} " in text or (f" LO bound {name} " in text and f" UP bound {name} " in text)


@pytest.mark.parametrize(
    "solve",
    [partial(highs, style=1), partial(highs, style=4), lambda *files: cbc(*files, "solve", "printi", "all")],
    ids=["highs pretty", "highs sparse", "cbc with rows"],
)
def test_the_solvers_other_styles(solve, small, files):
    answer("export", small, files[0])
    solve(*files)
    assert answer("verify", small, files[1], "--require-optimal")["cost"] == pytest.approx(4750)


def test_cbc_writes_the_relaxation_and_it_is_not_whole(small, files):
    answer("export", small, files[0])
    cbc(*files, "initialSolve")
    assert ("integrality", "B", 2) in breaches(answer("verify", small, files[1], status=1))


def test_an_infeasible_run_leaves_values_from_cbc_and_none_from_highs(small, files):
    case = [small, "--demand", 300]
    answer("export", *case, files[0])
    cbc(*files)
    verdict = answer("verify", *case, files[1], status=1)
    assert verdict["violations"]
    assert claims(verdict) == {"status": "right"}
    highs(*files)
    verdict = answer("verify", *case, files[1])
    assert (verdict["feasible"], verdict["violations"], claims(verdict)) == (False, [], {"status": "right"})


def test_cbc_exits_0_on_a_missing_model_and_so_the_solution_is_missing(small, files):
    assert (
        subprocess.run(["cbc", files[0], "solve", "solution", files[1]], capture_output=True).returncode == 0
    )
    assert str(files[1]) in refusal("verify", small, files[1])


@every_solver
def test_the_solution_of_another_horizon_is_bad_input(solve, small, files):
    answer("export", small, files[0], "--demand", 100)
    solve(*files)
    assert "2 units and 3 periods" in refusal("verify", small, files[1])


def test_a_failed_export_leaves_what_was_there(small, files):
    files[0].write_text("before")
    assert "B matrix" in refusal("export", "data/classic/gaing-6", files[0])
    assert files[0].read_text() == "before"
    assert "its folder does not exist" in refusal("export", small, small / "no" / "model.mps")
    assert "name another file" in refusal("export", small, small / "units.csv")
    assert "cannot be written" in refusal("export", "data/classic/wood-uc-4", small)
    assert run("export", small, "/dev/full").returncode == 2
    assert not list(files[0].parent.rglob(".*"))


def test_the_six_digits_of_highs_s_pretty_style_are_allowed_for(write, files):
    case = [write("units.csv", "name,pmin,pmax,cost_1\nA,100,1500,10\n"), "--demand", 1334.564]
    answer("export", *case, files[0])
    highs(*files, style=1)
    assert "few digits" in answer("verify", *case, files[1])["warnings"][0]


def test_an_objective_within_what_export_promised_is_right(files):
    answer("export", "data/classic/wood-3", files[0], "--tolerance", 0.001)
    cbc(*files)
    verdict = answer("verify", "data/classic/wood-3", files[1])
    assert verdict["claims"][1]["difference"] < -1e-4 * verdict["cost"]
    assert claims(verdict)["objective"] == "right"
