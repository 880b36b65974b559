"""Units in headings, totals, labels, dates and stray files: each against its plain case."""

import gzip

import pytest
from conftest import answer, refusal, run

PLAIN = {
    "units": "name,pmin,pmax,cost_0,cost_1,cost_2,emit_nox_1,ramp_up,min_up,start_cost,initial_hours\n"
    "A,50,150,100,10,0.002,2,60,2,300,5\nB,20,100,50,20,0.004,0.5,90,1,200,-5\n",
    "demand": "period,demand,reserve\n1,100,10\n2,200,10\n3,120,10\n",
    "limits": "pollutant,cap\nnox,700\n",
}
FUEL = {
    "units": "name,pmin,pmax,fuel_1,fuel_price,emit_co2_per_fuel\nA,0,150,9,2,0.09\nB,0,100,7.2,5,0.05\n",
    "demand": "period,demand\n1,100\n2,200\n",
}
GRID = {
    "units": "name,bus,pmin,pmax,cost_1,storage_energy,charge_efficiency\n"
    "A,a,0,300,10,,\nB,b,0,200,,,\nW,b,0,40,,,\nS,b,-20,20,,30,0.9\n",
    "offers": "unit,size,price\nB,100,30\nB,100,50\n",
    "lines": "from,to,x,limit\na,b,0.1,80\n",
    "loads": "period,a,b\n1,30,50\n2,40,250\n",
    "renewables": "period,W\n1,10\n2,30\n",
}
BUSES = {"units": FUEL["units"], "loads": "period,a,b\n1,30,50\n2,40,120\n"}


@pytest.fixture
def case(tmp_path, write):
    def folder_of(tables, **changed):
        name = f"case{len(list(tmp_path.iterdir()))}"
        for table, text in (tables | changed).items():
            write(f"{name}/{table}.csv", text)
        return tmp_path / name

    return folder_of


def in_unit(text, column, heading, factor=1):
    """The table with that column under another heading, and its numbers times the factor."""
    rows = [line.split(",") for line in text.splitlines()]
    k = rows[0].index(column)
    rows[0][k] = f'"{heading}"'
    for row in rows[1:]:
        row[k] = row[k] and repr(float(row[k]) * factor)
    return "".join(",".join(row) + "\n" for row in rows)


def restated(tables, changes):
    tables = dict(tables)
    for table, *change in changes:
        tables[table] = in_unit(tables[table], *change)
    return tables


def assert_alike(result, plain):
    assert result["cost"] == pytest.approx(plain["cost"], rel=1e-9)
    assert result["emissions"] == pytest.approx(plain["emissions"], rel=1e-7)
    assert result["power"].keys() == plain["power"].keys()


