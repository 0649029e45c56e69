cimport cython

from ..arena cimport Arena
from ..rhs.base cimport Rhs
from ..rhs.enclosure cimport Enclosure
from ..rhs.intervals cimport Range
from ..simd cimport LANES, Row
from .radau cimport evaluate_piece


# A stretch of time on which f has no known jump
ctypedef struct Segment:
    double stop
    double earliest, latest  # a few floats inside it, so that f is on the right side of a jump


cdef class Step


cdef class Lookback:
    cdef int load_point(self, Step step, double x, Rhs rhs) except -1 nogil
    cdef double enclose(self, Step step, double left, double right, Range* out) noexcept nogil


@cython.final
cdef class Step:
    cdef Arena arena
    cdef Lookback lookback  # None without delays
    cdef Py_ssize_t n, n_visible  # the states beyond those are the solver's own
    # The start is t + t_low, which resolves steps far below the spacing of floats near t.
    cdef double t, t_low, h
    cdef double end, end_low  # likewise
    cdef int level  # of h on the ladder of tabulated steps; -1 if the step ends on a given time
    cdef double earliest, latest  # the segment's
    cdef double[LANES] times  # of the nodes
    cdef double* y  # (states,) at the start
    cdef double* slope  # (states,): f at the start
    # The stage equation of state i is Y = known + factors[i] F matrices[i].
    cdef double* known  # (states, LANES)
    cdef double* factors  # (states,)
    cdef Row* matrices  # (states,), each (LANES, LANES)
    cdef bint steady  # the factors and matrices depend on h alone
    cdef double* Y  # (states, LANES): the values at the nodes
    cdef double* F  # (states, LANES): f there
    cdef double* piece  # (states, LANES): the dense output, as `evaluate_piece` takes it
    cdef double* sizes  # (states,): the largest |y| on the step

    cdef void start(self, double t0, Row y0) noexcept nogil
    cdef void place(self, double h, int level, double stop) noexcept nogil
    cdef int load(self, Rhs rhs, double x) except -1 nogil
    cdef int load_start(self, Rhs rhs) except -1 nogil
    cdef double enclose(self, Enclosure enclosure, double left, double right) noexcept nogil
    cdef void sample(
        self, const double* times, Py_ssize_t count, double* out, Py_ssize_t stride
    ) noexcept nogil
    cdef void move_to_end(self) noexcept nogil

    cdef inline void enter(self, const Segment* segment) noexcept nogil:
        self.earliest, self.latest = segment.earliest, segment.latest

    cdef inline double time_at(self, double x) noexcept nogil:
        """The time at the position x in [0, 1]."""
        return self.t + (self.t_low + x * self.h)

    cdef inline double time_inside(self, double x) noexcept nogil:
        """The same for evaluating f, which may jump at the segment's ends."""
        return min(max(self.time_at(x), self.earliest), self.latest)

    cdef inline Range times_inside(self, double left, double right) noexcept nogil:
        return Range(self.time_inside(left), self.time_inside(right))

    cdef inline double since_start(self, double t) noexcept nogil:
        return (t - self.t) - self.t_low

    cdef inline double position(self, double t) noexcept nogil:
        return min(max(self.since_start(t) / self.h, 0), 1)

    cdef inline double last_value(self, Py_ssize_t state) noexcept nogil:
        return self.Y[state * LANES + LANES - 1]

    cdef inline void evaluate(self, double x, double* out, Py_ssize_t stride) noexcept nogil:
        evaluate_piece(self.y, self.piece, self.n_visible, x, out, stride)
