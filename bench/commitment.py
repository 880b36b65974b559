"""The dynamic program against HiGHS on the tight model, and where it stops scaling."""

import csv
import shutil
import subprocess
import time
from functools import partial
from pathlib import Path

import numpy as np

from bench.cases import ROOT, WORK
from bench.harness import PROGRAM, duration, run_json, show, show_speedup, show_target, take_turns

CLASSIC = ROOT / "data" / "classic"


def proved_seconds(folder: Path, method: str) -> float:
    result = run_json(
        PROGRAM, "commit", folder, "--method", method, "--gap", "1e-6", "--threads", 1, "--json"
    )
    if result["status"] != "optimal":
        raise RuntimeError(f"{method} did not prove {folder.name}")
    return float(result["solve_seconds"])


def different_units(count: int) -> Path:
    """The first units of kazarlis-20, made different by up to 2% in cost, under a load scaled to them."""
    folder = WORK / f"different-{count}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    tables = {}
    for name in ("units.csv", "demand.csv"):
        with (CLASSIC / "kazarlis-20" / name).open() as file:
            tables[name] = list(csv.DictReader(file))
    capacities = [float(unit["pmax"]) for unit in tables["units.csv"]]
    del tables["units.csv"][count:]
    for unit, factor in zip(
        tables["units.csv"], np.random.default_rng(0).uniform(0.98, 1.02, count), strict=True
    ):
        unit["cost_1"] = str(float(unit["cost_1"]) * factor)
    for period in tables["demand.csv"]:
        for column in ("demand", "reserve"):
            period[column] = str(float(period[column]) * sum(capacities[:count]) / sum(capacities))
    for name, rows in tables.items():
        with (folder / name).open("w", newline="") as file:
            csv.writer(file).writerows([list(rows[0]), *(list(row.values()) for row in rows)])
    return folder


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
        compare(f"{count} different synthetic units", different_units(count), 1)
    too_large = different_units(20)
    start = time.perf_counter()
    refusal = subprocess.run([PROGRAM, "commit", too_large, "--method", "dp"], capture_output=True, text=True)
    show(
        "20 different synthetic units",
        f"after {duration(time.perf_counter() - start)}: {refusal.stderr.strip()}",
    )
    show("kazarlis-40", f"milp {duration(proved_seconds(CLASSIC / 'kazarlis-40', 'milp'))}")
    seconds = proved_seconds(CLASSIC / "kazarlis-100", "milp")
    show_target("kazarlis-100, by milp", duration(seconds), seconds < 60, "60 s")
