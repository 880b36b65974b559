"""Turns the source tables of RTS-GMLC into a case folder for any dates. See docs/rts-gmlc.md."""

import argparse
import csv
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path

Source = dict[str, str]  # A row of a source table.
Row = dict[str, str | float]  # A row of one of our tables.
Series = dict[str, list[float]]  # MW by name and hour.
Tables = dict[str, list[Row]]

TONNES_PER_POUND = 0.45359237e-3
HOURS = range(1, 25)
UNSERVED_PRICE = 10_000.0
RESERVE_PRICE = 1_000.0

NOTE = """\
RTS-GMLC, day-ahead, {first} to {last}. The data are by DOE/NREL/ALLIANCE, from github.com/GridMod/RTS-GMLC,
whose data use notice applies. Money is in dollars, fuel in MMBtu and co2 in tonnes.
Assumed, not in the source: unserved load costs {unserved:g} per MWh and missing reserve {reserve:g};
every thermal unit has long been on, and may start or stop at any output; the battery loses as much in
charging as in discharging; storage ends no lower than it began; the CSP plant is a reservoir without
losses, a minimum output or starts; the DC link has no losses; no unit has an outage.
"""


class SourceError(Exception):
    """The source tables do not have what the case needs."""


def find(folder: Path, relative: str) -> Path:
    """Ignores case, since the source points to HYDRO for a folder that is named Hydro."""
    path = folder
    for part in Path(relative).parts:
        if not (path / part).exists() and path.is_dir():
            part = next((p.name for p in path.iterdir() if p.name.lower() == part.lower()), part)
        path /= part
    return path


def read(path: Path) -> list[Source]:
    if not path.is_file():
        raise SourceError(f"{path} is missing")
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def listed(cell: str) -> list[str]:
    """The items of a cell such as (1,2,3)."""
    return [item.strip() for item in cell.strip("()").split(",")]


class System:
    """The source tables, and their day-ahead series on some days."""

    def __init__(self, folder: Path, days: Sequence[date]) -> None:
        places = [folder / "RTS_Data" / "SourceData", folder / "SourceData", folder]
        found = next((place for place in places if (place / "gen.csv").is_file()), None)
        if found is None:
            raise SourceError(f"{folder} has no SourceData/gen.csv: clone github.com/GridMod/RTS-GMLC")
        self.folder = found
        self.days = days
        self.buses = self.table("bus")
        self.area_of = {bus["Bus ID"]: bus["Area"] for bus in self.buses}
        self.generators = self.table("gen")
        self.reservoirs = {r["GEN UID"]: r for r in self.table("storage") if r["position"] == "head"}
        self.pointers = {
            (row["Object"], row["Parameter"]): row["Data File"]
            for row in self.table("timeseries_pointers")
            if row["Simulation"] == "DAY_AHEAD"
        }
        self.files: dict[str, dict[date, list[Source]]] = {}

    def table(self, name: str) -> list[Source]:
        return read(self.folder / f"{name}.csv")

    def series(self, name: str, parameter: str, column: str | None = None) -> list[float]:
        """MW by hour. The files are in MW already, so the pointers' scaling factors do not apply."""
        file = self.pointers[name, parameter]
        by_day = self.rows_by_day(file)
        values: list[float] = []
        for day in self.days:
            if day not in by_day:
                raise SourceError(f"{file} has no {day}: it runs from {min(by_day)} to {max(by_day)}")
            rows = by_day[day]
            if "Period" not in rows[0]:  # A row for each day, with a column for each hour.
                values += [float(rows[0][str(hour)]) for hour in HOURS]
            elif [int(row["Period"]) for row in rows] == list(HOURS):
                values += [float(row[column or name]) for row in rows]
            else:
                raise SourceError(f"{file} does not have the periods 1 to 24 on {day}")
        return values

    def rows_by_day(self, file: str) -> dict[date, list[Source]]:
        if file not in self.files:
            self.files[file] = {}
            for row in read(find(self.folder, file)):
                day = date(int(row["Year"]), int(row["Month"]), int(row["Day"]))
                self.files[file].setdefault(day, []).append(row)
        return self.files[file]


def by_period(series: Series) -> list[Row]:
    hours = zip(*series.values(), strict=True)
    return [{"period": t, **dict(zip(series, hour, strict=True))} for t, hour in enumerate(hours, 1)]


