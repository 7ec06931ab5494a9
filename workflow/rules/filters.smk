# The first of these jobs fills numba's cache before any clock starts. There is one for each stage,
# so that a change to one stage's source leaves the results of the others alone.
rule compile:
    output:
        "results/compiled/{stage}.txt",
    params:
        stamp=lambda wildcards: stamp(wildcards.stage),
    log:
        "results/logs/compile/{stage}.log",
    resources:
        mem_mb=2000,
        runtime=20,
    conda:
        "../../envs/conda.yaml"
    shell:
        "clrp compile > {output:q} 2> {log:q}"


rule crh_preliminary:
    input:
        instance=instance_files,
        earlier=earlier_stages,
        compiled=lambda wildcards: f"results/compiled/{STAGES[wildcards.stage].name}.txt",
    output:
        "results/configurations/{case}/{stage}.json",
    wildcard_constraints:
        stage="preliminary[^/]*",
    params:
        arguments=filter_arguments,
        stamp=filter_stamp,
    log:
        "results/logs/filter/{case}/{stage}.log",
    resources:
        mem_mb=instance_memory,
        runtime=lambda wildcards: filter_minutes(CASES[wildcards.case]),
    conda:
        "../../envs/conda.yaml"
    shell:
        "clrp filter {params.arguments:q} --out {output:q} > {log:q} 2>&1"


use rule crh_preliminary as crh_secondary with:
    wildcard_constraints:
        stage="secondary[^/]*",


use rule crh_preliminary as progressive with:
    wildcard_constraints:
        stage="progressive[^/]*",


use rule crh_preliminary as estimate with:
    wildcard_constraints:
        stage="estimate[^/]*",
