PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: run test lint notebooks bench generated executed-notebooks

run: .venv/base
	$(BIN)/symnest optimize 2%

test: .venv/dev
	$(BIN)/python -m pytest -q -n auto --dist loadgroup

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: .venv/notebooks
	$(BIN)/jupyter lab $(if $(filter 0,$(shell id -u)),--allow-root) notebooks

bench: .venv/base
	$(BIN)/python -m benchmarks

# Everything in the repository that is made from the formulas.
generated: .venv/base
	$(BIN)/python -m symnest.numeric.generate
	$(BIN)/symnest verify --report derivations
	$(BIN)/symnest plot excess --out docs/excess.png

executed-notebooks: .venv/dev
	$(BIN)/python tests/notebook_runner.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/base: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/dev .venv/notebooks: .venv/%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@ .venv/base
