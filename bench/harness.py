"""Running our side of a benchmark, and printing the comparison."""

import json
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bench.cases import ROOT

TIMER = ROOT / "build" / "bench" / "ecodispatch_bench"
PROGRAM = ROOT / "build" / "ecodispatch"

# What a peer must reach to count. ecodispatch is well inside both.
COST_TOLERANCE = 1e-8
POWER_TOLERANCE = 1e-6


def run_json(*command: str | Path | int) -> dict[str, Any]:
    output = subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE).stdout
    answer: dict[str, Any] = json.loads(output)
    return answer


def take_turns(*sides: Callable[[], float], rounds: int = 7) -> list[float]:
    """Each side's best time. Taking turns lets a busy spell of the machine slow them all alike."""
    return [min(times) for times in zip(*([side() for side in sides] for _ in range(rounds)), strict=True)]


def peak_megabytes(*command: str | Path) -> float:
    """By GNU time, since Linux counts a child's peak from the size of its parent, and Python is large."""
    run = subprocess.run(["time", "-f", "%M", *command], capture_output=True, text=True, check=True)
    return int(run.stderr.split()[-1]) * 1024 / 1e6


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("us", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def show(label: str, text: str) -> None:
    print(f"  {label:<43} {text}", flush=True)


def show_target(label: str, text: str, met: bool, target: str) -> None:
    show(label, f"{text:<12}target {target}: {'met' if met else 'MISSED'}")


def show_speedup(label: str, ratio: float, target: float) -> None:
    show_target(label, f"{ratio:,.{2 if ratio < 10 else 0}f}x", ratio >= target, f"{target:g}x")
