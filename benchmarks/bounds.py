"""Prove lower bounds for benchmark instances, and keep them beside the records.

An instance that the file already has at this budget or a larger one is skipped, so a run that was
stopped goes on where it was. The bound sees neither a plan nor a best known value.
"""

import argparse
import csv
import subprocess
import time
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import mean

from common import catalogue, instance_file, print_header, print_row
from records import RECORDS, ROUNDING, stated_cost

from clrp.bound.prover import bound_by
from clrp.catalogue.entries import read_catalogue
from clrp.formats.instances import read_instance
from clrp.formats.text import write_text
from clrp.model.processor import processor_name
from clrp.model.quantities import amount
from clrp.outputs.csv_text import csv_text

Row = dict[str, str]
COLUMNS = ["instance", "lower_bound", "plan", "budget", "seconds", "clock", "commit", "processor"]


def stored_rows(file: Path) -> dict[str, Row]:
    if not file.exists():
        return {}
    with file.open(encoding="utf-8-sig", newline="") as stream:
        return {row["instance"]: row for row in csv.DictReader(stream)}


def best_known(row: Row) -> float | None:
    """The least of the catalogue's value, our record and the plan that the bound found."""
    record = RECORDS / f"{row['instance']}.json"
    costs = [catalogue()[row["instance"]].best_known, row["plan"] and float(row["plan"])]
    return min(filter(None, [*costs, record.exists() and stated_cost(record)]), default=None)


def measure(name: str, budget: float, cpu: bool) -> Row:
    clock = time.process_time if cpu else time.perf_counter
    commit = subprocess.check_output(["git", "describe", "--always", "--dirty"], text=True).strip()
    bound = bound_by(clock, read_instance(instance_file(name)), time_limit=budget)
    if bound.interrupted:
        raise SystemExit(130)
    values = name, bound.lower_bound, bound.cost or "", f"{budget:g}", f"{bound.seconds:.1f}"
    cells = *values, "cpu" if cpu else "wall", commit, processor_name()
    return dict(zip(COLUMNS, map(str, cells), strict=True))


def summarise(rows: list[Row]) -> None:
    gaps, closed = [], 0
    print_header("instance", "lower bound", "best known", "gap %", "seconds")
    for row in rows:
        bound, best, note = float(row["lower_bound"]), best_known(row), ""
        if best:
            gaps.append(100 * (1 - bound / best))
            closed += (is_closed := abs(best - bound) <= ROUNDING)
            note = "closed" if is_closed else "refuted" if bound > best else f"{gaps[-1]:.2f}"
        print_row(
            row["instance"], amount(bound), amount(best) if best else "", note, row["seconds"]
        )
    if gaps:
        print(f"\n{closed} of {len(gaps)} closed; mean gap {mean(gaps):.2f}, worst {max(gaps):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="sets, names or globs (default: all 281)")
    parser.add_argument("--most-customers", type=int, default=10**9, metavar="N")
    parser.add_argument("--seconds-per-customer", type=float, default=0.25, metavar="SECONDS")
    parser.add_argument("--seconds", type=float, help="the same budget for each instead")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, for a busy machine")
    parser.add_argument("--stored", action="store_true", help="only show what the file has")
    parser.add_argument("--file", type=Path, default=RECORDS / "bounds.csv")
    arguments = parser.parse_args()
    entries = [
        entry
        for entry in (catalogue() if arguments.names else read_catalogue()).values()
        if entry.customers <= arguments.most_customers
        and any(p == entry.set or fnmatchcase(entry.name, p) for p in arguments.names or "*")
    ]
    if not entries:
        parser.error("no instance matches")
    rows = stored_rows(arguments.file)
    for entry in () if arguments.stored else entries:
        budget = arguments.seconds or arguments.seconds_per_customer * entry.customers
        if entry.name not in rows or float(rows[entry.name]["budget"]) < budget:
            rows[entry.name] = measure(entry.name, budget, arguments.cpu)
            lines = [list(rows[name].values()) for name in catalogue() if name in rows]
            write_text(arguments.file, csv_text([COLUMNS, *lines]))
    summarise([rows[entry.name] for entry in entries if entry.name in rows])


if __name__ == "__main__":
    main()
