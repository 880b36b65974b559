"""A year of a large fleet under two caps: growth with size, memory, and threads."""

from functools import partial
from pathlib import Path

from bench.cases import synthetic_fleet, write_case
from bench.harness import (
    PROGRAM,
    TIMER,
    duration,
    peak_megabytes,
    run_json,
    show,
    show_speedup,
    show_target,
    take_turns,
)

UNITS = 1000
PERIODS = 8760


def capped_case(units: int, periods: int) -> Path:
    """The caps are 5% under the economic dispatch's emissions, judged by its first week."""
    week = synthetic_fleet(units, 168, cubic=True)
    economic = run_json(PROGRAM, "dispatch", write_case(week, "scaling"), "--json")["emissions"]
    system = synthetic_fleet(units, periods, cubic=True)
    system.caps = {pollutant: 0.95 * amount * periods / 168 for pollutant, amount in economic.items()}
    return write_case(system, f"scaling-{units}-{periods}")


def solver_seconds(folder: Path, threads: int) -> float:
    return float(run_json(TIMER, "dispatch", folder, threads, 1)["solve"])


def run() -> None:
    print("\nSynthetic cubic units under two binding caps, solver time")
    sizes = [(UNITS // 4, PERIODS), (UNITS, PERIODS // 4), (UNITS, PERIODS)]
    folders = [capped_case(*size) for size in sizes]
    folder = folders[-1]
    *times, on_two = take_turns(
        *(partial(solver_seconds, each, 1) for each in folders), partial(solver_seconds, folder, 2)
    )
    rates = [seconds / (units * periods) for (units, periods), seconds in zip(sizes, times, strict=True)]
    for (units, periods), seconds, rate in zip(sizes, times, rates, strict=True):
        show(f"{units:,} units, {periods:,} hours", f"{duration(seconds)}, or {duration(rate)} per unit-hour")
    growth = rates[-1] / min(rates[:-1])
    show_target("time per unit-hour at four times the size", f"{growth:.2f}x", growth <= 1.25, "1.25x")
    show_speedup("two threads against one", times[-1] / on_two, 1.7)
    one, two = (run_json(TIMER, "dispatch", folder, threads, 3) for threads in (1, 2))
    if two["cost"] != one["cost"]:
        raise RuntimeError("the answer depends on the number of threads")
    show("  with modelling and checker", f"{duration(one['call'])} on one, {duration(two['call'])} on two")
    memory = peak_megabytes(PROGRAM, "dispatch", folder, "--json")
    show_target("peak memory of the command, with --json", f"{memory:.0f} MB", memory < 300, "300 MB")