NOX_IN_KG = ("units", "emit_nox_1", "emit_nox_1 (kg NOx/MWh)")
HEAT = [("units", "fuel_1", "fuel_1 (GJ/MWh)"), ("units", "emit_co2_per_fuel", "emit_co2_per_fuel (tCO2/GJ)")]
CONVERTED = [
    (PLAIN, [("units", "cost_2", "cost_2 (x10^-3)", 1e3)]),
    (PLAIN, [("units", "cost_2", "cost_2 [$/MW²h] (\u00d710⁻⁴)", 1e4)]),
    (PLAIN, [("units", "cost_2", "cost_2 x1e-3", 1e3)]),
    (PLAIN, [("units", "cost_1", "Marginal cost (ct/kWh)", 0.1), ("units", "cost_0", "cost_0 (EUR/h)")]),
    (PLAIN, [("units", "cost_1", "cost_1 ($/MWh)"), ("units", "start_cost", "start_cost (k$/start)", 1e-3)]),
    (PLAIN, [("units", "cost_0", "cost_0 ($ per day)", 24), ("units", "cost_2", "cost_2 ($/MWh^2)")]),
    (PLAIN, [("units", "ramp_up", "ramp_up (MW/15 min)", 0.25), ("units", "min_up", "min_up_minutes", 60)]),
    (PLAIN, [("demand", "demand", "Load in GW", 1e-3), ("demand", "reserve", "reserve, kW", 1e3)]),
    (PLAIN, [("demand", "demand", "demand ('000 MW)", 1e-3)]),
    (PLAIN, [NOX_IN_KG, ("limits", "cap", "cap (t)", 1e-3)]),
    (PLAIN, [NOX_IN_KG, ("limits", "cap", "cap [lbs]", 1 / 0.45359237)]),
    (PLAIN, [("units", "emit_nox_1", "emit_nox_1 (g/kWh)"), ("limits", "cap", "cap (kg)")]),
    (FUEL, [*HEAT, ("units", "fuel_price", "fuel_price (€/MWh)", 3.6)]),
    (FUEL, [*HEAT, ("units", "fuel_price", "fuel_price ($/MMBtu)", 1.05505585262)]),
    (
        FUEL,
        [*HEAT[1:], ("units", "fuel_1", "fuel_1 (kJ/kWh)", 1e3), ("units", "fuel_price", "fuel_price $/GJ")],
    ),
    (GRID, [("lines", "limit", "Rating (GW)", 1e-3), ("lines", "x", "x (p.u.)")]),
    (GRID, [("loads", "a", "a (kW)", 1e3), ("loads", "b", "b (MW)"), ("renewables", "W", "W [kWh]", 1e3)]),
    (GRID, [("offers", "size", "size (kW)", 1e3), ("offers", "price", "price ($/kWh)", 1e-3)]),
    (GRID, [("units", "charge_efficiency", "charge_efficiency (%)", 100)]),
]


@pytest.mark.parametrize(("tables", "changes"), CONVERTED, ids=[row[1][-1][2] for row in CONVERTED])
def test_a_unit_in_a_heading_is_converted(case, tables, changes):
    assert_alike(answer("commit", case(restated(tables, changes))), answer("commit", case(tables)))


@pytest.mark.parametrize(
    ("tables", "changes", "message"),
    [
        (PLAIN, [("units", "pmax", "pmax (MWh)")], "must be in MW"),
        (PLAIN, [("units", "pmin", "pmin (%)")], "must be in MW"),
        (PLAIN, [("units", "pmax", "pmax (p.u.)")], "per unit"),
        (PLAIN, [("units", "pmax", "pmax (hp)")], "not understood"),
        (PLAIN, [("units", "cost_1", "cost_1 ($/h)")], "must be in money/MWh"),
        (PLAIN, [("units", "cost_1", "cost_1 ($/MMBtu)")], "must be in money/MWh"),
        (PLAIN, [("units", "start_cost", "start_cost ($/h)")], "must be in money"),
        (PLAIN, [("units", "cost_2", "cost_2 (x10^3)")], "its inverse"),
        (PLAIN, [("units", "cost_0", "cost_0 ($/h)"), ("units", "cost_1", "cost_1 (€/MWh)")], "no sure rate"),
        (PLAIN, [NOX_IN_KG, ("limits", "cap", "cap (tons)")], "no sure rate"),
        (PLAIN, [NOX_IN_KG, ("limits", "cap", "cap (kg SO2)")], "the pollutant is nox"),
        (PLAIN, [("limits", "cap", "cap (kg/h)")], "over 3 hours"),
        (PLAIN, [("units", "emit_nox_1", "emit_nox_1 (g/kWh)")], "limits.csv, row 2, column cap"),
        (PLAIN, [("demand", "period", "period (15 min)")], "--period-minutes 15"),
        (FUEL, [("units", "fuel_1", "fuel_1 (Btu/kWh)")], "column fuel_price: the column needs a unit"),
        (FUEL, [*HEAT, ("units", "fuel_price", "fuel_price ($/t)")], "no sure rate"),
        (GRID, [("units", "storage_energy", "storage_energy (MW)")], "must be in MWh"),
        (GRID, [("renewables", "W", "W (%)")], "must be in MW"),
        (GRID, [("loads", "a", "a (kW)")], "b does not say"),
    ],
)
def test_a_unit_that_does_not_fit_is_refused_by_name(case, tables, changes, message):
    assert message in refusal("dispatch", case(restated(tables, changes)))


