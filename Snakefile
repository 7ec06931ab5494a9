import sys
from importlib.util import find_spec
from pathlib import Path

from snakemake.utils import min_version

min_version("9.20")

if not getattr(find_spec("clrp"), "origin", None):
    print(
        f"clrp: this snakemake's Python ({sys.executable}) has no clrp. In clrp's checkout, run "
        "`make install` and `source .venv/bin/activate`, or `pip install .` with that Python.",
        file=sys.stderr,
    )
    sys.exit(2)

if not Path("instances/catalogue.csv").exists():
    print(
        f"clrp: {Path.cwd()} has no instances/catalogue.csv. A study runs in a folder that "
        "`clrp init FOLDER` has written: run that first, also for a --directory.",
        file=sys.stderr,
    )
    sys.exit(2)

from clrp.study.config import read_config
from clrp.study.workflow import speaking

try:

    configfile: "config.yaml"

except WorkflowError:
    with speaking():
        read_config(Path("config.yaml"))  # our message names the line
    raise


include: "workflow/rules/common.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/filters.smk"
include: "workflow/rules/runs.smk"


rule all:
    default_target: True
    input:
        STEPS.report.output,
        altered_instances,
