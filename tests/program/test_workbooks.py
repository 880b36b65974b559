"""Workbooks as two other libraries write them, against the folders that they stand for."""

import csv
import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter
from conftest import ROOT, answer, refusal, run

UNITS = [["name", "pmin", "pmax", "cost_1"], ["A", 0, 150, 1.125], ["B", 0, 100, 20]]
DEMAND = [["period", "demand"], [1, 100], [2, 200]]
COST = 250 * 1.125 + 50 * 20


def by_openpyxl(file, sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(file)
    return file


def by_xlsxwriter(file, sheets, **options):
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yy hh:mm", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for k, row in enumerate(rows):
                sheet.write_row(k + 2, 1, row)
    return file


def sheets_of(folder):
    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    return {
        table.stem.replace("_", " ").title(): [
            list(map(value, row)) for row in csv.reader(table.read_text().splitlines())
        ]
        for table in folder.glob("*.csv")
    }


def essence(*words):
    return {key: value for key, value in answer(*words).items() if key not in ("solve_seconds", "note")}


@pytest.mark.parametrize("writer", [by_openpyxl, by_xlsxwriter])
def test_a_workbook_gives_what_its_folder_gives(tmp_path, strained, writer):
    for folder in (strained, ROOT / "data" / "classic" / "ieee30-eed-losses"):
        assert essence("dispatch", writer(tmp_path / "c.xlsx", sheets_of(folder))) == essence(
            "dispatch", folder
        )


def test_a_folder_may_hold_the_workbook_or_one_for_a_table(tmp_path):
    by_openpyxl(tmp_path / "Study.xlsx", {"units": UNITS, "Chart data": [[1]]})
    by_xlsxwriter(tmp_path / "demand.xlsx", {"Sheet1": DEMAND})
    result = answer("dispatch", tmp_path)
    assert result["cost"] == COST
    assert result["warnings"] == [
        f"{tmp_path}/Study.xlsx, sheet Chart data is not a table of a case, and was not read"
    ]


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_dates_are_those_that_the_sheet_shows(tmp_path, options):
    start = datetime.datetime(2024, 2, 29, 23)
    demand = [["time", "demand"], [start, 100], [start + datetime.timedelta(hours=1), 200]]
    status = [["date", "hour", "A", "B"], ["2024-02-29", 23, True, False], ["2024-03-01", 0, True, True]]
    file = by_xlsxwriter(tmp_path / "c.xlsx", {"units": UNITS, "demand": demand, "status": status}, **options)
    assert answer("dispatch", file)["cost"] == COST


def test_a_percentage_is_a_share_whatever_its_heading(tmp_path):
    def in_percent(book):
        book["owners"]["C2"].number_format = book["owners"]["C3"].number_format = "0.0%"

    owners = [["unit", "company", "share (%)"], ["A", "X", 0.6], ["A", "Y", 0.4], ["B", "Y", 100]]
    file = by_openpyxl(tmp_path / "c.xlsx", {"units": UNITS, "demand": DEMAND, "owners": owners}, in_percent)
    assert answer("dispatch", file)["companies"]["X"]["energy"] == pytest.approx(0.6 * 250)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda book: book["units"].cell(3, 3, "many"), "sheet units, row 3, column pmax: 'many'"),
        (lambda book: book["units"].cell(3, 4, "#DIV/0!"), "'#DIV/0!' is not a number"),
        (lambda book: book["units"].cell(3, 4, "=D2*2"), "never been calculated"),
        (lambda book: book["units"].merge_cells("D2:D3"), "D2:D3 are merged"),
        (lambda book: book["units"].cell(1_000_000, 16_000, 1), "20 million cells"),
        (lambda book: book.create_sheet("limit"), "did you mean limits?"),
        (lambda book: setattr(book["units"], "title", "plants"), "no sheet named units, only plants, demand"),
    ],
)
def test_a_fault_in_a_sheet_names_its_place(tmp_path, change, message):
    assert message in refusal(
        "dispatch", by_openpyxl(tmp_path / "c.xlsx", {"units": UNITS, "demand": DEMAND}, change)
    )


def repacked(tmp_path, change, stated_size=None):
    """With the units' sheet changed, or with a false size for it in the archive's directory."""
    source = by_openpyxl(tmp_path / "source.xlsx", {"units": UNITS, "demand": DEMAND})
    with (
        zipfile.ZipFile(source) as old,
        zipfile.ZipFile(tmp_path / "c.xlsx", "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
        if stated_size:
            new.getinfo("xl/worksheets/sheet1.xml").file_size = stated_size
    return tmp_path / "c.xlsx"


@pytest.mark.parametrize(
    ("change", "stated_size", "message"),
    [
        (bytes, 600_000_000, "more than 500 MB"),
        (bytes, 100, "damaged"),
        (lambda xml: xml[:-20], None, "damaged"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, None, "DOCTYPE"),
        (lambda xml: b"<a>" * 100, None, "63 levels"),
        (lambda xml: b"<a>" + b"x" * 2_000_000, None, "more than 1 MB"),
    ],
)
def test_a_workbook_past_a_limit_is_refused(tmp_path, change, stated_size, message):
    assert message in refusal("dispatch", repacked(tmp_path, change, stated_size))


def test_a_new_workbook_is_the_new_folder_and_can_be_filled_in(tmp_path):
    for name in ("mine", "mine.xlsx"):
        assert run("new", tmp_path / name).returncode == 0
    folder, workbook = (answer("commit", tmp_path / name) for name in ("mine", "mine.xlsx"))
    assert workbook | {"solve_seconds": 0} == folder | {"solve_seconds": 0}
    assert "exists already" in refusal("new", tmp_path / "mine.xlsx")

    book = openpyxl.load_workbook(tmp_path / "mine.xlsx")
    assert book.sheetnames == ["units", "demand", "limits", "note"]
    book["demand"].append([7, 500, 50])
    book["limits"]["B2"] = 5000
    book.save(tmp_path / "mine.xlsx")
    assert answer("commit", tmp_path / "mine.xlsx")["demand"] == [*folder["demand"], 500]
