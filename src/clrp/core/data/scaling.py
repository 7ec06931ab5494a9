"""The terms of an instance's routes, in the core's ticks and units."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from clrp.core.compiled.arrays import Floats, Integers, IntegerTable, records
from clrp.core.data.carrier import with_carrier
from clrp.core.data.network import Network
from clrp.core.data.terms import INBOUND, NO_LIMIT, NO_ROAD, SITE, TICKS_PER_MINUTE, VEHICLE, Terms
from clrp.core.data.travel import Travel
from clrp.model.fleet import VehicleType, capacity_in, may_carry
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.terms import terms_of, time_terms

_DEPOT_TERMS = {"handling_cost", "--min-depots", "--max-depots"}
_SLACK = 300
"""Ticks by which a limit is raised, since each leg is rounded. The validator allows more."""
_FINE_DEMAND = 1e4
"""A mean demand is at least so many units, for other excess to be counted finely in them."""
_FURTHER_UNITS = 1e13
_SAMPLED_CUSTOMERS = 64
_MOST_TRIPS = 60_000
"""As good as any number, and a genome can still hold a trip's rank."""


def is_rich(instance: Instance) -> bool:
    """Whether its routes need the evaluator. The plain kernels know the terms of depots."""
    return bool(set(terms_of(instance)) - _DEPOT_TERMS)


def enriched(
    plain: Network, instance: Instance, loads: Loads, types: Sequence[VehicleType]
) -> Network:
    """The network with its terms. Until a plan shows better, the cheapest vehicle is typical."""
    n, travel, mean = plain.n, plain.travel, plain.total_demand / plain.n
    fine = 10 ** max(0, math.ceil(math.log10(_FINE_DEMAND / mean))) if mean else 1
    mean_demand, names = max(1.0, mean * fine), np.array(instance.depot_ids)[plain.places[n:]]
    has_windows = bool((instance.windows[instance.depot_count :] != (0, np.inf)).any())
    has_parts = len(np.unique(plain.places)) < len(plain.places)
    sites, forbidden, barred = _sites(plain, instance, names, types)
    capacities = [fine * loads.capacity(vehicle.capacity) for vehicle in types]
    has_releases, has_trips = bool(sites.release.any()), any(v.max_trips > 1 for v in types)
    vehicles = _vehicles(travel, types, capacities, has_windows or (has_releases and has_trips))
    driving = np.vstack([vehicles.time_factor, vehicles.earliest, vehicles.latest, barred])
    vehicles.kind = np.unique(driving, axis=1, return_inverse=True)[1]
    further_demand, further_capacity = _further_loads(plain, instance, loads, types)
    has_pickups, peaks = bool(further_demand[:, :, 1].any()), further_demand[:n, :, 2]
    available = np.array([[vehicle.depot in (None, name) for vehicle in types] for name in names])
    timed, leg = bool(time_terms(instance)), _typical_leg(plain)
    ordered = has_windows or has_releases or has_pickups or has_parts
    stop_time = leg * travel.time_per_length * vehicles.time_factor.min()
    inbound = records(plain.m, INBOUND)
    inbound.cost = instance.inbound_costs[plain.places[n:]]
    trucks = instance.inbound_capacities[plain.places[n:]] * plain.load_scale * fine
    inbound.capacity = np.maximum(1, _whole(np.floor(trucks * (1 + 1e-12))))
    terms = Terms(
        sites=sites,
        vehicles=vehicles,
        inbound=inbound,
        further_demand=further_demand.reshape(len(sites), -1),
        further_capacity=further_capacity,
        forbidden=forbidden,
        barred=barred,
        available=available,
        own_vehicles=len(types),
        mixed=bool(available.sum(axis=1).max() > 1),
        timed=timed,
        has_windows=has_windows,
        has_bars=bool(barred.any()),
        has_releases=has_releases,
        has_pickups=has_pickups,
        has_trips=has_trips,
        has_inbound=bool(inbound.cost.any()),
        has_parts=has_parts,
        additive=not (ordered or (timed and travel.durations is not None)),
        mean_demand=mean_demand,
        time_weight=mean_demand / max(1.0, stop_time + sites.duration[:n].mean()),
        length_weight=mean_demand / leg,
        further_weight=mean_demand / np.maximum(1, peaks.mean(axis=0)),
    )
    # Near customers must stay near in the table of costs, even if all vehicles drive for free.
    token_rate = 0.1 * (vehicles.fixed_cost.min() or 1) * travel.ticks_per_distance / leg
    network = replace(
        plain,
        demand=plain.demand * fine,
        load_scale=plain.load_scale * fine,
        handling_cost=plain.handling_cost / fine,
        vehicle_capacity=max(1, *capacities),
        vehicle_cost=float(vehicles.fixed_cost.min()),
        rate=float(min(vehicles.rate[vehicles.rate > 0], default=token_rate)),
        terms=terms,
    )
    # No depot supplies more than all the vehicles that it can send.
    fleets = available @ (plain.quotas.most[: len(types)] * network.daily_capacities)
    capacity = plain.depot_capacity * fine
    capacity = np.where(fleets < capacity, np.minimum(fleets, NO_LIMIT).astype(np.int64), capacity)
    network = network.limited_to(capacity, network.max_routes)
    return with_carrier(network, instance.carrier_costs[plain.places[:n] - instance.depot_count])


def _whole(values: ArrayLike, most: float = NO_LIMIT) -> Integers:
    return np.minimum(values, most).round().astype(np.int64)


