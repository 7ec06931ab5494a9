"""Units, warnings, flags and the list of problems."""

import math
import random
import re
import warnings

import numpy as np
import pytest

from clrp import InputError, InputWarning, read_instance

pytestmark = pytest.mark.filterwarnings("error")
CLEAN = {
    "customers": "id,x,y,demand|a,0,10,4|b,10,10,5|c,10,0,6",
    "depots": "id,x,y,opening_cost,capacity|D,0,0,100,50",
    "fleet": "capacity,fixed_cost|12,10",
}
MATRIX = [[0, 10, 14, 11], [12, 0, 10, 15], [16, 9, 0, 8], [7, 13, 6, 0]]
GRID = "|".join(
    f"{name},{','.join(map(str, row))}" for name, row in zip("Dabc", MATRIX, strict=True)
)
PAIRS = "|".join(f"{'Dabc'[a]},{'Dabc'[b]},{v}" for (a, b), v in np.ndenumerate(MATRIX))


@pytest.fixture
def read(tmp_path):
    """Read the clean network with some tables replaced. A bar ends a row."""

    def run(options=None, **tables):
        for name, text in (CLEAN | tables).items():
            (tmp_path / f"{name}.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return read_instance(tmp_path, **options or {})

    return run


def customers(header, *cells):
    places = "a,0,10", "b,10,10", "c,10,0"
    return "|".join([f"id,x,y,{header}", *map(",".join, zip(places, cells, strict=True))])


@pytest.mark.parametrize(
    ("header", "cells", "fleet", "capacity"),
    [
        ("demand_kg", "4 5 6", "Capacity (t)|1.1", 1100),
        ("Demand/kg", "4 5 6", "Capacity/t|1.1", 1100),
        ("Gewicht (kg)", "4 5 6", "Capacity (t)|1.1", 1100),
        ("DemandKg", "4 5 6", "payload_lbs|100", 45.359237),
        ("Total demand in litres", "4 5 6", "capacity [m³]|0.02", 20),
        ("demand_total", "4 5 6", "Max load|12", 12),
        ("demand", "4kg 5000g 0.006t", "capacity|0.012 t", 12),
        ("Demand (kg)", "4 5000g 6", "capacity|12", 12),
        ("Pallets", "4 5 6", "capacity_pallets|12", 12),
        ("Demand (kg/day)", "4 5 6", "Capacity (kg per trip)|12", 12),
        ("demand_units", "4 5 6", "Capacity (boxes)|12", 12),
    ],
)
def test_loads_are_brought_to_the_unit_of_the_demand(read, header, cells, fleet, capacity):
    instance = read(
        customers=customers(header, *cells.split()), fleet=fleet, depots="id,x,y,cost|D,0,0,1"
    )
    assert (instance.demands.tolist(), instance.vehicle_capacity) == ([4, 5, 6], capacity)


@pytest.mark.parametrize(
    ("header", "cell", "rate"),
    [
        ("Cost/km", "2", 2),
        ("€/km", "2", 2),
        ("cost_per_km_usd", "2", 2),
        ("cost_km", "2", 2),
        ("Rate (EUR per 100 km)", "200", 2),
        ("Price per 100km", "200", 2),
        ("Cost (ct/km)", "200", 2),
        ("CostPerMile", "1.609344", 1),
        ("Cost", "€2/km", 2),
        ("Cost (per distance)", "2", 2),
        ("Variable cost ($/mi)", "$1.609344", 1),
    ],
)
def test_a_rate_is_brought_to_the_unit_of_the_distances(read, header, cell, rate):
    instance = read(fleet=f"capacity,{header}|12,{cell}", distances=f"km,D,a,b,c|{GRID}")
    assert (instance.vehicle_cost, instance.cost_per_distance) == (0, rate)


def test_costs_in_thousands_join_the_others_unless_all_are(read):
    depots = "id,x,y,Opening cost (k€)|D,0,0,1.5"
    assert read(depots=depots).opening_costs == [1500]
    assert read(depots=depots, fleet="capacity,Fixed cost (kEUR)|12,1").opening_costs == [1.5]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        (
            {"customers": customers("Demand (m3)", *"456"), "fleet": "Capacity (kg)|9"},
            "do not convert",
        ),
        ({"customers": customers("demand", "4 kg", "5 l", "6 kg")}, "row 3.*'5 l' is in l, not kg"),
        ({"customers": customers("demand", "4 kg", "5", "6 t")}, "'5' has no unit"),
        ({"customers": customers("demand", "4", "5 min", "6")}, "'5 min' is in min"),
        ({"depots": "id,x,y,cost|D,0,0,€5", "fleet": "capacity,cost_usd|9,1"}, "do not convert"),
        (
            {"depots": "id,x,y,Annual cost|D,0,0,5", "fleet": "capacity,Cost per day|9,1"},
            "same period",
        ),
        ({"depots": "id,x,y|D,0,0"}, "no column 'opening_cost'.*--ignore opening_cost"),
        ({"fleet": "capacity,count|9,1.5"}, "not a whole number"),
        (
            {"customers": customers("Demand (Mon),Demand (Tue)", *["1,2"] * 3)},
            "two columns.*--column",
        ),
        ({"distances": "id,D,a,b|D,0,1,2|a,1,0,3|b,2,3,0"}, "none at all for 'c'"),
        ({"depots": "id,x,y,cost|a,90,0,1", "distances": f"id,D,a,b,c|{GRID}"}, "lie far apart"),
    ],
)
def test_what_cannot_agree_is_an_error(read, tables, cause):
    with pytest.raises(InputError, match=cause):
        read(**tables)


