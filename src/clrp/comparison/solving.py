"""Compare choices of depots: which scenarios are solved, and with what budget."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, product
from pathlib import Path
from typing import Any

from clrp.comparison.contest import Contest
from clrp.comparison.differences import Difference, difference
from clrp.comparison.findings import Findings
from clrp.comparison.runs import Runs
from clrp.comparison.scenarios import (
    TODAY,
    Scenario,
    allows,
    free_choice,
    stored,
    with_count,
    with_demand,
    with_driving,
    with_exactly,
    with_rent,
    with_status,
)
from clrp.model.costs import paid_depots
from clrp.model.days import day_count
from clrp.model.errors import InputError
from clrp.model.instance import Instance
from clrp.model.labels import several
from clrp.model.quantities import counted
from clrp.model.solution import Configuration, Solution
from clrp.search.solver import whole_number

_RIVALS = 4
"""About so many scenarios are added where the user chose none."""
_MOST_OF_A_KIND = 4


@dataclass(frozen=True)
class Comparison:
    """Each of `scenarios` has a `name`, an `instance`, its best `solution` or else a `reason`, and
    the `costs` of its seeds. The first is the free choice, whose plan is the recommended one. One
    that changes demand, driving or rent has the recommended depots under that change as `kept`."""

    scenarios: tuple[Scenario, ...]
    effort: str
    interrupted: bool = False

    def difference(self, scenario: Scenario, other: Scenario | None = None) -> Difference | None:
        """What a mean day costs more than in `other`, or else in the free choice.

        It has the `mean`, its 95 % interval over days from `low` to `high` (None for one day), and
        whether the two `tie`. There is no difference unless both have a plan.
        """
        other = other or self.scenarios[0]
        return difference(scenario, other) if scenario.solution and other.solution else None

    def write(self, folder: str | os.PathLike[str], *, osrm: str | None = None) -> None:
        """Write `comparison.html`, `comparison.xlsx`, and each scenario's plan below `plans`."""
        from clrp.comparison.page import write_comparison

        write_comparison(
            Path(folder), Findings(self.scenarios, self.interrupted), self.effort, osrm
        )


