# Each target sets up what it needs in .venv. It takes Python 3.11+ and a C++20 compiler.
PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(shell find src -name '*.[ch]pp')
RATIOS ?= .benchmarks/ratios.json
BENCH := $(BIN)/python -m pytest bench -q --benchmark-columns=min,median,rounds

.PHONY: run test sanitize lint format wheel-check bench bench-haswell bench-save bench-compare bench-check

run: .venv/installed
	$(BIN)/fastmpl analyze examples/railway.csv

test: .venv/group-test
	$(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

# The extension's tests, on a copy of the package that is built with both sanitizers.
sanitize: .venv/group-test
	bash .ci/sanitize $(BIN)/python

lint: .venv/group-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/clang-format --dry-run --Werror $(NATIVE)
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/group-lint
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(NATIVE)

wheel-check: .venv/group-lint
	bash .ci/check-wheel $(BIN)/python

bench: .venv/group-bench
	$(BENCH) $(ARGS)

bench-haswell: .venv/group-bench
	NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES= _FASTMPL_TARGET=avx2 \
		$(BENCH) -k "(test_stack or peer) and 40-" $(ARGS)

bench-save: .venv/group-bench
	$(BENCH) --save-ratios=$(RATIOS) $(ARGS)

bench-compare: .venv/group-bench
	$(BENCH) --compare-ratios=$(RATIOS) $(ARGS)

# Runs each benchmark once, checks its answers, and times nothing.
bench-check: .venv/group-bench
	$(BENCH) --benchmark-disable
	$(BIN)/python bench/sweep_scaling.py --count 200 >/dev/null
	$(BIN)/python bench/sizes.py 6 >/dev/null

.venv/installed: pyproject.toml CMakeLists.txt $(NATIVE)
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	$(BIN)/python -m pip install --quiet --editable ".[all]"
	touch $@

.venv/group-%: .venv/installed
	$(BIN)/python -m pip install --quiet --group $*
	touch $@
