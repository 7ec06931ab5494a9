"""The variations of a network that a comparison solves."""

import math
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clrp.model.arguments import Numbers
from clrp.model.costs import paid_depots, price
from clrp.model.errors import InputError, InvalidSolutionError, listed
from clrp.model.feasibility import check_feasible
from clrp.model.instance import Instance
from clrp.model.labels import several
from clrp.model.quantities import plain
from clrp.model.solution import Route, Solution
from clrp.model.validation import as_forced, check_routes

FREE = "Free choice"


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
    """The factor on every demand."""


def free_choice(instance: Instance) -> Scenario:
    return _checked(Scenario(FREE, instance))


def with_count(instance: Instance, count: int) -> Scenario:
    name = f"{count} depot{'s' * (count != 1)}"
    fixed = Scenario(name, instance.forcing(min_depots=count, max_depots=count), depots=count)
    if not instance.min_depots <= count <= instance.max_depots:
        return replace(fixed, reason="this is outside --min-depots and --max-depots")
    if count > instance.depot_count:
        return replace(fixed, reason=f"there are only {instance.depot_count} depots")
    return _checked(fixed)


def with_status(instance: Instance, status: str, depots: Any) -> Scenario:
    ids = list(map(str, several(depots)))
    forced = instance.forcing(open=ids) if status == "open" else instance.forcing(close=ids)
    return _checked(
        Scenario(f"{'With' if status == 'open' else 'Without'} {', '.join(ids)}", forced)
    )


def with_demand(instance: Instance, factor: float) -> Scenario:
    if not 0 < factor < 1e6:
        raise InputError(f"a factor on the demand must be above 0, as 1.2 is, and not {factor:g}")
    scaled = deepcopy(instance)
    scaled.demands = _times(instance.demands, factor)
    scaled.further_demands = {k: _times(v, factor) for k, v in instance.further_demands.items()}
    return _checked(Scenario(f"Demand × {plain(factor)}", scaled, demand=factor))


def stored(instance: Instance, name: str, plan: Solution) -> list[Scenario]:
    """The plan as it stands, at today's prices. Then its depots with new routes."""
    # It is shown for what it is, whatever the comparison forces.
    own = deepcopy(instance)
    own.depot_status, own.min_depots, own.max_depots = ("",) * own.depot_count, 0, math.inf
    own = as_forced(own, plan)
    # Reading leaves out the customers that the network lacks, which can empty a route.
    routes, plan = plan.routes, replace(plan, routes=tuple(r for r in plan.routes if r.customers))
    visited = {stop for route in plan.routes for stop in route.customers}
    try:
        if missed := [name for at, name in enumerate(own.customer_ids) if at not in visited]:
            cause = f"{listed(missed)} {'is' if len(missed) == 1 else 'are'} visited 0 times"
            raise InvalidSolutionError(f"it was made for other customers, and {cause}")
        check_routes(own, plan.routes)
        scenario = Scenario(name, own, replace(plan, cost=price(own, plan.routes).total))
    except InvalidSolutionError as fault:
        scenario = Scenario(name, own, reason=f"it does not hold for this network: {fault}")
    used = {
        own.depot_ids[depot] for depot in paid_depots(own, routes) if 0 <= depot < own.depot_count
    }
    kept = instance.forcing(
        open=used, close=set(own.depot_ids) - used, min_depots=0, max_depots=math.inf
    )
    return [scenario, _checked(Scenario(f"{name}, routed anew", kept))]


def best_for(scenario: Scenario, plans: Iterable[tuple[Scenario, Solution]]) -> Solution | None:
    """The cheapest of other scenarios' plans that holds in this one too."""
    instance, best = scenario.instance, None
    for origin, plan in plans:
        routes = tuple(_rescaled(route, scenario.demand / origin.demand) for route in plan.routes)
        cost = price(instance, routes).total
        if cost < (best.cost if best else math.inf):
            try:
                check_routes(instance, routes)
            except InvalidSolutionError:
                continue
            best = Solution(routes, cost, split_orders=instance.split_orders)
    return best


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
