#!/usr/bin/env bash
# Run the demo with each job in the conda environment, and again without, and compare routes.
set -euo pipefail

if ! hash conda 2> /dev/null; then
    echo "conda is not on the PATH: install it from conda-forge, for example with Miniforge" >&2
    exit 2
fi
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

demo=(--cores all --configfile "$here/study.yaml" --config study=demo "$@")
clrp init "$work/conda"
clrp init "$work/local"
(cd "$work/conda" && snakemake --sdm conda "${demo[@]}")
(cd "$work/local" && snakemake --quiet all "${demo[@]}")

du -sh "$work"/conda/.snakemake/conda/*/
python "$here/compare.py" "$work/conda" "$work/local"
