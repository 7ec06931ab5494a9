rule solve:
    input:
        instance=instance_files,
        configurations=ranking_file,
        compiled="results/compiled/solve.txt",
    output:
        "results/runs/{case}/{algorithm}/seed-{seed}.json",
    params:
        arguments=lambda wildcards: [instance_path(wildcards), *ALGORITHMS[wildcards.algorithm].arguments],
        stamp=stamp("solve"),
    log:
        "results/logs/solve/{case}/{algorithm}/seed-{seed}.log",
    resources:
        mem_mb=instance_memory,
        runtime=lambda wildcards: solve_minutes(CASES[wildcards.case], ALGORITHMS[wildcards.algorithm]),
    conda:
        "../../envs/conda.yaml"
    shell:
        "clrp solve {params.arguments:q} --seed {wildcards.seed} --configurations {input.configurations:q}"
        " --finished-only --out {output:q} > {log:q} 2>&1"


rule validate:
    input:
        instance=instance_files,
        runs=run_files,
    output:
        "results/checks/{case}/{algorithm}/{seeds}-seeds.json",
    params:
        instance=instance_path,
        stamp=stamp("validate"),
    log:
        "results/logs/validate/{case}/{algorithm}/{seeds}-seeds.log",
    resources:
        mem_mb=instance_memory,
        runtime=5,
    conda:
        "../../envs/conda.yaml"
    shell:
        "clrp check {params.instance:q} {input.runs:q} --out {output:q} > {log:q} 2>&1"


rule report:
    input:
        checks=[STUDY.check_file(case, algorithm) for case, algorithm in STUDY.pairs],
        references=["instances/catalogue.csv", "instances/published.csv"],
    output:
        f"reports/{STUDY.name}/index.html",
    params:
        config=lambda _: STUDY.as_json(),
        stamp=stamp("report"),
    log:
        f"results/logs/report/{STUDY.name}.log",
    resources:
        mem_mb=4000,
        runtime=20,
    conda:
        "../../envs/conda.yaml"
    shell:
        "clrp report --config-json {params.config:q} > {log:q} 2>&1"
