"""Ten times the hours, lines or contingencies of a congested dispatch: growth of time and memory.

The network is pglib-opf's case1354_pegase__api. Its daily loads, its copies and their ties are synthetic.
"""

import shutil
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from bench.cases import PGLIB_OPF, WORK
from bench.harness import PROGRAM, duration, peak_megabytes, run_json, show, show_target, take_turns
from bench.many_caps import MOST_GROWTH, command_seconds

OVERLOAD_PRICE = 5000
TIES = 3  # Between one copy and the next.

# The copies, the hours and the contingencies of the small and the large case.
SIZES = {
    "hours": ((1, 24, 0), (1, 240, 0)),
    "lines, and ten times as many bind": ((1, 24, 0), (10, 24, 0)),
    "contingencies": ((1, 24, 100), (1, 24, 1000)),
}


def meshed_lines(lines: pd.DataFrame) -> list[str]:
    """Those outside one spanning tree, and those of the tree that they close a loop with."""
    parents = {lines["from"][0]: ("", "")}
    while found := {
        far: (near, name)
        for name, *ends in lines[["name", "from", "to"]].itertuples(index=False)
        for near, far in (ends, ends[::-1])
        if near in parents and far not in parents
    }:
        parents |= found

    def path_to_root(bus: str) -> set[str]:
        return {parents[bus][1]} | path_to_root(parents[bus][0]) if bus else set()

    meshed: set[str] = set()
    for name, start, end in lines[["name", "from", "to"]].itertuples(index=False):
        meshed |= path_to_root(start) ^ path_to_root(end) ^ {name}
    return sorted(meshed)


def congested_case(source: Path, copies: int, hours: int, contingencies: int) -> Path:
    random = np.random.default_rng(1)
    units = pd.read_csv(source / "units.csv", dtype={"bus": str})
    lines = pd.read_csv(source / "lines.csv", dtype={"from": str, "to": str})
    loads = pd.read_csv(source / "loads.csv", index_col="period")
    lines["name"] = [f"L{k}" for k in lines.index]
    lines["overload_price"] = OVERLOAD_PRICE
    lines["emergency_limit"] = 1.3 * lines["limit"]

    def copied(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
        return pd.concat(table.assign(**{c: table[c] + f"_{k}" for c in columns}) for k in range(copies))

    ties = [
        {"from": f"{bus}_{k}", "to": f"{bus}_{k + 1}", "x": 0.02, "limit": 500}
        for k in range(copies - 1)
        for bus in random.choice(units["bus"], TIES, replace=False)
    ]
    day = 0.9 - 0.08 * np.cos(np.arange(hours) * np.pi / 12)
    all_loads = np.outer(day, np.tile(loads.to_numpy(), copies))
    all_loads *= random.uniform(0.98, 1.02, all_loads.shape)
    buses = [f"{bus}_{k}" for k in range(copies) for bus in loads.columns]

    folder = WORK / f"congestion-{copies}-{hours}-{contingencies}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    all_units = copied(units, ["name", "bus"])
    all_units["cost_1"] *= random.uniform(0.95, 1.05, len(all_units))
    all_units.to_csv(folder / "units.csv", index=False)
    all_lines = pd.concat([copied(lines, ["name", "from", "to"]), pd.DataFrame(ties)])
    all_lines.to_csv(folder / "lines.csv", index=False)
    periods = pd.RangeIndex(1, hours + 1, name="period")
    pd.DataFrame(all_loads.round(2), periods, buses).to_csv(folder / "loads.csv")
    if contingencies:
        lost = [f"{name}_0" for name in random.permutation(meshed_lines(lines))[:contingencies]]
        pd.DataFrame({"line": lost}).to_csv(folder / "contingencies.csv", index=False)
    return folder


def run() -> None:
    print("\nA congested network of 1,354 buses, the whole command on one thread")
    source = WORK / "congestion"
    shutil.rmtree(source, ignore_errors=True)
    WORK.mkdir(parents=True, exist_ok=True)
    file = PGLIB_OPF / "api" / "pglib_opf_case1354_pegase__api.m"
    subprocess.run([PROGRAM, "convert", file, source], capture_output=True, check=True)
    for name, sizes in SIZES.items():
        print(f" ten times the {name}")
        folders = [congested_case(source, *size) for size in sizes]
        times = take_turns(*(partial(command_seconds, folder) for folder in folders), rounds=2)
        peaks = [peak_megabytes(PROGRAM, "dispatch", folder, "--threads", "1") for folder in folders]
        for (copies, hours, lost), folder, seconds, peak in zip(sizes, folders, times, peaks, strict=True):
            result = run_json(PROGRAM, "dispatch", folder, "--json", "--trace")
            if result["status"] != "optimal":
                raise RuntimeError(f"{folder} is not solved to a proved optimum")
            binding = max(row[2] for row in result["trace"][-1]["rows"])
            show(
                f"{1354 * copies:,} buses, {hours} hours, {lost:,} outages",
                f"{duration(seconds)}, {peak:.0f} MB; up to {binding:.0f} flowgates bind in an hour",
            )
        for label, (small, large) in (("time", times), ("memory", peaks)):
            show_target(
                f"growth of {label}", f"{large / small:.1f}x", large <= MOST_GROWTH * small, f"{MOST_GROWTH}x"
            )
