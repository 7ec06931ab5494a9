"""What carrying a unit of load from a depot to a customer costs, at a guess and with no routes."""

from typing import Any

import numpy as np

from clrp.core.compiled.arrays import FlagTable, FloatTable, Integers
from clrp.core.data.network import Network
from clrp.core.data.terms import NO_ROAD


def route_loads(
    network: Network, vehicle: int, length: Any, time: Any, span: Any, time_per_length: Any
) -> Any:
    """What a route carries under all its limits, if getting to its stops and back takes so much.

    `time` is in the ticks of the table of times, and the depot is open for the `span`.
    """
    terms, n = network.terms, network.n
    limits, stops = terms.vehicles[vehicle], terms.sites.stops[:n].mean()
    per_customer = terms.measures[:n].mean(axis=0)
    fitting = (terms.measure_capacity[vehicle] / np.maximum(1, per_customer)).min(initial=np.inf)
    customers = np.minimum(
        min(fitting, limits.max_stops / stops), 1 + (limits.max_length - length) / terms.typical_leg
    )
    if terms.timed:
        leg = terms.typical_leg * time_per_length * limits.time_factor
        left = np.minimum(limits.max_duration, span) - time * limits.time_factor + leg
        customers = np.minimum(customers, left / max(1.0, leg + terms.sites.service[:n].mean()))
    return np.minimum(max(1, limits.capacity), np.maximum(1, customers) * terms.unit)


def unit_costs(network: Network, customers: Integers) -> tuple[FloatTable, FlagTable]:
    """From each depot (columns) of a rich network, and whether it can serve them at all."""
    terms, travel, n = network.terms, network.travel, network.n
    places, homes = network.places[customers, None], network.places[n:]
    sites, depots = terms.sites[customers, None], terms.sites[n:]
    length = travel.lengths(homes, places) + travel.lengths(places, homes)
    there, back = travel.times(homes, places), travel.times(places, homes)
    pace = float(np.median((there + back + 1) / (length + 1)))
    costs, shares = np.zeros((2, *length.shape))
    served = np.zeros(length.shape, np.bool_)
    for vehicle, rates in enumerate(terms.vehicles):
        able = terms.available[:, vehicle] & (length < min(NO_ROAD, rates.max_length + 1))
        able &= network.demand[customers, None] <= rates.capacity
        able &= (terms.measures[customers] <= terms.measure_capacity[vehicle]).all(axis=1)[:, None]
        time = (there + back) * rates.time_factor
        if terms.timed:
            start = np.maximum(depots.earliest + there * rates.time_factor, sites.earliest)
            able &= (start <= sites.latest) & (time + sites.service <= rates.max_duration)
            able &= start + sites.service + back * rates.time_factor <= depots.latest
        span = depots.latest - depots.earliest
        load = route_loads(network, vehicle, length, there + back, span, pace)
        route = rates.fixed_cost + rates.length_cost * length + rates.time_cost * time
        weight = rates.share * terms.available[:, vehicle] * np.where(able, 1, 1e-9)
        costs, shares, served = costs + weight * route / load, shares + weight, served | able
    served &= ~terms.forbidden[sites.forbidden_row[:, 0]]
    costs = costs / shares + terms.handling_cost
    # Some other depot has to take such a customer, so this one saves nothing by lying near it.
    fallback = np.where(served, costs, 0).max(axis=1, keepdims=True)
    return np.where(served, costs, np.maximum(costs, fallback)), served
