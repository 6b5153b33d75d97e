PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --constraint constraints.txt --editable

# How many processes share the tests. Each keeps to one core, and 0 runs them in pytest's own.
WORKERS ?= 2

PYTEST := env -u PYTHONDONTWRITEBYTECODE $(BIN)/pytest --numprocesses $(WORKERS)

.PHONY: run setup test test-all lint models

# Options go in ARGS, as in: make run ARGS="--port 9000"
run: setup
	$(BIN)/sayable serve $(ARGS)

setup: .venv/installed

# Needs no PyTorch, Praat, corpus, browser or server.
test: lint models
	$(PYTEST) --tier quick $(ARGS)

test-all: test .venv/installed-for-training
	$(BIN)/mypy
	$(PYTEST) --tier slow $(ARGS)
	$(PYTEST) --tier quick --other-processor $(ARGS)

# The types in engine/training need PyTorch, so test-all checks those.
lint: .venv/installed-for-tests
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy --exclude ^engine/training/ --follow-imports silent

# Before the workers start, or one would wait while the other downloads.
models: .venv/installed-for-tests
	$(BIN)/sayable models fetch

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Sayable needs Python 3.11 or newer. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	@touch $@

# Most of these modules are never imported, so compiling is left to the first import.
.venv/installed-for-tests: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[dev]' --no-compile
	@touch .venv/installed $@

.venv/installed-for-training: .venv/installed-for-tests
	$(INSTALL) '.[dev,train,test-all]' --no-compile
	@touch $@
