"""The study that this run is about, and look-ups for the rules.

clrp/study/steps.py says what each job runs and reads, and clrp/study/ledger.py which jobs are due.
"""

import gc
import os
import re
import shlex
import sys
from pathlib import Path

from clrp.catalogue.template import template_root
from clrp.study.lock import hold_lock
from clrp.study.resources import bound_minutes, filter_minutes, memory_mb, solve_minutes, tuning_minutes
from clrp.study.scheduler import calm
from clrp.study.workflow import Agenda, speaking

# Planning a large study makes millions of objects, and the collector would keep going over them.
gc.set_threshold(100_000)

ENVIRONMENT = Path(workflow.basedir, "envs/conda.yaml")
IN_CONDA = "conda" in map(str, workflow.deployment_settings.deployment_method)

# On a cluster, each job reads these rules again.
with speaking(warn=workflow.is_main_process):
    AGENDA = Agenda(config, workflow, ENVIRONMENT if IN_CONDA else None)

STUDY, STEPS = AGENDA.study, AGENDA.steps
CASES = {case.key: case for case in STUDY.cases}
ALGORITHMS = {algorithm.key: algorithm for algorithm in STUDY.algorithms}
STAGES = {stage.key: stage for algorithm in STUDY.algorithms for stage in algorithm.stages}
DOWNLOADS = {entry.path: entry for entry in STUDY.catalogue.values()}

# Jobs use the clrp that Snakemake imported, whether or not its environment is activated.
if not workflow.deployment_settings.deployment_method:
    os.environ.update(PATH=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))
if IN_CONDA:
    # conda adds the user's own channels after ours. This way they supply nothing that ours has.
    os.environ.update(CONDA_CHANNEL_PRIORITY="strict")
    os.environ.setdefault("CLRP_SOURCE", str(template_root()))

PYTHON = "python" if workflow.deployment_settings.deployment_method else shlex.quote(sys.executable)
JOB = " ".join([PYTHON, "-P -m clrp.study.job <<< {params.recipe:q} > {log:q} 2>&1"])

# Snakemake does not limit the libraries' own threads, and no job has a core to spare for them.
shell.prefix("set -euo pipefail; export NUMBA_NUM_THREADS=1 POLARS_MAX_THREADS=1 OPENBLAS_NUM_THREADS=1; ")


wildcard_constraints:
    case="[^/]+",
    algorithm="[^/]+/[^/]+",
    seed=r"\d+",
    seeds=r"\d+",


onstart:
    hold_lock(Path(".snakemake/clrp.lock"))
    calm(getattr(workflow, "scheduler", None))
    if not getattr(workflow, "touch", False):
        with speaking():
            AGENDA.begin()


onsuccess:
    with speaking():
        AGENDA.end()


def inputs_of(step_of):
    def inputs(wildcards):
        step = step_of(wildcards)
        # Dates say nothing about a result that counts: a copy of the folder has new ones.
        return AGENDA.inputs(step) if AGENDA.schedule(step) else ancient(AGENDA.inputs(step))

    return inputs


def recipe_of(step_of):
    return lambda wildcards: AGENDA.ledger.recipe(step_of(wildcards))


def compile_step(_):
    return STEPS.compile


def download_step(wildcards):
    return STEPS.download(f"instances/{wildcards.path}", DOWNLOADS[wildcards.path].sha256)


def generate_step(wildcards):
    return STEPS.generate(wildcards.case)


def filter_step(wildcards):
    return STEPS.filter(CASES[wildcards.case], STAGES[wildcards.stage])


def solve_step(wildcards):
    return STEPS.solve(CASES[wildcards.case], ALGORITHMS[wildcards.algorithm], int(wildcards.seed))


def validate_step(wildcards):
    return STEPS.validate(CASES[wildcards.case], ALGORITHMS[wildcards.algorithm], int(wildcards.seeds))


def bound_step(wildcards):
    return STEPS.bound(CASES[wildcards.case])


def tune_step(_):
    return STEPS.tune


def tuning_threads(_):
    return STUDY.tuning.section.get("threads", 1)


def report_step(_):
    return STEPS.report


def altered_instances(_):
    return AGENDA.altered_instances()


def reserved_threads(wildcards):
    return ALGORITHMS[wildcards.algorithm].threads


def instance_memory(wildcards):
    return memory_mb(CASES[wildcards.case])