def thermal_unit(gen: Source) -> Row:
    co2 = float(gen["Emissions CO2 Lbs/MMBTU"]) * TONNES_PER_POUND
    ramp = 60 * float(gen["Ramp Rate MW/Min"])
    return {
        "pmin": float(gen["PMin MW"]),
        "cost_1": float(gen["VOM"]),
        "fuel_price": float(gen["Fuel Price $/MMBTU"]),
        "emit_co2_per_fuel": co2,
        "emit_co2_per_start_fuel": co2,
        "min_up": math.ceil(float(gen["Min Up Time Hr"])),
        "min_down": math.ceil(float(gen["Min Down Time Hr"])),
        "ramp_up": ramp,
        "ramp_down": ramp,
        "stop_cost": float(gen["Non Fuel Shutdown Cost $"]),
    }


def fuel_curve(gen: Source) -> list[Row]:
    """The source has the average heat rate at the first corner, then incremental ones, in Btu/kWh."""
    shares: list[float] = []
    while gen.get(f"Output_pct_{len(shares)}", "") not in ("", "NA"):
        shares.append(float(gen[f"Output_pct_{len(shares)}"]))
    powers = [share * float(gen["PMax MW"]) for share in shares]
    powers[0] = float(gen["PMin MW"])  # Its share is rounded, and the curve must reach it.
    corners: list[Row] = []
    fuel = 0.0
    for k, (before, power) in enumerate(zip([0.0, *powers], powers, strict=False)):
        fuel += (power - before) * float(gen[f"HR_incr_{k}" if k else "HR_avg_0"]) / 1000
        corners.append({"unit": gen["GEN UID"], "power": power, "fuel": fuel})
    return corners


def starts(gen: Source) -> list[Row]:
    """A start is hot until the unit has been off for its warm time, and cold from its cold time."""
    soonest = max(1, math.ceil(float(gen["Min Down Time Hr"])))
    hot, warm, cold = (float(gen[f"Start Time {state} Hr"]) for state in ("Hot", "Warm", "Cold"))
    fuel = {soonest: gen["Start Heat Cold MBTU"]}
    if not hot == warm == cold:  # Equal times mark a unit that has only cold starts.
        fuel[soonest] = gen["Start Heat Hot MBTU"]
        fuel[max(soonest, math.ceil(warm))] = gen["Start Heat Warm MBTU"]
        fuel[max(soonest, math.ceil(cold))] = gen["Start Heat Cold MBTU"]
    cost = float(gen["Non Fuel Start Cost $"])
    return [{"unit": gen["GEN UID"], "hours_off": h, "cost": cost, "fuel": float(fuel[h])} for h in fuel]


def storage_unit(gen: Source, reservoir: Source) -> Row:
    unit: Row = {
        "pmin": 0 - float(gen["Pump Load MW"]),
        "storage_energy": 1000 * float(reservoir["Max Volume GWh"]),
        "initial_energy": 1000 * float(reservoir["Initial Volume GWh"]),
    }
    if unit["pmin"]:
        one_way = math.sqrt(float(gen["Storage Roundtrip Efficiency"]) / 100)
        unit |= {"charge_efficiency": one_way, "discharge_efficiency": one_way}
    return unit


def fleet(system: System) -> Tables:
    tables: Tables = {"units": [], "fuel_curves": [], "start_costs": []}
    series: dict[str, Series] = {"renewables": {}, "renewable_minimums": {}, "inflows": {}}
    for gen in system.generators:
        name, bus, pmax = gen["GEN UID"], gen["Bus ID"], float(gen["PMax MW"])
        if pmax == 0:  # A synchronous condenser gives no real power.
            continue
        unit: Row = {"name": name, "bus": bus, "area": system.area_of[bus], "plant": gen["Category"]}
        unit |= {"pmin": 0, "pmax": pmax}
        if (name, "PMax MW") in system.pointers:
            available = series["renewables"][name] = system.series(name, "PMax MW")
            unit |= {"pmax": max(pmax, *available), "cost_1": float(gen["VOM"])}
            if (name, "PMin MW") in system.pointers:
                series["renewable_minimums"][name] = system.series(name, "PMin MW")
        elif name in system.reservoirs:
            reservoir = system.reservoirs[name]
            unit |= storage_unit(gen, reservoir)
            if (reservoir["Storage"], "Natural_Inflow") in system.pointers:
                series["inflows"][name] = system.series(reservoir["Storage"], "Natural_Inflow", name)
        else:
            unit |= thermal_unit(gen)
            tables["fuel_curves"] += fuel_curve(gen)
            tables["start_costs"] += starts(gen)
        tables["units"].append(unit)
    return tables | {name: by_period(columns) for name, columns in series.items()}


