# fraccore beside other packages, in an environment of their own. See docs/peers.md.

PYTHON ?= python3
BENCH_VENV ?= .venv-bench
BENCH_PYTHON = $(BENCH_VENV)/bin/python
PEERS = benchmarks/peers/requirements.txt

.PHONY: bench

# Peers are installed one by one, so that one that fails is only shown as missing. The list is
# also the constraints, or FDEint would fetch another torch if the pinned one failed.
# -P, with the checkout last on the path, keeps its fraccore/ from shadowing the installed one.
# -O turns off pycaputo's debugging checks, which cost it time.
bench: | $(BENCH_PYTHON)
	$(BENCH_PYTHON) -m pip install --quiet ".[plot]"
	for peer in $$(cat $(PEERS)); do \
		$(BENCH_PYTHON) -m pip install --quiet --constraint $(PEERS) "$$peer" \
			|| echo "$$peer could not be installed" >&2; \
	done
	$(BENCH_PYTHON) -P -O -c \
		"import runpy, sys; sys.path.append('.'); runpy.run_module('benchmarks.peers', run_name='__main__')" \
		--out build/bench

$(BENCH_PYTHON):
	$(PYTHON) -m venv $(BENCH_VENV)
