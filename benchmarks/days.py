"""Measure the search over days on a year of real orders: the year, 30 weekdays, and the scaling.

The folder has `customers.csv`, `orders.csv` with ISO dates, `depots.csv` and `fleet.csv`.
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import time
from argparse import ArgumentParser, Namespace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from common import CLRP, WORK, print_header, print_row

import clrp

FOLDER = WORK / "days"
SITE_VALUES = {"depots.opening_cost": 500, "depots.handling_cost": 0.02}
WEEKDAYS = 30
SCREENING, FINALISTS, REFERENCE = 300, 3, 30_000
"""Iterations a day for each set of the reference's search, and for its best. Its finalists get a
tenth of the latter."""


def measured(label: str, network: Path, *options: object) -> dict[str, Any]:
    """The solution file of `clrp solve`, with the seconds and megabytes of the whole process."""
    out, record = FOLDER / f"{label}.json", FOLDER / f"{label}.usage.json"
    if not record.exists():
        command = CLRP, "solve", network, "--split-orders", "--out", out, *options
        began = time.perf_counter()
        with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{label} failed")
        seconds, cpu = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
        record.write_text(json.dumps({"wall": seconds, "cpu": cpu, "mb": usage.ru_maxrss / 1024}))
    return json.loads(out.read_text()) | json.loads(record.read_text())


def some_days(source: Path, label: str, days: list[str], tables: list[str]) -> Path:
    """A copy of the network with only these days' orders."""
    (folder := FOLDER / label).mkdir(exist_ok=True)
    for table in tables:
        shutil.copyfile(source / f"{table}.csv", folder / f"{table}.csv")
    orders, kept = read_orders(source), set(days)
    with (folder / "orders.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, orders[0])
        writer.writeheader()
        writer.writerows(order for order in orders if order["day"] in kept)
    return folder


@cache
def read_orders(source: Path) -> list[dict[str, str]]:
    with (source / "orders.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def days_of(source: Path) -> list[str]:
    return sorted({order["day"] for order in read_orders(source)})


def year(arguments: Namespace) -> None:
    plan = measured("year", arguments.folder, "--threads", 2)
    first = plan["run"]["trace"][0]["seconds"] + plan["wall"] - plan["run"]["seconds"]
    print_header("a mean day", "seconds", "MB", "first plan within, s")
    print_row(f"{plan['cost']:,.0f}", f"{plan['wall']:.0f}", f"{plan['mb']:.0f}", f"{first:.0f}")


def weekdays(arguments: Namespace) -> None:
    days = [day for day in days_of(arguments.folder) if date.fromisoformat(day).weekday() < 5]
    days, sites = days[arguments.first :][:WEEKDAYS], arguments.candidates
    label = f"weekdays-{arguments.first}-{sites}"
    folder = some_days(arguments.folder, label, days, ["customers", "fleet"])
    instance = clrp.read_instance(folder, candidates=sites, values=SITE_VALUES)
    best, reference = long_reference(instance.forcing(split_orders=True), label)
    flags = [word for name, value in SITE_VALUES.items() for word in ("--value", f"{name}={value}")]
    flags += ["--candidates", sites, "--threads", 2, "--time-limit", 120]
    print_header("run", "depots", "a mean day", "above the reference, %")
    print_row("reference", best, f"{reference:,.1f}", "")
    for seed in range(1, arguments.seeds + 1):
        plan = measured(f"{label}-seed-{seed}", folder, *flags, "--seed", seed)
        depots, cost = sorted({route["depot"] for route in plan["routes"]}), plan["cost"]
        print_row(f"seed {seed}", depots, f"{cost:,.1f}", f"{100 * (cost / reference - 1):.2f}")


def long_reference(instance: clrp.Instance, label: str) -> tuple[list[int], float]:
    """Steepest descent by adding, dropping and swapping a depot. Each set is routed on every day.

    It shares the routing with the search that it judges, but nothing of the choice.
    """
    record, every = FOLDER / f"{label}.reference.json", frozenset(range(instance.depot_count))
    costs = json.loads(record.read_text()) if record.exists() else {}

    def cost(depots: frozenset[int], iterations: int = SCREENING) -> float:
        if (key := f"{sorted(depots)} {iterations}") not in costs:
            opened, closed = ([instance.depot_ids[d] for d in s] for s in (depots, every - depots))
            forced = instance.forcing(open=opened, close=closed)
            plan = clrp.solve(forced, iterations=iterations * WEEKDAYS, threads=2, seed=99)
            costs[key] = plan.cost
            record.write_text(json.dumps(costs, indent=0))
        return costs[key]

    best = min((frozenset([depot]) for depot in every), key=cost)
    while True:
        near = [best ^ {depot} for depot in every if best != {depot}]
        if cost(next_best := min(near, key=cost)) >= cost(best):
            near += [best - {out} | {into} for out in best for into in every - best]
            if cost(next_best := min(near, key=cost)) >= cost(best):
                break
        best = next_best
    finalists = sorted([best, *near], key=cost)[:FINALISTS]
    best = min(finalists, key=lambda depots: cost(depots, REFERENCE // 10))
    return sorted(best), cost(best, REFERENCE)


def scaling(arguments: Namespace) -> None:
    days = days_of(arguments.folder)
    days = days[: len(days) // 10 * 10]
    print_header("days", "iterations", "seconds", "CPU seconds", "MB")
    for some in days[::10], days:
        label, iterations = f"scaling-{len(some)}", 1000 * len(some)
        folder = some_days(arguments.folder, label, some, ["customers", "depots", "fleet"])
        plan = measured(label, folder, "--iterations", iterations)
        usage = (f"{plan[name]:.0f}" for name in ("wall", "cpu", "mb"))
        print_row(len(some), f"{iterations:,}", *usage)


def main() -> None:
    parts = {part.__name__: part for part in (year, weekdays, scaling)}
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--first", type=int, default=100, help="the first weekday, from 0")
    parser.add_argument("--candidates", type=int, default=14)
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name in arguments.parts:
        parts[name](arguments)
        print()


if __name__ == "__main__":
    main()
