"""The bound against the optimum of small networks with random mixes of all terms."""

import itertools
import math
from collections import defaultdict

import numpy as np
import pytest

from clrp import InputError, Instance, NoSolutionError, Route, Solution, VehicleType, validate
from clrp.bound import methods, tree
from clrp.bound.prover import bound_by
from clrp.model.costs import paid_depots, price, route_costs
from clrp.model.errors import InvalidSolutionError
from clrp.model.loads import Loads
from clrp.model.route_checks import route_fault
from clrp.model.validation import check_routes


def random_network(seed):
    rng = np.random.default_rng(seed)
    split = rng.random() < 0.2
    n, m = 3 if split else int(rng.integers(3, 6)), int(rng.integers(1, 4))

    def maybe(chance=0.25, **terms):
        return terms if rng.random() < chance else {}

    def some(values, blank):
        return np.where(rng.random(len(values)) < 0.5, values, blank)

    points, opens = rng.integers(0, 30, (m + n, 2)), rng.integers(0, 60, n)
    # Neither table keeps the triangle inequality, and some roads are missing.
    tables = rng.integers(0, 40, (2, m + n, m + n)) * rng.choice([1, 1, 4], (2, m + n, m + n))
    tables = np.where(rng.random(tables.shape) < 0.06, math.inf, tables)
    demands = rng.integers(0, 7, n) * rng.choice([1, 1, 0.7])
    demands[0] = 14 if split else demands[0]
    measures = maybe(further_demands={"m3": rng.integers(0, 5, n) / 10})
    fleet = [
        VehicleType(
            id=f"v{row}",
            capacity=int(rng.integers(7, 13)),
            fixed_cost=int(rng.choice([0, 10, 60])),
            cost_per_distance=rng.choice([1, 1, 2, 0.6]),
            speed=int(rng.choice([60, 90])),
            further_capacities={"m3": 0.6} if measures else {},
            **maybe(cost_per_hour=45)
            | maybe(0.15, max_distance=90)
            | maybe(0.15, max_duration=120)
            | maybe(max_stops=int(rng.integers(2, 4)))
            | maybe(0.35, max_trips=rng.choice([2, math.inf]))
            | maybe(0.15, earliest=10, latest=170)
            | maybe(count=int(rng.integers(1, 4)))
            | maybe(0.1, depot="0")
            | maybe(0.6, skills={"cold"}),
        )
        for row in range(rng.integers(1, 3))
    ]
    terms = (
        measures
        | maybe(0.4, distances=tables[0])
        | maybe(durations=tables[1])
        | maybe(0.5, metric=rng.choice(["nearest", "tenths", "whole_up", "great_circle"]))
        | maybe(customer_windows=np.column_stack([opens, opens + rng.integers(20, 90, n)]))
        | maybe(0.15, depot_windows=[(5, 180)] * m)
        | maybe(service_times=rng.integers(0, 15, n))
        | maybe(0.15, loading_times=rng.integers(0, 15, m))
        | maybe(0.15, release_times=some(rng.integers(0, 40, n), 0))
        | maybe(pickups=some(rng.integers(0, 7, n), 0))
        | maybe(carrier_costs=some(rng.integers(0, 80, n), rng.choice([math.inf, 50])))
        | maybe(0.15, skills=[["cold"] * (at == 1) for at in range(n)])
        | maybe(0.15, allowed_vehicles=[["v0"] * (at == 2) for at in range(n)])
        | maybe(0.15, allowed_depots=[["0"] * (at == 1) for at in range(n)])
        | maybe(depot_capacities=rng.integers(6, 22, m))
        | maybe(0.15, max_vehicles=rng.integers(1, 3, m))
        | maybe(handling_costs=rng.integers(0, 5, m) / rng.choice([1, 4]))
        | maybe(inbound_costs=rng.integers(0, 30, m), inbound_capacities=some([5] * m, math.inf))
        | maybe(0.15, one_of=["site", "site", ""][:m])
        | maybe(days=rng.choice(["mon", "tue"], n).tolist())
        | maybe(0.2, depot_status=rng.choice(["", "", "open", "closed"], m).tolist())
    )
    points = points / (100 if terms.get("metric") == "great_circle" else 1)
    instance = Instance(
        depot_points=points[:m],
        customer_points=points[m:],
        demands=demands,
        opening_costs=rng.integers(0, 60, m) * rng.choice([0, 1, 1, 1, 1000]),
        fleet=fleet,
        **terms,
    )
    rules = rng.choice([{}, {}, {}, {"min_depots": min(m, 2)}, {"max_depots": 1}])
    return instance.forcing(split_orders=split, **rules)


