"""The Lagrangian method against HiGHS, which takes about 15 minutes."""

import multiprocessing
import time
from multiprocessing.connection import Connection
from pathlib import Path

import highspy

from bench.cases import WORK, pglib_uc
from bench.fleets import perturbed_kazarlis, varied_pglib_uc
from bench.harness import PROGRAM, duration, run_json, show, show_speedup
from bench.large import against_milp, commit

FOUR_CASES = (
    "ca/2014-09-01_reserves_3",
    "ca/Scenario400_reserves_0",
    "ferc/2015-01-01_hw",
    "ferc/2015-07-01_lw",
)


def solve_and_time(model: Path, gap: float, pipe: Connection) -> None:
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", gap)):
        highs.setOptionValue(option, value)
    highs.readModel(str(model))
    pipe.send("read")
    start = time.perf_counter()
    highs.run()
    pipe.send((time.perf_counter() - start, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal))


def highs_seconds(case: Path, gap: float, limit: float) -> tuple[float, bool]:
    """Its time on the exported model, without reading it, and whether it reached the gap."""
    WORK.mkdir(parents=True, exist_ok=True)
    model = WORK / "model.mps"
    run_json(PROGRAM, "export", case, model, "--json")
    # It runs in a process of its own, since it can overrun its own time limit by many minutes.
    ours, its = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(target=solve_and_time, args=(model, gap, its))
    process.start()
    its.close()
    ours.recv()
    outcome: tuple[float, bool] = ours.recv() if ours.poll(limit) else (limit, False)
    process.kill()
    process.join()
    return outcome


def race(label: str, case: Path, gap: float, limit: float) -> float:
    """Ours runs before and after HiGHS, so that both see the same machine."""
    before = commit(case, "--gap", gap)
    peer, finished = highs_seconds(case, gap, limit)
    after = commit(case, "--gap", gap)
    if not before.is_proved:
        raise RuntimeError(f"lagrange did not prove {label}")
    ours = min(before.seconds, after.seconds)
    show(label, f"lagrange {duration(ours)}, HiGHS {'' if finished else 'not within '}{duration(peer)}")
    return peer / ours


def run() -> None:
    print("\nTo a proved 0.1%: our whole process against HiGHS's solve of the exported model")
    for name in FOUR_CASES:
        show_speedup("  times faster", race(name, pglib_uc(name), 0.001, 180.0), 300)

    print("\nSynthetic cases to a proved 0.1%, solver against solver")
    against_milp("1,000 perturbed Kazarlis units", perturbed_kazarlis(1000), limit=20)
    for name in FOUR_CASES[::2]:
        case = varied_pglib_uc(name)
        cap = 0.95 * commit(case, rounds=1).emissions["co2"]
        against_milp(f"{name}, made-up CO2 cut by 5%", case, "--cap", f"co2={cap}", limit=20)
