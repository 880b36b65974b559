"""Devices and tiers on a large fleet, Benders against one program, and the puff model."""

import csv
import shutil
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bench.cases import ROOT
from bench.fleets import by_period, write_folder
from bench.harness import PROGRAM, TIMER, duration, run_json, show, show_speedup, show_target, take_turns

ECO_SCUC = ROOT / "data" / "eco-scuc-2018"


def proved(folder: Path, gap: float, *options: str) -> dict[str, Any]:
    result = run_json(PROGRAM, "commit", folder, "--gap", str(gap), "--threads", 1, "--json", *options)
    if result["status"] != "optimal":
        raise RuntimeError(f"{folder.name} was not proved with {options}")
    return result


def north_china() -> None:
    print("\nDevices, trajectories, tiers and area caps on 157 synthetic units, to a proved 0.5%")
    result = proved(ROOT / "data" / "geng-2017" / "north-china", 0.005)
    seconds = result["solve_seconds"]
    show_target(f"north-china, at a gap of {result['gap']:.2%}", duration(seconds), seconds < 5, "5 s")


def three_farms(count: int) -> Path:
    """Case 4 with its wind at three buses, so that no scenario is simply the worst."""
    case = ECO_SCUC / "case4"
    units, wind = (
        list(csv.DictReader((case / name).read_text().splitlines()))
        for name in ("units.csv", "renewables.csv")
    )
    farms = {f"wind{bus}": bus for bus in ("4", "9", "12")}
    forecast = np.array([float(row["wind"]) / 3 for row in wind])
    drawn = forecast * np.random.default_rng(count).normal(1, 0.1, (count, len(farms), 24))
    tables = {
        "units": units[:-1] + [dict(units[-1], name=name, bus=bus) for name, bus in farms.items()],
        "renewables": by_period(**dict.fromkeys(farms, forecast)),
        "scenarios": [{"scenario": k, "minutes": 10} for k in range(count)],
        "scenario_series": [
            {"scenario": k} | row
            for k in range(count)
            for row in by_period(**dict(zip(farms, drawn[k], strict=True)))
        ],
    }
    folder = write_folder(f"three-farms-{count}", "Eco-SCUC's case 4 with drawn wind at three buses", tables)
    for table in case.glob("*.csv"):
        if table.stem not in tables:
            shutil.copy(table, folder)
    return folder


def against_milp(label: str, folder: Path, rounds: int) -> tuple[float, float]:
    objectives = []

    def seconds(method: str) -> float:
        result = proved(folder, 1e-6, "--method", method)
        objectives.append(result["objective"])
        return float(result["solve_seconds"])

    cuts, whole = take_turns(partial(seconds, "benders"), partial(seconds, "milp"), rounds=rounds)
    if max(objectives) > min(objectives) * (1 + 2e-6):
        raise RuntimeError(f"the methods disagree on {folder.name}")
    show(label, f"benders {duration(cuts)}, milp {duration(whole)}")
    return cuts, whole


def benders() -> None:
    print("\nTests of security on Eco-SCUC's case 4, to a proved gap of 1e-6")
    against_milp("the paper's 10 scenarios", ECO_SCUC / "case4", 2)
    cuts, whole = against_milp("100 scenarios of three farms", three_farms(100), 1)
    show_speedup("  Benders against one program", whole / cuts, 1)
    times = {count: proved(three_farms(count), 1e-6)["solve_seconds"] for count in (300, 1000)}
    show("300 and 1,000 scenarios", " and ".join(map(duration, times.values())))
    show_target(
        "  ten times the scenarios take", f"{times[1000] / cuts:.1f}x", times[1000] < 12 * cuts, "about 10x"
    )


def dispersion() -> None:
    print("\nPuffs from 100 stacks on 100 by 100 points, over 4 hours of 4 puffs seen 30 times an hour")
    times = run_json(TIMER, "puffs")
    show(
        "plain, ours, and ours on two threads",
        ", ".join(duration(times[key]) for key in ("plain", "one", "two")),
    )
    show("the largest difference, of the peak", f"{times['error']:.1e}")
    show_speedup("  against the plain scalar form", times["plain"] / times["one"], 5)
    show_speedup("  the same, skipping nothing", times["plain"] / times["unskipped"], 5)
    show("a day at the default steps, one thread", duration(times["day"]))


def run() -> None:
    north_china()
    benders()
    dispersion()
