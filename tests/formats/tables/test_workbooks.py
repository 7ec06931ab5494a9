import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from helpers import FIXTURES

from clrp import InputError, InputWarning, read_instance

pytestmark = pytest.mark.filterwarnings("error")
TABLES = {
    "customers": [["id", "x", "y", "demand"], ["a", 0, 1, 4], ["b", 2, 3, 1.125]],
    "depots": [
        ["id", "x", "y", "opening_cost", "capacity"],
        ["D", 0, 0, 5, 20],
        ["E", 1, 1, 6, 30],
    ],
    "fleet": [["capacity"], [10]],
}
"""Each writer can merge the depots' capacities, hide the last customer, or make a formula."""


def save_xlsx(file, spoil=""):
    book = openpyxl.Workbook()
    for name, rows in TABLES.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book["customers"].row_dimensions[3].hidden = spoil == "hide"
    if spoil == "merge":
        book["depots"].merge_cells("E2:E3")
    if spoil == "formula":
        book["depots"]["E2"] = "=4*5"
    book.save(file)


def save_xls(file, spoil=""):
    book = xlwt.Workbook()
    for name, rows in TABLES.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for number, row in enumerate(rows):
            for at, value in enumerate(row):
                sheet.write(number, at, value)
    book.get_sheet(0).row(2).hidden = spoil == "hide"
    if spoil == "merge":
        book.get_sheet(1).write_merge(1, 2, 4, 4, 20)
    if spoil == "formula":
        book.get_sheet(1).write(1, 4, xlwt.Formula("4*5"))
    book.save(str(file))


def save_ods(file, spoil=""):
    def cell(value):
        if value == 20 and spoil == "formula":
            return '<table:table-cell table:formula="of:=4*5"/>'
        if value == 30 and spoil == "merge":
            return "<table:covered-table-cell/>"
        stored = "" if isinstance(value, str) else f' office:value="{value}"'
        span = ' table:number-rows-spanned="2"' * (value == 20 and spoil == "merge")
        return f"<table:table-cell{stored}{span}><text:p>{value}</text:p></table:table-cell>"

    def row(values):
        hidden = ' table:visibility="collapse"' * (values[0] == "b" and spoil == "hide")
        rest = '<table:table-cell table:number-columns-repeated="16000"/>'
        return f"<table:table-row{hidden}>{''.join(map(cell, values))}{rest}</table:table-row>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    sheets = "".join(
        f'<table:table table:name="{name}">{"".join(map(row, rows))}</table:table>'
        for name, rows in TABLES.items()
    )
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("content.xml", f"<office:document {spaces}>{sheets}</office:document>")


@pytest.fixture(params=[save_xlsx, save_xls, save_ods])
def workbook(request, tmp_path):
    def save(spoil=""):
        request.param(file := tmp_path / request.param.__name__.replace("_", "."), spoil)
        return file

    return save


def test_each_kind_of_workbook_is_read(workbook):
    instance = read_instance(workbook())
    assert (instance.customer_ids, instance.demands.tolist()) == (("a", "b"), [4, 1.125])
    assert instance.depot_capacities.tolist() == [20, 30]


@pytest.mark.parametrize(
    ("spoil", "cause"), [("merge", "E2:E3 are merged"), ("formula", "E2 has no calculated value")]
)
def test_a_cell_without_its_own_value_is_never_no_limit(workbook, spoil, cause):
    with pytest.raises(InputError, match=cause):
        read_instance(workbook(spoil))


def test_hidden_rows_are_read_with_a_warning_or_left_out(workbook):
    with pytest.warns(InputWarning, match=r"hidden rows .*row 3.*--ignore 'hidden rows'"):
        assert read_instance(workbook("hide")).customer_ids == ("a", "b")
    assert read_instance(workbook("hide"), ignore=["hidden rows"]).customer_ids == ("a",)


def test_titles_calculated_formulas_shown_units_and_escapes_are_understood(tmp_path):
    with xlsxwriter.Workbook(file := tmp_path / "network.xlsx") as book:
        sheets = {name: book.add_worksheet(name) for name in TABLES}
        for name, rows in TABLES.items():
            sheets[name].merge_range("A1:F1", "Our network")
            for number, row in enumerate(rows, 1):
                sheets[name].write_row(number, 0, row)
        sheets["customers"].write_column("A3", ["_x0041_\r\n\x01z", "b\r"])
        sheets["customers"].write_formula("D3", "=2*2", None, 4)
        sheets["customers"].write_formula("E3", "=0*0")
        sheets["customers"].write("D2", "demand_kg")
        sheets["depots"].write("E2", "capacity_kg")
        sheets["fleet"].write("A3", 1.5, book.add_format({"num_format": '0.0 "t"'}))
    instance = read_instance(file)
    assert instance.customer_ids == ("_x0041_\r\n\x01z", "b")
    assert (instance.demands.tolist(), instance.vehicle_capacity) == ([4, 1.125], 1500)


def test_a_table_in_a_folder_may_be_a_workbook(network):
    book = openpyxl.Workbook()
    book.active.append(["capacity"])
    book.active.append([77])
    book.save(network / "fleet.xlsx")
    assert read_instance(network).vehicle_capacity == 12
    (network / "fleet.csv").unlink()
    assert read_instance(network).vehicle_capacity == 77


@pytest.mark.parametrize(
    ("name", "latest"),
    [
        ("dotted.ods", 750),
        ("elapsed.xls", 1560),
        ("hash-id.ods", 720),
        ("mm-ss.ods", 720),
        ("next-day.ods", 1560),
        ("strict.xlsx", 750),
    ],
)
def test_a_time_is_the_cells_value_however_it_is_shown(name, latest):
    instance = read_instance(FIXTURES / "cases/workbooks" / name)
    assert (instance.service_times.tolist(), instance.windows[1:, 1].max()) == ([5, 5], latest)


@pytest.mark.parametrize("shown", [32, 33, 45, "[mm]", "[s]", "h.mm", '[h] "h" mm "min"'])
def test_each_format_of_time_in_xlsx(tmp_path, shown):
    with xlsxwriter.Workbook(file := tmp_path / "stops.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(
            [["id", "x", "y", "demand", "service_time"], ["D", 0, 0], ["a", 1, 1, 1]]
        ):
            sheet.write_row(number, 0, row)
        sheet.write(2, 4, 30 / 1440, book.add_format({"num_format": shown}))
    values = {"fleet.capacity": 1, "speed": 1}
    assert read_instance(file, as_depot="D", values=values).service_times == [30]
