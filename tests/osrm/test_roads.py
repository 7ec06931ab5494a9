"""Against a real OSRM. A stand-in makes only the faults that it will not."""

import json
import re
import shlex
import shutil
import socket
import time

import numpy as np
import openpyxl
import pytest
import urllib3
from helpers import ROOT

from clrp import InputError, Route, Solution, read_instance
from clrp.osrm.client import Server
from clrp.osrm.paths import road_paths
from clrp.osrm.tables import road_tables

MONACO = ROOT / "examples/monaco"


def relayed(osrm, path):
    response = urllib3.request("GET", osrm + path)
    return response.status, response.json()


def scattered(folder, points, depots=("D",)):
    """The first points are the depots'."""
    folder.mkdir()
    ids = [*depots, *range(len(points) - len(depots))]
    rows = [f"{name},{x:.5f},{y:.5f},1\n" for name, (x, y) in zip(ids, points, strict=True)]
    (folder / "depots.csv").write_text("id,lon,lat,opening_cost\n" + "".join(rows[: len(depots)]))
    (folder / "customers.csv").write_text("id,lon,lat,demand\n" + "".join(rows[len(depots) :]))
    (folder / "fleet.csv").write_text("capacity,cost_per_mile\n20,1.609344\n")
    return folder


def in_monaco(count):
    rng = np.random.default_rng(1)
    return (7.414, 43.729) + rng.random((count, 1)) * (0.02, 0.018) + rng.random((count, 2)) / 999


def test_three_commands_lead_from_coordinates_to_a_map_on_roads(clrp, osrm, tmp_path):
    shutil.copytree(MONACO, tmp_path / "examples/monaco")
    manual = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    commands = re.findall(r"^\$ clrp (.*)", manual.replace("http://127.0.0.1:5000", osrm), re.M)[:3]
    for command in commands:
        status, _, message = clrp(
            *shlex.split(command), *["--iterations=500"] * ("solve" in command)
        )
        assert status == 0, message
        assert "warning" not in message
    features = json.loads((tmp_path / "plan.geojson").read_text(encoding="utf-8"))["features"]
    for route in (f for f in features if f["properties"]["kind"] == "route"):
        steps = np.diff(route["geometry"]["coordinates"], axis=0) * (80.4, 111.1)  # km in a degree
        assert np.hypot(*steps.T).sum() == pytest.approx(route["properties"]["distance"], rel=0.02)
    assert '"path":' in (tmp_path / "map.html").read_text(encoding="utf-8")


def test_past_the_servers_limit_each_pair_agrees_with_a_direct_query(clrp, osrm, tmp_path):
    assert (
        clrp("roads", scattered(tmp_path / "n", in_monaco(150)), "--osrm", osrm, "--out=r")[0] == 0
    )
    instance = read_instance(tmp_path / "r", strict=True)
    assert instance.cost_per_distance == 1
    for a, b in np.random.default_rng(2).integers(0, 150, (60, 2)):
        ends = ";".join(f"{x},{y}" for x, y in instance.points[[a, b]])
        reply = relayed(osrm, f"/table/v1/driving/{ends}?annotations=distance,duration")[1]
        assert instance.distances[a, b] == pytest.approx(reply["distances"][0][1] / 1000, abs=6e-4)
        assert instance.durations[a, b] == pytest.approx(reply["durations"][0][1] / 60, abs=1e-4)


def test_a_run_resumes_and_asks_for_each_point_once(clrp, osrm, serve, tmp_path):
    asked, blocks_left = [], 2

    def answer(path):
        nonlocal blocks_left
        if (blocks_left := blocks_left - 1) < 0:
            return 400, {"code": "NoTable"}
        asked.append(reply := relayed(osrm, path)[1])
        return 200, reply

    network = scattered(tmp_path / "n", in_monaco(120).repeat(2, axis=0))
    words = "roads", network, "--osrm", serve(answer), "--out=r"
    assert clrp(*words)[0] == 2
    assert not (tmp_path / "r/distances.csv").exists()
    blocks_left = 99
    assert clrp(*words)[0] == 0
    assert sum(np.size(reply["durations"]) for reply in asked) == 120**2
    assert len(list((tmp_path / "r").iterdir())) == 5


def test_blocks_shrink_to_a_smaller_limit_and_a_pair_may_have_no_road(clrp, osrm, serve, tmp_path):
    def answer(path):
        reply = relayed(osrm, path)[1]
        if np.size(reply["durations"]) > 8**2:
            return 400, {"code": "TooBig"}
        if reply["sources"] == reply["destinations"]:
            reply["durations"][0][1] = reply["distances"][0][1] = None
        return 200, reply

    network = scattered(tmp_path / "n", in_monaco(24))
    assert "4 pairs have no road" in clrp("roads", network, "--osrm", serve(answer), "--out=r")[1]
    assert np.isinf(read_instance(tmp_path / "r").distances).sum() == 4


