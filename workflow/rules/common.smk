"""The study that this run is about, checked against the schema, and look-ups for the rules."""

import gc
import os
import re
import sys
from pathlib import Path

from clrp.model.errors import InputError
from clrp.study.algorithms import set_arguments
from clrp.study.config import check_config
from clrp.study.lock import hold_lock
from clrp.study.resources import filter_minutes, memory_mb, solve_minutes
from clrp.study.scheduler import drop_default_rate_limit
from clrp.study.stamps import stamp
from clrp.study.study import Study

# Planning a large study makes millions of objects, and the collector would keep going over them.
gc.set_threshold(100_000)

try:
    check_config(config)
    STUDY = Study(config)
except InputError as fault:
    print(f"clrp: {fault}", file=sys.stderr)
    sys.exit(2)

CASES = {case.key: case for case in STUDY.cases}
ALGORITHMS = {algorithm.key: algorithm for algorithm in STUDY.algorithms}
RANKINGS = [algorithm.ranking for algorithm in STUDY.algorithms]
STAGES = {stage.key: stage for last in RANKINGS for stage in (*last.earlier, last)}
DOWNLOADS = {entry.path: entry for entry in STUDY.catalogue.values()}

# Jobs use the clrp that Snakemake imported, whether or not its environment is activated.
if not workflow.deployment_settings.deployment_method:
    os.environ.update(PATH=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))

# Snakemake does not limit the libraries' own threads, and each job has one core.
shell.prefix("set -euo pipefail; export NUMBA_NUM_THREADS=1 POLARS_MAX_THREADS=1 OPENBLAS_NUM_THREADS=1; ")


wildcard_constraints:
    case="[^/]+",
    algorithm="[^/]+/[^/]+",
    seed=r"\d+",
    seeds=r"\d+",


onstart:
    hold_lock(Path(".snakemake/clrp.lock"))
    drop_default_rate_limit(workflow.scheduler)


def instance_files(wildcards):
    return CASES[wildcards.case].files


def instance_path(wildcards):
    return CASES[wildcards.case].path


def instance_memory(wildcards):
    return memory_mb(CASES[wildcards.case])


def configuration_file(case, stage):
    return f"results/configurations/{case}/{stage.key}.json"


def earlier_stages(wildcards):
    return [configuration_file(wildcards.case, stage) for stage in STAGES[wildcards.stage].earlier]


def ranking_file(wildcards):
    return configuration_file(wildcards.case, ALGORITHMS[wildcards.algorithm].ranking)


def filter_arguments(wildcards):
    stage = STAGES[wildcards.stage]
    earlier = ["--configurations", *earlier_stages(wildcards)] if stage.earlier else []
    return [stage.name, instance_path(wildcards), *earlier, *set_arguments(stage.changes)]


def filter_stamp(wildcards):
    stage = STAGES[wildcards.stage]
    return stamp(stage.name, stage.changes)


def generate_arguments(wildcards):
    recipe = sorted(STUDY.generated[wildcards.case].items())
    return [f"--{name.replace('_', '-')}={value}" for name, value in recipe]


def run_files(wildcards):
    folder = f"results/runs/{wildcards.case}/{wildcards.algorithm}"
    return [f"{folder}/seed-{seed}.json" for seed in range(1, int(wildcards.seeds) + 1)]
