"""Every tuned number of the solver.

`--set tuning.NAME=VALUE` changes one, as do a study's `parameters` and `sweep`. Unlike the
parameters of the manual, they may change or go in any release.

An *arc* is the typical arc of a good plan. A *unit penalty* is one arc for a mean demand. An
*effort* is a number of iterations for each customer.
"""

from dataclasses import dataclass, field
from functools import cache
from typing import Any


def bounded(default: float, low: float, high: float = 1e12) -> Any:
    """A parameter with the range that it is checked against."""
    return field(default=default, metadata={"range": (low, high)})


@dataclass(frozen=True, kw_only=True)
class DescentTuning:
    """Wherever a plan is repaired and improved."""

    # With pruning, so many neighbours are tried however far they are.
    sure_neighbours: int = bounded(4, 0, 100)


@dataclass(frozen=True, kw_only=True)
class EducationTuning(DescentTuning):
    """The paper's initial solutions and children, which the secondary filter makes too."""

    # A new route is tried at so many near depots that are open, and so many that are closed.
    paper_depots: int = bounded(4, 0, 1000)
    # A repair that has to pass excess on gives up after looking at so many customers.
    paper_patience: int = bounded(1000, 0)


@dataclass(frozen=True, kw_only=True)
class PaperTuning(EducationTuning):
    """Where the paper's search is silent."""

    # Biased fitness spares so many members, and measures diversity to so many.
    elite_members: int = bounded(4, 0, 1000)
    closest_members: int = bounded(5, 1, 1000)
    # A mutation of a tiny network removes so many: the descent would just put one or two back.
    fewest_mutated: int = bounded(5, 1)
    # How strongly a mutation favours the nearest customers.
    nearness_bias: float = bounded(6.0, 1)
    # Of a time limit, the most that the filters and the first initial solutions may take together.
    founding_share: float = bounded(0.75, 0, 1)


@dataclass(frozen=True, kw_only=True)
class CoverageTuning:
    # Above so many customers the preliminary filter, which is quadratic, just proposes all depots.
    most_covered_customers: int = bounded(10**6, 0)


@dataclass(frozen=True, kw_only=True)
class SizeTuning:
    # Above either, a network is large: it is solved by regions, with no table of all costs.
    most_whole_customers: int = bounded(1200, 1)
    most_whole_depots: int = bounded(2000, 1)

    def is_large(self, customers: int, depots: int) -> bool:
        return customers > self.most_whole_customers or depots > self.most_whole_depots


@dataclass(frozen=True, kw_only=True)
class EstimateTuning(SizeTuning):
    """The estimate, and its search over configurations."""

    # The radial term misjudges long routes, which pass by a depot, and loosely filled ones. So the
    # search is repeated with it multiplied and divided by this, at a share of the steps.
    high_scale: float = bounded(1.4, 0.01, 100)
    rescaled_steps_divisor: int = bounded(3, 1)
    # Customers merge into so many clusters for each depot, within these bounds.
    clusters_per_depot: int = bounded(3, 1)
    fewest_clusters: int = bounded(96, 1)
    most_clusters: int = bounded(512, 1)
    # Rounds of the multipliers' ascent for an estimate within the search, and for the final
    # ranking.
    search_rounds: int = bounded(25, 1)
    final_rounds: int = bounded(150, 1)
    # Configurations that each scale lists.
    listed_configurations: int = bounded(48, 1, 10_000)
    # Each restart is longer than the last, so a time limit cuts the search short gracefully.
    restarts: int = bounded(8, 1, 100)
    restart_growth: float = bounded(1.5, 1, 10)
    # With more depots than this, a restart goes on from the best so far: afresh it would lag.
    most_depots_for_fresh_starts: int = bounded(60, 0)
    # Temperatures, as shares of the estimate for each open depot.
    estimate_hot: float = bounded(0.04, 1e-9, 100)
    estimate_cold: float = bounded(0.002, 1e-9, 100)
    # Where one depot holds so many times what another does, this share of the steps are trades.
    uneven_capacities: float = bounded(3.0, 1)
    trade_rate: float = bounded(0.2, 0, 1)
    # A large network is cut into cells of up to so many depots. A cell of so many customers is cut
    # again at a gap of this share of its width.
    cell_depots: int = bounded(100, 1)
    fewest_cut_customers: int = bounded(500, 2)
    cell_gap: float = bounded(0.15, 0, 1)
    # Beyond so many depots in all, each gets fewer steps: the regions choose again.
    depots_at_full_steps: int = bounded(1000, 1)


