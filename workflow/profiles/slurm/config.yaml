# snakemake --profile workflow/profiles/slurm --config study=paper
# Each rule works out its own memory and time. Add your account and partition below.
executor: slurm
jobs: 500
latency-wait: 60
keep-going: true
default-resources:
  mem_mb: 1000
  runtime: 10
  # slurm_account: my-account
  # slurm_partition: my-partition
