"""A year of a large fleet under two caps: growth with size, memory, and threads."""

from pathlib import Path

from bench.cases import synthetic_fleet, write_case
from bench.harness import PROGRAM, TIMER, duration, peak_megabytes, run_json, show, show_speedup, show_target

UNITS = 1000
PERIODS = 8760


def capped_case(units: int, periods: int) -> Path:
    """The caps are 5% under the economic dispatch's emissions, judged by its first week."""
    week = synthetic_fleet(units, 168, cubic=True)
    economic = run_json(PROGRAM, "dispatch", write_case(week, "scaling"), "--json")["emissions"]
    system = synthetic_fleet(units, periods, cubic=True)
    system.caps = {pollutant: 0.95 * amount * periods / 168 for pollutant, amount in economic.items()}
    return write_case(system, "scaling")


def run() -> None:
    print("\nSynthetic cubic units under two binding caps, solver time")
    rates = []
    for units, periods in ((UNITS // 4, PERIODS), (UNITS, PERIODS // 4), (UNITS, PERIODS)):
        folder = capped_case(units, periods)
        one = run_json(TIMER, "dispatch", folder, 1, 7)
        rates.append(one["solve"] / (units * periods))
        show(f"{units:,} units, {periods:,} hours", f"{duration(one['solve'])}, or {duration(rates[-1])} per unit-hour")
    growth = rates[-1] / min(rates[:-1])
    show_target("time per unit-hour at four times the size", f"{growth:.2f}x", growth <= 1.25, "1.25x")
    two = run_json(TIMER, "dispatch", folder, 2, 7)
    if two["cost"] != one["cost"]:
        raise RuntimeError("the answer depends on the number of threads")
    show_speedup("two threads against one", one["solve"] / two["solve"], 1.7)
    show("  with modelling and checker", f"{duration(one['call'])} and {duration(two['call'])}")
    memory = peak_megabytes(PROGRAM, "dispatch", folder, "--json")
    show_target("peak memory of the command, with --json", f"{memory:.0f} MB", memory < 300, "300 MB")
