"""Plans written by hand, on a line, so that each number can be worked out."""

import csv
import json
from dataclasses import replace
from datetime import date
from itertools import combinations

import openpyxl
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from clrp import (
    InputError,
    InputWarning,
    Instance,
    Route,
    Solution,
    VehicleType,
    export,
    plot,
    read_instance,
)
from clrp.cli.summary import summary
from clrp.outputs import cells
from clrp.outputs import export as exporting
from clrp.outputs.period import period_of
from clrp.outputs.timeline import timeline

MONDAY, TUESDAY = "2024-01-01", "2024-01-02"


@pytest.fixture(scope="module")
def trips():
    """A van serves a and b, waits for c's goods, and reloads. The carrier takes d."""
    van = VehicleType(
        capacity=10,
        further_capacities={"volume": 5},
        fixed_cost=50,
        speed=60,
        max_trips=2,
        earliest=480,
        latest=720,
    )
    instance = Instance(
        customer_ids="a b c d".split(),  # noqa: SIM905
        customer_points=[(10, 0), (20, 0), (-10, 0), (0, 30)],
        demands=[4, 5, 8, 1],
        pickups=[5, 0, 1, 0],
        further_demands={"volume": [1, 2, 3, 1]},
        further_pickups={"volume": [0, 4, 0, 0]},
        service_times=[5] * 4,
        customer_windows=[(0, 505), *[(0, 900)] * 3],
        release_times=[0, 0, 570, 0],
        carrier_costs=[99, 99, 99, 25],
        depot_ids=["home", "shut"],
        depot_points=[(0, 0), (20, 30)],
        opening_costs=[100, 100],
        loading_times=[15, 15],
        inbound_capacities=[10, 10],
        inbound_costs=[7, 7],
        fleet=[van],
        currency="EUR",
        details={
            "customers": {"Name": ["<b>Ann</b>", "=Bob", "Cy", "Dee"]},
            "depots": {"name": ["Home", ""]},
        },
    )
    return instance, Solution([Route(0, (0, 1, 2), reloads=(2,))], 100 + 50 + 60 + 25 + 14)


@pytest.fixture(scope="module")
def days():
    """On Monday the carrier takes b. Tuesday, which comes first in the tables, is the peak."""
    instance = Instance(
        customer_ids=["a", "b", "a", "b"],
        days=[TUESDAY, TUESDAY, MONDAY, MONDAY],
        customer_points=[(10, 0), (90, 0)] * 2,
        demands=[6, 7, 2, 1],
        carrier_costs=[30] * 4,
        depot_ids=["west", "east"],
        depot_points=[(0, 0), (100, 0)],
        opening_costs=[100, 40],
        depot_capacities=[10, 10],
        fleet=[VehicleType(capacity=10, fixed_cost=5, speed=60)],
        days_per_year=200,
        currency="$",
    )
    routes = [Route(0, (0,), day=TUESDAY), Route(0, (2,), day=MONDAY), Route(1, (1,), day=TUESDAY)]
    return instance, Solution(routes, 140 + (3 * 25 + 30) / 2)


@pytest.fixture
def written(tmp_path):
    def write(name, plan, **options):
        export(file := tmp_path / name, *plan, **options)
        if file.suffix == ".csv":
            return list(csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines()))
        return openpyxl.load_workbook(file) if file.suffix == ".xlsx" else file

    return write


def column(sheet, header):
    return next(values for title, *values in zip(*sheet.values, strict=True) if title == header)


def test_the_csv_has_reloads_loads_on_board_and_the_carrier(written, trips):
    *stops, left = written("plan.csv", trips)
    assert [(stop["kind"], stop["id"], stop["trip"], stop["name"]) for stop in stops] == [
        ("depot", "home", "1", "Home"),
        ("customer", "a", "1", "<b>Ann</b>"),
        ("customer", "b", "1", "'=Bob"),
        ("reload", "home", "2", "Home"),
        ("customer", "c", "2", "Cy"),
        ("depot", "home", "2", "Home"),
    ]
    assert [float(stop["load"]) for stop in stops] == [9, 10, 5, 8, 1, 0]
    assert [float(stop["load_volume"]) for stop in stops] == [3, 2, 4, 3, 0, 0]
    assert [float(stops[3][key]) for key in ("arrival", "wait", "departure")] == [545, 25, 585]
    assert [left[key] for key in ("kind", "id", "route", "carrier_cost")] == [
        "carrier",
        "d",
        "",
        "25.0",
    ]
    assert " ".join(left).startswith(
        "route depot stop kind id x y demand delivered distance distance_so_far vehicle load "
        "arrival wait departure earliest latest demand_volume "
    )


