"""Every tuned number of the solver.

`--set tuning.NAME=VALUE` changes one, as do a study's `parameters` and `sweep`. Unlike the
parameters of the manual, they may change or go in any release.

An *arc* is the typical arc of a good plan. A *unit penalty* is one arc for a mean demand. An
*effort* is a number of iterations for each customer.
"""

from dataclasses import dataclass, field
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
class FounderTuning(DescentTuning):
    """The paper's founders and children, which the secondary filter makes too."""

    # A new route is tried at so many near depots that are open, and so many that are closed.
    paper_depots: int = bounded(4, 0, 1000)


@dataclass(frozen=True, kw_only=True)
class PaperTuning(FounderTuning):
    """Where the paper's search is silent."""

    # Biased fitness spares so many members, and measures diversity to so many.
    elite_members: int = bounded(4, 0, 1000)
    closest_members: int = bounded(5, 1, 1000)
    # How strongly a mutation favours the nearest customers.
    nearness_bias: float = bounded(6.0, 1)
    # Of a time limit, the most that the filters and the first founders may take together.
    founding_share: float = bounded(0.75, 0, 1)


@dataclass(frozen=True, kw_only=True)
class EstimateTuning:
    """The estimate, and its search over configurations."""

    # The radial term misjudges long routes, which pass by a depot, and loosely filled ones. So the
    # search is repeated with it scaled up and down, at a share of the steps.
    high_scale: float = bounded(1.4, 0.01, 100)
    low_scale: float = bounded(0.7, 0.01, 100)
    rescaled_steps_divisor: int = bounded(3, 1)
    # Customers merge into so many clusters for each depot, within these bounds.
    clusters_per_depot: int = bounded(3, 1)
    fewest_clusters: int = bounded(96, 1)
    most_clusters: int = bounded(512, 1)
    # Rounds of price ascent for an estimate within the search, and for the final ranking.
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


@dataclass(frozen=True, kw_only=True)
class PlusTuning(DescentTuning):
    """The search of `hgamp-plus`."""

    # The race. Each entrant needs this effort over all rounds, and a round keeps one in so many.
    most_entrants: int = bounded(32, 1, 1000)
    entrant_effort: float = bounded(7.0, 0.01)
    thinning: float = bounded(2.5, 2, 100)
    # A short run is a noisy judge. Entrants stay while within so many arcs times the root of n of
    # the leader, a margin that shrinks with this power of the effort.
    race_margin: float = bounded(2.0, 0)
    race_margin_decay: float = bounded(0.35, 0, 10)

    # An island's size follows from the effort that a member needs, to be founded and to converge.
    founding_effort: float = bounded(1.5, 0)
    most_founding_effort: float = bounded(40.0, 0)
    converging_effort: float = bounded(6.0, 0.01)
    fewest_members: int = bounded(5, 2, 10_000)
    most_members: int = bounded(500, 2, 10_000)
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

    # Founders by savings: pairs for each customer, noise in arcs, and the range of an arc's weight.
    savings_neighbours: int = bounded(20, 1, 100)
    savings_noise: float = bounded(0.3, 0)
    least_arc_weight: float = bounded(0.7, 0, 100)
    most_arc_weight: float = bounded(1.6, 0, 100)

    # Temperatures of the annealing, in arcs. A founder's first is scaled by this power of its
    # effort, up to a limit, and a mutation's by a fixed factor.
    hot: float = bounded(0.14, 1e-9, 1000)
    cold: float = bounded(0.03, 1e-9, 1000)
    hot_growth: float = bounded(0.3, 0, 10)
    most_hot_factor: float = bounded(3.0, 0, 1000)
    mutation_hot_factor: float = bounded(1.5, 0, 1000)
    # Its first penalties, in unit penalties, and the least, as a share of the temperature.
    route_penalty: float = bounded(1.0, 1e-9)
    depot_penalty: float = bounded(0.3, 1e-9)
    least_penalty: float = bounded(0.1, 1e-9)
    # The factors on a penalty whose limit is broken, and on one whose limit holds.
    tighten: float = bounded(1.04, 1, 10)
    relax: float = bounded(0.996, 0.1, 1)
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
    # It may open a depot as it likes if that costs no more than a vehicle and so many arcs.
    cheap_depot_arcs: float = bounded(2.0, 0)

    # Children. This share of the E-sets are blocks of AB-cycles that touch, not single cycles.
    block_rate: float = bounded(0.5, 0, 1)
    # One is given up beyond so many vehicles of overload, or so many arcs above its parent.
    most_overload: float = bounded(3.0, 0, 1000)
    most_detour: float = bounded(25.0, 0)

    # A new route is tried at so many near depots that are open, and so many that are closed.
    near_depots: int = bounded(2, 0, 1000)
    # The repair's first penalty, in unit penalties.
    repair_penalty: float = bounded(0.6, 1e-9)


def spelling(name: str) -> str:
    """A parameter's name as users write it."""
    tuned = any(hasattr(group, name) for group in (PaperTuning, EstimateTuning, PlusTuning))
    return f"tuning.{name}" if tuned else name
