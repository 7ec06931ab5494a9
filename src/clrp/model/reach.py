"""Whether some vehicle could serve each customer, if it had no other."""

import math
from typing import NamedTuple

import numpy as np

from clrp.model.arguments import Numbers
from clrp.model.days import one_day, stop_name, stops_by_day
from clrp.model.distances import Distances, Places
from clrp.model.driving import delays
from clrp.model.errors import InputError, listed
from clrp.model.fleet import VehicleType, available_types, may_carry
from clrp.model.instance import Instance
from clrp.model.quantities import exceeds, minutes, moment, plain, rounded
from clrp.model.splitting import fill, may_serve, oversized
from clrp.model.terms import time_terms

_MOST_FOR_DETOURS = 3000
"""Beyond so many customers, only the search tells whether a way by others is shorter."""


class _Trips(NamedTuple):
    """The least that a trip to each of some customers takes."""

    arrival: Numbers
    back: Numbers
    duration: Numbers
    distance: Numbers


class _Miss(NamedTuple):
    by: float
    limit: int
    """Its position in `_Trips`."""
    depot: int
    vehicle: VehicleType


def check_reach(instance: Instance, usable: list[int], customers: Places) -> None:
    types = available_types(instance)
    if not time_terms(instance) and all(math.isinf(vehicle.max_distance) for vehicle in types):
        return
    waiting, miss = _unreached(instance, usable, customers, False)
    straight = instance.metric in ("euclidean", "great_circle") and instance.distances is None
    if len(waiting) and not (straight and instance.durations is None):
        waiting, miss = _unreached_by_detours(instance, usable, waiting)
    if len(waiting):
        others = list(dict.fromkeys(instance.customer_ids[customer] for customer in waiting))[1:]
        raise InputError(
            _explained(instance, int(waiting[0]), miss)
            + (f"; nor can any serve {listed(others)}" if others else "")
        )


def _unreached_by_detours(
    instance: Instance, usable: list[int], waiting: Places
) -> tuple[Places, _Miss | None]:
    """On the first day that has any. A way may lead by the other customers of that day."""
    doubtful = np.zeros(instance.customer_count, np.bool_)
    doubtful[waiting] = True
    for stops in stops_by_day(instance).values():
        if len(stops) <= _MOST_FOR_DETOURS and len(own := np.flatnonzero(doubtful[stops])):
            own, miss = _unreached(one_day(instance, stops), usable, own, True)
            if len(own):
                return stops[own], miss
    return waiting[:0], None


def _unreached(
    instance: Instance, usable: list[int], waiting: Places, detours: bool
) -> tuple[Places, _Miss | None]:
    """Those that no vehicle can serve, and for the first the vehicle that comes closest."""
    distances, types = Distances(instance), available_types(instance)
    fitting = [fill(instance, vehicle) <= 1 + 1e-13 for vehicle in types]
    split = oversized(instance)
    for vehicle, fits in zip(types, fitting, strict=True):
        fits[split] = True
        fits &= may_carry(instance, vehicle)
    least, closest = np.full(instance.customer_count, np.inf), np.zeros((len(fitting[0]), 3), int)
    restricted = any(instance.allowed_depots)
    for depot in usable:
        name = instance.depot_ids[depot]
        allowed = waiting[may_serve(instance, name, waiting)] if restricted else waiting
        for kind, (vehicle, fits) in enumerate(zip(types, fitting, strict=True)):
            some = allowed[fits[allowed] & (least[allowed] > 0)]
            if vehicle.depot not in (None, name) or not len(some):
                continue
            trips = np.array(_trips(instance, distances, depot, vehicle, some, detours))
            limits = np.array(np.broadcast_arrays(*_limits(instance, depot, vehicle, some)))
            with np.errstate(invalid="ignore"):
                over = np.where(exceeds(trips, limits), trips - limits, 0)
            first = (over > 0).argmax(axis=0)
            by = over[first, np.arange(len(some))]
            closer = by < least[some]
            least[some[closer]] = by[closer]
            closest[some[closer]] = np.column_stack(np.broadcast_arrays(first, depot, kind))[closer]
        if not len(waiting := waiting[least[waiting] > 0]):
            break
    if not len(waiting) or math.isinf(by := least[waiting[0]]):
        return waiting, None
    limit, depot, kind = closest[waiting[0]].tolist()
    return waiting, _Miss(float(by), limit, depot, types[kind])


