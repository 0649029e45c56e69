"""The error allowed on an adaptive step: atol + rtol |y|, with two exceptions.

It is never below what rounding does to the state, or the steps would shrink for ever.

It is tightened for states that lie below atol while they should be growing. Between two outbreaks
the infected can fall to 1e-50 and come back, and an epidemic can start from 1e-12. An absolute
tolerance calls any such value right, and the outbreak is late or never comes.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, nextafter, pow
from libc.string cimport memcpy

cdef enum:
    MOST_WATCHED_STATES = 100  # looking for hidden growth takes a dense Jacobian

cdef double SMALLEST_ATOL = 1e-290  # stands for 0, which would leave a state at 0 without a scale
cdef double MEMORY_ROUNDING = 16 * DBL_EPSILON  # of the peak: y is y0 plus a sum over the past
cdef double MOST_NOISE = 1e-9  # of the peak; more than that is a singularity, not rounding
cdef double HIDDEN = 0.1  # rtol |y| / atol; the true error stays below this share of the tolerance
cdef double CHECK_AFTER = 0.2  # of the time for which states have been hidden
cdef double JACOBIAN_ERROR = 1e-6
cdef double WEAK = 0.1


cdef class Tolerance:
    def __init__(self, Rhs rhs not None, rtol, atol):
        cdef Py_ssize_t n = rhs.n_states, watched = n if n <= MOST_WATCHED_STATES else 0
        self.rhs, self.n, self.arena = rhs, n, Arena()
        self.asked_rtol, self.asked_atol = rtol, atol
        if not self.asked_rtol.shape[0] == self.asked_atol.shape[0] == n:
            raise ValueError("rtol and atol must hold one value per state")
        self.rtol = &self.asked_rtol[0]
        self.atol = self.arena.doubles(6 * n + 2 * watched * watched)
        self.sizes, self.peaks, self.noise = self.atol + n, self.atol + 2 * n, self.atol + 3 * n
        self.durations, self.jacobian = self.atol + 4 * n, self.atol + 5 * n
        self.scratch = self.jacobian + watched * watched
        self.hidden = <Py_ssize_t*>self.arena.take(n, sizeof(Py_ssize_t))

    cdef void reset(self, Row alpha) noexcept nogil:
        """Undo `tighten`."""
        cdef Py_ssize_t i
        self.alpha = alpha
        for i in range(self.n):
            self.atol[i] = max(self.asked_atol[i], SMALLEST_ATOL)

    cdef void start(self, Row y0) noexcept nogil:
        cdef Py_ssize_t i
        self.noisy, self.unchecked = False, 0
        for i in range(self.n):
            self.peaks[i], self.durations[i], self.noise[i] = fabs(y0[i]), 0, 0

    cdef double allowed(self, Py_ssize_t state, double size, double reach) noexcept nogil:
        """On a step where |y| comes to `size`, and an error in f moves y by `reach` times it."""
        cdef double peak = max(self.peaks[state], size)
        cdef double rounding = min(4 * reach * self.noise[state], MOST_NOISE * peak)
        if self.alpha[state] != 1:
            rounding += MEMORY_ROUNDING * peak
        self.sizes[state] = size
        return max(self.atol[state] + self.rtol[state] * size, rounding)

    cdef int measure_noise(self, double t, Row y) except -1 nogil:
        """The smaller of two neighbouring changes, since one of them may be a true jump."""
        cdef Py_ssize_t i, _
        cdef double* f = self.rhs.f
        memcpy(self.rhs.y, y, self.n * sizeof(double))
        self.rhs.evaluate(t)
        for i in range(self.n):
            self.noise[i] = INFINITY
        for _ in range(2):
            memcpy(self.scratch, f, self.n * sizeof(double))
            t = nextafter(t, INFINITY)
            self.rhs.evaluate(t)
            for i in range(self.n):
                self.noise[i] = min(self.noise[i], fabs(f[i] - self.scratch[i]))
        self.noisy = False
        for i in range(self.n):
            if 0 < self.noise[i] < INFINITY:
                self.noisy = True
            else:
                self.noise[i] = 0
        return 0

    cdef bint hides_growth(self, double t, double h, Row y) except -1 nogil:
        """Take in an accepted step of length `h` that ends at (t, y)."""
        cdef Py_ssize_t i
        cdef double longest = 0
        self.n_hidden = 0
        for i in range(self.n):
            self.peaks[i] = max(self.peaks[i], self.sizes[i])
            if self.peaks[i] > 0 and self.rtol[i] * self.sizes[i] < HIDDEN * self.atol[i]:
                self.durations[i] += h
                longest = max(longest, self.durations[i])
                self.hidden[self.n_hidden] = i
                self.n_hidden += 1
            else:
                self.durations[i] = 0
        self.unchecked += h
        if not self.n_hidden or self.n > MOST_WATCHED_STATES:
            return False
        if self.unchecked < CHECK_AFTER * longest:
            return False
        self.unchecked = 0
        for i in range(self.n):
            self.scratch[i] = self.atol[i]
        memcpy(self.rhs.y, y, self.n * sizeof(double))
        self.rhs.jacobian(t, self.scratch, self.jacobian)
        return self.hidden_states_grow()

    cdef bint hidden_states_grow(self) noexcept nogil:
        """Whether they feed each other enough to grow by a factor e while they are hidden.

        G = diag(duration^a) J has no negative entry off its diagonal in a compartment model. Then
        there is growth unless I - G is an M-matrix, that is, unless all its pivots are positive.
        """
        cdef Py_ssize_t i, j, k, m = self.n_hidden
        cdef double* a = self.scratch
        cdef double reach, gain
        for i in range(m):
            reach = pow(self.durations[self.hidden[i]], self.alpha[self.hidden[i]])
            for j in range(m):
                gain = reach * self.jacobian[self.hidden[i] * self.n + self.hidden[j]]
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

    cdef bint tighten(self) noexcept nogil:
        """Lower the hidden states' atol for another run. False if it can go no lower."""
        cdef Py_ssize_t i, k
        cdef double largest = 0, lower
        cdef bint changed = False
        for k in range(self.n_hidden):
            largest = max(largest, self.sizes[self.hidden[k]])
        for k in range(self.n_hidden):
            i = self.hidden[k]
            # Order 1 decays exponentially, to any depth. At other orders each decade of atol costs
            # steps at the start, and decay is slow.
            lower = min(1e-3 * self.atol[i], self.rtol[i] * largest) if self.alpha[i] != 1 else 0
            changed |= self.atol[i] > SMALLEST_ATOL
            self.atol[i] = max(lower, SMALLEST_ATOL)
        return changed
