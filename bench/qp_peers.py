"""HiGHS, OSQP and PIQP on a run of single periods. Each is set up once and timed by its own clock."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import highspy
import numpy as np
import osqp
import piqp
from scipy import sparse

from bench.cases import Array, System

Solve = Callable[[float], tuple[Array, float]]
"""From a demand to the outputs and the seconds that the solver reports."""


def with_osqp(system: System, tolerance: float, polish: bool, check_every: int, row_scale: float) -> Solve:
    count = len(system.pmin)
    rows = sparse.vstack([np.full((1, count), row_scale), sparse.identity(count)], format="csc")
    lower = np.append(row_scale * system.demand[0], system.pmin)
    upper = np.append(row_scale * system.demand[0], system.pmax)
    solver = osqp.OSQP()
    solver.setup(
        sparse.diags(2 * system.cost[2], format="csc"),
        system.cost[1],
        sparse.csc_matrix(rows),
        lower,
        upper,
        eps_abs=tolerance,
        eps_rel=tolerance,
        polishing=polish,
        check_termination=check_every,
        check_dualgap=False,
        warm_starting=True,
        verbose=False,
    )

    def solve(demand: float) -> tuple[Array, float]:
        lower[0] = upper[0] = row_scale * demand
        solver.update(l=lower, u=upper)
        answer = solver.solve(raise_error=False)
        return answer.x, answer.info.run_time

    return solve


def with_piqp(system: System, tolerance: float) -> Solve:
    """An interior-point method has no warm start, but it keeps its analysis and scaling between solves."""
    solver = piqp.SparseSolver()
    solver.settings.compute_timings = True
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = 100 * tolerance
    solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = tolerance
    solver.setup(
        P=sparse.diags(2 * system.cost[2], format="csc"),
        c=system.cost[1],
        A=sparse.csc_matrix(np.ones((1, len(system.pmin)))),
        b=system.demand[:1],
        x_l=system.pmin,
        x_u=system.pmax,
    )

    def solve(demand: float) -> tuple[Array, float]:
        solver.update(b=np.array([demand]))
        solver.solve()
        return solver.result.x.copy(), solver.result.info.update_time + solver.result.info.solve_time

    return solve


def with_highs(system: System, hot_start: bool) -> Solve:
    count = len(system.pmin)
    columns = np.arange(count, dtype=np.int32)
    solver = highspy.Highs()
    for option, value in {
        "output_flag": False,
        "threads": 1,
        "qp_allow_hot_start": hot_start,
        "qp_regularization_value": 0.0,
    }.items():
        solver.setOptionValue(option, value)
    solver.addVars(count, system.pmin, system.pmax)
    solver.changeColsCost(count, columns, system.cost[1])
    solver.addRow(0, 0, count, columns, np.ones(count))
    solver.passHessian(count, count, 1, np.arange(count + 1, dtype=np.int32), columns, 2 * system.cost[2])

    def solve(demand: float) -> tuple[Array, float]:
        solver.changeRowBounds(0, demand, demand)
        before = solver.getRunTime()
        solver.run()
        return np.array(solver.getSolution().col_value), solver.getRunTime() - before

    return solve


def configurations(system: System) -> Iterator[tuple[str, Callable[[], Solve]]]:
    """The settings that an expert would try. The fastest accurate one of each solver counts."""
    for hot_start in (False, True):
        yield "HiGHS", partial(with_highs, system, hot_start)
    for tolerance in (1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11):
        yield "PIQP", partial(with_piqp, system, tolerance)
    accuracies = [(10.0**-k, True) for k in (2, 3, 4, 5, 6, 7)] + [
        (10.0**-k, False) for k in (8, 9, 10, 11, 12)
    ]
    for (tolerance, polish), check_every, row_scale in product(
        accuracies, (5, 25), (1, len(system.pmin) ** -0.5)
    ):
        yield "OSQP", partial(with_osqp, system, tolerance, polish, check_every, row_scale)
