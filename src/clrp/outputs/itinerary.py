"""A plan's routes, their trips and stops, and what the carrier takes, as tables.

A column appears where the network has its term. Programs rely on the order of the columns, so a
new one goes last.
"""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import accumulate, pairwise
from math import fsum
from typing import Any

import numpy as np

from clrp.model.days import day_of
from clrp.model.driving import (
    legs_of,
    on_board,
    quantities_of,
    schedule_of,
    shares_of,
    tour_of,
)
from clrp.model.fleet import alike_rows, type_name
from clrp.model.quantities import plain
from clrp.model.solution import Route
from clrp.outputs.period import Period, PricedRoute
from clrp.outputs.totals import Record, detail_header, finite

Columns = dict[str, list[Any]]


class Time(float):
    """Minutes from midnight, which a workbook shows as a time of day."""


def rows_of(columns: Columns) -> Iterator[Record]:
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


class Itinerary:
    """Makes the records of one route at a time, since a year's stops would fill the memory."""

    def __init__(self, period: Period) -> None:
        self.period, self.instance = period, (instance := period.instance)
        fleet, pickups = instance.fleet, [instance.pickups, *instance.further_pickups.values()]
        self.measures = {f"_{measure}": measure for measure in instance.further_demands}
        """By the endings of their columns."""
        self.has_types = len(alike_rows(instance)) > 1
        self.has_vehicles = self.has_types or instance.timed
        self.has_trips = any(vehicle.max_trips > 1 for vehicle in fleet)
        self.has_pickups = any(column.any() for column in pickups)
        self.has_loading = instance.timed and bool(instance.loading_times.any())
        self.has_releases = instance.timed and bool(instance.release_times.any())
        self.has_shifts = any((row.earliest, row.latest) != (0, np.inf) for row in fleet)
        self.has_carrier = bool(np.isfinite(instance.carrier_costs).any())
        self._parts = [
            part for part in period.costs.parts() if part not in ("opening", "carrier", "inbound")
        ]
        self._details: dict[str, dict[str, tuple[str, ...]]] = {}
        for table in "customers", "depots":
            for title, texts in instance.details.get(table, {}).items():
                self._details.setdefault(detail_header(title), {})[table] = texts

    def routes(self) -> Iterator[PricedRoute]:
        """Day by day."""
        return (priced for day in self.period.days for priced in day.routes)

    def route(self, priced: PricedRoute) -> Record:
        """`load` is all that it delivers, and `use_percent` is for its fullest moment."""
        instance, (number, route, costs, load) = self.instance, priced
        vehicle, varies = instance.fleet[route.vehicle], self.has_trips or self.has_pickups
        fullest = max(on_board(instance, route)) if varies else float(load)
        record: Record = {
            "route": number,
            "depot": instance.depot_ids[route.depot],
            "customers": len(route.customers),
            "load": float(load),
            "use_percent": 100 * fullest / vehicle.capacity,
            "distance": fsum(legs_of(instance, route)),
            "cost": costs.total,
        }
        if self.has_vehicles:
            record["vehicle"] = type_name(instance.fleet, route.vehicle)
        if instance.timed:
            first, *_, last = visits = schedule_of(instance, route)
            record["departure"], record["return"] = Time(first.departure), Time(last.arrival)
            record["duration"] = last.arrival - first.arrival
            record["wait"] = fsum(visit.wait for visit in visits)
        for ending, measure in self.measures.items():
            demands = instance.further_demands[measure]
            record[f"load{ending}"] = fsum(shares_of(instance, route, demands))
        if self.has_vehicles or len(self._parts) > 2:
            record |= {f"cost_{part}": getattr(costs, part) for part in self._parts}
        if self.has_trips:
            record["trips"] = len(route.trips)
        record |= {key: fsum(amounts) for key, amounts in self._pickups(route).items()}
        if self.has_loading:
            record["start"] = Time(first.arrival)
        if self.has_shifts:
            record["shift_start"], record["shift_end"] = _window(vehicle.earliest, vehicle.latest)
        return record | self._day(route)

    def trips(self, priced: PricedRoute) -> Iterator[Record]:
        """In each measure, `load` is what leaves the depot, and `most_load` the most on board."""
        stops, route = self.stops(priced), priced.route
        ends = [at for at, kind in enumerate(stops["kind"]) if kind != "customer"]
        for trip, (start, end) in enumerate(pairwise(ends), 1):
            record: Record = {"route": priced.number, "trip": trip, "depot": stops["depot"][0]}
            record["customers"] = end - start - 1
            record["distance"] = fsum(stops["distance"][start + 1 : end + 1])
            for ending in "", *self.measures:
                record[f"load{ending}"] = stops[f"load{ending}"][start]
                if self.has_pickups:
                    record[f"pickup{ending}"] = fsum(stops[f"pickup{ending}"][start:end])
                    record[f"most_load{ending}"] = max(stops[f"load{ending}"][start:end])
            capacity = self.instance.fleet[route.vehicle].capacity
            record["use_percent"] = 100 * max(stops["load"][start:end]) / capacity
            if self.instance.timed:
                record["loading_from"] = Time(stops["arrival"][start] + stops["wait"][start])
                record["departure"] = stops["departure"][start]
                record["return"] = stops["arrival"][end]
            yield record | self._day(route)

    def stops(self, priced: PricedRoute) -> Columns:
        """From its depot, through its customers and reloads, and back. `load` is on leaving."""
        instance, route = self.instance, priced.route
        tour, legs = tour_of(instance, route), [0.0, *legs_of(instance, route)]
        size, m = len(tour), instance.depot_count
        varies = self.has_trips or self.has_pickups

        def spread(values: Iterable[Any], at_depot: Any = 0.0) -> list[Any]:
            rest = iter(values)
            return [at_depot if site < m else next(rest) for site in tour]

        def loads(measure: str | None) -> list[float]:
            return [*(float(plain(load)) for load in on_board(instance, route, measure)), 0.0]

        kinds = spread(["customer"] * size, "reload")
        kinds[0] = kinds[-1] = "depot"
        demands = spread(quantities_of(instance, route), Decimal(0))
        columns: Columns = {
            "route": [priced.number] * size,
            "depot": [instance.depot_ids[route.depot]] * size,
            "stop": list(range(size)),
            "kind": kinds,
            **self._places(tour),
            "demand": list(map(float, demands)),
            "delivered": list(map(float, accumulate(demands))),
            "distance": legs,
            "distance_so_far": list(accumulate(legs)),
        }
        if self.has_vehicles:
            columns["vehicle"] = [type_name(instance.fleet, route.vehicle)] * size
        if self.has_vehicles or varies:
            columns["load"] = loads(None)
        if instance.timed:
            visits = schedule_of(instance, route)
            columns["arrival"] = [Time(visit.arrival) for visit in visits]
            columns["wait"] = [visit.wait for visit in visits]
            columns["departure"] = [Time(visit.departure) for visit in visits]
            windows = [_window(*window) for window in instance.windows[tour].tolist()]
            columns["earliest"], columns["latest"] = map(list, zip(*windows, strict=True))
        for ending, measure in self.measures.items():
            shares = shares_of(instance, route, instance.further_demands[measure])
            columns[f"demand{ending}"] = spread(shares)
        if self.has_trips:
            columns["trip"] = [1 + done for done in accumulate(kind == "reload" for kind in kinds)]
        columns |= {key: spread(amounts) for key, amounts in self._pickups(route).items()}
        if varies:
            columns |= {f"load{ending}": loads(name) for ending, name in self.measures.items()}
        if self.has_releases:
            releases = instance.release_times[list(route.customers)].tolist()
            columns["release_time"] = spread((Time(t) if t else None for t in releases), None)
        if instance.days:
            columns["day"] = [day_of(instance, route)] * size
        return self._with_details(columns, tour)

    def carrier(self, day: Period) -> Columns:
        """The customers of a day that are on no route."""
        instance, left = self.instance, day.by_carrier
        sites = [instance.depot_count + stop for stop in left]
        amounts = {"demand": instance.demands}
        amounts |= {f"demand_{name}": loads for name, loads in instance.further_demands.items()}
        amounts |= self._pickup_columns() | {"carrier_cost": instance.carrier_costs}
        columns = self._places(sites) | {key: row[left].tolist() for key, row in amounts.items()}
        if instance.days:
            columns["day"] = [day.day] * len(left)
        return self._with_details(columns, sites)

    def stop_headers(self) -> list[str]:
        """Even where the plan has no route."""
        return list(self.stops(PricedRoute(0, Route(0, (0,)), self.period.costs, Decimal(0))))

    def about(self, site: int) -> str:
        """The name and address of a depot or a customer, on one line."""
        texts = (column[0] for column in self._with_details({}, [site]).values())
        return ", ".join(" ".join(text.split()) for text in texts if text)

    def _places(self, sites: list[int]) -> Columns:
        instance, m = self.instance, self.instance.depot_count
        depots, customers = instance.depot_ids, instance.customer_ids
        columns = {"id": [depots[site] if site < m else customers[site - m] for site in sites]}
        if instance.points is not None:
            axes = ("longitude", "latitude") if instance.metric == "great_circle" else ("x", "y")
            columns |= zip(axes, instance.points[sites].T.tolist(), strict=True)
        return columns

    def _with_details(self, columns: Columns, sites: list[int]) -> Columns:
        m = self.instance.depot_count
        rows = [("depots", site) if site < m else ("customers", site - m) for site in sites]
        for header, tables in self._details.items():
            texts = [table in tables and tables[table][row] for table, row in rows]
            columns[header + "_" * (header in columns)] = [text or None for text in texts]
        return columns

    def _pickup_columns(self) -> dict[str, Any]:
        further = {f"pickup_{name}": row for name, row in self.instance.further_pickups.items()}
        return {"pickup": self.instance.pickups, **further} if self.has_pickups else {}

    def _pickups(self, route: Route) -> Columns:
        columns = self._pickup_columns().items()
        return {key: shares_of(self.instance, route, amounts) for key, amounts in columns}

    def _day(self, route: Route) -> Record:
        return {"day": day_of(self.instance, route)} if self.instance.days else {}


def _window(earliest: float, latest: float) -> tuple[Time | None, Time | None]:
    return Time(earliest) if earliest else None, None if finite(latest) is None else Time(latest)
