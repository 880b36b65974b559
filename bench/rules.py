"""What one more rule costs the Lagrangian method, and whether a time limit holds."""

import csv
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bench.cases import pglib_uc
from bench.fleets import CLASSIC, Rows, varied_pglib_uc, write_folder
from bench.harness import duration, peak_megabytes, show, show_target, take_turns
from bench.large import command_for, commit

Tables = dict[str, Rows]
MOST_RATIO = 3
TIME_LIMIT = 5


def add_battery(tables: Tables) -> None:
    battery = {"name": "battery", "pmin": -100, "pmax": 100, "storage_energy": 400, "initial_energy": 200}
    battery |= {"charge_efficiency": 0.92, "discharge_efficiency": 0.92}
    blank = dict.fromkeys([*tables["units"][0], *battery], "")
    tables["units"] = [blank | unit for unit in [*tables["units"], battery]]


def add_requirement(column: str, share: float, tables: Tables) -> None:
    for period in tables["demand"]:
        period[column] = share * float(period["demand"])


def add_stop(share_of_pmin: float, tables: Tables) -> None:
    unit = tables["units"][2]
    power = share_of_pmin * float(unit["pmin"])
    tables["trajectories"] = [{"unit": unit["name"], "phase": "stop", "hours": 1, "power": power}]


def add_cycling(tables: Tables) -> None:
    largest = sorted(tables["units"], key=lambda unit: -float(unit["pmax"]))[:10]
    tables["cycling_prices"] = [
        {"unit": unit["name"], "direction": way, "price": 0.01} for unit in largest for way in ("up", "down")
    ]


def changed(plain: Path, label: str, change: Callable[[Tables], None]) -> Path:
    tables: Tables = {
        table.stem: list(csv.DictReader(table.read_text().splitlines())) for table in plain.glob("*.csv")
    }
    change(tables)
    return write_folder(f"{plain.name}-{label.replace(' ', '-')}", f"{plain.name} with {label}", tables)


def proved_seconds(case: Path) -> float:
    run = commit(case, rounds=1)
    if not run.is_proved:
        raise RuntimeError(f"{case.name} was not proved")
    return run.seconds


def compare(plain: Path, changes: dict[str, Callable[[Tables], None]]) -> None:
    for label, change in changes.items():
        case = changed(plain, label, change)
        before, after = take_turns(partial(proved_seconds, plain), partial(proved_seconds, case))
        memory = peak_megabytes(*command_for(case)) / peak_megabytes(*command_for(plain))
        show(f"with {label}", f"{duration(after)} against {duration(before)}")
        for what, ratio in (("time", after / before), ("memory", memory)):
            show_target(f"  {what}", f"{ratio:.2f}x", ratio <= MOST_RATIO, f"at most {MOST_RATIO}x")


def run() -> None:
    print("\nOne made-up rule on ca/2014-09-01_reserves_3, to a proved 0.1%: the whole process")
    compare(
        varied_pglib_uc("ca/2014-09-01_reserves_3"),
        {
            "a battery": add_battery,
            "regulation": partial(add_requirement, "regulation_up", 0.01),
            "operating reserve": partial(add_requirement, "operating_reserve", 0.06),
            "cycling on ten units": add_cycling,
        },
    )
    print("\nThe same on kazarlis-100")
    compare(
        CLASSIC / "kazarlis-100",
        {"a stop of 0 MW": partial(add_stop, 0), "a stop at pmin": partial(add_stop, 1)},
    )

    print(f"\nferc/2015-01-01_hw to a gap of 0, with a time limit of {TIME_LIMIT} s: the whole process")
    for method in ("lagrange", "milp", "benders", "priority", "paths"):
        seconds = commit(
            pglib_uc("ferc/2015-01-01_hw"), "--gap", 0, "--time-limit", TIME_LIMIT, method=method, rounds=1
        ).seconds
        show_target(method, duration(seconds), seconds < TIME_LIMIT + 2, f"{TIME_LIMIT + 2} s")
