"""The lagged states on a uniform grid, for constant lags."""

cimport cython
from libc.math cimport fabs, floor

import numpy as np

cdef double ON_START = 1e-9  # steps


@cython.final
cdef class GridDelays:
    """Lagged value k is of `states[k]` at the output `lag_numbers[k]` of `lags`."""

    def __init__(self, states, lag_numbers, TapeRhs lags not None, InitialFunction initial):
        self.states, self.lag_numbers, self.lags, self.initial = states, lag_numbers, lags, initial

    cdef bint start(
        self, Rhs rhs, const double* y0, const double* alpha, double t0, double h, Py_ssize_t steps
    ) except -1 with gil:
        """False if a lag is negative or undefined."""
        cdef Py_ssize_t k
        cdef double longest = 0
        self.alpha, self.t0, self.h = alpha, t0, h
        self.initial.start(rhs.params, y0)
        self.lags.set_params(rhs.params)
        self.lags.evaluate(t0)
        for k in range(self.lags.n_outputs):
            if not self.lags.f[k] >= 0:
                return False
            longest = max(longest, self.lags.f[k] / h)
        self.ring = np.zeros((int(min(longest, steps)) + 3, self.states.shape[0]))
        return True

    cdef int load(self, Rhs rhs, Py_ssize_t index) except -1 nogil:
        """Keep the states that `rhs` holds as those after `index` steps, and give it the lagged."""
        cdef Py_ssize_t k, state, step, length = self.ring.shape[0]
        cdef double at, before, after
        for k in range(self.states.shape[0]):
            state, at = self.states[k], index - self.lags.f[self.lag_numbers[k]] / self.h
            self.ring[index % length, k] = rhs.y[state]
            if at <= -ON_START:
                self.initial.evaluate(self.t0 + at * self.h)
                rhs.lagged[k] = self.initial.value(state)
                continue
            step = <Py_ssize_t>floor(max(at, 0))
            before, after = self.ring[step % length, k], self.ring[min(step + 1, index) % length, k]
            rhs.lagged[k] = before + (after - before) * share_of_rise(
                self.alpha[state], step, max(at, 0) - step
            )
            if index and fabs(at) < ON_START:  # the trapezoidal rule takes the middle of a jump
                self.initial.evaluate(self.t0 - ON_START * self.h)
                rhs.lagged[k] = (before + self.initial.value(state)) / 2
        return 0
