PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SUITE ?= quick
OLD ?= HEAD~1
NEW ?= HEAD

.PHONY: report test lint docs docs-examples bench coverage faults bench-mosaic release speed-gate minimums clean

# Runs the catalogue and writes reports/latest/index.html. SUITE=full adds the slow cases.
report: $(VENV)/.installed
	$(BIN)/gravcheck run --suite $(SUITE) --out reports/latest

test: $(VENV)/.installed-dev
	GRAVCHECK_SUITE=$(SUITE) $(BIN)/pytest --numprocesses auto --dist worksteal $(PYTEST_FLAGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Builds the manual into build/site. A broken link or a page outside the menu is an error.
docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build

# Runs the guides, and renews the outputs and pictures that they show.
docs-examples: $(VENV)/.installed-dev
	$(BIN)/python docs/tools/pages.py docs/start.md docs/guides/*.md

# Times the small kernels, and compares with the peers in reports/benchmarks.json.
bench: $(VENV)/.installed-dev
	$(BIN)/pytest benchmarks/kernels
	$(BIN)/python -m benchmarks.compare --out reports/benchmarks.json

# Traces which cases call each public function, into reports/coverage.json.
coverage: $(VENV)/.installed-dev
	$(BIN)/python -m audit trace

# Seeds faults in a copy of topograv, and writes the catalogue's score to reports/faults.json.
faults: $(VENV)/.installed-dev
	$(BIN)/python -m audit faults

# A synthetic continent on a local cluster: ten minutes, and 1.2 GB of scratch space.
bench-mosaic: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.continent

# Measures the release NAME of reports/releases.toml into reports/history and benchmarks/results.
release: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.release $(NAME)

# Fails if a hot kernel or a whole job is slower at the commit NEW than at OLD.
speed-gate: $(VENV)/.installed-dev
	PYTHON=$(abspath $(BIN))/python; set --; \
	for name in $${WORKLOADS:-$$($$PYTHON benchmarks/run_workload.py)}; do \
		set -- "$$@" --run "'$$PYTHON' '$(CURDIR)/benchmarks/run_workload.py' $$name"; \
	done; \
	$(BIN)/gravcheck speed $(OLD) $(NEW) "$$@"

# Runs the tests on the oldest version of each dependency that pyproject.toml allows.
minimums:
	$(PYTHON) -m venv --clear $(VENV)-minimums
	$(VENV)-minimums/bin/python -m pip install --quiet uv
	$(VENV)-minimums/bin/uv pip install --quiet --python $(VENV)-minimums/bin/python \
		--resolution lowest-direct --editable '.[geotiff,cluster]' \
		'pytest>=8.3' 'pytest-xdist>=3.6' 'hypothesis>=6.100' 'openpyxl>=3.1'
	$(VENV)-minimums/bin/pytest --numprocesses auto --dist worksteal $(PYTEST_FLAGS)

clean:
	rm -rf $(VENV) $(VENV)-minimums .asv build dist reports/latest

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"topograv needs Python 3.11 or later; name one with PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev,docs,geotiff,cluster,ducc,egm2008,peers]'
	touch $@ $(VENV)/.installed
