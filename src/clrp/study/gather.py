"""Collect a study's check files and the published results, for its report."""

import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from clrp.bound.result import proven_gap, read_bound
from clrp.catalogue.entries import PUBLISHED
from clrp.formats.documents import check_version, parse
from clrp.formats.text import about, read_text
from clrp.model.errors import InputError, InputWarning
from clrp.model.instance import Instance
from clrp.model.processor import is_starved
from clrp.model.solution import Solution
from clrp.report.results import UNRECORDED, Results, Setup
from clrp.search.parameters import changed
from clrp.study.algorithms import Algorithm, Budget, Preset, Program
from clrp.study.cases import Case
from clrp.study.checks import read_check
from clrp.study.ledger import Ledger, State
from clrp.study.origins import file_hash, read_origin
from clrp.study.steps import Step, Steps
from clrp.study.study import Study
from clrp.study.tuning import Tuned


def gather(study: Study) -> Results:
    """Raises `InputError` for a result that is known to be out of date."""
    checks = {(c.name, a.name): read_check(Path(study.check_file(c, a))) for c, a in study.pairs}
    steps = Steps(study)
    versions = _vouched_versions(steps.report)
    tuning = None
    if study.tuning:
        with about(study.tuning.output):
            check_version(tuning := parse(read_text(Path(study.tuning.output))))
    rows = [
        run
        | _circumstances(steps, case, algorithm, run, seed)
        | {
            "instance": case.name,
            "set": case.set,
            "customers": case.customers,
            "best_known": case.best_known,
            "algorithm": algorithm.name,
            "compact_degree": checks[case.name, algorithm.name].compact_degree,
        }
        for case, algorithm in study.pairs
        for seed, run in enumerate(checks[case.name, algorithm.name].runs, 1)
    ]
    cases = {case.name: case for case in study.cases}

    def best_plan(name: str, algorithm: str) -> tuple[Instance, Solution]:
        check = checks[name, algorithm]
        cost = min(run["cost"] for run in check.runs if run["cost"] is not None)
        return cases[name].read(), Solution(check.best_routes, cost)

    types: dict[str, Any] = {
        "best_known": pl.Float64,
        "cost": pl.Float64,
        "seconds_to_best": pl.Float64,
        "time_limit": pl.Float64,
        "iteration_limit": pl.Int64,
        "iterations": pl.Int64,
        "version": pl.String,
        "processor": pl.String,
        "trace": pl.List(pl.List(pl.Float64)),
    }
    return Results(
        study.name,
        pl.DataFrame(rows, schema_overrides=types),
        _published(study),
        study.config,
        best_plan,
        versions,
        tuning,
        {algorithm.name: _setup(algorithm, tuning) for algorithm in study.algorithms},
        Counter(entry.set for entry in study.catalogue.values()),
        _bounds(study, rows),
    )


def _bounds(study: Study, runs: list[dict[str, Any]]) -> pl.DataFrame | None:
    if not study.bounds:
        return None
    rows = []
    for case in dict(study.pairs):
        bound = read_bound(Path(file := study.bound_file(case)))
        own = [run for run in runs if run["instance"] == case.name and run["cost"] is not None]
        for run in own:
            if run["cost"] < bound.lower_bound * (1 - 1e-12):
                raise InputError(f"{run['solution']} costs less than the bound in {file}")
        for algorithm in dict.fromkeys(run["algorithm"] for run in own):
            best = min(run["cost"] for run in own if run["algorithm"] == algorithm)
            gap = proven_gap(best, bound.lower_bound)
            rows.append((case.name, algorithm, bound.lower_bound, gap, bound.loose))
    texts = dict.fromkeys(["instance", "algorithm"], pl.String)
    numbers = dict.fromkeys(["lower_bound", "proven_gap"], pl.Float64)
    return pl.DataFrame(rows, {**texts, **numbers, "loose": pl.Boolean}, orient="row")


def _circumstances(
    steps: Steps, case: Case, algorithm: Algorithm, run: Mapping[str, Any], seed: int
) -> dict[str, Any]:
    output = steps.solve(case, algorithm, seed).output
    starved = "run" if is_starved(run["seconds"], run["cpu_seconds"], algorithm.threads) else ""
    if origin := read_origin(output):  # which alone knows of the run's filter
        starved = origin.starved or starved
    time_limit, iteration_limit = algorithm.limits(case.customers, case.days)
    return {
        "solution": output,
        "starved": starved,
        "time_limit": time_limit,
        "iteration_limit": iteration_limit,
        "iterations": None if isinstance(algorithm, Program) else run["iterations"],
    }


def _setup(algorithm: Algorithm, tuning: Mapping[str, Any] | None) -> Setup:
    name = algorithm.name
    if isinstance(algorithm, Tuned) and tuning:
        preset = algorithm.tuning.algorithm
        algorithm = replace(preset, parameters=changed(preset.parameters, tuning["parameters"]))
    budget = algorithm.budget.described if algorithm.budget else "its default"
    if not isinstance(algorithm, Preset):
        return Setup(name, "a command", budget, algorithm.threads, {}, {}, {})
    if algorithm.budget is None and (iterations := algorithm.limits(1)[1]):
        budget = Budget("iterations", iterations).described
    return Setup(
        algorithm.variant or name,
        algorithm.preset,
        budget,
        algorithm.threads,
        algorithm.values,
        algorithm.changes,
        algorithm.swept,
    )


def _vouched_versions(report: Step) -> dict[str, list[str]] | None:
    """The versions that the runs used, or None if some were stored without a record."""
    ledger = Ledger(records_suffice=True)
    for step in report.after:
        if step.sha256 and file_hash(step.output) not in (None, step.sha256):
            raise InputError(f"{step.output} is not the published file: run snakemake")
    recorded = [check for check in report.reads if read_origin(check.output)]
    for check in recorded:
        if ledger.state(check) is not State.CURRENT:
            raise InputError(f"{check.output} is out of date: run snakemake")
    if len(recorded) < len(report.reads):
        warnings.warn(UNRECORDED, InputWarning, stacklevel=1)
        return None
    found: dict[str, set[str]] = {}
    for run in (step for check in recorded for step in check.reads if step.stage == "solve"):
        origin = read_origin(run.output)
        for name, version in origin.versions.items() if origin else ():
            found.setdefault(name, set()).add(version)
    return {name: sorted(versions) for name, versions in found.items()}


def _published(study: Study) -> pl.DataFrame:
    with about(PUBLISHED):
        wide = pl.read_csv(PUBLISHED, infer_schema=False)
    benchmarks = [case.name for case in study.cases if case.best_known is not None]
    algorithms = [column.removesuffix(" gap") for column in wide.columns if column.endswith(" gap")]
    return pl.concat(
        wide.filter(pl.col("instance").is_in(benchmarks))
        .select(
            "instance",
            algorithm=pl.lit(algorithm),
            gap=pl.col(f"{algorithm} gap").cast(pl.Float64),
            seconds=pl.col(f"{algorithm} seconds").cast(pl.Float64),
            factor=pl.lit(float(study.processor_factors.get(algorithm, 1))),
        )
        .drop_nulls()
        for algorithm in algorithms
    )
