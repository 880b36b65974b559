"""Frames as the CSV tables of a case."""

from __future__ import annotations

import csv
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from ecodispatch import _core
from ecodispatch._error import Error

if TYPE_CHECKING:
    import pandas as pd

Table: TypeAlias = "pd.DataFrame | pd.Series[Any] | Mapping[str, Any] | Sequence[Any] | float"

BY_PERIOD = {
    *("demand", "status", "loads", "renewables", "renewable_minimums", "wind", "aqi", "background"),
    *("availability", "minimums", "forced_status", "fuel_prices", "marginal_costs", "reserve_requirements"),
    *("inflows", "min_energy", "max_energy", "line_limits", "min_flows", "max_flows", "emergency_limits"),
}
BY_NAME = {"units", "candidates", "losses", "interfaces", "reserve_products"}
ONLY_COLUMN = {"demand": "demand", "isolated_buses": "bus", "contingencies": "line"}
PERIOD_HEADINGS = {"period", "hour", "time", "timestamp", "datetime"}
NAME_HEADINGS = {
    "name",
    "unit",
    "units",
    "bus",
    "from",
    "to",
    "plant",
    "company",
    "area",
    "areas",
    "interface",
    "contingency",
    "line",
    "region",
    "scenario",
}


def name_of(label: object) -> str:
    """pandas makes floats of whole numbers that stand beside a missing one."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def in_order(frame: pd.DataFrame) -> pd.DataFrame:
    """Sorted by its index, if that holds distinct numbers or times."""
    is_ordered = frame.index.inferred_type in ("integer", "floating", "datetime64", "period")
    return frame.sort_index() if is_ordered and frame.index.is_unique else frame


def frame_of(name: str, table: Table) -> pd.DataFrame:
    import numpy as np
    import pandas as pd

    cells: Any = [table] if name == "demand" and np.isscalar(table) else table
    try:
        frame = pd.DataFrame(cells)
    except (TypeError, ValueError) as error:
        raise Error(f"no table can be made of this {type(table).__name__}: {error}", f"{name}.csv") from None
    return frame.set_axis([ONLY_COLUMN[name]], axis=1) if name in ONLY_COLUMN and is_bare(table) else frame


def is_bare(table: Table) -> bool:
    """Whether it holds one series, without the name of a column."""
    import numpy as np
    import pandas as pd

    return not isinstance(table, pd.DataFrame | Mapping) and not any(
        isinstance(cell, Mapping | Sequence | np.ndarray) and not isinstance(cell, str)
        for cell in np.atleast_1d(np.array(table, object))[:1]
    )


def csv_of(name: str, table: Table) -> bytes:
    """The index becomes a column where it says something that the columns do not."""
    import pandas as pd

    frame = frame_of(name, table).rename(columns=name_of)
    headings = {column.lower() for column in frame.columns}
    has_keys = all(level is not None and level not in frame.columns for level in frame.index.names)
    # An index that has no name has never named the lines, whose flows are known by their ends.
    is_named = name in BY_NAME or (name == "links" and not has_keys and frame.index.inferred_type == "string")
    if frame.index.nlevels > 1 and not has_keys:
        raise Error("each level of its index needs the name of a column", f"{name}.csv")
    if name in BY_PERIOD and not headings & PERIOD_HEADINGS and frame.index.nlevels == 1:
        if frame.index.name is None and pd.api.types.is_integer_dtype(frame.index):
            frame = in_order(frame).set_axis(range(1, len(frame) + 1))
        frame = frame.reset_index(names="period")
    elif is_named and "name" not in headings and frame.index.nlevels == 1:
        # Row numbers name the rows only if no column does, under a heading such as Unit.
        is_numbered = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)
        frame = frame.reset_index(names="#" if is_numbered and "#" not in headings else "name")
    elif has_keys:
        frame = frame.reset_index()
    for k, heading in enumerate(frame.columns):
        if str(heading).lower() in NAME_HEADINGS:
            frame.isetitem(k, frame.iloc[:, k].map(name_of, na_action="ignore").to_numpy())
    return frame.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").encode()


def shares_of(loads: dict[str, list[float]], old: Any, new: Any) -> dict[str, Any]:
    """The loads, as the demand goes from `old` to `new`.

    A demand of 0 or less has no shares, so its change is spread by the loads' sizes, or evenly if all are 0.
    """
    import numpy as np

    if not loads:
        return {}
    parts = np.array(list(loads.values()))
    sizes = np.where(parts.any(axis=0), abs(parts), 1)
    scaled = parts * (new / np.where(old > 0, old, 1))
    shifted = parts + (new - old) * sizes / sizes.sum(axis=0)
    return dict(zip(loads, np.where(old > 0, scaled, shifted), strict=True))


def tables_for_demand(case: _core.Case, demand: Table) -> dict[str, pd.DataFrame]:
    """With the case's reserves, and with its buses and companies in their shares of the new demand."""
    import numpy as np
    import pandas as pd

    frame, old = in_order(frame_of("demand", demand)), np.array(case.demand())
    reserves, companies, buses = case.beside_demand()
    reserves = {name: series for name, series in reserves.items() if any(series)}
    if not (reserves or companies or buses):
        return {"demand": frame}
    if len(old) not in (1, len(frame)):
        cause = f"the case has reserves or loads for {len(old)} periods; give whole tables for {len(frame)}"
        raise Error(cause, "demand.csv")
    new = pd.to_numeric(frame["demand"], errors="coerce").to_numpy()
    columns = {name: np.resize(series, len(frame)) for name, series in reserves.items()}
    columns |= shares_of(companies, old, new)
    tables = {"demand": frame.assign(**columns)}
    if buses:
        tables["loads"] = pd.DataFrame(shares_of(buses, old, new), frame.index)
    return tables
