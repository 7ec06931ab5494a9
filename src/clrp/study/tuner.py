"""The job that tunes a preset. Optuna proposes values, and a trial that is losing ends early."""

import json
import math
import multiprocessing
import os
import random
import sys
import warnings
from argparse import ArgumentParser
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from dataclasses import dataclass, field
from functools import cache
from multiprocessing.process import BaseProcess
from pathlib import Path
from statistics import fmean
from threading import Thread
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from clrp.formats.documents import FORMAT_VERSION, dumps, parse
from clrp.formats.text import read_text, write_text
from clrp.model.errors import InputError, InputWarning, NoSolutionError
from clrp.search.solver import solve
from clrp.study.cases import Case, digest
from clrp.study.origins import file_hash
from clrp.study.software import code_hash, installed_version, libraries_of
from clrp.study.study import Study
from clrp.study.tuning import Tuning

_NO_PLAN = 100.0
"""The score of a run that finds none. Any other is its per cent above the defaults' first run."""
_FIRST_SEED = 1000
"""Past those of the test runs."""
_RUNS_BEFORE_DROPPING = 4
_FEWEST_GOOD_TRIALS = 5


@dataclass
class _Trial:
    number: int
    values: dict[str, Any]
    costs: dict[str, float | None] = field(default_factory=dict)
    """By the key of each instance that it has run on."""
    seconds: float = 0.0


class Tuner:
    """The first trial is the defaults. Each finished one is saved, so a killed job goes on."""

    def __init__(self, tuning: Tuning, folder: Path) -> None:
        self.tuning, self.cases = tuning, {case.key: case for case in tuning.training}
        self.file = folder / f"trials-{_circumstances(tuning)}.json"
        rows = parse(read_text(self.file))["trials"] if self.file.exists() else []
        self.trials = [_Trial(**row) for row in rows]
        self.space = {
            name: _distribution(values, tuning.defaults[name])
            for name, values in tuning.ranges.items()
        }
        self.study = optuna.create_study(
            sampler=optuna.samplers.TPESampler(seed=len(self.trials), constant_liar=True),
            pruner=optuna.pruners.WilcoxonPruner(n_startup_steps=_RUNS_BEFORE_DROPPING),
        )
        for trial in self.trials:
            self.teach(trial)

    def scores(self, trial: _Trial) -> dict[int, float]:
        """By each instance's position."""

        def score(cost: float | None, default: float | None) -> float:
            if cost is None or default is None:
                return _NO_PLAN * ((cost is None) - (default is None))
            return 100 * math.log(cost / default) if cost and default else 0.0

        defaults = self.trials[0].costs
        return {
            at: score(trial.costs[key], defaults[key])
            for at, key in enumerate(self.cases)
            if key in trial.costs
        }

    def teach(self, trial: _Trial) -> None:
        """Optuna learns the defaults' scores, but not their values: those may be out of range."""
        scores, values = self.scores(trial), trial.values
        self.study.add_trial(
            optuna.trial.create_trial(
                params=values,
                distributions={name: self.space[name] for name in values},
                value=fmean(scores.values()),
                intermediate_values=scores,
            )
        )

    def save(self, trial: _Trial) -> None:
        self.trials.append(trial)
        rows = [vars(trial) for trial in self.trials]
        write_text(self.file, dumps({"format_version": FORMAT_VERSION, "trials": rows}))
        score = fmean(self.scores(trial).values())
        print(f"trial {trial.number}: {score:+.3f} % over {len(trial.costs)} runs, {trial.values}")

    def run(self, pool: ProcessPoolExecutor, workers: int) -> None:
        if not self.trials:
            first = _Trial(0, {})
            runs = {key: pool.submit(_run, self.tuning, first, c) for key, c in self.cases.items()}
            for key, run in runs.items():
                first.costs[key], seconds = run.result()
                first.seconds += seconds
            self.save(first)
            self.teach(first)
        running: dict[Future[Any], tuple[_Trial, optuna.Trial, str]] = {}

        def advance(trial: _Trial, asked: optuna.Trial) -> None:
            waiting = [key for key in self.cases if key not in trial.costs]
            key = random.Random(f"{trial.number} {len(waiting)}").choice(waiting)
            running[pool.submit(_run, self.tuning, trial, self.cases[key])] = trial, asked, key

        while True:
            while len(running) < workers and self.affords(
                [trial for trial, _, _ in running.values()]
            ):
                numbers = [
                    trial.number for trial in (*self.trials, *(t for t, _, _ in running.values()))
                ]
                asked = self.study.ask(self.space)
                advance(_Trial(max(numbers) + 1, asked.params), asked)
            if not running:
                return
            for run in wait(running, return_when=FIRST_COMPLETED).done:
                trial, asked, key = running.pop(run)
                trial.costs[key], seconds = run.result()
                trial.seconds += seconds
                scores, step = self.scores(trial), list(self.cases).index(key)
                asked.report(scores[step], step)
                if len(scores) < len(self.cases) and not asked.should_prune():
                    advance(trial, asked)
                else:
                    # A dropped trial's mean still teaches the sampler, as Optuna's manual advises.
                    self.study.tell(asked, fmean(scores.values()))
                    self.save(trial)

    def affords(self, running: list[_Trial]) -> bool:
        """One more trial, even if it and those that are running take as long as the defaults."""
        section, hours = self.tuning.section, sum(trial.seconds for trial in self.trials) / 3600
        hours += (len(running) + 1) * self.trials[0].seconds / 3600
        more_trials = len(self.trials) + len(running) < section.get("trials", math.inf)
        return bool(more_trials and hours <= section.get("core_hours", math.inf))

    def outcome(self) -> dict[str, Any]:
        whole = [trial for trial in self.trials if len(trial.costs) == len(self.cases)]
        best = min(whole, key=lambda trial: fmean(self.scores(trial).values()))
        return {
            "format_version": FORMAT_VERSION,
            "preset": self.tuning.preset,
            "parameters": best.values,
            "defaults": self.tuning.defaults,
            "importance": self.importance(),
            "training_score": fmean(self.scores(best).values()),
            "training_instances": len(self.cases),
            "trials": len(self.trials),
            "dropped": len(self.trials) - len(whole),
            "core_hours": sum(trial.seconds for trial in self.trials) / 3600,
        }

    def importance(self) -> dict[str, float]:
        """Empty with too few trials to tell."""
        tried = [trial for trial in self.study.trials if trial.params]
        if len(tried) < 2 * _FEWEST_GOOD_TRIALS:
            return {}
        study = optuna.create_study()
        study.add_trials(tried)
        good = max(0.1, _FEWEST_GOOD_TRIALS / len(tried))
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=good)
        return optuna.importance.get_param_importances(study, evaluator=evaluator)


