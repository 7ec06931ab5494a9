"""An instance of the capacitated location-routing problem."""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from clrp.model.account import Account
from clrp.model.arguments import (
    Numbers,
    amounts,
    distinct_ids,
    limits,
    numbers,
    time_windows,
    whole_limit,
)
from clrp.model.errors import InputError
from clrp.model.fleet import VehicleType
from clrp.model.labels import by_axis, by_label, matrix_by_label, several
from clrp.model.quantities import as_meant, plain
from clrp.model.size import check_size, check_table_size

EARTH_RADIUS_KM = 6371.0088

Metric = Literal["euclidean", "great_circle", "hundredths_up", "tenths", "nearest", "whole_up"]


class _OfTheVehicle:
    """An attribute for fleets of one type. Of several, it reads the largest and sets them all."""

    def __init__(self, field: str) -> None:
        self.field = field

    def __get__(self, instance: "Instance", _: type) -> float:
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
    name. `allowed_depots` has ids for each customer, or none for any.

    All values are copied. A pandas frame or series that is labelled with the ids is read by them.
    """

    detour = 1.0  # for an instance that was pickled without one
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
        customer_ids: Sequence[str] | None = None,
        depot_ids: Sequence[str] | None = None,
        name: str = "",
    ) -> None:
        self.name = name
        self.account: Account | None = None
        """What was understood of the files or frames, if it was read from any."""
        n = len(numbers("demands", demands, (-1,)))
        m = len(numbers("opening_costs", opening_costs, (-1,)))
        check_size(n, m)
        self.customer_ids = distinct_ids("customer", customer_ids, n)
        self.depot_ids = distinct_ids("depot", depot_ids, m)

        def of_customers(values: Any) -> Any:
            return values if customer_ids is None else by_label(values, self.customer_ids)

        def of_depots(values: Any) -> Any:
            return values if depot_ids is None else by_label(values, self.depot_ids)

        def table(title: str, values: ArrayLike | None) -> Numbers | None:
            if values is None:
                return None
            check_table_size(n, m, bytes_per_cost=8)
            if customer_ids is not None:
                values = matrix_by_label(values, self.depot_ids + self.customer_ids)
            return numbers(title, values, (m + n,) * 2, unlimited=True)

        self.demands = as_meant(numbers("demands", of_customers(demands), (n,)))
        self.further_demands = {
            str(measure): as_meant(numbers(f"the demands in {measure}", of_customers(loads), (n,)))
            for measure, loads in (further_demands or {}).items()
        }
        self.service_times = amounts("service_times", of_customers(service_times), n)
        self.allowed_depots = _id_sets(of_customers(allowed_depots), n)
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
        self.min_depots, self.max_depots, self.split_orders = 0, math.inf, False
        self._check()
        self._check_fleet()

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
        forced = deepcopy(self)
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
        paced = any(vehicle.cost_per_hour or vehicle.max_duration < math.inf for vehicle in fleet)
        if not self.timed and (paced or (self.windows != (0, np.inf)).any()):
            raise InputError(
                "windows, max_duration and cost_per_hour need durations, or each vehicle's speed"
            )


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


def _id_sets(lists: Iterable[Any] | None, count: int) -> tuple[frozenset[str], ...]:
    if lists is None:
        return (frozenset(),) * count
    sets = tuple(frozenset(map(str, several(() if ids is None else ids))) for ids in lists)
    if len(sets) != count:
        raise InputError(f"allowed_depots has {len(sets)} entries for {count} customers")
    return sets
