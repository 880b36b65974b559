"""Ten times the caps, in a case ten times the size: growth of the whole command's time and memory."""

import csv
import subprocess
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from bench.cases import synthetic_fleet, write_case
from bench.harness import PROGRAM, duration, peak_megabytes, run_json, show, show_target, take_turns

# The units and the periods of each cap, for so many of both. None is all the units.
Caps = Iterator[tuple[range | None, range]]
MOST_GROWTH = 15


def per_unit(units: int, periods: int) -> Caps:
    return ((range(i, i + 1), range(periods)) for i in range(units))


def rolling(length: int, _units: int, periods: int) -> Caps:
    return ((None, range(t, t + length)) for t in range(periods - length + 1))


def hourly_by_area(units: int, periods: int) -> Caps:
    return ((range(i, i + 10), range(t, t + 1)) for i in range(0, units, 10) for t in range(periods))


def mixed(units: int, periods: int) -> Caps:
    yield from per_unit(units, periods)
    yield from rolling(24, units, periods)
    yield from hourly_by_area(units, periods)


# The caps, whether the costs are linear, and the units and periods of the small and the large case.
KINDS: dict[str, tuple[Callable[[int, int], Caps], bool, tuple[int, int], tuple[int, int]]] = {
    "a cap on each unit": (per_unit, False, (1000, 24), (10_000, 24)),
    "a cap on each unit, linear": (per_unit, True, (1000, 24), (10_000, 24)),
    "a cap on each unit for a year": (per_unit, False, (100, 8760), (1000, 8760)),
    "rolling 24 hours": (partial(rolling, 24), False, (20, 876), (20, 8760)),
    "rolling week, linear": (partial(rolling, 168), True, (20, 876), (20, 8760)),
    "each area in each hour": (hourly_by_area, False, (50, 876), (50, 8760)),
    "units, areas and 24 hours together": (mixed, False, (20, 876), (20, 8760)),
}


def capped_case(caps: Callable[[int, int], Caps], linear: bool, units: int, periods: int) -> Path:
    """Each cap is 2% above the emissions at equal loading, which so obeys them all. Cheap units emit most."""
    system = synthetic_fleet(units, periods, cubic=False)
    if linear:
        system.cost[2] = 0
    rates = (22 - system.cost[1]) / 10
    system.emissions = {"nox": np.outer([0, 1, 0, 0], rates)}
    span = system.pmax - system.pmin
    emitted = rates * (system.pmin + np.outer((system.demand - system.pmin.sum()) / span.sum(), span))
    folder = write_case(system, f"many-caps-{units}-{periods}")
    with (folder / "limits.csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["pollutant", "cap", "units", "first", "last"])
        for members, hours in caps(units, periods):
            amount = 1.02 * emitted[hours.start : hours.stop, members or range(units)].sum()
            table.writerow(
                ["nox", amount, "+".join(f"G{i + 1}" for i in members or ()), hours[0] + 1, hours.stop]
            )
    return folder


def command_seconds(folder: Path) -> float:
    start = time.perf_counter()
    subprocess.run([PROGRAM, "dispatch", folder, "--threads", "1"], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def run() -> None:
    print("\nMany caps on synthetic units, the whole command on one thread")
    for name, (caps, linear, *sizes) in KINDS.items():
        print(f" {name}")
        folders = [capped_case(caps, linear, *size) for size in sizes]
        times = take_turns(*(partial(command_seconds, folder) for folder in folders), rounds=3)
        peaks = [peak_megabytes(PROGRAM, "dispatch", folder, "--threads", "1") for folder in folders]
        for (units, periods), folder, seconds, peak in zip(sizes, folders, times, peaks, strict=True):
            result = run_json(PROGRAM, "dispatch", folder, "--json")
            if result["status"] != "optimal":
                raise RuntimeError(f"{folder} is not solved to a proved optimum")
            binding = sum(cap["price"] > 0 for cap in result["caps"])
            show(
                f"{units:,} units, {periods:,} hours",
                f"{duration(seconds)}, {peak:.0f} MB; {binding:,} of {len(result['caps']):,} caps bind",
            )
        for label, (small, large) in (("time", times), ("memory", peaks)):
            show_target(
                f"growth of {label}", f"{large / small:.1f}x", large <= MOST_GROWTH * small, f"{MOST_GROWTH}x"
            )
