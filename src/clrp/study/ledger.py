"""Which results count, which can be brought back, and which are due to be made."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Enum, auto
from functools import cache
from pathlib import Path
from typing import NamedTuple

from clrp.study.origins import file_hash, read_origin, stamp_of, superseded_origin
from clrp.study.software import Uses, code_hash, installed_version, libraries_of, text_hash
from clrp.study.steps import Step


class State(Enum):
    CURRENT = auto()
    SUPERSEDED = auto()
    """It was set aside, and would count again."""
    DUE = auto()


class Verdict(NamedTuple):
    state: State
    stamp: str
    identity: str | None
    """What the steps that read it know it by. None until it has been made."""


class _Software(NamedTuple):
    code: str
    text: str
    libraries: dict[str, str]


class Ledger:
    """It looks at each file once, and changes none.

    `pins` are the versions that jobs will find, if they have an environment of their own. With
    `records_suffice`, a result that was deleted still counts by its record. With `fair_only`,
    one that was starved of CPU does not count.
    """

    def __init__(
        self,
        pins: Mapping[str, str] | None = None,
        is_forced: Callable[[Step], bool] = lambda _: False,
        *,
        records_suffice: bool = False,
        fair_only: bool = False,
    ) -> None:
        self._pins, self._is_forced, self._records_suffice = pins, is_forced, records_suffice
        self._fair_only = fair_only
        self._file_hash = cache(file_hash)
        self._software = cache(self._find_software)
        self.verdict = cache(self._judge)

    def state(self, step: Step) -> State:
        return self.verdict(step).state

    def recipe(self, step: Step) -> str:
        """What `clrp.study.job` needs to run the step, and to see that nothing changed since."""
        return json.dumps(
            {
                "command": step.command,
                "output": step.output,
                "stage": step.stage,
                "threads": step.threads,
                "uses": sorted(step.uses),
                **self._software(step.stage, step.uses)._asdict(),
                "inputs": self._inputs(step),
                "by_stamp": [other.output for other in step.reads if other.repeatable],
            }
        )

    def _judge(self, step: Step) -> Verdict:
        if self._is_forced(step):
            return Verdict(State.DUE, "", None)
        if step.sha256:
            whole = self._file_hash(step.output) == step.sha256
            return Verdict(State.CURRENT if whole else State.DUE, "", step.sha256)
        inputs = self._inputs(step)
        software = self._software(step.stage, step.uses)
        stamp = stamp_of(software.code, software.libraries, step.command, inputs)
        state, sha256 = State.DUE, None
        if None not in inputs.values():
            origin = read_origin(step.output)
            if origin and origin.stamp == stamp and (origin.is_intact or self._excused(step)):
                state = State.CURRENT
            elif origin := superseded_origin(step.output, stamp):
                state = State.SUPERSEDED
            if origin and origin.starved and self._fair_only:
                state = State.DUE
            elif origin:
                sha256 = origin.files[step.output]
        return Verdict(state, stamp, stamp if step.repeatable else sha256)

    def _excused(self, step: Step) -> bool:
        return self._records_suffice and not Path(step.output).exists()

    def _inputs(self, step: Step) -> dict[str, str | None]:
        made = {other.output: self.verdict(other).identity for other in step.reads}
        return made | {file: self._file_hash(file) for file in step.files}

    def _find_software(self, stage: str, uses: Uses) -> _Software:
        libraries = {
            name: installed_version(name) if self._pins is None else self._pins.get(name, "")
            for name in libraries_of(stage, uses)
        }
        return _Software(code_hash(stage, uses), text_hash(stage, uses), libraries)


def reachable(goals: Iterable[Step]) -> Iterator[Step]:
    waiting = list(goals)
    seen = set(waiting)
    while waiting:
        yield (step := waiting.pop())
        new = set(step.needs) - seen
        seen |= new
        waiting += new
