PYTHON ?= python3
BIN := .venv/bin
# Extras for the tests. With `dev,bench`, they check the benchmark's optional peers too.
EXTRAS ?= dev
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4

.PHONY: demo check test lint docs bench

demo: .venv/base.installed
	$(BIN)/drainsweep run configs/fig3.toml
	$(BIN)/drainsweep run configs/drain.toml

check: lint
	$(PYTEST) -m "not slow"

test: .venv/$(EXTRAS).installed
	$(PYTEST)

lint: .venv/$(EXTRAS).installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

docs: .venv/base.installed
	$(BIN)/python docs/generate.py

bench: .venv/bench.installed
	$(BIN)/python benchmarks/solvers.py
	$(BIN)/python benchmarks/against_release.py
	$(BIN)/python benchmarks/startup.py
	$(BIN)/python benchmarks/out_of_core.py

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "drainsweep needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/%.installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable '.$(if $(filter-out base,$*),[$*])'
	@touch $@
