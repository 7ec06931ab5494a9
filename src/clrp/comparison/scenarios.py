"""The variations of a network that a comparison solves."""

import math
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from clrp.comparison.ledger import Ledger
from clrp.model.arguments import Numbers
from clrp.model.costs import paid_depots, price
from clrp.model.errors import InputError, InvalidSolutionError, listed
from clrp.model.feasibility import check_feasible
from clrp.model.instance import Instance
from clrp.model.labels import several
from clrp.model.quantities import counted, plain
from clrp.model.solution import Configuration, Route, Solution
from clrp.model.validation import as_forced, check_routes

FREE, TODAY = "Free choice", "Today's network"


@dataclass(frozen=True)
class Scenario:
    name: str
    instance: Instance
    solution: Solution | None = None
    """The best of all seeds."""
    costs: tuple[float, ...] = ()
    """Of each seed, infinite where it found no plan. Empty for a stored plan."""
    reason: str = ""
    """Why there is no plan."""
    depots: int | None = None
    """The number of depots, if that is what the scenario fixes."""
    demand: float = 1.0
    """The factor on every demand and pick-up."""
    driving: float = 1.0
    """The factor on the vehicles' costs for distance and time."""
    rent: float = 1.0
    """The factor on every opening cost."""
    kept: "Scenario | None" = None
    """For a what-if: the recommended depots under the same assumptions."""

    @property
    def what_if(self) -> bool:
        """Whether it changes demands or prices, and not just the choice of depots."""
        return (self.demand, self.driving, self.rent) != (1, 1, 1)

    @cached_property
    def ledger(self) -> Ledger:
        assert self.solution is not None
        return Ledger(self.instance, self.solution)


Plans = list[tuple[Scenario, Solution]]
"""Each with the scenario that it was made for."""


def free_choice(instance: Instance) -> Scenario:
    return _checked(Scenario(FREE, instance))


def with_count(instance: Instance, count: int) -> Scenario:
    name = counted(count, "depot")
    fixed = Scenario(name, _forcing(instance, min_depots=count, max_depots=count), depots=count)
    if not instance.min_depots <= count <= instance.max_depots:
        return replace(fixed, reason="this is outside --min-depots and --max-depots")
    if count > instance.depot_count:
        return replace(fixed, reason=f"there are only {instance.depot_count} depots")
    return _checked(fixed)


def with_status(instance: Instance, status: str, depots: Any) -> Scenario:
    ids = list(map(str, several(depots)))
    word, rule = ("With", "open") if status == "open" else ("Without", "close")
    return _checked(Scenario(f"{word} {', '.join(ids)}", _forcing(instance, **{rule: ids})))


def with_exactly(scenario: Scenario, ids: Iterable[str]) -> Scenario:
    """The scenario's demands and prices with just these depots, whatever else was forced."""
    instance, opened = scenario.instance, set(ids)
    closed = set(instance.depot_ids) - opened
    fixed = _forcing(instance, open=opened, close=closed, min_depots=0, max_depots=math.inf)
    return _checked(replace(scenario, instance=fixed, solution=None, costs=(), reason=""))


def with_demand(instance: Instance, factor: float) -> Scenario:
    scaled = _copy_for("the demand", instance, factor)
    scaled.demands = _times(instance.demands, factor)
    scaled.pickups = _times(instance.pickups, factor)
    scaled.further_demands = {k: _times(v, factor) for k, v in instance.further_demands.items()}
    scaled.further_pickups = {k: _times(v, factor) for k, v in instance.further_pickups.items()}
    return _checked(Scenario(f"Demand × {plain(factor)}", scaled, demand=factor))


def with_driving(instance: Instance, factor: float) -> Scenario:
    scaled = _copy_for("the cost of driving", instance, factor)
    scaled.fleet = tuple(
        replace(
            vehicle,
            cost_per_distance=factor * vehicle.cost_per_distance,
            cost_per_hour=factor * vehicle.cost_per_hour,
        )
        for vehicle in instance.fleet
    )
    return _checked(Scenario(f"Driving × {plain(factor)}", scaled, driving=factor))


