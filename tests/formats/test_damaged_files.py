"""Damage each kind of file at random. A reader may accept it or refuse it, but never crash."""

import random
import re
import shutil
from contextlib import suppress

import openpyxl
import pytest
from helpers import EXAMPLE, FIXTURES

from clrp import InputError, InvalidSolutionError, export, read_instance, solve
from clrp.catalogue.generator import generate
from clrp.formats.configurations import read_candidates
from clrp.formats.schneider import format_instance
from clrp.formats.solutions import read_valid_solution
from clrp.model.feasibility import check_feasible

pytestmark = pytest.mark.filterwarnings("ignore::clrp.InputWarning")
ROUNDS = 150
ODDITIES = (
    b'|-1|0|1e999|nan|9999999999999999999999|1.5|"|,|\n|\xff|\0|[]|{}|null|true|""|e|:|\xc2\xb2'
)
SMIO = read_instance(FIXTURES / "smio.txt")


def damaged(data, rng):
    tokens = re.split(rb"([\s,:\[\]{}]+)", data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens))
        oddity = rng.choice(ODDITIES.split(b"|"))
        tokens[at] = rng.choice([oddity, oddity, tokens[at] * 2, rng.choice(tokens)])
    data = b"".join(tokens)
    return data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data


def assert_survives(file, read):
    clean, rng, refusals = file.read_bytes(), random.Random(1), ROUNDS
    read()
    for _ in range(ROUNDS):
        file.write_bytes(damaged(clean, rng))
        with suppress(InputError, InvalidSolutionError):
            read()
            refusals -= 1
    assert refusals > 0


@pytest.mark.parametrize(
    "text",
    [
        "2 1\n0 0\n1 1\n2 2\n10\n20\n3\n4\n100\n5\n0\n",
        format_instance(generate(3, 2, 1)),
        (FIXTURES / "smio.txt").read_text(),
        (FIXTURES / "cases/foreign-formats/tiny.vrp").read_text(),
        (FIXTURES / "cases/foreign-formats/tiny-akca").read_text(),
        "2 1 2 1\n0 10\n1 1 3 0 2 1\n2 4 0 0 2 1\n3 0 0 0 0 0\n",
    ],
    ids=["prodhon", "schneider", "smio", "vrplib", "akca", "cordeau"],
)
def test_benchmark_files(tmp_path, text):
    (file := tmp_path / "instance").write_text(text)
    assert_survives(file, lambda: check_feasible(read_instance(file)))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("customers", "id,x,y,demand\na,1,2,3\nb,4.5,6,7\n"),
        ("depots", "id,x,y,opening_cost,capacity,max_vehicles,status\nd,0,0,5,,2,open\n"),
        ("fleet", "capacity,fixed_cost\n10,1\n"),
        ("fleet", "Capacity (kg),Cost per 100 km,count\n1 t,€5,2\n"),
        ("distances", "0,1,2\n1,0,3\n2,4,0\n"),
        ("distances", ",d,a,b\nd,0,1,2\na,1,0,3\nb,2,4,0\n"),
        ("distances", "from,to,distance\nd,a,1\nd,b,2\na,b,3\n"),
    ],
)
def test_tables(tmp_path, name, text):
    (tmp_path / "customers.csv").write_text("id,x,y,demand\na,1,2,3\nb,4,6,7\n")
    (tmp_path / "depots.csv").write_text("id,x,y,opening_cost,capacity\nd,0,0,5,\n")
    shutil.copy(EXAMPLE / "fleet.csv", tmp_path)
    (file := tmp_path / f"{name}.csv").write_text(text)
    assert_survives(file, lambda: check_feasible(read_instance(tmp_path)))


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    for table in EXAMPLE.glob("*.csv"):
        sheet = book.create_sheet(table.stem)
        for line in table.read_text(encoding="utf-8").splitlines()[:3]:
            sheet.append(line.split(","))
    book.save(file := tmp_path / "network.xlsx")
    assert_survives(file, lambda: read_instance(file))


@pytest.mark.parametrize("suffix", [".json", ".sol"])
def test_solutions(tmp_path, suffix):
    export(file := tmp_path / f"plan{suffix}", SMIO, solve(SMIO, iterations=20))
    assert_survives(file, lambda: read_valid_solution(file, SMIO))


def test_published_solutions(tmp_path):
    text = "The objective is:\n90.3\nLocation: 0\nRoute 0(6) 0\nLocation: 1\nRoute 1(10) 1 2\n"
    (file := tmp_path / "plan.txt").write_text(text)
    assert_survives(file, lambda: read_valid_solution(file, SMIO))


@pytest.mark.parametrize(
    "text",
    [
        "2\n0 1 e\n1 e\n",
        '{"ranked": true, "seconds": 1, "configurations": [{"depots": [0], "cost": 3}]}',
    ],
)
def test_configurations(tmp_path, text):
    (file := tmp_path / "list").write_text(text)
    assert_survives(file, lambda: read_candidates(file, SMIO))
