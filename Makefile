PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmark shipped-models

run: .venv/.run  ## run the workflow; ARGS= passes more to Snakemake
	@$(BIN)/nucmech run --cores all $(ARGS)

test: .venv/.dev  ## run the quick tests, or all with NUCMECH_SLOW_TESTS=1; ARGS= passes more to pytest
	$(BIN)/pytest -n 2 --dist loadgroup --no-loadscope-reorder $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

benchmark: .venv/.run  ## measure the speed ratios of docs/benchmarks.md
	$(BIN)/python benchmarks/speed.py

# $(1): the config in config/shipped/; $(2): its models, each as MODEL or SHIPPED_NAME=MODEL;
# $(3): a config to read before it
define remake
$(BIN)/snakemake $(foreach model,$(2),results/shipped_$(1)/models/$(lastword $(subst =, ,$(model))).json) \
	results/shipped_$(1)/run.json --cores all --configfile config/yeast.yaml $(3) config/shipped/$(1).yaml $(ARGS)
$(BIN)/python config/shipped/ship.py results/shipped_$(1) $(2)
endef

shipped-models: .venv/.dev  ## remake the models that ship with the package, from public files
	$(call remake,in_vitro,in_vitro=sequence)
	$(call remake,intrinsic,intrinsic)
	$(call remake,in_vivo,sequence minimal combined minimal_phi combined_phi learned_sequence learned_combined)
	$(call remake,neural,neural_sequence neural_combined,config/yeast_maps.yaml)
	$(call remake,yeast,yeast=neural_sequence,config/yeast_maps.yaml)

.venv/.run: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "nucmech needs Python 3.11 or newer: set PYTHON=")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt --editable .
	touch $@

.venv/.dev: requirements-dev.txt requirements-neural.txt .venv/.run
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@
