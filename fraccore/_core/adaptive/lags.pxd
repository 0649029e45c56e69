cimport cython

from ..arena cimport Arena, Log
from ..rhs.enclosure cimport Enclosure
from ..rhs.intervals cimport Range
from ..rhs.tape cimport TapeRhs
from .past cimport Time
from .schedule cimport Switches
from .step cimport Segment, Step

cdef enum:  # generations of a layer: each makes y smoother by one order
    JUMP = 0  # of y
    LAYER = 1  # from a jump of f
    SMOOTH = 1_000_000

# Where one lag reads the past during a segment: between two neighbouring origins of layers
ctypedef struct Window:
    double begin, end
    Py_ssize_t first, stop  # steps; both are -1 before the start, and `stop` if there is no end
    Time anchor  # the lagged time at the segment's start
    double lag, rate  # the lag there, and how fast the lagged time moves
    double linear_for  # for so long, that rate is more exact than the lag itself


@cython.final
cdef class Lags:
    cdef TapeRhs rhs, times
    cdef Enclosure enclosure  # of the lagged times
    cdef Switches initial_switches
    cdef Arena arena
    cdef Py_ssize_t count
    cdef bint varying
    cdef double t0, t_end
    cdef int last_generation
    cdef Log origins  # rows of (t, t_low, generation, number of the next step), by time
    cdef Window* windows  # (lags,)
    cdef Time segment_start

    cdef int start(self, const double* params, double order) except -1 nogil
    cdef void set_params(self, const double* params) noexcept nogil
    cdef int add_origin(self, Time time, int generation, Py_ssize_t steps) except -1 nogil
    cdef double begin_segment(
        self, Step step, const Segment* segment, int generation, Py_ssize_t steps
    ) except? -1 nogil
    cdef int anchor(self, Py_ssize_t lag, double t) noexcept nogil
    cdef void frame(self, Window* window) noexcept nogil
    cdef double first_exit(self, double t, double stop) noexcept nogil
    cdef int leaves(self, Range time, double stop) noexcept nogil
    cdef double slack(self, const Window* window, double t) noexcept nogil
    cdef double value(self, Step step, double x, Py_ssize_t lag) noexcept nogil
    cdef Time lagged_time(self, Step step, double x, Py_ssize_t lag, double value) noexcept nogil
    cdef void enclose(
        self, Step step, double left, double right, Py_ssize_t lag, Time* begin, Time* end
    ) noexcept nogil
    cdef double earliest_needed(self, double t) noexcept nogil
    cdef void drop_before(self, double t) noexcept nogil

    cdef inline const Window* window(self, Py_ssize_t lag) noexcept nogil:
        return self.windows + lag
