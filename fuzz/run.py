"""Usage: run.py SECONDS [READER...]. Seeds libFuzzer for each reader, and runs it for so long on each."""

import gzip
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build" / "fuzz"
SOLVED = ROOT / "data" / "classic" / "wood-uc-4"
INSTANCE = ROOT / "examples" / "two-towns.json"


def program(*words: object) -> bytes:
    return subprocess.check_output([ROOT / "build" / "ecodispatch", *map(str, words)])


def joined(folder: Path, rows: int = 1000) -> bytes:
    return b"".join(
        b"\f%s\n%s" % (table.stem.encode(), b"".join(table.read_bytes().splitlines(True)[:rows]))
        for table in sorted(folder.glob("*.csv"))
        if "-" not in table.stem
    )


def tables(suite: Path) -> Iterator[bytes]:
    for units in [*ROOT.glob("data/*/*/units.csv"), *suite.glob("*-1/units.csv")]:
        yield joined(units.parent)
        yield joined(units.parent, 3)
    yield (
        joined(suite / "joint_outage-1")
        + b"\femergency_limits\nperiod,twin\n1,90\n2,\n3,1e8\n4,0\n5,9\n6,9\n"
    )
    yield (
        b"\funits\nname,pmin,pmax,cost_1,valve_scale,valve_rate (rad/MW)\nA,10,90,2,5,0.1\nB,0,50,,,\n"
        b"\fprohibited_zones\nunit,from,to\nA,30,40\nA,35,45\nB,20,30\n\fdemand\nperiod,demand\n1,80\n"
        b"\fcost_segments\nunit,from,to,cost_1,valve_scale,valve_rate,valve_origin\n"
        b"A,50,70,1,,,\nB,30,50,3,1,-2,0\nB,0,20,4,,,\n"
    )
    yield joined(SOLVED).replace(b",", b";").replace(b".", b",")
    for stamp in ("2024-03-01T05:00+01:00", "1/3/24 5:00 AM"):
        demand = f'sep=\t\nA title\nTime\tDemand [MW]\n{stamp}\t"1 234,5"\n'.encode("utf-16")
        yield b"\funits\nname,pmin,pmax,cost_1\nA,0,9,1D-3\n\fdemand\n" + demand
    yield (
        b"\funits\n#,Unit,type,PMin kW,PMax (MW),cost_1 ($/kWh),fuel_1 [Btu/kWh],fuel_price (k$/GJ),"
        b"emit_co2_1 (x10^-3 tCO2/MWh),ramp_up (MW/15 min),start_cost ($/MW)\n"
        b"1,A,coal,-,9,$0.02,9000,1,2,5,1\n2,B,gas,10,7,0.03,8000,2,1,-,2\n,Total,,10,16,,,,,,\n"
        b"\floads\ndate,hour,a,b,Total\n2024-01-01,24,1,2,3\n2024-01-02,1,2,2,4\nSumme,,3,4,7\n"
        b"\fdemand\n,Load [MWh]\n01.01.2024 23:00 - 02.01.2024 00:00,3\n02.01.2024 00:00 - 01:00,4\n"
        b"\flimits\npollutant,cap (kg/h),last\nco2,5,1\n\flosses\n,A,B\nA,1e-5\nB,1e-6,1e-5\n"
    )


