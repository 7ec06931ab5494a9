import csv
import json

import openpyxl
import pytest

from clrp import Instance, export, solve

HOSTILE = "=SUM(A1)", "<b>bold</b>", "</script><script>alert(1)</script>", r"$\frac$"


@pytest.fixture(scope="module")
def plan():
    instance = Instance(
        name="<i>Fiji</i>",
        customer_ids=[*HOSTILE, "007"],
        customer_points=[(179.2, -17), (-179.5, -16.4), (179.8, -16), (178.5, -18), (-179, -17.5)],
        demands=[0.1, 0.2, 0.1, 0.2, 0.1],
        depot_ids=["@Suva $x_", "far"],
        depot_points=[(179.5, -17.4), (177, -15)],
        opening_costs=[100, 900],
        vehicle_capacity=0.4,
        vehicle_cost=10,
        metric="great_circle",
    )
    return instance, solve(instance, iterations=200)


def test_the_csv_lists_each_stop_and_guards_formulas(tmp_path, plan):
    export(file := tmp_path / "plan.csv", *plan)
    rows = list(csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines()))
    customers = {row["id"] for row in rows if row["kind"] == "customer"}
    assert customers == {"'=SUM(A1)", *HOSTILE[1:], "007"}
    assert sum(float(row["distance"]) for row in rows) == pytest.approx(plan[1].cost - 120)


def test_the_workbook_adds_up_and_holds_ids_as_text(tmp_path, plan):
    export(file := tmp_path / "plan.xlsx", *plan)
    book = openpyxl.load_workbook(file)
    *parts, total = [row[-1] for row in list(book["costs"].values)[1:]]
    assert sum(parts) == pytest.approx(total) == plan[1].cost
    assert {cell.value for cell in book["stops"]["E"]} >= {*HOSTILE, "007"}
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_geojson_routes_are_cut_at_the_date_line(tmp_path, plan):
    export(file := tmp_path / "plan.geojson", *plan)
    shapes = [feature["geometry"] for feature in json.loads(file.read_text())["features"]]
    lines = [line for s in shapes if s["type"] == "MultiLineString" for line in s["coordinates"]]
    assert len(shapes) == 2 + 5 + 2
    assert lines
    assert all(len({longitude > 0 for longitude, _ in line}) == 1 for line in lines)


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_a_picture_takes_ids_that_look_like_mathematics(tmp_path, plan, suffix, start):
    export(file := tmp_path / f"plan.{suffix}", *plan)
    assert file.read_bytes().startswith(start)


def test_the_map_zooms_and_names_what_is_under_the_pointer_as_text(tmp_path, plan, page):
    export(file := tmp_path / "plan.html", *plan)
    page.goto(file.as_uri())
    assert page.inner_text("h1") == "<i>Fiji</i>"
    named = set()
    for dot in page.locator(".customer").all():
        box = dot.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        named.add(page.inner_text("#tip").splitlines()[0])
    assert named == {f"Customer {name}" for name in plan[0].customer_ids}

    before = page.locator("#route-1").bounding_box()["width"]
    page.mouse.wheel(0, -400)
    page.wait_for_function(
        f"document.querySelector('#route-1').getBoundingClientRect().width > {1.3 * before}"
    )
