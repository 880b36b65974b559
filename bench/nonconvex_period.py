"""One period with valve points against SCIP, and how the time grows with the fleet and across demands."""

import csv
import json
import math
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt

from bench.cases import ROOT, WORK
from bench.harness import COST_TOLERANCE, PROGRAM, TIMER, duration, run_json, show, show_speedup, take_turns

CLASSIC = ROOT / "data" / "classic"
FAST = pyscipopt.SCIP_PARAMSETTING.FAST
PEER_SECONDS = 15
GROWTH_SECONDS = 10


@dataclass(frozen=True)
class Unit:
    pmin: float
    pmax: float
    cost_0: float
    cost_1: float
    cost_2: float
    valve_scale: float
    valve_rate: float

    def ripple(self, power: float) -> float:
        return abs(self.valve_scale * math.sin(self.valve_rate * (power - self.pmin)))

    def parabola(self, power: Any) -> Any:
        return self.cost_0 + self.cost_1 * power + self.cost_2 * power * power


def read_case(name: str) -> tuple[list[Unit], float]:
    def rows(table: str) -> list[dict[str, str]]:
        with (CLASSIC / name / table).open() as file:
            return list(csv.DictReader(file))

    units = [Unit(**{key: float(row[key]) for key in Unit.__annotations__}) for row in rows("units.csv")]
    return units, float(rows("demand.csv")[0]["demand"])


def write_case(units: list[Unit], demand: float) -> Path:
    folder = WORK / "nonconvex_period"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    with (folder / "units.csv").open("w", newline="") as file:
        rows = ([f"G{i + 1}", *vars(unit).values()] for i, unit in enumerate(units))
        csv.writer(file).writerows([["name", *Unit.__annotations__], *rows])
    (folder / "demand.csv").write_text(f"period,demand\n1,{demand!r}\n")
    return folder


def ours(folder: Path) -> dict[str, Any]:
    command = [str(PROGRAM), "dispatch", str(folder), "--json", "--threads", "1"]
    run = subprocess.run([*command, "--time-limit", str(GROWTH_SECONDS)], capture_output=True, check=False)
    answer: dict[str, Any] = json.loads(run.stdout)
    return answer


def our_seconds(folder: Path) -> float:
    answer = ours(folder)
    return float(answer["solve_seconds"]) if answer["status"] == "optimal" else math.inf


def balanced_model(units: list[Unit], demand: float, seconds: float, effort: int) -> tuple[Any, list[Any]]:
    """The outputs and their balance. Units that differ only in a constant are put in order, as ours are."""
    model = pyscipopt.Model()
    model.hideOutput()
    for choose in (model.setHeuristics, model.setSeparating, model.setPresolve):
        choose(effort)
    model.setParams({"limits/time": seconds, "limits/gap": COST_TOLERANCE / 2})
    power = [model.addVar(lb=unit.pmin, ub=unit.pmax) for unit in units]
    model.addCons(pyscipopt.quicksum(power) == demand)
    last: dict[Unit, Any] = {}
    for unit, output in zip(units, power, strict=True):
        kind = replace(unit, cost_0=0)
        if kind in last:
            model.addCons(last[kind] >= output)
        last[kind] = output
    return model, power


def scip_by_lobes(units: list[Unit], demand: float, seconds: float, effort: int) -> tuple[float, float]:
    """An integer picks each unit's nearest valve point, which leaves SCIP a concave sine of the distance."""
    model, power = balanced_model(units, demand, seconds, effort)
    for unit, output in zip(units, power, strict=True):
        lobes = unit.valve_rate * (unit.pmax - unit.pmin) / math.pi
        point = model.addVar(vtype="I", ub=round(lobes))
        angle = model.addVar(ub=math.pi / 2)
        offset = unit.valve_rate * (output - unit.pmin) - math.pi * point
        model.addCons(angle >= offset)
        model.addCons(angle >= -offset)
        model.addCons(model.addVar(obj=unit.valve_scale) >= pyscipopt.sin(angle))
        model.addCons(model.addVar(obj=1) >= unit.parabola(output))
    model.optimize()
    if model.getStatus() not in ("optimal", "gaplimit"):
        return math.inf, math.inf
    return model.getSolvingTime(), model.getObjVal()


def add_chords(model: Any, unit: Unit, output: Any, knots: list[float]) -> None:
    """Chords under the ripple, in the incremental form, and tangents under the parabola."""
    shares = [model.addVar(ub=1, obj=unit.ripple(b) - unit.ripple(a)) for a, b in pairwise(knots)]
    widths = (share * (b - a) for share, (a, b) in zip(shares, pairwise(knots), strict=True))
    model.addCons(output == unit.pmin + pyscipopt.quicksum(widths))
    for earlier, later in pairwise(shares):
        is_full = model.addVar(vtype="B")
        model.addCons(later <= is_full)
        model.addCons(is_full <= earlier)
    smooth = model.addVar(obj=1)
    for knot in knots:
        model.addCons(
            smooth >= unit.parabola(knot) + (unit.cost_1 + 2 * unit.cost_2 * knot) * (output - knot)
        )


