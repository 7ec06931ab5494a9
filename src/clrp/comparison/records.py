"""A comparison as tables, for its page and its workbook alike."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from clrp.comparison.differences import Difference, Flip, difference, spread_of
from clrp.comparison.ledger import CARRIER, Ledger
from clrp.comparison.scenarios import Scenario
from clrp.model.arguments import Numbers
from clrp.model.costs import Costs
from clrp.model.days import date_of
from clrp.model.fleet import type_name
from clrp.model.instance import Instance
from clrp.outputs.totals import Record, finite


def cost_parts(scenarios: Sequence[Scenario]) -> list[str]:
    """Those that any scenario has."""
    found = [s.ledger.mean_costs.parts() for s in scenarios if s.solution]
    return [part for part in Costs._fields if any(part in parts for parts in found)]


def open_ids(scenario: Scenario) -> list[str]:
    return [scenario.instance.depot_ids[depot] for depot in scenario.ledger.depots]


def scenario_records(scenarios: Sequence[Scenario]) -> list[Record]:
    """The first is the free choice, which the others are held against. Costs are a mean day's."""
    parts, free, records = cost_parts(scenarios), scenarios[0], []
    keys = ["cost", "extra_cost", "extra_percent", "spread", "within_noise", *parts]
    keys += ["depots", "routes", "open_depots", "no_plan_because"]
    keys += ["extra_low", "extra_high"] * (len(set(free.instance.days)) > 1)
    keys += ["cost_a_year"] * bool(year := free.instance.days_per_year)
    for scenario in scenarios:
        record: Record = {"no_plan_because": scenario.reason or None}
        if plan := scenario.solution:
            record |= scenario.ledger.mean_costs._asdict()
            record |= {"cost": plan.cost, "cost_a_year": plan.cost * (year or 0)}
            record |= {"spread": spread_of(scenario), "routes": len(plan.routes)}
            record["depots"] = len(scenario.ledger.depots)
            record["open_depots"] = ", ".join(open_ids(scenario))
        if plan and free.solution and scenario is not free:
            extra, base = difference(scenario, free), free.solution.cost
            record |= _extra(extra) | {"extra_percent": 100 * extra.mean / base if base else None}
            if extra.low is not None:
                record["within_noise"] = "yes" if extra.tie else "no"
            elif record["spread"] is not None:
                record["within_noise"] = "yes" if abs(extra.mean) <= record["spread"] else "no"
        records.append({"scenario": scenario.name} | {key: record.get(key) for key in keys})
    return records


def _extra(extra: Difference | None) -> Record:
    values = extra[:3] if extra else [None] * 3
    return dict(zip(("extra_cost", "extra_low", "extra_high"), values, strict=True))


def depot_records(scenario: Scenario, parts: list[str]) -> list[Record]:
    """Each open depot on a mean day, and on its own peak day."""
    instance, ledger, records = scenario.instance, scenario.ledger, []
    customers = Counter(depot for counts in ledger.deliveries.values() for depot in counts)
    for at, depot in enumerate(ledger.depots):
        loads, capacity = ledger.loads[:, at], finite(instance.depot_capacities[depot])
        costs = Costs(*ledger.depot_costs[:, at].mean(axis=0).tolist())
        vehicles = float(ledger.vehicles[:, at].sum(axis=1).mean())
        record = {
            "scenario": scenario.name,
            "depot": instance.depot_ids[depot],
            "opening_cost": costs.opening,
            "load": float(loads.mean()),
            "capacity": capacity,
            "use_percent": 100 * float(loads.mean()) / capacity if capacity else None,
            "vehicles": vehicles if len(ledger.days) > 1 else int(vehicles),
            "customers": customers[depot],
            "peak_load": float(loads.max()),
            "peak_percent": 100 * float(loads.max()) / capacity if capacity else None,
            "peak_day": ledger.days[loads.argmax()] or None,
            "inbound_trucks": float(ledger.inbound_trucks[:, at].mean()) or None,
            "cost": costs.total,
        }
        records.append(record | _part_columns(costs, [p for p in parts if p != "carrier"]))
    return records


def vehicle_records(scenario: Scenario) -> list[Record]:
    """For each depot, for each type where there are several, and for all, with neither named."""
    used, fleet = scenario.ledger.vehicles, scenario.instance.fleet

    def record(counts: Numbers, depot: str | None = None, vehicle: str | None = None) -> Record:
        return {
            "depot": depot,
            "vehicle": vehicle,
            "mean_day": float(counts.mean()),
            "95_percent_of_days": int(np.quantile(counts, 0.95, method="inverted_cdf")),
            "peak": int(counts.max()),
            "peak_day": scenario.ledger.days[counts.argmax()] or None,
        }

    by_depot, by_type = used.sum(axis=2).T, used.sum(axis=1).T
    records = [record(own, name) for own, name in zip(by_depot, open_ids(scenario), strict=True)]
    for row in np.flatnonzero(by_type.any(axis=1)).tolist() if len(fleet) > 1 else ():
        records.append(record(by_type[row], vehicle=type_name(fleet, row)))
    return [*records, record(by_depot.sum(axis=0))]


