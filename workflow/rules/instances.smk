localrules:
    download,


# Its checksum is all its origin: no change of code or mirror fetches a file again.
rule download:
    input:
        inputs_of(download_step),
    output:
        "instances/{path}",
    wildcard_constraints:
        path="|".join(map(re.escape, DOWNLOADS)),
    params:
        name=lambda wildcards: DOWNLOADS[wildcards.path].name,
    log:
        "results/logs/download/{path}.log",
    conda:
        ENVIRONMENT
    shell:
        "clrp download {params.name:q} --out {output:q} > {log:q} 2>&1"


rule generate:
    input:
        inputs_of(generate_step),
    output:
        "instances/demo/{case}.json",
    params:
        recipe=recipe_of(generate_step),
    log:
        "results/logs/generate/{case}.log",
    conda:
        ENVIRONMENT
    shell:
        JOB
