# Each target sets up what it needs in .venv. It takes Python 3.11+ and a C++ compiler.
PYTHON ?= python3
BIN := .venv/bin
RATIOS ?= .benchmarks/ratios.json
BENCH := $(BIN)/python -m pytest bench -q --benchmark-columns=min,median,rounds

.PHONY: run test lint format wheel-check bench bench-haswell bench-save bench-compare bench-check

run: .venv/installed
	$(BIN)/fastmpl analyze examples/railway.csv

test: .venv/group-test
	$(BIN)/python -m pytest $(ARGS)

lint: .venv/group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/group-lint
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

wheel-check: .venv/group-lint
	bash .ci/check-wheel $(BIN)/python

bench: .venv/group-bench
	$(BENCH) $(ARGS)

bench-haswell: .venv/group-bench
	NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES= $(BENCH) -k "(test_stack or peer) and 40-" $(ARGS)

bench-save: .venv/group-bench
	$(BENCH) --save-ratios=$(RATIOS) $(ARGS)

bench-compare: .venv/group-bench
	$(BENCH) --compare-ratios=$(RATIOS) $(ARGS)

# Runs each benchmark once, checks its answers, and times nothing.
bench-check: .venv/group-bench
	$(BENCH) --benchmark-disable
	$(BIN)/python bench/sweep_scaling.py --count 200 >/dev/null

.venv/installed: pyproject.toml CMakeLists.txt $(wildcard src/fastmpl/_kernels/native/*)
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	$(BIN)/python -m pip install --quiet --editable ".[all]"
	touch $@

.venv/group-%: .venv/installed
	$(BIN)/python -m pip install --quiet --group $*
	touch $@
