"""One period at a time: a day of five-minute requests to a Dispatcher and to the QP solvers."""

import math

import numpy as np

from bench import qp_peers
from bench.cases import System, curve_sum, synthetic_fleet, write_case
from bench.harness import COST_TOLERANCE, POWER_TOLERANCE, TIMER, duration, run_json, show, show_speedup, show_target

REQUESTS = 288
SECONDS_PER_CONFIGURATION = 3.0


def mean_seconds(system: System, solve: qp_peers.Solve, costs: list[float]) -> float:
    """Infinite if an answer is not accurate. The first, cold solve is not counted."""
    solve(float(system.demand[-1]))
    times: list[float] = []
    for demand, cost in zip(system.demand, costs, strict=True):
        power, seconds = solve(demand)
        missed = max(abs(power.sum() - demand), (system.pmin - power).max(), (power - system.pmax).max())
        if not (missed <= POWER_TOLERANCE and abs(curve_sum(system.cost, power) / cost - 1) <= COST_TOLERANCE):
            return math.inf
        times.append(seconds)
        if sum(times) > SECONDS_PER_CONFIGURATION:
            break
    return float(np.mean(times))


def compare(units: int, cubic: bool) -> None:
    print(f"\nOne period, {units:,} synthetic {'cubic' if cubic else 'quadratic'} units")
    system = synthetic_fleet(units, REQUESTS, cubic)
    ours = run_json(TIMER, "dispatcher", write_case(system, "real-time"))
    np.testing.assert_allclose(ours["bisected_costs"], ours["costs"], rtol=COST_TOLERANCE)
    show("ecodispatch, mean", duration(ours["mean"]))
    show("  median and 99.9th percentile", f"{duration(ours['median'])}, {duration(ours['p999'])}")
    passes = ours["mean"] / ours["pass"]
    show_target(f"  in vector passes of {duration(ours['pass'])}", f"{passes:.1f}", passes <= 6, "6")
    show("scalar bisection", duration(ours["bisection"]))
    if cubic:
        show_speedup("against bisection", ours["bisection"] / ours["mean"], 20)
        return

    best: dict[str, float] = {}
    for name, set_up in qp_peers.configurations(system):
        best[name] = min(best.get(name, math.inf), mean_seconds(system, set_up(), ours["costs"]))
    for name, seconds in best.items():
        show(name, duration(seconds) if seconds < math.inf else "not accurate enough")
    show_speedup("against the fastest of those", min(best.values()) / ours["mean"], 100)


def run() -> None:
    compare(100, cubic=False)
    compare(1000, cubic=False)
    compare(1000, cubic=True)
