"""Collect a study's check files and the published results, for its report."""

from pathlib import Path
from typing import Any

import polars as pl

from clrp.formats.instances import read_instance
from clrp.formats.text import about
from clrp.model.instance import Instance
from clrp.model.solution import Solution
from clrp.report.results import Results
from clrp.study.checks import read_check
from clrp.study.study import Study

_PUBLISHED = Path("instances/published.csv")


def gather(study: Study) -> Results:
    checks = {(c.name, a.name): read_check(Path(study.check_file(c, a))) for c, a in study.pairs}
    rows = [
        run
        | {
            "instance": case.name,
            "set": case.set,
            "customers": case.customers,
            "best_known": case.best_known,
        }
        | {
            "algorithm": algorithm.name,
            "compact_degree": checks[case.name, algorithm.name].compact_degree,
        }
        for case, algorithm in study.pairs
        for run in checks[case.name, algorithm.name].runs
    ]
    paths = {case.name: case.path for case in study.cases}

    def best_plan(name: str, algorithm: str) -> tuple[Instance, Solution]:
        check = checks[name, algorithm]
        cost = min(run["cost"] for run in check.runs)
        return read_instance(paths[name]), Solution(check.best_routes, cost)

    types: dict[str, Any] = {
        "best_known": pl.Float64,
        "cost": pl.Float64,
        "trace": pl.List(pl.List(pl.Float64)),
    }
    frame = pl.DataFrame(rows, schema_overrides=types)
    return Results(study.name, frame, _published(study), study.config, best_plan)


def _published(study: Study) -> pl.DataFrame:
    with about(_PUBLISHED):
        wide = pl.read_csv(_PUBLISHED, infer_schema=False)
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
