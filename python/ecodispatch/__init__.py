"""Schedules power plants at least cost under emission limits, and proves its answers."""

from ecodispatch._case import Case, read_case
from ecodispatch._core import version as __version__
from ecodispatch._dispatcher import Dispatcher, EmissionBudget, SetPoints
from ecodispatch._error import Error
from ecodispatch._pypsa import from_pypsa, to_pypsa
from ecodispatch._results import Expansion, Frontier, Result, Verdict
from ecodispatch._studies import Solution, commit, dispatch, expand, frontier, verify
from ecodispatch._sweep import sweep

__all__ = [
    "Case",
    "Dispatcher",
    "EmissionBudget",
    "Error",
    "Expansion",
    "Frontier",
    "Result",
    "SetPoints",
    "Solution",
    "Verdict",
    "__version__",
    "commit",
    "dispatch",
    "expand",
    "from_pypsa",
    "frontier",
    "read_case",
    "sweep",
    "to_pypsa",
    "verify",
]
