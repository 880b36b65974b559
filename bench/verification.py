"""The feasibility check of a large schedule, against the reading of its files."""

import json

from bench.cases import WORK, pglib_uc
from bench.harness import PROGRAM, TIMER, duration, run_json, show, show_target


def run() -> None:
    print("\nChecking a schedule of pglib-uc's ferc/2015-01-01_hw: 934 thermal units, 48 hours")
    case = pglib_uc("ferc/2015-01-01_hw")
    result = run_json(PROGRAM, "commit", case, "--json")
    solution = WORK / "ferc-solution.json"
    WORK.mkdir(parents=True, exist_ok=True)
    solution.write_text(json.dumps({key: result[key] for key in ("power", "on")}))
    times = run_json(TIMER, "verify", case, solution)
    parsing = times["read_case"] + times["read_solution"]
    show("reading the case", duration(times["read_case"]))
    show("reading the solution", duration(times["read_solution"]))
    show_target(
        "every rule, the cost and the claims",
        duration(times["check"]),
        times["check"] < parsing,
        "below both",
    )