@dataclass(frozen=True, kw_only=True)
class ClusterTuning:
    """Customers that lie far closer together than the rest: a village, or orders at one address."""

    # An edge of the spanning tree is short below this share of the edge at half of its length.
    short_edge: float = bounded(0.15, 0, 1)
    # A cluster has up to so many customers, and a piece of one up to this share of a route.
    largest_cluster: int = bounded(25, 1)
    heaviest_piece: float = bounded(0.34, 0, 1)
    # A network is clustered if one has so many customers, or if they are this many times fewer.
    crowded_cluster: int = bounded(14, 2)
    clustered_ratio: float = bounded(2.0, 1)
    # A customer's neighbours are then at most so many of its own cluster, and of each other.
    own_neighbours: int = bounded(6, 1)
    other_neighbours: int = bounded(2, 1)
    # The coarse network's share of the budget is up to so many times its share of the customers.
    coarse_weight: float = bounded(3.0, 0)
    # So many of its configurations go on.
    refined_configurations: int = bounded(3, 1)


@dataclass(frozen=True, kw_only=True)
class RegionTuning(SizeTuning):
    """The parts of a network that are solved one after another."""

    # Above so many customers, or half as many under tight limits, the whole gets this share of the
    # budget and its regions the rest.
    most_undivided_customers: int = bounded(250, 1)
    whole_share: float = bounded(0.5, 0, 1)
    # A large network's whole gets this share instead, and at least this effort.
    opening_share: float = bounded(0.1, 0, 1)
    opening_effort: float = bounded(40.0, 0)
    # Above so many customers it is annealed in sectors of about so many. A pass over all sectors
    # takes this effort, or more if there would be over so many passes.
    most_annealed_customers: int = bounded(8000, 0)
    sector_customers: int = bounded(2000, 2)
    pass_effort: float = bounded(8.0, 0.01)
    most_passes: int = bounded(12, 1)
    # A region has at least so many customers and routes, and grows where the run's effort is more.
    region_customers: int = bounded(300, 2)
    region_routes: int = bounded(10, 1)
    region_effort: float = bounded(200.0, 0.01)
    # It shrinks to this share of the network's customers, but not below this number.
    most_region_share: float = bounded(0.22, 0, 1)
    fewest_region_customers: int = bounded(80, 2)
    # A depot with up to so many customers comes whole, and half the time one with four times that.
    small_depot: int = bounded(100, 0)
    # A region ends early or late where all other customers are this much farther than its own. At
    # more than so many times its size, only the nearest customers of its routes may move.
    isolation: float = bounded(1.2, 1)
    oversize: float = bounded(2.15, 1)
    # It may use each customer's so many nearest depots, and this many in all.
    depots_per_customer: int = bounded(4, 1)
    region_depots: int = bounded(40, 1)
    # A customer is visited as often as the root of the run's effort over this.
    visit_effort: float = bounded(30.0, 0.01)
    # A region that a repair cannot mend is annealed with this effort at first.
    mending_effort: float = bounded(3.0, 0.01)


@dataclass(frozen=True, kw_only=True)
class SavingsTuning:
    # On routes of more stops than this, trips to the depot count for less in the typical arc, and
    # savings shun arcs that go sideways: by one more for each doubling, up to a limit.
    short_route: float = bounded(20.0, 1)
    most_sideways_weight: float = bounded(2.0, 0, 100)


