"""A plan as one HTML page, with a map that zooms, and the details of what is selected on it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from clrp.model.arguments import Numbers
from clrp.model.driving import tour_of
from clrp.model.quantities import amount, counted, plain
from clrp.outputs.captions import depot_caption, route_caption, route_cost_caption
from clrp.outputs.html import render_pieces
from clrp.outputs.itinerary import Itinerary
from clrp.outputs.money import money
from clrp.outputs.period import Period, PricedRoute
from clrp.outputs.picture import depot_colours, map_points, unwrapped
from clrp.outputs.timeline import ACTIVITIES
from clrp.outputs.totals import (
    Record,
    alternative_records,
    cost_records,
    day_title,
    depot_totals,
    main_depots,
)

_SIZE = 1000
"""The map's longer side, as its script takes it."""
_LOADS = "demand", "pickup", "load"
_TIMES = "arrival", "wait", "departure", "earliest", "latest"


def map_text(period: Period, paths: Mapping[int, Numbers]) -> Iterator[str]:
    """Piece by piece. `paths` are the ways along the roads, by the routes' numbers."""
    instance, page = period.instance, _Page(period, paths)
    days, peak = period.days if period.averaged else [], period.peak
    title = [instance.name or "Plan", *[day_title(period.day)] * bool(period.day)]
    return render_pieces(
        "outputs/map_page.jinja",
        name=", ".join(title),
        interrupted=bool(period.solution.run and period.solution.run.interrupted),
        plan=page.common(),
        periods=map(page.contents, [period, *days]),
        days=[
            {"name": day.day, "title": day_title(day.day), "demand": day.demand}
            | {"share": day.demand / (peak.demand or 1)}
            for day in days
        ],
        peak=1 + period.days.index(peak),
        timed=instance.timed,
        on_roads=bool(paths),
        by_carrier=bool(period.by_carrier),
        alternatives=[] if period.day else alternative_records(period)[1:],
        amount=amount,
        money=page.money,
    )


