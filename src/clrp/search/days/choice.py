"""Choose the depots: sets race on the same days, and those that stay close get more days.

The *holders* are the sets that led the last race, and the *rivals* new ones that challenge them.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, count

from clrp.search.days.covering import Covering
from clrp.search.days.proposals import by_master
from clrp.search.days.rounds import FIRST_DAYS, THINNING, Rounds
from clrp.search.days.routing import Router, Task
from clrp.search.days.sets import Depots, in_turn
from clrp.search.monitor import Monitor

_RACE_SHARE = 0.35
_FEW_ENTRANTS, _MOST_ENTRANTS = 4, 64
_OWN_ANSWERS, _OWN_EFFORT = 3, 3.0
"""So many single days choose their own depots, at so many times the first effort."""
_MOST_DEFENCES = 3
"""The challenges end once a set has won so many in a row."""


class Choice:
    def __init__(
        self, router: Router, covering: Covering, order: list[int], budget: Monitor
    ) -> None:
        """There is a first plan. Days are sampled in this `order`."""
        self._router, self._covering, self._order, self._budget = router, covering, order, budget
        self._rounds, self._raced = Rounds(router, covering, order, budget), set[Depots]()
        self._level = -1
        """The highest that a race has reached."""

    def choose(self, leader: Depots, proposals: Sequence[Depots]) -> Depots:
        """The best set that has a plan for all days. The `leader` has one."""
        router, sets, budget = self._router, self._router.sets, self._budget
        if self._affordable() < 2:
            return leader
        own = [] if sets.every else self._own_answers()
        contenders = self._race([leader], chain(in_turn(proposals, own), sets.every))
        defences = 0
        while defences < _MOST_DEFENCES and (room := self._affordable()) >= 2:
            leader, holders = contenders[0], contenders[: 1 + room // 4]
            if defences == 1 and len(self._order) > FIRST_DAYS:
                contenders = self._second_chance(holders, 2 * room)
            elif not sets.every or not self._raced.issuperset(sets.every):
                answers = by_master(router, self._order, leader, 2 * room, budget)
                # The master problem knows more than a blind move, so it has two turns in three.
                rivals = in_turn(answers[::2], answers[1::2], sets.around(leader))
                contenders = self._race(holders, chain(rivals, proposals))
            defences = (defences + 1) * (contenders[0] == leader)
        return self._halving(contenders, max(0, self._level), math.inf)[0]

    def _own_answers(self) -> list[Depots]:
        """What a few single days would open. They know limits that the estimate does not."""
        router, effort = self._router, _OWN_EFFORT * self._rounds.first_effort
        days = list(dict.fromkeys([int(router.sizes.argmax()), *self._order]))
        tasks = [
            Task(day, router.sets.forced, math.ceil(effort * router.sizes[day]), rent_factor=1)
            for day in days[: min(_OWN_ANSWERS, self._affordable() // 4)]
        ]
        results = router.run(tasks, self._budget)
        return [router.sets.fitted(p.depots) for task in tasks if (p := results.get(task))]

    def _affordable(self) -> int:
        """The entrants of a race with its share of the budget."""
        share = 2 * _RACE_SHARE if self._router.sets.every else _RACE_SHARE
        entrants = self._rounds.affordable_tasks() / THINNING / min(FIRST_DAYS, len(self._order))
        # Of a small budget, one race takes all.
        entrants = min(_MOST_ENTRANTS, max(share * entrants, min(_FEW_ENTRANTS, entrants)))
        return 0 if self._budget.out_of_time() else int(entrants)

    def _race(self, holders: list[Depots], rivals: Iterable[Depots]) -> list[Depots]:
        """The holders against as many new rivals as can be judged. The first holder has a plan."""
        router, entrants = self._router, dict.fromkeys(holders)
        room = max(len(holders) + 1, self._affordable())
        self._raced.update(holders)
        for rival in rivals:
            if len(entrants) >= room:
                break
            hopeless = rival in router.refused or router.sets.rent(rival) > router.monitor.best_cost
            if rival not in self._raced and not hopeless and router.sets.allow(rival):
                entrants[rival] = None
            self._raced.add(rival)
        return self._halving(list(entrants), 0, max(1, self._level))

    def _second_chance(self, holders: list[Depots], room: int) -> list[Depots]:
        """More days for the sets that the first few could not tell from their leader."""
        undecided, failed = self._rounds.undecided, self._rounds.failed
        rivals = sorted(undecided, key=undecided.__getitem__)
        entrants = dict.fromkeys([*holders, *(one for one in rivals if one not in failed)])
        return self._halving(list(entrants)[:room], 1, self._level)

    def _halving(self, starters: list[Depots], first: int, last: float) -> list[Depots]:
        """Successive halving from the `first` level, until few are left and the `last` is reached.

        Returns the winner, and those too close behind it to tell. The first starter is the holder,
        which loses only at a level as high as that at which it won.
        """
        holder, ranking, reached = starters[0], starters, -1
        entrants = starters
        for level in count(first):
            close = None  # where the budget is short, the last entrants drop out
            while len(entrants) > 1 and (close := self._rounds.run(entrants, level)) is None:
                entrants = entrants[:-1]
            if close is None:
                break
            ranking, reached = close, level
            if len(entrants) <= THINNING + 1 and level >= last:
                break
            entrants = close[: max(2, math.ceil(len(entrants) / THINNING))]
            if level < self._level and holder not in entrants:
                entrants.insert(0, holder)
        if reached < self._level:
            ranking = list(dict.fromkeys([holder, *ranking]))
        self._level = max(self._level, reached)
        if ranking[0] == holder or self._covering.cover(ranking[0]):
            return ranking
        # The day on which it failed now screens the others, whose results are kept.
        self._rounds.failed.add(ranking[0])
        rivals = [one for one in starters[1:] if one not in self._rounds.failed]
        return self._halving([holder, *rivals], first, last)
