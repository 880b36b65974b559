"""Hundreds of caps of each shape, against HiGHS on a model that writes every cap out term by term."""

from dataclasses import dataclass

import highspy
import numpy as np
import pytest
from conftest import answer

MINUTES = 45
HOURS = MINUTES / 60
PMIN, KINK, PMAX = 20, 70, 100
RAMP = 14  # MW per hour
BY_PRICES, BY_PROGRAM = "Prices of the caps", "Interior point"


@dataclass
class Cap:
    pollutant: str
    units: range
    periods: range
    amount: float = 0

    @property
    def names(self):
        return "+".join(f"G{i}" for i in self.units)


class Fleet:
    """Synthetic units, of which the cheap ones emit most. Piecewise ones emit at twice the rate past KINK."""

    def __init__(self, units, periods, curves, ramps=False):
        self.random = random = np.random.default_rng([units, periods])
        self.linear = random.uniform(15, 40, units)
        self.quadratic = random.uniform(0.02, 0.1, units) * ("quadratic" in curves)
        self.rates = {x: 1.6 - self.linear / 30 + random.uniform(-0.2, 0.2, units) for x in ("nox", "so2")}
        self.is_piecewise, self.has_ramps = "piecewise" in curves, ramps
        self.demand = units * (55 + 12 * np.sin(np.arange(periods) / 3) + random.uniform(-1, 1, periods))
        self.units, self.periods = range(units), range(periods)

    def terms(self, cap):
        """By period, unit and piece: the output up to KINK, and that beyond it."""
        weights = np.zeros((len(self.periods), len(self.units), 2))
        slopes = np.outer(self.rates[cap.pollutant][cap.units], [1, 2 if self.is_piecewise else 1])
        weights[cap.periods.start : cap.periods.stop, cap.units.start : cap.units.stop] = HOURS * slopes
        return weights.ravel()

    def tighten(self, caps, least=1.0, most=1.1):
        """Sets each cap a little above its emissions under equal outputs, which so obey them all."""
        even = np.zeros((len(self.periods), len(self.units), 2))
        even[:, :, 0] = self.demand[:, None] / len(self.units)
        for cap in caps:
            cap.amount = float(self.terms(cap) @ even.ravel()) * self.random.uniform(least, most)
        return [caps[k] for k in self.random.permutation(len(caps))]

    def write(self, write, caps):
        def table(name, header, rows):
            return write(f"case/{name}.csv", "\n".join([header, *(",".join(map(str, row)) for row in rows)]))

        ramp = RAMP if self.has_ramps else ""
        curves = zip(self.units, self.linear, self.quadratic, *self.rates.values(), strict=True)
        table(
            "units",
            "name,cost_1,cost_2,emit_nox_1,emit_so2_1,pmin,pmax,ramp_up,ramp_down",
            ((f"G{i}", *own, PMIN, PMAX, ramp, ramp) for i, *own in curves),
        )
        if self.is_piecewise:
            corners = (
                (f"G{i}", pollutant, power, rates[i] * max(power - KINK, 0))
                for pollutant, rates in self.rates.items()
                for i in self.units
                for power in (PMIN, KINK, PMAX)
            )
            table("emission_curves", "unit,pollutant,power,emission", corners)
        rows = ((c.pollutant, c.amount, c.names, c.periods[0] + 1, c.periods[-1] + 1) for c in caps)
        table("limits", "pollutant,cap,units,first,last", rows)
        return table("demand", "period,demand", enumerate(self.demand, 1)).parent

    def least(self, caps, slopes):
        """The least sum of slopes * pieces under the caps, by HiGHS; None if they cannot hold."""
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        columns = np.arange(slopes.size).reshape(len(self.periods), len(self.units), 2)
        solver.addVars(
            slopes.size, np.resize([PMIN, 0], slopes.size), np.resize([KINK, PMAX - KINK], slopes.size)
        )
        solver.changeColsCost(slopes.size, columns.ravel(), slopes)
        for t in self.periods:
            solver.addRow(
                self.demand[t], self.demand[t], columns[t].size, columns[t].ravel(), np.ones(columns[t].size)
            )
            for i in self.units if self.has_ramps and t > 0 else ():
                solver.addRow(
                    -RAMP * HOURS, RAMP * HOURS, 4, columns[t - 1 : t + 1, i].ravel(), [-1, -1, 1, 1]
                )
        for cap in caps:
            terms = self.terms(cap)
            solver.addRow(
                -np.inf, cap.amount, np.count_nonzero(terms), np.flatnonzero(terms), terms[terms != 0]
            )
        solver.run()
        if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return solver.getObjectiveValue()


def windows(fleet, length, pollutant="nox", units=None, step=1):
    starts = range(0, len(fleet.periods) - length + 1, step)
    return [Cap(pollutant, units or fleet.units, range(t, t + length)) for t in starts]


def plants(fleet, size):
    return [range(i, i + size) for i in fleet.units[::size]]


def ragged(fleet):
    """Windows that nest, repeat and leave gaps."""
    third = len(fleet.periods) // 3
    ends = np.sort(fleet.random.integers(0, third, (150, 2))) + 2 * third * fleet.random.integers(
        0, 2, (150, 1)
    )
    return [Cap("nox", fleet.units, range(first, last + 1)) for first, last in ends]


