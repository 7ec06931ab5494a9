"""Reasons why an instance can have no solution at all, in the user's own terms."""

import math
import shlex
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from clrp.model.errors import AnswerableError, InputError, listed
from clrp.model.fleet import VehicleType, available_types, capacity_in
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.quantities import exact, plain
from clrp.model.reach import check_reach
from clrp.model.splitting import fills, oversized

_MOST_SPLIT_LOADS = 10_000

Supply = tuple[float, Decimal]
"""A limit in whole units, which decide, and as it was written, for the message."""


def check_feasible(instance: Instance) -> None:
    """Raise `InputError` where one customer, or their total, cannot be served."""
    usable = usable_depots(instance)
    if not usable:
        raise InputError(
            "no depot can send a vehicle: each is closed, has max_vehicles 0 or has none of the "
            "fleet"
        )
    loads = Loads(instance)
    _check_depot_count(instance, usable)
    _check_each_depot(instance, usable)
    _check_each_order(instance)
    _check_each_supply(instance, loads, usable)
    _check_total_demand(instance, loads, usable)
    _check_fleet_totals(instance)
    _check_roads(instance, usable)
    check_reach(instance, usable)


def usable_depots(instance: Instance) -> list[int]:
    homes, ids = {vehicle.depot for vehicle in instance.fleet if vehicle.count}, instance.depot_ids
    return [
        depot
        for depot, status in enumerate(instance.depot_status)
        if status != "closed" and instance.max_vehicles[depot] > 0 and homes & {None, ids[depot]}
    ]


def _check_depot_count(instance: Instance, usable: list[int]) -> None:
    forced = instance.depot_status.count("open")
    if forced > instance.max_depots:
        most = plain(instance.max_depots)
        raise InputError(f"{forced} depots are forced open, more than --max-depots {most}")
    free = sum(not instance.depot_status[depot] for depot in usable)
    for count, lack in (
        (free, "are forced open or can send a vehicle"),
        (sum(vehicle.count for vehicle in instance.fleet), "can be open with so few vehicles"),
        (math.inf if instance.split_orders else instance.customer_count, "can have a customer"),
    ):
        if instance.min_depots > forced + count:
            raise InputError(
                f"--min-depots is {instance.min_depots}, but only {plain(forced + count)} {lack}"
            )


def _check_each_depot(instance: Instance, usable: list[int]) -> None:
    ids, names = {instance.depot_ids[depot] for depot in usable}, instance.customer_ids
    lacking = [at for at, only in enumerate(instance.allowed_depots) if only and not only & ids]
    if lacking:
        raise InputError(
            f"customer {names[lacking[0]]!r} may be served only from "
            f"{listed(sorted(instance.allowed_depots[lacking[0]]))}, which is closed or can send "
            f"no vehicle{_the_same(instance, lacking, lacking[0])}"
        )


def _check_each_order(instance: Instance) -> None:
    if not len(large := oversized(instance)):
        return
    needs, types = fills(instance)[:, large], available_types(instance)
    # A split order is shared out by its demand.
    whole = (instance.demands[large] == 0) | np.isinf(needs.min(axis=0))
    if instance.split_orders and not whole.any():
        if (count := np.ceil(needs.min(axis=0)).sum()) > _MOST_SPLIT_LOADS:
            raise InputError(
                f"the orders to be split fill {count:,.0f} vehicles, more than the limit of "
                f"{_MOST_SPLIT_LOADS:,}: are demands and capacities in one unit?"
            )
        return
    worst = int((whole if instance.split_orders else needs.min(axis=0)).argmax())
    customer, vehicle = int(large[worst]), types[needs[:, worst].argmin()]
    sizes = [("demand", instance.demands[customer], vehicle.capacity)] + [
        (f"demand_{measure}", demands[customer], capacity_in(vehicle, measure))
        for measure, demands in instance.further_demands.items()
    ]
    title, size, limit = max(sizes, key=lambda entry: entry[1] > entry[2])
    holder = "the vehicle capacity" if len(types) == 1 else "the best vehicle for it holds"
    others = (large[whole] if instance.split_orders else large).tolist()
    raise AnswerableError(
        f"customer {instance.customer_ids[customer]!r} has a {title} of {plain(size)}, more than "
        f"{holder} ({plain(limit)}){_the_same(instance, others, customer)}"
        + (". --split-orders shares such an order between vehicles" * (not whole[worst])),
        ["--split-orders"] * (not whole[worst] and _has_tables(instance)),
    )


def _check_each_supply(instance: Instance, loads: Loads, usable: list[int]) -> None:
    roomiest = max(usable, key=lambda depot: instance.depot_capacities[depot])
    shared = set(oversized(instance).tolist()) if instance.split_orders else set()
    most = loads.depots[roomiest]
    if large := [at for at, units in enumerate(loads.demands) if units > most and at not in shared]:
        largest = max(large, key=loads.demands.__getitem__)
        raise InputError(
            f"customer {instance.customer_ids[largest]!r} has a demand of "
            f"{plain(instance.demands[largest])}, more than any depot's capacity "
            f"({plain(instance.depot_capacities[roomiest])}){_the_same(instance, large, largest)}"
        )
    for only in sorted(filter(None, set(instance.allowed_depots)), key=sorted)[:200]:
        bound = [at for at, own in enumerate(instance.allowed_depots) if own and own <= only]
        depots = [depot for depot in usable if instance.depot_ids[depot] in only]
        if sum(loads.demands[at] for at in bound) > sum(loads.depots[d] for d in depots):
            raise InputError(
                f"the customers that only {listed(sorted(only))} may serve have a demand of "
                f"{plain(math.fsum(instance.demands[bound]))}, more than the capacity there "
                f"({plain(math.fsum(instance.depot_capacities[depots]))})"
            )


