PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo install test test-slow test-2026 lint docs bench bench-large

demo: install
	$(BIN)/cascade-graphdb run examples/les-miserables.csv
	@echo
	@echo "First 'source $(BIN)/activate'. Neo4j stays up until 'cascade-graphdb server stop'."

install: $(VENV)/.installed

# The tests start many Python processes, which should not each compile the package.
unexport PYTHONDONTWRITEBYTECODE

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadgroup

# These mostly wait, so there are more workers than the two cores that the tests are meant for.
test-slow: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n 3 --dist loadgroup -m slow

# The database tests on the newest Neo4j, under both of its Cypher versions at once.
test-2026: $(VENV)/.installed-dev
	$(MAKE) -j2 test-cypher-5 test-cypher-25

test-cypher-%: $(VENV)/.installed-dev
	CASCADE_GRAPHDB_TEST_SERVER=2026/$* $(BIN)/python -m pytest -q -m 'database and not slow or every_server'

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed
	$(BIN)/python scripts/api_page.py

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

bench-large: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks --large $(ONLY)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[all,$*]'
	@touch $@ $(VENV)/.installed
