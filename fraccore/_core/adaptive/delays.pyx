"""Gives a right-hand side its lagged states: from before t0, the past, or the step itself."""

cimport cython
from libc.math cimport fabs

from ..rhs.feedback cimport centre_on
from ..rhs.intervals cimport between, hull
from ..simd cimport LANES
from .lags cimport JUMP, LAYER
from .radau cimport NODES, rise_weights
from .schedule cimport margin

cdef enum:
    FIRST_ROOM = 256

cdef double SHORT_LAG = 0.5  # of the step: Newton's method takes the state for the present one
cdef double STEPS_PER_FEATURE = 2  # of the past


cdef inline bint is_initial(const Window* window) noexcept nogil:
    return window.first < 0


cdef inline double inside(const Window* window, Time time) noexcept nogil:
    """A time before the start, on the window's side of any jump."""
    cdef double t = min(time.high + time.low, window.end - margin(window.end))
    return max(t, window.begin + margin(window.begin)) if window.begin > -1e300 else t


@cython.final
cdef class Delays(Lookback):
    """Lagged value k is of `states[k]` at the lag `lag_numbers[k]`.

    If `forgets`, the lags are known for the whole run, and what they cannot reach is dropped.
    """

    def __init__(
        self, Py_ssize_t n, states, lag_numbers, Lags lags not None,
        InitialFunction initial not None, bint forgets,
    ):
        cdef Py_ssize_t count = len(states)
        cdef Arena arena = Arena()
        self.states, self.lag_numbers, self.arena = states, lag_numbers, arena
        self.lags, self.initial, self.past, self.forgets = lags, initial, Past(n, states), forgets
        self.feedback = Feedback(
            count, &self.states[0], &self.lag_numbers[0], False,
            <char*>arena.take(lags.count, LANES), arena.doubles(lags.count * LANES * LANES), NULL,
            <char*>arena.zeros(count), arena.zeros(count), arena.zeros(count),
        )

    cdef int start(self, Step step, Rhs rhs, const double* y0, double order) except -1 nogil:
        """`order` is the lowest of the states."""
        rhs.feedback, self.feedback.start, self.room = &self.feedback, step.y, FIRST_ROOM
        self.past.start()
        self.initial.start(rhs.params, y0)
        return self.lags.start(rhs.params, order)

    cdef double begin_segment(
        self, Step step, const Segment* segment, int generation
    ) except? -1 nogil:
        """Return the time at which the segment must stop."""
        if not self.past.steps():
            generation = min(generation, LAYER if self.initial.is_constant() else JUMP)
        return self.lags.begin_segment(step, segment, generation, self.past.steps())

    cdef bint load_nodes(self, Step step, Rhs rhs) except -1 nogil:
        """For a step that has been placed. False if a lag is negative or undefined."""
        cdef Py_ssize_t lag, lane, k, at
        cdef double value, x
        cdef Time time
        cdef Feedback* feedback = &self.feedback
        self.past.unstage()
        feedback.any_inside = False
        for lag in range(self.lags.count):
            for lane in range(LANES):
                value, at = self.lags.value(step, NODES[lane], lag), lag * LANES + lane
                if not value >= -margin(fabs(step.t) + step.h):
                    return False
                time = self.lags.lagged_time(step, NODES[lane], lag, value)
                self.read(step, lag, time, rhs.lagged_lanes + lane, LANES)
                x = ((time.high - step.t) + (time.low - step.t_low)) / step.h
                feedback.inside[at] = x > 0 and self.lags.window(lag).end > step.t
                if feedback.inside[at]:
                    feedback.any_inside = True
                    rise_weights(min(x, 1), feedback.weights + at * LANES)
            for k in range(feedback.count):
                if feedback.lags[k] == lag:
                    feedback.follows[k] = feedback.inside[at] and value < SHORT_LAG * step.h
        for k in range(feedback.count):
            feedback.centres[k] = rhs.lagged_lanes[k * LANES]
            feedback.centre_states[k] = step.y[feedback.states[k]]
        return True

    cdef int load_point(self, Step step, double x, Rhs rhs) except -1 nogil:
        cdef Py_ssize_t lag
        cdef double value
        for lag in range(self.lags.count):
            value = self.lags.value(step, x, lag)
            self.read(step, lag, self.lags.lagged_time(step, x, lag, value), rhs.lagged, 1)
        if rhs.feedback:
            centre_on(rhs.feedback, rhs.lagged, rhs.y, 1)
        return 0

    cdef int read(
        self, Step step, Py_ssize_t lag, Time time, double* out, Py_ssize_t stride
    ) except -1 nogil:
        """Write the values of one lag. Beyond the steps so far, the states count as constant."""
        cdef const Window* window = self.lags.window(lag)
        cdef Py_ssize_t k, stop = self.past.steps() if window.stop < 0 else window.stop, number = -1
        if is_initial(window):
            self.initial.evaluate(inside(window, time))
        elif stop > window.first:
            number = self.past.find(time, window.first, stop)
        for k in range(self.feedback.count):
            if self.lag_numbers[k] != lag:
                continue
            if is_initial(window):
                out[k * stride] = self.initial.value(self.states[k])
            elif number < 0:
                out[k * stride] = step.y[self.states[k]]
            else:
                out[k * stride] = self.past.value(number, time, self.states[k])
        return 0

    cdef double enclose(self, Step step, double left, double right, Range* out) noexcept nogil:
        """Where the past took short steps, it has a feature."""
        cdef Py_ssize_t lag, k, first = 0, last = 0, number, stop
        cdef const Window* window
        cdef Range values
        cdef Time begin, end
        cdef double variation = 0
        for lag in range(self.lags.count):
            window = self.lags.window(lag)
            self.lags.enclose(step, left, right, lag, &begin, &end)
            if is_initial(window):
                values = between(inside(window, begin), inside(window, end))
                variation = max(variation, self.initial.enclose(values))
            else:
                stop = self.past.steps() if window.stop < 0 else window.stop
                first = self.past.find(begin, window.first, stop)
                last = self.past.find(end, first, stop)
                variation = max(variation, (last - first) / STEPS_PER_FEATURE)
            for k in range(self.feedback.count if out else 0):
                if self.lag_numbers[k] == lag and is_initial(window):
                    out[k] = self.initial.range(self.states[k])
                elif self.lag_numbers[k] == lag:
                    out[k] = self.past.enclose(first, begin, end, self.states[k])
                    for number in range(first + 1, last + 1):
                        out[k] = hull(out[k], self.past.enclose(number, begin, end, self.states[k]))
        return variation

    cdef void follow_all(self) noexcept nogil:
        """Until the next step, let the Jacobian be that of the equations without their lags."""
        cdef Py_ssize_t k
        for k in range(self.feedback.count):
            self.feedback.follows[k] = True

    cdef void commit(self, Step step) noexcept nogil:
        """Make the staged step a part of the past."""
        cdef double earliest
        self.past.commit()
        if self.forgets and self.past.kept() >= self.room:
            earliest = self.lags.earliest_needed(step.t)
            self.past.drop_before(earliest)
            self.lags.drop_before(earliest)
            self.room = max(FIRST_ROOM, 2 * self.past.kept())
