import csv
import json
import shlex
import threading
from contextlib import ExitStack

import numpy as np
import openpyxl
import pytest
import urllib3
from matplotlib import font_manager

from clrp import InputError, InputWarning, Instance, Route, Solution, VehicleType, export, solve
from clrp.cli.serve import page_server
from clrp.formats.tables.sources.files import open_sources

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
    corner = page.locator("#map").bounding_box()

    def point_at(*nodes):
        x, y = np.mean([page.evaluate(f"pixel(places[{node}])") for node in nodes], axis=0)
        page.mouse.move(corner["x"] + x, corner["y"] + y)
        return page.inner_text("#tip").splitlines()[0]

    assert [point_at(2 + at) for at in range(5)] == [f"Customer {i}" for i in plan[0].customer_ids]
    assert point_at(0) == "Depot @Suva $x_"
    assert point_at(0, 2 + plan[1].routes[0].customers[0]) == "Route 1 from @Suva $x_"
    painted = "map.getContext('2d').getImageData(...pixel(places[{}]), 1, 1).data[3] == 255"
    assert all(page.evaluate(painted.format(node)) for node in range(7))

    apart = "pixel(places[0])[0] - pixel(places[1])[0]"
    before = page.evaluate(apart)
    page.mouse.wheel(0, -400)
    page.wait_for_function(f"{apart} > {1.3 * before}")


@pytest.fixture(scope="module")
def timed_plan():
    instance = Instance(
        customer_ids=HOSTILE[1:3],
        customer_points=[(7.42, 43.74), (7.43, 43.73)],
        demands=[4, 5],
        service_times=[10, 5],
        customer_windows=[(60, 100), (200, 300)],
        depot_points=[(7.41, 43.73)],
        opening_costs=[100],
        durations=[[0, 30, 50], [30, 0, 40], [50, 40, 0]],
        fleet=[VehicleType(id="=van", capacity=10, fixed_cost=999, cost_per_hour=30)],
        metric="great_circle",
    )
    return instance, solve(instance, iterations=100)


def test_the_tables_have_vehicles_times_and_loads(tmp_path, timed_plan):
    export(file := tmp_path / "plan.csv", *timed_plan)
    stops = list(csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines()))
    times = [[float(stop[key]) for key in ("arrival", "wait", "load")] for stop in stops]
    assert times == [[70, 0, 9], [100, 0, 5], [150, 50, 0], [255, 0, 0]]
    export(file := tmp_path / "plan.xlsx", *timed_plan)
    route = dict(zip(*openpyxl.load_workbook(file)["routes"].values, strict=True))
    assert (route["vehicle"], route["cost_time"]) == ("=van", 92.5)
    assert (str(route["departure"]), str(route["return"])) == ("1:10:00", "4:15:00")


def test_a_timeline_needs_times(tmp_path, plan, timed_plan):
    export(file := tmp_path / "timeline.svg", *timed_plan)
    assert "<!-- 04:00 -->" in file.read_text()
    with pytest.raises(InputError, match="needs a speed or durations"):
        export(file, *plan)


def test_selecting_a_depot_or_a_route_shows_its_details(tmp_path, timed_plan, page):
    export(file := tmp_path / "plan.html", *timed_plan)
    page.goto(file.as_uri())
    x, y = page.evaluate("pixel(places[0])")
    page.click("#map", position={"x": x, "y": y})
    assert "01:10–04:15" in page.inner_text("#details")
    page.click("#details td button")
    rows = page.locator("#details tbody tr").all_inner_texts()
    assert rows[2].split("\t") == [HOSTILE[2], "5", "02:30", "50", "03:20–05:00"]
    page.keyboard.press("Escape")
    assert page.is_hidden("#details")
    page.click("#timeline .row:last-child")
    assert "Route 1 from 0, by =van" in page.inner_text("#details")


@pytest.fixture
def served():
    """The address of a page, as `clrp serve` shows it."""
    with ExitStack() as stack:

        def start(file):
            server = stack.enter_context(page_server(file, 0))
            threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
            stack.callback(server.shutdown)
            return f"http://127.0.0.1:{server.server_port}/"

        yield start


