"""Solve generated instances of 600 and 6,000 customers: cost, memory and iteration time."""

from argparse import ArgumentParser
from pathlib import Path

from common import CLRP, WORK, print_header, print_row, solved, timed

# The paper's search with one population, which is founded once, and with the briefest filter.
OPTIONS = {
    "hgamp-plus": [],
    "hgamp-0": [
        "--set=filters=coverage",
        "--set=min_configurations=1",
        "--set=max_configurations=1",
    ],
}


def generated(customers: int) -> Path:
    file = WORK / f"scale-{customers}.instance.json"
    size = "--customers", customers, "--depots", customers // 20
    timed(f"scale-{customers}", CLRP, "generate", *size, "--out", file)
    return file


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, nargs="+", default=[10, 60, 600])
    arguments = parser.parse_args()

    # Equal time for each customer, so that both sizes make the same mix of iterations.
    runs = [("hgamp-plus", 600, 6), *(("hgamp-plus", 6000, limit) for limit in arguments.seconds)]
    runs += [("hgamp-0", 600, 6), ("hgamp-0", 6000, 60)]
    print_header(
        "preset",
        "customers",
        "limit s",
        "ran s",
        "first plan s",
        "cost",
        "µs an iteration",
        "peak MB",
    )
    for preset, customers, limit in runs:
        options = "--preset", preset, "--time-limit", limit, *OPTIONS[preset]
        result = solved(f"scale-{customers}.{preset}.{limit:g}", generated(customers), *options)
        run = result["run"]
        # The filters and the paper's founders come before the first iteration.
        midway = [point for point in run["trace"] if 0 < point["iteration"] < run["iterations"]]
        began = (midway or run["trace"])[0]
        pace = 1e6 * (run["seconds"] - began["seconds"]) / (run["iterations"] - began["iteration"])
        print_row(
            preset,
            customers,
            f"{limit:g}",
            f"{run['seconds']:.2f}",
            f"{run['trace'][0]['seconds']:.2f}",
            f"{result['cost']:,.0f}",
            f"{pace:,.0f}",
            f"{result['megabytes']:.0f}",
        )


if __name__ == "__main__":
    main()
