"""Tell Snakemake what the ledger found. Its own dates and metadata decide nothing."""

import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from clrp.model.errors import InputError, InputWarning
from clrp.study.config import check_config
from clrp.study.cores import limit_cores
from clrp.study.ledger import Ledger, State, reachable
from clrp.study.origins import SUPERSEDED, file_hash, read_origin, restore, set_aside
from clrp.study.software import pinned_versions
from clrp.study.steps import Step, Steps
from clrp.study.study import Study

_EDITED = (
    f"{{}} is not the published file, so it is moved to {SUPERSEDED}/ and fetched again; "
    "to solve a changed copy, give it another path"
)
_STARVED = (
    "{} of the study's {} runs got far less CPU than wall time, and the report marks them: "
    "free the machine, and add `rerun=starved` to --config"
)


@contextmanager
def speaking(*, warn: bool = True) -> Iterator[None]:
    """Give errors, and each warning once, in the words of the `clrp` command."""
    error = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            yield
        except InputError as fault:
            error = fault
    for message in dict.fromkeys(str(warning.message) for warning in caught if warn):
        print(f"clrp: warning: {message}", file=sys.stderr)
    if error:
        print(f"clrp: {error}", file=sys.stderr)
        sys.exit(2)


class Agenda:
    """`workflow` is Snakemake's, and `environment` is the conda file if jobs run in it."""

    def __init__(self, config: Mapping[str, Any], workflow: Any, environment: Path | None) -> None:
        check_config(config)
        self.study = Study(config)
        self.steps = Steps(self.study)
        self.ledger = Ledger(
            pinned_versions(environment) if environment else None,
            self._is_forced,
            # A cluster's job reads the rules again, and must take its inputs as they are.
            fair_only=config.get("rerun") == "starved" and workflow.is_main_process,
        )
        self._limit_cores = cache(partial(limit_cores, workflow))
        self._workflow = workflow
        self._scheduled: set[Step] = set()

    def schedule(self, step: Step) -> bool:
        """Have Snakemake run the step, unless its result counts. Says whether it will run."""
        self._limit_cores()  # the first moment at which the executor is known
        if step in self._scheduled:
            return True
        if self.ledger.state(step) is State.CURRENT and not self._waits_for_restoring(step):
            return False
        self._scheduled.add(step)
        if os.path.exists(step.output):  # noqa: PTH110 - Snakemake sees a missing one by itself
            try:
                self._workflow.dag.forcefiles.add(step.output)  # where --forcerun ends up
            except AttributeError:  # that is private, and has moved
                set_aside(step.output)
        return True

    def inputs(self, step: Step) -> list[str]:
        """A result that counts waits for nothing, and `begin` restores the superseded ones."""
        wanted = (State.CURRENT, State.DUE) if step in self._scheduled else (State.CURRENT,)
        return [other.output for other in step.needs if self.ledger.state(other) in wanted]

    def altered_instances(self) -> list[str]:
        """They are made again even if no result needs them, since a person may."""
        return [
            step.output
            for step in self.steps.report.after
            if self.ledger.state(step) is State.DUE and Path(step.output).exists()
        ]

    def begin(self) -> None:
        """Keep what is about to be replaced, and bring back what counts again."""
        for step in reachable(self._scheduled):
            state, stamp, _ = self.ledger.verdict(step)
            if step not in self._scheduled:
                if state is State.SUPERSEDED:
                    restore(step.output, stamp)
            elif step.rule != "report":
                if step.sha256 and file_hash(step.output) not in (None, step.sha256):
                    warnings.warn(_EDITED.format(step.output), InputWarning, stacklevel=1)
                set_aside(step.output)

    def end(self) -> None:
        runs = [
            run for check in self.steps.report.reads for run in check.reads if run.rule == "solve"
        ]
        origins = filter(None, (read_origin(run.output) for run in runs))
        if starved := sum(bool(origin.starved) for origin in origins):
            warnings.warn(_STARVED.format(starved, len(runs)), InputWarning, stacklevel=1)

    def _waits_for_restoring(self, step: Step) -> bool:
        """Snakemake calls `begin` only if it has a job to run."""
        return step.rule == "report" and any(
            self.ledger.state(other) is State.SUPERSEDED for other in reachable([step])
        )

    def _is_forced(self, step: Step) -> bool:
        everything, names = self._forced_by_the_user
        return everything or step.rule in names or step.output in names

    @cached_property
    def _forced_by_the_user(self) -> tuple[bool, set[str]]:
        """Snakemake has these settings only once it has read the rules."""
        settings = getattr(self._workflow, "dag_settings", None)
        if settings is None or not self._workflow.is_main_process:
            return False, set()
        names = [*(settings.forcerun or ()), *(settings.targets if settings.forcetargets else ())]
        return settings.forceall, {os.path.relpath(name) for name in names}
