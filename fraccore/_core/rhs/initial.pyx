"""The states before the start of a delay equation, which users call its history."""

cimport cython

from .intervals cimport between

cpdef enum Source:
    INITIAL_VALUE, WRITTEN, SAMPLED


@cython.final
cdef class InitialFunction:
    """`written` and `sampled` are None or functions of t, with an output per state."""

    def __init__(self, sources, TapeRhs written, Rhs sampled):
        self.sources, self.written, self.sampled = sources, written, sampled
        self.enclosure = None if written is None else Enclosure(written)

    cdef void start(self, const double* params, const double* y0) noexcept nogil:
        self.y0 = y0
        if self.written is not None:
            self.written.set_params(params)
            self.enclosure.load_params()

    cdef bint is_constant(self) noexcept nogil:
        """Whether it is y0 throughout."""
        return self.written is None and self.sampled is None

    cdef int evaluate(self, double t) except -1 nogil:
        if self.written is not None:
            self.written.evaluate(t)
        return 0 if self.sampled is None else self.sampled.evaluate(t)

    cdef double value(self, Py_ssize_t state) noexcept nogil:
        """At the time of the last `evaluate`."""
        if self.sources[state] == INITIAL_VALUE:
            return self.y0[state]
        return self.written.f[state] if self.sources[state] == WRITTEN else self.sampled.f[state]

    cdef double enclose(self, Range time) noexcept nogil:
        """Prepare `range`, and return the variation. A function counts as it was last evaluated."""
        if self.written is None:
            return 0
        self.enclosure.outputs(time)
        return self.enclosure.variation(time)

    cdef Range range(self, Py_ssize_t state) noexcept nogil:
        if self.sources[state] == WRITTEN:
            return self.enclosure.results()[state]
        return between(self.value(state), self.value(state))
