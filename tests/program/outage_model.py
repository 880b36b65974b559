"""Seeded small networks, and their optimum with the network of every contingency written out in angles.

It shares no factor with the program: each state of the network has its own angles and its own balances.
"""

import random
from collections import defaultdict
from dataclasses import dataclass, field

import highspy

PERIODS = range(3)


@dataclass
class System:
    """Each table is a list of rows, and each series a list by period."""

    minutes: int
    units: list = field(default_factory=list)
    lines: list = field(default_factory=list)
    links: list = field(default_factory=list)
    contingencies: dict = field(default_factory=dict)
    loads: dict = field(default_factory=dict)
    line_limits: dict = field(default_factory=dict)
    emergency_limits: dict = field(default_factory=dict)

    def limit(self, line, t):
        return self.line_limits[line["name"]][t] if line["name"] in self.line_limits else line["limit"]

    def emergency_limit(self, line, t):
        given = self.emergency_limits.get(line["name"], [None] * len(PERIODS))[t]
        return given or line["emergency_limit"] or self.limit(line, t)

    def save(self, folder):
        """Returns the arguments that read it."""
        lost = [
            {"contingency": name, "line": line} for name, own in self.contingencies.items() for line in own
        ]
        tables = {"units": self.units, "lines": self.lines, "links": self.links, "contingencies": lost}
        for name in ("loads", "line_limits", "emergency_limits"):
            if series := getattr(self, name):
                tables[name] = [
                    {"period": t + 1} | {key: own[t] for key, own in series.items()} for t in PERIODS
                ]
        folder.mkdir(exist_ok=True)
        for name, rows in tables.items():
            if rows:
                text = [
                    rows[0],
                    *(["" if cell is None else str(cell) for cell in row.values()] for row in rows),
                ]
                (folder / f"{name}.csv").write_text("".join(",".join(row) + "\n" for row in text))
        return folder, "--period-minutes", self.minutes


def draw_system(seed, plain=False):
    """Two rings with chords and a spur. A plain one is one island, with hard limits that never vary."""
    draw = random.Random(seed)
    system = System(draw.choice([60, 45, 20]))

    def maybe(chance, value):
        return value if draw.random() < chance else None

    ends = ["ab", "bc", "cd", "da", "ac", "ba", "de"] + ([] if plain else ["xy", "yz", "zx"])
    for name in ends:
        line = {"name": name, "from": name[0], "to": name[1], "x": draw.uniform(0.1, 0.4)}
        line |= {"limit": draw.randint(35, 70), "emergency_limit": maybe(0.7, draw.randint(40, 80))}
        line |= {"offset": maybe(0.2, draw.randint(-15, 15))}
        system.lines.append(
            line | {"overload_price": maybe(0 if plain else seed % 3 / 2, draw.randint(2, 30))}
        )
        if not plain and maybe(0.2, True):
            system.line_limits[name] = [draw.randint(30, 70) for _ in PERIODS]
        if not plain and maybe(0.2, True):
            system.emergency_limits[name] = [maybe(0.7, draw.randint(35, 80)) for _ in PERIODS]
    system.contingencies = {f"no {name}": [name] for name in ends if name != "de" and maybe(0.8, True)}
    system.contingencies |= {"tower": ["ab", "ba"], "storm": ["ab", "cd", "ac"]}
    if not plain:
        system.links = [
            {"name": "dc", "from": "b", "to": "x", "limit": 40, "min_flow": 0, "efficiency": 0.95}
        ]
    for bus in sorted(set("".join(ends))):
        system.loads[bus] = [draw.randint(15, 60) for _ in PERIODS]
        unit = {"name": bus.upper(), "bus": bus, "pmin": draw.randint(0, 12), "pmax": draw.randint(100, 200)}
        unit |= {"cost_0": draw.randint(0, 150), "cost_1": draw.uniform(10, 60)}
        system.units.append(unit | {"start_cost": draw.randint(0, 90), "initial_hours": 5})
    return system


def add_flows(model, system, lost, injections):
    """By the name of each line that is left, its flow."""
    angles = {bus: model.addVariable(-1e4, 1e4) for bus in injections}
    net, flows = dict(injections), {}
    for line in system.lines:
        if line["name"] not in lost:
            flow = (angles[line["from"]] - angles[line["to"]]) * (1 / line["x"]) + (line["offset"] or 0)
            net[line["from"]], net[line["to"]] = net[line["from"]] - flow, net[line["to"]] + flow
            flows[line["name"]] = flow
    for balance in net.values():
        model.addConstr(balance == 0)
    return flows


def add_network(model, system, t, injections):
    hours = system.minutes / 60
    for link in system.links:
        flow = model.addVariable(link["min_flow"], link["limit"])
        injections[link["from"]] = injections[link["from"]] - flow
        injections[link["to"]] = injections[link["to"]] + link["efficiency"] * flow
    lines = {line["name"]: line for line in system.lines}
    overloads = {
        name: model.addVariable(
            0, 1e4 if line["overload_price"] else 0, hours * (line["overload_price"] or 0)
        )
        for name, line in lines.items()
    }
    for lost in [[], *system.contingencies.values()]:
        for name, flow in add_flows(model, system, lost, injections).items():
            limit = (system.emergency_limit if lost else system.limit)(lines[name], t)
            model.addConstr(flow - overloads[name] <= limit)
            model.addConstr(flow + overloads[name] >= -limit)


def optimum(system, commits):
    """The least objective. All units stay on unless it `commits`."""
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0)
    hours, before = system.minutes / 60, defaultdict(lambda: 1)
    for t in PERIODS:
        injections = {}
        for unit in system.units:
            on = model.addIntegral(0 if commits else 1, 1, hours * unit["cost_0"])
            power = model.addVariable(obj=hours * unit["cost_1"])
            model.addConstr(power >= unit["pmin"] * on)
            model.addConstr(power <= unit["pmax"] * on)
            model.addConstr(model.addVariable(obj=unit["start_cost"]) >= on - before[unit["name"]])
            before[unit["name"]] = on
            injections[unit["bus"]] = power - system.loads[unit["bus"]][t]
        add_network(model, system, t, injections)
    model.run()
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue()
