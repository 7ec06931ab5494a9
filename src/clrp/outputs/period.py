"""What an output shows of a plan: all of it, or one of its days."""

from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from math import fsum
from typing import NamedTuple

import numpy as np

from clrp.model.costs import Costs, inbound_trucks, paid_depots, route_costs
from clrp.model.days import Stops, day_of, stops_by_day
from clrp.model.driving import load_of
from clrp.model.errors import InputError, listed
from clrp.model.instance import Instance
from clrp.model.solution import Configuration, Route, Solution

PEAK = "peak"
"""Stands for the day with the most demand, unless a day has this name."""


class PricedRoute(NamedTuple):
    number: int
    """Its place in the solution, from 1, whichever day is shown."""
    route: Route
    costs: Costs
    load: Decimal


@dataclass(frozen=True, eq=False)
class Period:
    instance: Instance
    solution: Solution
    open_depots: Configuration
    """Those of the whole plan, which are paid for on every day."""
    routes: list[PricedRoute]
    stops: Stops
    day: str = ""
    """Empty for the whole plan."""

    @cached_property
    def days(self) -> list["Period"]:
        """Each day in order. A network without days has one."""
        if self.day or not self.instance.days:
            return [self]
        stops = stops_by_day(self.instance)
        routes: dict[str, list[PricedRoute]] = {name: [] for name in stops}
        for priced in self.routes:
            routes[day_of(self.instance, priced.route)].append(priced)
        return [replace(self, routes=routes[name], stops=stops[name], day=name) for name in stops]

    @property
    def averaged(self) -> bool:
        """Whether it has several days, so that its costs are those of a mean day."""
        return len(self.days) > 1

    @cached_property
    def demand(self) -> float:
        return fsum(self.instance.demands[self.stops])

    @property
    def peak(self) -> "Period":
        return max(self.days, key=lambda day: day.demand)

    @cached_property
    def by_carrier(self) -> list[int]:
        routed = [stop for priced in self.routes for stop in priced.route.customers]
        return self.stops[~np.isin(self.stops, routed)].tolist()

    @cached_property
    def inbound_trucks(self) -> Counter[int]:
        """For each depot, over all days. Empty unless the network states such trucks."""
        instance, trucks = self.instance, Counter[int]()
        if has_inbound(instance):
            for (_, depot), count in inbound_trucks(
                instance, [p.route for p in self.routes]
            ).items():
                trucks[depot] += count
        return trucks

    @cached_property
    def costs(self) -> Costs:
        """Of the day, or of a mean day."""
        instance, trucks = self.instance, self.inbound_trucks.items()
        fees = instance.carrier_costs[self.by_carrier]
        supply = fsum(count * instance.inbound_costs[depot] for depot, count in trucks)
        others = Costs(0.0, 0.0, 0.0, carrier=fsum(fees[np.isfinite(fees)]), inbound=supply)
        _, *parts = zip(others, *(priced.costs for priced in self.routes), strict=True)
        opening = fsum(instance.opening_costs[depot] for depot in self.open_depots)
        return Costs(opening, *(fsum(part) / len(self.days) for part in parts))


def has_inbound(instance: Instance) -> bool:
    return bool(instance.inbound_costs.any() or np.isfinite(instance.inbound_capacities).any())


def period_of(instance: Instance, solution: Solution, day: object = None) -> Period:
    """The whole plan, or the `day` with that name or date."""
    routes = [
        PricedRoute(number, route, route_costs(instance, route), load_of(instance, route))
        for number, route in enumerate(solution.routes, 1)
    ]
    depots, stops = paid_depots(instance, solution.routes), np.arange(instance.customer_count)
    whole = Period(instance, solution, depots, routes, stops)
    return whole if day is None else _day_of(whole, str(day).strip().removesuffix(" 00:00:00"))


def _day_of(whole: Period, name: str) -> Period:
    if not whole.instance.days:
        raise InputError(f"cannot show the day {name!r}: the network has no day column")
    days = {day.day: day for day in whole.days}
    loosely = {PEAK: whole.peak} | {key.casefold(): day for key, day in days.items()}
    if found := days.get(name) or loosely.get(name.casefold()):
        return found
    first, last = whole.days[0].day, whole.days[-1].day
    known = listed(list(days), 7) if len(days) <= 7 else f"{len(days):,}, {first!r} to {last!r}"
    raise InputError(
        f"no order has the day {name!r}. The days are {known}, and {PEAK!r} is the busiest"
    )
