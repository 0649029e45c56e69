"""Notices states that lie below atol while they should be growing.

Between two outbreaks the infected can fall to 1e-50 and come back, and an epidemic can start from
1e-12. An absolute tolerance calls any such value right, and the outbreak is late or never comes.
"""

cimport cython
from libc.math cimport fabs, pow

cdef enum:
    MAX_WATCHED_STATES = 100  # a look takes a dense Jacobian

cdef double HIDDEN = 0.1  # rtol |y| / atol; the true error stays below this share of the tolerance
cdef double CHECK_AFTER = 0.2  # of the time for which states have been hidden
cdef double JACOBIAN_ERROR = 1e-6  # relative, of a difference quotient
cdef double WEAK = 0.1  # a negative coupling this small does not spoil the test
cdef double TIGHTENING = 1e-3  # of atol, from one run to the next


@cython.final
cdef class HiddenGrowth:
    def __init__(self, Rhs rhs, Formulation formulation, Tolerance tolerance, Arena arena):
        cdef Py_ssize_t n = rhs.n_states, watched = n if n <= MAX_WATCHED_STATES else 0
        self.rhs, self.formulation, self.tolerance = rhs, formulation, tolerance
        self.n, self.arena = n, arena
        self.hidden = <Py_ssize_t*>arena.take(n, sizeof(Py_ssize_t))
        self.durations, self.scales = arena.doubles(n), arena.doubles(n)
        self.jacobian = arena.doubles(watched * watched)
        self.factors = arena.doubles(watched * watched)

    cdef void start(self) noexcept nogil:
        cdef Py_ssize_t i
        self.unchecked = 0
        for i in range(self.n):
            self.durations[i] = 0

    cdef bint found(self, Step step, double t) except -1 nogil:
        """Take in an accepted step, which ends at `t`."""
        cdef Py_ssize_t i
        cdef double longest = 0
        self.n_hidden = 0
        for i in range(self.n):
            if self.tolerance.peak(i) > 0 and (
                self.tolerance.rtol(i) * step.sizes[i] < HIDDEN * self.tolerance.atol(i)
            ):
                self.durations[i] += step.h
                longest = max(longest, self.durations[i])
                self.hidden[self.n_hidden] = i
                self.n_hidden += 1
            else:
                self.durations[i] = 0
        self.unchecked += step.h
        if not self.n_hidden or self.n > MAX_WATCHED_STATES:
            return False
        if self.unchecked < CHECK_AFTER * longest:
            return False
        self.unchecked = 0
        for i in range(self.n):
            self.scales[i], self.rhs.y[i] = self.tolerance.atol(i), step.last_value(i)
        self.rhs.jacobian(t, self.scales, self.jacobian)
        return self.grows()

    cdef bint grows(self) noexcept nogil:
        """Whether the hidden states feed each other enough to grow by a factor e while hidden.

        G = diag(duration^a) J has no negative entry off its diagonal in a compartment model. Then
        there is growth unless I - G is an M-matrix, that is, unless all its pivots are positive.
        """
        cdef Py_ssize_t i, j, k, m = self.n_hidden
        cdef double* a = self.factors
        cdef double weight, gain
        for i in range(m):
            weight = pow(self.durations[self.hidden[i]], self.formulation.order(self.hidden[i]))
            for j in range(m):
                gain = weight * self.jacobian[self.hidden[i] * self.n + self.hidden[j]]
                if i != j and gain < -WEAK:
                    return False
                a[i * m + j] = 1 - gain + JACOBIAN_ERROR * fabs(gain) if i == j else -max(gain, 0)
        for k in range(m):
            if a[k * m + k] <= 0:
                return True
            for i in range(k + 1, m):
                gain = a[i * m + k] / a[k * m + k]
                if gain:
                    for j in range(k + 1, m):
                        a[i * m + j] -= gain * a[k * m + j]
        return False

    cdef bint tighten(self, Step step) noexcept nogil:
        """Lower the hidden states' atol for another run. False if it can go no lower."""
        cdef Py_ssize_t i, k
        cdef double largest = 0, atol
        cdef bint changed = False
        for k in range(self.n_hidden):
            largest = max(largest, step.sizes[self.hidden[k]])
        for k in range(self.n_hidden):
            # Without memory a state decays exponentially, to any depth. With memory it decays
            # slowly, and each decade of atol costs steps at the start.
            i, atol = self.hidden[k], 0
            if self.formulation.has_memory(i):
                atol = min(TIGHTENING * self.tolerance.atol(i), self.tolerance.rtol(i) * largest)
            changed |= self.tolerance.tighten(i, atol)
        return changed
