# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-browser lint docs bench screenshot

run: .venv/installed
	$(BIN)/sglsp

# Two workers keep two cores busy, and BLAS threads would only spin beside them.
test: .venv/installed-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder --ignore tests/browser

# A browser and its server keep two cores busy by themselves.
test-browser: .venv/installed-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest tests/browser

lint: .venv/installed-test .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Runs the tutorials, and fails on any broken link. Search needs a server: python -m http.server -b 127.0.0.1 -d build/site
docs: .venv/installed-docs
	PATH="$(CURDIR)/$(BIN):$$PATH" NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

# Choose with, for instance, make bench BENCHMARKS=solvers
BENCHMARKS ?= solvers peers dashboard classroom scale reading accuracy search pairs known real_data holes granger \
	change prediction recommendation
bench: .venv/installed-bench
	set -e; for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name; done

screenshot: .venv/installed-test
	$(BIN)/python -m docs.screenshot

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "SGLSP needs Python 3.11 or later. Name one: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/installed-%: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[$*]"
	touch $@
