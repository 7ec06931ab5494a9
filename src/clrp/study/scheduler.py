"""Keep Snakemake's scheduler from taking processor time from runs that are being timed."""

from typing import Any

_DEFAULT_RATE = 100, 1  # jobs, seconds


def drop_default_rate_limit(scheduler: Any) -> None:
    """No flag turns the limit off. One that the user has set stays.

    Under a limit, each job that ends leaves a timer that reconsiders all waiting jobs once a second
    for ever. A few hundred of them fill a core.
    """
    limiter = getattr(scheduler, "job_rate_limiter", None)
    if limiter and (limiter.max_jobs, limiter.timespan) == _DEFAULT_RATE:
        scheduler.job_rate_limiter = None
