"""Compare the working tree with a commit, side by side on this machine.

First: do a seed and an iteration budget give the same routes? If not, or with --always: the gaps
and the speed on a panel. The two sides of each run go at once, so keep two cores free. A comparison
that was stopped goes on where it was.
"""

import hashlib
import json
import math
import os
import shutil
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import fmean, stdev, variance
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import networks
import yaml
from common import WORK, catalogue, instance_file, print_header, print_row
from scipy.stats import t as student
from tqdm import tqdm

from clrp.catalogue.generator import generate

FOLDER = WORK / "compare"
# For each size: every how many-th instance of the panel, and the seconds for each customer.
SIZES = {"quick": (2, 0.01), "full": (1, 0.1)}
SIGNIFICANCE = 0.05
# The customers, depots, seed and terms of each network that is made here.
GENERATED = {
    "windows": (150, 10, 1, networks.windows, networks.short_days, networks.contracts),
    "fleet": (150, 10, 2, networks.trucks, networks.volumes, networks.own_vans, networks.handling),
    "villages": (300, 8, 3, networks.villages),
    "timed-villages": (300, 8, 4, networks.villages, networks.short_days),
    "regions": (1500, 40, 5, networks.small_depots),
    "rich-regions": (1500, 40, 6, networks.few_stops, networks.trucks),
    "sectors": (9000, 120, 7, networks.long_routes),
}
RICH_PANEL = "PR11A PR11B PR18A pr06 p08 X115-HVRP X153-FSMFD X162-FSMD X190-FSMF X200-HD X275-HVRP"
# Between them these reach each filter, both searches, threads and every level of the search.
PROBES = [
    ("coord100-10-1", "--iterations=20000"),
    ("coordP131112", "--iterations=12000"),
    ("100-10-2e", "--iterations=20000 --threads=2"),
    ("one-way", "--iterations=10000"),
    *((name, "--iterations=8000") for name in GENERATED),
    ("fleet", "--iterations=8000 --threads=2 --max-depots=6"),
    ("coord50-5-1b", "--iterations=1500 --preset=hgamp-m --set=trials=2"),
    ("100-10-2e", "--iterations=1500 --preset=hgamp-b --set=trials=1"),
    ("one-way", "--iterations=1500 --preset=hgamp-c --set=trials=1"),
]
Run = dict[str, Any]


class Difference(NamedTuple):
    mean: float
    margin: float
    """Half the width of the confidence interval. Infinite with one seed."""

    def verdict(self, lower: str, higher: str) -> str:
        if math.isinf(self.margin):
            return "one seed says nothing of the noise"
        if abs(self.mean) <= self.margin:
            return "within the noise"
        return f"{lower if self.mean < 0 else higher}, and that stands out from the noise"


def difference(by_instance: list[list[float]]) -> Difference:
    """The mean of paired differences. Noise is what they vary by over seeds (Welch's interval)."""
    mean, seeds = fmean(map(fmean, by_instance)), len(by_instance[0])
    if seeds == 1:
        return Difference(mean, math.inf)
    parts = [variance(values) / seeds / len(by_instance) ** 2 for values in by_instance]
    if not any(parts):
        return Difference(mean, 0.0)
    freedom = sum(parts) ** 2 / sum(part**2 / (seeds - 1) for part in parts)
    return Difference(mean, student.ppf(1 - SIGNIFICANCE / 2, freedom) * math.sqrt(sum(parts)))


