from snakemake.utils import min_version

min_version("9.20")


configfile: "config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/filters.smk"
include: "workflow/rules/runs.smk"


rule all:
    default_target: True
    input:
        f"reports/{STUDY.name}/index.html",