@pytest.mark.parametrize(
    ("tables", "name"),
    [
        ({"fleet": "capacity,Toll|12,3"}, "Toll"),
        ({"fleet": "capacity,Cost (per hour)|12,3"}, "Cost (per hour)"),
        ({"fleet": "capacity,cost per tonne km|12,3"}, "cost per tonne km"),
        ({"fleet": "capacity,earliest|12,300"}, "earliest"),
        ({"fleet": "Capacity (kg),Capacity (m3)|12,3"}, "Capacity (m3)"),
        ({"depots": "id,x,y,cost,Vehicle capacity|D,0,0,1,3"}, "Vehicle capacity"),
        ({"depots": "id,x,y,cost,Storage per kg|D,0,0,1,3"}, "Storage per kg"),
        ({"customers": customers("demand,Weight", *["4,9"] * 3)}, "Weight"),
        ({"customers": customers("demand,demand_volume", *["4,9"] * 3)}, "demand_volume"),
        ({"customers": customers("demand,Start", *["4,08:30"] * 3)}, "Start"),
        ({"customers": customers("demand,Depot", *["4,D"] * 3)}, "Depot"),
        ({"customers": customers("demand,service_time", *["4,5"] * 3)}, "service_time"),
        ({"sheet4": f"id,D,a,b,c|{GRID}"}, "sheet4.csv"),
        ({"distances_old": "from,to,km|D,a,1"}, "distances_old.csv"),
        ({"strecken": f"von,nach,Strecke|{PAIRS}"}, "strecken.csv"),
        ({"durations": "from,to,minutes|D,a,1"}, "durations.csv"),
        ({"constraints": "a,b|1,2"}, "constraints.csv"),
        ({"zuordnung": "Kunde,Lager|a,D|b,D"}, "zuordnung.csv"),
        ({"customers_north": CLEAN["customers"]}, "customers_north.csv"),
    ],
)
def test_what_is_unused_and_could_matter_is_warned_of_until_ignored(read, tables, name):
    with pytest.warns(InputWarning, match=f"--ignore .*{re.escape(name)}") as caught:
        instance = read(**tables)
    assert instance.account.warnings == (str(caught[0].message),)
    assert (instance.distances, instance.cost_per_distance) == (None, 1)
    with pytest.raises(InputError, match=re.escape(name)):
        read({"strict": True}, **tables)
    assert read({"strict": True, "ignore": name}, **tables).account.warnings == ()


