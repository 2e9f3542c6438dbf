PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
JOBS ?= auto
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses=$(JOBS) --dist=worksteal
KERNELS := $(shell find service/equirelief/model service/equirelief/solvers -name "*.py")

.PHONY: run quick test coverage lint compatibility openapi benchmark pictures

run: .venv/installed
	$(BIN)/equirelief serve --host $(HOST) --port $(PORT)

quick: .venv/dev .venv/compiled
	$(PYTEST) --quick

test: .venv/dev .venv/compiled node_modules/installed
	$(PYTEST)

coverage: .venv/dev .venv/compiled node_modules/installed
	$(PYTEST) --cov

lint: .venv/dev node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent lint

compatibility: .venv/dev
	$(BIN)/python -m checks.compatibility

openapi: .venv/installed
	$(BIN)/equirelief openapi > openapi/openapi.json

benchmark: .venv/dev .venv/compiled
	$(BIN)/python -m benchmarks $(ONLY)

pictures: .venv/dev .venv/compiled
	$(BIN)/python -m tests.support.pictures

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("EquiRelief needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	@echo "Installing into .venv. The first time, this takes a minute or two."
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/dev: .venv/installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

# Biome, tsc and axe-core check the planner page. The page itself needs no Node.js.
node_modules/installed: package.json package-lock.json
	@command -v npm >/dev/null || { echo "Checking the page needs Node.js 18 or later, with npm."; exit 1; }
	npm ci --no-audit --no-fund
	touch $@

# Only the kernels that an edit can have changed are compiled again.
.venv/compiled: .venv/installed $(KERNELS)
	$(BIN)/equirelief compile
	touch $@
