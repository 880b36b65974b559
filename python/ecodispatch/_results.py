"""What the studies return. The attributes are the keys of the command's JSON."""

from __future__ import annotations

import json
import os
from copy import deepcopy
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from ecodispatch import _core
from ecodispatch._error import Error

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
T = TypeVar("T")


class Key(Generic[T]):
    """An attribute that is read from the JSON."""

    def __init__(self, missing: Any = None) -> None:
        self.missing = missing

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, answer: Answer, owner: type | None = None) -> T:
        value: T = self if answer is None else deepcopy(answer._data.get(self.name, self.missing))
        return value

    def __set__(self, answer: Answer, value: T) -> None:
        raise AttributeError(f"{self.name} cannot be changed")


def table_of(rows: list[dict[str, Any]], *columns: str) -> pd.DataFrame:
    """It has `columns` even without rows."""
    import pandas as pd

    return pd.DataFrame(rows, columns=list(dict.fromkeys([*columns, *(key for row in rows for key in row)])))


def by_period(columns: dict[str, Any], periods: int, kind: type = float) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(columns, pd.RangeIndex(1, periods + 1, name="period")).astype(kind)


def totals_of(by_name: dict[str, Any]) -> pd.DataFrame:
    import pandas as pd

    frame = pd.json_normalize(list(by_name.values()), sep="_").set_axis(pd.Index(list(by_name), name="unit"))
    return frame.fillna(0).rename(columns=lambda name: name.replace("emissions_", "emit_"))


class Answer:
    note = Key[str]("")
    warnings = Key[list[str]]([])

    def __init__(self, native: _core.Answer) -> None:
        self._data: dict[str, Any] = json.loads(native.json)
        self._text = native.text
        self._page: _core.Answer | str = native  # It is drawn when it is first asked for.

    def to_dict(self) -> dict[str, Any]:
        """All that the command prints with --json."""
        return deepcopy(self._data)

    def to_html(self) -> str:
        """The page that the command writes with --report."""
        if not isinstance(self._page, str):
            self._page = self._page.page()
        return self._page

    def save_report(self, file: str | os.PathLike[str]) -> None:
        _core.save_page(os.fspath(file), self.to_html())

    def _repr_html_(self) -> str:
        return self.to_html().partition("<body>")[2].rpartition("</body>")[0]

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._text.partition(chr(10))[0]}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"data": self.to_dict(), "text": self._text, "page": self.to_html()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._data, self._text, self._page = state["data"], state["text"], state["page"]


