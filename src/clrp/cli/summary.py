"""What `clrp solve` says when it ends."""

from collections import Counter
from collections.abc import Iterable

from clrp.model.fleet import available_types, type_name
from clrp.model.instance import Instance
from clrp.model.quantities import amount, counted
from clrp.model.solution import Solution
from clrp.outputs.money import money
from clrp.outputs.period import Period, period_of

_MOST_NAMED = 12


def summary(instance: Instance, solution: Solution) -> str:
    period = period_of(instance, solution)
    depots = period.open_depots
    names = _names(instance.depot_ids[depot] for depot in depots)
    lines = [
        *_costs(period),
        f"Depots    {len(depots)} of {instance.depot_count} open{names and ': '}{names}",
        *_routes(period),
        *_vehicles(period),
        *_carrier(period),
    ]
    if run := solution.run:
        lines.append(
            f"Search    {run.preset}, seed {run.seed}, {run.iterations:,} iterations in "
            f"{run.seconds:.1f} s, "
            f"best after {run.seconds_to_best:.1f} s" + (", interrupted" if run.interrupted else "")
        )
    return "\n".join([*lines, *_runners_up(period)])


def _costs(period: Period) -> list[str]:
    currency, cost = _shown(period.instance.currency), period.solution.cost

    def parts(days: float) -> str:
        return ", ".join(
            f"{part.replace('opening', 'depots')} {money(days * share, currency, whole=days > 1)}"
            for part, share in period.costs.parts().items()
        )

    lines = [f"Cost      {money(cost, currency)}{' a mean day' * period.averaged} ({parts(1)})"]
    if (days := period.instance.days_per_year) and period.averaged:
        year = money(days * cost, currency, whole=True)
        lines.append(f"A year    {year} in {days:.4g} days ({parts(days)})")
    elif days:
        lines.append(f"A year    {money(days * cost, currency)}, in {days:g} such days")
    return lines


def _routes(period: Period) -> list[str]:
    routes, days = len(period.routes), period.days
    trips = sum(len(priced.route.trips) for priced in period.routes)
    served = len(period.stops) - len(period.by_carrier)
    if not period.averaged:
        return [
            f"Routes    {routes}{f' with {trips} trips' * (trips > routes)}, for {served} customers"
        ]
    count, peak = len(days), period.peak
    most = max(len(day.routes) for day in days)
    return [
        f"Routes    {routes:,}{f' with {trips:,} trips' * (trips > routes)}, for {served:,} orders "
        f"on {count:,} days; at most {most:,} on a day",
        f"Mean day  {routes / count:,.1f} routes, {len(period.stops) / count:,.1f} orders, "
        f"demand {amount(period.demand / count)}",
        f"Peak day  {counted(len(peak.routes), 'route')}, "
        f"{counted(len(peak.stops), 'order')}, "
        f"demand {amount(peak.demand)}, on {_shown(peak.day)}",
    ]


def _vehicles(period: Period) -> list[str]:
    """With several days, the most of each type that any day needs."""
    fleet, used = period.instance.fleet, Counter[str]()
    if len(available_types(period.instance)) < 2 or not period.routes:
        return []
    for day in period.days:
        used |= Counter(type_name(fleet, priced.route.vehicle) for priced in day.routes)
    counts = ", ".join(f"{count} × {_shown(name)}" for name, count in used.most_common(_MOST_NAMED))
    more = ", and more" * (len(used) > _MOST_NAMED)
    return [f"Vehicles  {'on a day, at most ' * period.averaged}{counts}{more}"]


def _carrier(period: Period) -> list[str]:
    if not (left := period.by_carrier):
        return []
    ids = Counter(period.instance.customer_ids[stop] for stop in left)
    cost = money(period.costs.carrier, _shown(period.instance.currency))
    who = counted(len(ids), "customer")
    if period.averaged:
        who, cost = f"{counted(len(left), 'order')} of {who}", f"{cost} a mean day"
    return [f"Carrier   {who}, for {cost}: {_names(name for name, _ in ids.most_common())}"]


def _runners_up(period: Period) -> list[str]:
    instance, solution, lines = period.instance, period.solution, []
    depots, currency = set(period.open_depots), _shown(instance.currency)
    for other, cost in solution.alternatives[:3]:
        changes = ("with", set(other) - depots), ("without", depots - set(other))
        described = "; ".join(
            f"{word} {_names(instance.depot_ids[depot] for depot in sorted(changed))}"
            for word, changed in changes
            if changed
        )
        extra = money(cost - solution.cost, currency)
        lines.append(f"          {money(cost, currency)} (+{extra}) {described}")
    title = "Runner-up depots, as far as they were searched (compare with --open and --close):"
    return lines and [title, *lines]


def _names(ids: Iterable[str]) -> str:
    names = list(map(_shown, ids))
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _shown(name: str) -> str:
    # An id is shown as text: control characters must not reach the terminal.
    return name if name.isprintable() else repr(name)
