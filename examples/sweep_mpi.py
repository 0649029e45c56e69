"""The sweep of sweep.py under MPI: ``mpiexec -n 4 python sweep_mpi.py``.

Rank 0 hands out the chunks. A job that is killed resumes from the checkpoint folder.
"""

from mpi4py.futures import MPICommExecutor
from sweep import draw, peaks

if __name__ == "__main__":
    # By default mpi4py sleeps between the fragments of a message, which stalls large results.
    with MPICommExecutor(backoff=0) as executor:
        if executor is not None:  # rank 0
            draw(peaks(executor, checkpoint="sweep-checkpoint"), "sweep-mpi.png")
