"""The dynamic program against HiGHS on the tight model, and where it stops scaling."""

import subprocess
import time
from functools import partial
from pathlib import Path

from bench.fleets import CLASSIC, perturbed_kazarlis
from bench.harness import PROGRAM, duration, run_json, show, show_speedup, show_target, take_turns


def proved_seconds(folder: Path, method: str) -> float:
    result = run_json(
        PROGRAM, "commit", folder, "--method", method, "--gap", "1e-6", "--threads", 1, "--json"
    )
    if result["status"] != "optimal":
        raise RuntimeError(f"{method} did not prove {folder.name}")
    return float(result["solve_seconds"])


def compare(label: str, folder: Path, rounds: int) -> float:
    dp, milp = take_turns(
        partial(proved_seconds, folder, "dp"), partial(proved_seconds, folder, "milp"), rounds=rounds
    )
    show(label, f"dp {duration(dp)}, HiGHS {duration(milp)}")
    return milp / dp


def run() -> None:
    print("\nCommitment over 24 hours, to a proved gap of 1e-6")
    show_speedup("  dp against HiGHS", compare("kazarlis-10", CLASSIC / "kazarlis-10", 7), 20)
    compare("kazarlis-20, which is 10 pairs", CLASSIC / "kazarlis-20", 1)
    for count in (13, 16, 19):
        compare(f"{count} different synthetic units", perturbed_kazarlis(count), 1)
    too_large = perturbed_kazarlis(20)
    start = time.perf_counter()
    refusal = subprocess.run([PROGRAM, "commit", too_large, "--method", "dp"], capture_output=True, text=True)
    show(
        "20 different synthetic units",
        f"after {duration(time.perf_counter() - start)}: {refusal.stderr.strip()}",
    )
    show("kazarlis-40", f"milp {duration(proved_seconds(CLASSIC / 'kazarlis-40', 'milp'))}")
    seconds = proved_seconds(CLASSIC / "kazarlis-100", "milp")
    show_target("kazarlis-100, by milp", duration(seconds), seconds < 60, "60 s")
