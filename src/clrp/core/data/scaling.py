"""An instance's further terms, in the core's ticks and units."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from clrp.core.compiled.arrays import Floats, Integers, IntegerTable, records
from clrp.core.data.haulage import route_loads
from clrp.core.data.network import Network
from clrp.core.data.terms import NO_LIMIT, NO_ROAD, NO_TERMS, SITE, TICKS_PER_MINUTE, VEHICLE
from clrp.core.data.travel import Travel
from clrp.model.fleet import VehicleType, capacity_in
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.terms import time_terms

_SLACK = 300
"""Ticks by which a limit is raised, since each leg is rounded. The validator allows more."""
_FINE_DEMAND = 1e4
"""A mean demand is at least so many units, for other excess to be counted finely in them."""
_MEASURE_UNITS = 1e13
_SAMPLED_CUSTOMERS = 64


def enriched(
    plain: Network, instance: Instance, loads: Loads, types: Sequence[VehicleType]
) -> Network:
    """The network with its terms, and with a typical vehicle in place of its one type."""
    n, travel, mean = plain.n, plain.travel, plain.total_demand / plain.n
    fine = 10 ** max(0, math.ceil(math.log10(_FINE_DEMAND / mean))) if mean else 1
    unit, depots = max(1.0, mean * fine), plain.places[n:]
    names, status = (np.array(ids)[depots] for ids in (instance.depot_ids, instance.depot_status))
    sites, forbidden = _sites(plain, instance, names)
    vehicles = _vehicles(travel, types, [fine * loads.capacity(v.capacity) for v in types])
    measures, measure_capacity = _measures(plain, instance, loads, types)
    leg, trip = _typical_lengths(plain)
    timed, pace = bool(time_terms(instance)), _time_per_length(travel) * vehicles.time_factor.mean()
    forced = instance.depot_status.count("open")
    has_windows = bool((instance.windows[instance.depot_count :] != (0, np.inf)).any())
    has_parts = len(np.unique(plain.places)) < len(plain.places)
    available = np.array([[vehicle.depot in (None, name) for vehicle in types] for name in names])
    terms = replace(
        NO_TERMS,
        sites=sites,
        vehicles=vehicles,
        timed=timed,
        has_windows=has_windows,
        has_parts=has_parts,
        additive=not (has_windows or has_parts or (timed and travel.durations is not None)),
        measures=measures,
        measure_capacity=measure_capacity,
        forbidden=forbidden,
        available=available,
        mixed=bool(available.sum(axis=1).max() > 1),
        handling_cost=instance.handling_costs[depots] / (plain.load_scale * fine),
        least=np.array([0] * len(types) + [max(0, instance.min_depots - forced)]),
        most=_whole([*(vehicle.count for vehicle in types), instance.max_depots - forced], 2**30),
        counted=status != "open",
        largest_load=int(vehicles.capacity.max()),
        typical_leg=leg,
        unit=unit,
        time_weight=unit / max(1.0, leg * pace + sites.service[:n].mean()),
        length_weight=unit / leg,
        measure_weight=unit / np.maximum(1, measures[:n].mean(axis=0)),
    )
    network = replace(
        plain,
        demand=plain.demand * fine,
        load_scale=plain.load_scale * fine,
        depot_capacity=plain.depot_capacity * fine,
        terms=terms,
    )
    return _with_typical_vehicle(_within_fleets(network), trip)


def _whole(values: ArrayLike, most: float = NO_LIMIT) -> Integers:
    return np.minimum(values, most).round().astype(np.int64)


def _time_per_length(travel: Travel) -> float:
    """Ticks in the table of times for each in that of lengths."""
    if travel.durations is None:
        return 1.0
    return travel.minutes_per_distance * TICKS_PER_MINUTE / travel.ticks_per_distance


def _sites(network: Network, instance: Instance, depots: Any) -> tuple[Any, Any]:
    n, places = network.n, network.places
    customers, sites = places[:n] - instance.depot_count, records(len(places), SITE)
    sites.place, sites.stops[:n] = places, 1
    sites.service[:n] = _whole(instance.service_times[customers] * TICKS_PER_MINUTE, NO_ROAD)
    earliest, latest = instance.windows[places].T * TICKS_PER_MINUTE
    sites.earliest, sites.latest = _whole(earliest), _whole(latest) + _SLACK
    distinct = dict.fromkeys([frozenset(), *instance.allowed_depots])
    kinds = {only: row for row, only in enumerate(distinct)}
    sites.forbidden_row[:n] = [kinds[instance.allowed_depots[customer]] for customer in customers]
    return sites, np.array([~np.isin(depots, list(only)) & bool(only) for only in kinds])


def _vehicles(travel: Travel, types: Sequence[VehicleType], capacities: list[int]) -> Any:
    vehicles, ticks = records(len(types), VEHICLE), travel.ticks_per_distance

    def column(name: str) -> Floats:
        return np.array([getattr(vehicle, name) or 0.0 for vehicle in types])

    vehicles.capacity, vehicles.max_stops = capacities, _whole(column("max_stops"))
    vehicles.max_length = _whole(column("max_distance") * ticks) + _SLACK
    vehicles.max_duration = _whole(column("max_duration") * TICKS_PER_MINUTE) + _SLACK
    vehicles.fixed_cost = column("fixed_cost")
    vehicles.length_cost = column("cost_per_distance") / ticks
    vehicles.time_cost = column("cost_per_hour") / 60 / TICKS_PER_MINUTE
    if travel.durations is not None:
        vehicles.time_factor = 1.0
    elif column("speed").all():
        vehicles.time_factor = 60 * TICKS_PER_MINUTE / column("speed") / ticks
    return vehicles


def _measures(
    network: Network, instance: Instance, loads: Loads, types: Sequence[VehicleType]
) -> tuple[IntegerTable, IntegerTable]:
    """Rounded in the plan's favour, by less than the validator allows."""
    n, count = network.n, len(instance.further_demands)
    customers = network.places[:n] - instance.depot_count
    parts = np.bincount(customers)[customers] > 1
    shares = np.where(parts, network.demand / np.maximum(1, np.array(loads.demands)[customers]), 1)
    measures = np.zeros((len(network.places), count), np.int64)
    capacities = np.zeros((len(types), count), np.int64)
    for column, (measure, demands) in enumerate(instance.further_demands.items()):
        limits = np.array([capacity_in(vehicle, measure) for vehicle in types])
        total = demands.sum() or 1.0
        binding = limits[limits < total].max(initial=0) or total
        scale = min(_MEASURE_UNITS / binding, NO_LIMIT / total)
        measures[:n, column] = np.floor(demands[customers] * shares * scale)
        capacities[:, column] = _whole(limits * scale * (1 + 1e-12))
    return measures, capacities


