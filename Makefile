PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
LOWEST := build/lowest

.PHONY: run test lint lowest notebooks benchmarks

run: $(INSTALLED)
	$(BIN)/cyclonelab optimize studies/cases/boiler.toml --out results/boiler

# The two workers fill two cores, so threads within each would only get in the way.
test: $(INSTALLED)-dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

lint: $(INSTALLED)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Each main command, on the lowest versions that pyproject.toml allows.
lowest: $(LOWEST)/installed
	PATH="$(abspath $(LOWEST))/bin:$$PATH" .ci/commands

$(LOWEST)/installed: pyproject.toml .ci/floors.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/floors.py > $(LOWEST)/floors.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --prefer-binary -c $(LOWEST)/floors.txt -e .
	touch $@

notebooks: $(INSTALLED)-notebooks
	$(BIN)/jupyter lab notebooks

benchmarks: $(INSTALLED)-benchmarks
	for name in search commands consensus line rating factorial designs fiber; do $(BIN)/python benchmarks/$$name.py || exit; done

$(BIN)/pip:
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml requirements-dev.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c requirements-dev.txt -e .
	touch $@

$(INSTALLED)-%: pyproject.toml requirements-dev.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c requirements-dev.txt -e ".[$*]"
	touch $@
