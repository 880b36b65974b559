"""The pages of --report, as headless Chromium lays them out. Their screenshots are left in build/pages."""

import html
import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, refusal, run

import ecodispatch as ed

PAGES = ROOT / "build" / "pages"
NAME = '<script>alert("x")</script>&amp;'
MEASURE = """<script>
const inside = (text) => {
  const box = text.getBoundingClientRect(), frame = text.ownerSVGElement.getBoundingClientRect();
  return box.left >= frame.left && box.right <= frame.right &&
    box.top >= frame.top && box.bottom <= frame.bottom;
};
const all = (selector) => [...document.querySelectorAll(selector)];
document.title = JSON.stringify({
  scripts: document.scripts.length - 1,
  links: all('[src], [href]').length + performance.getEntriesByType('resource').length,
  clipped: all('svg text').filter((text) => !inside(text)).map((text) => text.textContent),
  overflows: document.documentElement.scrollWidth > innerWidth,
  height: document.body.offsetHeight,
  headings: all('h1, h2').map((heading) => heading.textContent),
  marks: all('circle[fill="#c62828"]').map((mark) => mark.textContent),
  text: document.body.innerText,
});
</script>"""


def chromium(profile, *words):
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command = ["chromium", "--headless", "--no-sandbox", f"--user-data-dir={profile}", *offline, *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.fixture
def look(tmp_path, request):
    def at(page):
        assert not re.search(r"\b(nan|inf)\b", page)
        PAGES.mkdir(exist_ok=True)
        (tmp_path / "measured.html").write_text(re.sub(r"<meta http-equiv[^>]*>", "", page) + MEASURE)
        picture = f"--screenshot={PAGES / request.node.name.removeprefix('test_')}.png"
        dom = chromium(
            tmp_path / "profile", "--window-size=1000,2000", picture, "--dump-dom", tmp_path / "measured.html"
        )
        seen = json.loads(html.unescape(re.search(r"<title>(.*?)</title>", dom)[1]))
        assert (seen["scripts"], seen["links"], seen["clipped"], seen["overflows"]) == (0, 0, [], False)
        return seen

    return at


@pytest.fixture
def report(tmp_path):
    def of(*words):
        assert run(*words, "--report", tmp_path / "report.html").returncode in (0, 1)
        return (tmp_path / "report.html").read_text()

    return of


@pytest.fixture
def hostile():
    units = {
        "name": [NAME, "B"],
        "pmin": 20,
        "pmax": 150,
        "cost_1": [10, 20],
        "min_up": 2,
        "initial_hours": -1,
    }
    return ed.Case(units=units, demand=[100, 200, 100, 90], note=NAME)


def test_dispatch(look, report):
    seen = look(report("dispatch", "data/obessis-1992/pool-week", "--cap", "so2=2965", "--cap", "nox=900"))
    assert seen["headings"][1:] == ["Output", "Commitment", "Prices", "Emissions against caps"]
    assert "reconstructed" in seen["text"].lower()


def test_commit_with_air(look, report, write):
    done = run("commit", "data/eco-scuc-2018/case2", "--json", "--method", "lagrange", "--gap", 0.05)
    seen = look(report("air", "data/eco-scuc-2018/case4", write("schedule.json", done.stdout)))
    assert seen["headings"][1:] == ["Concentration of so2", "Intensity by region"]


def test_frontier(look, report):
    seen = look(report("frontier", "data/obessis-1992/neu-day", "--pollutant", "nox", "--method", "curtail"))
    assert "the optimum under the same cap" in seen["text"]


def test_expand(look, report):
    seen = look(report("expand", "data/yuan-2013/stated", "--reduce", "co2=0.1,0.2", "--price", "co2=10"))
    assert seen["headings"][1:] == [f"Expansion path for a cut of {cut}%, co2 at 10" for cut in (10, 20)]


def test_verdict(look, hostile):
    verdict = ed.verify(hostile, pd.DataFrame({NAME: [100, 160, 100, 90], "B": [0, 40, 0, 0]}), time_limit=0)
    seen = look(verdict.to_html())
    assert seen["headings"][0] == "Not feasible: 2 violations"
    assert sum(NAME in mark for mark in seen["marks"]) == 2
    assert NAME in seen["text"]


def test_shortfalls_flows_reserves_and_spill(look, report, strained):
    seen = look(report("commit", strained))
    assert seen["headings"][1:] == [
        *("Output", "Commitment", "Unserved load", "Overload", "Missing reserve", "Prices", "Congestion"),
        *("Bus prices less energy", "Links and interfaces", "Reserve prices", "Reserve awards"),
        *("Reservoirs", "Spill"),
    ]
    text = " ".join(seen["text"].split())
    assert "Cost 7,570.00 Cost of shortfalls 36,500.00 Unserved load, at most 11.0 MW" in text
    assert "Overload, at most 60.0 MW Missing reserve, at most 25.0 MW" in text
    assert "unserved load, which no unit gives" in text
    assert "spin 25.0 gas (12.5)" in text


def test_a_verdict_shows_the_shortfalls_that_it_had_to_find(look, report, strained, write):
    outputs = write("outputs.csv", "period,coal,gas,dam,export\n1,91,0,20,-30\n2,170,60,20,0\n")
    seen = look(report("verify", strained, outputs, "--time-limit", 0))
    assert seen["headings"][1:] == ["Output", "Commitment", "Unserved load", "Overload", "Missing reserve"]
    assert "unserved load, which no unit gives" in seen["text"]


def test_the_names_of_buses_links_and_products_stay_text(look, report, strained):
    for table in strained.iterdir():
        text = table.read_text()
        table.write_text(re.sub(r"\b(east|tie|import|spin|gas|dam)\b", r"<script>\1</script>", text))
    text = look(report("commit", strained))["text"]
    for name in ("east", "tie", "import", "spin", "gas", "dam"):
        assert f"<script>{name}</script>" in text


def test_an_outage_is_marked(look, report, small, write):
    assert "outage" not in look(report("commit", small))["text"]
    write("small/availability.csv", "period,A\n1,\n2,\n3,0\n")
    assert "outage" in look(report("commit", small))["text"]


def test_infeasible(look, hostile):
    assert "the nearest demand that works" in look(ed.commit(hostile.replace(demand=[400])).to_html())["text"]


def test_a_thousand_units(look):
    random = np.random.default_rng(0)
    units = pd.DataFrame({"pmin": 30, "pmax": 100, "cost_0": 200, "cost_1": random.uniform(10, 50, 1000)})
    units.index = [NAME, *(f"A unit with the long name {k}" for k in range(999))]
    demand = 55_000 + 25_000 * np.sin(np.arange(48) / 3.8)
    page = ed.commit(ed.Case(units=units.assign(start_cost=300), demand=demand), method="lagrange").to_html()
    assert look(page)["height"] < 1600
    assert len(page) < 300_000


def test_a_year_is_drawn_in_whole_days(hostile):
    year = hostile.replace(demand=150 + 60 * np.sin(np.arange(8760) * np.pi / 12))
    assert "the mean of 24 periods" in ed.dispatch(year).to_html()


def test_validation(look, write):
    rows = ["paper,table,item,published,computed,verdict,note", "classic,1,<script>,10,10.2,close,within 3%"]
    file = write("validation.csv", "\n".join([*rows, "classic,2,total,5,,no-data,the load is withheld"]))
    subprocess.run([sys.executable, ROOT / "validation" / "page.py", file], check=True)
    assert "the load is withheld" in look(file.with_suffix(".html").read_text())["text"]


def test_a_notebook_shows_the_body_of_the_page(hostile, tmp_path):
    result = ed.commit(hostile)
    result.save_report(tmp_path / "saved.html")
    assert "<svg" in result._repr_html_()
    assert "<html" not in result._repr_html_()
    assert result._repr_html_() in (tmp_path / "saved.html").read_text()


def test_a_report_never_replaces_an_input(small):
    assert "must end in .html" in refusal("commit", small, "--report", small / "units.csv")
    assert "does not exist" in refusal("commit", small, "--report", small / "no" / "page.html")