def test_the_workbook_has_trips_the_carrier_and_a_currency_on_each_cost(written, trips):
    book = written("plan.xlsx", trips)
    assert list(book["costs"].values)[-3:] == [
        ("Carrier", 1, "customers", 25),
        ("Inbound", 2, "trucks", 14),
        ("Total", None, None, 249),
    ]
    loads = "load", "most_load", "pickup", "most_load_volume"
    assert [column(book["trips"], key) for key in loads] == [[9, 8], [10, 8], [5, 1], [4, 3]]
    route = dict(zip(*book["routes"].values, strict=True))
    assert [route[key] for key in ("load", "use_percent", "duration")] == [17, 100, 130]
    assert [str(route[key]) for key in ("start", "shift_end")] == ["8:00:00", "12:00:00"]
    assert column(book["carrier"], "name") == ["Dee"]
    assert "Reload at home, Home" in [cell.value for cell in book["drivers"]["B"]]
    for sheet in book:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        for title, *rest in sheet.columns:
            is_cost = "cost" in str(title.value)
            assert {"EUR" in cell.number_format for cell in rest} == {is_cost}, title.value
            assert "f" not in {cell.data_type for cell in rest}


def test_geojson_passes_the_depot_at_a_reload(written, trips):
    with pytest.warns(InputWarning, match="plain x and y"):
        document = json.loads(written("plan.geojson", trips).read_text())
    *_, left, route = document["features"]
    assert [x for x, _ in route["geometry"]["coordinates"]] == [0, 10, 20, 0, -10, 0]
    assert left["properties"].items() >= {"kind": "carrier", "id": "d", "carrier_cost": 25}.items()
    assert document["currency"] == "EUR"


def test_the_timeline_has_loading_waiting_and_the_shift(trips):
    bars = {
        found.get_label(): [tuple(path.get_extents().intervalx) for path in found.get_paths()]
        for found in timeline(period_of(*trips)).collections
    }
    assert bars["loading"] == [(480, 495), (570, 585)]
    assert (bars["waiting"], bars["shift"]) == ([(545, 570)], [(480, 720)])
    assert "reload" in bars


def test_the_summaries(trips, days):
    assert summary(*trips).splitlines() == [
        "Cost      249 EUR (depots 100 EUR, vehicles 50 EUR, travel 60 EUR, carrier 25 EUR, "
        "inbound 14 EUR)",
        "Depots    1 of 2 open: home",
        "Routes    1 with 2 trips, for 3 customers",
        "Carrier   1 customer, for 25 EUR: d",
    ]
    assert summary(*days).splitlines() == [
        "Cost      $192.50 a mean day (depots $140, vehicles $7.50, travel $30, carrier $15)",
        "A year    $38,500 in 200 days (depots $28,000, vehicles $1,500, travel $6,000, "
        "carrier $3,000)",
        "Depots    2 of 2 open: west, east",
        "Routes    3, for 3 orders on 2 days; at most 2 on a day",
        "Mean day  1.5 routes, 2.0 orders, demand 8",
        f"Peak day  2 routes, 2 orders, demand 13, on {TUESDAY}",
        "Carrier   1 order of 1 customer, for $15 a mean day: b",
    ]


@pytest.mark.filterwarnings("ignore::clrp.InputWarning")
def test_a_plan_may_have_no_route(written, trips, page):
    plan = trips[0], Solution([], 3 * 99 + 25)
    assert "Depots    0 of 2 open\n" in summary(*plan)
    assert [row["kind"] for row in written("plan.csv", plan)] == ["carrier"] * 4
    assert column(written("plan.xlsx", plan)["carrier"], "carrier_cost") == [99, 99, 99, 25]
    assert len(json.loads(written("plan.geojson", plan).read_text())["features"]) == 6
    assert "0 routes, 4 by carrier" in written("plan.svg", plan).read_text()
    assert "No routes" in written("timeline.svg", plan).read_text()
    page.goto(written("plan.html", plan).as_uri())
    assert page.locator("#carrier tbody tr").count() == 4


