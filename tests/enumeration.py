"""Small networks with random mixes of all terms, and their optima by trying everything."""

import math
from collections import Counter
from dataclasses import replace
from itertools import accumulate, combinations, pairwise, permutations

import numpy as np

from clrp import Instance, VehicleType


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
    """The same, with a random mix of the further terms too. Odd seeds have trips and the like."""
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
    if seed % 2:
        fleet = _add_operations(rng, values, fleet)
    return Instance(**values, fleet=fleet).forcing(min_depots=least, max_depots=most)


def _add_operations(rng, values, fleet):
    """Trips, shifts, skills, pick-ups, a carrier, inbound trucks and sizes. Returns the fleet."""
    n, m = len(values["demands"]), len(values["opening_costs"])

    def sometimes(rate=0.35):
        return rng.random() < rate

    def some(names, rate):
        return [name for name in names if rng.random() < rate]

    trips, shifts, skills = sometimes(0.6), sometimes(), sometimes()
    fleet = [
        replace(
            vehicle,
            id=f"v{row}",
            capacity=int(rng.integers(7, 14)) if trips else vehicle.capacity,
            max_trips=rng.choice([1, 2, 3, math.inf]) if trips else 1,
            earliest=shifts * int(rng.integers(0, 150)),
            latest=int(rng.integers(250, 700)) if shifts else math.inf,
            skills=some(["cold", "lift"], 0.7 * skills),
        )
        for row, vehicle in enumerate(fleet)
    ]
    values["skills"] = [some(["cold", "lift"], 0.2 * skills) for _ in range(n)]
    if sometimes(0.25):
        values["allowed_vehicles"] = [some([v.id for v in fleet], 0.5) for _ in range(n)]
    if sometimes():
        values["loading_times"] = rng.integers(0, 30, m)
    if sometimes():
        values["release_times"] = rng.integers(0, 200, n) * (rng.random(n) < 0.6)
    if sometimes():
        values["pickups"] = rng.integers(0, 10, n)
    if sometimes():
        values["further_pickups"] = {
            k: rng.integers(0, 9, n) / 10 for k in values["further_demands"]
        }
    if sometimes(0.5):
        prices = rng.integers(0, rng.choice([60, 200, 2000]), n)
        values["carrier_costs"] = np.where(rng.random(n) < rng.choice([0.5, 1]), prices, math.inf)
    if sometimes():
        values["inbound_capacities"] = rng.choice([4, 10, 15, math.inf], m)
        values["inbound_costs"] = rng.integers(0, 100, m)
    if sometimes():
        values["one_of"] = rng.choice(["", "north", "north", "south"], m).tolist()
    return fleet


def _distances(instance):
    if instance.distances is not None:
        return instance.distances.tolist()
    return [[math.dist(a, b) for b in instance.points] for a in instance.points]


def shortest_duration(instance, depot, vehicle, trips):
    """None if it cannot keep the windows. The latest start is worked out backwards."""
    m, times = instance.depot_count, instance.durations
    times = instance.distances * 60 / (vehicle.speed or 60) if times is None else times
    opens = max(instance.windows[depot, 0], vehicle.earliest)
    closes = min(instance.windows[depot, 1], vehicle.latest)
    visits = []  # a site, its window, and the time spent there
    for trip in trips:
        ready = max(opens, *instance.release_times[list(trip)])
        visits.append((depot, ready, closes, instance.loading_times[depot]))
        visits += [(m + at, *instance.windows[m + at], instance.service_times[at]) for at in trip]
    visits.append((depot, opens, closes, 0))
    start = closes
    for (a, _, latest, spent), (b, *_) in reversed(list(pairwise(visits))):
        start = min(latest, start - times[a, b] - spent)
    clock = start = max(visits[0][1], min(start, 10**4))
    for (a, _, _, spent), (b, earliest, latest, _) in pairwise(visits):
        clock = max(earliest, clock + spent + times[a, b])
        if clock > latest + 1e-7:
            return None
    return clock - start


def fits(instance, vehicle, trip):
    """Whether the load does on leaving the depot, and after each stop."""
    measures = [(instance.demands, instance.pickups, vehicle.capacity)] + [
        (instance.further_demands[name], instance.further_pickups[name], capacity)
        for name, capacity in vehicle.further_capacities.items()
    ]
    return all(
        max(
            accumulate((picked[at] - left[at] for at in trip), initial=sum(left[at] for at in trip))
        )
        <= capacity + 1e-9
        for left, picked, capacity in measures
    )


def schedules(instance, vehicle, stops, most_trips):
    """Each way to serve the stops in a row of trips whose loads fit."""
    for size in range(1 if most_trips > 1 else len(stops), len(stops) + 1):
        for trip in permutations(stops, size):
            if fits(instance, vehicle, trip):
                rest = [stop for stop in stops if stop not in trip]
                later = schedules(instance, vehicle, rest, most_trips - 1) if rest else [[]]
                yield from ([trip, *trips] for trips in later)


def route_cost(instance, depot, vehicle, stops):
    """In the best order. Infinite where no order keeps all limits."""
    stops, name, best = list(stops), instance.depot_ids[depot], math.inf
    if (
        len(stops) > vehicle.max_stops
        or vehicle.depot not in (None, name)
        or any(name not in (instance.allowed_depots[stop] or [name]) for stop in stops)
        or any(
            vehicle.id not in (instance.allowed_vehicles[stop] or [vehicle.id]) for stop in stops
        )
        or any(instance.skills[stop] - vehicle.skills for stop in stops)
    ):
        return best
    distances, m = _distances(instance), instance.depot_count
    for trips in schedules(instance, vehicle, stops, vehicle.max_trips):
        tours = ([depot, *(m + stop for stop in trip), depot] for trip in trips)
        distance = sum(distances[a][b] for tour in tours for a, b in pairwise(tour))
        if distance <= vehicle.max_distance and vehicle.cost_per_distance * distance < best:
            duration = shortest_duration(instance, depot, vehicle, trips) if instance.timed else 0
            if duration is not None and duration <= vehicle.max_duration + 1e-7:
                driving = vehicle.cost_per_distance * distance
                best = min(best, driving + vehicle.cost_per_hour * duration / 60)
    load = instance.demands[stops].sum()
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
        for depot, load in loads.items():
            trucks = max(load > 0, math.ceil(load / instance.inbound_capacities[depot]))
            total += trucks * instance.inbound_costs[depot]
        sites = [instance.one_of[depot] for depot in opened if instance.one_of[depot]]
        if total >= best or len(opened) > instance.max_depots or len(set(sites)) < len(sites):
            return
        if not waiting:
            best = total if len(opened) >= instance.min_depots else best
            return
        first = min(waiting)
        extend(waiting - {first}, cost + instance.carrier_costs[first], loads, routes, vehicles)
        for price, stops, depot, kind in options[first]:
            if stops <= waiting and vehicles[kind] < instance.fleet[kind].count:
                load = loads.get(depot, 0) + instance.demands[list(stops)].sum()
                room = load <= instance.depot_capacities[depot] + 1e-9
                if room and routes[depot] < instance.max_vehicles[depot]:
                    counts = routes + Counter([depot]), vehicles + Counter([kind])
                    extend(waiting - stops, cost + price, loads | {depot: load}, *counts)

    extend(set(range(n)), 0.0, {}, Counter(), Counter())
    return best
