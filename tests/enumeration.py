"""Small networks with random mixes of all terms, and their optima by trying everything."""

import math
from collections import Counter
from itertools import combinations, pairwise, permutations

import numpy as np

from clrp import Instance, Route, VehicleType
from clrp.model.driving import legs_of


def small_network(seed, most_customers=7):
    """With a random mix of all that makes a plain network awkward."""
    rng = np.random.default_rng(seed)
    return Instance(**_plain_values(rng, most_customers, most_depots=6))


def _plain_values(rng, most_customers, most_depots):
    n, m = int(rng.integers(1, most_customers + 1)), int(rng.integers(1, most_depots + 1))

    def sometimes():
        return rng.random() < 0.4

    points = rng.integers(0, 100, (m + n, 2))
    if sometimes():  # coincident
        points = points[rng.integers(0, max(2, (m + n) // 2), m + n)]
    distances = np.linalg.norm(points[:, None] - points, axis=2).round()
    if sometimes():  # asymmetric, and against the triangle inequality
        distances += rng.integers(0, 80, distances.shape)
    demands = rng.integers(1, 10, n) * (rng.random(n) > 0.3 * sometimes())
    values = {}
    if sometimes():  # exactly full
        values["depot_capacities"] = np.bincount(rng.integers(0, m, n), demands, m)
    elif sometimes():
        values["depot_capacities"] = rng.integers(5, 25, m)
    if sometimes():
        values["max_vehicles"] = rng.integers(0, 3, m)
    if sometimes():
        values["depot_status"] = rng.choice(["", "", "open", "closed"], m).tolist()
    return values | {
        "distances": distances,
        "demands": demands,
        "vehicle_capacity": int(rng.integers(9, 30)),
        "vehicle_cost": int(rng.choice([0, 20, 200])),
        "opening_costs": rng.integers(0, rng.choice([2, 100, 1000]), m),
    }


def rich_network(seed, most_customers=6):
    """The same, with a random mix of the further terms too."""
    rng = np.random.default_rng([seed, 1])
    values = _plain_values(rng, most_customers, most_depots=4)
    n, m = len(values["demands"]), len(values["opening_costs"])
    del values["vehicle_capacity"], values["vehicle_cost"]

    def sometimes(rate=0.3):
        return rng.random() < rate

    def limit(used, low, high):
        return int(rng.integers(low, high)) if used and sometimes(0.8) else math.inf

    if sometimes(0.6):  # or few would have a plan
        values.pop("depot_capacities", None), values.pop("max_vehicles", None)
    if sometimes():
        values["durations"] = values["distances"] + rng.integers(0, 30, (m + n, m + n))
    if sometimes(0.15):
        values["distances"][rng.random((m + n, m + n)) < 0.15] = math.inf
    if sometimes(0.5):
        values["service_times"] = rng.integers(0, 30, n)
    if sometimes(0.5):
        opens = rng.integers(0, 300, n)
        values["customer_windows"] = np.column_stack([opens, opens + rng.integers(40, 250, n)])
    if sometimes():
        values["depot_windows"] = np.column_stack(
            [rng.integers(0, 50, m), rng.integers(300, 700, m)]
        )
    if sometimes():
        values["handling_costs"] = rng.integers(0, 12, m) / 2
    if sometimes():
        values["allowed_depots"] = [np.flatnonzero(rng.random(m) < 0.6) for _ in range(n)]
    measures = ["volume", "pallets"][: rng.choice([0, 0, 0, 1, 2])]
    values["further_demands"] = {name: rng.integers(0, 9, n) / 10 for name in measures}
    hourly, far, long, stops, counted, homes = (sometimes() for _ in range(6))
    fleet = [
        VehicleType(
            capacity=int(rng.integers(7, 30)),
            fixed_cost=int(rng.choice([0, 20, 60, 200])),
            cost_per_distance=rng.choice([0, 0.5, 1, 1, 2]),
            cost_per_hour=hourly * rng.choice([0, 30, 90]),
            speed=rng.choice([45, 60, 60, 90]),
            max_distance=limit(far, 120, 300),
            max_duration=limit(long, 150, 400),
            max_stops=limit(stops, 1, 4),
            further_capacities={name: rng.integers(7, 20) / 10 for name in measures},
            depot=str(rng.integers(m)) if homes and sometimes(0.6) else None,
            count=limit(counted, 1, 4),
        )
        for _ in range(rng.integers(1, 4))
    ]
    least = int(rng.integers(1, m + 1)) if sometimes(0.2) else 0
    most = int(rng.integers(max(1, least), m + 1)) if sometimes() else None
    return Instance(**values, fleet=fleet).forcing(min_depots=least, max_depots=most)


def shortest_duration(instance, tour, speed):
    """None if it cannot keep the windows. The latest start is worked out backwards."""
    times = (
        instance.distances * 60 / (speed or 60)
        if instance.durations is None
        else instance.durations
    )
    service = np.append(np.zeros(instance.depot_count), instance.service_times)
    earliest, latest = instance.windows.T
    start = latest[tour[-1]]
    for a, b in reversed(list(pairwise(tour))):
        start = min(latest[a], start - times[a, b] - service[a])
    clock = start = max(earliest[tour[0]], min(start, 10**4))
    for a, b in pairwise(tour):
        clock = max(earliest[b], clock + service[a] + times[a, b])
        if clock > latest[b] + 1e-7:
            return None
    return clock - start


def route_cost(instance, depot, vehicle, stops):
    """In the best order. Infinite where no order keeps all limits."""
    stops, name, best = list(stops), instance.depot_ids[depot], math.inf
    load = instance.demands[stops].sum()
    if (
        load > vehicle.capacity + 1e-9
        or len(stops) > vehicle.max_stops
        or vehicle.depot not in (None, name)
        or any(name not in (instance.allowed_depots[stop] or [name]) for stop in stops)
        or any(
            instance.further_demands[measure][stops].sum() > capacity + 1e-9
            for measure, capacity in vehicle.further_capacities.items()
        )
    ):
        return best
    for order in permutations(stops):
        tour = [depot, *(instance.depot_count + stop for stop in order), depot]
        distance = sum(legs_of(instance, Route(depot, order)))
        if distance <= vehicle.max_distance and math.isfinite(distance):
            duration = shortest_duration(instance, tour, vehicle.speed) if instance.timed else 0
            if duration is not None and duration <= vehicle.max_duration + 1e-7:
                driving = (
                    vehicle.cost_per_distance * distance + vehicle.cost_per_hour * duration / 60
                )
                best = min(best, driving)
    return best + vehicle.fixed_cost + load * instance.handling_costs[depot]


def optimum(instance):
    """Infinite if it has no plan."""
    n, status = instance.customer_count, instance.depot_status
    forced = {depot for depot, state in enumerate(status) if state == "open"}
    options = [[] for _ in range(n)]  # by their lowest customer
    for stops in (set(some) for size in range(n) for some in combinations(range(n), size + 1)):
        for depot in (depot for depot, state in enumerate(status) if state != "closed"):
            for kind, vehicle in enumerate(instance.fleet):
                if math.isfinite(cost := route_cost(instance, depot, vehicle, stops)):
                    options[min(stops)].append((cost, stops, depot, kind))
    best = math.inf

    def extend(waiting, cost, loads, routes, vehicles):
        nonlocal best
        opened = forced | set(routes)
        total = cost + instance.opening_costs[list(opened)].sum()
        if total >= best or len(opened) > instance.max_depots:
            return
        if not waiting:
            best = total if len(opened) >= instance.min_depots else best
            return
        for price, stops, depot, kind in options[min(waiting)]:
            if stops <= waiting and vehicles[kind] < instance.fleet[kind].count:
                load = loads.get(depot, 0) + instance.demands[list(stops)].sum()
                room = load <= instance.depot_capacities[depot] + 1e-9
                if room and routes[depot] < instance.max_vehicles[depot]:
                    counts = routes + Counter([depot]), vehicles + Counter([kind])
                    extend(waiting - stops, cost + price, loads | {depot: load}, *counts)

    extend(set(range(n)), 0.0, {}, Counter(), Counter())
    return best
