"""Time `hgamp-b` and `hgamp-plus` beside the C++ program of HGAMP's authors, one run at a time."""

import re
from argparse import ArgumentParser
from pathlib import Path
from statistics import fmean, geometric_mean, median
from typing import NamedTuple

from common import WORK, gap, instance_file, print_header, print_row, solved, timed

INSTANCES = "coord100-10-1 coord200-10-3b coordP121112 200-15-3e 300-15-1b 400-20-2e"
ITERATIONS = 75_000
_NO_TIME_LIMIT = 100_000


class Outcome(NamedTuple):
    their_cpu: float
    our_cpu: float
    their_gap: float
    our_gap: float
    catch_up: float
    """Seconds until hgamp-plus, on its default budget, is at their final cost; inf if never."""


def side_by_side(binary: Path, name: str, seed: int) -> Outcome:
    file, label = instance_file(name), f"{name}.{seed}"
    arguments = file, WORK / f"{label}.authors.txt", 0, 0, _NO_TIME_LIMIT, ITERATIONS, seed
    theirs = timed(f"{label}.authors", binary.absolute(), *arguments)
    cost = float(re.findall(r"G-Fit: ([\d.]+)", theirs["output"])[-1])
    ours = solved(
        f"{label}.b", file, "--preset=hgamp-b", "--iterations", ITERATIONS, "--seed", seed
    )
    trace = solved(f"{label}.plus", file, "--seed", seed)["run"]["trace"]
    # Their cost is printed to two decimals.
    reached = [point["seconds"] for point in trace if point["cost"] <= cost + 0.005]
    catch_up = min(reached, default=float("inf"))
    return Outcome(theirs["cpu"], ours["cpu"], gap(name, cost), gap(name, ours["cost"]), catch_up)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="their program, built with optimisation")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--instances", nargs="+", default=INSTANCES.split())
    arguments = parser.parse_args()

    print_header(
        "instance",
        "their CPU s",
        "hgamp-b CPU s",
        "ratio",
        "their gap %",
        "hgamp-b gap %",
        "hgamp-plus s",
        "ratio",
    )
    rows = []
    for name in arguments.instances:
        runs = [side_by_side(arguments.binary, name, seed) for seed in arguments.seeds]
        row = Outcome(*map(fmean, zip(*runs, strict=True)))
        rows.append(row)
        print_row(
            name,
            f"{row.their_cpu:.0f}",
            f"{row.our_cpu:.1f}",
            f"{row.their_cpu / row.our_cpu:.1f}",
            f"{row.their_gap:z.3f}",
            f"{row.our_gap:z.3f}",
            f"{row.catch_up:.2f}",
            f"{row.their_cpu / row.catch_up:.0f}",
        )
    print_row(
        "all",
        "",
        "",
        f"{geometric_mean(row.their_cpu / row.our_cpu for row in rows):.1f}",
        f"{fmean(row.their_gap for row in rows):z.3f}",
        f"{fmean(row.our_gap for row in rows):z.3f}",
        "",
        f"{median(row.their_cpu / row.catch_up for row in rows):.0f}",
    )


if __name__ == "__main__":
    main()
