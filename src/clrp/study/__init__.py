"""Studies: from `config.yaml` to the jobs and files of the workflow."""