def with_rent(instance: Instance, factor: float) -> Scenario:
    scaled = _copy_for("the rent", instance, factor)
    scaled.opening_costs = factor * instance.opening_costs
    return _checked(Scenario(f"Rent × {plain(factor)}", scaled, rent=factor))


def at_rents_of(instance: Instance, scenario: Scenario) -> Scenario:
    """The plan of a scenario with other rents, at those of the instance."""
    plan = scenario.solution
    assert plan is not None
    shift = price(instance, plan.routes).total - plan.cost
    plan, costs = replace(plan, cost=plan.cost + shift), tuple(c + shift for c in scenario.costs)
    return Scenario(scenario.name, instance, plan, costs)


def stored(instance: Instance, name: str, plan: Solution) -> list[Scenario]:
    """The plan as it stands, at today's prices. Then its depots with new routes."""
    # It is shown for what it is, whatever the comparison forces.
    own = copy(instance)
    own.depot_status, own.min_depots, own.max_depots = ("",) * own.depot_count, 0, math.inf
    own = as_forced(own, plan)
    # Reading leaves out the customers that the network lacks, which can empty a route.
    routes, plan = plan.routes, replace(plan, routes=tuple(r for r in plan.routes if r.customers))
    visited = {stop for route in plan.routes for stop in route.customers}
    needed = np.flatnonzero(np.isinf(own.carrier_costs)).tolist()
    try:
        if missed := list(
            dict.fromkeys(own.customer_ids[at] for at in needed if at not in visited)
        ):
            cause = f"{listed(missed)} {'is' if len(missed) == 1 else 'are'} visited 0 times"
            raise InvalidSolutionError(f"it was made for other customers, and {cause}")
        check_routes(own, plan.routes)
        scenario = Scenario(name, own, replace(plan, cost=price(own, plan.routes).total))
    except InvalidSolutionError as fault:
        scenario = Scenario(name, own, reason=f"it does not hold for this network: {fault}")
    used = [own.depot_ids[d] for d in paid_depots(own, routes) if 0 <= d < own.depot_count]
    return [scenario, with_exactly(Scenario(f"{name}, routed anew", instance), used)]


def allows(instance: Instance, depots: Configuration) -> bool:
    """Whether just these depots may be open, given what is forced."""
    forbidden = (
        status == ("closed" if depot in depots else "open")
        for depot, status in enumerate(instance.depot_status)
    )
    return instance.min_depots <= len(depots) <= instance.max_depots and not any(forbidden)


def best_for(scenario: Scenario, plans: Plans) -> Solution | None:
    """The cheapest of these plans that holds in the scenario, at the scenario's prices."""
    instance, options = scenario.instance, []
    for origin, plan in plans:
        if allows(instance, paid_depots(instance, plan.routes)):
            routes = tuple(_rescaled(r, scenario.demand / origin.demand) for r in plan.routes)
            options.append((price(instance, routes).total, routes))
    for cost, routes in sorted(options, key=lambda option: option[0]):
        try:
            check_routes(instance, routes)
        except InvalidSolutionError:
            continue
        return Solution(routes, cost, split_orders=instance.split_orders)
    return None


def _forcing(instance: Instance, **rules: Any) -> Instance:
    """Scenarios share their tables of travel, which can be most of the memory."""
    forced = instance.forcing(**rules)
    forced.distances, forced.durations = instance.distances, instance.durations
    return forced


def _copy_for(subject: str, instance: Instance, factor: float) -> Instance:
    if not 0 < factor < 1e6:
        raise InputError(f"a factor on {subject} must be above 0, as 1.2 is, and not {factor:g}")
    return copy(instance)


def _checked(scenario: Scenario) -> Scenario:
    try:
        check_feasible(scenario.instance)
    except InputError as fault:
        return replace(scenario, reason=str(fault))
    return scenario


def _times(values: Iterable[float], factor: float) -> Numbers:
    """Without binary noise, so that 1.1 times 3 is 3.3."""
    return np.array([float(f"{value * factor:.13g}") for value in values])


def _rescaled(route: Route, factor: float) -> Route:
    if factor == 1 or not route.quantities:
        return route
    return route._replace(quantities=tuple(_times(route.quantities, factor).tolist()))