def _sites(
    network: Network, instance: Instance, depots: Any, types: Sequence[VehicleType]
) -> tuple[Any, Any, Any]:
    """With the tables of the depots and the vehicles that may not serve a customer."""
    n, places = network.n, network.places
    customers, sites = places[:n] - instance.depot_count, records(len(places), SITE)
    sites.place, sites.stops[:n], sites.carrier_price = places, 1, NO_LIMIT
    sites.parts[:n] = np.bincount(customers)[customers]
    if instance.timed:
        sites.duration[:n] = _whole(instance.service_times[customers] * TICKS_PER_MINUTE, NO_ROAD)
        sites.release[:n] = _whole(instance.release_times[customers] * TICKS_PER_MINUTE)
        sites.loading[n:] = _whole(instance.loading_times[places[n:]] * TICKS_PER_MINUTE, NO_ROAD)
    earliest, latest = instance.windows[places].T * TICKS_PER_MINUTE
    sites.earliest, sites.latest = _whole(earliest), _whole(latest) + _SLACK
    lists = {only: row for row, only in enumerate(dict.fromkeys(instance.allowed_depots))}
    barred = ~np.array([may_carry(instance, vehicle) for vehicle in types]).T[customers]
    listed = [lists[instance.allowed_depots[customer]] for customer in customers]
    optional = np.isfinite(instance.carrier_costs[customers])
    keys = np.column_stack([listed, optional, barred])
    _, first, sites.forbidden_row[:n] = np.unique(keys, True, True, axis=0)
    forbidden = np.array([~np.isin(depots, list(only)) & bool(only) for only in lists])
    return sites, forbidden[keys[first, 0]], barred[first]


def _vehicles(
    travel: Travel, types: Sequence[VehicleType], capacities: list[int], may_wait: bool
) -> Any:
    vehicles, ticks = records(len(types), VEHICLE), travel.ticks_per_distance

    def column(name: str) -> Floats:
        return np.array([getattr(vehicle, name) or 0.0 for vehicle in types])

    vehicles.capacity, vehicles.max_stops = capacities, _whole(column("max_stops"))
    vehicles.max_length = _whole(column("max_distance") * ticks) + _SLACK
    vehicles.max_duration = _whole(column("max_duration") * TICKS_PER_MINUTE) + _SLACK
    vehicles.max_trips = _whole(column("max_trips"), _MOST_TRIPS)
    vehicles.earliest = _whole(column("earliest") * TICKS_PER_MINUTE)
    vehicles.latest = _whole(column("latest") * TICKS_PER_MINUTE) + _SLACK
    vehicles.fixed_cost = column("fixed_cost")
    vehicles.length_cost = column("cost_per_distance") / ticks
    vehicles.time_cost = column("cost_per_hour") / 60 / TICKS_PER_MINUTE
    if travel.durations is not None:
        vehicles.time_factor = 1.0
    elif column("speed").all():
        vehicles.time_factor = 60 * TICKS_PER_MINUTE / column("speed") / ticks
    hourly = vehicles.time_cost * vehicles.time_factor * travel.time_per_length * ticks
    vehicles.rate = column("cost_per_distance") + hourly
    # A detour takes time, unless it replaces waiting or the durations say otherwise.
    unsure = may_wait or travel.durations is not None
    vehicles.least_rate = column("cost_per_distance") if unsure else vehicles.rate
    return vehicles


def _further_loads(
    network: Network, instance: Instance, loads: Loads, types: Sequence[VehicleType]
) -> tuple[Any, IntegerTable]:
    """Each site's `LoadSegment` in each dimension, and the capacities.

    They are rounded in the plan's favour, by less than the validator allows.
    """
    n, customers = network.n, network.places[: network.n] - instance.depot_count
    parts = np.bincount(customers)[customers] > 1
    shares = np.where(parts, network.demand / np.maximum(1, np.array(loads.demands)[customers]), 1)
    dimensions = [
        (demands, instance.further_pickups[name], [capacity_in(vehicle, name) for vehicle in types])
        for name, demands in instance.further_demands.items()
    ]
    if instance.pickups.any():
        dimensions.append((instance.demands, instance.pickups, [v.capacity for v in types]))
    scaled = np.zeros((len(network.places), len(dimensions), 3), np.int64)
    capacities = np.zeros((len(types), len(dimensions)), np.int64)
    for column, (demands, pickups, held) in enumerate(dimensions):
        limits, total = np.array(held), demands.sum() + pickups.sum() or 1.0
        binding = limits[limits < total].max(initial=0) or total
        scale = min(_FURTHER_UNITS / binding, NO_LIMIT / total)
        segments = np.array([demands, pickups, np.maximum(demands, pickups)])
        scaled[:n, column] = np.floor(segments[:, customers] * shares * scale).T
        capacities[:, column] = _whole(limits * scale * (1 + 1e-12))
    return scaled, capacities


def _typical_leg(network: Network) -> int:
    """Between near customers. Where those share an address, a share of the way to a depot."""
    n, places, lengths = network.n, network.places, network.travel.lengths
    legs, trips = list[int](), []
    for place in places[: n : 1 + n // _SAMPLED_CUSTOMERS, None]:
        others = lengths(place, places[:n][places[:n] != place])
        legs += np.partition(others, min(4, len(others) - 1))[:5].tolist() if len(others) else []
        trips.append((lengths(place, places[n:]) + lengths(places[n:], place)).min())
    trip = float(np.mean([length for length in trips if length < NO_ROAD] or [0]))
    leg = float(np.mean([length for length in legs if length < NO_ROAD] or [0]))
    return int(max(leg, trip / 100) or 1e12)
