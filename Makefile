PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
LOWEST := build/lowest

.PHONY: run test lint docs pictures notebook-outputs lowest notebooks benchmarks

run: $(INSTALLED)
	$(BIN)/python studies/factorial_to_front.py

# The two workers fill two cores, so threads within each would only get in the way.
test: $(INSTALLED)-dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

lint: $(INSTALLED)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Any warning, such as a broken link, fails the build. Open build/site/index.html afterwards.
docs: $(INSTALLED)-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --keep-going -c docs -d build/doctrees . build/site

# The pictures of docs/studies.md, and the outputs that the notebooks are committed with.
pictures: $(INSTALLED)
	$(BIN)/python docs/study_pictures.py

notebook-outputs: $(INSTALLED)-dev
	$(BIN)/python docs/notebook_outputs.py

# Each main command and the quick tests, on the lowest versions that pyproject.toml allows.
lowest: $(LOWEST)/installed
	PATH="$(abspath $(LOWEST))/bin:$$PATH" .ci/commands
	PATH="$(abspath $(LOWEST))/bin:$$PATH" .ci/quick

$(LOWEST)/installed: pyproject.toml .ci/floors.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/floors.py > $(LOWEST)/floors.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --prefer-binary -c $(LOWEST)/floors.txt -e . pytest pytest-xdist hypothesis jsonschema
	touch $@

notebooks: $(INSTALLED)-notebooks
	$(BIN)/jupyter lab notebooks

benchmarks: $(INSTALLED)-benchmarks
	for name in search budget problem commands consensus line service rating tables factorial designs intervals fiber flow flow_shapes; do $(BIN)/python benchmarks/$$name.py || exit; done

$(BIN)/pip:
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml requirements-dev.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c requirements-dev.txt -e .
	touch $@

$(INSTALLED)-%: pyproject.toml requirements-dev.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c requirements-dev.txt -e ".[$*]"
	touch $@
