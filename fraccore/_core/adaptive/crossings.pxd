from ..arena cimport Log
from ..rhs.base cimport Rhs
from ..rhs.enclosure cimport Enclosure
from ..rhs.intervals cimport Range
from .step cimport Step


cdef class Crossings:
    cdef Rhs functions
    cdef Py_ssize_t count
    cdef const Py_ssize_t[::1] events  # each function's number among all events
    cdef double[::1] latest  # its last value that was not NaN
    cdef double[::1] saved  # `latest` before the step in hand
    cdef double[::1] values  # at the sample in hand
    cdef double position  # of the last sample
    cdef Log found

    cdef void set_params(self, const double* params) noexcept nogil
    cdef int restart(self, Step step, double t, bint compare) except -1 nogil
    cdef int scan(self, Step step) except -1 nogil
    cdef int scan_from_start(self, Step step) except -1 nogil
    cdef void commit(self) noexcept nogil
    cdef int evaluate(self, Step step, double x) except -1 nogil
    cdef int sample(self, Step step, double x) except -1 nogil
    cdef int compare(self, Step step, double x) except -1 nogil
    cdef int search(self, Step step, double left, double right) except -1 nogil
    cdef const Range* enclose(
        self, Step step, double left, double right, bint with_error
    ) noexcept nogil
