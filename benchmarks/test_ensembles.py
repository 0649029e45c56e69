import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from baseline import DENGUE_SPAN, DENGUE_Y0

import fraccore as fc

DENGUE, TIMES = fc.models.Dengue(), np.linspace(0, 100, 100)


def members(count):
    rng = np.random.default_rng(0)
    return rng.uniform(0.7, 1, count), rng.uniform(0.3, 0.7, count)


def sweep(count, **options):
    alpha, b = members(count)
    return fc.solve_many(DENGUE, DENGUE_SPAN, DENGUE_Y0, alpha[:, None], {"b": b}, TIMES, **options)


def test_one_thread_against_single_solves(benchmark, time_ratio, report):
    assert benchmark(sweep, 1000, workers=1).ok.all()
    problems = [(DENGUE.with_params(b=b), a) for a, b in np.transpose(members(1000)).tolist()]

    def singly():
        for model, alpha in problems:
            fc.solve(model, DENGUE_SPAN, DENGUE_Y0, alpha, t_eval=TIMES)

    report("one member on one thread (ms)", benchmark.stats["min"])
    ratio = time_ratio(lambda: sweep(1000, workers=1), singly, 20)
    report("  over a single solve", ratio, at_most=0.8)


def test_two_threads(benchmark, time_ratio, report):
    assert benchmark(sweep, 4000, workers=2).ok.all()
    ratio = time_ratio(lambda: sweep(4000, workers=1), lambda: sweep(4000, workers=2), 20)
    report("two threads: times faster than one", ratio, at_least=1.8)


def test_many_members(best_time, peak_memory, report):
    ratio = best_time(lambda: sweep(10**5), 2) / best_time(lambda: sweep(10**4))
    report("1e5 members over 1e4", ratio, at_most=11)
    megabytes, printed = peak_memory(
        "a = np.linspace(0.7, 1, 10**5)\n"
        "runs = fc.solve_many(s.model, s.t_span, s.y0, a[:, None], {'b': a/2}, np.arange(100))\n"
        "print(runs.y.nbytes / 1e6)"
    )
    assert float(printed) == 400
    report("1e5 members: memory beyond the output (MB)", megabytes - 400, at_most=100)


@pytest.mark.parametrize("system", ["mpi", "dask"])
def test_cost_per_chunk(system, report):
    launcher = [Path(sys.executable).with_name("mpiexec"), "-n", "2"] * (system == "mpi")
    script = Path(__file__).with_name("chunk_cost.py")
    printed = subprocess.check_output([*launcher, sys.executable, script, system], text=True)
    for line in printed.splitlines():
        size, milliseconds = line.split()
        report(f"{system}: added to a chunk of {size} (ms)", float(milliseconds))
    assert len(printed.splitlines()) == 2