def best_plans(instance):
    """The cheapest plan for each set of open depots. A split order is tried only in two parts."""
    loads, days = Loads(instance), instance.days or [""] * instance.customer_count
    whole = list(enumerate(instance.demands.tolist()))
    ways = [whole]
    if instance.split_orders:
        ways = [[(0, part), (0, 14 - part), *whole[1:]] for part in (7, 5, 2)]
    best = {}
    for parts in ways:
        cheapest = defaultdict(dict)
        for size in range(1, len(parts) + 1):
            for order in itertools.permutations(range(len(parts)), size):
                stops, quantities = zip(*(parts[at] for at in order), strict=True)
                if len({days[stop] for stop in stops}) > 1:
                    continue
                quantities = quantities if instance.split_orders and 0 in stops else ()
                for route in routes_through(instance, stops, quantities, days[stops[0]]):
                    if not route_fault(instance, loads, route):
                        option = route_costs(instance, route).total, route
                        own, key = cheapest[frozenset(order)], (route.depot, route.vehicle)
                        own[key] = min(own.get(key, option), option, key=lambda pair: pair[0])
        carried = [np.isfinite(instance.carrier_costs[stop]) for stop, _ in parts]
        for routes in partitions(frozenset(range(len(parts))), cheapest, carried):
            depots = paid_depots(instance, routes)
            if (cost := price(instance, routes).total) < best.get(depots, (math.inf,))[0]:
                try:
                    check_routes(instance, routes)
                except InvalidSolutionError:
                    continue
                best[depots] = cost, routes
    return best


def routes_through(instance, stops, quantities, day):
    for row, vehicle in enumerate(instance.fleet):
        for count in range(int(min(vehicle.max_trips, len(stops)))):
            for reloads in itertools.combinations(range(1, len(stops)), count):
                for depot in range(instance.depot_count):
                    yield Route(depot, stops, row, quantities, reloads, day)


def partitions(left, cheapest, carried):
    if not left:
        yield []
        return
    if carried[first := min(left)]:
        yield from partitions(left - {first}, cheapest, carried)
    for served, options in cheapest.items():
        if first in served and served <= left:
            for rest in partitions(left - served, cheapest, carried):
                yield from ([route, *rest] for _, route in options.values())


def by_checks(instance, checks, plan=None):
    """Its clock counts how often it is read, so a run is cut short at the same place each time."""
    ticks = itertools.count()
    return bound_by(lambda: next(ticks) / 1000, instance, plan, checks / 1000)


def check_network(seed, patch):
    try:
        instance = random_network(seed)
        best = best_plans(instance)
        bound = by_checks(instance, 3000)
    except InputError:
        return "refused"
    except NoSolutionError:
        assert not best
        return "infeasible"
    if not best:
        return "unknown"
    optimum = min(cost for cost, _ in best.values())
    bounds = [bound, *(by_checks(instance, checks) for checks in (1, 150, 400))]
    if not bound.relaxed:
        assert bound.lower_bound == pytest.approx(optimum, rel=1e-6)
        assert bound.optimal
    if bound.cheaper:
        assert validate(instance, bound.cheaper) >= optimum * (1 - 1e-9)
    cost, routes = sorted(best.values(), key=lambda plan: plan[0])[min(1, len(best) - 1)]
    with patch.context() as changed:
        changed.setattr(tree, "MOST_EXACT_STOPS", 0)
        bounds.append(by_checks(instance, 700, Solution(routes, cost)))
        changed.setattr(methods, "_MOST_STOPS", instance.customer_count - 1)
        bounds.append(by_checks(instance, 700, Solution(routes, cost)))
    for bound in bounds:
        assert bound.lower_bound <= optimum
        for depots in (depots for depots in best if best[depots][0] < (bound.cost or 0) - 1e-6):
            assert set(bound.must_open) <= set(depots)
            assert not set(bound.must_close) & set(depots)
    assert bounds[0].lower_bound > 0 or optimum == 0
    return "checked"


def test_the_bound_never_passes_the_optimum_and_meets_it_unless_a_term_is_relaxed(monkeypatch):
    outcomes = [check_network(seed, monkeypatch) for seed in (*range(7), 46, 204)]
    assert outcomes.count("checked") >= 6
