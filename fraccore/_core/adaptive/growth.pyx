"""Notices states that lie below atol while they should be growing.

Between two outbreaks the infected can fall to 1e-50 and come back, and an epidemic can start from
1e-12. An absolute tolerance calls any such value right, and the outbreak is late or never comes.
"""

cimport cython
from libc.math cimport fabs, pow
from libc.string cimport memcpy

from ..simd cimport LANES

cdef enum:
    MAX_DENSE_STATES = 100  # for more, a look takes products with the Jacobian instead
    POWER_ITERATIONS = 8  # per look; each look goes on from the last
    MAX_PRUNINGS = 8

cdef double HIDDEN = 0.1  # rtol |y| / atol; the true error stays below this share of the tolerance
cdef double CHECK_AFTER = 0.2  # of the time for which states have been hidden
cdef double JACOBIAN_ERROR = 1e-6  # relative, of a difference quotient
cdef double WEAK = 0.1  # a negative coupling this small does not spoil the test
cdef double TIGHTENING = 1e-3  # of atol, from one run to the next
cdef double NUDGE = 1e-3  # of atol, for a product with the Jacobian
cdef double SMALLEST_SHARE = 1e-3  # of the largest entry of the guess, so that none dies out
cdef double RESOLVED_GROWTH = 4  # h^a times a rate, up to which a step follows the growth
cdef double UNRESOLVED = 30  # an error, in rtol times the largest growing state


@cython.final
cdef class HiddenGrowth:
    def __init__(self, Rhs rhs, Formulation formulation, Tolerance tolerance, Arena arena):
        cdef Py_ssize_t n = rhs.n_states, watched = n if n <= MAX_DENSE_STATES else 0
        self.rhs, self.formulation, self.tolerance = rhs, formulation, tolerance
        self.n, self.arena = n, arena
        self.hidden = <Py_ssize_t*>arena.take(n, sizeof(Py_ssize_t))
        self.durations, self.scales = arena.doubles(n), arena.doubles(n)
        self.jacobian = arena.doubles(watched * watched)
        self.factors = arena.doubles(watched * watched)
        self.direction, self.response = arena.doubles(n), arena.doubles(n)
        self.centre, self.members = arena.doubles(n), <char*>arena.take(n, 1)

    cdef void start(self) noexcept nogil:
        cdef Py_ssize_t i
        self.unchecked = 0
        for i in range(self.n):
            self.durations[i], self.direction[i] = 0, 1

    cdef bint found(self, Step step, double t) except -1 nogil:
        """Take in an accepted step, which ends at `t`."""
        cdef Py_ssize_t i
        cdef double longest = 0
        self.n_hidden = 0
        for i in range(self.n):
            if self.tolerance.peak(i) > 0 and not self.formulation.is_algebraic(i) and (
                self.tolerance.rtol(i) * step.sizes[i] < HIDDEN * self.tolerance.atol(i)
            ):
                self.durations[i] += step.h
                longest = max(longest, self.durations[i])
                self.hidden[self.n_hidden] = i
                self.n_hidden += 1
            else:
                self.durations[i] = 0
        self.unchecked += step.h
        if not self.n_hidden or self.unchecked < CHECK_AFTER * longest:
            return False
        self.unchecked = 0
        if self.n > MAX_DENSE_STATES:
            return self.grows_unresolved(step, t)
        for i in range(self.n):
            self.scales[i], self.rhs.y[i] = self.tolerance.atol(i), step.last_value(i)
        self.rhs.jacobian_columns(t, self.scales, self.hidden, self.n_hidden, self.jacobian)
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

    cdef bint grows_unresolved(self, Step step, double t) except -1 nogil:
        """Whether hidden states grow, and the step does not follow them.

        Ahead of a front they grow too, but there the visible states keep the steps short.
        """
        cdef Py_ssize_t i, k, _
        cdef double rate, largest, error = 0, size = 0
        cdef bint rising
        for i in range(self.n):
            self.rhs.y[i], self.members[i] = step.last_value(i), self.durations[i] > 0
        self.rhs.evaluate(t)
        memcpy(self.centre, self.rhs.f, self.n * sizeof(double))
        for _ in range(POWER_ITERATIONS):  # on I + J/(2 rate), which keeps the guess positive
            self.respond(step, t)
            rate, largest, rising = 0, 0, False
            for k in range(self.n_hidden):
                i = self.hidden[k]
                rate = max(rate, fabs(self.response[i]) / self.direction[i])
                rising |= self.response[i] > 0
            if not rising:
                return False
            for k in range(self.n_hidden):
                i = self.hidden[k]
                self.direction[i] += self.response[i] / (2 * rate)
                largest = max(largest, self.direction[i])
            for k in range(self.n_hidden):
                i = self.hidden[k]
                self.direction[i] = max(SMALLEST_SHARE, self.direction[i] / largest)
        if not self.sustains(step, t, False):
            return False
        for i in range(self.n):
            if self.members[i]:
                k = (i + 1) * LANES - 1
                rate = step.factors[i] * fabs(self.centre[i] - step.F[k])
                error = max(error, fabs(step.piece[k]), rate)
                size = max(size, self.tolerance.rtol(i) * step.sizes[i])
        return error > UNRESOLVED * size or self.sustains(step, t, True)

    cdef int respond(self, Step step, double t) except -1 nogil:
        """The Jacobian times the members' part of the guess."""
        cdef Py_ssize_t i
        cdef double nudge = 0
        for i in range(self.n_hidden):
            nudge = max(nudge, NUDGE * self.tolerance.atol(self.hidden[i]))
        for i in range(self.n):
            self.rhs.y[i] = step.last_value(i) + self.members[i] * nudge * self.direction[i]
        self.rhs.evaluate(t)
        for i in range(self.n):
            self.response[i] = (self.rhs.f[i] - self.centre[i]) / nudge
        return 0

    cdef bint sustains(self, Step step, double t, bint within_step) except -1 nogil:
        """Drop members until G v >= v for the rest. By Collatz and Wielandt, those then grow."""
        cdef Py_ssize_t i, kept = 0, dropped, _
        cdef double weight
        for _ in range(MAX_PRUNINGS):
            self.respond(step, t)
            kept = dropped = 0
            for i in range(self.n):
                if self.members[i]:
                    weight = step.factors[i] / RESOLVED_GROWTH
                    if not within_step:
                        weight = pow(self.durations[i], self.formulation.order(i))
                    self.members[i] = weight * self.response[i] >= self.direction[i]
                    kept, dropped = kept + self.members[i], dropped + 1 - self.members[i]
            if not (kept and dropped):
                break
        return kept > 0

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
