"""Days of valve-point units with ramps: the time to a proved gap, and the gap that a time limit leaves."""

import csv
import json
import random
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from bench.fleets import CLASSIC
from bench.harness import PROGRAM, duration, show, show_target

TIME_LIMIT = 10
# The gap to prove, and the lowest cost known on these copies of the data.
DAYS = {"valve-ded-10": (5e-4, 1016119.028), "valve-ded-5": (2e-3, 42984.478)}
COST_MARGIN = 1e-4
SPREAD = 0.05


def dispatch(case: Path, gap: float) -> dict[str, Any]:
    words = (PROGRAM, "dispatch", case, "--gap", gap, "--time-limit", TIME_LIMIT, "--threads", 1, "--json")
    output = subprocess.run([str(word) for word in words], stdout=subprocess.PIPE, check=False).stdout
    result: dict[str, Any] = json.loads(output)
    return result


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path: Path, rows: list[dict[str, Any]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def write_varied_day(folder: Path, copies: int, periods: int) -> None:
    """Synthetic: copies of valve-ded-10 with every number varied, so that no lattice divides them."""
    draw = random.Random(1)
    units = []
    for copy in range(copies):
        for row in read_rows(CLASSIC / "valve-ded-10" / "units.csv"):
            name = f"{row.pop('name')}-{copy}"
            unit = {key: float(text) * draw.uniform(1 - SPREAD, 1 + SPREAD) for key, text in row.items()}
            units.append({"name": name, **unit, "pmax": max(unit["pmin"], unit["pmax"])})
    write_rows(folder / "units.csv", units)
    day = [float(row["demand"]) for row in read_rows(CLASSIC / "valve-ded-10" / "demand.csv")]
    demand = [copies * day[t % len(day)] * draw.uniform(0.96, 0.98) for t in range(periods)]
    write_rows(folder / "demand.csv", [{"period": t + 1, "demand": load} for t, load in enumerate(demand)])


def show_reached(label: str, result: dict[str, Any]) -> None:
    show(label, f"gap {result['gap']:.4%} in {duration(result['solve_seconds'])}")


def run() -> None:
    print("\nNon-convex days with ramps, to a proved gap")
    for name, (gap, best_known) in DAYS.items():
        result = dispatch(CLASSIC / name, gap)
        is_met = result["status"] == "optimal" and result["solve_seconds"] <= TIME_LIMIT
        show_target(f"{name} to {gap:.2%}", duration(result["solve_seconds"]), is_met, f"{TIME_LIMIT} s")
        excess = result["objective"] / best_known - 1
        show_target("  above the best known", f"{excess:.4%}", excess <= COST_MARGIN, f"{COST_MARGIN:.2%}")

    print(f"\nThe same and varied copies, toward 0.01% for at most {TIME_LIMIT} s")
    for name in DAYS:
        show_reached(name, dispatch(CLASSIC / name, 1e-4))
    for copies, periods in ((1, 24), (3, 24), (10, 24), (10, 168)):
        with tempfile.TemporaryDirectory() as folder:
            write_varied_day(Path(folder), copies, periods)
            show_reached(f"{10 * copies} units, {periods} periods", dispatch(Path(folder), 1e-4))
