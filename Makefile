PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test lint

demo: .venv/core
	mkdir -p build
	$(BIN)/midi2score examples/minuet.mid -o build/minuet.musicxml

test: .venv/dev
	$(BIN)/python -m pytest -q

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/dev: .venv/core
	$(BIN)/pip install -q -e ".[dev]"
	touch $@
