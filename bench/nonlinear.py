"""Caps and losses against Ipopt, with exact sparse derivatives whose evaluation is not charged to it."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import casadi
import numpy as np

from bench.cases import Array, System, synthetic_fleet, synthetic_losses, thesis_week, write_case
from bench.harness import (
    COST_TOLERANCE,
    POWER_TOLERANCE,
    TIMER,
    duration,
    run_json,
    show,
    show_speedup,
    take_turns,
)


def ipopt_model(system: System) -> tuple[dict[str, Any], dict[str, Array]]:
    on = np.ones((len(system.demand), len(system.pmin)), bool) if system.on is None else system.on
    periods, units = np.nonzero(on)
    power = casadi.SX.sym("power", len(units))

    def total(curve: Array) -> Any:
        c = [casadi.DM(coefficients[units]) for coefficients in curve]
        return casadi.sum1(c[0] + power * (c[1] + power * (c[2] + power * c[3])))

    rows = [casadi.sum1(power[np.flatnonzero(periods == t).tolist()]) for t in range(len(on))]
    if system.loss_matrix is not None:
        rows[0] -= casadi.bilin(casadi.DM(system.loss_matrix), power, power)
    rows += [total(system.emissions[pollutant]) for pollutant in system.caps]
    loading = (system.demand - on @ system.pmin) / (on @ (system.pmax - system.pmin))
    return {"x": power, "f": total(system.cost), "g": casadi.vertcat(*rows)}, {
        "x0": system.pmin[units] + loading[periods] * (system.pmax - system.pmin)[units],
        "lbx": system.pmin[units],
        "ubx": system.pmax[units],
        "lbg": np.append(system.demand, [-np.inf] * len(system.caps)),
        "ubg": np.append(system.demand, list(system.caps.values())),
    }


def median_seconds(solver: Any, bounds: dict[str, Array]) -> float:
    times = []
    for _ in range(7):
        solver(**bounds)
        stats = solver.stats()
        times.append(
            stats["t_wall_total"] - sum(stats[key] for key in stats if key.startswith("t_wall_nlp_"))
        )
    return float(np.median(times))


def fastest_ipopt(system: System, cost: float) -> Callable[[], float]:
    """A timer of the fastest accurate one among its barrier strategies, orderings and tolerances."""
    model, bounds = ipopt_model(system)
    strategies = [{}, {"mu_strategy": "adaptive"}, {"mehrotra_algorithm": "yes"}]
    amd, qamd, automatic = 0, 6, 7
    timers = []
    for strategy, ordering in product(strategies, (amd, qamd, automatic)):
        for tolerance in (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8):
            settings = {
                "print_level": 0,
                "sb": "yes",
                "tol": tolerance,
                "bound_relax_factor": 0.0,
                "max_iter": 100,
                "mumps_pivot_order": ordering,
                "mumps_permuting_scaling": 0,
                "mumps_scaling": 0,
                "fast_step_computation": "yes",
                **strategy,
            }
            solver = casadi.nlpsol(
                "ipopt", "ipopt", model, {"ipopt": settings, "print_time": False, "record_time": True}
            )
            answer = solver(**bounds)
            rows = answer["g"].full().ravel()
            missed = max((bounds["lbg"] - rows).max(), (rows - bounds["ubg"]).max())
            if missed <= POWER_TOLERANCE and abs(float(answer["f"]) / cost - 1) <= COST_TOLERANCE:
                timers.append(partial(median_seconds, solver, bounds))
                break
    return timers[int(np.argmin(take_turns(*timers, rounds=2)))]


def compare(title: str, system: System) -> None:
    print(f"\n{title}")
    ours = partial(run_json, TIMER, "dispatch", write_case(system, "nonlinear"), 1, 201)
    ipopt = fastest_ipopt(system, ours()["cost"])
    solve, call, peer = take_turns(lambda: ours()["solve"], lambda: ours()["call"], ipopt)
    show("ecodispatch, solver", duration(solve))
    show("  with its modelling and checker", duration(call))
    show("Ipopt", duration(peer))
    show_speedup("solver against solver", peer / solve, 100)


def run() -> None:
    compare("The thesis's week under two caps (reconstructed load)", thesis_week())
    system = synthetic_fleet(40, 1, cubic=False)
    system.demand = np.array([0.75 * system.pmax.sum()])
    system.loss_matrix = synthetic_losses(system)
    compare("40 synthetic units with a dense B matrix", system)
