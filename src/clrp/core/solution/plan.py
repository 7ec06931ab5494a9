"""The solution being worked on: doubly linked routes with running totals.

Nodes 0 to n - 1 are the customers. Route r runs from node n + 2r to node n + 2r + 1, which both
stand on its depot's site, so that no move treats the ends of a route specially.

A plan is *linked* when its links, each node's `route`, the cost and the totals of routes and depots
are right. Customers may be missing. It is *whole* when none is, and each node's `position`, `load`
and `reversal_cost` are right too. Removal and insertion keep a plan linked, and `refresh_all` then
makes it whole. Moves need a whole plan, and leave one. `checks.py` states both in code.

In a rich problem, a route's cost and excess are right only once it has been evaluated.

A vehicle that reloads has a route here for each trip, and they are linked into its journey. So
loads, arcs and moves stay those of single routes. The trips of a journey share its depot, vehicle
and weight, each shows the cost and excess of the whole, and together they count as one route.
"""

from typing import Annotated, Any

import numba
import numpy as np

from clrp.core.compiled.arrays import Indices, Integers, IntegerTable, record, records
from clrp.core.compiled.jit import inline
from clrp.core.compiled.rng import Rng, new_rng
from clrp.core.compiled.struct import Struct
from clrp.core.data.problem import Problem
from clrp.core.evaluation.journey import JOURNEY, Journeys
from clrp.core.evaluation.trip import SEGMENT, Segments
from clrp.core.solution.operators import new_counts

NO_ROUTE = 2**32 - 1
"""The route of a customer that is missing from the plan."""
NO_TRIP = -1

_NODE = record(
    succ=np.uint32,
    pred=np.uint32,
    site=np.uint32,
    route=np.uint32,
    arc=np.float32,  # the cost of going on to `succ`
    position=np.uint32,
    load=np.int64,  # of the route up to and including this node
    reversal_cost=np.float64,  # what the route up to here would cost more if driven backwards
    adjacent_sites=np.uint32,  # when last refreshed: a customer wakes when they change
    awake=np.bool_,
)
# A `weight` is how many times its excess counts in a move's delta. It is 1 except in a repair.
_ROUTE = record(
    load=np.int64,
    size=np.int64,
    excess=np.int64,
    weight=np.int64,
    stamp=np.int64,
    depot=np.uint32,
    vehicle=np.uint32,
)
_EVALUATION = record(
    cost=np.float64,
    former_vehicle=np.uint32,  # before the annealing's present step
    staleness=np.uint32,
    earlier=np.int64,  # the trips next to it in its journey
    later=np.int64,
)
_QUOTA = record(used=np.int64, excess=np.int64, weight=np.int64, penalty=np.float64)
_DEPOT = record(
    load=np.int64, routes=np.int64, excess=np.int64, weight=np.int64, penalty=np.float64
)
_STATE = record(
    cost=np.float64,
    route_excess=np.int64,
    depot_excess=np.int64,  # with that of the quotas
    open_capacity=np.int64,  # of the depots that have a route
    route_penalty=np.float64,
    slots=np.int64,  # routes below this number are in use, or empty and listed in `spare`
    spare_count=np.int64,
    vehicles=np.int64,  # in use, but for the carrier's
    most_routes=np.int64,  # how many of those the annealing may use
    awake_count=np.int64,
    stamp=np.int64,  # a route with this stamp is already among an insertion's candidates
)


class Plan(Struct):
    nodes: Annotated[Any, numba.from_dtype(_NODE)[::1]]
    routes: Annotated[Any, numba.from_dtype(_ROUTE)[::1]]
    depots: Annotated[Any, numba.from_dtype(_DEPOT)[::1]]
    state: Annotated[Any, numba.from_dtype(_STATE)]
    spare: Indices
    awake: Indices
    """The customers that the descent still has to look at."""
    shortlist: Integers
    """Working space: some of a customer's neighbours."""
    rng: Rng
    operator_counts: IntegerTable
    quotas: Annotated[Any, numba.from_dtype(_QUOTA)[::1]]
    # The rest is empty unless the problem is rich.
    evaluations: Annotated[Any, numba.from_dtype(_EVALUATION)[::1]]
    prefixes: Segments
    suffixes: Segments
    """For each node, its route from the depot up to it, and from it back to the depot."""
    further_prefixes: IntegerTable
    further_suffixes: IntegerTable
    """The same for the further dimensions of load."""
    further: Integers
    """Working space for those of one route."""
    trips: Journeys
    """Where vehicles reload, each route as if it were a journey of its own."""
    named_trips: Integers
    """Working space: a trip of each journey, by the name that a genome gives that."""


