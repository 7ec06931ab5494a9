"""Column generation at one node: add trips and robust cuts until the bound meets the LP."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from clrp.bound.cuts import robust_cuts
from clrp.bound.formulation import STOP_COST
from clrp.bound.lp import Unsolved
from clrp.bound.master import Duals, Master, Trips
from clrp.bound.pricing import CAREFUL, EXACT, QUICK, WIDE, Effort, Priced, Pricing
from clrp.bound.relaxation import CLOSED, OPEN, ROUNDING, Floors, bound_of
from clrp.model.arguments import Numbers

IDLE_TRIPS_FOR_A_STOP = 2
_STALLED = 1e-3
"""The LP has stalled if a round changes its objective by less than this share."""
_NEGLIGIBLE, _MODERATE = -0.02 * STOP_COST, -0.3 * STOP_COST
"""Reduced costs: below the first the quick pricing suffices, and below the second exact is slow."""
_ROUGH_GAP, _ROUGH_VIOLATION, _ROUGH_CUTS = 5e-4, 0.005, 1 / 30
"""Where a first-order LP counts as solved. The last two are for each stop."""
_PATIENT_ROUNDS, _MOST_ROUNDS = 80, 500


def converge(master: Master, pricing: Pricing) -> Iterator[Floors]:
    """Yields floors in the LP's units, each when the LP has just been solved."""
    n, previous = master.form.stop_count, math.inf
    idle = IDLE_TRIPS_FOR_A_STOP * n
    for rounds in itertools.count(1):
        master.solve()
        objective = master.objective
        if not master.is_exact or (len(master.shares) > 3 * idle and objective < previous):
            master.purge(idle, cuts=False)
        stalled, previous = abs(previous - objective) <= _STALLED * abs(objective), objective
        duals, settled = master.duals(), False
        effort, priced = _price(master, pricing, duals, rounds, stalled)
        if effort is EXACT:
            yield (floors := _lagrangian_floors(master, duals, priced.surcharges))
            settled = _is_settled(master, priced, bound_of(floors), rounds)
        cuts = []
        if settled or stalled or not master.is_exact:
            cuts = robust_cuts(master, thorough=settled or (stalled and rounds % 2 == 1))
        few_cuts = len(cuts) <= (0 if master.is_exact else _ROUGH_CUTS * n)
        if (settled or stalled) and not _raise_artificial_costs(master) and settled and few_cuts:
            return
        master.add_trips(Trips.joined(priced.found))
        master.add_rows(cuts)


def _price(
    master: Master, pricing: Pricing, duals: Duals, rounds: int, stalled: bool
) -> tuple[Effort, Priced]:
    """Each effort gives way to the next if it finds little, and now and then in any case."""
    # By effort: the reduced cost below which its trips are enough for this round.
    wide = stalled and rounds % 4 == 0
    enough = {QUICK: -math.inf if wide or rounds % 8 == 4 else _NEGLIGIBLE}
    if pricing.is_slow or not stalled:
        enough[WIDE] = _MODERATE
    if pricing.is_slow:
        enough[CAREFUL] = _MODERATE / 3 if wide and rounds % 8 == 0 else 2 * _NEGLIGIBLE
    for effort, least in () if pricing.is_overdue else enough.items():
        priced = pricing.price(
            master, duals, effort, idle_depots=effort != QUICK or rounds % 3 == 1
        )
        if priced.least < least:
            return effort, priced
    return EXACT, pricing.price(master, duals, EXACT, idle_depots=True)


def _is_settled(master: Master, priced: Priced, bound: float, rounds: int) -> bool:
    if master.is_exact:
        return not priced.found or rounds > _MOST_ROUNDS
    # Where labels were dropped, the bound never meets the LP.
    near = bound >= (1 - _ROUGH_GAP) * master.objective
    near |= not priced.is_complete and priced.least > _NEGLIGIBLE
    feasible = master.violation < _ROUGH_VIOLATION * master.form.stop_count
    return (near and (feasible or rounds > _PATIENT_ROUNDS)) or rounds > _MOST_ROUNDS


def _raise_artificial_costs(master: Master) -> bool:
    """Returns whether any artificial variable is in use."""
    artificial = master.form.artificial
    paid = master.variables[artificial] * master.costs[artificial]
    if not len(used := artificial[paid > master.tolerance * STOP_COST]):
        return False
    master.costs[used] *= 4
    if master.costs[used].max() > 1e9 * STOP_COST:
        raise Unsolved
    master.update_variables()
    return True


def _lagrangian_floors(master: Master, duals: Duals, surcharges: Numbers) -> Floors:
    """They hold for any duals, so no tolerance of the LP can make them too high."""
    prices, m = duals.prices[: len(master.least)].copy(), len(master.form.opened)
    # A depot pays its surcharges if it stays closed all the same. The stops pay the others.
    surcharges = surcharges * master.form.network.visits
    paying = (surcharges.sum(axis=1) <= prices[:m]) & (master.least[:m] == 0)
    prices[:m] -= paying * surcharges.sum(axis=1)
    terms = np.minimum(prices * master.least, prices * master.most)
    bound = duals.total + terms.sum() - surcharges[~paying].max(axis=0, initial=0).sum()
    floors = bound - terms[:m] + np.outer([0, 1], prices[:m])
    floors -= ROUNDING * (np.abs(terms).sum() + np.abs(floors))
    floors[CLOSED, master.least[:m] == 1] = floors[OPEN, master.most[:m] == 0] = np.inf
    return floors
