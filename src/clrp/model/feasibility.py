"""Reasons why an instance can have no solution at all, in the user's own terms."""

from copy import copy

import numpy as np
from numpy.typing import NDArray

from clrp.model.days import day_count, on_day, one_day, stop_name, stops_by_day, subset
from clrp.model.errors import AnswerableError, InputError, listed
from clrp.model.fleet import available_types, capacity_in, may_carry
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.quantities import plain
from clrp.model.reach import check_reach
from clrp.model.splitting import fills, oversized
from clrp.model.totals import check_totals, has_tables, ignore_flags

_MOST_SPLIT_LOADS = 10_000
"""On one day."""


def check_feasible(instance: Instance) -> None:
    """Raise `InputError` where one customer, or one day's total, cannot be served.

    A customer that the carrier may take is never a reason.
    """
    _check_forced_sites(instance)
    usable, needed = usable_depots(instance), np.flatnonzero(np.isinf(instance.carrier_costs))
    if not usable and len(needed):
        raise InputError(
            "no depot can send a vehicle: each is closed, has max_vehicles 0 or has none of the "
            "fleet"
        )
    _check_depot_count(instance, usable)
    _check_split_loads(instance)
    if len(needed):
        required = copy(instance)
        required.distances = required.durations = None  # which each subset would copy
        required = subset(required, needed)
        _check_each_depot(required, usable)
        _check_each_vehicle(required)
        _check_each_order(required)
        _check_each_supply(required, usable)
        check_totals(required, usable)
        _check_roads(instance, usable)
        check_reach(instance, usable, needed)


def usable_depots(instance: Instance) -> list[int]:
    """Those that may open and can send a vehicle."""
    homes, ids = {vehicle.depot for vehicle in instance.fleet if vehicle.count}, instance.depot_ids
    rows = list(zip(instance.depot_status, instance.one_of, strict=True))
    taken = {site for status, site in rows if site and status == "open"}
    return [
        depot
        for depot, (status, site) in enumerate(rows)
        if (status == "open" or (not status and site not in taken))
        and instance.max_vehicles[depot] > 0
        and homes & {None, ids[depot]}
    ]


def _check_forced_sites(instance: Instance) -> None:
    sites: dict[str, str] = {}
    rows = zip(instance.depot_ids, instance.depot_status, instance.one_of, strict=True)
    for name, status, site in rows:
        if site and status == "open" and sites.setdefault(site, name) != name:
            raise InputError(
                f"depots {sites[site]!r} and {name!r} are both forced open, but are one_of {site!r}"
            )


def _check_depot_count(instance: Instance, usable: list[int]) -> None:
    forced = instance.depot_status.count("open")
    if forced > instance.max_depots:
        most = plain(instance.max_depots)
        raise InputError(f"{forced} depots are forced open, more than --max-depots {most}")
    free = [depot for depot in usable if not instance.depot_status[depot]]
    vehicles = sum(vehicle.count for vehicle in instance.fleet) * day_count(instance)
    for count, lack in (
        (len(free), "are forced open or can send a vehicle"),
        (len({instance.one_of[depot] or depot for depot in free}), "can be open under one_of"),
        (vehicles, "can be open with so few vehicles"),
        (np.inf if instance.split_orders else instance.customer_count, "can have a customer"),
    ):
        if instance.min_depots > forced + count:
            raise InputError(
                f"--min-depots is {instance.min_depots}, but only {plain(forced + count)} {lack}"
            )


def _check_each_depot(instance: Instance, usable: list[int]) -> None:
    ids = {instance.depot_ids[depot] for depot in usable}
    lacking = [at for at, only in enumerate(instance.allowed_depots) if only and not only & ids]
    if lacking:
        raise InputError(
            f"customer {stop_name(instance, lacking[0])} may be served only from "
            f"{listed(sorted(instance.allowed_depots[lacking[0]]))}, which is closed or can send "
            f"no vehicle{_the_same(instance, lacking, lacking[0])}"
        )


def _check_each_vehicle(instance: Instance) -> None:
    served = np.any([may_carry(instance, vehicle) for vehicle in available_types(instance)], axis=0)
    if not (lacking := np.flatnonzero(~served).tolist()):
        return
    skills, allowed = instance.skills[lacking[0]], instance.allowed_vehicles[lacking[0]]
    needs = [f"has the skills {listed(sorted(skills))}"] * bool(skills)
    needs += [f"is among its vehicles, {listed(sorted(allowed))}"] * bool(allowed)
    drop = " ".join(ignore_flags(instance, "skills" if skills else "vehicles"))
    raise InputError(
        f"customer {stop_name(instance, lacking[0])} needs a vehicle that {' and '.join(needs)}, "
        f"and the fleet has none{_the_same(instance, lacking, lacking[0])}"
        + f". To plan without that limit, give {drop}"
        * bool(drop)
    )