def test_energy_in_a_period_and_costs_per_mw_are_converted(case):
    quarter = ("--period-minutes", 15)
    for tables, table, column in ((FUEL, "demand", "demand"), (GRID, "renewables", "W")):
        in_mwh = case(restated(tables, [(table, column, f"{column} [MWh]", 0.25)]))
        assert_alike(answer("dispatch", in_mwh, *quarter), answer("dispatch", case(tables), *quarter))
    ramps = case(restated(PLAIN, [("units", "ramp_up", "ramp_up (MW)")]))
    assert "per hour or per period" in refusal("dispatch", ramps, *quarter)

    plain = answer("commit", case(PLAIN))
    per_mw = in_unit(PLAIN["units"], "start_cost", "start_cost [$/MW]", 0.01)  # Only B, of 100 MW, starts.
    assert_alike(answer("commit", case(PLAIN, units=per_mw)), plain)
    assert_alike(answer("commit", case(PLAIN, start_costs="unit,hours_off,cost ($/kW)\nB,1,0.002\n")), plain)
    assert_alike(answer("commit", case(PLAIN, limits="pollutant,cap (kg/3 h)\nnox,700\n")), plain)
    assert_alike(answer("commit", case(PLAIN, demand=with_row(PLAIN["demand"], "-,-,-", 1))), plain)
    in_a_row = "pollutant,cap\n,x10^2\nnox,7\n"
    assert_alike(answer("commit", case(PLAIN, limits=in_a_row)), plain)


def with_row(text, row, place=None):
    lines = text.splitlines()
    lines.insert(place or len(lines), row + "," * (lines[0].count(",") - row.count(",")))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    ("tables", "table", "row", "place"),
    [
        (PLAIN, "units", "TOTAL:,70,250", None),
        (PLAIN, "units", "Total (MW),70,250", 1),
        (PLAIN, "units", "Σύνολο,70,250", None),
        (PLAIN, "units", ",70,250", None),
        (PLAIN, "units", "Fleet,70,250,150,30,0.006,2.5", None),
        (FUEL, "units", "Gesamt,0,250,8.1", None),
        (FUEL, "units", "Average,0,125,8.1,3.5", None),
        (PLAIN, "demand", "Ukupno,420,30", None),
        (PLAIN, "demand", "Peak,200", None),
        (GRID, "loads", ",70,300", None),
        (BUSES | {"loads": "date,hour,a\n2024-03-01,1,30\n2024-03-01,2,40\n"}, "loads", "Total,3,70", None),
        (GRID, "renewables", "Sum,40", 1),
    ],
)
def test_a_row_of_totals_is_known_by_its_sums(case, tables, table, row, place):
    result = answer("commit", case(tables, **{table: with_row(tables[table], row, place)}))
    assert_alike(result, answer("commit", case(tables)))
    assert "taken for the table's totals" in result["warnings"][0]


def test_a_unit_as_large_as_the_others_stays_and_a_doubtful_row_is_refused(case):
    units = "name,pmin,pmax,cost_1\nA,10,100,10\nB,10,100,20\nC,20,200,30\n"
    assert answer("dispatch", case(FUEL, units=units))["power"].keys() == {"A", "B", "C"}
    wind = case(FUEL, units=units.replace("C,20,200,30", "wind,0,200,"), renewables="period,wind\n1,5\n2,5\n")
    assert "wind" in answer("dispatch", wind)["power"]
    assert "row of totals" in refusal("dispatch", case(FUEL, units=with_row(FUEL["units"], "Ukupno,0,250")))
    assert "do not sum to it" in refusal("dispatch", case(FUEL, demand=FUEL["demand"] + "Total,350\n"))


