import math
import zipfile

import numpy as np
import openpyxl
import polars as pl
import pytest
import xlsxwriter

from clrp import InputError, Route, Solution, from_frames, read_instance, solve, validate

TABLES = {
    "customers": [
        ["id", "x", "y", "demand"],
        ["007", 0, 0, 1200.5],
        ["Müller, Söhne", 3.25, 4, 0],
        ["Crème", -2, 1.5, 7],
    ],
    "depots": [
        ["id", "x", "y", "opening_cost", "capacity", "max_vehicles", "status"],
        ["North", 0, 10, 12500.75, "", 2, "open"],
        ["South", 0, -10, 900, 1500, "", ""],
    ],
    "fleet": [["capacity", "fixed_cost", "cost_per_distance"], [1300, 50, 0.5]],
}
IDS = ["North", "South", "007", "Müller, Söhne", "Crème"]
MATRIX = np.arange(25.0).reshape(5, 5) * (1 - np.eye(5)) * 1.5


def save(folder, tables=TABLES, delimiter=",", encoding="utf-8", number=str, before="", end="\n"):
    def cell(value):
        text = value if isinstance(value, str) else number(value)
        return f'"{text}"' if delimiter in text else text

    for name, rows in tables.items():
        text = before + end.join(delimiter.join(map(cell, row)) for row in rows) + end
        (folder / f"{name}.csv").write_bytes(text.encode(encoding))
    return folder


def changed(table, row, column, value):
    rows = [list(cells) for cells in TABLES[table]]
    rows[row][column] = value
    return TABLES | {table: rows}


def assert_is_the_clean_network(instance):
    assert list(instance.depot_ids + instance.customer_ids) == IDS
    assert instance.points.tolist() == [[0, 10], [0, -10], [0, 0], [3.25, 4], [-2, 1.5]]
    assert instance.demands.tolist() == [1200.5, 0, 7]
    assert instance.opening_costs.tolist() == [12500.75, 900]
    assert instance.depot_capacities.tolist() == [math.inf, 1500]
    assert instance.max_vehicles.tolist() == [2, math.inf]
    assert instance.depot_status == ("open", "")
    fleet = instance.vehicle_capacity, instance.vehicle_cost, instance.cost_per_distance
    assert fleet == (1300, 50, 0.5)


@pytest.mark.parametrize(
    "style",
    [
        {},
        {"encoding": "utf-8-sig", "end": "\r\n"},
        {"encoding": "utf-16", "delimiter": "\t"},
        {"encoding": "utf-16-le"},
        pytest.param({"encoding": "cp1252"}, marks=pytest.mark.filterwarnings("ignore:.*guessed")),
        {"delimiter": ";", "number": lambda value: str(value).replace(".", ",")},
        {"delimiter": ";", "number": lambda v: f"{v:,}".translate(str.maketrans(",.", ".,"))},
        {"number": lambda value: f"{value:,}"},
        {"number": lambda value: f" {value:,} ".replace(",", "\u202f")},
        {"number": lambda value: "".join(chr(ord(char) + 0xFEE0) for char in str(value))},
        {"before": "Network 2026\n\n"},
        {"before": "sep=;\n", "delimiter": ";"},
        {"end": "\n,,,\n\n"},
        {"end": "\r"},
    ],
    ids=lambda style: " ".join(style),
)
def test_files_as_people_save_them_read_as_the_clean_ones(tmp_path, style):
    assert_is_the_clean_network(read_instance(save(tmp_path, **style)))


def test_headers_may_differ_in_case_and_wording_among_extra_columns(tmp_path):
    header = ["Notes", " Customer ID", "X", "Y ", "Quantity (kg)"]
    rows = [header, *(["call first", *row] for row in TABLES["customers"][1:])]
    assert_is_the_clean_network(read_instance(save(tmp_path, TABLES | {"customers": rows})))


