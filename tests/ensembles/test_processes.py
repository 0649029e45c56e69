"""Other processes: forks, MPI and Dask on this machine, and the examples."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
SWEEP = """
import numpy as np, fraccore as fc
def sweep(**options):
    s = fc.scenario("dengue")
    return fc.solve_many(s.model, s.t_span, s.y0, np.linspace(0.6, 1, 50)[:, None], **options).y
if __name__ == "__main__":
    expected = sweep(workers=2)
"""


def run(folder, *command):
    environment = os.environ | {"MPLBACKEND": "Agg"}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=240
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_sweep(folder, ending, *launcher):
    (folder / "script.py").write_text(SWEEP + ending)
    return run(folder, *launcher, sys.executable, "script.py")


@pytest.fixture
def mpiexec():
    pytest.importorskip("mpi4py")
    return Path(sys.executable).with_name("mpiexec"), "-n", "2"


def test_threads_and_a_process_pool_after_a_fork(tmp_path):
    ending = """
    import concurrent.futures, multiprocessing
    with concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        print(np.array_equal(pool.submit(sweep, workers=2).result(), expected))
        print(np.array_equal(sweep(executor=pool), expected))
"""
    assert run_sweep(tmp_path, ending).split() == ["True", "True"]


@pytest.mark.cluster
def test_mpi(tmp_path, mpiexec):
    ending = """
    from mpi4py import MPI, futures
    with futures.MPICommExecutor() as pool:
        if pool is not None:
            print(MPI.COMM_WORLD.size, np.array_equal(sweep(executor=pool), expected))
"""
    assert run_sweep(tmp_path, ending, *mpiexec).split() == ["2", "True"]


@pytest.mark.cluster
def test_dask(tmp_path):
    pytest.importorskip("distributed")
    ending = """
    from distributed import Client, LocalCluster
    local = dict(host="127.0.0.1", dashboard_address=None, worker_dashboard_address=None)
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as c:
        print(np.array_equal(sweep(executor=c.get_executor(), chunk_size=10), expected))
        import random
        runs = fc.solve_many(lambda t, y: [random.random()], (0, 1), np.zeros((8, 1)), 1,
                             method="rk4", h=0.1, executor=c.get_executor(), chunk_size=1)
        print(len(set(runs.y[:, 0, -1])))
"""
    assert run_sweep(tmp_path, ending).split() == ["True", "8"]


@pytest.mark.cluster
def test_the_sweep_examples_agree(tmp_path, mpiexec):
    threads = run(tmp_path, sys.executable, EXAMPLES / "sweep.py")
    ranks = run(tmp_path, *mpiexec, sys.executable, EXAMPLES / "sweep_mpi.py")
    assert threads.startswith("peaks from") and threads.split(";")[0] == ranks.split(";")[0]
    assert (tmp_path / "sweep.png").read_bytes() == (tmp_path / "sweep-mpi.png").read_bytes()


@pytest.mark.cluster
def test_the_numba_example_reaches_the_endemic_level(tmp_path):
    pytest.importorskip("numba")
    assert "order 1.0: 0.8000" in run(tmp_path, sys.executable, EXAMPLES / "numba_rhs.py")


def test_the_fitting_example(tmp_path):
    assert "1.669" in run(tmp_path, sys.executable, EXAMPLES / "fit_boarding_school.py")
