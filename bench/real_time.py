"""One period at a time: a day of five-minute requests to a Dispatcher and to the QP solvers."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from bench import qp_peers
from bench.cases import System, curve_sum, synthetic_fleet, write_case
from bench.harness import (
    COST_TOLERANCE,
    POWER_TOLERANCE,
    TIMER,
    duration,
    run_json,
    show,
    show_speedup,
    show_target,
    take_turns,
)

REQUESTS = 288
SECONDS_PER_CONFIGURATION = 1.0


def mean_seconds(system: System, solve: qp_peers.Solve, costs: list[float]) -> float:
    """Infinite if an answer is not accurate. The first, cold solve is not counted."""
    solve(float(system.demand[-1]))
    times: list[float] = []
    for demand, cost in zip(system.demand, costs, strict=True):
        power, seconds = solve(demand)
        missed = max(abs(power.sum() - demand), (system.pmin - power).max(), (power - system.pmax).max())
        if not (
            missed <= POWER_TOLERANCE and abs(curve_sum(system.cost, power) / cost - 1) <= COST_TOLERANCE
        ):
            return math.inf
        times.append(seconds)
        if sum(times) > SECONDS_PER_CONFIGURATION:
            break
    return float(np.mean(times))


def fastest_peers(system: System, costs: list[float]) -> dict[str, Callable[[], float]]:
    """A timer of each solver's fastest accurate configuration."""
    best: dict[str, float] = {}
    timers: dict[str, Callable[[], float]] = {}
    for name, set_up in qp_peers.configurations(system):
        timer = partial(mean_seconds, system, set_up(), costs)
        if (seconds := timer()) < best.get(name, math.inf) or name not in timers:
            best[name], timers[name] = seconds, timer
    return timers


def compare(units: int, cubic: bool) -> None:
    print(f"\nOne period, {units:,} synthetic {'cubic' if cubic else 'quadratic'} units")
    system = synthetic_fleet(units, REQUESTS, cubic)
    folder = write_case(system, "real-time")
    runs = [run_json(TIMER, "dispatcher", folder)]
    np.testing.assert_allclose(runs[0]["bisected_costs"], runs[0]["costs"], rtol=COST_TOLERANCE)

    def time_ours() -> float:
        runs.append(run_json(TIMER, "dispatcher", folder))
        return float(runs[-1]["mean"])

    peers = {} if cubic else fastest_peers(system, runs[0]["costs"])
    mean, *peer_seconds = take_turns(time_ours, *peers.values(), rounds=5)
    best = {key: min(run[key] for run in runs[1:]) for key in ("median", "p999", "pass", "bisection")}
    show("ecodispatch, mean", duration(mean))
    show("  median and 99.9th percentile", f"{duration(best['median'])}, {duration(best['p999'])}")
    passes = mean / best["pass"]
    show_target(f"  in vector passes of {duration(best['pass'])}", f"{passes:.1f}", passes <= 6, "6")
    show("scalar bisection", duration(best["bisection"]))
    for name, seconds in zip(peers, peer_seconds, strict=True):
        show(name, duration(seconds) if seconds < math.inf else "not accurate enough")
    if cubic:
        show_speedup("against bisection", best["bisection"] / mean, 20)
    else:
        show_speedup("against the fastest solver", min(peer_seconds) / mean, 100)


def run() -> None:
    compare(100, cubic=False)
    compare(1000, cubic=False)
    compare(1000, cubic=True)
