rule solve:
    input:
        inputs_of(solve_step),
    output:
        "results/runs/{case}/{algorithm}/seed-{seed}.json",
    params:
        recipe=recipe_of(solve_step),
    log:
        "results/logs/solve/{case}/{algorithm}/seed-{seed}.log",
    threads: reserved_threads
    resources:
        mem_mb=instance_memory,
        runtime=lambda wildcards: solve_minutes(CASES[wildcards.case], ALGORITHMS[wildcards.algorithm]),
    conda:
        ENVIRONMENT
    shell:
        JOB


rule validate:
    input:
        inputs_of(validate_step),
    output:
        "results/checks/{case}/{algorithm}/{seeds}-seeds.json",
    params:
        recipe=recipe_of(validate_step),
    log:
        "results/logs/validate/{case}/{algorithm}/{seeds}-seeds.log",
    resources:
        mem_mb=instance_memory,
        runtime=5,
    conda:
        ENVIRONMENT
    shell:
        JOB


rule bound:
    input:
        inputs_of(bound_step),
    output:
        "results/bounds/{case}/{budget}.json",
    params:
        recipe=recipe_of(bound_step),
    log:
        "results/logs/bound/{case}/{budget}.log",
    resources:
        mem_mb=lambda wildcards: 1000 + instance_memory(wildcards),
        runtime=lambda wildcards: bound_minutes(CASES[wildcards.case], STUDY.bounds),
    conda:
        ENVIRONMENT
    shell:
        JOB


rule report:
    input:
        inputs_of(report_step),
    output:
        STEPS.report.output,
    params:
        recipe=recipe_of(report_step),
    log:
        f"results/logs/report/{STUDY.name}.log",
    resources:
        mem_mb=4000,
        runtime=20,
    conda:
        ENVIRONMENT
    shell:
        JOB


rule tune:
    input:
        inputs_of(tune_step),
    output:
        "results/tuning/{tuning}/{limits}.json",
    params:
        recipe=recipe_of(tune_step),
    log:
        "results/logs/tune/{tuning}/{limits}.log",
    threads: tuning_threads
    resources:
        mem_mb=lambda _, threads: threads * max(map(memory_mb, STUDY.tuning.training)),
        runtime=lambda _, threads: tuning_minutes(STUDY.tuning, threads),
    conda:
        ENVIRONMENT
    shell:
        f"CLRP_TUNING_WORKERS={{threads}} {JOB}"