def test_notes_and_phone_numbers_get_no_warning(read):
    instance = read(
        customers=customers(
            "demand,Phone,Notes,Priority,Service level", *["4,5551234,ring,2,gold"] * 3
        ),
        depots="id,x,y,cost,Telephone,Zip,Boss,Emergency|D,0,0,1,5551234,69001,Kim,+33 472 00 00",
        fleet="capacity,Plate,Comment|12,4711,new",
        readme="Ask in the office",
    )
    assert instance.account.tables[2].unused == ("Plate", "Comment")
    assert instance.account.unused == ("readme.csv",)


def test_a_row_of_totals_is_left_out(read):
    instance = read(customers=CLEAN["customers"] + "|Total,,,15")
    assert instance.customer_ids == ("a", "b", "c")
    assert "customers: row 5 is a total, and is left out" in instance.account.notes


@pytest.mark.parametrize(
    ("tables", "doubt"),
    [
        ({"distances": "id,D,a,b,c|" + GRID.replace("15", "0")}, "from 'a' to 'c' is 0"),
        ({"distances": "id,D,a,b,c|" + GRID.replace("15", "99999")}, "99999 is read as a distance"),
        (
            {
                "customers": "id,x,y,demand|a,900,900,1|b,901,902,1|c,0,0,1",
                "depots": "id,x,y,cost|D,903,900,1",
            },
            "'c'.*geocode",
        ),
        (
            {"customers": "id,x,y,demand|a,9000,0,1|b,50,70,1", "fleet": "capacity,Cost/km|1,1"},
            "like metres",
        ),
        (
            {
                "customers": "id,lat,lon,demand|a,48,11,1",
                "depots": "id,lat,lon,cost|D,48.1,11,1",
                "fleet": "capacity,Cost/km|1,1",
                "distances": "from,to,distance|D,a,14000",
            },
            "times the straight lines, if they are in km",
        ),
    ],
)
def test_the_implausible_is_warned_of(read, tables, doubt):
    with pytest.warns(InputWarning, match=doubt):
        read(**tables)


def test_places_may_be_called_as_columns_are(read):
    instance = read(
        customers="id,demand|i,1|j,1|m,1",
        depots="id,cost|D,1",
        distances="id,D,i,j,m|" + GRID.translate(str.maketrans("abc", "ijm")),
    )
    assert instance.distances.tolist() == MATRIX


def test_a_second_reading_warns_again(read):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for _ in range(2):
            read(fleet="capacity,Toll|12,3")
    assert len(caught) == 2


def test_columns_name_fields_and_tables(read):
    columns = {
        "demand": "需求",
        "fleet.capacity": "Q",
        "depots": "lager.csv",
        "depots.capacity": "q",
    }
    instance = read(
        {"columns": columns, "ignore": ["depots.csv"]},
        customers=customers("Quantity,需求", "1,7", "1,8", "1,9"),
        lager="id,x,y,cost,Q|L,0,0,1,99",
        fleet="Q|30",
    )
    assert (instance.demands.tolist(), instance.vehicle_capacity) == ([7, 8, 9], 30)
    assert (instance.depot_ids, instance.depot_capacities) == (("L",), [99])
    with pytest.raises(InputError, match="no 'Mass' for --column"):
        read({"columns": {"demand": "Mass"}, "ignore": "lager"})
    with pytest.raises(InputError, match="knows no field 'mass'"):
        read({"columns": {"mass": "demand"}})


def test_all_problems_come_at_once_and_each_column_is_capped(read):
    rows = "|".join(f"c{at},1,1,many" for at in range(30))
    with pytest.raises(InputError) as caught:
        read(customers=f"id,x,y,demand|{rows}|c0,?,1,1", depots="id,x,y|D,0,0", fleet="capacity|0")
    lines = str(caught.value).splitlines()
    assert (lines[0], len(lines)) == ("34 problems:", 11)
    for part in (
        "used twice",
        "'?' is not",
        "25 more in column 'demand'",
        "'opening_cost'",
        "above 0",
    ):
        assert part in str(caught.value)


@pytest.mark.parametrize(
    ("fleet", "size"),
    [("capacity|12", math.inf), ("id,capacity|u,12|v,12", 2), ("capacity,count|12,2|12,3|99,0", 5)],
)
def test_the_fleet_is_counted(read, fleet, size):
    assert sum(vehicle.count for vehicle in read(fleet=fleet).fleet) == size


