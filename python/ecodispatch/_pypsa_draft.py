"""A PyPSA network's inputs as arrays, and the tables of the case that they are becoming."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ecodispatch._error import Error
from ecodispatch._pypsa_support import CAPACITY, SOURCE, in_use, refusal
from ecodispatch._tables import PERIOD_HEADINGS

Row: TypeAlias = dict[str, Any]
Series: TypeAlias = NDArray[np.float64]  # By snapshot.

MOST_MW = 1e8  # That a case may have.
ROUNDING = 1e-7  # MW or MWh by which a set point, often an earlier solution's, may pass a limit.
TOTALS = {"total", "totals", "sum", "subtotal", "grandtotal"}  # Of the row that may end a table of units.
KINDS = ("Generator", "StorageUnit", "Store", "Link", "Line", "Transformer", "Load")


def varies(series: Series) -> bool:
    return len(np.unique(series)) > 1


@dataclass
class Asset:
    """One active component. `label` is its name in the case."""

    kind: str
    name: str
    label: str
    static: Row
    dynamic: dict[str, Series]
    periods: int

    def series(self, attribute: str) -> Series:
        if attribute in self.dynamic:
            return self.dynamic[attribute]
        return np.full(self.periods, self.static[attribute], float)

    def __getitem__(self, attribute: str) -> Any:
        """The value of an attribute that a case cannot vary in time."""
        if attribute not in self.dynamic:
            return self.static[attribute]
        if varies(self.dynamic[attribute]):
            raise self.refusal(attribute, "cannot be carried over as a time series")
        return float(self.dynamic[attribute][0])

    @property
    def is_extendable(self) -> bool:
        return self.kind in CAPACITY and self[f"{CAPACITY[self.kind]}_extendable"]

    @property
    def capacity(self) -> float:
        attribute = CAPACITY[self.kind]
        return float(max(self[f"{attribute}_opt"], 0) if self.is_extendable else self[attribute])

    def scaled(self, attribute: str) -> Series:
        """A series per unit, times the capacity. As in PyPSA, 0 times an infinite capacity is 0."""
        per_unit = self.series(attribute)
        return per_unit * np.where(per_unit == 0, 0, self.capacity)

    def pinned(self, attribute: str, low: Series, high: Series) -> tuple[Series, Series]:
        """A range, narrowed to the set point where there is one."""
        point = self.series(attribute)
        if (outside := (point < low - ROUNDING) | (point > high + ROUNDING)).any():
            raise self.refusal(attribute, f"is outside its limits in snapshot {outside.argmax() + 1}")
        point = point.clip(low, high)
        return np.where(np.isnan(point), low, point), np.where(np.isnan(point), high, point)

    def refusal(self, attribute: str, why: str = "cannot be carried over") -> Error:
        return refusal(self.kind, self.name, attribute, why)

    def __str__(self) -> str:
        return f"{self.kind} '{self.name}'"


def take(name: str, prefix: str, taken: set[str]) -> str:
    """The name, behind the prefix if it is taken or a table would read it as something else."""
    name = name.strip()
    while name in taken or re.sub(r"[\W_]", "", name.lower()) in PERIOD_HEADINGS | TOTALS:
        name = f"{prefix} {name}"
    taken.add(name)
    return name


def assets_of(network: Any, kind: str, taken: set[str]) -> Iterator[Asset]:
    """Names are unique only within a kind in PyPSA, so one that is `taken` gains its kind."""
    component = network.components[kind]
    dynamic: dict[str, dict[str, Series]] = defaultdict(dict)
    for attribute, frame in component.dynamic.items():
        for name, series in zip(frame.columns, frame.to_numpy(float).T, strict=True):
            dynamic[name][attribute] = series
    for name, static in in_use(component).to_dict("index").items():
        yield Asset(kind, name, take(name, kind, taken), static, dynamic[name], len(network.snapshots))


def bus_label(bus: str) -> str:
    return f"Bus '{bus}'" if bus.lower() in PERIOD_HEADINGS or bus != bus.strip() else bus


def ceiling_of(assets: dict[str, list[Asset]], hours: float) -> float:
    """MW that stand for a capacity without bound: a hundred times all else that can give or take power.

    The margin is for the losses of links that have no bound either.
    """
    sizes = [abs(load.series("p_set") * load["sign"]).max() for load in assets["Load"]]
    sizes += [store.capacity / hours for store in assets["Store"]]
    for asset in (*assets["Generator"], *assets["StorageUnit"], *assets["Link"]):
        most = max(abs(asset.scaled(limit)).max() for limit in ("p_min_pu", "p_max_pu"))
        sizes.append(most * abs(asset.static.get("sign", 1)))
    return float(min(MOST_MW, 100 * (1 + sum(size for size in sizes if size <= MOST_MW))))


@dataclass
class Limit:
    """A row of limits.csv, and the GlobalConstraint that it bounds from above (1) or below (-1), if any."""

    row: Row
    constraint: str | None = None
    direction: int = 1


@dataclass
class Path:
    """A row of the table `lines` or `links`. Its flow is `scale` times that `output` of the asset."""

    asset: Asset
    table: str
    row: Row
    low: Series
    high: Series
    output: str = "p0"
    scale: float = 1


@dataclass
class Draft:
    """The tables so far, and what is needed to take a schedule from one side to the other."""

    assets: dict[str, list[Asset]]
    periods: int
    hours: float
    cost_weight: float  # Of an hour in PyPSA's objective.
    energy_weight: float  # Of an hour in its sums of energy and emissions.
    ceiling: float
    names: set[str]  # Of all components and buses.
    units: dict[str, Row] = field(default_factory=dict)
    paths: list[Path] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)
    rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    series: dict[str, dict[str, Series]] = field(default_factory=lambda: defaultdict(dict))
    loads: dict[str, Series] = field(default_factory=dict)  # By bus.
    datum: dict[str, float] = field(default_factory=dict)  # A store's energy in PyPSA when ours is 0.
    remarks: list[str] = field(default_factory=list)  # Where the case differs from PyPSA's problem.

    @classmethod
    def of(cls, network: Any) -> Draft:
        taken: set[str] = set()
        assets = {kind: list(assets_of(network, kind, taken)) for kind in KINDS}
        weights = network.snapshot_weightings.iloc[0]
        hours = float(weights["stores" if assets["StorageUnit"] or assets["Store"] else "objective"])
        if not 0 < hours < math.inf:
            raise Error("snapshot_weightings must be above 0", SOURCE)
        cost, energy = weights["objective"] / hours, weights["generators"] / hours
        names = {*taken, *network.buses.index}
        return cls(assets, len(network.snapshots), hours, cost, energy, ceiling_of(assets, hours), names)

    def new_name(self, name: str) -> str:
        return take(name, "New", self.names)

    def beyond(self, power: float) -> float:
        """A limit that so many MW never reach, and that therefore never has a price."""
        return float(min(1 + 2 * power, MOST_MW))

    def bounded(self, power: Series) -> Series:
        return np.where(abs(power) > MOST_MW, np.sign(power) * self.ceiling, power)

    def by_period(self, table: str, label: str, series: Series, usual: float) -> float:
        """Returns `usual`, for the asset's own row, and keeps the series if it says more."""
        if (series != usual).any():
            self.series[table][label] = series
        return float(usual)

    def add_path(self, path: Path) -> Path:
        """States its limits. A line is known by its ends, unless a series must name it."""
        label, low, high = path.row.get("name", path.asset.label), path.low, path.high
        if varies(low) or varies(high):
            path.row["name"] = label
        if path.table == "lines" and (low == -high).all():
            path.row["limit"] = self.by_period("line_limits", label, high, high.max())
        else:
            path.row["min_flow"] = self.by_period("min_flows", label, low, low.min())
            path.row["max_flow"] = self.by_period("max_flows", label, high, high.max())
        self.paths.append(path)
        return path

    def add_tie(self, weights: dict[str, float], total: Series) -> None:
        """An interface that holds a weighted sum of flows at `total`, wherever that is a number."""
        name = self.new_name(f"{next(iter(weights))} tie")
        self.rows["interfaces"].append({"name": name})
        for line, weight in weights.items():
            self.rows["interface_lines"].append({"interface": name, "line": line, "weight": weight})
        self.series["min_flows"][name] = self.series["max_flows"][name] = total

    def remark(self, assets: list[Asset], text: str) -> None:
        """`text` has a place for the first few of the assets. Without any there is no remark."""
        more = f" and {len(assets) - 3} more" if len(assets) > 3 else ""
        if assets:
            self.remarks.append(text.format(", ".join(map(str, assets[:3])) + more))
