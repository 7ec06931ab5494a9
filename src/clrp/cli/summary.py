"""What `clrp solve` says when it ends."""

from collections import Counter

from clrp.model.costs import paid_depots, price
from clrp.model.fleet import available_types, type_name
from clrp.model.instance import Instance
from clrp.model.quantities import amount
from clrp.model.solution import Configuration, Solution

_MOST_NAMED = 12


def summary(instance: Instance, solution: Solution) -> str:
    costs, depots = price(instance, solution.routes), paid_depots(instance, solution.routes)

    def names(chosen: Configuration) -> str:
        ids = [_shown(instance.depot_ids[depot]) for depot in chosen]
        more = f" and {len(ids) - _MOST_NAMED} more" if len(ids) > _MOST_NAMED else ""
        return ", ".join(ids[:_MOST_NAMED]) + more

    parts = ", ".join(f"{part} {amount(cost)}" for part, cost in costs.parts().items())
    lines = [
        f"Cost      {amount(solution.cost)} ({parts.replace('opening', 'depots')})",
        f"Depots    {len(depots)} of {instance.depot_count} open: {names(depots)}",
        f"Routes    {len(solution.routes)}, for {instance.customer_count} customers",
    ]
    if len(available_types(instance)) > 1:
        used = Counter(type_name(instance.fleet, route.vehicle) for route in solution.routes)
        counts = [f"{count} × {_shown(name)}" for name, count in used.most_common(_MOST_NAMED)]
        lines.append(f"Vehicles  {', '.join(counts)}" + ", and more" * (len(used) > _MOST_NAMED))
    if days := instance.account and instance.account.days_per_year:
        lines.insert(1, f"A year    {amount(days * solution.cost)}, in {days:g} such days")
    if run := solution.run:
        lines.append(
            f"Search    {run.preset}, seed {run.seed}, {run.iterations:,} iterations in "
            f"{run.seconds:.1f} s, "
            f"best after {run.seconds_to_best:.1f} s" + (", interrupted" if run.interrupted else "")
        )
    if solution.alternatives:
        lines.append(
            "Runner-up depots, as far as they were searched (compare with --open and --close):"
        )
    for other, cost in solution.alternatives[:3]:
        changes = ("with", set(other) - set(depots)), ("without", set(depots) - set(other))
        described = "; ".join(f"{word} {names(tuple(sorted(ids)))}" for word, ids in changes if ids)
        lines.append(f"          {amount(cost)} (+{amount(cost - solution.cost)}) {described}")
    return "\n".join(lines)


def _shown(name: str) -> str:
    # An id is shown as text: control characters must not reach the terminal.
    return name if name.isprintable() else repr(name)
