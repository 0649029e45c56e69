cimport cython

from ..arena cimport Arena
from ..rhs.base cimport Rhs
from ..rhs.feedback cimport Feedback
from ..rhs.initial cimport InitialFunction
from ..rhs.intervals cimport Range
from .lags cimport Lags, Window
from .past cimport Past, Time
from .step cimport Lookback, Segment, Step


@cython.final
cdef class Delays(Lookback):
    cdef Lags lags
    cdef Past past
    cdef InitialFunction initial
    cdef Arena arena
    cdef Feedback feedback
    cdef const Py_ssize_t[::1] states, lag_numbers
    cdef bint forgets
    cdef Py_ssize_t room  # steps to keep before the old ones are dropped

    cdef int start(self, Step step, Rhs rhs, const double* y0, double order) except -1 nogil
    cdef double begin_segment(
        self, Step step, const Segment* segment, int generation
    ) except? -1 nogil
    cdef bint load_nodes(self, Step step, Rhs rhs) except -1 nogil
    cdef int read(
        self, Step step, Py_ssize_t lag, Time time, double* out, Py_ssize_t stride
    ) except -1 nogil
    cdef void follow_all(self) noexcept nogil
    cdef void commit(self, Step step) noexcept nogil

    cdef inline void set_params(self, const double* params) noexcept nogil:
        self.lags.set_params(params)

    cdef inline int stage(self, Step step) except -1 nogil:
        """Let lags read the step in hand, once it has its dense output."""
        return self.past.stage(step)
