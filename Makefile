PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint requirements.txt

.PHONY: run test quick lint reference benchmarks

run: .venv/.installed
	$(BIN)/vitalaxes run $(ARGS)

test: .venv/.installed-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)

quick: lint
	$(MAKE) --no-print-directory test ARGS="-m 'not workflow' $(ARGS)"

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/lint-imports

benchmarks: .venv/.installed
	$(BIN)/python benchmarks/projection.py
	$(BIN)/python benchmarks/fitting.py
	$(BIN)/python benchmarks/smooths.py

# Rewrites the schemas and reference pages from the pydantic models.
reference: .venv/.installed
	$(BIN)/python -m vitalaxes.planning.reference

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=<path>")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml requirements.txt | $(BIN)/python
	$(PIP) --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml requirements.txt | $(BIN)/python
	$(PIP) --editable '.[dev]'
	@touch .venv/.installed $@
