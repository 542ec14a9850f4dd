# Each target sets up what it needs in .venv. Choose an interpreter with: make PYTHON=python3.12
NEW_ENOUGH = -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python3.14 python; do \
	$$name $(NEW_ENOUGH) 2>/dev/null && echo $$name && break; done)
BIN = .venv/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test lint

demo: .venv/has-core
	$(BIN)/jitney demo

# Many tests start a process, which should not have to parse the source again.
test: .venv/has-test
	$(BIN)/python -m compileall -q src
	$(BIN)/python -m pytest --numprocesses=2 --dist=loadfile

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "Jitney needs Python 3.11 or later, and none was found."; exit 1; }
	$(PYTHON) -m venv .venv

.venv/has-core: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	@touch $@

.venv/has-test: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[test,service,postgres,sweep]'
	$(INSTALL) '.[cplex]' || echo "CPLEX cannot be installed on this machine; its tests will skip."
	@touch $@ .venv/has-core

.venv/has-lint: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[lint]'
	@touch $@
