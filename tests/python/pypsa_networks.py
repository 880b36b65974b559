"""Synthetic PyPSA networks that mix at random all that from_pypsa carries over."""

import numpy as np
import pandas as pd
import pypsa

PERIODS = 6


class Builder:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.network = pypsa.Network(snapshots=pd.date_range("2030-01-01", periods=PERIODS, freq="h"))
        self.buses = ["north"]

    def chance(self, probability):
        return bool(self.random.random() < probability)

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def series(self, low, high):
        return self.random.uniform(low, high, PERIODS)

    def value(self, low, high):
        """Static, or by snapshot."""
        return self.series(low, high) if self.chance(0.4) else self.random.uniform(low, high)

    def once(self, value, otherwise=np.nan):
        """In one of the later snapshots."""
        return np.where(np.arange(PERIODS) == self.random.integers(3, PERIODS), value, otherwise)

    def some(self, probability, **attributes):
        return {name: value for name, value in attributes.items() if self.chance(probability)}

    def add(self, kind, name, **attributes):
        self.network.add(kind, name, **{"bus": self.pick(*self.buses)} | attributes)

    def add_grid(self):
        add, uniform = self.network.add, self.random.uniform
        self.buses = ["north", "south", "east"]
        add("Bus", self.buses, v_nom=220, carrier=self.pick("AC", "AC", "DC"))
        for name, ends in (("a", ("north", "south")), ("b", ("south", "east"))):
            line = {"x": uniform(20, 40), "r": uniform(1, 9), "s_nom": 150, "s_max_pu": self.value(0.4, 1)}
            add("Line", name, bus0=ends[0], bus1=ends[1], **line, **self.some(0.2, v_ang_max=2.0))
        shift = self.some(0.5, phase_shift=uniform(-0.5, 0.5), tap_ratio=1.05)
        add("Transformer", "a", bus0="east", bus1="north", x=0.1, r=0.02, s_nom=120, **shift)

    def add_zone(self):
        self.network.add("Bus", "zone")
        for name in ("G0", "cable")[: self.random.integers(3)]:
            link = self.some(
                0.5,
                efficiency=self.random.uniform(0.6, 1),
                p_min_pu=self.value(-1, 0),
                p_max_pu=self.value(0.5, 1),
                marginal_cost=self.value(0, 5),
            )
            link |= self.some(0.2, p_set=self.once(10))
            self.network.add("Link", name, bus0=self.pick(*self.buses), bus1="zone", p_nom=80, **link)
        if self.chance(0.4):
            self.network.add("Bus", "gas")
            self.add("Generator", "well", bus="gas", p_nom=np.inf, marginal_cost=9)
            ports = {"bus0": "gas", "bus1": "north", "bus2": "zone", "efficiency2": self.pick(0.4, -0.1)}
            self.network.add("Link", "chp", p_nom=100, efficiency=0.4, **ports)
        self.buses.append("zone")

    def add_committable(self, k):
        uniform, integers, was_on = self.random.uniform, self.random.integers, self.chance(0.5)
        unit = {
            "p_nom": integers(80, 160),
            "p_min_pu": self.value(0.3, 0.4),
            "efficiency": uniform(0.35, 0.55),
        }
        unit |= {"up_time_before": integers(1, 3) * was_on, "down_time_before": integers(3) * (not was_on)}
        unit |= self.some(
            0.6,
            stand_by_cost=self.value(0, 200),
            start_up_cost=uniform(0, 500),
            shut_down_cost=uniform(0, 50),
            min_up_time=integers(4),
            min_down_time=integers(4),
            p_init=60,
            p_max_pu=self.pick(self.series(0.6, 1.1), self.once(0, 1)),
        )
        if self.chance(0.6):
            unit |= {"ramp_limit_start_up": 0.5, "ramp_limit_shut_down": 0.6}
            unit |= self.some(0.7, ramp_limit_up=0.25, ramp_limit_down=0.35)
        if "p_max_pu" not in unit:
            unit |= self.some(0.3, p_set=self.once(self.pick(0, 0.45 * unit["p_nom"])))
        unit |= self.some(0.15, e_sum_min=100, e_sum_max=350)
        cost = self.value(10, 30) + 25 * (k % 2)
        self.add(
            "Generator", f"G{k}", carrier=("coal", "gas")[k % 2], committable=True, marginal_cost=cost, **unit
        )

    def add_others(self):
        wind = {"p_nom": 120, "p_max_pu": self.series(0.1, 1), "marginal_cost": self.value(-8, 2)}
        self.add("Generator", "wind", **wind, **self.some(0.3, ramp_limit_up=0.2, p_min_pu=0.05, p_init=10))
        self.add("Generator", "retired", p_nom=400, active=False)
        if self.chance(0.4):
            self.add(
                "Generator", "export", p_nom=40, p_min_pu=self.value(-1, 0), p_max_pu=0, marginal_cost=28
            )
        if self.chance(0.4):
            smelter = self.some(0.5, committable=True, p_min_pu=0.5, start_up_cost=90, e_sum_max=100)
            smelter |= {} if "committable" in smelter else {"ramp_limit_up": 0.3, "p_min_pu": 0, "p_init": 5}
            self.add("Generator", "smelter", p_nom=30, sign=-1, marginal_cost=-35, **smelter)
        for bus in self.buses:
            shedding = self.pick({"p_nom": 500}, {"p_nom": 1e9}, {"p_nom": 1e6, "sign": 1e-3})
            self.add(
                "Generator", f"shed {bus}", bus=bus, marginal_cost=300 * shedding.get("sign", 1), **shedding
            )
            self.add("Generator", f"dump {bus}", bus=bus, p_nom=500, sign=-1, marginal_cost=60)
            self.add("Load", bus, bus=bus, p_set=self.series(-30, 420) / len(self.buses))
        self.add("Load", "rooftops", p_set=15, sign=1)

    def add_storage(self):
        uniform = self.random.uniform
        if self.chance(0.7):
            unit = self.some(
                0.45,
                efficiency_store=self.pick(0.9, 0.8, 0),
                efficiency_dispatch=0.92,
                standing_loss=0.03,
                cyclic_state_of_charge=True,
                state_of_charge_initial=self.pick(20, 90),
                inflow=self.value(0, 45),
                spill_cost=uniform(0, 4),
                marginal_cost=uniform(0, 5),
                marginal_cost_storage=uniform(0, 0.5),
                p_min_pu=self.pick(0, self.series(-1, -0.5)),
                p_max_pu=self.value(0.6, 1),
            )
            unit |= self.some(0.25, state_of_charge_set=self.once(15))
            if self.chance(0.4):
                point = {self.pick("p_set", "p_dispatch_set", "p_store_set"): self.once(5)}
                unit |= {"p_min_pu": -1} | self.some(0.4, marginal_cost=self.value(-3, 9), sign=0.5, **point)
                unit |= self.some(0.4, inflow=self.series(-4, 20))
            self.add("StorageUnit", "wind", p_nom=30, max_hours=3, **unit)
        if self.chance(0.5):
            store = self.some(
                0.4, e_cyclic=True, e_initial=40, e_max_pu=self.value(0.5, 1), e_set=self.once(30)
            )
            store |= self.some(0.5, marginal_cost=self.value(0, 5))
            store |= self.some(0.2, sign=2, p_set=self.once(-5))
            kept = self.some(0.6, e_min_pu=self.value(0, 0.2), standing_loss=0.02, marginal_cost_storage=0.2)
            self.add("Store", "tank", e_nom=100, **store, **self.pick(kept, kept, {"e_min_pu": -0.5}))

    def add_constraints(self):
        hours = self.network.snapshot_weightings.generators.iloc[0]
        if self.chance(0.4):
            sense = self.pick("<=", "<=", ">=", "==")
            self.network.add("GlobalConstraint", "co2", sense=sense, constant=600 * hours)
        if self.chance(0.3):
            limit = {
                "carrier_attribute": "gas",
                "sense": self.pick("<=", ">=", "=="),
                "constant": 300 * hours,
            }
            self.network.add("GlobalConstraint", "contract", type="operational_limit", **limit)


def random_network(seed):
    builder = Builder(seed)
    network = builder.network
    network.snapshot_weightings *= builder.pick(1, 0.5, 2, [3, 1, 2])
    network.add("Carrier", ["coal", "gas"], co2_emissions=[0.34, 0.2])
    if builder.chance(0.6):
        builder.add_grid()
    else:
        network.add("Bus", "north")
    if builder.chance(0.6):
        builder.add_zone()
    for k in range(4):
        builder.add_committable(k)
    builder.add_others()
    builder.add_storage()
    builder.add_constraints()
    return network