@pytest.mark.parametrize("tables", [GRID, BUSES])
def test_a_column_of_totals_is_no_bus(case, tables):
    a, b = (line.split(",")[1:] for line in tables["loads"].splitlines()[1:])
    rows = "".join(f"{t},{x},{y},{int(x) + int(y)}\n" for t, (x, y) in enumerate((a, b), 1))
    result = answer("dispatch", case(tables, loads="period,a,b,Total\n" + rows))
    assert_alike(result, answer("dispatch", case(tables)))
    assert "total of the others" in result["warnings"][0]


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Date,Hour", ["2024-02-29,24", "2024-03-01,1"]),
        ("date,HE", ["1.3.2024,0", "1.3.2024,1"]),
        ("Date,Time", ["12/31/2024,23:00", "1/1/2025,00:00"]),
        ("Year,Month,Day,Period", ["2020,1,31,24", "2020,2,1,1"]),
        ("MTU (CET)", ["01.01.2024 23:00 - 02.01.2024 00:00", "02.01.2024 00:00 - 02.01.2024 01:00"]),
        ("hour", ["00:00-01:00", "01:00-02:00"]),
        ("", ["2024-03-30 00:00", "2024-03-30 01:00"]),
        (",snapshot", ["0,2024-03-30 00:00", "1,2024-03-30 01:00"]),
        ("#,t", ["1,1", "2,2"]),
        ("# period", ["1", "2"]),
        ("hour,weekday", ["1,Monday", "2,Monday"]),
    ],
)
@pytest.mark.parametrize("tables", [FUEL, GRID, BUSES], ids=["demand", "grid", "buses"])
def test_periods_are_found_under_their_usual_headings(case, tables, heading, labels):
    def relabelled(text):
        rests = [line.partition(",")[2] for line in text.splitlines()]
        return "".join(f"{label},{rest}\n" for label, rest in zip([heading, *labels], rests, strict=True))

    changed = {table: relabelled(text) for table, text in tables.items() if text.startswith("period")}
    assert_alike(answer("dispatch", case(tables, **changed)), answer("dispatch", case(tables)))


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("demand", "date,hour,demand\n2024-01-01,1,90\n2024-01-01,3,90\n", "120 minutes apart"),
        ("demand", "time,demand\n00:00 - 00:15,90\n", "--period-minutes 15"),
        ("demand", "period,demand\n1,-\n", "a dash may mean 0 or a gap"),
        ("demand", "period,demand\n1,$90\n", "is money"),
        ("demand", "period,1,2\ndemand,90,80\n", "transposed"),
        ("units", "name,A,B\npmin,0,0\npmax,9,9\n", "transposed"),
        ("units", "name,pmin,pmax,cost_1\nA,0,9,$5\nB,0,9,5 €\n", "use one currency"),
        ("units", "name,pmin,pmax,cost_1,built\nA,0,9,5,1990\n", "column built: unknown column"),
        ("units", "name,pmin,pmax,cost_1,in service\nA,0,9,5,no\n", "column in service: unknown column"),
        ("units", "name,pmin,pmax,cost_1,compnay\nA,0,9,5,X\n", "did you mean company?"),
        ("limits", "pollutant,cap,plant\nco2,5,north\n", "column plant: unknown column"),
    ],
)
def test_what_could_change_the_answer_is_refused(case, table, text, message):
    assert message in refusal("dispatch", case(FUEL, **{table: text}))


def test_labels_group_the_results_beside_synonyms_signs_and_dashes(case):
    units = (
        "No.,Generator,fuel,PMin MW,Capacity,No-load cost,Marginal cost,ramp_up\n"
        '1,A,coal,-,100,"$1,000.00",$10,\u2013\n2,B,gas,0,50,$ -,$20.5,-\n3,C,gas,0,80,-$5,30,-\n'
    )
    folder = case(FUEL, units=units)
    result = answer("dispatch", folder)
    totals = {label: (group["energy"], group["cost"]) for label, group in result["groups"]["fuel"].items()}
    assert totals == {"coal": (200, 4000), "gas": (100, 50 * 20.5 + 50 * 30 - 10)}
    assert "coal" in run("dispatch", folder).stdout


