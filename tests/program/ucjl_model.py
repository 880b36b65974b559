"""Random instances of UnitCommitment.jl, and its model of them for HiGHS, which shares nothing with ours.

The model is in the file's own terms: time steps, output above the minimum, and the angles of buses.
"""

import itertools
import random

import highspy

STEPS = 6


def random_thermal(draw, reserves):
    def series(low, high):
        return [draw.randint(low, high) for _ in range(STEPS)]

    least, width, slope, no_load = (draw.randint(*ends) for ends in ((10, 40), (20, 40), (5, 40), (0, 900)))
    steeper = [no_load + width * (2 * slope + extra) for extra in series(0, 20)]
    hours = draw.choice([-4, -2, -1, 1, 3])
    unit = {
        "Bus": draw.choice("abc"),
        "Type": "Thermal",
        "Production cost curve (MW)": [least, least + width, least + 2 * width],
        "Production cost curve ($)": [no_load, no_load + width * slope, draw.choice([steeper, steeper[0]])],
        "Initial status (h)": hours,
        "Initial power (MW)": least + draw.randint(0, width) if hours > 0 else 0,
        "Reserve eligibility": [name for name in reserves if draw.random() < 0.8],
    }
    optional = [
        {"Startup delays (h)": [draw.randint(1, 2), 3, 5], "Startup costs ($)": sorted(series(0, 900)[:3])},
        {"Minimum uptime (h)": draw.randint(1, 3)},
        {"Minimum downtime (h)": draw.randint(1, 3)},
        {"Ramp up limit (MW)": draw.randint(10, 50)},
        {"Ramp down limit (MW)": draw.randint(10, 50)},
        {"Startup limit (MW)": least + draw.randint(0, 60)},
        {"Shutdown limit (MW)": least + draw.randint(0, 60)},
        {"Shutdown cost ($)": draw.randint(0, 200)},
        {"Commitment status": [None] * (STEPS - 1) + [draw.choice([None, None, True, False])]},
    ]
    for keys in optional:
        unit |= keys if draw.random() < 0.6 else {}
    return unit


def random_instance(seed):
    draw = random.Random(seed)

    def series(low, high):
        return [draw.randint(low, high) for _ in range(STEPS)]

    minutes = draw.choice([60, 60, 30])
    reserves = {
        name: {"Type": "Spinning", "Amount (MW)": series(0, 30), "Shortfall penalty ($/MW)": price}
        for name, price in [("r1", 60), ("r2", 25)][: draw.randint(0, 2)]
    }
    generators = {f"g{k}": random_thermal(draw, reserves) for k in range(3)}
    generators["g0"]["Reserve eligibility"] = list(reserves)
    wind = {"Cost ($/MW)": series(0, 9), "Minimum power (MW)": 2, "Maximum power (MW)": series(2, 30)}
    battery = {
        "Bus": "b",
        "Allow simultaneous charging and discharging": draw.random() < 0.5,
        "Minimum level (MWh)": series(0, 5),
        "Maximum level (MWh)": series(20, 40),
        "Initial level (MWh)": 10,
        "Last period minimum level (MWh)": 8,
        "Last period maximum level (MWh)": draw.randint(8, 20),
        "Maximum charge rate (MW)": series(10, 20),
        "Maximum discharge rate (MW)": 15,
        "Charge cost ($/MW)": 1,
        "Discharge cost ($/MW)": 2,
        "Charge efficiency": 0.9,
        "Discharge efficiency": 0.8,
        "Loss factor": 0.02,
    }
    lines = {
        start + end: {
            "Source bus": start,
            "Target bus": end,
            "Susceptance (S)": draw.randint(5, 30),
            "Normal flow limit (MW)": draw.choice([draw.randint(15, 60), series(15, 60)]),
            "Flow limit penalty ($/MW)": draw.randint(20, 200),
        }
        for start, end in itertools.combinations("abc", 2)
    }
    return {
        "Parameters": {
            "Version": "0.4",
            "Time horizon (min)": STEPS * minutes,
            "Time step (min)": minutes,
            "Power balance penalty ($/MW)": 150,
        },
        "Buses": {bus: {"Load (MW)": series(25, 70)} for bus in "abc"},
        "Generators": generators | {"wind": {"Bus": "c", "Type": "Profiled"} | wind},
        "Storage units": {"battery": battery} if draw.random() < 0.6 else {},
        "Price-sensitive loads": {"mill": {"Bus": "a", "Revenue ($/MW)": series(5, 60), "Demand (MW)": 40}},
        "Transmission lines": lines if draw.random() < 0.7 else {},
        "Reserves": reserves,
    }


