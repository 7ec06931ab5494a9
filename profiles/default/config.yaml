# Snakemake loads this profile by itself. It looks for it here, beside the Snakefile.
scheduler: greedy         # the default one is slow with thousands of jobs
scheduler-subsample: 500  # or each job that ends has it weigh all the others again
rerun-incomplete: true    # a killed run's unfinished jobs run again
nolock: true              # rules/common.smk holds a lock that a kill does not leave behind
show-failed-logs: true