class Result(Answer):
    """Of dispatch and commit. Frames have a row per period, from 1. Without a schedule they raise Error."""

    status = Key[Status]()
    method = Key[str]()
    reason = Key[str]("")
    objective = Key[float | None]()
    cost = Key[float | None]()
    bound = Key[float | None]()
    gap = Key[float | None]()
    emissions = Key[dict[str, float]]({})
    initial_energy = Key[dict[str, float]]({})
    solve_seconds = Key[float]()

    def __init__(self, native: _core.Answer) -> None:
        super().__init__(native)
        for key, grid in (("power", native.power()), ("on", native.on())):
            if key in self._data:
                self._data[key] = dict(zip(self._data[key], grid.T, strict=True))

    def _scheduled(self) -> dict[str, Any]:
        if "power" not in self._data:
            raise Error(f"there is no schedule: {self.reason}")
        return self._data

    def _by_period(self, columns: dict[str, Any], kind: type = float) -> pd.DataFrame:
        return by_period(columns, len(self._scheduled()["demand"]), kind)

    @property
    def power(self) -> pd.DataFrame:
        """MW, a column per unit."""
        return self._by_period(self._scheduled()["power"])

    @property
    def on(self) -> pd.DataFrame:
        return self._by_period(self._scheduled()["on"], bool)

    @property
    def periods(self) -> pd.DataFrame:
        """The demand, the losses and lambda, the cost of one more MWh."""
        return self._by_period({key: self._scheduled()[key] for key in ("demand", "losses", "lambda")})

    @property
    def bus_prices(self) -> pd.DataFrame:
        return self._by_period(self._data.get("bus_prices", {}))

    @property
    def congestion_prices(self) -> pd.DataFrame:
        """Each bus's price less lambda, which is the price of energy alone."""
        return self._by_period(self._data.get("congestion_prices", {}))

    def _by_pair(self, found: list[tuple[str, str, Any]], *levels: str) -> pd.DataFrame:
        """A column for each series, under its two names."""
        import pandas as pd

        frame = self._by_period({str(k): series for k, (_, _, series) in enumerate(found)})
        return frame.set_axis(pd.MultiIndex.from_tuples([entry[:2] for entry in found], names=levels), axis=1)

    def _after_contingencies(self, key: str) -> pd.DataFrame:
        found = [
            (own["contingency"], own["line"], own[key])
            for own in self._data.get("contingencies", [])
            if key in own
        ]
        return self._by_pair(found, "contingency", "line")

    @property
    def contingency_flows(self) -> pd.DataFrame:
        """MW, a column per contingency and line that it takes to its emergency limit in some period."""
        return self._after_contingencies("flow")

    @property
    def contingency_prices(self) -> pd.DataFrame:
        """What one more MW of that emergency limit would save per hour."""
        return self._after_contingencies("price")

    def _members(self, group: str) -> list[tuple[str, dict[str, Any]]]:
        """By name. Parallel lines may share theirs."""
        if group != "lines":
            return list(self._data.get(group, {}).items())
        lines = self._data.get("lines", [])
        return [(line.get("name", f"{line['from']}-{line['to']}"), line) for line in lines]

    def _series_of(self, key: str, *groups: str) -> pd.DataFrame:
        """A column for each member of those groups that has the series."""
        found = [
            (name, entry[key]) for group in groups for name, entry in self._members(group) if key in entry
        ]
        frame = self._by_period({str(k): series for k, (_, series) in enumerate(found)})
        return frame.set_axis([name for name, _ in found], axis=1)

    @property
    def flows(self) -> pd.DataFrame:
        """MW, a column per line, under its name or else its ends."""
        return self._series_of("flow", "lines")

    @property
    def link_flows(self) -> pd.DataFrame:
        """MW, as they leave the bus `from`."""
        return self._series_of("flow", "links")

    @property
    def interface_flows(self) -> pd.DataFrame:
        return self._series_of("flow", "interfaces")

    @property
    def line_prices(self) -> pd.DataFrame:
        """What one more MW of the limit that binds would save per hour."""
        return self._series_of("price", "lines")

    @property
    def link_prices(self) -> pd.DataFrame:
        return self._series_of("price", "links")

    @property
    def interface_prices(self) -> pd.DataFrame:
        return self._series_of("price", "interfaces")

    @property
    def required_reserve(self) -> pd.DataFrame:
        """MW, a column per reserve product and per reserve of the demand's table."""
        return self._series_of("required", "reserves")

    @property
    def reserve_prices(self) -> pd.DataFrame:
        """Money per MW and hour."""
        return self._series_of("price", "reserves")

    @property
    def awards(self) -> pd.DataFrame:
        """MW, a column per reserve product and unit, so that `awards["spin"]` has a column per unit."""
        found = [(name, *award) for name, by_unit in self._members("awards") for award in by_unit.items()]
        return self._by_pair(found, "product", "unit")

    @property
    def unserved(self) -> pd.DataFrame:
        """MW, a column per bus that goes without some load, or `system` in a case without buses."""
        return self._by_period(self._data.get("unserved", {}))

    @property
    def overloads(self) -> pd.DataFrame:
        """MW, a column per line or interface that passes its limits."""
        return self._series_of("overload", "lines", "interfaces")

    @property
    def missing_reserve(self) -> pd.DataFrame:
        """MW, a column per reserve that falls short."""
        return self._series_of("missing", "reserves")

    @property
    def shortfall_cost(self) -> float | None:
        """Of unserved load, overloads and missing reserve. It is in `objective`, and not in `cost`."""
        return self._data.get("shortfall_cost", 0.0) if "power" in self._data else None

    @property
    def stored(self) -> pd.DataFrame:
        """MWh at the end of each period, a column per storage unit."""
        return self._by_period(self._data.get("stored", {}))

    @property
    def charging(self) -> pd.DataFrame:
        """The MW that storage takes, where it may discharge at the same time. `power` is net of this."""
        return self._by_period(self._data.get("charging", {}))

    @property
    def spilled(self) -> pd.DataFrame:
        """MW, a column per storage unit that spills."""
        return self._by_period(self._data.get("spilled", {}))

    @property
    def units(self) -> pd.DataFrame:
        """Each unit's totals."""
        return totals_of(self._scheduled()["units"])

    @property
    def groups(self) -> dict[str, pd.DataFrame]:
        """By each column of labels in the table of units, the totals of the units that share a label."""
        return {column: totals_of(groups) for column, groups in self._scheduled().get("groups", {}).items()}

    @property
    def caps(self) -> pd.DataFrame:
        return table_of(self._scheduled()["caps"], "pollutant", "cap", "emitted", "price")

    @property
    def shortfalls(self) -> pd.DataFrame:
        """What an infeasible case cannot meet, with the nearest value that works."""
        return table_of(self._data.get("shortfalls", []), "rule", "amount")

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        for key in data.keys() & {"power", "on"}:
            data[key] = {
                unit: row if isinstance(row, list) else row.tolist() for unit, row in data[key].items()
            }
        return data


