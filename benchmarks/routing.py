"""Route beside FILO2 and AILS-II. Each program gets the CPU seconds of FILO2's default run.

Times are those of whole processes. Two run at a time, so keep two cores free.
"""

import re
from argparse import ArgumentParser, Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from common import WORK, gap, instance_file, print_header, print_row, solved, timed

import clrp

SETS = {
    # None of these informed the tuning.
    "uchoa": "X-n261-k13 X-n393-k38 X-n513-k21 X-n641-k35 X-n801-k40 X-n979-k58",
    "belgium": "Leuven1 Leuven2 Antwerp1 Antwerp2 Ghent1 Ghent2",
}
_START_UP = 1.0
"""Seconds that our time limit and AILS-II's leave out."""
Result = tuple[float, float]
"""A cost, and the CPU seconds that it took."""


def filo2(binary: Path, name: str, seed: int) -> Result:
    file, folder = instance_file(name), WORK / "filo2"
    label = f"{name}.{seed}.filo2"
    usage = timed(label, binary.absolute(), file, "--outpath", f"{folder}/", "--seed", seed)
    instance = clrp.read_instance(file)
    plan = clrp.read_solution(folder / f"{file.name}_seed-{seed}.vrp.sol", instance)
    return clrp.validate(instance, plan), usage["cpu"]


def ails(jar: Path, name: str, seed: int, seconds: float) -> Result:
    """It takes no seed and writes no plan, so its cost is the one that it prints."""
    # With more threads for its garbage or its compiler, it would have more than one core.
    java = "java", "-XX:+UseSerialGC", "-XX:ActiveProcessorCount=1", "-jar", jar
    limit = "-stoppingCriterion", "Time", "-limit", seconds - _START_UP
    usage = timed(f"{name}.{seed}.ails", *java, "-file", instance_file(name), *limit)
    return float(re.findall(r"solution quality: (\S+)", usage["output"])[-1]), usage["cpu"]


def ours(name: str, seed: int, seconds: float) -> Result:
    options = "--seed", seed, "--time-limit", seconds - _START_UP
    plan = solved(f"{name}.{seed}.routing", instance_file(name), *options)
    return plan["cost"], plan["cpu"]


def results_of(arguments: Namespace, name: str, seed: int) -> dict[str, Result]:
    theirs = filo2(arguments.filo2, name, seed)
    results = {"ours": ours(name, seed, theirs[1]), "FILO2": theirs}
    if arguments.ails:
        results["AILS-II"] = ails(arguments.ails, name, seed, theirs[1])
    return results


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("filo2", type=Path, help="its program, built with optimisation")
    parser.add_argument("--ails", type=Path, metavar="JAR", help="AILS-II's program")
    parser.add_argument("--instances", nargs="+", default=list(SETS), help="names or sets")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    arguments = parser.parse_args()

    for group in arguments.instances:
        jobs = [(name, seed) for name in SETS.get(group, group).split() for seed in arguments.seeds]
        with ThreadPoolExecutor(2) as pool:
            rows = list(pool.map(lambda job: results_of(arguments, *job), jobs))
        print_header("instance", "seed", *(f"{program}: gap (seconds)" for program in rows[0]))
        gaps = []
        for (name, seed), row in zip(jobs, rows, strict=True):
            gaps.append([gap(name, cost) for cost, _ in row.values()])
            cells = (f"{gap(name, cost):.2f} ({cpu:.0f})" for cost, cpu in row.values())
            print_row(name, seed, *cells)
        print_row("mean", "", *(f"{fmean(column):.2f}" for column in zip(*gaps, strict=True)))
        print()


if __name__ == "__main__":
    main()