def test_a_workbook_of_days_has_means_peaks_and_links(written, days):
    book = written("plan.xlsx", days)
    assert list(book["costs"].values)[-2] == ("Total", None, "a mean day", 192.5, 38_500)
    assert column(book["days"], "cost") == [140 + 25 + 30, 140 + 50]
    assert column(book["depots"], "load") == [4, 3.5]
    assert column(book["depots"], "peak_use_percent") == [60, 70]
    assert column(book["routes"], "route") == [2, 1, 3]
    links = [cell.hyperlink.location for cell in book["days"][3] if cell.hyperlink]
    assert links == ["'stops'!A5", "'routes'!A3"]
    assert column(book["stops"], "day") == [MONDAY] * 3 + [TUESDAY] * 6
    starts = [0, *(cut.id for cut in book["drivers"].row_breaks.brk)]
    titles = [book["drivers"].cell(row + 1, 1).value for row in starts]
    assert titles == ["Route 2 from west", "Route 1 from west", "Route 3 from east"]


def test_a_long_table_is_written_whole_and_goes_on_in_another_sheet(written, trips, monkeypatch):
    def contents(*sheets):
        rows = (row for sheet in sheets for row in sheet.iter_rows(min_row=2))
        return [[(c.value, c.number_format) for c in row if c.value is not None] for row in rows]

    expected = contents(written("short.xlsx", trips)["stops"])
    monkeypatch.setattr(cells, "_MEASURED", 1)
    monkeypatch.setattr(cells, "MOST_RECORDS", 4)
    book = written("long.xlsx", trips)
    assert contents(book["stops"], book["stops 2"]) == expected
    assert book["stops"].auto_filter.ref == book["stops"].dimensions


def test_one_day_keeps_the_routes_numbers_and_pays_for_all_depots(written, days):
    rows = written("plan.csv", days, day=date(2024, 1, 1))
    assert [(row["route"], row["id"]) for row in rows][1::2] == [("2", "a"), ("", "b")]
    book = written("plan.xlsx", days, day=MONDAY)
    assert list(book["costs"].values)[-1] == ("Total", None, MONDAY, 195)
    assert plot(*days, day="peak").get_title() == rf"Tue {TUESDAY}, cost \$190, 2 routes"
    assert plot(*days).get_title() == r"cost \$192.50 a mean day, over 2 days"
    assert timeline(period_of(*days)).get_title() == f"Tue {TUESDAY}, the peak day"


def test_a_day_that_cannot_be_shown_is_refused(written, days, trips):
    with pytest.raises(InputError, match=f"no order has the day 'Friday'.*{MONDAY}"):
        written("plan.csv", days, day="Friday")
    with pytest.raises(InputError, match="no day column"):
        written("plan.csv", trips, day=MONDAY)
    with pytest.raises(InputError, match="holds the whole plan"):
        written("plan.json", days, day=MONDAY)


def test_the_command_takes_a_day_and_finds_names_and_a_currency(clrp, tmp_path):
    tables = {
        "customers": "id,x,y,Name,Street\na,3,4,Ann,1 High St\n",
        "orders": "customer,day,demand\na,Mon,1\na,Tue,2\n",
        "depots": "id,x,y,Opening cost (EUR)\nD,0,0,7\n",
        "fleet": "capacity\n5\n",
    }
    (folder := tmp_path / "week").mkdir()
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    routes = [Route(0, (0,), day="Mon"), Route(0, (1,), day="Tue")]
    export("plan.json", read_instance(folder), Solution(routes, 17))
    assert clrp("export", folder, "plan.json", "--day", "tue", "--out", "tue.xlsx")[0] == 0
    book = openpyxl.load_workbook("tue.xlsx")
    assert column(book["stops"], "demand") == [0, 2, 0]
    assert book["drivers"]["B7"].value == "a, Ann, 1 High St"
    assert "EUR" in book["costs"]["D2"].number_format


