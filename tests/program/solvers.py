"""Each solves an MPS file for real, writes its own solution file, and returns its objective."""

import subprocess

import highspy
import pyscipopt


def highs(model, solution, style=0):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 1e-7)
    assert solver.readModel(str(model)) == highspy.HighsStatus.kOk
    solver.run()
    solver.writeSolution(str(solution), style)
    return solver.getObjectiveValue()


def cbc(model, solution, *steps):
    command = ["cbc", model, *(steps or ["solve"]), "solution", solution]
    assert "read with 0 errors" in subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(solution.read_text().splitlines()[0].split()[-1])


def scip(model, solution):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    solver.optimize()
    solver.writeBestSol(str(solution))
    return solver.getObjVal()