def _limits(
    instance: Instance, depot: int, vehicle: VehicleType, customers: Places | int
) -> tuple[Numbers | float, ...]:
    """In the order of `_Trips`."""
    latest = instance.windows[:, 1]
    return (
        latest[instance.depot_count + customers],
        min(latest[depot], vehicle.latest),
        vehicle.max_duration,
        vehicle.max_distance,
    )


def _trips(
    instance: Instance,
    distances: Distances,
    depot: int,
    vehicle: VehicleType,
    customers: Places,
    detours: bool,
) -> _Trips:
    m = instance.depot_count
    places = m + (np.arange(instance.customer_count) if detours else customers)
    home = np.full(len(places), depot)

    def times(origins: Places, destinations: Places) -> Numbers:
        lengths = distances.between(origins, destinations)
        if instance.durations is not None:
            return np.where(
                np.isinf(lengths),
                np.inf,
                distances.look_up(instance.durations, origins, destinations),
            )
        return 60 * lengths / vehicle.speed if vehicle.speed else np.zeros(lengths.shape)

    ways = []
    for leg, stops in (times, instance.service_times), (distances.between, np.zeros(1)):
        there, back = leg(home, places), leg(places, home)
        if detours:
            among = leg(places[:, None], places)
            there = _shortest(there, among + stops[:, None])[customers]
            back = _shortest(back, among.T + stops[:, None])[customers]
        ways.append((there, back))
    (there, back), lengths = ways
    there = there + instance.loading_times[depot] * instance.timed
    opens = max(instance.windows[depot, 0], vehicle.earliest)
    arrival = np.maximum(opens, instance.release_times[customers]) + there
    rest = instance.service_times[customers] + back
    start = np.maximum(arrival, instance.windows[m + customers, 0])
    return _Trips(arrival, start + rest, there + rest, lengths[0] + lengths[1])


def _shortest(direct: Numbers, steps: Numbers) -> Numbers:
    """By way of other customers, which in a table can be shorter (Bellman and Ford)."""
    changed = np.isfinite(direct)
    while changed.any():
        shorter = (direct[changed, None] + steps[changed]).min(axis=0)
        changed, direct = shorter < direct, np.minimum(shorter, direct)
    return direct


def _explained(instance: Instance, customer: int, miss: _Miss | None) -> str:
    name = f"customer {stop_name(instance, customer)}"
    if miss is None:
        return f"no vehicle that holds the order of {name} has a way there from its depots"
    limit = float(_limits(instance, miss.depot, miss.vehicle, customer)[miss.limit])
    best = f"at best, from depot {instance.depot_ids[miss.depot]!r}"
    if len(available_types(instance)) > 1 and miss.vehicle.id:
        best += f" by {miss.vehicle.id!r}"
    if _Trips._fields[miss.limit] != "distance":
        best += delays(instance, miss.depot, miss.vehicle, [customer])
    reached = limit + miss.by
    owner = "vehicle" if miss.vehicle.latest < instance.windows[miss.depot, 1] else "depot"
    return (
        f"no vehicle reaches {name} in its window: {best}, it arrives at {moment(reached)}, "
        f"{minutes(miss.by)} after its latest time of {moment(limit)}",
        f"no vehicle can serve {name} and return in time: {best}, it is back at "
        f"{moment(reached)}, {minutes(miss.by)} after the {owner}'s latest time of {moment(limit)}",
        f"no vehicle can serve {name} within its max_duration: {best}, the trip takes "
        f"{minutes(reached)}, {rounded(miss.by)} more than {plain(limit)}",
        f"no vehicle can serve {name} within its max_distance: {best}, the trip is "
        f"{rounded(reached)} long, {rounded(miss.by)} more than {plain(limit)}",
    )[miss.limit]