def bare(before=lambda at: "", after=lambda at: ""):
    return "|".join(
        before(at) + ",".join(map(str, row)) + after(at) for at, row in enumerate(MATRIX)
    )


@pytest.mark.parametrize(
    "distances",
    [
        bare(),
        "Road distances|" + bare(),
        "0,1,2,3|" + bare(),
        ",0,1,2,3|" + bare(lambda at: f"{at},"),
        "D,a,b,c|" + bare(),
        f"D,a,b,c|{GRID}",
        f"ID,d,A,B,C|{GRID}",
        f"von,nach,Strecke|{PAIRS}",
        PAIRS,
        "No,Town,id,D,a,b,c|" + bare(lambda at: f"{at},Town {at},{'Dabc'[at]},"),
        "D,a,b,c,id|" + bare(after=lambda at: f",{'Dabc'[at]}"),
        f"i,j,distance_m|{PAIRS}",
        "id,D,a,b,c|" + re.sub(r"(\d+)", r"\1 km", GRID),
    ],
    ids=range(13),
)
def test_a_matrix_may_keep_its_ids_anywhere(read, distances):
    assert read(distances=distances).distances.tolist() == MATRIX


def test_row_numbers_are_not_taken_for_numeric_ids(read):
    instance = read(
        customers="id,demand|1,1|0,1|2,1",
        depots="id,cost|3,1",
        distances=",site,3,1,0,2|" + bare(lambda at: f"{at},{'3102'[at]},"),
    )
    assert instance.distances.tolist() == MATRIX


def test_a_bare_matrix_in_another_order_is_warned_of(read):
    points = np.array([(0, 10), (10, 10), (10, 0), (90, 0)])
    rows = np.linalg.norm(points[:, None] - points, axis=2).round().astype(str)
    with pytest.warns(InputWarning, match="does not fit the coordinates"):
        read(depots="id,x,y,cost|D,90,0,1", distances="|".join(map(",".join, rows)))


@pytest.mark.parametrize("mark", ["inf", "null", "NaN", "-1", "2147483647", "9.2e18", "1e308"])
def test_a_pair_may_have_no_road(read, mark):
    instance = read(distances="id,D,a,b,c|" + GRID.replace("15", mark))
    assert np.argwhere(np.isinf(instance.distances)).tolist() == [[1, 3]]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Coordinates", '"48.1, 11.5"'), ("lon/lat", "11.5 48.1"), ("geometry", "POINT (11.5 48.1)")],
)
def test_one_cell_may_hold_both_coordinates(read, header, cell):
    instance = read(customers=f"id,{header},demand|a,{cell},1", depots="id,lat,lon,cost|D,48,11,1")
    assert instance.points.tolist() == [[11, 48], [11.5, 48.1]]


@pytest.mark.parametrize(
    "notes",
    [
        ('"back door', "ok", "ok"),
        ('"', '"', "ok"),
        ('"', "ok", '"'),
        ("ok", '"back door', '"ring, twice"'),
        ("ok", "ok", '"back door,9'),
    ],
)
def test_a_stray_quote_never_loses_a_row(read, notes):
    with pytest.raises(InputError, match=r"line \d, .* has a quote that is not closed"):
        read(customers=customers("demand,note", *(f"4,{note}" for note in notes)))


def test_a_note_may_have_several_lines(read):
    notes = '4,"12, High St, Flat 3|Town, County, UK||ring"', '5,5" pipe', '6,"say ""hi"", twice"'
    assert read(customers=customers("demand,note", *notes)).demands.tolist() == [4, 5, 6]


@pytest.mark.parametrize(
    ("encoding", "ids"),
    [
        ("cp932", "東京 大阪支店 さくら"),
        ("gbk", "北京 上海仓库 广州"),
        ("cp949", "서울 부산 대구"),
        ("cp1250", "Łódź Gdańsk Poznań"),
        ("cp1251", "Москва Тверь Казань"),
        ("cp1252", "Crème Straße Århus"),
    ],
)
def test_a_guessed_encoding_is_stated(read, tmp_path, encoding, ids):
    read()
    rows = "".join(f"{name},1,1,1\n" for name in ids.split())
    (tmp_path / "customers.csv").write_bytes(f"id,x,y,demand\n{rows}".encode(encoding))
    with pytest.warns(InputWarning, match=f"guessed to be {encoding}"):
        instance = read_instance(tmp_path)
    assert instance.customer_ids == tuple(ids.split())
    assert instance.account.tables[0].encoding == f"{encoding} (guessed)"
    assert read_instance(tmp_path, encoding=encoding).account.tables[0].encoding == encoding


