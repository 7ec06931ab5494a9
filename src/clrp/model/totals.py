"""Whether the depots and the fleet can hold all that the customers of each day order."""

import math
import shlex
from decimal import Decimal

import numpy as np

from clrp.model.days import on_day, stops_by_day, subset
from clrp.model.errors import AnswerableError, InputError, listed
from clrp.model.fleet import VehicleType, available_types, capacity_in, may_carry
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.quantities import exact, plain

_MOST_GROUPS = 200
"""Of customers with the same depots or vehicles. Only the search tells about any further ones."""

Supply = tuple[float, Decimal]
"""A limit in whole units, which decide, and as it was written, for the message."""


def check_totals(instance: Instance, usable: list[int]) -> None:
    """All of the instance's customers must be on a route. The busiest day comes first."""
    limits = instance.depot_capacities, instance.max_vehicles, [v.count for v in instance.fleet]
    if all(np.isinf(limit).all() for limit in limits):
        return
    days = sorted(stops_by_day(instance).items(), key=lambda day: -instance.demands[day[1]].sum())
    for name, stops in days:
        day = subset(instance, stops)
        loads = Loads(day)
        _check_bound_customers(day, loads, usable, on_day(name))
        _check_demand(day, loads, usable, on_day(name))
        _check_fleet(day, on_day(name))


def _check_bound_customers(instance: Instance, loads: Loads, usable: list[int], when: str) -> None:
    for only in sorted(filter(None, set(instance.allowed_depots)), key=sorted)[:_MOST_GROUPS]:
        bound = [at for at, own in enumerate(instance.allowed_depots) if own and own <= only]
        depots = [depot for depot in usable if instance.depot_ids[depot] in only]
        if sum(loads.demands[at] for at in bound) > sum(loads.depots[d] for d in depots):
            raise InputError(
                f"the customers that only {listed(sorted(only))} may serve have a demand of "
                f"{plain(math.fsum(instance.demands[bound]))}{when}, more than the capacity there "
                f"({plain(math.fsum(instance.depot_capacities[depots]))})"
            )


def _carried(loads: Loads, types: list[VehicleType], most_vehicles: float) -> Supply:
    """By so many vehicles on all their trips, the largest first."""
    units, written = 0, Decimal(0)
    for vehicle in sorted(types, key=lambda vehicle: -vehicle.capacity * vehicle.max_trips):
        count = min(vehicle.count, most_vehicles)
        if math.isinf(trips := count and count * vehicle.max_trips):
            return math.inf, Decimal("inf")
        units += int(trips) * loads.capacity(vehicle.capacity)
        written += int(trips) * exact(vehicle.capacity)
        most_vehicles -= count
    return units, written


def _check_demand(instance: Instance, loads: Loads, usable: list[int], when: str) -> None:
    types, ids = available_types(instance), instance.depot_ids
    types = [v for v in types if v.depot is None or ids.index(v.depot) in usable]
    stocks = {d: (loads.depots[d], exact(instance.depot_capacities[d])) for d in usable}
    sent: dict[int, Supply] = {}
    for depot in usable:
        own = [vehicle for vehicle in types if vehicle.depot in (None, ids[depot])]
        sent[depot] = min(stocks[depot], _carried(loads, own, instance.max_vehicles[depot]))
    # Of the sizes of one site, the largest.
    sites = {instance.one_of[d] or d: d for d in sorted(usable, key=sent.__getitem__)}.values()
    free = sorted((d for d in sites if not instance.depot_status[d]), key=sent.__getitem__)
    left = int(min(len(free), instance.max_depots - instance.depot_status.count("open")))
    dropped, size = set(free[: len(free) - left]), sum(vehicle.count for vehicle in types)
    for supplies, name in (
        (list(stocks.values()), "the usable depots can supply"),
        ([_carried(loads, types, math.inf)], f"the fleet of {plain(size)} can carry"),
        (list(sent.values()), "the vehicles allowed at the depots can carry"),
        ([sent[depot] for depot in sites], "the depots can supply under one_of"),
        (
            [sent[depot] for depot in sites if depot not in dropped],
            f"the depots can supply under --max-depots {plain(instance.max_depots)}",
        ),
    ):
        if loads.total > sum(units for units, _ in supplies):
            total = sum(map(exact, instance.demands), Decimal(0))
            supply = sum((written for _, written in supplies), Decimal(0))
            if total <= supply:  # what is left over in each is too small for any demand
                supply = Decimal(sum(units for units, _ in supplies)).scaleb(-loads.digits)
            excess = f"{plain(total - supply)} more than {name} ({plain(supply)})"
            cause = f"the total demand of {plain(total)}{when} is {excess}"
            if name.startswith("the fleet"):
                raise _small_fleet(instance, cause)
            raise InputError(cause + _ways_out(instance, name.startswith("the vehicles")))


