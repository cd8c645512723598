PYTHON ?= $(if $(filter Windows_NT,$(OS)),python,python3)
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PIP := $(BIN)/pip$(if $(filter Windows_NT,$(OS)),.exe)

.PHONY: demo install test test-slow test-2026 test-cypher-5 test-cypher-25 test-versions lint docs bench bench-large

demo: install
	$(BIN)/cascade-graphdb run examples/les-miserables.csv --detector auto
	@echo
	$(BIN)/cascade-graphdb run examples/office.csv --detector auto
	@echo
	$(BIN)/cascade-graphdb query shadowed-by --network office --analysis auto --param community=7
	@echo
	$(BIN)/cascade-graphdb query shadowed-by --network office --analysis auto --param community=8
	@echo
	@echo "First 'source $(BIN)/activate'. Neo4j stays up until 'cascade-graphdb server stop'."

install: $(VENV)/.installed

# The tests start many Python processes, which should not each compile the package.
unexport PYTHONDONTWRITEBYTECODE

# tests/parallel.py groups and orders the tests.
GROUPED := --dist loadgroup --no-loadscope-reorder

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n 2 $(GROUPED) --record-traffic

# These mostly wait, so there are more workers than the two cores that the tests are meant for.
test-slow: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n 3 $(GROUPED) --durations 20 -m 'slow and not versions'

# The database tests on the newest Neo4j under Cypher 25, and the quick ones of the store under its Cypher 5 too.
# After `make test` on the same sources, those that only repeat other tests' statements are left out.
test-2026: $(VENV)/.installed-dev
	$(MAKE) -j2 test-cypher-5 test-cypher-25

test-cypher-5: $(VENV)/.installed-dev
	CASCADE_GRAPHDB_TEST_SERVER=2026/5 $(BIN)/python -m pytest -q --distinct-traffic -m 'database and not slow' tests/store

test-cypher-25: $(VENV)/.installed-dev
	CASCADE_GRAPHDB_TEST_SERVER=2026/25 $(BIN)/python -m pytest -q --distinct-traffic -m 'database and not slow or every_server'

# The lowest dependencies, the newest Python, and beside other libraries. Each test builds an environment.
test-versions: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n 2 $(GROUPED) -m versions tests/release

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

$(PIP):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(PIP)
	$(PIP) install --quiet --editable '.[fast]'
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(PIP)
	$(PIP) install --quiet --editable '.[all,fast,$*]'
	@touch $@ $(VENV)/.installed