def _typical_lengths(network: Network) -> tuple[int, float]:
    """Of a leg between two stops, and of the way to the nearest depot and back."""
    n, places, lengths = network.n, network.places, network.travel.lengths
    legs, trips = list[int](), []
    for place in places[: n : 1 + n // _SAMPLED_CUSTOMERS, None]:
        others = lengths(place, places[:n][places[:n] != place])
        legs += np.partition(others, min(4, len(others) - 1))[:5].tolist() if len(others) else []
        trips.append((lengths(place, places[n:]) + lengths(places[n:], place)).min())
    trip = float(np.mean([length for length in trips if length < NO_ROAD] or [0]))
    leg = float(np.mean([length for length in legs if length < NO_ROAD] or [0]))
    return int(max(leg, trip / 100) or 1e12), trip


def _within_fleets(network: Network) -> Network:
    """No depot supplies more than all the vehicles that it can send."""
    terms = network.terms
    fleets = terms.available @ (terms.most[:-1] * terms.vehicles.capacity.astype(np.float64))
    capacity = np.where(fleets < network.depot_capacity, fleets, network.depot_capacity)
    return network.limited_to(capacity.astype(np.int64), network.max_routes)


def _with_typical_vehicle(network: Network, trip: float) -> Network:
    """The mean of those that would carry the demand, if the cheapest for their load went first."""
    terms, travel = network.terms, network.travel
    vehicles, pace = terms.vehicles, _time_per_length(travel)
    span = np.median((terms.sites.latest - terms.sites.earliest)[network.n :])
    loads = np.array(
        [route_loads(network, at, trip, trip * pace, span, pace) for at in range(len(vehicles))]
    )
    rates = vehicles.length_cost + vehicles.time_cost * vehicles.time_factor * pace
    length = trip + terms.typical_leg * loads / terms.unit
    left = total = max(1, network.total_demand)
    for at in np.argsort((vehicles.fixed_cost + rates * length) / loads, kind="stable"):
        vehicles.share[at] = min(left, terms.most[at] * loads[at]) / total + 1e-6
        left = max(0, left - terms.most[at] * loads[at])
    routes = vehicles.share / loads
    fixed_cost = float(np.average(vehicles.fixed_cost, weights=routes))
    # Near customers must stay near in the table of costs, even for a vehicle that drives for free.
    rate = max(float(np.average(rates, weights=routes)), float(rates.mean()) / 3)
    rate = rate or 0.1 * (float(vehicles.fixed_cost.max()) or 1) / terms.typical_leg
    travel.rate = rate * travel.ticks_per_distance
    # A detour takes time, unless it replaces waiting or the durations say otherwise.
    sure = vehicles.length_cost if terms.has_windows or travel.durations is not None else rates
    vehicles.arc_factor = sure / rate
    capacity = max(1, round(vehicles.share.sum() / routes.sum()))
    return replace(network, vehicle_capacity=capacity, vehicle_cost=fixed_cost)
