"""Route beside PyVRP at equal time, on ten networks for each term that it knows too.

The two sides of each run go at once, so keep two cores free. It needs `pip install pyvrp`.
"""

import json
import math
import subprocess
import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from statistics import fmean

import networks
from common import WORK, instance_file, print_header, print_row, solved

import clrp

FOLDER = WORK / "peers"
# None of them informed the tuning.
PUBLISHED = {
    "trips": "C203R0.25 C206R0.75 R201R0.75 R205R0.5 R210R0.25 RC203R0.75 RC208R0.5 "
    "C2_2_04R0.5 R2_2_07R0.25 RC2_2_05R0.75",
    "barred": " ".join(f"SD-PR{number:02}" for number in (1, 4, 5, 6, 7, 10, 13, 14, 17, 19)),
}
MADE = {"pickups": networks.pickups, "carrier": networks.carrier}
SIZES = 100, 150, 200, 100, 300
OTHER_TERMS = [], [networks.windows], [networks.trucks], [networks.long_routes]


def family(name: str) -> Iterator[tuple[str, Path]]:
    if name in PUBLISHED:
        yield from ((instance, instance_file(instance)) for instance in PUBLISHED[name].split())
        return
    for seed in range(10):
        size, others = SIZES[seed % len(SIZES)], OTHER_TERMS[seed % len(OTHER_TERMS)]
        tables = networks.network(size, 1, seed, networks.one_depot, MADE[name], *others)
        networks.set_all(tables["fleet"], cost_per_distance=1)  # PyVRP takes whole rates
        label = "-".join([name, str(seed), str(size), *(term.__name__ for term in others)])
        yield label, networks.write(tables, FOLDER / label)


def pyvrp_cost(label: str, file: Path, seconds: float) -> float:
    """By our validator. Infinite if it found no plan."""
    out, record = FOLDER / f"{label}.pyvrp.json", FOLDER / f"{label}.cost.json"
    if not record.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        script = Path(__file__).with_name("run_pyvrp.py")
        options = (
            f"--out={out}",
            "--seed=1",
            f"--seconds={seconds}",
            f"--version={version('pyvrp')}",
        )
        subprocess.run([sys.executable, script, file, *options], check=True)
        instance, cost = clrp.read_instance(file), math.inf
        if out.exists():
            cost = clrp.validate(instance, clrp.read_solution(out, instance))
        record.write_text(json.dumps(cost))
    return json.loads(record.read_text())


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=[*PUBLISHED, *MADE])
    print_header("network", "ours", "PyVRP", "ours against it, %")
    for name in parser.parse_args().families:
        changes = []
        for label, file in family(name):
            seconds = clrp.read_instance(file).customer_count / 10
            with ThreadPoolExecutor(2) as pool:
                theirs = pool.submit(pyvrp_cost, label, file, seconds)
                ours = solved(f"peers-{label}", file, f"--time-limit={seconds}")["cost"]
            changes += [100 * (ours / theirs.result() - 1)] * math.isfinite(theirs.result())
            change = f"{changes[-1]:z.2f}" if math.isfinite(theirs.result()) else ""
            print_row(label, f"{ours:.1f}", f"{theirs.result():.1f}", change)
        cheaper, dearer = (sum(sign * change > 1e-4 for change in changes) for sign in (-1, 1))
        counts = f"cheaper on {cheaper}", f"dearer on {dearer}"
        print_row(f"**{name}**", *counts, f"**{fmean(changes):z.2f}**")


if __name__ == "__main__":
    main()
