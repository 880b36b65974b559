import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = os.environ.get("ECODISPATCH_PROGRAM", ROOT / "build" / "ecodispatch")

# The sanitizers run with fewer seeds, and would take minutes over these.
heavy = pytest.mark.skipif(float(os.environ.get("ECODISPATCH_SEED_FACTOR", 1)) < 1, reason="heavy")

# The optimum runs A at 100, 150 and 100 MW and B only in period 2, for 3,500 + 1,000 + 50 + 200.
SMALL_UNITS = (
    "name,pmin,pmax,cost_0,cost_1,start_cost,initial_hours\nA,50,150,0,10,0,5\nB,20,100,50,20,200,-5\n"
)
SMALL_DEMAND = "period,demand\n1,100\n2,200\n3,100\n"

# In period 1 the dam fills the link, which delivers 19 MW, and spills 20 MW. Coal gives the other 61 MW and
# the export's 30, and gas holds the reserve. In period 2 every unit is full, and the east lacks 11 MW. The
# line is 60 MW over its limit, the interface 50, and all 25 MW of reserve are missing.
# The cost is 261 * 20 + 60 * 50 - 30 * 25 + 20 * 1 + 40 * 2 = 7,570.
# The shortfalls cost 11 * 1,000 + 60 * 300 + 50 * 50 + 25 * 200 = 36,500.
STRAINED = {
    "units": "name,bus,pmin,pmax,cost_1,storage_energy,spill_cost\n"
    "coal,west,40,200,20,,\ngas,east,0,60,50,,\ndam,north,0,30,,10,1\nexport,west,-30,0,25,,\n",
    "loads": "period,west,east\n1,30,50\n2,40,220\n",
    "availability": "period,coal\n1,\n2,170\n",
    "inflows": "period,dam\n1,50\n2,20\n",
    "lines": "from,to,x,limit,overload_price\nwest,east,0.1,70,300\n",
    "links": "name,from,to,limit,min_flow,efficiency,cost\ntie,north,east,20,0,0.95,2\n",
    "interfaces": "name,limit,overload_price\nimport,100,50\n",
    "interface_lines": "interface,line\nimport,west-east\nimport,tie\n",
    "reserve_products": "name,requirement,minutes,units,shortfall_price\nspin,25,10,gas,200\n",
    "shortfall_prices": "rule,price\nunserved,1000\n",
}


def run(*words):
    return subprocess.run([PROGRAM, *map(str, words)], capture_output=True, text=True, cwd=ROOT)


def answer(*words, status=0):
    done = run(*words, "--json")
    assert done.returncode == status, done.stdout + done.stderr
    return json.loads(done.stdout)


def refusal(*words):
    done = run(*words)
    assert (done.returncode, done.stdout) == (2, "")
    return done.stderr


def claims(verdict):
    return {claim["name"]: claim["verdict"] for claim in verdict["claims"]}


def breaches(verdict):
    return [(found["rule"], found.get("unit"), found.get("period")) for found in verdict["violations"]]


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(content if isinstance(content, str) else json.dumps(content), newline="")
        return path

    return write_file


@pytest.fixture
def small(write):
    write("small/demand.csv", SMALL_DEMAND)
    return write("small/units.csv", SMALL_UNITS).parent


@pytest.fixture
def strained(write):
    tables = [write(f"strained/{name}.csv", text) for name, text in STRAINED.items()]
    return tables[0].parent


@pytest.fixture(scope="session")
def suite(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated") / "suite"
    return folder, answer("generate", folder, "--seed", 7)["cases"]
