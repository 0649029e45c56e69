"""The error allowed on an adaptive step.

It is atol + rtol |y|, but never below what rounding does to the state, or the steps would shrink
for ever.
"""

cimport cython
from libc.math cimport INFINITY, fabs, nextafter
from libc.string cimport memcpy

from ..floats cimport data_of

from ..floats import extremes

cdef double KERNEL_SHARE = 0.01  # of rtol; the steps themselves leave several times as much
cdef double MIN_ATOL = 1e-290  # stands for 0, which would leave a state at 0 without a scale


@cython.final
cdef class Tolerance:
    def __init__(self, Rhs rhs not None, Formulation formulation not None, rtol, atol, Arena arena):
        cdef Py_ssize_t n = rhs.n_states
        self.rhs, self.formulation, self.n, self.arena = rhs, formulation, n, arena
        self.arrays = rtol, atol
        self.rtols, self.asked_atol = data_of(rtol, n, "rtol"), data_of(atol, n, "atol")
        formulation.kernel_error = KERNEL_SHARE * extremes(rtol)[0]
        self.atols, self.peaks = arena.doubles(n), arena.doubles(n)
        self.noise, self.previous_f = arena.doubles(n), arena.doubles(n)

    cdef void reset(self) noexcept nogil:
        """Undo `tighten`."""
        cdef Py_ssize_t i
        for i in range(self.n):
            self.atols[i] = max(self.asked_atol[i], MIN_ATOL)

    cdef void start(self, Row y0) noexcept nogil:
        cdef Py_ssize_t i
        self.noisy = False
        for i in range(self.n):
            self.peaks[i], self.noise[i] = fabs(y0[i]), 0

    cdef void accept(self, Step step) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.n):
            self.peaks[i] = max(self.peaks[i], step.sizes[i])

    cdef int measure_noise(self, double t, Row y) except -1 nogil:
        """The smaller of two neighbouring changes, since one of them may be a true jump."""
        cdef Py_ssize_t i, _
        cdef double* f = self.rhs.f
        memcpy(self.rhs.y, y, self.n * sizeof(double))
        self.rhs.evaluate(t)
        for i in range(self.n):
            self.noise[i] = INFINITY
        for _ in range(2):
            memcpy(self.previous_f, f, self.n * sizeof(double))
            t = nextafter(t, INFINITY)
            self.rhs.evaluate(t)
            for i in range(self.n):
                self.noise[i] = min(self.noise[i], fabs(f[i] - self.previous_f[i]))
        self.noisy = False
        for i in range(self.n):
            if 0 < self.noise[i] < INFINITY:
                self.noisy = True
            else:
                self.noise[i] = 0
        return 0

    cdef bint tighten(self, Py_ssize_t state, double atol) noexcept nogil:
        """Lower a state's atol for the next run. False if it can go no lower."""
        cdef bint changed = self.atols[state] > MIN_ATOL
        self.atols[state] = max(atol, MIN_ATOL)
        return changed
