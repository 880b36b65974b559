"""Models as LP and gzip, at any scale, and the solution files of solvers that the tests do not run.

The layouts are those written by CPLEX, Xpress, Gurobi and GLPK for exported models. The values are CBC's.
"""

import gzip
import json
import subprocess

import pytest
from conftest import answer, claims, refusal, run
from solvers import cbc, highs, scip


@pytest.mark.parametrize("name", ["m.lp", "m.LP", "m.lp.gz", "m.mps.gz"])
@pytest.mark.parametrize("solve", [highs, scip])
def test_the_name_says_the_format(strained, tmp_path, name, solve):
    answer("export", strained, tmp_path / name)
    content = (tmp_path / name).read_bytes()
    text = (gzip.decompress(content) if name.endswith(".gz") else content).decode()
    assert ("Subject To" in text) == (".lp" in name.lower())
    assert max(map(len, text.splitlines())) <= 255
    (plain := tmp_path / ("plain.lp" if "Subject To" in text else "plain.mps")).write_text(text)
    assert solve(plain, tmp_path / "s") == pytest.approx(7570 + 36500)
    assert answer("verify", strained, tmp_path / "s", "--require-optimal")["cost"] == pytest.approx(7570)


def test_a_large_model_is_packed_whole_and_other_formats_are_refused(tmp_path):
    for name in ("m.mps", "m.mps.gz"):
        answer("export", "data/classic/kazarlis-20", tmp_path / name)
    assert gzip.decompress((tmp_path / "m.mps.gz").read_bytes()) == (tmp_path / "m.mps").read_bytes()
    assert "does not write .bz2" in refusal("export", "data/classic/wood-3", tmp_path / "m.mps.bz2")


def test_every_rule_of_the_suite_is_the_same_in_lp_format(suite, tmp_path):
    folder, cases = suite
    for case in cases[::3]:
        answer("export", folder / case["name"], tmp_path / "m.lp")
        assert highs(tmp_path / "m.lp", tmp_path / "s") == pytest.approx(case["optimum"], rel=2e-4), case[
            "name"
        ]


@pytest.mark.parametrize("solve", [highs, cbc, scip])
@pytest.mark.parametrize("scale", [1e-13, 1e-10, 1e-5, 1e11])
def test_the_unit_of_a_pollutant_does_not_matter(write, tmp_path, solve, scale):
    write("c/demand.csv", "period,demand\n1,200\n2,300\n")
    units = f"name,pmin,pmax,cost_1,emit_nox_1\ncoal,50,300,10,{8 * scale}\ngas,20,300,50,{scale}\n"
    case = write("c/units.csv", units).parent
    model, solution = tmp_path / "m.mps", tmp_path / "s"
    # 8 coal + (500 - coal) <= 2,600 leaves coal 300 MWh.
    capped = [case, "--cap", f"nox={2600 * scale}"]
    answer("export", *capped, model)
    assert solve(model, solution) == pytest.approx(300 * 10 + 200 * 50)
    assert answer("verify", *capped, solution, "--require-optimal")["cost"] == pytest.approx(13000)

    answer("export", case, model, "--minimize", "nox")
    solve(model, solution)
    verdict = answer("verify", case, solution, "--minimize", "nox", "--require-optimal")
    [claim] = [each for each in verdict["claims"] if each["name"] == "objective"]
    assert (claim["claimed"] / scale, claim["actual"] / scale) == pytest.approx((500, 500))


def each(pattern, columns):
    return "".join(pattern.format(k=k, name=name, x=x) for k, (name, x) in enumerate(columns, 1))


def cplex(columns, level=1):
    return (
        '<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>\n<CPLEXSolution version="1.2">\n <header\n'
        '   problemName="m.mps"\n   objectiveValue="4750"\n   solutionStatusValue="102"\n'
        f'   solutionStatusString="integer optimal, tolerance"\n   writeLevel="{level}"/>\n'
        ' <linearConstraints>\n  <constraint name="p_A_1" index="0" slack="7"/>\n </linearConstraints>\n'
        " <variables>\n"
        + each('  <variable name="{name}" index="{k}" value="{x}"/>\n', columns)
        + " </variables>\n"
        "</CPLEXSolution>\n"
    )