class Verdict(Answer):
    """Of verify. Its cost and emissions are recomputed on the true curves.

    For a claim of infeasibility without a schedule, `objective` and `cost` are None.
    """

    feasible = Key[bool]()
    optimality = Key[Literal["optimal", "not_optimal", "undecided"]]()
    dispatch_optimality = Key[Literal["optimal", "not_optimal", "undecided"]]("undecided")
    reason = Key[str]("")
    objective = Key[float]()
    cost = Key[float]()
    bound = Key[float | None]()
    gap = Key[float | None]()
    emissions = Key[dict[str, float]]({})
    shortfall_cost = Key[float](0.0)

    def _priced(self, key: str) -> pd.DataFrame:
        columns = self._data.get(key, {})
        return by_period(columns, max(map(len, columns.values()), default=0))

    @property
    def unserved(self) -> pd.DataFrame:
        """MW by period, as in a Result. It is empty if all load is served."""
        return self._priced("unserved")

    @property
    def overloads(self) -> pd.DataFrame:
        """Those that have a price. Others are violations."""
        return self._priced("overloads")

    @property
    def missing_reserve(self) -> pd.DataFrame:
        return self._priced("missing_reserves")

    @property
    def violations(self) -> pd.DataFrame:
        return table_of(self._data["violations"], "rule", "unit", "period", "amount", "limit")

    @property
    def claims(self) -> pd.DataFrame:
        """What the solution says of itself, and whether that is right."""
        return table_of(self._data["claims"], "name", "claimed", "actual", "verdict")


class Frontier(Answer):
    status = Key[Status]()
    reason = Key[str]("")
    pollutant = Key[str]()

    @property
    def points(self) -> pd.DataFrame:
        """From the cheapest dispatch to the cleanest."""
        return table_of(self._data["points"], "emission", "cost", "price", "status")


class Expansion(Answer):
    status = Key[Status]()
    reason = Key[str]("")
    total_cost = Key[float | None]()
    emissions = Key[dict[str, float] | None]()
    target = Key[float | None]()
    added = Key[dict[str, int] | None]()
    bound = Key[float | None]()

    @property
    def path(self) -> pd.DataFrame:
        """A row for each step of the search by emission reduction cost."""
        return table_of(self._data.get("path", []), "chosen", "total_cost", "emission")
