"""The Lagrangian method on all of pglib-uc, and how it scales."""

import json
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from bench.cases import PGLIB_UC
from bench.fleets import CLASSIC, perturbed_kazarlis, varied_pglib_uc
from bench.harness import PROGRAM, duration, peak_megabytes, show, show_speedup, show_target


@dataclass
class Run:
    seconds: float  # The whole process: starting, reading, solving, checking and printing.
    solver_seconds: float
    method: str
    gap: float
    is_proved: bool
    emissions: dict[str, float]


def command_for(case: Path, *options: str | float, method: str = "lagrange", threads: int = 1) -> list[str]:
    words = (PROGRAM, "commit", case, "--method", method, "--threads", threads, "--json", *options)
    return [str(word) for word in words]


def commit(
    case: Path, *options: str | float, method: str = "lagrange", rounds: int = 3, threads: int = 1
) -> Run:
    """The fastest of a few runs."""
    runs = []
    for _ in range(rounds):
        start = time.perf_counter()
        output = subprocess.run(
            command_for(case, *options, method=method, threads=threads), stdout=subprocess.PIPE, check=False
        ).stdout
        seconds = time.perf_counter() - start
        result = json.loads(output)
        gap = float("inf") if result["gap"] is None else result["gap"]
        is_proved = result["status"] == "optimal"
        runs.append(
            Run(
                seconds,
                result["solve_seconds"],
                result["method"],
                gap,
                is_proved,
                result.get("emissions", {}),
            )
        )
    return min(runs, key=lambda run: run.seconds)


def family_cases(family: str) -> list[Path]:
    return sorted((PGLIB_UC / family).glob("*.json"))


def run_family(family: str, gap: float) -> None:
    print(f"\npglib-uc's {family} cases to a proved {gap:.1%}: the whole process, on one thread")
    runs = []
    for case in family_cases(family):
        runs.append(commit(case, "--gap", gap))
        show(case.stem, f"{duration(runs[-1].seconds):<12}gap {runs[-1].gap:.3%} by {runs[-1].method}")
    times = [run.seconds for run in runs]
    show("median and slowest", f"{duration(statistics.median(times))}, {duration(max(times))}")
    proved = sum(run.is_proved for run in runs)
    show_target("proved", str(proved), proved == len(runs), str(len(runs)))
    megabytes = max(peak_megabytes(*command_for(case, "--gap", gap)) for case in family_cases(family))
    show_target("most memory", f"{megabytes:.0f} MB", megabytes < 200, "200 MB")


def against_milp(label: str, case: Path, *options: str | float, limit: float = 60, rounds: int = 1) -> None:
    ours = commit(case, *options, rounds=7)
    milp = commit(case, *options, "--time-limit", limit, method="milp", rounds=rounds)
    if not ours.is_proved:
        raise RuntimeError(f"lagrange did not prove {case.name}")
    outcome = "" if milp.is_proved else " without reaching the gap"
    show(label, f"lagrange {duration(ours.solver_seconds)}, milp {duration(milp.solver_seconds)}{outcome}")
    show_speedup(
        "  times sooner" + ("" if milp.is_proved else ", at least"),
        milp.solver_seconds / ours.solver_seconds,
        50,
    )


def run() -> None:
    for family, gap in (("ca", 0.001), ("ferc", 0.001), ("rts_gmlc", 0.005)):
        run_family(family, gap)

    print("\nQuadratic costs to a proved 0.1%, solver against solver")
    against_milp("kazarlis-100", CLASSIC / "kazarlis-100", rounds=5)

    print("\nScaling, on synthetic copies with perturbed costs: solver time to a proved 0.1%")
    for label, small, large in (
        (
            "ferc, 934 and 9,340 units",
            varied_pglib_uc("ferc/2015-01-01_hw"),
            varied_pglib_uc("ferc/2015-01-01_hw", 10),
        ),
        ("Kazarlis, 1,000 and 10,000 units", perturbed_kazarlis(1000), perturbed_kazarlis(10_000)),
    ):
        few, many = (commit(case).solver_seconds for case in (small, large))
        show(label, f"{duration(few)}, {duration(many)}: {many / few:.1f} times as long")
    week = commit(varied_pglib_uc("ferc/2015-01-01_hw", hours=168))
    show("ferc, 934 units over 168 hours", f"{duration(week.solver_seconds):<12}gap {week.gap:.3%}")
