"""Run one filter stage, or all those that a preset needs."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from clrp.core.data.encoding import Encoding
from clrp.fingerprint import only_for
from clrp.location.coverage import Expired, preliminary_filter, secondary_filter
from clrp.model.candidates import Candidates
from clrp.model.solution import Configuration
from clrp.search.monitor import Monitor
from clrp.search.parameters import FILTERS, Parameters

Filter = Callable[[Encoding, Sequence[Configuration], Parameters, Expired], Candidates]


def filter_of(stage: str) -> Filter:
    """Each takes what earlier stages proposed. Those that propose have no use for it."""
    if stage == "progressive":
        with only_for("progressive"):
            from clrp.location.progressive import progressive_filter
        return progressive_filter
    if stage == "estimate":
        with only_for("estimate"):
            from clrp.location.estimate import estimate_filter
        return estimate_filter
    return preliminary_filter if stage == "preliminary" else secondary_filter


def run_stage(
    stage: str,
    encoding: Encoding,
    parameters: Parameters,
    earlier: Sequence[Candidates],
    expired: Expired,
) -> Candidates:
    began, cpu_began = time.perf_counter(), time.process_time()
    proposals = usable(encoding, [c for candidates in earlier for c in candidates.configurations])
    result = filter_of(stage)(encoding, proposals, parameters, expired)
    return replace(
        result,
        seconds=time.perf_counter() - began + sum(candidates.seconds for candidates in earlier),
        cpu_seconds=time.process_time() - cpu_began + sum(c.cpu_seconds for c in earlier),
    )


def ranked_configurations(
    encoding: Encoding, parameters: Parameters, given: Candidates | None, monitor: Monitor
) -> list[Configuration]:
    """A given ranking stands. A given list with no ranking takes the place of the last proposer."""
    if given is not None and given.costs:
        return usable(encoding, given.configurations)
    *proposers, ranker = FILTERS[parameters.filters]
    # The estimate is quick, and more of it is worth less than the search's time.
    share = 0.25 if ranker == "estimate" else 0.5
    earlier = [] if given is None else [given]
    half_over, over = monitor.deadline(share / 2), monitor.deadline(share)
    for stage in proposers if given is None else proposers[:-1]:
        earlier.append(run_stage(stage, encoding, parameters, [], half_over))
    ranking = run_stage(ranker, encoding, parameters, earlier, over)
    return list(ranking.configurations)


def usable(encoding: Encoding, configurations: Sequence[Configuration]) -> list[Configuration]:
    """Each once, without closed depots and with those forced open. All depots if none is left.

    Only with a carrier can one be empty.
    """
    depots = set(encoding.depots.tolist())
    kept = (tuple(sorted(depots.intersection(c) | encoding.forced_open)) for c in configurations)
    carrier = encoding.network.is_carrier.any()
    return list(dict.fromkeys(c for c in kept if c or carrier)) or [tuple(sorted(depots))]
