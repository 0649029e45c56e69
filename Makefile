# Each target sets up its own virtual environment. They need Python 3.11+, make and a C compiler.

PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)
CORE = setup.py $(wildcard fraccore/*.pyx fraccore/*.pxd fraccore/*.h)

.PHONY: demo test lint clean

demo: $(VENV)/.built
	$(BIN)/fraccore solve dengue --alpha 1 0.9 0.8 --check --plot dengue.png

test: $(VENV)/.dev $(VENV)/.built
	$(BIN)/pytest -q -n auto

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint fraccore/*.pyx fraccore/*.pxd
	$(BIN)/mypy

clean:
	rm -rf build dist *.egg-info fraccore/*.so $(VENV)/.built

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: pyproject.toml $(CORE) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[plot,progress]"
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.built
