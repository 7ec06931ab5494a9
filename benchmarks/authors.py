"""Time `hgamp-b` and `hgamp-plus` beside the C++ program of HGAMP's authors, two runs at a time."""

import math
import re
from argparse import ArgumentParser
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean, median
from typing import Any

from common import WORK, gap, instance_file, print_header, print_row, solved, timed

INSTANCES = "coord100-10-1 coord200-10-3b coordP121112 200-15-3e 300-15-1b 400-20-2e"
ITERATIONS = 75_000
_NO_TIME_LIMIT = 100_000
OURS = {
    "full": ["--preset=hgamp-b", f"--iterations={ITERATIONS}"],
    "pruned": ["--preset=hgamp-b", f"--iterations={ITERATIONS}", "--set=pruning=true"],
    "plus": [],
}
Run = dict[str, Any]


def run(binary: Path, name: str, seed: int, program: str) -> Run:
    file, label = instance_file(name), f"{name}.{seed}.{program}"
    if program in OURS:
        return solved(label, file, "--seed", seed, *OURS[program])
    arguments = file, WORK / f"{label}.txt", 0, 0, _NO_TIME_LIMIT, ITERATIONS, seed
    theirs = timed(label, binary.absolute(), *arguments)
    return theirs | {"cost": float(re.findall(r"G-Fit: ([\d.]+)", theirs["output"])[-1])}


def seconds_to_reach(plus: Run, cost: float) -> float:
    """With the start-up, which the run's own clock leaves out. Their cost has two decimals."""
    start_up, trace = plus["cpu"] - plus["run"]["cpu_seconds"], plus["run"]["trace"]
    reached = [point["seconds"] for point in trace if point["cost"] <= cost + 0.005]
    return start_up + min(reached, default=math.inf)


def figures(name: str, runs: dict[str, Run]) -> list[float]:
    """Four times, and then three gaps."""
    counted = [runs[program] for program in ("authors", "full", "pruned")]
    catch_up = seconds_to_reach(runs["plus"], runs["authors"]["cost"])
    return [*(one["cpu"] for one in counted), catch_up, *(gap(name, r["cost"]) for r in counted)]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="their program, built with optimisation")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--instances", nargs="+", default=INSTANCES.split())
    arguments = parser.parse_args()

    programs = "authors", *OURS
    # The longest first, so that both cores are busy until the end.
    jobs = list(product(arguments.instances[::-1], arguments.seeds, programs))
    with ThreadPoolExecutor(2) as pool:
        runs = dict(zip(jobs, pool.map(lambda job: run(arguments.binary, *job), jobs), strict=True))

    times = "their s", "full s (ratio)", "pruned s (ratio)", "hgamp-plus s (ratio)"
    print_header("instance", *times, "their gap", "full gap", "pruned gap")
    ratios, gaps = [], []
    for name in arguments.instances:
        seeds = [
            figures(name, {p: runs[name, seed, p] for p in programs}) for seed in arguments.seeds
        ]
        theirs, *means = map(fmean, zip(*seeds, strict=True))
        ratios.append([theirs / ours for ours in means[:3]])
        gaps.append(means[3:])
        cells = [f"{ours:.1f} ({theirs / ours:.1f})" for ours in means[:3]]
        print_row(name, f"{theirs:.0f}", *cells, *(f"{value:z.2f}" for value in gaps[-1]))
    full, pruned, plus = zip(*ratios, strict=True)
    overall = geometric_mean(full), geometric_mean(pruned), median(plus)
    mean_gaps = (f"{fmean(column):z.2f}" for column in zip(*gaps, strict=True))
    print_row("all", "", *(f"({ratio:.1f})" for ratio in overall), *mean_gaps)


if __name__ == "__main__":
    main()
