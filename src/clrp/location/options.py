"""The parameters of each filter. A cached stage reruns only when its own change."""

from dataclasses import dataclass

from clrp.tuning import CoverageTuning, EducationTuning, EstimateTuning, bounded


@dataclass(frozen=True, kw_only=True)
class PreliminaryOptions(CoverageTuning):
    min_overlap: float = bounded(0.1, 0, 1)
    max_overlap: float = bounded(0.6, 0, 1)
    min_configurations: int = bounded(100, 1)
    max_configurations: int = bounded(1000, 1)
    max_failures: int = bounded(1000, 1)
    selection_bias: float = bounded(6.0, 1)


@dataclass(frozen=True, kw_only=True)
class SecondaryOptions(EducationTuning):
    trials: int = bounded(10, 1)
    filter_neighbours: int = bounded(20, 1, 100)
    keep: int = bounded(100, 1)
    pruning: bool = False


@dataclass(frozen=True, kw_only=True)
class ProgressiveOptions:
    max_subsets: int = bounded(20_000, 1)
    progressive_keep: int = bounded(100, 1)


@dataclass(frozen=True, kw_only=True)
class EstimateOptions(EstimateTuning):
    estimate_steps: int = bounded(1000, 0)
