import math

from clrp import Instance, Route
from clrp.core.data.encoding import Encoding
from clrp.core.data.genome import blank_genomes
from clrp.core.routing.repair import repair
from clrp.core.solution.plan import new_plan
from clrp.core.solution.storage import load_genome, save_genome
from clrp.model.validation import check_routes
from clrp.search.parameters import PRESETS, changed
from clrp.search.settings import Settings

# The first depot has one unit too many, and only the last has room for one. No exchange between
# those two shifts exactly one unit, so it must pass through the full one between them.
NETWORK = Instance(
    depot_points=[(0, 0), (10, 0), (20, 0)],
    customer_points=[(0, 1), (0, 2), (10, 1), (10, 2), (20, 1), (20, 2)],
    demands=[100, 1000, 99, 500, 499, 3000],
    vehicle_capacity=4000,
    opening_costs=[0, 0, 0],
    depot_capacities=[1099, 599, 3500],
)


def repaired(changes):
    encoding = Encoding(NETWORK)
    problem, plan = encoding.problem, new_plan(encoding.problem, 1)
    load_genome(problem, plan, encoding.genome([Route(d, (2 * d, 2 * d + 1)) for d in range(3)]))
    rules = Settings(encoding.network, changed(PRESETS["hgamp-plus"], changes)).repair
    if not repair(problem, plan, rules, problem.every_depot, math.inf):
        return None
    save_genome(problem, plan, genome := blank_genomes(1, problem)[0])
    assert plan.depots.weight.tolist() == [1, 1, 1]
    return encoding.routes(genome)


def test_excess_passes_through_a_full_depot_to_one_with_room():
    assert repaired({"tuning.patience": 0, "tuning.patience_effort": 0}) is None
    check_routes(NETWORK, repaired({}))
