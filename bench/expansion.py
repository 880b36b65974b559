"""The ERC search against the same search with a MILP commitment, and a whole year of hours."""

import csv
from pathlib import Path

from bench.cases import ROOT
from bench.fleets import Rows, by_period, write_folder
from bench.harness import PROGRAM, duration, run_json, show, show_speedup

STATED = ROOT / "data" / "yuan-2013" / "stated"
SCENARIOS = ("--reduce", "co2=0.099,0.142,0.185,0.228", "--price", "co2=5,10,20,30")


def seconds_and_trials(case: Path, *options: str | float, rounds: int = 3) -> tuple[float, int]:
    words = [str(option) for option in options]
    runs = [run_json(PROGRAM, "expand", case, *words, "--threads", 1, "--json") for _ in range(rounds)]
    return min(run["solve_seconds"] for run in runs), runs[0]["mixes_tried"]


def repeated_days(hours: int) -> Path:
    def rows(table: str) -> Rows:
        return list(csv.DictReader((STATED / f"{table}.csv").read_text().splitlines()))

    load = [sum(float(mw) for bus, mw in row.items() if bus != "period") for row in rows("loads")]
    tables = {name: rows(name) for name in ("units", "candidates", "reserve_rule", "wind_sites")}
    tables["demand"] = by_period(demand=[load[t % len(load)] for t in range(hours)])
    tables["samples"] = [{"first": 1, "last": hours, "weight": 8760 / hours}]
    return write_folder(
        f"yuan-{hours}", "the four days of yuan-2013/stated repeated, with drawn wind.", tables
    )


def run() -> None:
    print("\nExpansion: the 16 scenarios of yuan-2013/stated, on one thread")
    seconds, trials = seconds_and_trials(STATED, *SCENARIOS)
    show("ERC", f"{duration(seconds)} for {trials} mixes")
    # A cut of 0 commits the initial fleet twice: for the target, and for the answer. The gap favours milp.
    sample = ("--reduce", "co2=0", "--price", "co2=10", "--method", "milp", "--gap", 0.001)
    milp = seconds_and_trials(STATED, *sample, rounds=1)[0] / 2
    show("milp to 0.1%, on the initial fleet at EP 10", f"{duration(milp)} a mix")
    show_speedup("  times faster", milp * trials / seconds, 100)
    seconds, trials = seconds_and_trials(STATED, *SCENARIOS, "--search", "wide", rounds=1)
    show("the wide search", f"{duration(seconds)} for {trials} mixes")

    for hours in (876, 8760):
        seconds, trials = seconds_and_trials(
            repeated_days(hours), "--reduce", "co2=0.142", "--price", "co2=10", "--wind-seeds", 1
        )
        show(
            f"one scenario over {hours} hours",
            f"{duration(seconds):<12}{duration(seconds / trials / hours)} per mix and hour",
        )