def at(record, key, t, usual=None):
    value = record.get(key, usual)
    return value[t] if isinstance(value, list) else value


class Model:
    def __init__(self, instance):
        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("mip_rel_gap", 0)
        self.per_hour = 60 // instance["Parameters"].get("Time step (min)", 60)
        self.steps = range(instance["Parameters"]["Time horizon (min)"] * self.per_hour // 60)
        self.injections = {bus: [[] for _ in self.steps] for bus in instance["Buses"]}
        self.awards = {name: {} for name in instance["Reserves"]}
        self.tables = {}
        for name, unit in instance["Generators"].items():
            (self.add_thermal if unit["Type"] == "Thermal" else self.add_profiled)(name, unit)
        for name, load in instance["Price-sensitive loads"].items():
            served = [
                self.column(at(load, "Demand (MW)", t), -at(load, "Revenue ($/MW)", t)) for t in self.steps
            ]
            self.inject("Price-sensitive loads (MW)", name, load["Bus"], served, -1)
        for name, unit in instance.get("Storage units", {}).items():
            self.add_storage(name, unit)
        for name, reserve in instance["Reserves"].items():
            for t in self.steps:
                missing = self.column(cost=reserve["Shortfall penalty ($/MW)"])
                held = sum((award[t] for award in self.awards[name].values()), missing)
                self.highs.addConstr(held >= at(reserve, "Amount (MW)", t))
        self.add_network(instance)

    def column(self, most=highspy.kHighsInf, cost=0, least=0):
        return self.highs.addVariable(least, most, cost)

    def binaries(self, cost=0):
        return [self.highs.addBinary(cost) for _ in self.steps]

    def inject(self, table, name, bus, series, sign=1):
        self.tables.setdefault(table, {})[name] = series
        for t in self.steps:
            self.injections[bus][t].append(sign * series[t])

    def add_profiled(self, name, unit):
        keys = ("Maximum power (MW)", "Cost ($/MW)", "Minimum power (MW)")
        power = [self.column(*(at(unit, key, t, 0) for key in keys)) for t in self.steps]
        self.inject("Profiled production (MW)", name, unit["Bus"], power)

    def add_status(self, unit):
        add = self.highs.addConstr
        on = self.binaries(unit["Production cost curve ($)"][0])
        start, stop = self.binaries(), self.binaries(unit.get("Shutdown cost ($)", 0))
        before = unit["Initial status (h)"] * self.per_hour
        up, down = (unit.get(f"Minimum {word}time (h)", 1) * self.per_hour for word in ("up", "down"))
        delays = [hours * self.per_hour for hours in unit.get("Startup delays (h)", [1])]
        categories = [self.binaries(cost) for cost in unit.get("Startup costs ($)", [0])]
        for t in self.steps:
            add(on[t] - (on[t - 1] if t else int(before > 0)) == start[t] - stop[t])
            add(sum(start[max(0, t - up + 1) : t + 1]) <= on[t])
            add(sum(stop[max(0, t - down + 1) : t + 1]) + on[t] <= 1)
            if t + abs(before) < (up if before > 0 else down):
                add(on[t] == int(before > 0))
            if (status := at(unit, "Commitment status", t)) is not None:
                add(on[t] == int(status))
            add(sum(category[t] for category in categories) == start[t])
            for category, ends in zip(categories, itertools.pairwise(delays), strict=False):
                was_off = int(before < 0 and t - before in range(*ends))
                add(category[t] <= sum(stop[t - lag] for lag in range(*ends) if lag <= t) + was_off)
        return on, start, stop

    def add_thermal(self, name, unit):
        add = self.highs.addConstr
        on, start, stop = self.add_status(unit)
        corners = unit["Production cost curve (MW)"]
        least, most = corners[0], corners[-1]
        rise, fall = (unit.get(f"Ramp {way} limit (MW)", 1e4) for way in ("up", "down"))
        first, last = (min(most, unit.get(f"{word} limit (MW)", most)) for word in ("Startup", "Shutdown"))
        for reserve in unit.get("Reserve eligibility", []):
            self.awards[reserve][name] = [self.column() for _ in self.steps]
        above = [self.column() for _ in self.steps]
        for t in self.steps:
            costs = [
                cost[t] if isinstance(cost, list) else cost for cost in unit["Production cost curve ($)"]
            ]
            pieces = itertools.pairwise(zip(corners, costs, strict=True))
            add(above[t] == sum(self.column(q - p, (d - c) / (q - p)) for (p, c), (q, d) in pieces))
            reach = above[t] + sum(by_unit[name][t] for by_unit in self.awards.values() if name in by_unit)
            add(reach <= (most - least) * on[t] - (most - first) * start[t])
            if t + 1 in self.steps:
                add(above[t] <= (most - least) * on[t] - (most - last) * stop[t + 1])
            if t or unit["Initial status (h)"] > 0:
                before = above[t - 1] if t else unit["Initial power (MW)"] - least
                add(reach - before <= rise)
                add(above[t] - before >= -fall)
        if unit["Initial power (MW)"] > last:
            add(stop[0] == 0)
        self.tables.setdefault("Is on", {})[name] = on
        self.inject(
            "Thermal production (MW)", name, unit["Bus"], [least * on[t] + above[t] for t in self.steps]
        )

    def add_storage(self, name, unit):
        add = self.highs.addConstr
        charge = [self.column(cost=unit["Charge cost ($/MW)"]) for _ in self.steps]
        discharge = [self.column(cost=unit["Discharge cost ($/MW)"]) for _ in self.steps]
        charges, discharges = self.binaries(), self.binaries()
        level = unit["Initial level (MWh)"]
        for t in self.steps:
            add(charge[t] <= at(unit, "Maximum charge rate (MW)", t) * charges[t])
            add(discharge[t] <= at(unit, "Maximum discharge rate (MW)", t) * discharges[t])
            add(charges[t] + discharges[t] <= 1 + unit["Allow simultaneous charging and discharging"])
            gain = unit["Charge efficiency"] * charge[t] - discharge[t] * (1 / unit["Discharge efficiency"])
            after = self.column(at(unit, "Maximum level (MWh)", t), least=at(unit, "Minimum level (MWh)", t))
            add(after == gain * (1 / self.per_hour) + (1 - unit["Loss factor"]) * level)
            level = after
        add(level >= unit["Last period minimum level (MWh)"])
        add(level <= unit["Last period maximum level (MWh)"])
        self.inject("Storage charging rates (MW)", name, unit["Bus"], charge, -1)
        self.inject("Storage discharging rates (MW)", name, unit["Bus"], discharge)

    def add_network(self, instance):
        add = self.highs.addConstr
        loads = {
            name: [at(bus, "Load (MW)", t) for t in self.steps] for name, bus in instance["Buses"].items()
        }
        penalty = instance["Parameters"].get("Power balance penalty ($/MW)", 1000)
        for bus, load in loads.items():
            self.inject("Load curtail (MW)", bus, bus, [self.column(most, penalty) for most in load])
        lines = instance["Transmission lines"]
        for t in self.steps:
            angle = {bus: self.column(1e4, least=-1e4) for bus in loads}
            for line in lines.values():
                start, end = line["Source bus"], line["Target bus"]
                flow = line["Susceptance (S)"] * (angle[start] - angle[end])
                overflow = self.column(cost=line.get("Flow limit penalty ($/MW)", 5000))
                for bus, sign in ((start, -1), (end, 1)):
                    add(sign * flow - overflow <= at(line, "Normal flow limit (MW)", t, 1e8))
                    self.injections[bus][t].append(sign * flow)
            for node in [[bus] for bus in loads] if lines else [loads]:
                supply = self.highs.qsum(term for bus in node for term in self.injections[bus][t])
                add(supply == sum(loads[bus][t] for bus in node))

    def solve(self):
        """The optimum, and the solution as version 0.4 writes it; or None twice."""
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None, None

        def values(table):
            return {name: [self.highs.val(term) for term in series] for name, series in table.items()}

        solution = {key: values(table) for key, table in self.tables.items()}
        solution["Spinning reserve (MW)"] = {name: values(table) for name, table in self.awards.items()}
        return self.highs.getObjectiveValue(), solution