def _distribution(values: Any, default: Any) -> BaseDistribution:
    if isinstance(values, list):
        return CategoricalDistribution(values)
    kind = IntDistribution if isinstance(default, int) else FloatDistribution
    return kind(values["low"], values["high"], log=values.get("log", False))


def _circumstances(tuning: Tuning) -> str:
    """Trials count only for the code, libraries and files that they were run with."""
    versions = list(map(installed_version, libraries_of("tune")))
    files = [file_hash(file) for case in tuning.training for file in case.files]
    return digest(json.dumps([code_hash("tune"), versions, files]))


_instance_of = cache(Case.read)


def _run(tuning: Tuning, trial: _Trial, case: Case) -> tuple[float | None, float]:
    """The cost and the seconds. Each trial has its own seed, so that no values are fit to one."""
    seconds, iterations = tuning.algorithm.limits(case.customers)
    try:
        solution = solve(
            _instance_of(case),
            preset=tuning.preset,
            seed=_FIRST_SEED + trial.number,
            time_limit=seconds,
            iterations=None if iterations is None else int(iterations),
            parameters=trial.values,
        )
    except NoSolutionError:
        return None, seconds or 0.0
    assert solution.run is not None
    return solution.cost, solution.run.seconds


def _start_worker() -> None:
    """A worker ends with the job, even with one that is killed."""
    warnings.simplefilter("ignore", InputWarning)  # the workflow has shown them
    if parent := multiprocessing.parent_process():
        Thread(target=_end_with, args=[parent], daemon=True).start()


def _end_with(parent: BaseProcess) -> None:
    parent.join()
    os._exit(1)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("config", type=json.loads)
    parser.add_argument("--out", type=Path, required=True)
    given = parser.parse_args()
    _start_worker()
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    # The number of cores is no part of the command, or another would make the result stale.
    workers = int(os.environ.get("CLRP_TUNING_WORKERS", "1"))
    try:
        tuning = Study(given.config).tuning
        assert tuning is not None
        tuner, fresh = Tuner(tuning, given.out.parent), multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(workers, fresh, _start_worker) as pool:
            tuner.run(pool, workers)
        write_text(given.out, dumps(tuner.outcome()))
    except InputError as fault:
        sys.exit(f"clrp: {fault}")


if __name__ == "__main__":
    main()