def test_a_site_far_from_any_road_is_named(clrp, osrm, tmp_path):
    network = scattered(tmp_path / "n", [*in_monaco(3), (7.44, 43.73), (4.83, 45.76)])
    message = clrp("roads", network, "--osrm", osrm, "--out=r")[2]
    assert re.fullmatch(r".*'2' is \d{3,4} m from.*\n.*'3' is \d{3} km from.*\n", message)
    assert clrp("roads", network, "--osrm", osrm, "--out=s", "--strict")[0] == 2


def test_depots_and_customers_may_share_ids(clrp, osrm, tmp_path):
    for name, depots in ("own", "DE"), ("shared", "01"):
        clrp(
            "roads", scattered(tmp_path / name, in_monaco(9), depots), "--osrm", osrm, "--out", name
        )
    named = {"distances": "distances.csv"}
    own, shared = (read_instance(tmp_path / n, columns=named).distances for n in ("own", "shared"))
    assert (own == shared).all()
    status, _, message = clrp("roads", "own", "--osrm", osrm, "--out", "own")
    assert (status, "part of the input" in message) == (2, True)


@pytest.mark.parametrize("flags", [[], ["--decimal=,"]])
def test_a_workbook_keeps_its_ids_units_and_windows(clrp, osrm, tmp_path, flags):
    book = openpyxl.Workbook()
    tables = {
        "Clients": [["id", "lon", "lat", "Q", "latest"], ["-a;b,c", 7.421, 43.735, 1.125, "9:00"]],
        "depots": [["id", "lon", "lat", "cost"], ["@Zoé", 7.425, 43.739, 1500]],
        "fleet": [["capacity"], [2]],
    }
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "n.xlsx")
    output = clrp("roads", "n.xlsx", "--osrm", osrm, "--out=r", "--column=demand=Q", *flags)[1]
    assert clrp("inspect", *shlex.split(output.split("Next: clrp solve")[1]), "--strict")[0] == 0
    instance = read_instance(
        tmp_path / "r", columns={"demand": "Q"}, decimal="," if flags else None
    )
    assert instance.depot_ids + instance.customer_ids == ("@Zoé", "-a;b,c")
    assert (instance.demands[0], instance.windows[1, 1]) == (1.125, 540)
    assert 0.4 < instance.distances[0, 1] < 4
    assert "'@Zoé" in (tmp_path / "r/distances.csv").read_text(encoding="utf-8")


def test_a_wrong_path_gets_osrms_own_refusal(clrp, osrm):
    status, _, message = clrp("roads", MONACO, "--osrm", f"{osrm}/table/v1", "--out=r")
    assert (status, "the server's address alone" in message) == (2, True)


def ask(url, **options):
    return Server(url, pause=0, **options).ask(
        "table", in_monaco(2), lambda reply: reply["durations"]
    )


@pytest.mark.parametrize(
    ("status", "body", "fault", "cause"),
    [
        (400, {"code": "NoSegment", "message": "\x1b[2J"}, InputError, r"right region.*\\x1b"),
        (400, {"code": "NotImplemented"}, InputError, "cannot give distances"),
        (400, {"code": "Novel", "message": "why"}, InputError, "refuses.*Novel: why"),
        (200, b"<html>Welcome", InputError, "does not answer as OSRM does.*Welcome"),
        (200, {"code": "Ok"}, InputError, "does not answer as OSRM does"),
        (200, [1], InputError, "does not answer as OSRM does"),
        (403, b"", InputError, "refuses access"),
        (503, b"", ConnectionError, "busy or failing"),
    ],
)
def test_each_fault_is_named(serve, status, body, fault, cause):
    with pytest.raises(fault, match=cause):
        ask(serve(lambda _: (status, body)))


def test_a_busy_or_silent_server_is_asked_again(serve):
    replies = iter([(429, b""), None, (200, {"code": "Ok", "durations": 7})])
    assert ask(serve(lambda _: next(replies) or (time.sleep(2), (500, b""))[1]), timeout=1) == 7
    with pytest.raises(ConnectionError, match="no answer within"):
        ask(serve(lambda _: (time.sleep(0.5), (500, b""))[1]), timeout=0.05)


def test_a_server_that_is_down_is_named_without_its_password():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"at http://{address}: it cannot be reached"):
            ask(f"http://me:secret@{address}")


