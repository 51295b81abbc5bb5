PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo review test lint

demo: .venv/core
	mkdir -p build
	$(BIN)/midi2score examples/minuet.mid -o build/minuet.musicxml

review: .venv/review
	$(BIN)/midi2score review examples/minuet.mid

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

.venv/review: .venv/core
	$(BIN)/pip install -q -e ".[review]"
	touch $@

.venv/dev: .venv/core
	$(BIN)/pip install -q -e ".[dev]"
	touch $@
