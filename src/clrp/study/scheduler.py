"""Keep Snakemake's scheduler from taking processor time from runs that are being timed.

It always has a rate limit. Under one, each job that ends leaves a timer that reconsiders all
waiting jobs once a second for ever, and a few hundred of them fill a core.
"""

import time
from typing import Any

from clrp.study.cores import limit_cores

_TIMER = "_schedule_reevalutation"  # sic


def calm(scheduler: Any) -> None:
    """Keep the limit, but with one timer, and that only while the limit holds jobs back.

    All that this touches is private. If any of it has moved, the scheduler is left as it is.
    """
    try:
        limiter, set_timer = scheduler.job_rate_limiter, getattr(scheduler, _TIMER)
        get_free_jobs, register_jobs = limiter.get_free_jobs, limiter.register_jobs
    except AttributeError:
        return
    free, rings_at = 0, 0.0

    def note_free_jobs() -> int:
        nonlocal free
        free = get_free_jobs()
        return free

    def note_started(count: int) -> None:
        nonlocal free
        free -= count
        register_jobs(count)

    def set_timer_if_held_back(delay: float) -> None:
        nonlocal rings_at
        if free <= 0 and time.monotonic() >= rings_at:
            rings_at = time.monotonic() + 0.9 * delay
            set_timer(delay)

    limiter.get_free_jobs, limiter.register_jobs = note_free_jobs, note_started
    setattr(scheduler, _TIMER, set_timer_if_held_back)


def drop_default_rate_limit(scheduler: Any) -> None:
    """The one hook of the rules that an earlier `clrp init` wrote. All its jobs have one thread."""
    limit_cores(getattr(scheduler, "workflow", None))
    calm(scheduler)
