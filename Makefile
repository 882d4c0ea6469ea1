PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmark shipped-models

run: .venv/.run  ## run the workflow; ARGS= passes more to Snakemake
	$(BIN)/snakemake --cores all $(ARGS)

test: .venv/.dev  ## run the tests; ARGS= passes more to pytest
	$(BIN)/pytest -n 2 --dist loadgroup $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

benchmark: .venv/.run  ## measure the speed ratios of docs/benchmarks.md
	$(BIN)/python benchmarks/speed.py

shipped-models: .venv/.run  ## refit the models that ship with the package
	$(BIN)/snakemake models --cores all --configfile config/yeast.yaml $(ARGS)
	cp results/yeast/models/*.json scripts/nucmech/fitted/

.venv/.run: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "nucmech needs Python 3.11 or newer: set PYTHON=")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt --editable .
	touch $@

.venv/.dev: requirements-dev.txt .venv/.run
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@
