localrules:
    download,


# The checksum is the only parameter: no change of code or mirror fetches a file again.
rule download:
    output:
        "instances/{path}",
    wildcard_constraints:
        path="|".join(map(re.escape, DOWNLOADS)),
    params:
        name=lambda wildcards: DOWNLOADS[wildcards.path].name,
        sha256=lambda wildcards: DOWNLOADS[wildcards.path].sha256,
    log:
        "results/logs/download/{path}.log",
    conda:
        "../../envs/conda.yaml"
    shell:
        "clrp download {params.name:q} --out {output:q} > {log:q} 2>&1"


rule generate:
    output:
        "instances/demo/{case}.json",
    params:
        arguments=generate_arguments,
        stamp=stamp("generate"),
    log:
        "results/logs/generate/{case}.log",
    conda:
        "../../envs/conda.yaml"
    shell:
        "clrp generate {params.arguments:q} --out {output:q} > {log:q} 2>&1"
