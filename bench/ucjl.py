"""The instances of UnitCommitment.jl in the folder $UCJL_FOLDER, against the results published for them."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

from bench.harness import PROGRAM, duration, show, show_target

GAP = 0.005
SECONDS = 10
ROUNDING = 0.01  # The published figures are in cents.


def published_in(folder: Path) -> dict[str, tuple[float, float]]:
    """By file, the best bound and the best objective."""
    if not (table := folder / "published.csv").exists():
        return {}
    rows = csv.DictReader(table.read_text().splitlines())
    return {row["file"]: (float(row["best_bound"]), float(row["best_objective"])) for row in rows}


def run() -> None:
    folder = Path(os.environ.get("UCJL_FOLDER", ""))
    if not folder.parts or not folder.is_dir():
        sys.exit("Name a folder of instances, as in: make bench ONLY=ucjl UCJL_FOLDER=instances")
    published = published_in(folder)
    print(f"\nUnitCommitment.jl's instances to {GAP:.1%} within {SECONDS} s, on one thread")
    agreements = []
    for file in sorted([*folder.rglob("*.json"), *folder.rglob("*.json.gz")]):
        name = str(file.relative_to(folder))
        words = (PROGRAM, "commit", file, "--gap", GAP, "--time-limit", SECONDS, "--threads", 1, "--json")
        done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False)
        if not done.stdout:
            show(name, "refused: " + done.stderr.strip().rpartition(f"{file}: ")[2])
            continue
        result = json.loads(done.stdout)
        bound, objective = result.get("bound"), result.get("objective")
        if bound is None or objective is None:
            show(name, f"no schedule with a bound: {result['status']}")
            agreements += [False] * (name in published)
            continue
        text = f"{duration(result['solve_seconds']):<10}{bound:,.2f} to {objective:,.2f}"
        # Their runs set small shift factors to 0, so where lines bind they solve another problem.
        if name in published and any(
            any(line["price"]) for line in result["lines"] + result.get("contingencies", [])
        ):
            text += "; lines bind, so the published figures do not apply"
        elif name in published:
            their_bound, their_best = published[name]
            agreements.append(bound <= their_best + ROUNDING and objective >= their_bound - ROUNDING)
            text += f"; published {their_bound:,.2f} to {their_best:,.2f}"
            text += "" if agreements[-1] else ": DISAGREES"
        show(name, text)
    if agreements:
        show_target("agree both ways", str(sum(agreements)), all(agreements), str(len(agreements)))
