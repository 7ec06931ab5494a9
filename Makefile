PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
export PATH := $(CURDIR)/$(BIN):$(PATH)

PORT ?= 5000
OSRM := .venv/osrm-26.10.0

.PHONY: run test install osrm slurm-demo conda-demo lock

# The default study; `make run STUDY=panel` runs another.
run: $(INSTALLED)
	$(BIN)/snakemake --cores $(CORES) $(if $(STUDY),--config study=$(STUDY))

test: $(INSTALLED) $(if $(wildcard ../shared/roads),$(OSRM))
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

# A routing server on loopback, for `clrp roads`: make osrm PBF=region.osm.pbf
osrm: $(OSRM)
	@test -f "$(PBF)" || { echo "Name a map: make osrm PBF=region.osm.pbf" >&2; exit 2; }
	bash envs/osrm.sh $(OSRM) "$(PBF)" build/osrm $(PORT) --max-table-size 1000

# The OSRM project's wheel is for Python 3.12, but its programs are plain executables.
$(OSRM): | $(INSTALLED)
	$(BIN)/python -m pip install --quiet --no-deps --only-binary :all: --python-version 3.12 \
		--upgrade --target $@.partial osrm-bindings==$(subst .venv/osrm-,,$@)
	mv $@.partial $@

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
