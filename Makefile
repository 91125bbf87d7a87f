PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SUITE ?= quick

.PHONY: report test lint bench clean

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

# Times the small kernels, and compares with the peers in reports/benchmarks.json.
bench: $(VENV)/.installed-dev
	$(BIN)/pytest benchmarks/kernels
	$(BIN)/python -m benchmarks.compare --out reports/benchmarks.json

clean:
	rm -rf $(VENV) .asv build dist reports/latest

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