def test_streets_come_with_a_referer_or_are_not_asked_for(tmp_path, timed_plan, page, served):
    export(file := tmp_path / "it's a plan.html", *timed_plan)
    export(picture := tmp_path / "tile.png", *timed_plan)
    referers = []

    def as_openstreetmap(route):
        referers.append(route.request.headers.get("referer"))
        route.fulfill(path=picture) if referers[-1] else route.fulfill(status=403)

    page.route("https://tile.openstreetmap.org/**", as_openstreetmap)
    page.goto(file.as_uri())
    page.check("#streets")
    assert shlex.split(page.inner_text("#serve-command")) == ["clrp", "serve", file.name]
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert (referers, page.evaluate("tiles.size")) == ([], 0)

    page.route(f"{(address := served(file))}**", lambda route: route.continue_())
    page.goto(address)
    page.check("#streets")
    page.wait_for_function("tiles.size && [...tiles.values()].every((tile) => tile.naturalWidth)")
    assert set(referers) == {address}
    assert page.is_hidden("#needs-serving")


def test_serve_gives_the_one_page_and_only_under_its_own_address(clrp, tmp_path, served):
    (file := tmp_path / "map.html").write_text("a map")
    (tmp_path / "customers.csv").write_text("private")
    address = served(file)
    assert urllib3.request("GET", address).data == b"a map"
    assert urllib3.request("GET", address + "customers.csv").status == 404
    assert urllib3.request("GET", address, headers={"Host": "other.test"}).status == 404
    assert clrp("serve", "customers.csv")[0] == clrp("serve", "absent.html")[0] == 2


def test_streets_are_fetched_only_when_asked_for_and_lie_under_their_place(
    tmp_path, timed_plan, page, served
):
    export(file := tmp_path / "plan.html", *timed_plan)
    export(picture := tmp_path / "tile.png", *timed_plan)
    page.route(f"{(address := served(file))}**", lambda route: route.continue_())
    page.goto(address)
    assert page.is_hidden("#credit")
    page.route("https://tile.openstreetmap.org/**", lambda route: route.fulfill(path=picture))
    # By the formula of OpenStreetMap's wiki, this tile holds the depot.
    with page.expect_request("**/16/34116/23898.png"):
        page.check("#streets")
    assert "OpenStreetMap" in page.inner_text("#credit")
    page.wait_for_function("[...tiles.values()].every((tile) => tile.naturalWidth)")


def plan_of(depot, *customers):
    instance = Instance(
        depot_ids=[depot],
        depot_points=[(0, 0)],
        opening_costs=[0],
        customer_ids=customers,
        customer_points=[(0, 1)] * len(customers),
        demands=[0] * len(customers),
        vehicle_capacity=1,
    )
    return instance, Solution([Route(0, range(len(customers)))], 2)


def test_any_id_survives_a_workbook(tmp_path):
    ids = (
        "a\uffffb",
        "_x0041_",
        "_x005F_x0041_",
        "_x0041\x01",
        "a\r\nb",
        "a\x00b",
        "東京",
        "🚚",
        "#N/A",
    )
    export(file := tmp_path / "plan.xlsx", *plan_of("D", *ids))
    with open_sources(file, None) as sources:
        (stops,) = (source for source in sources if source.title == "stops")
        assert tuple(cells[4] for _, cells in stops.open().rows)[2:-1] == ids


def test_a_text_too_long_for_a_cell_says_that_it_was_cut(tmp_path):
    export(file := tmp_path / "plan.xlsx", *plan_of("D" * 40_000, "a"))
    text = openpyxl.load_workbook(file)["alternatives"]["D2"].value
    assert len(text) == 32_767
    assert text.endswith("D … (cut to fit a cell)")


@pytest.mark.filterwarnings("ignore::clrp.InputWarning")
@pytest.mark.parametrize("suffix", ["csv", "html", "geojson", "json", "sol"])
def test_east_asian_ids_survive_into_text(tmp_path, suffix):
    export(file := tmp_path / f"plan.{suffix}", *plan_of("北京", "さくら", "서울"))
    assert all(name in file.read_text(encoding="utf-8") for name in ("北京", "さくら", "서울"))


def test_a_picture_that_lacks_glyphs_says_so_once(tmp_path, monkeypatch):
    fonts = [font for font in font_manager.fontManager.ttflist if "DejaVu" in font.name]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", fonts)
    with pytest.warns(InputWarning, match="glyphs for '北京'") as caught:
        export(tmp_path / "plan.png", *plan_of("北京", "a"))
    assert len(caught) == 1


def test_geojson_of_a_plane_says_that_it_is_not_in_degrees(tmp_path):
    with pytest.warns(InputWarning, match="plain x and y"):
        export(file := tmp_path / "plan.geojson", *plan_of("D", "a"))
    assert "not longitude" in json.loads(file.read_text())["note"]
