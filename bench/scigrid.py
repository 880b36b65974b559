"""A day of SciGRID against HiGHS on PyPSA's model, from PyPSA's example in the folder $SCIGRID."""

import logging
import os
import shutil
import sys
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import highspy
import pypsa

import ecodispatch
from bench.cases import WORK
from bench.harness import (
    COST_TOLERANCE,
    PROGRAM,
    duration,
    peak_megabytes,
    run_json,
    show,
    show_speedup,
    show_target,
    take_turns,
)
from bench.many_caps import command_seconds

MOST_MEGABYTES = 200


def folder_of(network: Any, name: str) -> Path:
    folder = WORK / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for file, text in ecodispatch.from_pypsa(network)[0].__getstate__()["files"].items():
        (folder / file).write_bytes(text)
    return folder


def highs_seconds(model: Path, solver: str, cost: float) -> float:
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("solver", solver)):
        highs.setOptionValue(option, value)
    highs.readModel(str(model))
    before = highs.getRunTime()
    highs.run()
    if abs(highs.getObjectiveValue() / cost - 1) > COST_TOLERANCE:
        raise RuntimeError(f"HiGHS gives {highs.getObjectiveValue()} against {cost}")
    return float(highs.getRunTime() - before)


def compare(network: Any, name: str, target: float) -> None:
    folder = folder_of(network, "scigrid")
    result = run_json(PROGRAM, "dispatch", folder, "--json")
    if result["status"] != "optimal":
        raise RuntimeError(f"SciGRID {name} is not solved to a proved optimum")
    model = WORK / "scigrid.lp"
    network.optimize.create_model().to_file(model, progress=False)
    peers = (partial(highs_seconds, model, solver, result["cost"]) for solver in ("simplex", "ipm"))
    ours, *theirs = take_turns(partial(command_seconds, folder), *peers, rounds=2)
    show(name, f"our whole process {duration(ours)}, HiGHS without reading {duration(min(theirs))}")
    show_speedup("  against HiGHS", min(theirs) / ours, target)
    peak = peak_megabytes(PROGRAM, "dispatch", folder, "--threads", "1")
    show_target("  memory", f"{peak:.0f} MB", peak < MOST_MEGABYTES, f"{MOST_MEGABYTES} MB")


def run() -> None:
    if not os.environ.get("SCIGRID"):
        sys.exit("Name PyPSA's scigrid-de as CSV files, as in: make bench ONLY=scigrid SCIGRID=scigrid-de")
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    print("\nA day of SciGRID, on one thread")
    network = pypsa.Network(os.environ["SCIGRID"])
    without = network.copy()
    without.remove("StorageUnit", without.storage_units.index)
    compare(without, "without its storage", 5)
    compare(network, "with its storage", 1)
