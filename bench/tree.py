"""Branch and cut on the cases whose Lagrangian bound alone does not reach the gap."""

import os
import statistics
from pathlib import Path

from bench.fleets import CLASSIC
from bench.harness import duration, peak_megabytes, show, show_speedup, show_target
from bench.large import command_for, commit, family_cases
from bench.large_peers import highs_seconds

TIME_LIMIT = 30
LEAD = 10


def against_highs() -> None:
    print(f"\nrts_gmlc to a proved 0.1%: our whole process, and HiGHS for {2 * LEAD} times as long")
    times, ahead = [], 0
    for case in family_cases("rts_gmlc"):
        run = commit(case, "--time-limit", TIME_LIMIT, rounds=1)
        peer, finished = highs_seconds(case, 0.001, 2 * LEAD * run.seconds)
        times.append(run.seconds)
        ahead += run.is_proved and run.method == "lagrange" and peer >= LEAD * run.seconds
        show(
            case.stem, f"{duration(run.seconds):<10}HiGHS {'' if finished else 'not within '}{duration(peer)}"
        )
    show_target(f"proved {LEAD} times sooner", str(ahead), ahead == len(times), str(len(times)))
    show_target("median", duration(statistics.median(times)), statistics.median(times) < 2, "2 s")


def to_a_fine_gap(*families: str) -> None:
    print(f"\n{' and '.join(families)} to a proved 0.01% within {TIME_LIMIT} s: the whole process")
    runs = []
    for case in (case for family in families for case in family_cases(family)):
        runs.append(commit(case, "--gap", 1e-4, "--time-limit", TIME_LIMIT, rounds=1))
        show(case.stem, f"{duration(runs[-1].seconds):<10}gap {runs[-1].gap:.4%}")
    show("proved", f"{sum(run.is_proved for run in runs)} of {len(runs)}")
    show("median", duration(statistics.median(run.seconds for run in runs)))


def against_milp(case: Path, gap: float, lead: float) -> None:
    ours = commit(case, "--gap", gap, "--time-limit", TIME_LIMIT, rounds=1)
    limit = min(2 * lead * ours.solver_seconds, 2 * TIME_LIMIT)
    milp = commit(case, "--gap", gap, "--time-limit", limit, method="milp", rounds=1)
    is_own_proof = milp.is_proved and milp.method == "milp"  # And not that of its standby.
    for method, run, is_proved in (("lagrange", ours, ours.is_proved), ("milp", milp, is_own_proof)):
        show(f"{case.name}, by {method}", ("" if is_proved else "not within ") + duration(run.solver_seconds))
    show_speedup(
        "  times sooner" + ("" if is_own_proof else ", at least"),
        milp.solver_seconds / ours.solver_seconds,
        lead,
    )


def on_two_threads(case: Path) -> None:
    one, two = (commit(case, threads=threads) for threads in (1, 2))
    show(
        case.stem,
        f"{duration(one.seconds)} and {duration(two.seconds)}, {peak_megabytes(*command_for(case)):.0f} MB",
    )
    show_speedup("  times faster", one.seconds / two.seconds, 1.5)


def run() -> None:
    against_highs()
    print("\nAgainst milp, solver against solver: Kazarlis to 1e-6, and any cases in $CASES to 0.1%")
    for name in ("kazarlis-40", "kazarlis-100"):
        against_milp(CLASSIC / name, 1e-6, 5)
    for name in os.environ.get("CASES", "").split():
        against_milp(Path(name), 0.001, LEAD)
    print("\nThe two hardest of rts_gmlc, on one thread and on two")
    for case in family_cases("rts_gmlc"):
        if case.stem in ("2020-01-27", "2020-11-25"):
            on_two_threads(case)
    to_a_fine_gap("rts_gmlc")
    to_a_fine_gap("ca", "ferc")
