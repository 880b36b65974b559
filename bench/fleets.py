"""Synthetic variations of pglib-uc and Kazarlis's cases, written as case folders."""

import csv
import json
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bench.cases import ROOT, WORK, pglib_uc

CLASSIC = ROOT / "data" / "classic"
Rows = list[dict[str, Any]]


def write_folder(name: str, note: str, tables: Mapping[str, Rows]) -> Path:
    folder = WORK / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "note.txt").write_text(f"Synthetic: {note}\n")
    for table, rows in tables.items():
        if rows:
            with (folder / f"{table}.csv").open("w", newline="") as file:
                writer = csv.DictWriter(file, list(rows[0]))
                writer.writeheader()
                writer.writerows(rows)
    return folder


def by_period(**series: Iterable[float]) -> Rows:
    rows = zip(*series.values(), strict=True)
    return [{"period": t, **dict(zip(series, row, strict=True))} for t, row in enumerate(rows, 1)]


def perturbed_kazarlis(count: int) -> Path:
    """Copies of Kazarlis's ten units, made different by up to 2% in cost, under a load scaled to them."""
    ten, day = (
        list(csv.DictReader((CLASSIC / "kazarlis-10" / name).read_text().splitlines()))
        for name in ("units.csv", "demand.csv")
    )
    units: Rows = [dict(ten[k % 10], name=f"G{k + 1}") for k in range(count)]
    for unit, factor in zip(units, np.random.default_rng(0).uniform(0.98, 1.02, count), strict=True):
        unit["cost_1"] = float(unit["cost_1"]) * factor
    scale = sum(float(unit["pmax"]) for unit in units) / sum(float(unit["pmax"]) for unit in ten)
    load = {column: [float(hour[column]) * scale for hour in day] for column in ("demand", "reserve")}
    note = "copies of Kazarlis's units with perturbed costs."
    return write_folder(f"kazarlis-{count}-perturbed", note, {"units": units, "demand": by_period(**load)})


def thermal_row(name: str, unit: dict[str, Any]) -> dict[str, Any]:
    """As docs/case-format.md maps the fields."""
    pmin = unit["power_output_minimum"]
    return {
        "name": name,
        "pmin": pmin,
        "pmax": unit["power_output_maximum"],
        "must_run": unit["must_run"],
        "min_up": unit["time_up_minimum"],
        "min_down": unit["time_down_minimum"],
        "ramp_up": unit["ramp_up_limit"],
        "ramp_down": unit["ramp_down_limit"],
        "start_limit": min(unit["ramp_startup_limit"], pmin + unit["ramp_up_limit"]),
        "stop_limit": min(unit["ramp_shutdown_limit"], pmin + unit["ramp_down_limit"]),
        "stop_reserve_limit": unit["ramp_shutdown_limit"],
        "start_cost": unit["startup"][0]["cost"],
        "initial_hours": unit["time_up_t0"] if unit["unit_on_t0"] else -unit["time_down_t0"],
        "initial_power": unit["power_output_t0"] if unit["unit_on_t0"] else "",
    }


def varied_pglib_uc(name: str, copies: int = 1, hours: int = 48) -> Path:
    """A pglib-uc case with made-up CO2 rates. Copies differ by up to 2% in cost, and the two days repeat."""
    case = json.loads(pglib_uc(name).read_text())
    random = np.random.default_rng(0)
    tables: dict[str, Rows] = {"units": [], "offers": [], "start_costs": []}

    def repeated(series: list[float]) -> list[float]:
        return [copies * series[t % len(series)] for t in range(hours)]

    for copy in range(copies):
        for unit_name, unit in case["thermal_generators"].items():
            row = thermal_row(f"{unit_name}.{copy + 1}", unit)
            tables["units"].append(row | {"emit_co2_1": round(random.uniform(0.3, 1.0), 3)})
            factor = random.uniform(0.98, 1.02) if copy else 1
            powers = [
                row["pmin"],
                *(point["mw"] for point in unit["piecewise_production"][1:-1]),
                row["pmax"],
            ]
            for power, point in zip(powers, unit["piecewise_production"], strict=False):
                tables["offers"].append({"unit": row["name"], "power": power, "cost": point["cost"] * factor})
            for tier in unit["startup"]:
                tables["start_costs"].append(
                    {"unit": row["name"], "hours_off": tier["lag"], "cost": tier["cost"]}
                )
    available = {
        key: repeated(unit["power_output_maximum"]) for key, unit in case["renewable_generators"].items()
    }
    tables["units"] += [{"name": key, "pmin": 0, "pmax": max(series)} for key, series in available.items()]
    tables["renewables"] = by_period(**available)
    tables["demand"] = by_period(demand=repeated(case["demand"]), reserve=repeated(case["reserves"]))
    note = f"pglib-uc's {name} with made-up CO2 rates; fleet x {copies}, {hours} hours."
    return write_folder(f"{name.replace('/', '-')}-{copies}x{hours}", note, tables)
