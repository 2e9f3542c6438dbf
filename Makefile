PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
JOBS ?= auto
BIN := .venv/bin
KERNELS := $(wildcard service/equirelief/model/*.py service/equirelief/solvers/*.py service/equirelief/solvers/*/*.py)

.PHONY: run test lint compatibility openapi benchmark

run: .venv/compiled
	$(BIN)/equirelief serve --host $(HOST) --port $(PORT)

test: .venv/dev .venv/compiled
	$(BIN)/pytest --numprocesses=$(JOBS) --dist=worksteal --cov

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

compatibility: .venv/dev
	$(BIN)/python -m checks.compatibility

openapi: .venv/installed
	$(BIN)/equirelief openapi > openapi/openapi.json

benchmark: .venv/dev .venv/compiled
	$(BIN)/python -m benchmarks $(ONLY)

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("EquiRelief needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/dev: .venv/installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

# Numba does not notice when a kernel that it inlined from another file has changed.
.venv/compiled: .venv/installed $(KERNELS)
	find service -name '*.nb[ic]' -delete
	@echo "Compiling the solvers, once..."
	$(BIN)/equirelief compile
	touch $@