def test_a_foreign_table_gets_one_message_with_what_is_missing(case):
    units = ",".join(["name", *(f"their {k}" for k in range(50))]) + "\nA" + ",1" * 50 + "\n"
    said = refusal("dispatch", case(FUEL, units=units))
    assert said.count("unknown column") == 1
    assert "missing: pmin, pmax" in said


@pytest.mark.parametrize(
    ("tables", "table", "row", "message"),
    [
        (PLAIN, "units", "C,0,30", "C has no cost"),
        (FUEL, "units", "C,0,30,,4", "C has no cost"),
        (PLAIN, "units", "# 2,0,30,1,1", "if '# 2' is a name"),
        (GRID, "lines", "# a,b,0.1,5", "if '# a' is a name"),
    ],
)
def test_a_row_that_is_free_or_dropped_is_warned_of(case, tables, table, row, message):
    (warning,) = answer("commit", case(tables, **{table: with_row(tables[table], row)}))["warnings"]
    assert message in warning


@pytest.mark.parametrize(
    "rows", ["A,1e-4,2e-5\nB,,3e-4\n", "A,1e-4,-\nB,2e-5,3e-4\n", "A,1e-4\nB,2e-5,3e-4\n"]
)
def test_a_triangle_of_b_is_mirrored(case, rows):
    whole = answer("dispatch", case(FUEL, losses="name,A,B\nA,1e-4,2e-5\nB,2e-5,3e-4\n"))
    result = answer("dispatch", case(FUEL, losses=",A,B\n" + rows))
    assert result["losses"] == whole["losses"]
    assert "mirrored" in result["warnings"][0]


@pytest.mark.parametrize("tables", [PLAIN, GRID])
def test_packed_tables_are_read_and_no_file_is_passed_over(case, tables):
    folder = case(tables)
    for table in list(folder.iterdir()):
        table.with_suffix(".csv.gz").write_bytes(gzip.compress(table.read_bytes()))
        table.unlink()
    strays = ("caps.json", "limits.csv.bak", "units.xlsx")
    for name in strays:
        (folder / name).write_text("x")
    result = answer("commit", folder)
    assert_alike(result, answer("commit", case(tables)))
    assert result["warnings"] == [f"{folder / n} is not a table of a case, and was not read" for n in strays]
    (folder / "losses.csv.xz").write_text("x")
    assert "losses.csv.xz: this form is not read" in refusal("commit", folder)


def test_a_unit_named_period_reads_back(case, tmp_path):
    folder = case(FUEL, units=FUEL["units"].replace("B,", "period,"))
    cost = answer("dispatch", folder, "--out", tmp_path / "out")["cost"]
    assert answer("verify", folder, tmp_path / "out" / "power.csv")["cost"] == cost


def test_the_limit_on_pollutants_is_the_one_stated(case):
    def emitting(count):
        return (
            "name,pmin,pmax,cost_1"
            + "".join(f",emit_x{k}_1" for k in range(count))
            + "\nA,0,999,5"
            + ",1" * count
        )

    assert len(answer("dispatch", case(FUEL, units=emitting(100)))["emissions"]) == 100
    assert "100 pollutants" in refusal("dispatch", case(FUEL, units=emitting(101)))


def test_scenarios_are_the_same_on_any_number_of_threads(tmp_path):
    for threads in (1, 2):
        words = (
            "data/eco-scuc-2018/case2",
            tmp_path / str(threads),
            "--deviation",
            0.1,
            "--threads",
            threads,
        )
        assert run("scenarios", *words).returncode == 0
    one, two = ((tmp_path / name / "scenario_series.csv").read_text() for name in "12")
    assert one == two
