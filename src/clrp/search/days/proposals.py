"""Sets of depots that are worth judging, from several days pooled into one network.

The estimate and the master problem add up over customers and routes. So the pooled network is
those days together, if its opening costs and its limits are as many times a day's. Only routes
would gain from stops of different days, and none is laid here.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from clrp.core.data.encoding import Encoding
from clrp.model.days import one_day
from clrp.model.instance import Instance
from clrp.model.solution import Route
from clrp.search.calibration import encode
from clrp.search.challengers import on_other_depots
from clrp.search.days.routing import Router, may_have_a_plan
from clrp.search.days.sets import Depots
from clrp.search.filters import ranked_configurations
from clrp.search.monitor import Monitor, Slice

_POOLED_STOPS = 2500
_MOST_POOLED_DAYS = 40
_MASTER_SHARE, _MASTER_BUDGET = 0.05, 400_000
"""The master problem gets this share of the time that is left, and of so many pivots."""


def by_estimate(router: Router, days: Sequence[int], budget: Monitor) -> list[Depots]:
    """Best first, from the first of these days."""
    days = _first_few(router, days)
    if (encoding := _encoded(router, days)) is None:
        return []
    ranking = ranked_configurations(encoding, router.parameters, None, budget)
    return list(map(router.sets.fitted, ranking))


def by_master(
    router: Router, days: Sequence[int], depots: Depots, count: int, budget: Monitor
) -> list[Depots]:
    """Where the routes from these depots would cost less, best first. All days have routes."""
    days, routes, first = _first_few(router, days), list[Route](), 0
    for day in days:
        plan = router.plans.of_day(day, depots)
        for route in plan.routes if plan else ():
            routes.append(route._replace(customers=tuple(first + at for at in route.customers)))
        first += int(router.sizes[day])
    if not routes or (encoding := _encoded(router, days)) is None:
        return []
    own, genome = Slice(budget, budget.seconds_left, _MASTER_BUDGET), encoding.genome(routes)
    answers = on_other_depots(encoding.network, genome, count, own, _MASTER_SHARE)
    return [router.sets.fitted(encoding.configuration(answer.depots)) for answer in answers]


def _first_few(router: Router, days: Sequence[int]) -> list[int]:
    days = list(dict.fromkeys(days))[:_MOST_POOLED_DAYS]
    return days[: max(1, int(np.searchsorted(router.sizes[days].cumsum(), _POOLED_STOPS)))]


def _encoded(router: Router, days: list[int]) -> Encoding | None:
    network = _pooled(router, days)
    return encode(network) if may_have_a_plan(network) else None


def _pooled(router: Router, days: list[int]) -> Instance:
    instance = router.instance
    network = one_day(instance, np.concatenate([router.stops[day] for day in days]))
    network.opening_costs = instance.opening_costs * network.customer_count / router.sizes.mean()
    # Its limits are as tight as on the peak day, unless the carrier can take the peaks.
    bound = np.where(np.isinf(instance.carrier_costs), instance.demands, 0)
    peak = max(instance.demands.sum() / len(router.stops), *(bound[s].sum() for s in router.stops))
    factor = max(1.0, network.demands.sum() / peak) if peak else len(days)
    network.depot_capacities = instance.depot_capacities * factor
    network.max_vehicles = np.ceil(instance.max_vehicles * factor)
    network.fleet = tuple(
        replace(vehicle, count=math.ceil(vehicle.count * factor))
        if math.isfinite(vehicle.count)
        else vehicle
        for vehicle in instance.fleet
    )
    return network
