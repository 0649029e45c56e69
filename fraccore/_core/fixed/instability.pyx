"""Notices when an explicit step is too long for the system's fastest rate.

Each scheme evaluates f at two nearby points per step, which gives a cheap guess at that rate.
The guess depends on the states' units, so a power iteration has to confirm it.
"""

from libc.math cimport exp, fabs, isfinite, log
from libc.string cimport memcpy

cdef enum:
    POWER_ITERATIONS = 16
    LONGEST_WAIT = 64  # steps between probes that find nothing

cdef double ROUNDING_NOISE = 1e-10  # a smaller relative gap between the two points says nothing
cdef double SUSPICIOUS = 0.5  # a guess at the rate, as a share of the limit, that is worth a probe
cdef double MIN_DRIFT = 0.2  # the scheme's own growth, in powers of e, that is worth a test
cdef double GROWN = 1.3  # times the first size
cdef double PERTURBATION = 1e-7  # relative, for a difference quotient
cdef double SMALLEST_SCALE = 1e-6  # of the largest state, for those that are still 0
cdef double TINY = 1e-300  # keeps a division by 0 away


cdef class InstabilityWatch:
    def __init__(self, Rhs rhs not None):
        self.rhs, self.n, self.arena = rhs, rhs.n_states, Arena()
        self.weights, self.peaks = self.arena.vector(self.n), self.arena.vector(self.n)
        self.y, self.f = self.arena.vector(self.n), self.arena.vector(self.n)
        self.direction, self.slope = self.arena.vector(self.n), self.arena.vector(self.n)

    cdef void start(self, const double* y0) noexcept nogil:
        cdef Py_ssize_t i
        self.wait, self.next_probe, self.growing = 1, 0, False
        self.drift = self.last_step = 0
        for i in range(self.n):
            self.peaks[i] = fabs(y0[i])

    cdef bint unstable(
        self, Py_ssize_t step, double t, const double* other_y, const double* other_f
    ) except -1 nogil:
        """Compare the point that the right-hand side now holds with another one near it."""
        cdef Py_ssize_t i, n = self.n
        cdef double gap = 0, response = 0, inverse
        for i in range(n):
            self.peaks[i] = max(self.peaks[i], fabs(self.rhs.y[i]), fabs(other_y[i]))
            inverse = 1 / (self.peaks[i] + TINY)
            gap = max(gap, fabs(self.rhs.y[i] - other_y[i]) * inverse)
            response = max(response, self.weights[i] * fabs(self.rhs.f[i] - other_f[i]) * inverse)
        if gap < ROUNDING_NOISE or response < SUSPICIOUS * gap or step < self.next_probe:
            return False
        self.next_probe, self.wait = step + self.wait, min(2 * self.wait, LONGEST_WAIT)
        memcpy(&self.y[0], self.rhs.y, n * sizeof(double))
        memcpy(&self.f[0], self.rhs.f, n * sizeof(double))
        for i in range(n):
            self.direction[i] = self.y[i] - other_y[i]
        cdef bint found = (
            self.spectral_radius(t, &self.y[0]) > 1 or self.spectral_radius(t, other_y) > 1
        )
        memcpy(self.rhs.y, &self.y[0], n * sizeof(double))
        memcpy(self.rhs.f, &self.f[0], n * sizeof(double))
        return found

    cdef bint spirals(self, Py_ssize_t step, const double* other_y) noexcept nogil:
        """Whether the solution has grown, and the scheme's own error could have made it grow.

        A step that is short for the rate can still feed an oscillation: by gap^2/2 of its size,
        where the gap is the relative distance between the two points. Call it after `unstable`.
        """
        cdef Py_ssize_t i, steps = step - self.last_step
        cdef double gap = 0, size = TINY
        for i in range(self.n):
            gap, size = max(gap, fabs(self.rhs.y[i] - other_y[i])), max(size, self.peaks[i])
        if step == 0:
            self.first_size = size
        self.drift += steps * (gap / size) ** 2 / 2
        self.last_step = step
        if self.drift < MIN_DRIFT or size < GROWN * self.first_size:
            return False
        self.growing = False
        return True

    cdef double spectral_radius(self, double t, const double* centre) except -1 nogil:
        """Of diag(weights) df/dy at `centre`: the mean growth of `direction` once settled."""
        cdef Py_ssize_t i, iteration, n = self.n
        cdef double size, floor = 0, log_growth = 0, agreement = 0, response
        for i in range(n):
            floor = max(floor, SMALLEST_SCALE * self.peaks[i])
        memcpy(self.rhs.y, centre, n * sizeof(double))
        self.rhs.evaluate(t)
        memcpy(&self.slope[0], self.rhs.f, n * sizeof(double))
        for iteration in range(POWER_ITERATIONS):
            size = 0
            for i in range(n):
                if not isfinite(self.direction[i]):
                    return 0
                size = max(size, fabs(self.direction[i]) / (self.peaks[i] + floor))
            if size == 0:
                return 0
            if iteration >= POWER_ITERATIONS // 2:
                log_growth += log(size)
            for i in range(n):
                self.rhs.y[i] = centre[i] + PERTURBATION * self.direction[i] / size
            self.rhs.evaluate(t)
            agreement = 0
            for i in range(n):
                response = self.weights[i] * (self.rhs.f[i] - self.slope[i]) / PERTURBATION
                agreement += response * self.direction[i] / (self.peaks[i] + floor) ** 2
                self.direction[i] = response
        self.growing = agreement > 0
        return exp(log_growth / (POWER_ITERATIONS // 2))
