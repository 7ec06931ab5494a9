"""A comparison as tables, for its page and its workbook alike."""

import math
from collections.abc import Sequence

from clrp.comparison.scenarios import Scenario
from clrp.model.costs import Costs, paid_depots, price
from clrp.outputs.itinerary import Record, depot_records


def cost_parts(scenarios: Sequence[Scenario]) -> list[str]:
    """Those that any scenario has."""
    found = [price(s.instance, s.solution.routes).parts() for s in scenarios if s.solution]
    return [part for part in Costs._fields if any(part in parts for parts in found)]


def scenario_records(scenarios: Sequence[Scenario]) -> list[Record]:
    """The first is the free choice, which the others are held against."""
    parts, free, records = cost_parts(scenarios), scenarios[0], []
    keys = (
        "cost",
        "extra_cost",
        "extra_percent",
        "spread",
        "within_noise",
        *parts,
        "depots",
        "routes",
    )
    for scenario in scenarios:
        instance, plan = scenario.instance, scenario.solution
        record: Record = {"scenario": scenario.name, **dict.fromkeys([*keys, "open_depots"])}
        if plan:
            costs, depots = price(instance, plan.routes), paid_depots(instance, plan.routes)
            record |= {part: getattr(costs, part) for part in parts}
            record |= {"cost": plan.cost, "spread": _spread(scenario), "routes": len(plan.routes)}
            record["depots"] = len(depots)
            record["open_depots"] = ", ".join(instance.depot_ids[depot] for depot in depots)
        if plan and free.solution and scenario is not free:
            extra, spreads = plan.cost - free.solution.cost, (_spread(scenario), _spread(free))
            record["extra_cost"] = extra
            record["extra_percent"] = 100 * extra / free.solution.cost if extra else 0.0
            if spreads[1] is not None:
                noisy = 1e-9 * plan.cost < abs(extra) <= max(spread or 0 for spread in spreads)
                record["within_noise"] = "yes" if noisy else "no"
        records.append(record | {"no_plan_because": scenario.reason or None})
    return records


def _spread(scenario: Scenario) -> float | None:
    """From the best seed to the worst. One seed shows none."""
    costs = list(filter(math.isfinite, scenario.costs))
    return max(costs) - min(costs) if len(costs) > 1 else None


def open_depot_records(scenarios: Sequence[Scenario]) -> list[Record]:
    keys = "depot", "opening_cost", "load", "capacity", "use_percent", "vehicles", "customers"
    return [
        {"scenario": scenario.name} | {key: record[key] for key in keys}
        for scenario in scenarios
        if scenario.solution
        for record in depot_records(scenario.instance, scenario.solution)
        if record["open"] == "yes"
    ]


def seed_records(scenarios: Sequence[Scenario]) -> list[Record]:
    return [
        {"scenario": scenario.name, "seed": seed, "cost": cost if math.isfinite(cost) else None}
        for scenario in scenarios
        for seed, cost in enumerate(scenario.costs, 1)
    ]
