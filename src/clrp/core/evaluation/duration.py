"""How long a run of stops takes, and when it can start (Vidal et al. 2013, proposition 1).

A vehicle that is late goes back in time. That *warp* is what the run breaks its windows by.
"""

from typing import NamedTuple

from clrp.core.compiled.jit import inline
from clrp.core.data.problem import Problem
from clrp.core.data.terms import NO_LIMIT


class DurationSegment(NamedTuple):
    duration: int
    """The shortest, with service and waiting."""
    warp: int
    earliest: int
    latest: int
    """Between these it can start and have that duration and warp."""


@inline
def join_durations(a: DurationSegment, b: DurationSegment, travel: int) -> DurationSegment:
    reached = a.duration - a.warp + travel
    wait = max(0, b.earliest - reached - a.latest)
    warp = max(0, a.earliest + reached - b.latest)
    return DurationSegment(
        a.duration + b.duration + travel + wait,
        a.warp + b.warp + warp,
        max(a.earliest, b.earliest - reached) - wait,
        min(a.latest, b.latest - reached) + warp,
    )


@inline
def lengthened(route: DurationSegment, depot: DurationSegment, time: int) -> DurationSegment:
    """A whole route whose only window is the depot's, if it took so much longer."""
    duration = route.duration + time
    slack = depot.latest - depot.earliest - duration
    return DurationSegment(duration, max(0, -slack), depot.earliest, depot.earliest + max(0, slack))


@inline
def not_before(time: int) -> DurationSegment:
    """Whatever follows this starts no earlier."""
    return DurationSegment(0, 0, time, NO_LIMIT)


@inline
def earliest_end(run: DurationSegment, start: int) -> int:
    """If it cannot start before this."""
    return min(max(start, run.earliest), run.latest) + run.duration - run.warp


@inline
def least_warp(
    ready: int, stop: DurationSegment, suffix: DurationSegment, due: int
) -> tuple[int, int]:
    """On reaching a stop, and on leaving it for the suffix, even if driving took no time.

    The vehicle is `ready` for the stop at one time, and `due` back at the other.
    """
    done = max(ready, stop.earliest) + stop.duration
    latest = min(suffix.latest, due - suffix.duration + suffix.warp)
    return max(0, ready - stop.latest), max(0, done - latest)


@inline
def duration_excess(problem: Problem, time: DurationSegment, vehicle: int) -> float:
    overtime = time.duration - time.warp - problem.terms.vehicles[vehicle].max_duration
    return problem.terms.time_weight * (time.warp + max(0, overtime))
