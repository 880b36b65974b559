"""Solves pglib-uc files with Egret, and has ecodispatch verify each answer. See docs/verify.md."""

import argparse
import json
import logging
import math
import subprocess
import sys
from pathlib import Path
from typing import Any

from egret.model_library.unit_commitment.uc_utils import SlackType
from egret.models.unit_commitment import solve_unit_commitment
from egret.parsers.pglib_uc_parser import create_ModelData

PROGRAM = Path(__file__).resolve().parents[1] / "build" / "ecodispatch"


def solve_with_egret(case: Path, gap: float, seconds: float) -> dict[str, Any]:
    """Egret's answer, in the keys that verify reads."""
    # By default Egret may shed load and reserve at a price, which pglib-uc does not allow.
    solved, results = solve_unit_commitment(
        create_ModelData(case),
        "cbc",
        mipgap=gap,
        timelimit=seconds,
        solver_tee=False,
        return_results=True,
        slack_type=SlackType.NONE,
    )
    answer: dict[str, Any] = {
        "status": str(results.solver.termination_condition),
        "objective": solved.data["system"]["total_cost"],
        "power": {},
        "on": {},
    }
    if math.isfinite(results.problem.lower_bound):
        answer["bound"] = results.problem.lower_bound
    for name, unit in solved.elements("generator"):
        own_name = name[:-2]  # Egret adds _T to thermal units and _R to renewables.
        answer["power"][own_name] = unit["pg"]["values"]
        if "commitment" in unit:
            answer["on"][own_name] = unit["commitment"]["values"]
    return answer


def findings(verdict: dict[str, Any]) -> str:
    broken = sorted({violation["rule"] for violation in verdict["violations"]})
    words = ["breaks " + ", ".join(broken) if broken else verdict["optimality"]]
    if verdict["cheaper"]:
        words.append(f"a schedule at {verdict['cheaper']['cost']:,.2f} exists")
    for claim in verdict["claims"]:
        if claim["verdict"] == "wrong":
            words.append(f"its {claim['name']} of {claim['claimed']} is wrong")
    return "; ".join(words)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--answers", type=Path, required=True, help="the folder for Egret's answers")
    parser.add_argument("--gap", type=float, default=0.001)
    parser.add_argument("--time-limit", type=float, default=300)
    arguments = parser.parse_args()
    arguments.answers.mkdir(parents=True, exist_ok=True)
    for library in ("egret", "pyomo"):
        logging.getLogger(library).setLevel(logging.ERROR)

    for case in arguments.cases:
        answer = arguments.answers / case.name
        answer.write_text(json.dumps(solve_with_egret(case, arguments.gap, arguments.time_limit)))
        run = subprocess.run([PROGRAM, "verify", case, answer, "--json"], stdout=subprocess.PIPE, check=False)
        if run.returncode == 2:
            return 2
        verdict = json.loads(run.stdout)
        print(f"{case.stem:<26}{verdict['cost']:>14,.2f}  {findings(verdict)}", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