def compare(
    instance: Instance,
    *,
    depots: Iterable[int] = (),
    open: Iterable[Any] = (),
    close: Iterable[Any] = (),
    today: Iterable[Any] = (),
    demand: Iterable[float] = (),
    driving: Iterable[float] = (),
    rent: Iterable[float] = (),
    plans: Mapping[str, Solution] | None = None,
    seeds: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    progress: Callable[[float], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Comparison:
    """Solve the instance as it is, and once more for each entry of these arguments.

    `depots` has numbers of depots. An entry of `open` or `close` is an id, or several that are
    forced together. `today` has the ids of exactly those depots that are open now. `demand`,
    `driving` and `rent` have factors. `plans` are shown as they are, and with new routes from their
    depots. Where none of these names a rival, the nearest rivals of the best plan are compared.

    The budget is for each scenario and seed. One day gets 3 seeds of n/20 seconds, and many days
    one seed of n/100 seconds for n stops, from 20 to about 90. A plan that holds in several
    scenarios counts in all, so one with more freedom never ends dearer. `progress` is told the
    share that is done. Once `stop` returns true, it ends with the plans so far.
    """
    many_days = day_count(instance) > 1
    seeds = whole_number("seeds", (1 if many_days else 3) if seeds is None else seeds, 1, 1000)
    threads = whole_number("threads", threads, 1, 256)
    if time_limit is None and iterations is None:
        time_limit = _default_seconds(instance.customer_count, many_days)
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit:g}")
    if iterations is not None:
        iterations = whole_number("iterations", iterations, 0, 2**62)

    counts = [whole_number("a number of depots", count, 1, 10**6) for count in several(depots)]
    chosen = [with_count(instance, count) for count in counts]
    chosen += [with_status(instance, "open", ids) for ids in several(open)]
    chosen += [with_status(instance, "closed", ids) for ids in several(close)]
    others = [with_demand(instance, float(factor)) for factor in several(demand)]
    # On one day, other demands or a stored plan are a comparison by themselves.
    needs_rivals = not chosen and (many_days or not (others or plans))
    others += [with_driving(instance, float(factor)) for factor in several(driving)]
    others += [with_rent(instance, float(factor)) for factor in several(rent)]
    if ids := list(map(str, several(today))):
        others.append(with_exactly(Scenario(TODAY, instance), ids))
    for name, plan in (plans or {}).items():
        others += stored(instance, str(name), plan)

    runs = Runs(time_limit, iterations, threads, progress, stop or (lambda: False), many_days)
    contest, free = Contest(instance, runs, seeds), free_choice(instance)
    if needs_rivals or many_days:
        contest.enter([free], _RIVALS * needs_rivals + len(chosen) + len(others))
        chosen = chosen or _rivals(instance, None if runs.stop() else contest.leader())
        contest.enter([*chosen, *others], 0.2)  # a little is held back for late rivals
    else:
        contest.enter([free, *chosen, *others], 0)
    if needs_rivals and many_days and not runs.stop():
        # If a rival has won, it must face rivals of its own.
        names = {scenario.name for scenario in chosen}
        contest.enter([s for s in _rivals(instance, contest.leader()) if s.name not in names], 0)
    solved = contest.finish()

    budgets = [time_limit and f"{time_limit:g} s", iterations and f"{iterations:,} iterations"]
    budget = " or ".join(map(str, filter(None, budgets))) or "0 iterations"
    effort = f"{counted(seeds, 'seed')} of {budget}"
    if interrupted := runs.stop():
        effort = f"less than the {effort} that it was to get, since the comparison was interrupted"
    elif progress:
        progress(1.0)
    return Comparison(tuple(solved), effort, interrupted)


def _default_seconds(stops: int, many_days: bool) -> float:
    """A year takes minutes. Only far beyond that does the time grow as fast as the orders."""
    return max(20, min(stops // 100, 90), stops // 800) if many_days else max(2.0, stops / 20)


def _rivals(instance: Instance, best: Solution | None) -> list[Scenario]:
    """The numbers of depots around the best. With days, also other depots and other sizes."""
    if best is None:
        return []
    many_days = day_count(instance) > 1
    depots, reach = paid_depots(instance, best.routes), 1 if many_days else 2
    counts = range(max(1, len(depots) - reach), min(len(depots) + reach, instance.depot_count) + 1)
    rivals = [with_count(instance, count) for count in counts]
    if many_days and instance.depot_count > 1:
        routes = Counter(route.depot for route in best.routes)
        free = [depot for depot in depots if not instance.depot_status[depot]]
        # The least busy are the most in doubt.
        doubtful = sorted(sorted(free, key=routes.__getitem__)[:_MOST_OF_A_KIND])
        rivals += [_without_site(instance, depot) for depot in doubtful]
        rivals += list(islice(_other_sizes(instance, depots), _MOST_OF_A_KIND))
    return rivals


def _without_site(instance: Instance, depot: int) -> Scenario:
    """In any of its sizes."""
    if not (site := instance.one_of[depot]):
        return with_status(instance, "closed", instance.depot_ids[depot])
    sizes = [
        name for name, own in zip(instance.depot_ids, instance.one_of, strict=True) if own == site
    ]
    return replace(with_status(instance, "closed", sizes), name=f"Without {site}")


def _other_sizes(instance: Instance, depots: Configuration) -> Iterator[Scenario]:
    ids, sites = instance.depot_ids, instance.one_of
    for old, new in product(depots, range(instance.depot_count)):
        swapped = tuple(sorted({*depots, new} - {old}))
        if old != new and sites[old] and sites[old] == sites[new] and allows(instance, swapped):
            named = Scenario(f"{ids[new]} in place of {ids[old]}", instance)
            yield with_exactly(named, [ids[depot] for depot in swapped])