def loads(system: System) -> Series:
    """Each area's load is shared among its buses as their peak loads are."""
    shared: Series = {}
    for area in dict.fromkeys(system.area_of.values()):
        peaks = {bus["Bus ID"]: float(bus["MW Load"]) for bus in system.buses if bus["Area"] == area}
        whole, load = sum(peaks.values()), system.series(area, "MW Load")
        shared |= {bus: [mw * peak / whole for mw in load] for bus, peak in peaks.items() if peak}
    return shared


def network(system: System) -> Tables:
    def ends(branch: Source) -> Row:
        return {"name": branch["UID"], "from": branch["From Bus"], "to": branch["To Bus"]}

    # In the DC power flow a transformer's ratio scales its reactance. A line has the ratio 0.
    lines = [
        ends(b) | {"x": float(b["X"]) * (float(b["Tr Ratio"]) or 1), "limit": float(b["Cont Rating"])}
        for b in system.table("branch")
    ]
    links = [ends(b) | {"limit": float(b["MW Load"])} for b in system.table("dc_branch")]
    return {"lines": lines, "links": links, "loads": by_period(loads(system))}


def reserves(system: System, shortfall_price: float) -> Tables:
    products: list[Row] = []
    requirements: Series = {}
    for product in system.table("reserves"):
        name = product["Reserve Product"]
        categories = listed(product["Eligible Device SubCategories"])
        products.append(
            {
                "name": name,
                "direction": product["Direction"].lower(),
                "requirement": float(product["Requirement (MW)"]),
                "minutes": float(product["Timeframe (sec)"]) / 60,
                "areas": "+".join(listed(product["Eligible Regions"])),
                "units": "+".join(g["GEN UID"] for g in system.generators if g["Category"] in categories),
                "shortfall_price": shortfall_price,
            }
        )
        if (name, "Requirement") in system.pointers:
            requirements[name] = system.series(name, "Requirement")
    return {"reserve_products": products, "reserve_requirements": by_period(requirements)}


def write_table(path: Path, rows: Iterable[Mapping[str, str | float]], columns: Sequence[str]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        for row in rows:
            writer.writerow({k: v if isinstance(v, str) else f"{v:.12g}" for k, v in row.items()})


def write_case(system: System, options: argparse.Namespace) -> None:
    tables = fleet(system) | network(system) | reserves(system, options.reserve_price)
    tables["shortfall_prices"] = [{"rule": "unserved", "price": options.unserved_price}]
    note = NOTE.format(
        first=system.days[0],
        last=system.days[-1],
        unserved=options.unserved_price,
        reserve=options.reserve_price,
    )
    if options.co2_cap is not None:
        tables["limits"] = [{"pollutant": "co2", "cap": options.co2_cap}]
        note += "The cap on co2 is assumed too.\n"
    options.case.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        if rows:
            columns = list(dict.fromkeys(column for row in rows for column in row))
            write_table(options.case / f"{name}.csv", rows, columns)
    (options.case / "note.txt").write_text(note, encoding="utf-8")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("source", type=Path, help="a clone of github.com/GridMod/RTS-GMLC, or its folder RTS_Data")
    add("case", type=Path, help="the folder to write, which is new or empty")
    add("--first", type=date.fromisoformat, default=date(2020, 1, 1), help="the first day (%(default)s)")
    add("--days", type=int, help="how many days (to the end of that year)")
    add("--co2-cap", type=float, metavar="TONNES", help="a cap over all those days (none)")
    add("--unserved-price", type=float, default=UNSERVED_PRICE, help="dollars per MWh (%(default)g)")
    add("--reserve-price", type=float, default=RESERVE_PRICE, help="per MWh of missing reserve (%(default)g)")
    options = parser.parse_args()
    if options.days is None:
        options.days = (date(options.first.year + 1, 1, 1) - options.first).days
    if options.days < 1:
        parser.error("--days must be at least 1")
    if options.case.exists() and (options.case.is_file() or any(options.case.iterdir())):
        parser.error(f"{options.case} exists and is not an empty folder")
    return options


def main() -> None:
    options = parse_arguments()
    days = [options.first + timedelta(days=k) for k in range(options.days)]
    try:
        write_case(System(options.source, days), options)
    except KeyError as missing:
        sys.exit(f"error: the tables in {options.source} have no column or entry {missing}")
    except (SourceError, OSError, ValueError) as error:
        sys.exit(f"error: {error}")
    print(f"Wrote {days[0]} to {days[-1]} to {options.case}")


if __name__ == "__main__":
    main()
