"""Prints the milliseconds that MPI or Dask, with one worker, adds to a chunk of 1 and of 1000."""

import sys
import time
from concurrent.futures import Executor
from typing import Any

import numpy as np

import fraccore as fc


def seconds(count: int, size: int, **where: Any) -> float:
    s, alpha = fc.scenario("dengue"), np.linspace(0.7, 1, count)[:, None]
    start = time.perf_counter()
    fc.solve_many(s.model, s.t_span, s.y0, alpha, t_eval=np.arange(100), chunk_size=size, **where)
    return time.perf_counter() - start


def measure(executor: Executor) -> None:
    for size, chunks in ((1, 200), (1000, 8)):
        remote = min(seconds(size * chunks, size, executor=executor) for _ in range(3))
        local = min(seconds(size * chunks, size, workers=1) for _ in range(3))
        print(size, 1e3 * (remote - local) / chunks)


if __name__ == "__main__" and sys.argv[1] == "mpi":
    from mpi4py.futures import MPICommExecutor

    with MPICommExecutor(backoff=0) as pool:
        if pool is not None:
            measure(pool)
elif __name__ == "__main__":
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster, Client(cluster) as c:
        measure(c.get_executor())