@dataclass(frozen=True, kw_only=True)
class PlusTuning(DescentTuning, ClusterTuning, RegionTuning, SavingsTuning):
    """The search of `hgamp-plus`."""

    # The race. Each entrant needs this effort over all rounds, and a round keeps one in so many.
    most_entrants: int = bounded(32, 1, 1000)
    most_challengers: int = bounded(10, 1, 1000)
    entrant_effort: float = bounded(7.0, 0.01)
    thinning: float = bounded(2.5, 2, 100)
    # A short run is a noisy judge. Entrants stay while within so many arcs times the root of n of
    # the leader, a margin that shrinks with this power of the effort.
    race_margin: float = bounded(2.0, 0)
    race_margin_decay: float = bounded(0.35, 0, 10)

    # An island's size follows from the effort that a member needs, to be made and to converge.
    founding_effort: float = bounded(1.5, 0)
    most_founding_effort: float = bounded(40.0, 0)
    converging_effort: float = bounded(6.0, 0.01)
    fewest_members: int = bounded(5, 2, 10_000)
    most_members: int = bounded(100, 2, 10_000)
    # Above so many customers, a child takes longer than an iteration of the annealing.
    customers_at_even_pace: int = bounded(800, 1)
    # An island has converged after so many generations without a new best. One in which more than
    # this share of the members gain counts for only a fraction.
    stalled_generations: float = bounded(5.0, 0.01)
    gaining_share: float = bounded(0.02, 0, 1)
    gaining_stall: float = bounded(0.05, 1e-3, 1)
    # It shrinks to so many members, and is then joined by so many of the best plans so far.
    last_survivors: int = bounded(8, 1, 10_000)
    elite_plans: int = bounded(4, 0, 1000)

    # Where an island has a plan to start from, this share of its members are mutations of that.
    inherited_share: float = bounded(0.5, 0, 1)
    # The others' savings: pairs for each customer, noise in arcs, and the range of an arc's weight.
    savings_neighbours: int = bounded(20, 1, 100)
    savings_noise: float = bounded(0.3, 0)
    least_arc_weight: float = bounded(0.7, 0, 100)
    most_arc_weight: float = bounded(1.6, 0, 100)
    # Half of them overfill vehicles by up to this share, so as to start with fewer routes.
    most_overfill: float = bounded(0.1, 0, 1)

    # Temperatures of the annealing, in arcs. A new member's first is scaled by this power of its
    # effort, up to a limit, and a mutation's by a fixed factor.
    hot: float = bounded(0.14, 1e-9, 1000)
    cold: float = bounded(0.03, 1e-9, 1000)
    hot_growth: float = bounded(0.3, 0, 10)
    most_hot_factor: float = bounded(3.0, 0, 1000)
    mutation_hot_factor: float = bounded(1.5, 0, 1000)
    # Within clusters arcs are far shorter, so it cools at least to this share of the nearest.
    fine_cold: float = bounded(0.2, 1e-9, 1000)
    # With fewer customers than this, some members start far hotter.
    few_customers: float = bounded(30.0, 0)
    # Its first penalties, in unit penalties, and the least, as a share of the temperature. That of
    # the quotas is also their least: left to fall, it makes whole fleets flip between types.
    route_penalty: float = bounded(1.0, 1e-9)
    depot_penalty: float = bounded(0.3, 1e-9)
    quota_penalty: float = bounded(10.0, 1e-9)
    least_penalty: float = bounded(0.1, 1e-9)
    # The factors on a penalty whose limit is broken, and on one whose limit holds. It drops once
    # the excess costs so many arcs.
    tighten: float = bounded(1.04, 1, 10)
    relax: float = bounded(0.996, 0.1, 1)
    penalty_ceiling: float = bounded(400.0, 1e-9)
    # In a larger instance a step seldom comes by any one depot. Penalties that adapted at the full
    # pace would overshoot meanwhile, and then be worth wrecking routes for.
    customers_at_full_pace: int = bounded(600, 1)
    slowest_pace: float = bounded(0.02, 0, 1)
    # Its steps. Removed customers may go to the routes of `reach` neighbours of the first.
    mean_removed: float = bounded(10.0, 1, 1000)
    longest_string: float = bounded(10.0, 1, 1000)
    reach: int = bounded(60, 1, 100)
    blink_rate: float = bounded(0.01, 0, 0.9)
    split_rate: float = bounded(0.5, 0, 1)
    reroot_rate: float = bounded(0.02, 0, 1)
    new_route_rate: float = bounded(0.02, 0, 1)
    # A route of so many stops first tries to cross another: so often, at one of so many
    # neighbours, and for an excess of up to so many mean demands.
    fewest_crossed_stops: int = bounded(11, 2)
    crossing_tries: int = bounded(4, 0, 1000)
    crossing_reach: int = bounded(10, 1, 100)
    crossing_excess: float = bounded(2.0, 0, 1000)
    # With a mixed fleet. In this share of the steps, the ruined routes first get the vehicles that
    # suit what is left. In this share a route gets any vehicle, and in this two routes trade.
    refit_rate: float = bounded(0.3, 0, 1)
    switch_rate: float = bounded(0.25, 0, 1)
    vehicle_trade_rate: float = bounded(0.15, 0, 1)
    # Where vehicles reload, this share of the steps move whole trips.
    trip_rate: float = bounded(0.15, 0, 1)
    # Half of the steps put customers back as if the carrier were dearer, by up to this factor.
    carrier_reluctance: float = bounded(4.0, 1, 1000)
    # It may open and close a depot as it likes if that costs no more than a vehicle and so many
    # arcs. Any other stays open for this share of the cooling.
    cheap_depot_arcs: float = bounded(2.0, 0)
    keeping_share: float = bounded(0.7, 0, 1)

    # Long routes and tight limits leave fewer small steps, and make each route dearer to try. So
    # the heat shifts by this factor, and the reach to this.
    long_heat: float = bounded(2.75, 1e-9, 1000)
    long_reach: int = bounded(26, 1, 100)
    # Routes count as long from `short_route` to so many stops. Regions then gain little, a step's
    # temperature follows this power of the spacing of the customers around it, and from halfway a
    # customer is tried only beside so many of its nearest.
    long_route: float = bounded(80.0, 1)
    long_opening_share: float = bounded(0.85, 0, 1)
    local_heat: float = bounded(0.7, 0, 1)
    near_places: int = bounded(14, 0, 100)
    # Under tight limits children gain less, so a member is annealed with up to this effort. A
    # repair takes longer to weigh its moves, so it has this share of its patience.
    tight_founding_effort: float = bounded(120.0, 0)
    tight_patience: float = bounded(0.05, 0)

    # Children. This share of the E-sets are blocks of AB-cycles that touch, not single cycles.
    block_rate: float = bounded(0.5, 0, 1)
    # One is given up beyond so many vehicles of overload, or so many arcs above its parent.
    most_overload: float = bounded(3.0, 0, 1000)
    most_detour: float = bounded(25.0, 0)

    # A new route is tried at so many near depots that are open, and so many that are closed.
    near_depots: int = bounded(2, 0, 1000)
    # The repair's first penalty, in unit penalties, and its factor after each sweep. Excess is
    # passed on from `passing_penalty`, until so many customers and this effort have been looked at.
    repair_penalty: float = bounded(0.6, 1e-9)
    repair_growth: float = bounded(1.1, 1.01, 1000)
    passing_penalty: float = bounded(2.0, 0)
    patience: int = bounded(5000, 0)
    patience_effort: float = bounded(10.0, 0)


@cache
def spelling(name: str) -> str:
    """A parameter's name as users write it."""
    groups = PaperTuning, CoverageTuning, EstimateTuning, PlusTuning
    return f"tuning.{name}" if any(hasattr(group, name) for group in groups) else name


_RETIRED_NUMBERS = """
    fewest_visits free_customers least_coarse_share long_split_rate
    low_scale medium_depot members_per_customer mending_share most_coarse_share
    most_region_customers most_rich_founding_effort most_undivided_rich_customers
    other_size_rate overfill_rate patch_customers patch_effort region_estimate_steps
    region_groups region_growth region_race_share rich_founding_effort rich_heat rich_patience
    rich_reach rich_relax sketched_configurations wandering_share
"""
RETIRED = {"swap_star", *(f"tuning.{name}" for name in _RETIRED_NUMBERS.split())}
"""Released parameters that no longer act. They are accepted, with a warning."""