MASSES = {"kg": 1, "t": 1000, "lb": 0.45359237, "g": 0.001}
LENGTHS = {"km": 1, "m": 0.001, "miles": 1.609344}


@pytest.mark.parametrize("seed", range(60))
def test_one_network_in_any_units_headers_orders_and_dialect_is_the_same_instance(tmp_path, seed):
    rng = random.Random(seed)
    delimiter, mark = rng.choice([",.", ";,", ";.", "\t,", "\t.", "|."])
    encoding, end = rng.choice(["utf-8", "utf-8-sig", "utf-16"]), rng.choice(["\n", "\r\n"])

    def column(names, values, units=None, per=""):
        name, unit = rng.choice(names.split(",")), rng.choice(list(units or [""]))
        if units:
            values = [value * units[unit] if per else value / units[unit] for value in values]
        cells = [v if isinstance(v, str) else f"{v:.15g}".replace(".", mark) for v in values]
        if units and not per and rng.random() < 0.3:
            return [name, *(f"{cell} {unit}" for cell in cells)]
        style = rng.choice(["{} ({}{})", "{} [{}{}]", "{} {}{}"]) if units else "{}"
        header = style.format(name, per, unit)
        return [rng.choice([header, header.upper(), header.replace(" ", "_")]), *cells]

    def save(names, *columns):
        header, *rows = zip(*rng.sample(columns, len(columns)), strict=True)
        rng.shuffle(rows)
        quote = rng.choice(["", '"'])
        lines = [delimiter.join(f"{quote}{cell}{quote}" for cell in row) for row in (header, *rows)]
        text = end.join(["Our network", ""] * rng.randrange(2) + lines)
        (tmp_path / f"{rng.choice(names.split())}.csv").write_bytes(text.encode(encoding))

    ids, pairs = ["D", "007", "Zoë", "東京"], list(np.ndindex(4, 4))
    save(
        "customers Clients",
        column("id,Customer ID,name", ids[1:]),
        column("demand,Weight,Total demand", [400, 1250.5, 30], MASSES),
        column("Notes", ["ring", "", "gate 2"]),
    )
    save(
        "depots Warehouses",
        column("id,Depot", ids[:1]),
        column("opening cost,Fixed cost", [1234.5]),
        column("capacity,Storage capacity", [5000], MASSES),
    )
    save(
        "fleet vehicles",
        column("capacity,Payload", [1500], MASSES),
        column("fixed cost,Cost per vehicle", [80.25]),
        column("cost,Rate", [1.5], LENGTHS, rng.choice(["per ", "EUR/"])),
    )
    save(
        "distances road_distances",
        column("from,Origin", [ids[a] for a, _ in pairs]),
        column("to,Destination", [ids[b] for _, b in pairs]),
        column("distance,Road distance", [MATRIX[a][b] * 1.25 for a, b in pairs], LENGTHS),
    )
    instance = read_instance(tmp_path, decimal=mark)
    order = [0, *(1 + instance.customer_ids.index(name) for name in ids[1:])]
    loads = [
        *instance.demands[np.array(order[1:]) - 1],
        instance.vehicle_capacity,
        *instance.depot_capacities,
    ]
    in_kg = np.array(loads) * MASSES[instance.account.load_unit]
    assert in_kg == pytest.approx([400, 1250.5, 30, 1500, 5000], rel=1e-12)
    assert (*instance.opening_costs, instance.vehicle_cost) == (1234.5, 80.25)
    travel = instance.cost_per_distance * instance.distances[np.ix_(order, order)]
    assert travel == pytest.approx(1.5 * 1.25 * np.array(MATRIX), rel=1e-12)
