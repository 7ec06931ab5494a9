"""How long a run of stops takes, and when it can start (Vidal et al. 2013, proposition 1).

A vehicle that is late goes back in time. That *warp* is what the run breaks its windows by.
"""

from typing import NamedTuple

from clrp.core.compiled.jit import inline
from clrp.core.data.problem import Problem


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
    warp = max(0, depot.earliest + duration - depot.latest)
    return DurationSegment(duration, warp, depot.earliest, depot.latest)


@inline
def least_warp(
    prefix: DurationSegment, stop: DurationSegment, suffix: DurationSegment
) -> tuple[int, int]:
    """On reaching a stop between the two, and on leaving it, even if driving took no time."""
    ready = prefix.earliest + prefix.duration - prefix.warp
    done = max(ready, stop.earliest) + stop.duration
    return max(0, ready - stop.latest), max(0, done - suffix.latest)


@inline
def duration_excess(problem: Problem, time: DurationSegment, vehicle: int) -> float:
    overtime = time.duration - time.warp - problem.terms.vehicles[vehicle].max_duration
    return problem.terms.time_weight * (time.warp + max(0, overtime))