def glpk_report(columns):
    head = "Problem:    m\nRows:       9\nStatus:     INTEGER OPTIMAL\n"
    head += "Objective:  objective = 4750 (MINimum)\n\n"
    head += "   No.   Row name        Activity\n------ ------------\n     1 p_A_1    7\n\n"
    head += "   No. Column name       Activity     Lower bound   Upper bound\n------ ------------\n"
    for k, (name, x) in enumerate(columns, 1):
        head += f"{k:6} {name:12}" + ("\n" + 19 * " " if len(name) > 12 else "")
        head += f" {'*' if name.startswith('on') else ' '} {x:13g} {0:13} {150:13}\n"
    return head + "\nInteger feasibility conditions:\n\nEnd of output\n"


def glpk_values(columns):
    head = f"c Problem:    m\nc Status:     INTEGER OPTIMAL\nc\ns mip 1 {len(columns)} o 4750\ni 1 7\n"
    return head + each("j {k} {x}\n", columns) + "e o f\n"


def gurobi(columns, number=float):
    info = {"Status": 2, "ObjVal": number(4750), "ObjBound": number(4750)}
    values = [{"VarName": name, "X": number(x)} for name, x in columns if x]
    return json.dumps({"SolutionInfo": info, "Vars": values})


def slx(columns):
    return "NAME          ecodispatch FREE\n" + each("  C {name:30} {x}\n", columns) + "  S p_A_1 7\nENDATA\n"


def asc(columns):
    return '     1,"p_A_1   ","E","SB",7,0,1,1,0,1\n' + each(
        '{k:6},"{name:24}","C","SB",{x},0,0,1e+09,0\n', columns
    )


def prt(columns):
    head = (
        "\nProblem Statistics\nObjective function value is  4750.000000\n\nRows Section\n E 1 p_A_1 SB 7.0\n"
    )
    return head + "Columns Section\n" + each(" C {k:6}  {name:25} SB {x:13.6f}       .000000\n", columns)


WRITERS = {
    "cplex": cplex,
    "cplex nonzeros": lambda columns: cplex([column for column in columns if column[1]], 3),
    "cplex pool": lambda columns: f"<CPLEXSolutions>\n{cplex(columns)}{cplex([])}</CPLEXSolutions>",
    "glpk report": glpk_report,
    "glpk values": glpk_values,
    "gurobi": gurobi,
    "gurobi quoted": lambda columns: gurobi(columns, str),
    "xpress slx": slx,
    "xpress asc": asc,
    "xpress prt": prt,
}


def columns_of(case, model, *options):
    """All of them, in the solver's order."""
    answer("export", case, model, *options)
    listing = model.with_suffix(".txt")
    command = ["cbc", model, "solve", "printingOptions", "all", "solution", listing]
    subprocess.run(command, capture_output=True, check=True)
    rows = [line.split() for line in listing.read_text().splitlines()[1:]]
    first = max(k for k, row in enumerate(rows) if row[0] == "0")
    return [(name, float(x)) for _, name, x, _ in rows[first:]]


@pytest.mark.parametrize("kind", WRITERS)
def test_each_solvers_file_is_read_plain_or_packed_and_not_when_cut_short(small, write, tmp_path, kind):
    text = WRITERS[kind](columns_of(small, tmp_path / "m.mps"))
    (packed := tmp_path / "s.gz").write_bytes(gzip.compress(text.replace("\n", "\r\n").encode()))
    for file in (write("s", text), packed):
        verdict = answer("verify", small, file, "--require-optimal")
        assert (verdict["format"], verdict["cost"]) == (kind.split()[0], 4750)
        assert set(claims(verdict).values()) <= {"right"}
        assert ("status" in claims(verdict)) == (not kind.startswith("xpress"))
    for share in (0.4, 0.7):
        assert run("verify", small, write("s", text[: int(share * len(text))])).returncode == 2


def test_columns_without_names_need_the_model_that_was_exported(small, write, tmp_path):
    columns = columns_of(small, tmp_path / "m.lp")
    assert answer("verify", small, write("s", glpk_values(columns)))["cost"] == 4750
    assert "give verify the options that export had" in refusal(
        "verify", small, tmp_path / "s", "--demand", 100
    )
    assert "only verify reads it" in refusal("flow", "examples/triangle.m", tmp_path / "s")


@pytest.mark.parametrize("writer", [cplex, slx, asc, gurobi])
def test_far_more_outputs_than_the_case_has_are_refused(small, write, writer):
    assert "far more outputs" in refusal("verify", small, write("s", writer([("p_A_1", 1)] * 100_100)))