def test_a_workbook_reads_as_the_folder_does(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in TABLES.items():
        sheet = book.create_sheet(name.title())
        for row in [["A title"], [], *rows]:
            sheet.append(row)
    book["Customers"]["A4"], book["Customers"]["A4"].number_format = 7, "000"
    book.save(tmp_path / "network.xlsx")
    assert_is_the_clean_network(read_instance(tmp_path / "network.xlsx"))


def save_as_excel_does(file, tables):
    """With all text in one shared table, which openpyxl does not write."""
    with xlsxwriter.Workbook(file) as book:
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            sheet.autofilter(0, 0, len(rows), 1)
        book.worksheets()[1].write_rich_string("A2", "No", book.add_format({"bold": True}), "rth")
    return file


def test_a_workbook_with_shared_text_and_filters_reads_as_the_folder_does(tmp_path):
    assert_is_the_clean_network(read_instance(save_as_excel_does(tmp_path / "a.xlsx", TABLES)))


def test_a_workbook_past_the_limit_is_refused_without_reading_it_to_its_end(tmp_path, monkeypatch):
    monkeypatch.setattr("clrp.formats.tables.opening.MAX_CUSTOMERS", 20_000)
    rows = [["id"], *([f"customer {number}"] for number in range(23_000))]
    whole = save_as_excel_does(tmp_path / "whole.xlsx", TABLES | {"customers": rows})
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(tmp_path / "cut.xlsx", "w") as cut:
        for name in source.namelist():
            data = source.read(name).replace(b"<dimension", b"<unstated")
            cut.writestr(name, data[:-500] if len(data) > 100_000 else data)
    with pytest.raises(InputError, match="limit of 20,000"):
        read_instance(tmp_path / "cut.xlsx")


def test_frames_read_as_the_folder_does(tmp_path):
    save(tmp_path)
    frames = [pl.read_csv(tmp_path / f"{name}.csv") for name in TABLES]
    assert_is_the_clean_network(from_frames(*frames))


@pytest.mark.parametrize(
    "rows",
    [
        [["", *IDS], *([name, *row] for name, row in zip(IDS, MATRIX, strict=True))],
        [["km", *IDS[::-1]], *([name, *row[::-1]] for name, row in zip(IDS, MATRIX, strict=True))],
        [
            ["From", "To", "Distance"],
            *([IDS[a], IDS[b], v] for (a, b), v in np.ndenumerate(MATRIX)),
        ],
    ],
    ids=["matrix", "reordered matrix", "rows"],
)
def test_asymmetric_distances_replace_the_coordinates(tmp_path, rows):
    instance = read_instance(save(tmp_path, TABLES | {"distances": rows}))
    assert instance.distances.tolist() == MATRIX.tolist()
    # North is forced open, so it is paid for although only South sends a vehicle.
    cost = 12500.75 + 900 + 50 + 0.5 * 1.5 * (7 + 13 + 19 + 21)
    assert validate(instance, Solution((Route(1, (0, 1, 2)),), cost)) == cost


def test_only_a_table_that_never_gives_both_directions_is_mirrored(tmp_path):
    rows = [["from", "to", "km"], *([IDS[a], IDS[b], 1 + a] for a in range(5) for b in range(a))]
    assert read_instance(save(tmp_path, TABLES | {"distances": rows})).distances[0, 4] == 5
    with pytest.raises(InputError, match="no distance from 'North' to '007'"):
        read_instance(save(tmp_path, {"distances": [*rows, ["North", "Crème", 9]]}))


def test_a_route_across_the_date_line_takes_the_short_way():
    instance = from_frames(
        {"id": ["a"], "latitude": [0], "longitude": [179.5], "demand": [1]},
        {"id": ["d"], "lat": [0], "lon": [-179.5], "opening_cost": [0], "capacity": [None]},
        {"capacity": 1, "fixed_cost": 0},
    )
    assert solve(instance, iterations=10).cost == pytest.approx(2 * 111.19508, abs=1e-4)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        (
            changed("customers", 2, 3, "lots"),
            r"customers.csv: row 3, column 'demand': 'lots' is not",
        ),
        (changed("customers", 2, 3, "NaN"), r"row 3, column 'demand': 'NaN' is not a number"),
        (changed("customers", 1, 3, -4), r"row 2, column 'demand': -4 is negative"),
        (changed("customers", 1, 1, ""), r"row 2, column 'x': the cell is empty"),
        (changed("customers", 3, 0, "007"), r"row 4, column 'id': the id '007' is used twice"),
        (changed("customers", 0, 3, "colour"), r"customers.csv: has no column 'demand'"),
        (
            TABLES | {"customers": [*TABLES["customers"], ["Total", 0, 0, 1207.5]]},
            r"row 5, column 'demand': this is the total",
        ),
        (changed("depots", 1, 6, "maybe"), r"depots.csv: row 2, column 'status'"),
        (changed("depots", 1, 5, 1.5), r"row 2, column 'max_vehicles': 1.5 is not a whole"),
        (changed("fleet", 1, 0, 0), r"fleet.csv: row 2, column 'capacity'"),
        ({"customers": TABLES["customers"]}, r"no table named 'depots'"),
        (
            TABLES | {"distances": [["from", "to", "distance"], ["North", "007", 1]]},
            r"distances.csv: has no distance from 'North' to 'Müller",
        ),
        (
            TABLES | {"customers": [TABLES["customers"][0], *[["a", 1, 1, 1]] * 250_001]},
            r"limit of 250,000",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_file_row_and_column(tmp_path, tables, cause):
    with pytest.raises(InputError, match=cause):
        read_instance(save(tmp_path, tables))


def test_a_stray_byte_in_utf_8_does_not_garble_the_other_accents(tmp_path):
    file = save(tmp_path) / "customers.csv"
    file.write_bytes(file.read_bytes().replace(b"007", b"007\xe9"))
    with pytest.raises(InputError, match="UTF-8 except in line 2"):
        read_instance(tmp_path)


def test_a_latitude_out_of_range_is_named(network):
    file = network / "customers.csv"
    file.write_text(file.read_text().replace("45.7212", "95.7212"))
    with pytest.raises(InputError, match=r"row 3, column 'latitude': 95\.7212 is outside"):
        read_instance(network)


def test_a_number_that_reads_two_ways_is_not_guessed(tmp_path):
    tables = {
        "customers": [["id", "x", "y", "demand"], ["a", 1, 2, "1,200"]],
        "depots": [["id", "x", "y", "opening_cost", "capacity"], ["d", 0, 0, 5, ""]],
        "fleet": [["capacity", "fixed_cost"], [2000, 1]],
    }
    save(tmp_path, tables, delimiter=";")
    with pytest.raises(InputError, match=r"could be 1200 or 1\.2"):
        read_instance(tmp_path)
    assert read_instance(tmp_path, decimal=",").demands.tolist() == [1.2]
    assert read_instance(tmp_path, decimal=".").demands.tolist() == [1200]