def snapshot(commit: str | None) -> Path:
    """A copy of the package, named for its content, so that later edits cannot reach a run."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=FOLDER) as scratch:
        source = Path(scratch, "src")
        if commit is None:
            shutil.copytree("src", source, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            archive = subprocess.run(["git", "archive", commit, "src"], stdout=subprocess.PIPE)
            if archive.returncode:
                sys.exit(f"{commit} is no commit of this project")
            subprocess.run(["tar", "-x", "-C", scratch], input=archive.stdout, check=True)
        digest = hashlib.sha256()
        for file in sorted(source.rglob("*.py")):
            digest.update(bytes(file.relative_to(source)) + file.read_bytes())
        target = FOLDER / digest.hexdigest()[:12]
        if not target.exists():
            source.rename(target)
    return target


def solve(side: Path, instance: Path, options: list[str]) -> Run:
    """Each side compiles before its clock starts, and validates its own plan."""
    program = "import sys; from clrp.cli.main import main; sys.exit(main())"
    with TemporaryDirectory() as scratch:
        out = Path(scratch, "plan.json")
        done = subprocess.run(
            [sys.executable, "-c", program, "solve", instance, "--out", out, *options],
            env=os.environ | {"PYTHONPATH": str(side.absolute()), "OPENBLAS_NUM_THREADS": "1"},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            sys.exit(f"{side} failed on {instance} {' '.join(options)}:\n{done.stderr}")
        plan = json.loads(out.read_text(encoding="utf-8"))
    routes = [(r["depot"], r["customers"], r.get("vehicle")) for r in plan["routes"]]
    # Two searches can end at one optimum, but hardly with the same runners-up.
    outcome = {"cost": plan["cost"], "routes": routes, "runners_up": plan["alternatives"]}
    return plan["run"] | {"trace": []} | outcome


def side_by_side(sides: list[Path], name: str, options: list[list[str]]) -> list[Run]:
    key = hashlib.sha256(json.dumps([name, options]).encode()).hexdigest()[:12]
    record = FOLDER / "-".join(side.name for side in sides) / f"{Path(name).name}.{key}.json"
    if not record.exists():
        instance = network_file(name)
        with ThreadPoolExecutor(2) as pool:
            runs = list(pool.map(solve, sides, [instance] * 2, options))
        record.parent.mkdir(exist_ok=True)
        record.with_suffix(".partial").write_text(json.dumps(runs))
        record.with_suffix(".partial").replace(record)
    return json.loads(record.read_text())


def network_file(name: str) -> Path:
    if name in GENERATED:
        return networks.write(networks.network(*GENERATED[name]), FOLDER / name)
    return one_way_network() if name == "one-way" else instance_file(name)


def one_way_network() -> Path:
    """No benchmark has asymmetric costs or limits on vehicles, so this small network has both."""
    instance, file = generate(80, 6, 1, 3, 100), FOLDER / "one-way.txt"
    sites, depots = instance.points.round().tolist(), instance.depot_count
    head = {
        "NAME": "one-way",
        "CUSTOMERS": instance.customer_count,
        "DEPOTS": depots,
        "VEHICLE_CAPACITY": 100,
        "ROUTE_FIXED_COST": 20,
        "DISTANCE_FORMAT": "FULL_MATRIX",
    }
    lines = [f"{key} : {value}" for key, value in head.items()]
    lines += ["DEPOT_SECTION"]
    lines += [f"{at + 1} {x} {y} {100 + 30 * at} 450 5" for at, (x, y) in enumerate(sites[:depots])]
    lines += ["CUSTOMER_SECTION"]
    for at, demand in enumerate(instance.demands, depots):
        lines += [f"{at + 1} {sites[at][0]} {sites[at][1]} {demand:g}"]
    lines += ["DISTANCE_SECTION"]
    for a in sites:  # uphill, to the north, costs more
        lines += [" ".join(f"{math.dist(a, b) + max(0, b[1] - a[1]) / 2:.1f}" for b in sites)]
    file.write_text("\n".join([*lines, "EOF", ""]))
    return file


def same_routes(sides: list[Path], changes: list[str]) -> bool:
    print_header("instance", "options", "routes")
    verdicts = []
    for name, options in PROBES:
        old, new = side_by_side(sides, name, [options.split(), options.split() + changes])
        verdicts.append(all(old[key] == new[key] for key in ("routes", "runners_up")))
        other = "other" if old["routes"] != new["routes"] else "the same, with other runners-up"
        print_row(name, options, "the same" if verdicts[-1] else other)
    return all(verdicts)


def instances_of(arguments: Namespace) -> list[str]:
    if arguments.rich:
        return [*RICH_PANEL.split(), "windows", "fleet", "timed-villages"]
    if not arguments.instances:
        studies = yaml.safe_load(Path("config.yaml").read_text(encoding="utf-8"))["studies"]
        return studies["panel"]["instances"][:: SIZES[arguments.size][0]]
    names = []
    for pattern in arguments.instances:
        matches = [name for name in catalogue() if fnmatchcase(name, pattern)]
        matches = [pattern] if Path(pattern).exists() else matches
        names += matches or sys.exit(
            f"{pattern!r} is no file, and matches nothing in the catalogue"
        )
    return list(dict.fromkeys(names))


def measure(sides: list[Path], arguments: Namespace, changes: list[str]) -> dict[str, list[Any]]:
    """For each instance and seed, the old run and the new one."""
    seconds = arguments.seconds_per_customer or SIZES[arguments.size][1]
    runs: dict[str, list[Any]] = {name: [] for name in instances_of(arguments)}
    jobs = [(seed, name) for seed in range(1, arguments.seeds + 1) for name in runs]
    for seed, name in tqdm(jobs, leave=False, disable=None):
        options = [f"--preset={arguments.preset}", f"--seed={seed}"]
        options += [f"--seconds-per-customer={seconds}"]
        runs[name].append(side_by_side(sides, name, [options, options + changes]))
    return runs


def report(runs: dict[str, list[Any]], commit: str) -> None:
    def spread(values: list[float]) -> str:
        return f"{fmean(values):z.3f}" + (f" ± {stdev(values):.3f}" if len(values) > 1 else "")

    def rate(run: Run) -> float:
        return max(1, run["iterations"]) / run["seconds"]

    def gaps_of(name: str, side: int) -> list[float]:
        best = min(run["cost"] for pair in runs[name] for run in pair)
        best = catalogue()[name].best_known if name in catalogue() else best
        return [100 * (pair[side]["cost"] / best - 1) for pair in runs[name]]

    gaps = [[gaps_of(name, side) for name in runs] for side in (0, 1)]
    speeds = [[math.log(rate(new) / rate(old)) for old, new in pairs] for pairs in runs.values()]
    print("\nGaps are per cent above the best known or else the best run, ± over seeds.\n")
    print_header(
        "instance",
        f"gap, {commit}",
        "gap, now",
        "s to best",
        "s to best, now",
        "iterations a second",
    )
    for at, (name, pairs) in enumerate(runs.items()):
        seconds = [
            f"{fmean(pair[side]['seconds_to_best'] for pair in pairs):.1f}" for side in (0, 1)
        ]
        ratio = f"× {math.exp(fmean(speeds[at])):.2f}"
        print_row(name, spread(gaps[0][at]), spread(gaps[1][at]), *seconds, ratio)
    means = [spread([fmean(seed) for seed in zip(*side, strict=True)]) for side in gaps]
    print_row("all", *means, "", "", "")

    cost = difference(
        [[b - a for a, b in zip(*seeds, strict=True)] for seeds in zip(*gaps, strict=True)]
    )
    speed = difference(speeds)
    low, high = (math.exp(speed.mean + sign * speed.margin) for sign in (-1, 1))
    print(
        f"\nThe gap changes by {cost.mean:+z.3f} ± {cost.margin:.3f} points: "
        f"{cost.verdict('better', 'WORSE')}.\n"
        f"Iterations a second change by a factor of {math.exp(speed.mean):.2f} "
        f"({low:.2f} to {high:.2f}): {speed.verdict('SLOWER', 'faster')}.\n"
        f"Both are {1 - SIGNIFICANCE:.0%} intervals."
    )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("commit", nargs="?", default="HEAD", help="default: %(default)s")
    add("--size", choices=SIZES, default="quick", help="3 minutes (the default), or 40")
    add("--always", action="store_true", help="run the panel even if the routes are the same")
    add("--routes-only", action="store_true", help="never run it; exit 1 if the routes differ")
    add("--instances", nargs="+", metavar="PATTERN", help="such as '200-*e', or files")
    add("--rich", action="store_true", help="the panel of windows, fleets and other limits")
    add("--seeds", type=int, default=3, metavar="N", help="default: %(default)s")
    add("--seconds-per-customer", type=float, metavar="SECONDS")
    add("--preset", default="hgamp-plus", help="for the panel")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="in the working tree")
    arguments = parser.parse_args()

    sides = [snapshot(arguments.commit), snapshot(None)]
    changes = [f"--set={change}" for change in arguments.set]
    same = same_routes(sides, changes)
    print(f"\nThe working tree gives {'the same' if same else 'other'} routes.", flush=True)
    if arguments.routes_only:
        sys.exit(not same)
    if arguments.always or not same:
        report(measure(sides, arguments, changes), arguments.commit)


if __name__ == "__main__":
    main()
