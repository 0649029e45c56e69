# Each target sets up its own virtual environment. They need Python 3.11+, make and a C compiler.

PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)
CYTHON = $(shell find fraccore -name '*.pyx' -o -name '*.pxd')
CORE = setup.py $(CYTHON) $(wildcard fraccore/_core/*.h)
INSTALL = FRACCORE_NO_EXTENSIONS=1 $(BIN)/python -m pip install --quiet --no-build-isolation \
	--no-compile --config-settings editable_mode=compat --editable
# pip would compile to bytecode on one core, and the packages' own tests too.
BYTECODE = $(BIN)/python -m compileall -qq -j 0 -x '/tests/' $(VENV)/lib || true
SANITIZERS = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

.PHONY: demo test lint docs speed compare wheel sanitize clean

demo: $(VENV)/.built
	$(BIN)/fraccore solve dengue --alpha 1 0.9 0.8 --check --plot dengue.png

test: $(VENV)/.dev $(VENV)/.built
	$(BIN)/pytest -q -n auto

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(CYTHON)
	$(BIN)/mypy

# The reference imports fraccore. COLUMNS is the width of the commands' help.
docs: $(VENV)/.docs $(VENV)/.built
	rm -rf build/docs
	COLUMNS=92 $(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir build/docs/doctrees \
		docs build/docs/html
	@echo "The manual is in build/docs/html/index.html"

speed: $(VENV)/.dev $(VENV)/.built
	$(BIN)/pytest -q benchmarks --benchmark-quiet

# Against another revision, which is installed once into an environment of its own.
REVISION ?= 5d8e24d
compare: $(VENV)/.built build/$(REVISION)/.installed
	$(BIN)/python benchmarks/compare.py build/$(REVISION)/bin/python

build/%/.installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet "fraccore[data] @ git+file://localhost$(CURDIR)@$*"
	touch $@

# The wheel is built from the sdist, and run in a new environment outside the checkout.
wheel: $(VENV)/.dev
	rm -rf dist
	$(BIN)/python -m build --quiet --no-isolation
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; $(BIN)/python -m venv "$$away"; \
	"$$away/bin/pip" install --quiet --no-compile dist/*.whl; \
	cd "$$away"; bin/fraccore solve dengue --check; bin/fraccore analyze dengue > /dev/null

# Needs gcc on Linux. Python keeps memory until it exits, so leaks are found as growth instead.
sanitize: $(VENV)/.dev $(VENV)/.built
	rm -rf build/sanitize
	$(BIN)/python -m build --quiet --sdist --outdir build/sanitize
	FRACCORE_CHECKED=1 CC=gcc CFLAGS="$(SANITIZERS)" $(BIN)/pip install --quiet --no-cache-dir \
		--no-deps --target build/sanitize/site build/sanitize/*.tar.gz
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 PYTHONSAFEPATH=1 \
		PYTHONPATH=$(abspath build/sanitize/site) $(BIN)/pytest -q -n auto -m "not cluster" --capture=sys
	$(BIN)/pytest -q benchmarks/test_leaks.py

clean:
	rm -rf build dist *.egg-info $(VENV)/.built
	find fraccore -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -c "import tomllib; \
	print(*tomllib.load(open('pyproject.toml', 'rb'))['build-system']['requires'], sep='\n')" \
		> $(VENV)/build-requirements.txt
	$(BIN)/python -m pip install --quiet --no-compile --requirement $(VENV)/build-requirements.txt
	$(INSTALL) ".[plot,progress]"
	$(BYTECODE)
	touch $@

$(VENV)/.dev: $(VENV)/.installed
	$(INSTALL) ".[dev]"
	$(BYTECODE)
	touch $@

# To save CI time, this neither installs fraccore again nor compiles modules that Sphinx never loads.
$(VENV)/.docs: $(VENV)/.installed
	$(BIN)/python -c "import tomllib; project = tomllib.load(open('pyproject.toml', 'rb'))['project']; \
	print(*project['optional-dependencies']['docs'], sep='\n')" > $(VENV)/docs-requirements.txt
	$(BIN)/python -m pip install --quiet --no-compile --requirement $(VENV)/docs-requirements.txt
	touch $@

# build/ keeps what was compiled, so only the modules that an edit touches are compiled again.
$(VENV)/.built: $(CORE) | $(VENV)/.installed
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

include benchmarks/peers.mk
