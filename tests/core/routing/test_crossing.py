import numpy as np

from clrp import Instance, solve


def test_full_long_routes_end_cheaper_where_they_may_cross():
    def cost(seed, tries):
        rng = np.random.default_rng(seed)
        instance = Instance(
            customer_points=rng.uniform(0, 100, (400, 2)),
            demands=np.ones(400),
            depot_points=[(50, -20)],
            opening_costs=[0],
            vehicle_capacity=51,
        )
        annealing = {"recombination": False, "tuning.whole_share": 1.0}
        changes = annealing | {"tuning.crossing_tries": tries}
        return solve(instance, iterations=8000, parameters=changes).cost

    assert sum(cost(seed, 4) for seed in range(6)) < sum(cost(seed, 0) for seed in range(6))
