"""Solve the practice instances of the SMIO challenge, beside the costs published for them."""

import csv
from argparse import ArgumentParser
from pathlib import Path

from common import print_header, print_row, solved


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument(
        "costs",
        type=Path,
        help="a CSV file of `instance` and a column for each solver, beside the instances",
    )
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()

    with arguments.costs.open(newline="") as file:
        rows = list(csv.DictReader(file))
    print_header(*rows[0], "ours", "against the lower %")
    for row in rows:
        name, *published = row.values()
        file = arguments.costs.with_name(f"{name}.txt")
        cost = solved(f"{name}.{arguments.seconds:g}", file, "--time-limit", arguments.seconds)[
            "cost"
        ]
        print_row(
            name, *published, f"{cost:.1f}", f"{100 * (cost / min(map(float, published)) - 1):z.3f}"
        )


if __name__ == "__main__":
    main()