def _the_same(instance: Instance, customers: list[int], named: int) -> str:
    others = [instance.customer_ids[customer] for customer in customers if customer != named]
    return f"; the same goes for {listed(others)}" if others else ""


def _carried(loads: Loads, types: list[VehicleType], most_vehicles: float) -> Supply:
    """By so many vehicles, the largest first."""
    units, written = 0, Decimal(0)
    for vehicle in sorted(types, key=lambda vehicle: -vehicle.capacity):
        if math.isinf(count := min(vehicle.count, most_vehicles)):
            return math.inf, Decimal("inf")
        units += int(count) * loads.capacity(vehicle.capacity)
        written += int(count) * exact(vehicle.capacity)
        most_vehicles -= count
    return units, written


def _check_total_demand(instance: Instance, loads: Loads, usable: list[int]) -> None:
    types, ids = available_types(instance), instance.depot_ids
    types = [v for v in types if v.depot is None or ids.index(v.depot) in usable]
    stocks = {d: (loads.depots[d], exact(instance.depot_capacities[d])) for d in usable}
    sent: dict[int, Supply] = {}
    for depot in usable:
        own = [vehicle for vehicle in types if vehicle.depot in (None, ids[depot])]
        sent[depot] = min(stocks[depot], _carried(loads, own, instance.max_vehicles[depot]))
    free = sorted((d for d in usable if not instance.depot_status[d]), key=sent.__getitem__)
    left = int(min(len(free), instance.max_depots - instance.depot_status.count("open")))
    dropped, size = set(free[: len(free) - left]), sum(vehicle.count for vehicle in types)
    for supplies, name in (
        (list(stocks.values()), "the usable depots can supply"),
        ([_carried(loads, types, math.inf)], f"the fleet of {plain(size)} can carry"),
        (list(sent.values()), "the vehicles allowed at the depots can carry"),
        (
            [sent[depot] for depot in usable if depot not in dropped],
            f"the depots can supply under --max-depots {plain(instance.max_depots)}",
        ),
    ):
        if loads.total > sum(units for units, _ in supplies):
            total = sum(map(exact, instance.demands), Decimal(0))
            supply = sum((written for _, written in supplies), Decimal(0))
            if total <= supply:  # what is left over in each is too small for any demand
                supply = Decimal(sum(units for units, _ in supplies)).scaleb(-loads.digits)
            excess = f"{plain(total - supply)} more than {name} ({plain(supply)})"
            cause = f"the total demand of {plain(total)} is {excess}"
            raise (
                _small_fleet(instance, cause) if name.startswith("the fleet") else InputError(cause)
            )


def _has_tables(instance: Instance) -> bool:
    """A benchmark is not to be solved under other rules, so it gets no command line for them."""
    return bool(instance.account and instance.account.tables)


def _small_fleet(instance: Instance, cause: str) -> InputError:
    if instance.account is None or not _has_tables(instance):
        return InputError(cause)
    counts = [c.header for t in instance.account.tables for c in t.columns if c.field == "count"]
    flags = [f"--ignore {shlex.quote(f'fleet.{header}')}" for header in counts]
    flags.append("--value fleet.count=inf")
    advice = f"Each vehicle drives one route: to see how many it takes, give {' '.join(flags)}"
    return AnswerableError(f"{cause}. {advice}", flags)


def _check_fleet_totals(instance: Instance) -> None:
    types = available_types(instance)
    fleet = f"the fleet of {plain(sum(vehicle.count for vehicle in types))}"
    for measure, demands in instance.further_demands.items():
        room = sum(v.count * capacity_in(v, measure) for v in types if capacity_in(v, measure))
        if (total := math.fsum(demands)) > room * (1 + 1e-9):
            raise _small_fleet(
                instance,
                f"the total demand_{measure} of {plain(total)} is {plain(total - room)} more "
                f"than {fleet} can carry ({plain(room)})",
            )
    if (stops := sum(v.count * v.max_stops for v in types)) < instance.customer_count:
        raise _small_fleet(
            instance,
            f"there are {instance.customer_count} customers, but max_stops lets {fleet} serve "
            f"only {plain(stops)}",
        )


def _check_roads(instance: Instance, usable: list[int]) -> None:
    tables = [table for table in (instance.distances, instance.durations) if table is not None]
    if (roads := np.logical_and.reduce([np.isfinite(table) for table in tables])).all():
        return
    for links, lack in (roads, "from a usable depot to"), (roads.T, "back to a usable depot from"):
        reached = _reached(links[:, instance.depot_count :], usable, instance.depot_count)
        if cut_off := [instance.customer_ids[at] for at in np.flatnonzero(~reached)]:
            raise InputError(
                f"no road leads {lack} customer{'s' * (len(cut_off) > 1)} {listed(cut_off)}"
            )


def _reached(links: NDArray[np.bool_], depots: list[int], depot_count: int) -> NDArray[np.bool_]:
    """The customers that can be driven to, by way of other customers if need be."""
    reached, frontier = np.zeros(links.shape[1], bool), np.array(depots)
    while len(frontier):
        new = links[frontier].any(axis=0) & ~reached
        reached |= new
        frontier = depot_count + np.flatnonzero(new)
    return reached