def new_plan(problem: Problem, *seeds: int) -> Plan:
    n, slots = problem.n, 2 * problem.n + 2
    rich_nodes, dimensions = (n + 2 * slots) * problem.rich, problem.terms.further_demand.shape[1]
    plan = Plan(
        nodes=records(n + 2 * slots, _NODE),
        routes=records(slots, _ROUTE),
        depots=records(problem.m, _DEPOT),
        state=records(2, _STATE)[0],  # the second keeps other threads off its cache line
        spare=np.zeros(slots, np.uint32),
        awake=np.zeros(n, np.uint32),
        shortlist=np.zeros(problem.neighbours.shape[1], np.int64),
        rng=new_rng(*seeds),
        operator_counts=new_counts(),
        evaluations=records(slots * problem.rich, _EVALUATION),
        quotas=records(len(problem.quotas.most), _QUOTA),
        prefixes=records(rich_nodes, SEGMENT),
        suffixes=records(rich_nodes, SEGMENT),
        further_prefixes=np.zeros((rich_nodes, dimensions), np.int64),
        further_suffixes=np.zeros((rich_nodes, dimensions), np.int64),
        further=np.zeros(dimensions, np.int64),
        trips=records(slots * problem.terms.has_trips, JOURNEY),
        named_trips=np.zeros(n * problem.terms.has_trips, np.int64),
    )
    plan.routes.weight[:] = plan.depots.weight[:] = plan.quotas.weight[:] = 1
    plan.nodes.site[:n] = np.arange(n)
    plan.nodes.route[n:] = np.arange(2 * slots) // 2
    return plan


def wake_all(problem: Problem, plan: Plan) -> None:
    plan.nodes.awake[: problem.n] = True
    plan.awake[:] = np.arange(problem.n)
    plan.state.awake_count = problem.n


@inline
def route_count(plan: Plan) -> int:
    return plan.state.slots - plan.state.spare_count


@inline
def start_of(problem: Problem, route: int) -> int:
    return problem.n + 2 * route


@inline
def end_of(problem: Problem, route: int) -> int:
    return problem.n + 2 * route + 1


@inline
def first_of(problem: Problem, plan: Plan, route: int) -> int:
    return plan.nodes[start_of(problem, route)].succ


@inline
def last_of(problem: Problem, plan: Plan, route: int) -> int:
    return plan.nodes[end_of(problem, route)].pred


@inline
def first_trip(plan: Plan, route: int) -> int:
    while plan.evaluations[route].earlier != NO_TRIP:
        route = plan.evaluations[route].earlier
    return route


@inline
def last_trip(plan: Plan, route: int) -> int:
    while plan.evaluations[route].later != NO_TRIP:
        route = plan.evaluations[route].later
    return route


@inline
def is_chained(problem: Problem, plan: Plan, route: int) -> bool:
    """Whether a rich route's journey has other trips, if only empty ones."""
    links = plan.evaluations[route]
    return problem.terms.has_trips and (links.earlier != NO_TRIP or links.later != NO_TRIP)


@inline
def shares_vehicle(problem: Problem, plan: Plan, route: int) -> bool:
    """Whether another trip of its journey has a customer."""
    trip = first_trip(plan, route) if problem.terms.has_trips else NO_TRIP
    while trip != NO_TRIP and (trip == route or plan.routes[trip].size == 0):
        trip = plan.evaluations[trip].later
    return trip != NO_TRIP


@inline
def travel(problem: Problem, plan: Plan, a: int, b: int) -> float:
    return problem.cost[plan.nodes[a].site, plan.nodes[b].site]


@inline
def arc_after(plan: Plan, node: int) -> float:
    return plan.nodes[node].arc