class _Page:
    """What the page's script reads. Its nodes are the depots, and then each customer once."""

    def __init__(self, period: Period, paths: Mapping[int, Numbers]) -> None:
        self.period, self.paths, self.itinerary = period, paths, Itinerary(period)
        self.instance = instance = period.instance
        self.money = partial(money, currency=instance.currency)
        self.points, self.on_earth = map_points(instance)[0], instance.metric == "great_circle"
        self.project = _mercator if self.on_earth else _flipped
        corners = self.project(np.array([self.points.min(axis=0), self.points.max(axis=0)]))
        self.middle = corners.mean(axis=0)
        self.scale = _SIZE / (np.ptp(corners, axis=0).max() or 1e-5)

        # An order may have an address of its own, and then it is another node.
        m, firsts = instance.depot_count, dict[Any, int]()
        texts = instance.customer_ids, *instance.details.get("customers", {}).values()
        keys = zip(*texts, *self.points[m:].T.tolist(), strict=True)
        alike = [*range(m), *(firsts.setdefault(key, site) for site, key in enumerate(keys, m))]
        self.sites, self.nodes = np.unique(alike, return_inverse=True)
        self.ids = instance.depot_ids + instance.customer_ids

    def common(self) -> Record:
        """What all days share."""
        colours = depot_colours(self.instance, self.period.open_depots)
        world = {"corner": (-self.middle * self.scale).tolist(), "size": self.scale}
        return {
            "places": self._drawn(self.points[self.sites]),
            "world": world if self.on_earth else None,
            "ids": [self.ids[site] for site in self.sites],
            "about": list(map(self.itinerary.about, self.sites)) if self.instance.details else [],
            "depots": [
                {"colour": colours[depot]}
                if depot in colours
                else {"closed": self._depot_label(depot, record, 0)}
                for depot, record in enumerate(depot_totals(self.period))
            ],
            "activities": ACTIVITIES,
            "measures": list(self.instance.further_demands),
        }

    def contents(self, period: Period) -> Record:
        """Several days show who serves each customer, in place of routes."""
        records, spent = depot_totals(period), np.zeros(self.instance.depot_count)
        for priced in period.routes:
            spent[priced.route.depot] += priced.costs.total / len(period.days)
        depots = {depot: records[depot] for depot in period.open_depots}
        drawn = {
            "depots": {at: self._depot_label(at, row, spent[at]) for at, row in depots.items()},
            "routes": [] if period.averaged else list(map(self._route, period.routes)),
            "others": list((self._customers if period.averaged else self._carried)(period)),
            "carrierHeaders": ["Days" if period.averaged else "Demand", "Cost"],
        }
        heading = f"Cost on {day_title(period.day)}" if period.day else "Cost"
        return {
            "heading": "Cost of a mean day" if period.averaged else heading,
            "averaged": period.averaged,
            "costs": cost_records(period),
            "depots": depots,
            "by_carrier": bool(period.by_carrier),
            "drawn": drawn,
        }

    def _drawn(self, points: Numbers) -> Any:
        return ((self.project(points) - self.middle) * self.scale).round(4).tolist()

    def _depot_label(self, depot: int, record: Record, spent: float) -> str:
        about = self.itinerary.about(depot)
        return "\n".join(depot_caption(record, about, spent, self.instance.currency))

    def _route(self, priced: PricedRoute) -> Record:
        record, stops = self.itinerary.route(priced), self.itinerary.stops(priced)
        route = {
            "number": priced.number,
            "tour": self.nodes[tour_of(self.instance, priced.route)].tolist(),
            "label": "\n".join(route_caption(self.itinerary, priced)),
            "costs": route_cost_caption(record, self.instance.currency),
            "summary": [plain(record["load"]), self.money(record["cost"])],
        }
        keys = [key + ending for key in _LOADS for ending in ("", *self.itinerary.measures)]
        route |= {key: list(map(_short, stops[key])) for key in keys if key in stops}
        if not (self.itinerary.has_trips or self.itinerary.has_pickups):
            route.pop("load", None)  # it only falls by each delivery
        for key in _TIMES if self.instance.timed else ():
            route[key] = [time and _short(round(time, 2)) for time in stops[key]]
        if any(shift := [record.get("shift_start"), record.get("shift_end")]):
            route["shift"] = shift
        if self.paths:
            route["path"] = self._drawn(
                unwrapped(self.paths[priced.number], self.points[self.sites])
            )
        return route

    def _carried(self, day: Period) -> Iterator[Record]:
        instance = self.instance
        for stop in day.by_carrier:
            demand, cost = plain(instance.demands[stop]), self.money(instance.carrier_costs[stop])
            yield {
                "node": int(self.nodes[instance.depot_count + stop]),
                "depot": None,
                "facts": f"demand {demand}\nby the carrier, for {cost}",
                "cells": [demand, cost],
            }

    def _customers(self, period: Period) -> Iterator[Record]:
        instance, m, fees = self.instance, self.instance.depot_count, Counter[str]()
        for stop in period.by_carrier:
            fees[instance.customer_ids[stop]] += instance.carrier_costs[stop]
        served, listed = main_depots(period), set()
        for node, site in enumerate(self.sites[m:].tolist(), m):
            counts = served[name := self.ids[site]]
            facts = (
                f"{'by the carrier' if depot is None else f'from {self.ids[depot]}'} on "
                f"{counted(days, 'day')}"
                for depot, days in counts.most_common()
            )
            usual = counts.most_common(1)[0][0]
            record: Record = {"node": node, "depot": usual, "facts": "\n".join(facts)}
            if counts[None] and name not in listed:
                record["cells"] = [counts[None], self.money(fees[name])]
                listed.add(name)
            yield record


def _short(number: float) -> float:
    """As JSON writes it in the fewest characters."""
    return int(number) if number == int(number) else float(f"{number:.10g}")


def _flipped(points: Numbers) -> Numbers:
    return points * (1, -1)


def _mercator(points: Numbers) -> Numbers:
    """As street tiles are drawn: the world is the square from (0, 0) to (1, 1)."""
    height = np.arcsinh(np.tan(np.radians(points[:, 1].clip(-89.9, 89.9))))
    return np.column_stack([points[:, 0] / 360 + 0.5, 0.5 - height / (2 * np.pi)])
