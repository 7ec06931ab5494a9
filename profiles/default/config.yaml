# Snakemake loads this profile by itself. It looks for it here, beside the Snakefile.
scheduler: greedy         # the default one is slow with thousands of jobs
scheduler-subsample: 500  # or each job that ends has it weigh all the others again
rerun-triggers: mtime     # the fewest that it allows: results/origins/ says what is due
ignore-incomplete: true   # likewise, since a killed job has recorded no origin
nolock: true              # rules/common.smk holds a lock that a kill does not leave behind
show-failed-logs: true
