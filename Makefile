PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: run test install slurm-demo conda-demo lock

# The default study; `make run STUDY=panel` runs another.
run: $(INSTALLED)
	$(BIN)/snakemake --cores $(CORES) $(if $(STUDY),--config study=$(STUDY))

test: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clrp compile --rich
	$(BIN)/pytest -q -n 2 --dist loadfile

install: $(INSTALLED)

$(INSTALLED): envs/requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

# The demo through a single-node Slurm on loopback, compared with a local run. Needs root on Debian.
slurm-demo: $(INSTALLED)
	bash tests/deployment/slurm.sh

# The same with `--sdm conda`. Needs conda on the PATH.
conda-demo: $(INSTALLED)
	bash tests/deployment/conda.sh

# Pin the newest versions that pyproject.toml allows, for pip and for conda.
lock:
	$(PYTHON) -m venv --clear build/lock
	build/lock/bin/python -m pip install --quiet --editable ".[test]"
	build/lock/bin/python envs/pin.py
