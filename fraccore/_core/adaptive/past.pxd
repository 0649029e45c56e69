cimport cython

from ..arena cimport Log
from ..rhs.intervals cimport Range
from .step cimport Step

# A time as the sum of two floats
ctypedef struct Time:
    double high, low


@cython.final
cdef class Past:
    cdef Log rows
    cdef const Py_ssize_t[::1] columns  # (states,): the place of each in a row, or -1
    cdef Py_ssize_t dropped, committed  # steps since the start
    cdef bint staged

    cdef void start(self) noexcept nogil
    cdef int stage(self, Step step) except -1 nogil
    cdef Py_ssize_t find(self, Time time, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
    cdef double value(self, Py_ssize_t number, Time time, Py_ssize_t state) noexcept nogil
    cdef Range enclose(
        self, Py_ssize_t number, Time begin, Time end, Py_ssize_t state
    ) noexcept nogil
    cdef void drop_before(self, double t) noexcept nogil

    cdef inline void commit(self) noexcept nogil:
        self.committed, self.staged = self.committed + 1, False

    cdef inline void unstage(self) noexcept nogil:
        self.staged = False

    cdef inline Py_ssize_t steps(self) noexcept nogil:
        """So far, with the one that is staged."""
        return self.committed + self.staged

    cdef inline Py_ssize_t kept(self) noexcept nogil:
        return self.committed - self.dropped
