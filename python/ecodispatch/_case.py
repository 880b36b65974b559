"""A case, from files or frames."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecodispatch import _core
from ecodispatch._error import Error, scratch_folder
from ecodispatch._tables import Table, csv_of, is_bare, tables_for_demand

if TYPE_CHECKING:
    import pandas as pd

WHOLE_FILES = ("case.m", "case.json")
PLAIN = {
    "demand": None,
    "period_minutes": 60,
    "company": None,
    "wind_seed": None,
    "limits": None,
    "n_1": False,
}


def files_in(path: Path) -> dict[str, bytes]:
    """The tables of a folder or a workbook."""
    return {name: text.encode() for name, text in _core.case_tables(str(path)).items()}


def load(files: dict[str, bytes], options: dict[str, Any]) -> _core.Case:
    with scratch_folder() as folder:
        for name, content in files.items():
            (folder / name).write_bytes(content)
        path = next((folder / name for name in WHOLE_FILES if name in files), folder)
        limits = str(folder / "limits.csv") if "limits.csv" in files else None
        native = _core.read_case(str(path), **PLAIN | options | {"limits": limits})
        for warning in native.warnings:
            if warning.endswith("is not a table of a case, and was not read"):
                raise Error("a case has no such table", Path(warning.rsplit(".csv", 1)[0]).name + ".csv")
        return native


class Case:
    """What is to be scheduled. It cannot change, and does not depend on the files that it came from.

    Each keyword is a table of the case format, such as `units=frame` for units.csv. `n_1` makes the
    loss of each single line a contingency.
    """

    # The text of the tables is what is pickled, since every later release reads it.
    _files: dict[str, bytes]
    _options: dict[str, Any]
    _native: _core.Case

    def __init__(
        self, *, period_minutes: float = 60, note: str = "", n_1: bool = False, **tables: Table
    ) -> None:
        files = {f"{name.lower()}.csv": csv_of(name, table) for name, table in tables.items()}
        notes = {"note.txt": note.encode()} if note else {}
        self.__setstate__({"files": files | notes, "options": {"period_minutes": period_minutes, "n_1": n_1}})

    def replace(
        self,
        *,
        wind_seed: int | None = None,
        period_minutes: float | None = None,
        n_1: bool | None = None,
        **tables: Table | None,
    ) -> Case:
        """A copy with other tables, without those given as None, or with its wind drawn from another seed.

        A `demand` that is a bare series keeps the reserves, and each bus's and company's share of the load.
        """
        files, options = dict(self._files), dict(self._options)
        if (demand := tables.get("demand")) is not None and is_bare(demand) and "loads" not in tables:
            if options.get("company"):
                raise Error(f"give a frame with the column demand_{options['company']}", "demand.csv")
            tables |= tables_for_demand(self._native, demand)
        if tables and files.keys() & WHOLE_FILES:
            with scratch_folder() as folder:
                load(files, {}).save(str(folder / "case"))
                files = files_in(folder / "case")
            # A file of UnitCommitment.jl says how long its periods are, and a folder does not.
            options["period_minutes"] = 60 * self._native.period_hours
        for name, table in tables.items():
            if table is not None:
                files[f"{name.lower()}.csv"] = csv_of(name, table)
            elif files.pop(f"{name.lower()}.csv", None) is None:
                raise Error("the case has no such table to take out", f"{name}.csv")
        if tables.keys() & {"demand", "loads"}:
            options.pop("demand", None)
        if wind_seed is not None:
            options["wind_seed"] = wind_seed
        if period_minutes is not None:
            options["period_minutes"] = period_minutes
        if n_1 is not None:
            options["n_1"] = n_1
        copy = Case.__new__(Case)
        copy.__setstate__({"files": files, "options": options})
        return copy

    @property
    def units(self) -> list[str]:
        return self._native.units()

    @property
    def pollutants(self) -> list[str]:
        return self._native.pollutants()

    @property
    def demand(self) -> pd.Series[float]:
        """MW by period, from 1."""
        import pandas as pd

        demand = self._native.demand()
        return pd.Series(demand, pd.RangeIndex(1, len(demand) + 1, name="period"), name="demand", dtype=float)

    @property
    def note(self) -> str:
        """Where the data came from."""
        return self._native.note

    @property
    def warnings(self) -> list[str]:
        return self._native.warnings

    def __repr__(self) -> str:
        return f"<Case of {len(self.units)} units over {len(self._native.demand())} periods>"

    def __getstate__(self) -> dict[str, Any]:
        return {"files": self._files, "options": self._options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._files, self._options = state["files"], state["options"]
        self._native = load(self._files, self._options)


def native_of(case: Case) -> _core.Case:
    if not isinstance(case, Case):
        raise TypeError(f"a Case is needed, not {type(case).__name__}; read_case() makes one from a path")
    return case._native


def read_case(
    path: str | os.PathLike[str],
    *,
    demand: float | None = None,
    limits: str | os.PathLike[str] | None = None,
    period_minutes: float = 60,
    company: str | None = None,
    n_1: bool = False,
) -> Case:
    """Reads a folder of CSV tables, a workbook, a table of units, or a file of another tool.

    Those are MATPOWER, pglib-uc and UnitCommitment.jl.
    `demand` makes it one period of so many MW, `limits` is a file in place of limits.csv, and `company`
    keeps only that company's units and shares. `n_1` makes the loss of each single line a contingency.
    """
    source = Path(path)
    case = Case.__new__(Case)
    case._options = {"demand": demand, "period_minutes": period_minutes, "company": company, "n_1": n_1}
    given = {"limits": None if limits is None else os.fspath(limits)}
    case._native = _core.read_case(str(source), **PLAIN | case._options | given)
    if tables := files_in(source):
        case._files = tables
    else:
        name = "case" + Path(source.name.lower().removesuffix(".gz")).suffix
        case._files = {name if name in WHOLE_FILES else "units.csv": source.read_bytes()}
    if limits is not None:
        case._files["limits.csv"] = Path(limits).read_bytes()
    return case
