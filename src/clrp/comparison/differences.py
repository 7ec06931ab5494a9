"""How much two plans differ, how sure that is, and the rents at which their order would flip."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scipy.special import stdtrit

from clrp.comparison.scenarios import Scenario
from clrp.model.arguments import Numbers

_ROUNDING = 1e-9
"""Of a cost. A difference below this is none."""


class Difference(NamedTuple):
    """What a mean day costs more in one scenario than in another."""

    mean: float
    low: float | None
    high: float | None
    """The 95 % interval, from the differences day by day. One day has none."""
    tie: bool
    """Whether the interval holds 0. On one day, whether the dearer's seeds differ by as much."""
    dearer_days: int


class Flip(NamedTuple):
    """The rent, or the factor on all rents, at which a rival costs as much as the best plan."""

    depot: int | None
    """None stands for all rents together."""
    now: float
    at: float
    interval: tuple[float, float] | None
    rival: Scenario
    rising: bool


def margin_of(values: Numbers) -> float | None:
    """Half the width of Student's 95 % interval for their mean."""
    if (count := len(values)) < 2:
        return None
    return float(stdtrit(count - 1, 0.975) * values.std(ddof=1) / math.sqrt(count))


def spread_of(scenario: Scenario) -> float | None:
    """From the best seed to the worst. One seed shows none."""
    costs = list(filter(math.isfinite, scenario.costs))
    return max(costs) - min(costs) if len(costs) > 1 else None


def difference(scenario: Scenario, other: Scenario) -> Difference:
    """Both need a plan."""
    assert scenario.solution is not None
    assert other.solution is not None
    mean, rounding = scenario.solution.cost - other.solution.cost, _ROUNDING * other.solution.cost
    mean = mean if abs(mean) > rounding else 0.0
    by_day = scenario.ledger.day_costs - other.ledger.day_costs
    dearer_days = int((by_day > rounding).sum())
    if (margin := margin_of(by_day)) is not None:
        return Difference(mean, mean - margin, mean + margin, abs(mean) <= margin, dearer_days)
    # More search can only lower a cost, so only the dearer one's noise could close the gap.
    noise = spread_of(scenario if mean > 0 else other) or 0.0
    return Difference(mean, None, None, abs(mean) <= noise, dearer_days)


def flips(best: Scenario, rivals: Sequence[Scenario]) -> list[Flip]:
    """For each depot that sets a rival apart, and for all rents up and down: the nearest flip."""
    rents, own = best.instance.opening_costs, set(best.ledger.depots)
    found: dict[tuple[int | None, bool], Flip] = {}
    for rival in rivals:
        extra, theirs = difference(rival, best), set(rival.ledger.depots)
        # For each lever: its value now, and how much of the gap a rise of 1 closes.
        levers: list[tuple[int | None, float, float]] = [
            (depot, float(rents[depot]), 1 if depot in own else -1) for depot in own ^ theirs
        ]
        saved = math.fsum(rents[list(own)]) - math.fsum(rents[list(theirs)])
        if abs(saved) > _ROUNDING * rents[list(own)].sum():
            levers.append((None, 1.0, saved))
        for depot, now, slope in levers:
            interval = None
            if extra.low is not None and extra.high is not None:
                low, high = sorted([now + extra.low / slope, now + extra.high / slope])
                interval = low, high
            flip = Flip(depot, now, now + extra.mean / slope, interval, rival, slope > 0)
            known = found.setdefault((depot, flip.rising), flip)
            if abs(flip.at - now) < abs(known.at - now):
                found[depot, flip.rising] = flip
    possible = [flip for flip in found.values() if flip.at >= 0]  # no rent falls below nothing
    return sorted(possible, key=lambda f: (f.depot is None, not f.rising, f.depot or 0))
