PYTHON ?= python3
OLDEST_PYTHON ?= python3.11
NEWEST_PYTHON ?= python3.13
CORES ?= all
BIN := .venv/bin
PIP := bin/python -m pip install --disable-pip-version-check --quiet
INSTALL := .venv/$(PIP) --constraint constraints.txt --editable
SMOKE := bin/tndp run --config smoke --cores $(CORES)
DESIGNS := seattle-day seattle rome-budgets rome-alternatives rome-standards rome-120 porto-alegre-60
WORKFLOW := Snakefile workflow/rules

.PHONY: run demo test install lint format designs manual picture pins oldest newest

# Run the default experiment. Arguments of `tndp run` go in ARGS.
run: .venv/.run
	$(BIN)/tndp run --cores $(CORES) $(ARGS)

# Open the editor on a generated city. Arguments of `tndp serve` go in ARGS.
demo: .venv/.run
	$(BIN)/tndp serve --scenarios results/demo-scenarios $(ARGS)

# Run the tests, in the order that tests/conftest.py gives them. pytest's arguments go in ARGS.
test: install
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

# Install everything: also what Rome, imports, clusters, tests and benchmarks need.
install: .venv/.all

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check $(WORKFLOW)
	$(BIN)/python .ci/lint_workflow.py
	$(BIN)/python .ci/lint_workflow.py --configfile config/benchmarks.yaml
	$(BIN)/python .ci/lint_workflow.py --configfile config/sensitivity.yaml

format: install
	$(BIN)/ruff format .
	$(BIN)/snakefmt $(WORKFLOW)

# Publish every design that the manual quotes, and write its figures there.
designs: install
	for name in $(DESIGNS); do $(BIN)/tndp run --cores $(CORES) --config $$name publish || exit; done
	$(BIN)/python -m manual

# Write the config reference, and the figures of results/published/, into the README and docs/.
manual: install
	$(BIN)/python -m manual

# Take the README's picture of the editor. It needs chromium.
picture: install
	$(BIN)/python -m manual.picture

# Pin the versions that are in .venv.
pins:
	{ echo "# The tested versions. Written by \`make pins\`."; \
	  $(BIN)/python -m pip list --disable-pip-version-check --format freeze --exclude-editable --exclude pip --exclude setuptools; } > constraints.txt

# Run the smoke config with the lowest versions that pyproject.toml allows. They need Python 3.11.
# The slurm extra is left out, as its plugin asks for a far newer numpy and pandas.
oldest:
	$(OLDEST_PYTHON) -m venv --clear .venv-oldest
	grep -oE '"[A-Za-z0-9_-]+>=[0-9.]+' pyproject.toml | tr -d '"' | sed 's/>=/==/' > .venv-oldest/lowest.txt
	.venv-oldest/$(PIP) --constraint .venv-oldest/lowest.txt ".[geo]"
	cd .venv-oldest && $(SMOKE)

# Run the smoke config with the newest versions of everything.
newest:
	$(NEWEST_PYTHON) -m venv --clear .venv-newest
	.venv-newest/$(PIP) ".[geo,slurm]"
	cd .venv-newest && $(SMOKE)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("tndp needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing tndp into .venv"
	@$(INSTALL) .
	@touch $@

.venv/.all: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing tndp and its extras into .venv"
	@$(INSTALL) ".[geo,slurm,dev]"
	@touch $@ .venv/.run
