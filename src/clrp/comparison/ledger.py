"""A plan's costs, loads and vehicles by day and depot, and who is served from where."""

import numpy as np

from clrp.model.arguments import Numbers
from clrp.model.costs import Costs
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.outputs.period import period_of
from clrp.outputs.totals import main_depots

CARRIER = None
"""In place of a depot."""

_RENT, _INBOUND = map(Costs._fields.index, ("opening", "inbound"))


class Ledger:
    """Arrays have a row for each of `days`, and a column for each of the open `depots`."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        period, self._sites = period_of(instance, solution), instance.one_of
        self.days, self.depots = [day.day for day in period.days], period.open_depots
        self.mean_costs, self.by_carrier = period.costs, period.by_carrier
        self.costs: Numbers = np.array([day.costs for day in period.days])
        """With a column for each part."""
        self.day_costs: Numbers = self.costs.sum(axis=1)
        self.deliveries = main_depots(period)
        """For each customer's id, how many came from each depot or by the carrier."""

        opened, shape = list(self.depots), (len(self.days), len(self.depots))
        columns = {depot: at for at, depot in enumerate(opened)}
        self.loads, self.inbound_trucks = np.zeros(shape), np.zeros(shape)
        self.depot_costs = np.zeros((*shape, len(Costs._fields)))
        """By part too. The carrier's belongs to no depot."""
        self.vehicles = np.zeros((*shape, len(instance.fleet)))
        """By row of the fleet too."""
        for row, day in enumerate(period.days):
            self.inbound_trucks[row] = [day.inbound_trucks[depot] for depot in opened]
            for _, route, costs, load in day.routes:
                self.depot_costs[row, columns[route.depot]] += costs
                self.loads[row, columns[route.depot]] += float(load)
                self.vehicles[row, columns[route.depot], route.vehicle] += 1
        self.depot_costs[..., _RENT] = instance.opening_costs[opened]
        self.depot_costs[..., _INBOUND] = self.inbound_trucks * instance.inbound_costs[opened]

    def usual_depots(self) -> dict[str, int | None]:
        """For each customer, where most of its deliveries come from."""
        return {name: counts.most_common(1)[0][0] for name, counts in self.deliveries.items()}

    def changing(self) -> set[str]:
        """The customers that more than one depot serves."""
        return {c for c, counts in self.deliveries.items() if len(counts.keys() - {CARRIER}) > 1}

    def moved_from(self, other: "Ledger") -> set[str]:
        """The customers whose usual depot is at another site there. A new size is no move."""
        before, sites = other.usual_depots(), self._sites
        return {
            customer
            for customer, new in self.usual_depots().items()
            if new is not None and (old := before[customer]) is not None
            if (sites[new] or new) != (sites[old] or old)
        }