def month_records(scenario: Scenario, parts: list[str]) -> list[Record]:
    """What all days of each month cost together. Days that are no dates make no months."""
    ledger, months = scenario.ledger, defaultdict[str, list[int]](list)
    if len(ledger.days) < 2 or not all(map(date_of, ledger.days)):
        return []
    for row, day in enumerate(ledger.days):
        months[day[:7]].append(row)
    return [
        {"month": month, "days": len(rows)} | _sums(ledger, rows, parts)
        for month, rows in months.items()
    ]


def day_records(scenario: Scenario, parts: list[str]) -> list[Record]:
    days = scenario.ledger.days
    return [
        {"scenario": scenario.name, "day": day} | _sums(scenario.ledger, [row], parts)
        for row, day in enumerate(days if len(days) > 1 else ())
    ]


def _part_columns(costs: Costs, parts: list[str]) -> Record:
    return {f"cost_{part}": getattr(costs, part) for part in parts}


def _sums(ledger: Ledger, rows: list[int], parts: list[str]) -> Record:
    costs = Costs(*ledger.costs[rows].sum(axis=0).tolist())
    sizes = {"load": float(ledger.loads[rows].sum()), "routes": int(ledger.vehicles[rows].sum())}
    return {"cost": costs.total} | _part_columns(costs, parts) | sizes


def customer_records(scenario: Scenario, today: Scenario | None) -> list[Record]:
    """Who is served from where, and what is left to the carrier, over all days together."""
    instance, ledger = scenario.instance, scenario.ledger
    ids = dict[int | None, str](enumerate(instance.depot_ids))
    main, before = ledger.usual_depots(), today.ledger.usual_depots() if today else {}
    fees, changing = defaultdict[str, float](float), ledger.changing()
    for stop in ledger.by_carrier:
        fees[instance.customer_ids[stop]] += float(instance.carrier_costs[stop])
    return [
        {
            "customer": customer,
            "name": _details(instance, stop),
            "usual_depot": ids.get(main[customer]),
            **({"usual_depot_today": ids.get(before[customer])} if today else {}),
            "changes_depot": "yes" if customer in changing else "no",
            "deliveries": ledger.deliveries[customer].total(),
            "by_carrier": ledger.deliveries[customer][CARRIER],
            "carrier_cost": fees[customer],
        }
        for customer, stop in a_stop_of_each(instance).items()
    ]


def a_stop_of_each(instance: Instance) -> dict[str, int]:
    return {customer: stop for stop, customer in enumerate(instance.customer_ids)}


def _details(instance: Instance, stop: int) -> str | None:
    columns = instance.details.get("customers", {}).values()
    return ", ".join(filter(None, (column[stop] for column in columns))) or None


def flip_records(flips: Sequence[Flip]) -> list[Record]:
    """A depot's rent is for a day. All rents together are a factor."""
    return [
        {
            "rent_of": "all depots, as a factor"
            if flip.depot is None
            else flip.rival.instance.depot_ids[flip.depot],
            "now": flip.now,
            "flips_at": flip.at,
            "low": flip.interval and flip.interval[0],
            "high": flip.interval and flip.interval[1],
            "in_favour_of": ", ".join(open_ids(flip.rival)),
        }
        for flip in flips
    ]


def what_if_records(scenarios: Sequence[Scenario]) -> list[Record]:
    """What it would cost to keep the recommended depots, against the best under each change."""
    return [
        {
            "scenario": scenario.name,
            "best_depots": ", ".join(open_ids(scenario)),
            "best_cost": scenario.solution.cost,
            "cost_with_recommended": kept.solution and kept.solution.cost,
            **_extra(difference(kept, scenario) if kept.solution else None),
            "no_plan_because": kept.reason or None,
        }
        for scenario in scenarios
        if scenario.solution and (kept := scenario.kept)
    ]


def seed_records(scenarios: Sequence[Scenario]) -> list[Record]:
    return [
        {"scenario": scenario.name, "seed": seed, "cost": cost if math.isfinite(cost) else None}
        for scenario in scenarios
        for seed, cost in enumerate(scenario.costs, 1)
    ]
