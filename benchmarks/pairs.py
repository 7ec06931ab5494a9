"""Solve networks beside tighter copies, whose every plan they could have used.

The looser one should never end dearer, so this finds wrong choices with no known optimum.
"""

import math
from argparse import ArgumentParser
from copy import deepcopy
from statistics import fmean

import networks
import numpy as np
from common import WORK, print_header, print_row, solved
from networks import Tables, set_all

SIZES = 60, 100, 160, 240, 320
ROUTE_TERMS = [
    networks.windows,
    networks.one_window,
    networks.short_days,
    networks.short_range,
    networks.few_stops,
    networks.volumes,
]
OTHER_TERMS = [networks.trucks, networks.handling, networks.small_depots, networks.contracts]


# Each makes the looser and the tighter tables differ in one term, and returns the tighter's flags.


def hired_vehicles(looser: Tables, tighter: Tables, rng: np.random.Generator) -> list[str]:
    hired = looser["fleet"][0] | {"id": "hired", "fixed_cost": 100, "cost_per_distance": 1.5}
    for tables in looser, tighter:
        networks.own_vans(tables, rng)
    looser["fleet"].append(hired)
    return []


def implied_stops(looser: Tables, tighter: Tables, rng: np.random.Generator) -> list[str]:
    for tables in looser, tighter:
        set_all(tables["customers"], earliest=480, latest=540, service_time=20)
        set_all(tables["fleet"], capacity=300, max_stops="")
    set_all(tighter["fleet"], max_stops=4)
    return []


def smaller_free_depot(looser: Tables, tighter: Tables, rng: np.random.Generator) -> list[str]:
    demand = sum(row["demand"] for row in looser["customers"])
    looser["depots"][0].update(opening_cost=0, capacity=demand)
    tighter["depots"][0].update(opening_cost=0, capacity=int(demand * rng.uniform(0.2, 0.5)))
    return []


def useless_vehicle(looser: Tables, _: Tables, rng: np.random.Generator) -> list[str]:
    dear = str(rng.choice(["fixed_cost", "cost_per_distance"]))
    looser["fleet"].append(looser["fleet"][0] | {"id": "useless", dear: 10_000})
    return []


def fewer_candidates(_: Tables, tighter: Tables, rng: np.random.Generator) -> list[str]:
    return [f"--close={row['id']}" for row in tighter["depots"] if rng.random() < 0.25]


def one_forced_open(_: Tables, tighter: Tables, rng: np.random.Generator) -> list[str]:
    central = min(tighter["depots"], key=lambda row: math.hypot(row["x"] - 50, row["y"] - 50))
    return [f"--open={central['id']}"]


def more_depots(_: Tables, __: Tables, rng: np.random.Generator) -> list[str]:
    return [f"--min-depots={rng.integers(3, 6)}"]


def fewer_trips(looser: Tables, tighter: Tables, rng: np.random.Generator) -> list[str]:
    for tables in looser, tighter:
        networks.trips(tables, rng)
    set_all(tighter["fleet"], max_trips=3)
    return []


def no_carrier(looser: Tables, _: Tables, rng: np.random.Generator) -> list[str]:
    """It is so dear that it is seldom worth using."""
    for row in looser["customers"]:
        row["carrier_cost"] = int(rng.integers(40, 120))
    return []


def fewer_carried(looser: Tables, tighter: Tables, rng: np.random.Generator) -> list[str]:
    networks.carrier(looser, rng)
    tighter["customers"] = deepcopy(looser["customers"])
    set_all(tighter["customers"][::25], carrier_cost="")
    return []


def fewer_skilled(looser: Tables, tighter: Tables, rng: np.random.Generator) -> list[str]:
    for tables in looser, tighter:
        networks.skills(tables, rng)
    tighter["fleet"] = [row for row in tighter["fleet"] if row.get("skills")]
    return []


def more_pickups(looser: Tables, tighter: Tables, rng: np.random.Generator) -> list[str]:
    networks.pickups(tighter, rng)
    looser["customers"] = deepcopy(tighter["customers"])
    set_all(looser["customers"][::25], pickup=0)
    return []


def later_releases(looser: Tables, tighter: Tables, rng: np.random.Generator) -> list[str]:
    set_all(tighter["customers"][::10], release_time=300)
    return fewer_trips(looser, tighter, rng)


def one_size(looser: Tables, tighter: Tables, rng: np.random.Generator) -> list[str]:
    """Each site also comes small and cheap. Trucks supply both sizes."""
    networks.inbound(looser, rng)
    small = sum(row["demand"] for row in looser["customers"]) // 4
    for row in looser["depots"][:]:
        row["one_of"] = row["id"]
        changes = {
            "id": f"{row['id']}s",
            "capacity": small,
            "opening_cost": row["opening_cost"] // 2,
        }
        looser["depots"].append(row | changes)
    tighter["depots"] = looser["depots"]
    return fewer_candidates(looser, tighter, rng)


TIGHTENINGS = [
    hired_vehicles,
    implied_stops,
    smaller_free_depot,
    useless_vehicle,
    fewer_candidates,
    one_forced_open,
    more_depots,
    fewer_trips,
    no_carrier,
    fewer_carried,
    fewer_skilled,
    more_pickups,
    later_releases,
    one_size,
]


def pair(number: int) -> tuple[str, Tables, Tables, list[str]]:
    """Its name, the looser and the tighter tables, and the tighter's flags."""
    rng, tighten = np.random.default_rng(number), TIGHTENINGS[number % len(TIGHTENINGS)]
    terms = [ROUTE_TERMS[rng.integers(len(ROUTE_TERMS))]] * (tighten is not implied_stops)
    terms += [term for term in OTHER_TERMS if rng.random() < 0.25]
    size = SIZES[number % len(SIZES)]
    looser = networks.network(size, int(rng.integers(12, 31)), number, *terms)
    flags = tighten(looser, tighter := deepcopy(looser), rng)
    return " ".join([str(size), *(f.__name__ for f in (tighten, *terms))]), looser, tighter, flags


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first pair's number")
    parser.add_argument("--pairs", type=int, default=28, help="default: %(default)s")
    parser.add_argument("--seeds", type=int, default=1, help="default: %(default)s")
    arguments = parser.parse_args()

    print_header("pair", "network", "looser", "tighter", "dearer by, %")
    losses = []
    for number in range(arguments.first, arguments.first + arguments.pairs):
        name, looser, tighter, flags = pair(number)
        costs = []
        for side, tables, options in ("looser", looser, []), ("tighter", tighter, flags):
            folder = networks.write(tables, WORK / "pairs" / f"{number}-{side}")
            runs = (
                solved(f"pair-{number}-{side}-{seed}", folder, f"--seed={seed}", *options)
                for seed in range(1, arguments.seeds + 1)
            )
            costs.append(fmean(run["cost"] for run in runs))
        losses.append(max(0.0, 100 * (costs[0] / costs[1] - 1)))
        print_row(number, name, *(f"{cost:.2f}" for cost in costs), f"{losses[-1]:.2f}")
    print(f"\nThe looser is dearer by {fmean(losses):.2f} %, and at worst by {max(losses):.2f} %.")


if __name__ == "__main__":
    main()