def test_the_sites_go_to_no_other_address(serve, monkeypatch):
    leaked = []
    other = serve(lambda path: (leaked.append(path), (200, b""))[1])
    monkeypatch.setenv("http_proxy", other)
    with pytest.raises(InputError, match="redirects"):
        ask(serve(lambda _: (302, b""), [("Location", other)]))
    assert leaked == []


def test_a_site_is_as_far_moved_as_any_block_moves_it(clrp, osrm, serve, tmp_path):
    """OSRM leaves a point on a cut-off road only where a request has no other."""

    def answer(path):
        reply = relayed(osrm, path)[1]
        if len(reply["sources"]) == 1:
            reply["sources"][0]["distance"] = 5044 * (len(reply["destinations"]) > 1)
        return 200, reply

    network = scattered(tmp_path / "n", [*in_monaco(100), (7.438, 43.749)])
    assert (
        "customer '99' is 5044 m from"
        in clrp("roads", network, "--osrm", serve(answer), "--out=r")[2]
    )


def test_an_export_names_a_moved_site_too(clrp, osrm, tmp_path):
    network = scattered(tmp_path / "n", [*in_monaco(3), (7.44, 43.73)])
    clrp("solve", network, "--iterations=10", "--out=plan.json")
    message = clrp("export", network, "plan.json", "--osrm", osrm, "--out=plan.geojson")[2]
    assert re.fullmatch(r".*'2' is \d{3,4} m from.*\n", message)


def test_blocks_shrink_where_the_server_hangs_up_on_a_long_request(osrm, serve, tmp_path):
    def answer(path):
        if len(path) > 2000:
            raise ConnectionResetError
        return relayed(osrm, path)

    points = in_monaco(110)
    short = road_tables(Server(serve(answer), pause=0), points, tmp_path)
    assert short.kilometres == pytest.approx(road_tables(Server(osrm), points, tmp_path).kilometres)


def test_a_site_with_no_road_near_is_named(clrp, serve, tmp_path):
    refusal = {"code": "NoSegment", "message": "Could not find a matching segment for coordinate 0"}
    network = scattered(tmp_path / "n", [*in_monaco(3), (7.0, 43.0)])
    status, _, message = clrp(
        "roads", network, "--osrm", serve(lambda _: (400, refusal)), "--out=r"
    )
    assert (status, "no road near customer '2'" in message) == (2, True)


def test_the_next_command_keeps_what_the_flags_supplied(clrp, osrm, tmp_path):
    rows = [f"{name},{x:.5f},{y:.5f},1" for name, (x, y) in zip("abDc", in_monaco(4), strict=True)]
    (tmp_path / "lines.csv").write_text("\n".join(["id,lon,lat,qty", *rows, rows[0]]))
    flags = "--as-depot=D --candidates=1 --value=opening_cost=5 --value=fleet.capacity=9"
    flags = [*flags.split(), "--column=orders=lines.csv"]
    output = clrp("roads", "lines.csv", "--osrm", osrm, "--out=r", *flags)[1]
    status, output, message = clrp("inspect", *shlex.split(output.split("Next: clrp solve")[1]))
    assert (status, message) == (0, "")
    assert re.search("Demand    4 for 3 customers.*at 2 depots.*from the table", output, re.S)


def test_a_place_is_asked_for_once_however_many_days_it_has(clrp, osrm, tmp_path):
    network = scattered(tmp_path / "n", [*in_monaco(3), (7.44, 43.73)])
    header, *rows = (network / "customers.csv").read_text().splitlines()
    lines = [f"{row},2024-01-0{day}" for day in (1, 2) for row in rows[::-1]]
    (network / "customers.csv").unlink()
    (network / "orders.csv").write_text("\n".join([f"{header},Date", *lines]))
    _, output, message = clrp("roads", network, "--osrm", osrm, "--out=r")
    assert ("between 4 sites" in output, message.count("'2' is")) == (True, 1)
    assert output.endswith("clrp solve r --column=customers.day=Date\n")
    instance = read_instance(tmp_path / "r", columns={"day": "Date"})
    assert (instance.distances.shape, instance.places.tolist()) == ((4, 4), [0, 1, 2, 3, 1, 2, 3])


def test_a_path_passes_the_depot_at_each_reload(osrm, tmp_path):
    instance = read_instance(scattered(tmp_path / "n", in_monaco(3)))
    plan = Solution([Route(0, (0, 1), reloads=(1,))], 0)
    (line,) = road_paths(Server(osrm), instance, plan)
    at_depot = (line == line[0]).all(axis=1)
    assert np.count_nonzero(at_depot[1:] & ~at_depot[:-1]) == 2
