"""Check a solution from the instance alone. The solver's kernels share none of this."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from clrp.model.costs import paid_depots, price
from clrp.model.days import day_of, on_day, stop_name
from clrp.model.errors import InvalidSolutionError, listed
from clrp.model.fleet import alike_rows, type_name
from clrp.model.instance import Instance
from clrp.model.loads import Loads
from clrp.model.quantities import counted, exact, plain
from clrp.model.route_checks import route_fault
from clrp.model.solution import Route, Solution
from clrp.model.splitting import oversized


def validate(instance: Instance, solution: Solution, *, tolerance: float = 1e-9) -> float:
    """Return the recomputed cost, or raise `InvalidSolutionError` with the first fault.

    `tolerance` is how far, relatively, the stated cost may lie from the recomputed one.
    """
    instance = as_forced(instance, solution)
    check_routes(instance, solution.routes)
    cost = price(instance, solution.routes).total
    if not math.isclose(cost, solution.cost, rel_tol=tolerance):
        raise InvalidSolutionError(
            f"the solution states a cost of {plain(solution.cost)}, but its routes cost "
            f"{plain(cost)}"
        )
    return cost


def as_forced(instance: Instance, solution: Solution) -> Instance:
    """The instance with all that the plan's run forced. A plan never lifts a status or a bound."""
    free = {depot for depot, status in enumerate(instance.depot_status) if not status}
    opened, closed = (
        [instance.depot_ids[depot] for depot in free.intersection(forced)]
        for forced in (solution.forced_open, solution.forced_closed)
    )
    least = max(instance.min_depots, solution.min_depots)
    most = min(instance.max_depots, solution.max_depots)
    split = instance.split_orders or solution.split_orders
    if least > most:
        raise InvalidSolutionError(
            f"the plan was made for other bounds: it cannot have at least {least} depots and at "
            f"most {plain(most)}"
        )
    known = instance.min_depots, instance.max_depots, instance.split_orders
    if not opened and not closed and (least, most, split) == known:
        return instance
    return instance.forcing(
        open=opened, close=closed, min_depots=least, max_depots=most, split_orders=split
    )


def check_routes(instance: Instance, routes: Sequence[Route]) -> None:
    _check_numbers(instance, routes)
    _check_visits(instance, routes)
    days, groups = defaultdict[str, list[Route]](list), alike_rows(instance)
    for route in routes:
        days[day_of(instance, route)].append(route)
    for day, driven in days.items():
        _check_fleet(instance, groups, driven, on_day(day))
    loads = Loads(instance)
    for number, route in enumerate(routes, 1):
        if fault := route_fault(instance, loads, route):
            raise InvalidSolutionError(f"route {number} {fault}")
    for day, driven in days.items():
        _check_depots(instance, loads, driven, on_day(day))
    _check_open_depots(instance, routes)


def _check_numbers(instance: Instance, routes: Sequence[Route]) -> None:
    for number, route in enumerate(routes, 1):
        if not 0 <= route.depot < instance.depot_count:
            raise InvalidSolutionError(f"route {number} starts at the unknown depot {route.depot}")
        if not 0 <= route.vehicle < len(instance.fleet):
            raise InvalidSolutionError(f"route {number} has the unknown vehicle {route.vehicle}")
        if not route.customers:
            raise InvalidSolutionError(f"route {number} has no customers")
        for stop in route.customers:
            if not 0 <= stop < instance.customer_count:
                raise InvalidSolutionError(f"route {number} visits the unknown customer {stop}")
        if route.quantities and len(route.quantities) != len(route.customers):
            raise InvalidSolutionError(
                f"route {number} has {len(route.quantities)} quantities for "
                f"{len(route.customers)} stops"
            )
        if any(a >= b for a, b in pairwise((0, *route.reloads, len(route.customers)))):
            raise InvalidSolutionError(
                f"route {number} has the reloads {listed(route.reloads)}, but they must rise, "
                f"from at least 1 to at most {len(route.customers) - 1}"
            )


def _check_visits(instance: Instance, routes: Sequence[Route]) -> None:
    demands, delivered = instance.demands.tolist(), defaultdict[int, list[float]](list)
    for route in routes:
        for at, stop in enumerate(route.customers):
            delivered[stop].append(route.quantities[at] if route.quantities else demands[stop])
    shared = set(oversized(instance).tolist()) if instance.split_orders else set()
    for customer, demand in enumerate(demands):
        got = delivered.get(customer, [])
        if got == [demand] or (not got and instance.carrier_costs[customer] < math.inf):
            continue
        name = stop_name(instance, customer)
        if not got or (len(got) > 1 and customer not in shared):
            reason = ", though its order fits a vehicle" * bool(got and instance.split_orders)
            raise InvalidSolutionError(f"customer {name} is visited {len(got)} times{reason}")
        if not all(0 < quantity < math.inf for quantity in got):
            raise InvalidSolutionError(f"customer {name} gets a quantity that is not above 0")
        if not math.isclose(total := sum(map(exact, got), Decimal(0)), demand, rel_tol=1e-9):
            raise InvalidSolutionError(
                f"customer {name} gets {plain(total)}, but its demand is {plain(demand)}"
            )


def _check_fleet(
    instance: Instance, groups: list[list[int]], routes: Sequence[Route], when: str
) -> None:
    uses = Counter(route.vehicle for route in routes)
    for rows in groups:
        used, count = sum(uses[row] for row in rows), sum(instance.fleet[r].count for r in rows)
        if used > count:
            kind = f" of {type_name(instance.fleet, rows[0])!r}" * (len(groups) > 1)
            raise InvalidSolutionError(
                f"the plan uses {used} vehicles{kind}{when}, but the fleet has {plain(count)}"
            )


def _check_depots(instance: Instance, loads: Loads, routes: Sequence[Route], when: str) -> None:
    supplied = defaultdict[int, Decimal](Decimal)
    for route in routes:
        supplied[route.depot] += loads.carried(route)
    for depot, vehicles in Counter(route.depot for route in routes).items():
        name = f"depot {instance.depot_ids[depot]!r}"
        if instance.depot_status[depot] == "closed":
            raise InvalidSolutionError(f"{name} is closed but has routes")
        if loads.overfills(supplied[depot], instance.depot_capacities[depot]):
            raise InvalidSolutionError(
                f"{name} supplies {plain(supplied[depot].scaleb(-loads.digits))}{when}, "
                f"more than its capacity of {plain(instance.depot_capacities[depot])}"
            )
        if vehicles > instance.max_vehicles[depot]:
            raise InvalidSolutionError(
                f"{name} sends {vehicles} vehicles{when}, "
                f"more than its limit of {plain(instance.max_vehicles[depot])}"
            )


def _check_open_depots(instance: Instance, routes: Sequence[Route]) -> None:
    depots, sites = paid_depots(instance, routes), dict[str, int]()
    for depot in depots:
        if (site := instance.one_of[depot]) and sites.setdefault(site, depot) != depot:
            first, second = (instance.depot_ids[at] for at in (sites[site], depot))
            raise InvalidSolutionError(
                f"the plan opens both {first!r} and {second!r}, which are one_of {site!r}"
            )
    count = len(depots)
    opened = f"the plan opens {counted(count, 'depot')}"
    if count < instance.min_depots:
        raise InvalidSolutionError(f"{opened}, fewer than --min-depots {instance.min_depots}")
    if count > instance.max_depots:
        raise InvalidSolutionError(f"{opened}, more than --max-depots {plain(instance.max_depots)}")
