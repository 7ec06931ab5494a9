"""An instance of the capacitated location-routing problem."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from clrp.model.account import Account
from clrp.model.arguments import (
    Numbers,
    amounts,
    day_texts,
    distinct_ids,
    limits,
    numbers,
    text_sets,
    texts,
    time_windows,
    whole_limit,
)
from clrp.model.errors import InputError
from clrp.model.fleet import VehicleType
from clrp.model.labels import by_axis, by_label, matrix_by_label, several
from clrp.model.quantities import as_meant, plain
from clrp.model.size import check_days, check_size, check_table_size

EARTH_RADIUS_KM = 6371.0088

Metric = Literal[
    "euclidean", "great_circle", "hundredths_up", "tenths", "tenths_down", "nearest", "whole_up"
]


class _OfTheVehicle:
    """An attribute for fleets of one type. Of several, it reads the largest and sets them all."""

    def __init__(self, field: str) -> None:
        self.field = field

    def __get__(self, instance: "Instance | None", _: type) -> Any:
        if instance is None:  # asked of the class, as `help` does
            return self
        return max(getattr(vehicle, self.field) for vehicle in instance.fleet if vehicle.count)

    def __set__(self, instance: "Instance", value: Any) -> None:
        instance.fleet = tuple(replace(row, **{self.field: value}) for row in instance.fleet)


class Instance:
    """Customers, candidate depots and a fleet.

    Points are rows of (x, y), or of (longitude, latitude) with `metric="great_circle"`, which
    measures kilometres. `detour` multiplies its lengths. `distances` replaces both: a square matrix
    over the depots and then the customers, from row to column, with `math.inf` where there is no
    road. An unlimited capacity is `math.inf`. A depot's status is "open" (paid for, used or not),
    "closed" or "". Ids default to positions.

    Give `vehicle_capacity` and its costs for any number of one type, or else a `fleet`. Times are
    minutes, and windows are rows of (earliest, latest). `durations`, laid out as `distances`,
    replaces the vehicles' speed. `further_demands` has the demands in each further measure, by its
    name, and `further_pickups` the pick-ups. `allowed_depots` and `allowed_vehicles` have ids for
    each customer, or none for any, and `skills` what its vehicle must offer. With a finite
    `carrier_costs`, it may be left off all routes. Of depots with the same `one_of`, one may open.

    With `days`, a customer is a stop: an id, which may come again on other days, and a day. The
    matrices then have a row for each depot and each distinct id, in order of first appearance.
    `details` has names and addresses for outputs, as `{"customers": {title: texts}}`.

    All values are copied. A pandas frame or series that is labelled with the ids is read by them.
    """

    vehicle_capacity = _OfTheVehicle("capacity")
    vehicle_cost = _OfTheVehicle("fixed_cost")
    cost_per_distance = _OfTheVehicle("cost_per_distance")

    def __init__(
        self,
        *,
        demands: ArrayLike,
        opening_costs: ArrayLike,
        vehicle_capacity: float | None = None,
        customer_points: ArrayLike | None = None,
        depot_points: ArrayLike | None = None,
        metric: Metric = "euclidean",
        detour: float = 1.0,
        distances: ArrayLike | None = None,
        depot_capacities: ArrayLike | None = None,
        max_vehicles: ArrayLike | None = None,
        depot_status: Sequence[str] | None = None,
        vehicle_cost: float = 0.0,
        cost_per_distance: float = 1.0,
        fleet: Sequence[VehicleType] | None = None,
        durations: ArrayLike | None = None,
        service_times: ArrayLike | None = None,
        customer_windows: ArrayLike | None = None,
        depot_windows: ArrayLike | None = None,
        further_demands: Mapping[str, ArrayLike] | None = None,
        allowed_depots: Sequence[Iterable[str] | None] | None = None,
        handling_costs: ArrayLike | None = None,
        loading_times: ArrayLike | None = None,
        inbound_capacities: ArrayLike | None = None,
        inbound_costs: ArrayLike | None = None,
        one_of: Sequence[str | None] | None = None,
        release_times: ArrayLike | None = None,
        skills: Sequence[Iterable[str] | None] | None = None,
        allowed_vehicles: Sequence[Iterable[str] | None] | None = None,
        pickups: ArrayLike | None = None,
        further_pickups: Mapping[str, ArrayLike] | None = None,
        carrier_costs: ArrayLike | None = None,
        days: Sequence[Any] | None = None,
        days_per_year: float | None = None,
        currency: str = "",
        details: Mapping[str, Mapping[str, Sequence[str]]] | None = None,
        customer_ids: Sequence[str] | None = None,
        depot_ids: Sequence[str] | None = None,
        name: str = "",
    ) -> None:
        self.name = name
        self.account: Account | None = None
        """What was understood of the files or frames, if it was read from any."""
        n = len(numbers("demands", demands, (-1,)))
        m = len(numbers("opening_costs", opening_costs, (-1,)))
        self.days = day_texts(days, n)
        busy = Counter(self.days)
        check_days(len(busy), len(self.days))
        check_size(max(busy.values(), default=n), m)
        self.customer_ids = distinct_ids("customer", customer_ids, n, self.days)
        self.depot_ids = distinct_ids("depot", depot_ids, m)
        rows = {name: row for row, name in enumerate(dict.fromkeys(self.customer_ids), m)}
        self.places = np.array([*range(m), *map(rows.__getitem__, self.customer_ids)], np.int64)
        """For the depots and then the customers, each one's row in `distances` and `durations`."""

        def of_customers(values: Any) -> Any:
            return values if customer_ids is None else by_label(values, self.customer_ids)

        def of_depots(values: Any) -> Any:
            return values if depot_ids is None else by_label(values, self.depot_ids)

        def table(title: str, values: ArrayLike | None) -> Numbers | None:
            if values is None:
                return None
            check_table_size(len(rows), m, bytes_per_cost=8)
            if customer_ids is not None:
                values = matrix_by_label(values, (*self.depot_ids, *rows))
            return numbers(title, values, (m + len(rows),) * 2, unlimited=True)

        def loads(title: str, values: ArrayLike | None) -> Numbers:
            return as_meant(amounts(title, of_customers(values), n))

        self.demands, self.pickups = loads("demands", demands), loads("pickups", pickups)
        brought, taken = further_demands or {}, further_pickups or {}
        self.further_demands, self.further_pickups = (
            {
                str(key): loads(f"the {title} in {key}", given.get(key))
                for key in {**brought, **taken}
            }
            for title, given in (("demands", brought), ("pick-ups", taken))
        )
        self.service_times = amounts("service_times", of_customers(service_times), n)
        self.release_times = amounts("release_times", of_customers(release_times), n)
        self.carrier_costs = limits("carrier_costs", of_customers(carrier_costs), n)
        self.allowed_depots = text_sets("allowed_depots", of_customers(allowed_depots), n)
        self.allowed_vehicles = text_sets("allowed_vehicles", of_customers(allowed_vehicles), n)
        self.skills = text_sets("skills", of_customers(skills), n)
        self.loading_times = amounts("loading_times", of_depots(loading_times), m)
        self.inbound_costs = amounts("inbound_costs", of_depots(inbound_costs), m)
        self.inbound_capacities = as_meant(
            limits("inbound_capacities", of_depots(inbound_capacities), m)
        )
        self.one_of = texts("one_of", of_depots(one_of), m)
        self.opening_costs = numbers("opening_costs", of_depots(opening_costs), (m,))
        self.handling_costs = amounts("handling_costs", of_depots(handling_costs), m)
        self.depot_capacities = as_meant(limits("depot_capacities", of_depots(depot_capacities), m))
        self.max_vehicles = limits("max_vehicles", of_depots(max_vehicles), m)
        self.depot_status = (
            ("",) * m if depot_status is None else tuple(map(str, several(of_depots(depot_status))))
        )
        self.fleet = _fleet(fleet, vehicle_capacity, vehicle_cost, cost_per_distance)
        self.windows = np.vstack(
            [
                time_windows("depot", of_depots(depot_windows), self.depot_ids),
                time_windows("customer", of_customers(customer_windows), self.customer_ids),
            ]
        )
        """The depots' and then the customers'."""
        self.metric, self.detour = metric, float(numbers("detour", detour, ()))
        self.points: Numbers | None = None
        """The depots' points and then the customers'."""
        if customer_points is not None or depot_points is not None:
            depots, customers = of_depots(depot_points), of_customers(customer_points)
            depots = numbers("depot_points", by_axis(depots), (m, 2), signed=True)
            customers = numbers("customer_points", by_axis(customers), (n, 2), signed=True)
            self.points = np.vstack([depots, customers])
        self.distances = table("distances", distances)
        self.durations = table("durations", durations)
        self.days_per_year = (
            None if days_per_year is None else float(numbers("days_per_year", days_per_year, ()))
        )
        self.currency = str(currency)
        self.details = {
            kind: {
                str(title): texts(f"the detail {title!r}", labelled(column), count)
                for title, column in columns.items()
            }
            for kind, labelled, count in (("customers", of_customers, n), ("depots", of_depots, m))
            if (columns := (details or {}).get(kind))
        }
        self.min_depots, self.max_depots, self.split_orders = 0, math.inf, False
        self._check()
        self._check_fleet()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An instance that an earlier release pickled gets the defaults of all that it lacks."""
        if "places" not in state:
            n, m = len(state["demands"]), len(state["opening_costs"])
            blank = Instance(
                demands=np.zeros(n),
                opening_costs=np.zeros(m),
                vehicle_capacity=1,
                customer_points=np.zeros((n, 2)),
                depot_points=np.zeros((m, 2)),
            )
            blank.further_pickups = {key: np.zeros(n) for key in state.get("further_demands", ())}
            state = vars(blank) | state
        vars(self).update(state)

    @property
    def customer_count(self) -> int:
        return len(self.demands)

    @property
    def depot_count(self) -> int:
        return len(self.opening_costs)

    @property
    def timed(self) -> bool:
        """Whether travel times are known."""
        return self.durations is not None or all(row.speed for row in self.fleet if row.count)

    def forcing(
        self,
        *,
        open: Iterable[Any] | int = (),
        close: Iterable[Any] | int = (),
        min_depots: int | None = None,
        max_depots: float | None = None,
        split_orders: bool | None = None,
    ) -> Self:
        """A copy in which the depots with these ids, or this one id, are forced open or closed.

        The bounds count the depots that have a route or are forced open. With `split_orders`, an
        order that is larger than any vehicle is shared between vehicles.
        """
        opened, closed = (set(map(str, several(ids))) for ids in (open, close))
        self._check_known(opened | closed, "")
        if both := sorted(opened & closed):
            raise InputError(f"depot {both[0]!r} cannot be both open and closed")
        forced = copy(self)
        vars(forced).update(_copied(vars(self)))
        forced.depot_status = tuple(
            "open" if depot in opened else "closed" if depot in closed else status
            for depot, status in zip(self.depot_ids, self.depot_status, strict=True)
        )
        if min_depots is not None:
            forced.min_depots = int(min(whole_limit("--min-depots", min_depots), 2**31))
        if max_depots is not None:
            forced.max_depots = whole_limit("--max-depots", max_depots)
        if split_orders is not None:
            forced.split_orders = bool(split_orders)
        if forced.max_depots < 1:
            raise InputError("--max-depots must be at least 1")
        if forced.min_depots > forced.max_depots:
            raise InputError(
                f"--min-depots {forced.min_depots} is more than "
                f"--max-depots {plain(forced.max_depots)}"
            )
        return forced

    def _check_known(self, depots: set[str], source: str) -> None:
        if unknown := sorted(depots.difference(self.depot_ids)):
            raise InputError(f"no depot has the id {unknown[0]!r}{source}")

    def _check(self) -> None:
        if (self.max_vehicles != np.floor(self.max_vehicles)).any():
            raise InputError("max_vehicles must be whole numbers")
        statuses = set(self.depot_status)
        if len(self.depot_status) != self.depot_count or statuses - {"", "open", "closed"}:
            raise InputError("depot_status needs 'open', 'closed' or '' for each depot")
        self._check_known(set[str]().union(*set(self.allowed_depots)), ", as in allowed_depots")
        if not self.inbound_capacities.all():
            raise InputError("an inbound capacity must be above 0")
        if self.days_per_year is not None and not 0 < self.days_per_year <= 366:
            raise InputError("days_per_year must be above 0 and at most 366")
        if self.metric not in get_args(Metric):
            raise InputError(f"the metric {self.metric!r} is none of {', '.join(get_args(Metric))}")
        if self.detour < 1:
            raise InputError(f"a detour is at least 1, as 1.3 is, and not {plain(self.detour)}")
        if self.points is None and self.distances is None:
            raise InputError("an instance needs points or distances")
        on_earth = self.points is not None and self.metric == "great_circle"
        if on_earth and (np.abs(np.asarray(self.points)) > (360, 90)).any():
            raise InputError("a point is out of range: points are (longitude, latitude) in degrees")

    def _check_fleet(self) -> None:
        if not (fleet := [vehicle for vehicle in self.fleet if vehicle.count]):
            raise InputError("the fleet has no vehicles")
        self._check_known({v.depot for v in fleet if v.depot is not None}, ", as in the fleet")
        carried = {measure for vehicle in fleet for measure in vehicle.further_capacities}
        if lone := sorted(carried ^ self.further_demands.keys()):
            raise InputError(f"{lone[0]!r} needs both further_demands and further_capacities")
        named = set[str]().union(*set(self.allowed_vehicles))
        if unknown := sorted(named.difference(vehicle.id for vehicle in self.fleet)):
            raise InputError(f"no vehicle has the id {unknown[0]!r}, as in allowed_vehicles")
        if self.timed:
            return
        paced = any(vehicle.cost_per_hour or vehicle.max_duration < math.inf for vehicle in fleet)
        shifts = any(vehicle.earliest or vehicle.latest < math.inf for vehicle in fleet)
        for stated, terms in (
            (
                paced or (self.windows != (0, np.inf)).any(),
                "windows, max_duration and cost_per_hour",
            ),
            (shifts or self.release_times.any(), "shifts and release times"),
        ):
            if stated:
                raise InputError(f"{terms} need durations, or each vehicle's speed")


def _fleet(
    fleet: Sequence[VehicleType] | None, capacity: float | None, fixed_cost: float, rate: float
) -> tuple[VehicleType, ...]:
    if fleet is None:
        if capacity is None:
            raise InputError("an instance needs a vehicle_capacity or a fleet")
        vehicle = VehicleType(
            capacity=float(numbers("vehicle_capacity", capacity, ())),
            fixed_cost=float(numbers("vehicle_cost", fixed_cost, ())),
            cost_per_distance=rate,
        )
        return (vehicle,)
    if (capacity, fixed_cost, rate) != (None, 0, 1):
        raise InputError("with a fleet, capacities and costs of vehicles belong in its types")
    rows = tuple(several(fleet))
    if not all(isinstance(vehicle, VehicleType) for vehicle in rows):
        raise InputError("a fleet is a list of VehicleType")
    return rows


def _copied(value: Any) -> Any:
    """All that could be changed in place. `deepcopy` would also walk through each id of a year."""
    if isinstance(value, dict):
        return {key: _copied(item) for key, item in value.items()}
    return value.copy() if isinstance(value, np.ndarray | list) else value