def _check_fleet(instance: Instance, when: str) -> None:
    """For all customers, and for those that only some of the types may serve."""
    types = available_types(instance)
    may = np.array([may_carry(instance, vehicle) for vehicle in types]).T
    groups = may[:0] if may.all() else np.unique(may, axis=0)[:_MOST_GROUPS]
    for group in np.ones(len(types), np.bool_), *groups:
        bound, own = ~may[:, ~group].any(axis=1), [types[at] for at in np.flatnonzero(group)]
        names = listed([vehicle.id for vehicle in own if vehicle.id]) or "some types"
        whose = "" if group.all() else f" that only {names} may serve (skills, vehicles)"
        fleet = f"{'that' if whose else 'the'} fleet of {plain(sum(v.count for v in own))}"
        held = [vehicle.capacity for vehicle in own]
        rooms = [("demand", instance.demands, held), ("pickup", instance.pickups, held)]
        for measure, demands in instance.further_demands.items():
            held = [capacity_in(vehicle, measure) for vehicle in own]
            rooms.append((f"demand_{measure}", demands, held))
            rooms.append((f"pickup_{measure}", instance.further_pickups[measure], held))
        for title, loads, held in rooms:
            room = sum(
                v.count * v.max_trips * most for v, most in zip(own, held, strict=True) if most
            )
            if (total := math.fsum(loads[bound])) > room * (1 + 1e-9):
                raise _small_fleet(
                    instance,
                    f"the total {title} of {plain(total)}{when}{whose} is {plain(total - room)} "
                    f"more than {fleet} can carry ({plain(room)})",
                )
        if (stops := sum(v.count * v.max_stops for v in own)) < bound.sum():
            raise _small_fleet(
                instance,
                f"there are {bound.sum()} customers{when}{whose}, but max_stops lets {fleet} serve "
                f"only {plain(stops)}",
                trips=False,
            )


def has_tables(instance: Instance) -> bool:
    """A benchmark is not to be solved under other rules, so it gets no command line for them."""
    return bool(instance.account and instance.account.tables)


def ignore_flags(instance: Instance, field: str) -> list[str]:
    """Those that drop the columns that the field was read from."""
    return [
        f"--ignore {shlex.quote(f'{table.table}.{column.header}')}"
        for table in (instance.account.tables if instance.account else ())
        for column in table.columns
        if column.field == field
    ]


def _ways_out(instance: Instance, trips: bool) -> str:
    if instance.account is not None and not has_tables(instance):
        return ""
    reload = ", and with max_trips a vehicle may reload" * trips
    return f". With a carrier_cost a customer may be left to a carrier{reload}"


def _small_fleet(instance: Instance, cause: str, trips: bool = True) -> InputError:
    cause += _ways_out(instance, trips)
    if not has_tables(instance):
        return InputError(cause)
    flags = ignore_flags(instance, "count")
    flags.append("--value fleet.count=inf")
    return AnswerableError(
        f"{cause}. To see how many vehicles it takes, give {' '.join(flags)}", flags
    )
