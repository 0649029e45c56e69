"""fraccore beside other Caputo solvers, in one run. docs/peers.md describes the method."""

import os

# Before NumPy or torch loads: idle worker threads would count as CPU time.
for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"
