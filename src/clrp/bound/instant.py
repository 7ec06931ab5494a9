"""The bound that takes no time: each stop's cheapest arc or its haul, and the cheapest depots."""

import numpy as np
from scipy.spatial import KDTree

from clrp.bound.geometry import Geometry, geometry_of
from clrp.bound.relaxation import ROUNDING, SLACK, Floors, Relaxation
from clrp.model.arguments import Numbers


def instant_floors(network: Relaxation) -> Floors:
    instance, depots, totals = network.instance, np.flatnonzero(network.usable), []
    if len(depots):
        geometry, held = geometry_of(instance), network.capacities.max(axis=0) * SLACK
        trips = (network.loads / np.where(held > 0, held, np.inf)).T
        trips = trips[trips.sum(axis=1).argmax()]
        rate = geometry.rates(network.types).min()
        hourly = min(vehicle.cost_per_hour for vehicle in network.types)
        own = (
            trips * network.trip_costs.min()
            + hourly * instance.service_times[network.customers] / 60
        )
        own += network.loads[:, 0] * network.supply_costs[:, depots].min(axis=1)[network.day]
        lengths = _lengths(network, geometry, trips)
        costs = [own + rate * np.where(np.isfinite(length), length, 0) for length in lengths]
        totals = [np.minimum(cost, network.carrier_costs).sum() for cost in costs]
        if np.isinf(network.carrier_costs).any():  # at least one vehicle
            totals.append(min(vehicle.fixed_cost for vehicle in network.types))
    base = max(totals, default=network.carrier_costs.sum()) / network.day_count
    candidates = np.flatnonzero(network.usable | network.forced)
    return network.floors(candidates, base, instance.opening_costs[candidates]) * (1 - ROUNDING)


def _lengths(network: Relaxation, geometry: Geometry, trips: Numbers) -> list[Numbers]:
    """Each is a way to share out among the stops no more than a plan drives."""
    instance, depots = network.instance, np.flatnonzero(network.usable)
    if geometry.table.size:
        shortest = np.full(len(geometry.table), np.inf)
        for origin, row in enumerate(geometry.table):
            shortest = np.where(np.arange(len(row)) == origin, shortest, np.minimum(shortest, row))
        return [shortest[instance.places[network.sites]]]
    points = geometry.points[network.sites]
    hauls = KDTree(geometry.points[depots]).query(points)[0]
    days = np.split(points, network.day_begin[1:-1])
    nearest = np.concatenate([KDTree(day).query(day, k=[2])[0][:, 0] for day in days])
    shortest = np.maximum(0, np.minimum(nearest, hauls) - geometry.rounding)
    # A haul is the way there and back, which needs the triangle inequality.
    return [shortest] if geometry.rounding else [shortest, 2 * trips * hauls]
