"""How often a list of configurations holds that of the published solution, and how high up."""

import math
from argparse import ArgumentParser
from collections import defaultdict
from pathlib import Path

from common import instance_file, print_header, print_row

import clrp
from clrp.catalogue.entries import read_catalogue
from clrp.core.data.encoding import Encoding
from clrp.formats.configurations import read_candidates
from clrp.search.filters import run_stage
from clrp.search.parameters import PRESETS


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("solutions", type=Path, help="the folder of HGAMP's published solutions")
    parser.add_argument(
        "lists", type=Path, help="the folder of the paper's progressive-filtering lists"
    )
    parser.add_argument("--most-depots", type=int, default=30, help="larger instances take long")
    arguments = parser.parse_args()

    ranks = defaultdict(list)
    for name, entry in read_catalogue().items():
        if entry.depots > arguments.most_depots:
            continue
        instance = clrp.read_instance(instance_file(name))
        encoding, plus = Encoding(instance), PRESETS["hgamp-plus"]
        depots = clrp.read_solution(next(arguments.solutions.rglob(f"{name}.txt")), instance).depots
        proposals = run_stage("preliminary", encoding, plus, [], lambda: False)
        lists = {
            "the paper's lists": read_candidates(
                next(arguments.lists.rglob(f"{name}.txt")), instance
            ),
            "our progressive filter": run_stage(
                "progressive", encoding, PRESETS["hgamp-p"], [], lambda: False
            ),
            "our estimate": run_stage("estimate", encoding, plus, [proposals], lambda: False),
        }
        for source, candidates in lists.items():
            listed = candidates.configurations
            group = "S" if entry.set == "schneider" else "B, P, T"
            ranks[group, source].append(listed.index(depots) if depots in listed else math.inf)

    print_header("sets", "list", "instances", "first", "in the top 10", "in the top 100")
    for (group, source), found in ranks.items():
        print_row(
            group, source, len(found), *(sum(rank < top for rank in found) for top in (1, 10, 100))
        )


if __name__ == "__main__":
    main()