def workbook(suite: Path) -> Iterator[bytes]:
    program("new", suite / "new.xlsx")
    yield (suite / "new.xlsx").read_bytes()
    with zipfile.ZipFile(suite / "new.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()[1:]}
    yield "".join(f"\f{name}\n{text}" for name, text in parts.items()).encode()
    # What spreadsheets write and ours does not: shared strings, formats, formulas and merged cells.
    relations = "xl/_rels/workbook.xml.rels"
    more = "".join(f'<Relationship Id="{n}" Type="/{n}" Target="{n}"/>' for n in ("styles", "sharedStrings"))
    parts[relations] = parts[relations].replace("</Relationships>", more + "</Relationships>")
    parts["xl/sharedStrings"] = (
        "<sst><si><t>time</t></si><si><r><t>load</t></r><rPh><t>x</t></rPh></si></sst>"
    )
    parts["xl/styles"] = (
        '<s><numFmts><numFmt numFmtId="164" formatCode="[Red]d.m.yy\\ h"/></numFmts><cellXfs>'
        '<xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="20"/><xf numFmtId="9"/></cellXfs></s>'
    )
    parts["xl/worksheets/sheet2.xml"] = (
        '<w><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row><row r="3"><c s="1"><v>45292.5</v></c>'
        '<c s="0"><f>1+1</f><v>200</v></c><c t="b"/></row><mergeCell ref="A1:A2"/></w>'
    )
    yield "".join(f"\f{name}\n{text}" for name, text in parts.items()).encode()


def pglib(suite: Path) -> Iterator[bytes]:
    return (file.read_bytes() for file in suite.glob("*-1.json"))


def ucjl(_: Path) -> Iterator[bytes]:
    text = INSTANCE.read_text()
    yield text.encode()
    yield gzip.compress(text[:200].encode()) + gzip.compress(text[200:].encode())
    case = json.loads(text)
    line, coal = case["Transmission lines"]["tie"], case["Generators"]["coal"]
    line["Emergency flow limit (MW)"] = [900, 900, 900]
    coal["Production cost curve (MW)"][-1] = [200, 180, 0]
    coal |= {"Must run?": [True, False, False], "Commitment status": [None, True, None]}
    case["Transmission lines"]["twin"] = dict(line)
    case["Contingencies"] = {"c1": {"Affected lines": ["tie"], "Affected generators": []}}
    case["Interfaces"] = {"east": {"Branches": {"tie": 1}, "Net flow upper limit (MW)": [90, 80, 90]}}
    yield json.dumps(case).encode()
    case["Parameters"] = {"Time horizon (min)": 45, "Time step (min)": 15}
    case["Reserves"] = {"Spinning (MW)": [5, 5, 9]}
    coal["Provides spinning reserves?"] = False
    yield json.dumps(case).encode()


def ucjl_solution(_: Path) -> Iterator[bytes]:
    steps = [10, 0, 2.5]
    thermal = {"coal": steps, "gas": steps}
    tables = {
        "Thermal production (MW)": thermal,
        "Thermal production cost ($)": thermal,
        "Startup cost ($)": thermal,
        "Is on": {"coal": [1, 1, 1], "gas": [0, 1, 0]},
        "Profiled production (MW)": {"wind": steps},
        "Price-sensitive loads (MW)": {"mill": steps},
        "Storage charging rates (MW)": {"battery": steps},
        "Storage discharging rates (MW)": {"battery": steps},
        "Load curtail (MW)": {"east": steps},
        "Spinning reserve (MW)": {"spin": {"coal": steps}},
        "Summary": {"Solver: Objective value ($)": 1, "Solver: Termination status": "OPTIMAL"},
    }
    yield json.dumps(tables).encode()
    yield json.dumps({"s1": tables}).encode()


def matpower(_: Path) -> Iterator[bytes]:
    yield (triangle := (ROOT / "examples" / "triangle.m").read_bytes())
    yield triangle + (
        b"define_constants; mpc.bus(2, BUS_TYPE) = REF; mpc.dclinecost = [2 0 0 2 1 0];\n"
        b"mpc.dcline = [1 3 1 0 0 0 0 1 1 -9 9 0 0 0 0 1 0.1]; mpc = toggle_dcline(mpc, 'on'); return"
    )
    for name in ("case5", "case30pwl", "case10ba", "case4_dist"):
        yield from (file.read_bytes() for file in ROOT.glob(f"build/venv/lib/*/*/matpower/data/{name}.m"))


# Of CPLEX, Xpress and GLPK: a head, a line for a column's number, name and value, and a tail.
SOLVER_FILES = [
    (
        b'<CPLEXSolution>\n<header objectiveValue="1" solutionStatusString="optimal" writeLevel="3"/>',
        b'<variable index="%d" name="%s" value="%s"/>\n',
        b"</CPLEXSolution>",
    ),
    (b"NAME m\n", b"S r%d 0\nC %s %s\n", b"ENDATA\n"),
    (b"", b'%d,"%s ","C","SB",%s,0\n', b""),
    (b"Problem Statistics\nObjective function value is 1\n", b" C %d %s SB %s .0\n", b""),
    (
        b"Problem: m\nRows: 1\nStatus: INTEGER OPTIMAL\nObjective: o = 1 (MINimum)\nNo. Column name\n--\n",
        b"%d %s\n * %s 0 1\n",
        b"End of output\n",
    ),
]


def solution(suite: Path) -> Iterator[bytes]:
    yield program("commit", SOLVED, "--json", "--out", suite / "result")
    yield (suite / "result" / "power.csv").read_bytes()
    program("export", SOLVED, suite / "model.mps")
    subprocess.check_output(["cbc", "model.mps", "solve", "solution", "cbc.txt"], cwd=suite)
    yield (cbc := (suite / "cbc.txt").read_bytes())
    pairs = [b" ".join(line.split()[1:3]) for line in cbc.splitlines()[1:]]
    yield b"\n".join([b"# Objective value = 1", *pairs])
    yield b"\n".join([b"solution status: optimal", b"objective value: 1", *(p + b" (obj:0)" for p in pairs)])
    highs = b"Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 1\n# Columns %d"
    yield b"\n".join([highs % len(pairs), *pairs, b"# Rows 0"])
    columns = [(k, *pair.split()) for k, pair in enumerate(pairs, 1)]
    for head, line, tail in SOLVER_FILES:
        yield head + b"".join(line % column for column in columns) + tail
    values = [{"VarName": name.decode(), "X": float(value)} for name, value in map(bytes.split, pairs)]
    gurobi = json.dumps(
        {"SolutionInfo": {"Status": 2, "ObjVal": "1", "ObjBound": 1}, "Vars": values}
    ).encode()
    yield from (gurobi, gzip.compress(gurobi), b"Model status\nInfeasible\n")
    yield b"c Problem: m\nc Status: INTEGER OPTIMAL\ns mip 1 33 o 1\ni 1 0\n" + b"".join(
        b"j %d 1\n" % k for k in range(1, 34)
    )
    yield b"Hour,P1,Unit 2 (MW),3,G4,Demand\n" + b"".join(b"%d,75.25,-,off,1e2,9\n" % t for t in range(1, 9))
    yield b"Unit,H1,H2,H3,H4,H5,H6,H7,H8,Total\n" + b"".join(
        b"%s,1,2,3,4,5,6,7,-,9\n" % label for label in (b"P1", b"P2", b"P3", b"P4", b"Total")
    )
    yield b"time,unit,power,on\n2024-01-01 00:00,1,50,yes\n"


def stream(_: Path) -> Iterator[bytes]:
    yield b'{"id": ["a\\"[", {"b": 1}], "demand": 850}\r\n{"available": {"G1": false}, "caps": {"x": null}}\n'
    yield b'{"limits": {"G1": {"pmin": 1, "pmax": 2e2}}, "output": {"G1": -0.2}, "prices": {"nox": 1}}'
    yield b'{"fuel_prices": {"G1": 2.4}, "offers": {"G1": [20, 25]}}'
    yield b'{"id": "%s"}\n{}' % (b"x" * 4085)


def state(suite: Path) -> Iterator[bytes]:
    day = ROOT / "data" / "obessis-1992" / "neu-day"
    for name, words in (("plain", [SOLVED]), ("budget", [day, "--budget", "nox=50"])):
        command = [ROOT / "build" / "ecodispatch", "stream", *words, "--state", suite / name]
        subprocess.check_output(list(map(str, command)), input=b"{}")
        yield (suite / name).read_bytes()


READERS: dict[str, Callable[[Path], Iterator[bytes]]] = {
    seeds.__name__: seeds
    for seeds in (tables, workbook, pglib, ucjl, matpower, solution, ucjl_solution, stream, state)
}


def fuzz(reader: str, seconds: str) -> bool:
    corpus = BUILD / reader
    corpus.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch, (BUILD / f"{reader}.log").open("w") as log:
        shutil.copytree(SOLVED, Path(scratch, "solved"))
        shutil.copy(INSTANCE, Path(scratch, "instance.json"))
        program("generate", Path(scratch, "suite"))
        for number, seed in enumerate(READERS[reader](Path(scratch, "suite"))):
            (corpus / f"seed-{number}").write_bytes(seed)
        limits = [f"-max_total_time={seconds}", "-max_len=8000", "-timeout=20", "-malloc_limit_mb=500"]
        done = subprocess.run(
            [BUILD / "fuzz" / "ecodispatch_fuzz", corpus, *limits, f"-artifact_prefix={corpus}-"],
            cwd=scratch,
            env=os.environ | {"ECODISPATCH_FUZZ": reader},
            stderr=log,
        )
    print(f"{reader}: {Path(log.name).read_text(errors='replace').splitlines()[-1]}, in {log.name}")
    return done.returncode == 0


def main() -> None:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = list(pool.map(lambda reader: fuzz(reader, sys.argv[1]), sys.argv[2:] or READERS))
    sys.exit(0 if all(passed) else "A reader failed; its log names the input.")


main()
