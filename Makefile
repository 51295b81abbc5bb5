PYTHON ?= python3
TORCH = 2.13.0
BIN = .venv/bin

.PHONY: demo review test test-training lint

demo: .venv/core
	mkdir -p build
	$(BIN)/midi2score examples/minuet.mid -o build/minuet.musicxml

review: .venv/review
	$(BIN)/midi2score review examples/minuet.mid

test: .venv/dev
	$(BIN)/python -m pytest -q

test-training: .venv/train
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

# PyPI's build for Linux brings several gigabytes of CUDA. pip prefers a CPU build of this version
# from any source that it is given, as by PIP_EXTRA_INDEX_URL.
.venv/train: .venv/dev
	$(BIN)/pip install -q "torch==$(TORCH)"
	$(BIN)/pip install -q -e ".[train]"
	touch $@