# The units, the periods and the caps.
SHAPES = {
    "per unit": (300, 5, lambda f: [Cap("nox", unit, f.periods) for unit in plants(f, 1)]),
    "rolling": (6, 120, lambda f: windows(f, 24)),
    "rolling per plant": (6, 90, lambda f: [c for p in plants(f, 2) for c in windows(f, 20, "so2", p, 2)]),
    "cumulative": (6, 90, lambda f: [Cap("nox", f.units, range(t + 1)) for t in f.periods]),
    "ragged": (6, 90, ragged),
    "mixed": (
        8,
        72,
        lambda f: (
            windows(f, 16)
            + windows(f, 30, "so2")
            + [c for area in plants(f, 4) for c in windows(f, 1, "so2", area)]
            + [Cap("nox", unit, f.periods) for unit in plants(f, 1)]
        ),
    ),
}


def solve_and_prove(fleet, caps, write, so2_price=0):
    """Returns the titles of the trace. A convex cost is least where its tangent is."""
    words = ("--period-minutes", MINUTES, "--price", f"so2={so2_price}", "--trace")
    result = answer("dispatch", fleet.write(write, caps), *words)
    assert result["status"] == "optimal"
    power = np.array(list(result["power"].values())).T
    pieces = np.stack([np.minimum(power, KINK), np.maximum(power - KINK, 0)], axis=2).ravel()
    slopes = np.repeat(HOURS * (fleet.linear + 2 * fleet.quadratic * power), 2)
    slopes += so2_price * fleet.terms(Cap("so2", fleet.units, fleet.periods))
    optimum = fleet.least(caps, slopes)
    assert slopes @ pieces == pytest.approx(optimum, rel=1e-8)

    terms = np.array([fleet.terms(cap) for cap in caps])
    assert [cap["emitted"] for cap in result["caps"]] == pytest.approx(terms @ pieces, rel=1e-10)
    # The shadow prices are right if they can take the caps' place.
    prices = np.array([cap["price"] for cap in result["caps"]])
    assert prices.min() >= 0
    assert prices.max() > 0
    dual = fleet.least([], slopes + prices @ terms) - prices @ [cap.amount for cap in caps]
    assert dual == pytest.approx(optimum, rel=1e-8)
    return [table["title"] for table in result["trace"]]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("curves", "ramps", "so2_price"),
    [("quadratic", False, 0), ("linear", False, 2), ("piecewise", True, 0), ("quadratic", True, 2)],
)
def test_many_binding_caps_have_the_optimum_and_its_prices(shape, curves, ramps, so2_price, write):
    units, periods, caps_of = SHAPES[shape]
    fleet = Fleet(units, periods, curves, ramps)
    titles = solve_and_prove(fleet, fleet.tighten(caps_of(fleet)), write, so2_price)
    # The ramps bind in all but the few periods of the first shape.
    by_prices = curves == "quadratic" and (shape == "per unit" or (shape == "mixed" and not ramps))
    assert titles[-1] == (BY_PRICES if by_prices else BY_PROGRAM)


@pytest.mark.parametrize("curves", ["quadratic", "quadratic and piecewise"])
def test_caps_on_many_units_and_plants_are_priced_without_their_matrix(curves, write):
    fleet = Fleet(120, 12, curves)
    caps = [Cap("nox", unit, fleet.periods) for unit in plants(fleet, 1)]
    caps += [cap for plant in plants(fleet, 4) for cap in windows(fleet, 6, "so2", plant, 3)]
    titles = solve_and_prove(fleet, fleet.tighten(caps, 1.1, 1.4), write)
    assert set(titles) == {BY_PRICES}


@pytest.mark.parametrize("shape", ["per unit", "rolling"])
def test_the_few_that_bind_among_many_caps_are_found_by_their_prices(shape, write):
    units, periods, caps_of = SHAPES[shape]
    fleet = Fleet(units, periods, "quadratic")
    caps = fleet.tighten(caps_of(fleet), 3, 4)
    fleet.tighten(caps[::30])
    assert set(solve_and_prove(fleet, caps, write)) == {BY_PRICES}


@pytest.mark.parametrize("shape", ["per unit", "rolling", "mixed"])
def test_the_nearest_caps_of_an_infeasible_set_work(shape, write):
    units, periods, caps_of = SHAPES[shape]
    fleet = Fleet(units, periods, "linear")
    caps = fleet.tighten(caps_of(fleet), 0.6, 1)
    slopes = np.zeros(2 * units * periods)
    assert fleet.least(caps, slopes) is None
    result = answer("dispatch", fleet.write(write, caps), "--period-minutes", MINUTES, status=1)
    assert result["status"] == "infeasible"
    nearest = {found["cap"]: found["nearest"] for found in result["shortfalls"]}
    for cap in caps:
        span = f"periods {cap.periods[0] + 1}-{cap.periods[-1] + 1}"
        span = f"period {cap.periods.stop}" if len(cap.periods) == 1 else span
        cap.amount = nearest.get(f"{cap.pollutant} of {cap.names} in {span}", cap.amount)
    assert fleet.least(caps, slopes) is not None
