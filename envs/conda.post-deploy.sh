#!/usr/bin/env bash
# Snakemake runs this from the workflow's folder once it has built conda.yaml. A relative path in
# that file would break, because Snakemake copies it elsewhere.
set -euo pipefail
python -m pip install --no-deps --no-build-isolation --editable "${CLRP_SOURCE:-.}"