def test_roads_are_asked_for_the_day_shown_and_not_for_a_year(written, days, serve, monkeypatch):
    instance, asked = days[0].forcing(), []
    instance.metric, instance.points = "great_circle", instance.points / 100
    plan = instance, replace(days[1], cost=period_of(instance, days[1]).costs.total)
    road = {"code": "Ok", "routes": [{"geometry": {"coordinates": [[0, 0], [0.05, 0.01]]}}]}
    address = serve(lambda path: (asked.append(path), (200, road))[1])
    monkeypatch.setattr(exporting, "_MOST_PATHS", 2)
    with pytest.warns(InputWarning, match="--day"):
        written("plan.html", plan, osrm=address)
    route = json.loads(written("plan.geojson", plan, osrm=address, day=MONDAY).read_text())
    assert route["features"][-1]["geometry"]["coordinates"] == [[0, 0], [0.05, 0.01]]
    assert len(asked) == 1


def test_the_map_lets_one_choose_a_day(written, days, page):
    page.goto(written("plan.html", days).as_uri())
    assert "Total $192.50 $38,500" in " ".join(page.inner_text("#totals").split())
    assert page.evaluate("describe(3)[0].label") == (
        "Customer b\nby the carrier on 1 day\nfrom east on 1 day"
    )
    page.select_option("#day", MONDAY)
    assert "$195" in page.inner_text("#totals")
    assert page.inner_text("#carrier tbody").split() == ["b", "1", "$30"]
    page.click("#later")
    rows = page.locator("#timeline .row:not(.axis)").all_inner_texts()
    assert rows == ["Route 1 from west", "Route 3 from east"]
    assert page.locator("#carrier").count() == 0
    page.evaluate("window.print = () => {}")
    page.click("#print-all")
    assert page.locator("#sheets article").count() == 2


def test_a_selected_route_prints_as_a_sheet_for_its_driver(written, trips, page):
    page.goto(written("plan.html", trips).as_uri())
    page.click("#timeline .row:last-child")
    assert page.evaluate("details.scrollWidth <= details.clientWidth")
    page.emulate_media(media="print")
    text = " ".join(page.inner_text("body").split())
    assert text.startswith("Route 1 from home")
    assert "trip 2: load 8 (volume 3), picks up 1 (volume 0)" in text
    assert "1 a 4 (1) 5 (0) 10 (2) 08:25 –08:25 ☐ <b>Ann</b>" in text
    assert "Reload at home 8 (3) 09:05–09:45 25" in text
    assert "EUR" not in text


def test_labels_stay_inside_and_apart(written, page):
    names = ["A closed size of this site", "A long name in the corner", "Another in the far corner"]
    instance = Instance(
        depot_ids=names,
        depot_points=[(100, 100), (100, 100), (0, 0)],
        opening_costs=[0] * 3,
        customer_points=[(100, 100)],
        demands=[1],
        vehicle_capacity=1,
    )
    plan = instance, Solution([Route(1, (0,))], 0)
    FigureCanvasAgg((axes := plot(*plan)).figure).draw()
    boxes = [label.get_window_extent() for label in axes.texts if label.get_visible()]
    assert [all(axes.bbox.contains(*at) for at in box.corners()) for box in boxes] == [True] * 3
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))

    page.goto(written("plan.html", plan).as_uri())
    page.wait_for_function("nameBoxes.length === 3")
    assert page.evaluate("under(places[0])[0].label").startswith(f"Depot {names[1]}")
    inside = "(box) => box.left >= 0 && box.top >= 0 && box.right <= map.clientWidth"
    assert page.evaluate(f"nameBoxes.every({inside})")
    assert not page.evaluate(
        "nameBoxes.some((a) => nameBoxes.some((b) => a !== b && overlap(a, b)))"
    )


def test_a_picture_does_not_label_an_open_site_with_its_other_size():
    instance = Instance(
        customer_points=[(1, 1)],
        demands=[1],
        depot_points=[(0, 0), (0, 0), (5, 5)],
        depot_ids=["small", "large", "far"],
        one_of=["near", "near", ""],
        opening_costs=[0, 0, 0],
        vehicle_capacity=1,
    )
    axes = plot(instance, Solution((Route(0, (0,)),), 2 * 2**0.5))
    assert [label.get_text() for label in axes.texts] == ["small", "far"]
