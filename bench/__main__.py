"""Runs the suites named on the command line, or all of them."""

import importlib
import os
import sys

SUITES = (
    "scaling",
    "many_caps",
    "real_time",
    "nonlinear",
    "nonconvex_period",
    "nonconvex_day",
    "commitment",
    "large",
    "rules",
    "verification",
    "expansion",
    "emissions",
    "networks",
    "congestion",
    "reading",
)
# These are slow, or need files that the user fetches.
SLOW_SUITES = ("large_peers", "security", "tree", "rts_gmlc", "all_networks", "scigrid", "ucjl")


def main() -> None:
    # The peers' libraries read these when they are first imported.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    for name in sys.argv[1:] or SUITES:
        if name not in SUITES + SLOW_SUITES:
            sys.exit(f"There is no suite '{name}'; there are {', '.join(SUITES + SLOW_SUITES)}.")
        importlib.import_module(f"bench.{name}").run()


main()
