"""`lower_bound`: from an instance and perhaps a plan, to what has been proved about them."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from copy import copy

import numpy as np

from clrp.bound.clock import Clock, Expired
from clrp.bound.methods import load_bound, probe_depots, prove
from clrp.bound.proof import Proof
from clrp.bound.relaxation import CLOSED, OPEN, Flags, Relaxation
from clrp.bound.result import Bound
from clrp.model.errors import InputError, InvalidSolutionError, NoSolutionError
from clrp.model.feasibility import check_feasible
from clrp.model.instance import Instance
from clrp.model.solution import Configuration, Solution
from clrp.model.terms import terms_of
from clrp.model.validation import validate

DEFAULT_SECONDS = 60.0
_PROGRESS_SECONDS = 0.2
_QUICKLY_HELD = "handling_cost", "carrier_cost", "days", "--min-depots", "--max-depots"
"""The terms that even the quick bounds hold in full."""


def lower_bound(
    instance: Instance,
    *,
    plan: Solution | None = None,
    time_limit: float | None = None,
    progress: Callable[[Bound], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Bound:
    """Prove how little any plan can cost. The bound holds whenever it stops.

    `time_limit` is in seconds, by default 60, and does not count compilation. `progress` gets the
    bound so far, several times a second. It ends early when `stop` returns true, on Ctrl-C, or
    when it can prove no more. `plan` may break what the instance forces: then the question is
    whether any plan that obeys can beat it.
    """
    return bound_by(time.perf_counter, instance, plan, time_limit, progress, stop)


def bound_by(
    now: Callable[[], float],
    instance: Instance,
    plan: Solution | None = None,
    time_limit: float | None = None,
    progress: Callable[[Bound], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Bound:
    """`lower_bound` by any clock, such as the CPU's."""
    time_limit = DEFAULT_SECONDS if time_limit is None else time_limit
    if not time_limit > 0:
        raise InputError(f"the time limit must be above 0, and is {time_limit}")
    if plan and plan.split_orders and not instance.split_orders:
        instance = instance.forcing(split_orders=True)
    cost = None if plan is None else _cost_of(instance, plan)
    check_feasible(instance)
    load_bound()
    shown, interrupted = 0.0, False

    def look_up() -> bool:
        nonlocal shown, interrupted
        if progress and clock.seconds >= shown + _PROGRESS_SECONDS:
            shown = clock.seconds
            progress(_result(proof, cost, terms, shown, False))
        interrupted = interrupted or bool(stop and stop())
        return interrupted

    clock = Clock(time_limit, now, look_up)
    network, terms = Relaxation(instance), terms_of(instance)
    proof = Proof(network, math.inf if cost is None else cost)
    if plan:
        proof.offer(plan.routes)
    try:
        with suppress(Expired):
            prove(network, proof, clock)
            if plan and not proof.settles(proof.bound, cost):
                probe_depots(proof, plan, clock)
    except KeyboardInterrupt:
        interrupted = True
    if proof.bound == math.inf:
        raise NoSolutionError("no plan can keep all the limits of this network; that is proved")
    return _result(proof, cost, terms, clock.seconds, interrupted)


def _cost_of(instance: Instance, plan: Solution) -> float:
    try:
        return validate(instance, plan)
    except InvalidSolutionError:
        free = copy(instance)
        free.depot_status, free.min_depots, free.max_depots = ("",) * free.depot_count, 0, math.inf
        with suppress(InvalidSolutionError):
            return validate(free, plan)
        raise


def _result(
    proof: Proof, given: float | None, terms: list[str], seconds: float, interrupted: bool
) -> Bound:
    instance, cheaper = proof.network.instance, None
    if proof.routes is not None:
        status = np.array(instance.depot_status)
        cheaper = Solution(
            tuple(proof.routes),
            proof.cost,
            forced_open=_positions(status == "open"),
            forced_closed=_positions(status == "closed"),
            min_depots=instance.min_depots,
            max_depots=instance.max_depots,
            split_orders=instance.split_orders,
        )
    cost = cheaper.cost if cheaper and given is None else given
    beaten = np.zeros_like(proof.floors, np.bool_)
    if cost is not None and not proof.settles(proof.bound, cost):
        beaten = proof.settles(proof.floors, cost) & proof.network.usable & ~proof.network.forced
    loose = proof.is_loose and not proof.settles(proof.bound)
    return Bound(
        lower_bound=proof.bound,
        cost=cost,
        must_open=_positions(beaten[CLOSED]),
        must_close=_positions(beaten[OPEN]),
        cheaper=cheaper,
        relaxed=_relaxed(proof, terms, loose),
        loose=loose,
        seconds=seconds,
        interrupted=interrupted,
    )


def _positions(chosen: Flags) -> Configuration:
    return tuple(np.flatnonzero(chosen).tolist())


def _relaxed(proof: Proof, terms: list[str], loose: bool) -> tuple[str, ...]:
    """The quick bounds know few terms. The pricing knows single trips, but not how they wait."""
    instance = proof.network.instance
    partly = ["max_trips", "release_time", *(term for term in terms if term.startswith("pickup"))]
    if instance.windows[instance.depot_count :, 0].any() or instance.release_times.any():
        partly += "cost_per_hour", "max_duration"
    if proof.by_day:
        partly += "days", "--min-depots"
    relaxed = [term for term in terms if (term not in _QUICKLY_HELD if loose else term in partly)]
    return *relaxed, *["--split-orders"] * bool(proof.network.is_split.any())
