"""An instance of the capacitated location-routing problem."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from copy import deepcopy
from typing import Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clrp.model.account import Account
from clrp.model.errors import InputError
from clrp.model.labels import by_axis, by_label, matrix_by_label, several
from clrp.model.quantities import as_meant, plain

MAX_CUSTOMERS = 250_000
MAX_DEPOTS = 10_000
MAX_TABLE_CUSTOMERS = 20_000
MAX_TABLE_DEPOTS = 2_000
MAX_MAGNITUDE = 1e15
EARTH_RADIUS_KM = 6371.0088

Metric = Literal["euclidean", "great_circle", "hundredths_up", "tenths", "nearest", "whole_up"]
Numbers = NDArray[np.float64]


class Instance:
    """Customers, candidate depots and one type of vehicle.

    Points are rows of (x, y), or of (longitude, latitude) with `metric="great_circle"`, which
    measures kilometres. `distances` replaces the metric: a square matrix over the depots and then
    the customers, from row to column, with `math.inf` where there is no road. An unlimited
    capacity or fleet is `math.inf`. `fleet_size` limits the routes of all depots together. A
    depot's status is "open" (paid for, used or not), "closed" or "". Ids default to positions.

    All values are copied. A pandas frame or series that is labelled with the ids is read by them.
    """

    def __init__(
        self,
        *,
        demands: ArrayLike,
        opening_costs: ArrayLike,
        vehicle_capacity: float,
        customer_points: ArrayLike | None = None,
        depot_points: ArrayLike | None = None,
        metric: Metric = "euclidean",
        distances: ArrayLike | None = None,
        depot_capacities: ArrayLike | None = None,
        max_vehicles: ArrayLike | None = None,
        depot_status: Sequence[str] | None = None,
        vehicle_cost: float = 0.0,
        cost_per_distance: float = 1.0,
        fleet_size: float = math.inf,
        customer_ids: Sequence[str] | None = None,
        depot_ids: Sequence[str] | None = None,
        name: str = "",
    ) -> None:
        self.name = name
        self.account: Account | None = None
        """What was understood of the files or frames, if it was read from any."""
        n = len(_numbers("demands", demands, (-1,)))
        m = len(_numbers("opening_costs", opening_costs, (-1,)))
        check_size(n, m)
        self.customer_ids = _ids("customer", customer_ids, n)
        self.depot_ids = _ids("depot", depot_ids, m)
        if customer_ids is not None:
            demands = by_label(demands, self.customer_ids)
            customer_points = by_label(customer_points, self.customer_ids)
        if depot_ids is not None:
            opening_costs = by_label(opening_costs, self.depot_ids)
            depot_points = by_label(depot_points, self.depot_ids)
            depot_capacities = by_label(depot_capacities, self.depot_ids)
            max_vehicles = by_label(max_vehicles, self.depot_ids)
            depot_status = by_label(depot_status, self.depot_ids)
        self.demands = as_meant(_numbers("demands", demands, (n,)))
        self.opening_costs = _numbers("opening_costs", opening_costs, (m,))
        self.vehicle_capacity = float(as_meant(_numbers("vehicle_capacity", vehicle_capacity, ())))
        self.vehicle_cost = float(_numbers("vehicle_cost", vehicle_cost, ()))
        self.cost_per_distance = float(_numbers("cost_per_distance", cost_per_distance, ()))
        self.fleet_size = float(_numbers("fleet_size", fleet_size, (), unlimited=True))
        self.depot_capacities = as_meant(_limits("depot_capacities", depot_capacities, m))
        self.max_vehicles = np.minimum(_limits("max_vehicles", max_vehicles, m), self.fleet_size)
        self.depot_status = (
            ("",) * m if depot_status is None else tuple(map(str, several(depot_status)))
        )
        self.metric = metric
        self.points: Numbers | None = None
        """The depots' points and then the customers'."""
        if customer_points is not None or depot_points is not None:
            depot_points, customer_points = by_axis(depot_points), by_axis(customer_points)
            depots = _numbers("depot_points", depot_points, (m, 2), signed=True)
            customers = _numbers("customer_points", customer_points, (n, 2), signed=True)
            self.points = np.vstack([depots, customers])
        self.distances: Numbers | None = None
        if distances is not None:
            check_table_size(n, m, bytes_per_cost=8)
            if customer_ids is not None:
                distances = matrix_by_label(distances, self.depot_ids + self.customer_ids)
            self.distances = _numbers("distances", distances, (m + n,) * 2, unlimited=True)
        self._check()

    @property
    def customer_count(self) -> int:
        return len(self.demands)

    @property
    def depot_count(self) -> int:
        return len(self.opening_costs)

    def forcing(self, *, open: Iterable[Any] | int = (), close: Iterable[Any] | int = ()) -> Self:
        """A copy in which the depots with these ids, or this one id, are forced open or closed."""
        opened, closed = (set(map(str, several(ids))) for ids in (open, close))
        if unknown := sorted((opened | closed) - set(self.depot_ids)):
            raise InputError(f"no depot has the id {unknown[0]!r}")
        if both := sorted(opened & closed):
            raise InputError(f"depot {both[0]!r} cannot be both open and closed")
        forced = deepcopy(self)
        forced.depot_status = tuple(
            "open" if depot in opened else "closed" if depot in closed else status
            for depot, status in zip(self.depot_ids, self.depot_status, strict=True)
        )
        return forced

    def _check(self) -> None:
        if self.vehicle_capacity == 0:
            raise InputError("the vehicle capacity must be above 0")
        if self.fleet_size != np.floor(self.fleet_size) or self.fleet_size < 1:
            raise InputError("the fleet needs a whole number of vehicles, and at least one")
        if (self.max_vehicles != np.floor(self.max_vehicles)).any():
            raise InputError("max_vehicles must be whole numbers")
        statuses = set(self.depot_status)
        if len(self.depot_status) != self.depot_count or statuses - {"", "open", "closed"}:
            raise InputError("depot_status needs 'open', 'closed' or '' for each depot")
        if self.metric not in get_args(Metric):
            raise InputError(f"the metric {self.metric!r} is none of {', '.join(get_args(Metric))}")
        if self.points is None and self.distances is None:
            raise InputError("an instance needs points or distances")
        on_earth = self.points is not None and self.metric == "great_circle"
        if on_earth and (np.abs(np.asarray(self.points)) > (360, 90)).any():
            raise InputError("a point is out of range: points are (longitude, latitude) in degrees")


def check_size(customers: int, depots: int) -> None:
    for count, kind, limit in (customers, "customer", MAX_CUSTOMERS), (depots, "depot", MAX_DEPOTS):
        if count < 1:
            raise InputError(f"an instance needs at least one {kind}")
        if count > limit:
            raise InputError(f"{count:,} {kind}s are more than the limit of {limit:,}")


def check_table_size(customers: int, depots: int, bytes_per_cost: int) -> None:
    """Before a table of the costs between all sites is made."""
    for count, kind, limit in (
        (customers, "customer", MAX_TABLE_CUSTOMERS),
        (depots, "depot", MAX_TABLE_DEPOTS),
    ):
        if count > limit:
            raise InputError(
                f"{count:,} {kind}s are more than the limit of {limit:,} for a distance table and "
                "for the paper's presets and filters; hgamp-plus takes more from coordinates"
            )
    if (megabytes := bytes_per_cost * (customers + depots) ** 2 // 10**6) > 100:
        import psutil

        if megabytes > (free := psutil.virtual_memory().available // 10**6):
            raise InputError(
                f"the costs between {customers + depots:,} sites need {megabytes:,} MB of memory, "
                f"and {free:,} MB are free"
            )


def _numbers(
    name: str,
    values: ArrayLike | None,
    shape: tuple[int, ...],
    *,
    signed: bool = False,
    unlimited: bool = False,
) -> Numbers:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as fault:
        raise InputError(f"{name} must be numbers: {fault}") from None
    if array.shape != shape and not (shape == (-1,) and array.ndim == 1):
        wanted = "a flat list" if shape == (-1,) else f"the shape {shape}"
        raise InputError(f"{name} has the shape {array.shape}, but needs {wanted}")
    lowest = -MAX_MAGNITUDE if signed else 0
    sound = (array >= lowest) & (array <= (np.inf if unlimited else MAX_MAGNITUDE))
    if not sound.all():
        at = np.unravel_index(np.argmin(sound), array.shape)
        place = name + "".join(f"[{index}]" for index in at)
        raise InputError(f"{place} is {plain(array[at])}, outside {lowest:g} to {MAX_MAGNITUDE:g}")
    return array


def _limits(name: str, values: ArrayLike | None, count: int) -> Numbers:
    if values is None:
        return np.full(count, np.inf)
    return _numbers(name, values, (count,), unlimited=True)


def _ids(kind: str, ids: Sequence[str] | None, count: int) -> tuple[str, ...]:
    if ids is not None and count == 1:
        ids = list(several(ids))
    texts = tuple(map(str, range(count) if ids is None else ids))
    if len(texts) != count:
        raise InputError(f"there are {len(texts)} {kind} ids for {count} {kind}s")
    commonest, uses = Counter(texts).most_common(1)[0]
    if uses > 1:
        raise InputError(f"the {kind} id {commonest!r} is used {uses} times")
    return texts
