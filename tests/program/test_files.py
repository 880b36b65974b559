"""Tables as people save and type them, and the limits on what is read and written."""

import csv
import io
import os
import re
import resource
import shutil
import signal
import subprocess

import pytest
from conftest import PROGRAM, answer, refusal, run

CLEAN = {
    "units": [
        ["name", "pmin", "pmax", "cost_0", "cost_1", "cost_2", "emit_nox_1", "must_run"],
        ["Süd", 50.5, 1500, -20.5, 10.25, 0.001, 0.5, 1],
        ["B", 20, 1200.5, 50, 20.5, 0.002, 0.125, 0],
    ],
    "demand": [["period", "demand", "reserve"], [1, 1100.5, 10.5], [2, 2000, 0], [3, 900.25, 5]],
    "status": [["period", "Süd", "B"], [1, 1, 0], [2, 1, 1], [3, 1, 1]],
    "limits": [["pollutant", "cap", "first", "last"], ["nox", 1650.5, "", ""]],
    "losses": [["name", "Süd", "B"], ["Süd", 1.5e-5, -2.5e-6], ["B", -2.5e-6, 2.5e-5], ["B0", -0.0125, 0.01]],
}


def text_of(rows, delimiter=",", end="\n", number=str, **style):
    out = io.StringIO()
    cells = [[cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows]
    csv.writer(out, delimiter=delimiter, lineterminator=end, **style).writerows(cells)
    return out.getvalue()


def with_header(change):
    return lambda rows: text_of([[change(name) for name in rows[0]], *rows[1:]])


def with_periods(label):
    return lambda rows: text_of(
        [rows[0], *([label(row[0]), *row[1:]] for row in rows[1:])] if rows[0][0] == "period" else rows
    )


def with_flags(no, yes):
    def form(rows):
        is_flag = [name == "must_run" or (rows is CLEAN["status"] and name != "period") for name in rows[0]]
        body = [[(no, yes)[c] if flag else c for c, flag in zip(r, is_flag, strict=True)] for r in rows[1:]]
        return text_of([rows[0], *body])

    return form


def grouped(separator, mark):
    return lambda value: f"{value:,}".translate({ord(","): separator, ord("."): mark})


FORMS = {
    "byte-order mark": lambda rows: text_of(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text_of(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: text_of(rows).encode("utf-16-be"),
    "windows-1252": lambda rows: text_of(rows).encode("cp1252"),
    "semicolons": lambda rows: text_of(rows, ";"),
    "tabs": lambda rows: text_of(rows, "\t"),
    "sep line": lambda rows: "sep=|\n" + text_of(rows, "|"),
    "all quoted": lambda rows: text_of(rows, quoting=csv.QUOTE_ALL),
    "decimal commas": lambda rows: text_of(rows, ";", number=grouped("", ",")),
    "quoted decimal commas": lambda rows: text_of(rows, number=grouped("", ",")),
    "thousands by commas": lambda rows: text_of(rows, number=grouped(",", ".")),
    "thousands by points": lambda rows: text_of(rows, ";", number=grouped(".", ",")),
    "thousands by spaces": lambda rows: text_of(rows, ";", number=grouped("\u202f", ",")),
    "crlf": lambda rows: text_of(rows, end="\r\n"),
    "cr": lambda rows: text_of(rows, end="\r"),
    "no last line end": lambda rows: text_of(rows).rstrip(),
    "titles": lambda rows: "Study of 2024,,\nSource: our own, revised\n\n" + text_of(rows),
    "comments": lambda rows: "# first, a remark\n" + text_of(rows, end="\n# more\n"),
    "empty rows": lambda rows: text_of(rows, end="\n,,\n\n"),
    "empty columns": lambda rows: text_of([["", row[0], "", *row[1:], ""] for row in rows]),
    "capitals": with_header(lambda name: name.upper() if name.isascii() else name),
    "spaces": with_header(lambda name: f" {name.replace('_', ' ')} "),
    "units": with_header(lambda name: {"pmax": "P_max [MW]", "demand": "Demand (MW)"}.get(name, name)),
    "yes and no": with_flags("no", "Yes"),
    "true and false": with_flags("FALSE", "true"),
    "unicode minus": lambda rows: text_of(rows).replace("-", "\u2212"),
    "fortran": lambda rows: text_of(rows, number=lambda value: f"{value:.9E}".replace("E", "D")),
    "periods from 0": with_periods(lambda period: period - 1),
    "timestamps": with_periods(lambda period: f"2024-03-01T{period:02}:00:00+01:00"),
    "local timestamps": with_periods(lambda period: f"3/1/2024 {period}:00 AM"),
}


def case_in(folder, form=text_of, name=lambda table: f"{table}.csv"):
    folder.mkdir()
    for table, rows in CLEAN.items():
        text = form(rows)
        (folder / name(table)).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def essence(*words):
    return {key: value for key, value in answer(*words).items() if key not in ("solve_seconds", "warnings")}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = case_in(tmp_path_factory.mktemp("forms") / "clean")
    result = essence("dispatch", folder)
    assert result["caps"][0]["price"] > 0
    return folder, result


@pytest.mark.parametrize("form", FORMS)
def test_every_table_of_a_case_reads_alike_in_each_form(tmp_path, clean, form):
    assert essence("dispatch", case_in(tmp_path / "case", FORMS[form])) == clean[1]


@pytest.mark.parametrize("form", [form for form in FORMS if form != "fortran"])
def test_a_solution_reads_alike_in_each_form(tmp_path, small, form):
    text = FORMS[form]([["period", "A", "B"], [1, 100, 0], [2, 149.5, 50.5], [3, 100, 0]])
    (tmp_path / "s.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    assert answer("verify", small, tmp_path / "s.csv", "--time-limit", 0)["cost"] == 4755


def test_file_names_may_be_in_another_case(tmp_path, clean):
    assert essence("dispatch", case_in(tmp_path / "case", name=lambda t: f"{t.title()}.CSV")) == clean[1]


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("units.csv", 'name,pmin,pmax,cost_1\nA,0,"1,234",5\n', "row 2, column pmax: '1,234' may be 1234 or"),
        ("demand.csv", "period;demand\n1;1.234\n", "row 2, column demand: '1.234' may be 1234 or 1.234"),
        ("units.csv", "name,pmin,pmax [kW],cost_1\nA,0,9,5\n", "kW"),
        ("demand.csv", "period,demand\nh,p.u.\n1,5\n", "per unit"),
        ("units.csv", "name,pmin,pmax,a,b,c\nA,0,9,1,2,3\n", "cost_k"),
        ("units.csv", "name,pmin,pmaxx,cost_1\nA,0,9,5\n", "did you mean pmax?"),
        ("demand.csv", "period,demnad\n1,5\n", "did you mean demand?"),
        ("loses.csv", "name,A,B\n", "did you mean losses.csv?"),
        ("units.csv", "PK\x03\x04", "workbook"),
        ("limits.xlsx", "PK\x03\x04", "workbook"),
        ("units.csv", "name,pmin,pmax,cost_1\nA,90,10,5\n", "swapped"),
        ("losses.csv", "name,A,B\nA,0.02,0.001\nB,0.001,0.03\n", "per unit"),
        ("owners.csv", "unit,company,share\nA,X,60\nA,Y,40\n", "fraction"),
        ("owners.csv", "unit,company,share\nA,X,0.5\nA,Y,0.4\n", "sum to 0.9"),
        ("demand.csv", "period,demand\n1,NaN\n", "'NaN' is not a number"),
        ("demand.csv", "period,demand\n1,inf\n", "'inf' is out of range"),
        ("units.csv", "name,pmin,pmax,cost_1\nA,0,9,1e300\n", "'1e300' is out of range"),
        ("demand.csv", "period,demand\n00:00,90\n00:15,90\n", "--period-minutes 15"),
    ],
)
def test_what_is_ambiguous_or_mistaken_gets_its_cause_and_cure(small, write, file, text, message):
    write(f"small/{file}", text)
    said = refusal("dispatch", small)
    assert file in said
    assert message in said


@pytest.mark.parametrize("text", ["sep=\np", "sep=\rp", '"sep="\np'])
def test_a_sep_line_without_a_separator_ends_in_an_error(small, write, text):
    assert "error" in refusal("verify", small, write("solution", text))
    assert "error" in refusal("dispatch", write("units.csv", text))


def test_all_errors_of_a_file_come_at_once(small, write):
    write("small/units.csv", "name,pmin,pmax,cost_1\nA,x,9,y\nB,9,1,5\nC,0,9,5\nC,0,9,5\n")
    places = re.findall(r"row (\d), column (\w+)", refusal("dispatch", small))
    assert places == [("2", "pmin"), ("2", "cost_1"), ("3", "pmin"), ("5", "name")]


def test_input_past_a_limit_is_refused(small, write):
    assert "nest" in refusal("commit", write("deep.json", "[" * 100_000))
    with write("huge.m", "").open("r+") as file:
        file.truncate(2_000_000_000)
    assert "larger than 1 GB" in refusal("dispatch", file.name)
    assert "250,000 cells" in refusal("dispatch", write("wide/units.csv", "name" + ",x" * 250_001))


def test_a_new_case_solves_and_is_not_written_over_anything(tmp_path):
    assert run("new", tmp_path / "mine").returncode == 0
    assert answer("commit", tmp_path / "mine")["status"] == "optimal"
    assert "exists already" in refusal("new", tmp_path / "mine")


def test_tables_of_results_verify_and_replace_only_results(small, tmp_path):
    for _ in range(2):
        result = answer("commit", small, "--out", tmp_path / "out")
    assert answer("verify", small, tmp_path / "out" / "power.csv")["cost"] == result["cost"]
    assert "holds an input" in refusal("commit", small, "--out", small)
    assert sorted(file.name for file in small.iterdir()) == ["demand.csv", "units.csv"]


def test_a_name_like_a_formula_stays_text_and_reads_back(write, tmp_path):
    units = write("units.csv", "name,pmin,pmax,cost_1\n=1+2,0,9,1\n@B,0,9,2\n")
    answer("dispatch", units, "--demand", 12, "--out", tmp_path / "out")
    assert (tmp_path / "out" / "power.csv").read_text().splitlines()[0] == "period,'=1+2,'@B"
    assert answer("verify", units, tmp_path / "out" / "power.csv", "--demand", 12)["cost"] == 15


def test_a_full_disk_leaves_the_earlier_results(small, tmp_path):
    def allow_small_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048))  # clang's OpenMP needs a file of 1 KiB.

    answer("commit", small, "--out", tmp_path / "out")
    shutil.copytree(tmp_path / "out", tmp_path / "before")
    (small / "demand.csv").write_text("period,demand\n" + "".join(f"{t},100\n" for t in range(1, 500)))
    command = [PROGRAM, "dispatch", small, "--out", tmp_path / "out"]
    done = subprocess.run(command, preexec_fn=allow_small_files, capture_output=True, text=True)
    assert done.returncode == 2
    assert "cannot be written" in done.stderr
    contents = [{f.name: f.read_text() for f in (tmp_path / name).iterdir()} for name in ("out", "before")]
    assert contents[0] == contents[1]
    assert sorted(entry.name for entry in tmp_path.iterdir()) == ["before", "out", "small"]


def test_input_that_cannot_be_read_is_an_error(small):
    folder = os.open(small, os.O_RDONLY)
    done = subprocess.run([PROGRAM, "stream", small], stdin=folder, capture_output=True, text=True)
    os.close(folder)
    assert done.returncode == 2
    assert "could not be read" in done.stderr


def test_a_closed_pipe_is_an_error(small):
    with subprocess.Popen([PROGRAM, "stream", small], stdin=-1, stdout=-1, stderr=-1) as child:
        child.stdout.close()
        child.stdin.write(b'{"demand": 100}\n')
        child.stdin.close()
        assert child.wait() == 2
        assert b"written" in child.stderr.read()