def _check_each_order(instance: Instance) -> None:
    if not len(large := oversized(instance)):
        return
    needs, types = fills(instance)[:, large], available_types(instance)
    # A split order is shared out by its demand.
    whole = (instance.demands[large] == 0) | np.isinf(needs.min(axis=0))
    if instance.split_orders and not whole.any():
        return
    worst = int((whole if instance.split_orders else needs.min(axis=0)).argmax())
    customer, vehicle = int(large[worst]), types[needs[:, worst].argmin()]
    sizes = [
        (title + suffix, loads[customer], limit)
        for suffix, columns, limit in (
            ("", (instance.demands, instance.pickups), vehicle.capacity),
            *(
                (f"_{name}", (loads, instance.further_pickups[name]), capacity_in(vehicle, name))
                for name, loads in instance.further_demands.items()
            ),
        )
        for title, loads in zip(("demand", "pickup"), columns, strict=True)
    ]
    title, size, limit = max(sizes, key=lambda entry: entry[1] > entry[2])
    holder = "the vehicle capacity" if len(types) == 1 else "the best vehicle for it holds"
    cause = f"has a {title} of {plain(size)}, more than {holder} ({plain(limit)})"
    if size <= limit:
        cause = "has no vehicle that may serve it at any of its depots"
    others = (large[whole] if instance.split_orders else large).tolist()
    raise AnswerableError(
        f"customer {stop_name(instance, customer)} {cause}{_the_same(instance, others, customer)}"
        + (". --split-orders shares such an order between vehicles" * (not whole[worst])),
        ["--split-orders"] * (not whole[worst] and has_tables(instance)),
    )


def _check_split_loads(instance: Instance) -> None:
    if not instance.split_orders:
        return
    needs = np.ceil(fills(instance).min(axis=0))
    needs[(needs < 2) | np.isinf(needs)] = 0
    count = max(needs[stops].sum() for stops in stops_by_day(instance).values())
    if count > _MOST_SPLIT_LOADS:
        raise InputError(
            f"the orders to be split fill {count:,.0f} vehicles, more than the limit of "
            f"{_MOST_SPLIT_LOADS:,}: are demands and capacities in one unit?"
        )


def _check_each_supply(instance: Instance, usable: list[int]) -> None:
    roomiest = max(usable, key=lambda depot: instance.depot_capacities[depot])
    if instance.demands.max() <= instance.depot_capacities[roomiest]:
        return
    loads, shared = Loads(instance), set(oversized(instance).tolist())
    most = loads.depots[roomiest]
    if large := [at for at, units in enumerate(loads.demands) if units > most and at not in shared]:
        largest = max(large, key=loads.demands.__getitem__)
        raise InputError(
            f"customer {stop_name(instance, largest)} has a demand of "
            f"{plain(instance.demands[largest])}, more than any depot's capacity "
            f"({plain(instance.depot_capacities[roomiest])}){_the_same(instance, large, largest)}"
        )


def _the_same(instance: Instance, customers: list[int], named: int) -> str:
    others = dict.fromkeys(instance.customer_ids[customer] for customer in customers)
    del others[instance.customer_ids[named]]
    return f"; the same goes for {listed(list(others))}" if others else ""


def _check_roads(instance: Instance, usable: list[int]) -> None:
    if (roads := _roads(instance)).all():
        return
    places = instance.places[instance.depot_count :]
    direct = np.logical_and(roads[usable].any(axis=0), roads[:, usable].any(axis=1))
    doubtful = np.isinf(instance.carrier_costs) & ~direct[places]
    for stops in (stops for stops in stops_by_day(instance).values() if doubtful[stops].any()):
        roads = _roads(one_day(instance, stops) if instance.days else instance)
        for links, way in (
            (roads, "from a usable depot to"),
            (roads.T, "back to a usable depot from"),
        ):
            cut_off = stops[doubtful[stops] & ~_reached(links, usable, instance.depot_count)]
            if names := [instance.customer_ids[stop] for stop in cut_off]:
                day = on_day(instance.days[stops[0]] if instance.days else "")
                raise InputError(
                    f"no road leads {way} customer{'s' * (len(names) > 1)} {listed(names)}{day}"
                )


def _roads(instance: Instance) -> NDArray[np.bool_]:
    tables = [table for table in (instance.distances, instance.durations) if table is not None]
    return np.asarray(np.logical_and.reduce([np.isfinite(table) for table in tables]))


def _reached(links: NDArray[np.bool_], depots: list[int], depot_count: int) -> NDArray[np.bool_]:
    """The customers that can be driven to, by way of other customers if need be."""
    reached, frontier = np.zeros(len(links) - depot_count, bool), np.array(depots)
    while len(frontier):
        new = links[frontier, depot_count:].any(axis=0) & ~reached
        reached |= new
        frontier = depot_count + np.flatnonzero(new)
    return reached
