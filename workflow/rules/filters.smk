# This fills numba's cache before any clock starts. No result depends on its output.
rule compile:
    input:
        inputs_of(compile_step),
    output:
        STEPS.compile.output,
    params:
        recipe=recipe_of(compile_step),
    log:
        "results/logs/compile/solve.log",
    resources:
        mem_mb=2000,
        runtime=20,
    conda:
        ENVIRONMENT
    shell:
        JOB


rule crh_preliminary:
    input:
        inputs_of(filter_step),
    output:
        "results/configurations/{case}/{stage}.json",
    wildcard_constraints:
        stage="preliminary[^/]*",
    params:
        recipe=recipe_of(filter_step),
    log:
        "results/logs/filter/{case}/{stage}.log",
    resources:
        mem_mb=instance_memory,
        runtime=lambda wildcards: filter_minutes(CASES[wildcards.case]),
    conda:
        ENVIRONMENT
    shell:
        JOB


use rule crh_preliminary as crh_secondary with:
    wildcard_constraints:
        stage="secondary[^/]*",


use rule crh_preliminary as progressive with:
    wildcard_constraints:
        stage="progressive[^/]*",


use rule crh_preliminary as estimate with:
    wildcard_constraints:
        stage="estimate[^/]*",