def scip_by_chords(units: list[Unit], demand: float, seconds: float) -> tuple[float, float]:
    """Mixed-integer linear programs, each with knots added at the answer of the last."""
    knots = {
        replace(unit, cost_0=0): {*np.arange(unit.pmin, unit.pmax, math.pi / 2 / unit.valve_rate), unit.pmax}
        for unit in units
    }
    spent, best = 0.0, math.inf
    while spent < seconds:
        model, power = balanced_model(units, demand, seconds - spent, FAST)
        for unit, output in zip(units, power, strict=True):
            add_chords(model, unit, output, sorted(knots[replace(unit, cost_0=0)]))
        if best < math.inf:
            model.setObjlimit(best * (1 - COST_TOLERANCE))
        model.optimize()
        spent += model.getSolvingTime()
        if model.getStatus() == "infeasible":
            return spent, best
        if model.getStatus() == "timelimit":
            break
        found = [(unit, model.getVal(output)) for unit, output in zip(units, power, strict=True)]
        best = min(best, sum(unit.parabola(x) + unit.ripple(x) for unit, x in found))
        if best - model.getDualbound() <= COST_TOLERANCE * best:
            return spent, best
        for unit, x in found:
            own = knots[replace(unit, cost_0=0)]
            if min(abs(x - knot) for knot in own) > 1e-6:
                own.add(x)
    return math.inf, math.inf


FORMULATIONS: dict[str, Callable[[list[Unit], float, float], tuple[float, float]]] = {
    "lobes and sines, fast settings": partial(scip_by_lobes, effort=FAST),
    "refined chords, fast settings": scip_by_chords,
    "lobes and sines": partial(scip_by_lobes, effort=pyscipopt.SCIP_PARAMSETTING.DEFAULT),
}


def against_scip(name: str) -> None:
    print(f"\n{name}, proved to {COST_TOLERANCE:g}")
    optimum = ours(CLASSIC / name)["objective"]
    seconds, first = take_turns(
        lambda: float(run_json(TIMER, "dispatch", CLASSIC / name, 1, 101)["solve"]),
        partial(our_seconds, CLASSIC / name),
    )
    show("ecodispatch", duration(seconds))
    show("as the first solve of a process", duration(first))
    fastest = math.inf
    for label, solve in FORMULATIONS.items():
        limit = min(fastest, PEER_SECONDS)
        spent, objective = solve(*read_case(name), limit)
        if spent < math.inf and not math.isclose(objective, optimum, rel_tol=10 * COST_TOLERANCE):
            raise SystemExit(f"SCIP finds {objective} by {label}, and ecodispatch {optimum}.")
        show(f"SCIP, {label}", duration(spent) if spent < math.inf else f"open after {duration(limit)}")
        fastest = min(fastest, spent)
    show_speedup("against the fastest", min(fastest, PEER_SECONDS) / seconds, 1000)


def spread_of(times: list[float]) -> str:
    proved = [seconds for seconds in times if seconds < math.inf]
    if not proved:
        return f"open after {GROWTH_SECONDS} s"
    text = f"median {duration(float(np.median(proved)))}, slowest {duration(max(proved))}"
    return text if proved == times else f"{text}; {len(times) - len(proved)} open after {GROWTH_SECONDS} s"


def perturbed(unit: Unit, random: np.random.Generator) -> Unit:
    """Synthetic: each coefficient of the cost is changed by up to 2%."""
    keys = ("cost_1", "cost_2", "valve_scale", "valve_rate")
    return replace(unit, **{key: getattr(unit, key) * random.uniform(0.98, 1.02) for key in keys})


def growth() -> None:
    print("\nCopies of valve-40, at five demands within 5% of its own")
    units, demand = read_case("valve-40")
    random = np.random.default_rng(20)
    for copies in (1, 2, 4, 8, 16, 32):
        exact = units * copies
        for label, fleet in (("exact", exact), ("perturbed", [perturbed(unit, random) for unit in exact])):
            demands = copies * demand * np.linspace(0.95, 1.05, 5)
            times = [our_seconds(write_case(fleet, float(load))) for load in demands]
            show(f"{len(fleet):,} units, {label}", spread_of(times))


def across_demands() -> None:
    print("\n100 demands from the least output to the most")
    for name in ("valve-13-1800", "valve-40"):
        units, _ = read_case(name)
        demands = np.linspace(sum(unit.pmin for unit in units), sum(unit.pmax for unit in units), 100)
        show(
            f"{len(units)} units",
            spread_of([our_seconds(write_case(units, float(load))) for load in demands]),
        )


def run() -> None:
    for name in ("valve-13-1800", "valve-13-2520", "valve-40"):
        against_scip(name)
    growth()
    across_demands()
