#!/usr/bin/env bash
# Snakemake runs this from the workflow's folder once it has built conda.yaml. A relative path in
# that file would break, because Snakemake copies it elsewhere.
set -euo pipefail
source=${CLRP_SOURCE:-.}
if [ ! -f "$source/pyproject.toml" ]; then
    echo "clrp: --sdm conda installs clrp from a checkout: set CLRP_SOURCE to one" >&2
    exit 2
fi
python -m pip install --no-deps --no-build-isolation --editable "$source"
