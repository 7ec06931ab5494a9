"""Random networks with the terms that no benchmark set has, as tables that any release reads.

Customers lie in a square of 100 km. Vehicles drive a kilometre a minute, and carry 100.
"""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Rows = list[dict[str, Any]]
Tables = dict[str, Rows]
Term = Callable[[Tables, np.random.Generator], None]


def network(customers: int, depots: int, seed: int, *terms: Term) -> Tables:
    """A plain network, changed by each term in turn."""
    rng = np.random.default_rng(seed)
    rent = rng.choice([0.3, 1.0, 2.0]) * min(customers, 300)

    def sites(prefix: str, column: str, values: Any) -> Rows:
        points = rng.uniform(0, 100, (len(values), 2)).round(3).tolist()
        return [
            {"id": f"{prefix}{at}", "x": x, "y": y, column: int(values[at])}
            for at, (x, y) in enumerate(points)
        ]

    van = {"id": "van", "capacity": 100, "fixed_cost": 20, "cost_per_distance": 1, "speed": 60}
    tables = {
        "customers": sites("c", "demand", rng.integers(1, 20, customers)),
        "depots": sites("d", "opening_cost", rent * rng.uniform(0.8, 1.2, depots)),
        "fleet": [van],
    }
    for term in terms:
        term(tables, rng)
    return tables


def write(tables: Tables, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list({column: 0 for row in rows for column in row}))
            writer.writeheader()
            writer.writerows(rows)
    return folder


def set_all(rows: Rows, **values: Any) -> None:
    for row in rows:
        row.update(values)


def villages(tables: Tables, rng: np.random.Generator) -> None:
    """Of 15 houses each."""
    for at, row in enumerate(customers := tables["customers"]):
        for axis in "xy":
            row[axis] = round(customers[at - at % 15][axis] + rng.uniform(-0.1, 0.1), 3)


def long_routes(tables: Tables, _: np.random.Generator) -> None:
    set_all(tables["fleet"], capacity=1200)


def windows(tables: Tables, rng: np.random.Generator) -> None:
    for row in tables["customers"]:
        opens = 480 + 60 * int(rng.integers(8))
        row.update(earliest=opens, latest=opens + 120, service_time=10)


def one_window(tables: Tables, rng: np.random.Generator) -> None:
    """The same for all, and so short that no vehicle fills."""
    closes = 480 + int(rng.choice([60, 120, 180]))
    set_all(tables["customers"], earliest=480, latest=closes, service_time=15)
    set_all(tables["fleet"], capacity=400)


def short_days(tables: Tables, _: np.random.Generator) -> None:
    set_all(tables["customers"], service_time=15)
    set_all(tables["fleet"], max_duration=240, cost_per_hour=12)


def short_range(tables: Tables, _: np.random.Generator) -> None:
    set_all(tables["fleet"], max_distance=130)


def few_stops(tables: Tables, rng: np.random.Generator) -> None:
    set_all(tables["fleet"], max_stops=int(rng.integers(5, 10)))


def volumes(tables: Tables, rng: np.random.Generator) -> None:
    for row in tables["customers"]:
        row["demand_volume"] = int(rng.integers(1, 25))
    set_all(tables["fleet"], capacity_volume=110)


def trucks(tables: Tables, _: np.random.Generator) -> None:
    """A few vehicles of twice the size."""
    van, count = tables["fleet"][0], 1 + len(tables["customers"]) // 60
    larger = {"capacity": 2 * van["capacity"], "fixed_cost": 35, "cost_per_distance": 1.3}
    tables["fleet"].append(van | larger | {"id": "truck", "count": count})


def own_vans(tables: Tables, _: np.random.Generator) -> None:
    """Each depot has a few of its own, and there are no others."""
    van, count = tables["fleet"][0], 2 + len(tables["customers"]) // 60
    tables["fleet"][:1] = [
        van | {"id": f"van-{depot['id']}", "depot": depot["id"], "count": count}
        for depot in tables["depots"]
    ]


def handling(tables: Tables, rng: np.random.Generator) -> None:
    for row in tables["depots"]:
        row["handling_cost"] = round(rng.uniform(0, 0.5), 2)


def small_depots(tables: Tables, rng: np.random.Generator) -> None:
    demand = sum(row["demand"] for row in tables["customers"])
    for row in tables["depots"]:
        row["capacity"] = int(demand * rng.uniform(0.2, 0.5))


def contracts(tables: Tables, rng: np.random.Generator) -> None:
    """Every tenth customer may be served only from the depots in its half of the map."""
    for row in tables["customers"][::10]:
        axis = rng.choice(["x", "y"])
        same = [depot for depot in tables["depots"] if (depot[axis] < 50) == (row[axis] < 50)]
        row["depots"] = ";".join(depot["id"] for depot in same)


def one_depot(tables: Tables, _: np.random.Generator) -> None:
    """Free and in the middle, for solvers that cannot choose depots."""
    tables["depots"][:] = [{"id": "d0", "x": 50, "y": 50, "opening_cost": 0}]


def trips(tables: Tables, _: np.random.Generator) -> None:
    """Small vans that cost much for a day, and reload."""
    set_all(tables["customers"], service_time=10)
    set_all(tables["depots"], loading_time=20)
    set_all(tables["fleet"], capacity=60, fixed_cost=120, max_duration=480, max_trips=4)


def releases(tables: Tables, rng: np.random.Generator) -> None:
    """A third of the orders are ready only later, but in time for a window."""
    for row in tables["customers"][::3]:
        row["release_time"] = min(row.get("earliest", 720) - 30, int(rng.integers(420, 720)))


def shifts(tables: Tables, _: np.random.Generator) -> None:
    tables["fleet"] = [
        row | {"id": f"{row['id']}-{name}", "earliest": start, "latest": start + 540}
        for row in tables["fleet"]
        for name, start in (("early", 300), ("late", 600))
    ]


def skills(tables: Tables, _: np.random.Generator) -> None:
    """Every fifth order is chilled, and the vehicles that can take it cost more."""
    set_all(tables["customers"][::5], skills="cold")
    tables["fleet"] += [
        row | {"id": f"{row['id']}-cold", "skills": "cold", "fixed_cost": row["fixed_cost"] + 25}
        for row in tables["fleet"]
    ]


def pickups(tables: Tables, rng: np.random.Generator) -> None:
    for row in tables["customers"]:
        row["pickup"] = int(rng.integers(0, 21))


def carrier(tables: Tables, rng: np.random.Generator) -> None:
    """For four orders in five, at about what a van would cost."""
    for row in tables["customers"]:
        price = round((4 + 0.9 * row["demand"]) * rng.uniform(0.6, 1.6))
        row["carrier_cost"] = price if rng.random() < 0.8 else ""


def inbound(tables: Tables, rng: np.random.Generator) -> None:
    for row in tables["depots"]:
        row.update(inbound_capacity=300, inbound_cost=int(rng.integers(20, 80)))
