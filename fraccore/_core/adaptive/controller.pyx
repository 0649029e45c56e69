"""Chooses the length of the next step.

Gustafsson (1994), ACM Transactions on Mathematical Software 20, 496-517, gives the predictive
controller; Hairer and Wanner (1996), Solving Ordinary Differential Equations II, section IV.8, use
it for Radau methods.
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, pow, sqrt

from ..memory.history cimport level_of, shortest_step, step_of

cdef double FIRST_STEP = 100  # the span over the first step
cdef double SHORTEST_NORMAL = 1e-305  # keeps the times of the nodes clear of denormal numbers
# Time is a sum of two floats, and a step may be this share of it. An error made on so short a step
# has faded by the next representable time, so such a step is accepted as it is.
cdef double TIME_RESOLUTION = 1e-28
cdef double STRETCH = 1.05  # by which a step may be lengthened to end on a stop
cdef double MAX_SHARE = 0.6  # of the way to a stop otherwise, so that no sliver is left

cdef double SAFETY = 0.9
cdef double SAFETY_AFTER_REJECTION = 0.8
cdef double SAFETY_IN_LAYER = 0.7
cdef double MIN_FACTOR = 0.2
cdef double MAX_FACTOR = 10
cdef double MAX_FACTOR_REPEATED = 0.4  # from the second rejection in a row on
cdef double MIN_FACTOR_IN_LAYER = 1e-20
cdef double MAX_FACTOR_IN_LAYER = 0.5
cdef double MIN_CUT = 0.05  # of a step that has missed a feature
cdef double MAX_CUT = 0.7
cdef double FIRST_OVERSHOOT = 8 * DBL_EPSILON  # relative to the time
cdef double OVERSHOOT_GROWTH = 16  # with each try, since rounding blurs a slow crossing
cdef double FORCED_FACTOR = 2
cdef double MIN_TREND = 0.3
cdef double MAX_TREND = 2
cdef double MIN_ERROR_NORM = 1e-10  # a smaller one is rounding, and predicts nothing


cdef inline double root(double x) noexcept nogil:
    """x^(1/LANES), in a third of the time that pow takes"""
    return sqrt(sqrt(sqrt(x)))


cdef inline double factor_after_failure(int rejections) noexcept nogil:
    """With no estimate to go by, shrink ever faster: the right step may be 100 decades away."""
    return 0.3 if rejections < 3 else 0.1 if rejections < 6 else 1e-3


@cython.final
cdef class Controller:
    def __init__(self, double span, double first_step, double max_step):
        """`first_step` is 0 if the user gives none."""
        self.first_step, self.max_step = first_step or span / FIRST_STEP, max_step
        self.span, self.min_step = span, max(shortest_step() * span, SHORTEST_NORMAL)

    cdef void start(self) noexcept nogil:
        self.wanted, self.rejections, self.forced = self.first_step, 0, 0

    cdef void begin_segment(self, double longest) noexcept nogil:
        self.wanted, self.last_h = min(self.wanted, longest), 0
        self.target, self.overshoot = INFINITY, 0

    cdef void place(self, Step step, double stop) noexcept nogil:
        """End the step on the stop or the target, or take the longest tabulated one that fits."""
        cdef double end = min(stop, self.target), remaining = step.since_start(end)
        cdef double shortest = max(self.min_step, TIME_RESOLUTION * fabs(step.t))
        cdef int level
        self.wanted = max(min(self.wanted, self.max_step), shortest)
        self.at_minimum = self.wanted == shortest
        if remaining < min(STRETCH * self.wanted, self.max_step) or remaining < 3 * shortest:
            step.place(remaining, -1, end)
        else:
            level = level_of(min(self.wanted, MAX_SHARE * remaining) / self.span)
            step.place(self.span * step_of(level), level, end)
        self.aimed = step.level < 0 and end < stop

    cdef int count_forced(self, double error_norm) noexcept nogil:
        """How many steps in a row, this one included, have failed and could not be shortened."""
        self.forced = self.forced + 1 if self.at_minimum and error_norm > 1 else 0
        return self.forced

    cdef int reject(self, Step step, double error_norm, double order, bint retry) noexcept nogil:
        """Shorten the step, unless it is to be retried. Return the rejections in a row."""
        cdef double factor
        self.rejections += 1
        if retry:
            factor = 1
        elif error_norm == INFINITY:
            factor = factor_after_failure(self.rejections)
        elif self.last_h == 0 and (order != 1 or self.rejections > 2):
            factor = pow(SAFETY_IN_LAYER / error_norm, 1 / order)  # the error falls only as h^a
            factor = max(MIN_FACTOR_IN_LAYER, min(MAX_FACTOR_IN_LAYER, factor))
        else:
            factor = SAFETY_AFTER_REJECTION / root(error_norm)
            factor = min(factor, 1 if self.rejections == 1 else MAX_FACTOR_REPEATED)
            factor = max(MIN_FACTOR, factor)
        self.grow(step, factor)
        return self.rejections

    cdef void cut(self, Step step, double position) noexcept nogil:
        """Reject a step that has missed a feature, and end the next near that."""
        self.rejections += 1
        self.grow(step, min(max(position, MIN_CUT), MAX_CUT))

    cdef bint aim(self, Step step, double position) noexcept nogil:
        """Whether the step must be redone, to end just past a crossing at this position."""
        if position > 1:
            if not self.aimed and step.h > self.overshoot:
                self.overshoot = 0
            return False
        if not self.overshoot:
            self.overshoot = FIRST_OVERSHOOT * max(fabs(step.t), step.h)
        if (1 - position) * step.h <= OVERSHOOT_GROWTH * self.overshoot:
            return False
        self.target = step.time_at(position) + self.overshoot
        self.overshoot *= OVERSHOOT_GROWTH
        return True

    cdef double accept(self, Step step, double error_norm) noexcept nogil:
        """The factor by which accuracy lets the next step grow."""
        cdef double accurate = 1 / root(min(max(error_norm, MIN_ERROR_NORM), 1))
        cdef double factor = SAFETY * accurate, trend
        if self.last_h:  # the error constant goes on changing as it just did
            trend = step.h * accurate / self.last_accurate
            factor *= min(max(trend, MIN_TREND), MAX_TREND)
        factor = min(max(factor, MIN_FACTOR), 1 if self.rejections else MAX_FACTOR)
        self.last_h, self.last_accurate, self.rejections = step.h, step.h * accurate, 0
        return FORCED_FACTOR if self.forced else factor
