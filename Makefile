PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --constraint constraints.txt --editable

# How many processes share the tests. Each keeps to one core, and 0 runs them in pytest's own.
WORKERS ?= 2

.PHONY: run setup test lint models

# Options go in ARGS, as in: make run ARGS="--port 9000"
run: setup
	$(BIN)/sayable serve $(ARGS)

setup: .venv/installed

test: lint models
	env -u PYTHONDONTWRITEBYTECODE $(BIN)/pytest --numprocesses $(WORKERS) $(ARGS)

lint: .venv/installed-for-tests
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

# Before the workers start, or one would wait while the other downloads.
models: .venv/installed-for-tests
	$(BIN)/sayable models fetch

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Sayable needs Python 3.11 or newer. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) .
	@touch $@

# PyTorch comes only here: the training code is type-checked and tested too.
# Most of its modules are never imported, so compiling is left to the first import.
.venv/installed-for-tests: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[dev,train]' --no-compile
	@touch .venv/installed $@
