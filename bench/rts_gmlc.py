"""RTS-GMLC in daily windows, from its source tables in the folder $RTS_GMLC."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from bench.cases import ROOT, WORK
from bench.harness import duration, peak_megabytes, show, show_speedup, show_target
from bench.large import command_for, commit

OPTIONS = ("--window", 24, "--lookahead", 12, "--gap", 0.005)
SAMPLE = ("2020-01-15", "2020-04-15", "2020-07-15", "2020-10-15")
LEAD = 30


def case_from(first: str, days: int) -> Path:
    case = WORK / f"rts-gmlc-{first}-{days}"
    shutil.rmtree(case, ignore_errors=True)
    script = ROOT / "examples" / "rts_gmlc.py"
    words = (sys.executable, script, os.environ["RTS_GMLC"], case, "--first", first, "--days", days)
    subprocess.run(list(map(str, words)), check=True, stdout=subprocess.DEVNULL)
    return case


def run() -> None:
    if not os.environ.get("RTS_GMLC"):
        sys.exit("Name a clone of RTS-GMLC, as in: make bench ONLY=rts_gmlc RTS_GMLC=../RTS-GMLC")
    print(f"\nTwo days in two windows: lagrange, and milp for at most {2 * LEAD} times as long")
    ours = theirs = 0.0
    for first in SAMPLE:
        case = case_from(first, 2)
        own = commit(case, *OPTIONS, rounds=1).solver_seconds
        milp = commit(case, *OPTIONS, "--time-limit", 2 * LEAD * own, method="milp", rounds=1).solver_seconds
        show(f"from {first}", f"lagrange {duration(own)}, milp {duration(milp)}")
        ours, theirs = ours + own, theirs + milp
    show_speedup("  times faster, at least", theirs / ours, LEAD)

    print("\nFrom 2020-01-01: the whole process, on one thread")
    for days in (31, 91, 366):
        case = case_from("2020-01-01", days)
        start = time.perf_counter()
        megabytes = peak_megabytes(*command_for(case, *OPTIONS))
        seconds = time.perf_counter() - start
        show(f"{days} days", f"{duration(seconds)}, {duration(seconds / days)} a day, {megabytes:.0f} MB")
    show_target("the year", duration(seconds), seconds < 180, "180 s")
