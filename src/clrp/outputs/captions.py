"""A route or a depot in a few lines of words."""

from clrp.model.quantities import amount, clock, counted, plain
from clrp.outputs.itinerary import Itinerary
from clrp.outputs.money import money
from clrp.outputs.period import PricedRoute
from clrp.outputs.totals import Record, day_title, distance_unit


def route_caption(itinerary: Itinerary, priced: PricedRoute) -> list[str]:
    """A title, and what its driver needs to know."""
    instance, record = itinerary.instance, itinerary.route(priced)
    vehicle = instance.fleet[priced.route.vehicle]
    unit = instance.account.load_unit if instance.account else ""
    capacity = f"{plain(vehicle.capacity)} {unit}".rstrip()
    is_named = itinerary.has_types or ("vehicle" in record and vehicle.id)
    name = f", by {record['vehicle']}" if is_named else ""
    lines = [f"Route {record['route']} from {record['depot']}{name}"]
    if "day" in record:
        lines.append(day_title(record["day"]))
    customers = counted(record["customers"], "customer")
    if priced.route.reloads:
        lines.append(f"{customers} in {record['trips']} trips, in a vehicle of {capacity}")
        for trip in itinerary.trips(priced):
            lines.append(f"trip {trip['trip']}: {_loads(itinerary, trip)}")
    else:
        lines.append(f"{customers}, {_loads(itinerary, record, f' of {capacity}')}")
    lines.append(f"{distance_unit(instance)}: {amount(record['distance'])}")
    if instance.timed:
        start = record["start" if itinerary.has_loading else "departure"]
        times = f"{clock(start)} to {clock(record['return'])}"
        lines.append(f"{times}, with {record['wait']:.0f} min of waiting")
    ends = {"from": record.get("shift_start"), "until": record.get("shift_end")}
    if shift := [f"{word} {clock(time)}" for word, time in ends.items() if time is not None]:
        lines.append(f"shift {' '.join(shift)}")
    return lines


def _loads(itinerary: Itinerary, record: Record, limit: str = "") -> str:
    facts = []
    for key, word, remark in ("load", "load", limit), ("pickup", "picks up", ""):
        further = {name: record.get(key + ending) for ending, name in itinerary.measures.items()}
        if key == "load" or record.get(key) or any(further.values()):
            others = ", ".join(f"{name} {plain(load or 0)}" for name, load in further.items())
            facts.append(f"{word} {plain(record[key])}{remark}" + f" ({others})" * bool(others))
    return ", ".join(facts)


def route_cost_caption(record: Record, currency: str) -> str:
    parts = [
        f"{key[5:]} {money(cost, currency)}" for key, cost in record.items() if key[:5] == "cost_"
    ]
    return f"cost {money(record['cost'], currency)}" + f" ({', '.join(parts)})" * bool(parts)


def depot_caption(record: Record, about: str, routes_cost: float, currency: str) -> list[str]:
    state = "forced " * bool(record["forced"]) + ("open" if record["open"] == "yes" else "closed")
    capacity = "unlimited" if record["capacity"] is None else plain(record["capacity"])
    lines = [f"Depot {record['depot']}", about]
    lines.append(f"{state}, opening cost {money(record['opening_cost'], currency)}")
    if "peak_load" in record and record["vehicles"]:
        peak = f"load {plain(record['peak_load'])} of {capacity}"
        lines += [f"at its peak: {peak}, vehicles: {record['peak_vehicles']}", "on a mean day:"]
    load = amount(record["load"]) if "peak_load" in record else plain(record["load"])
    lines.append(f"load {load} of {capacity}, vehicles: {amount(record['vehicles'])}")
    if record["vehicles"]:
        lines.append(f"its routes cost {money(routes_cost, currency)}")
    if trucks := record.get("inbound_trucks"):
        cost = money(record["cost_inbound"], currency)
        lines.append(f"inbound trucks: {amount(trucks)}, for {cost}")
    return list(filter(None, lines))
