"""The lagged times of a delay equation, and the stops at which earlier layers come back.

A layer that starts at s starts again, smoother by one order, where a lagged time passes s: Bellen
and Zennaro (2003), Numerical Methods for Delay Differential Equations, chapter 2. Lagged times are
measured from that s, so that they resolve steps far below the spacing of floats.
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite

from ..simd cimport Row
from .cells cimport Cell, advance, halve
from .schedule cimport margin

cdef enum:
    NO, MAYBE, YES

cdef enum:
    MAX_DESCENDANTS = 500  # of one layer; beyond, step control has to find the smoother ones
    MAX_INITIAL_SWITCHES = 100_000
    SAMPLES = 64  # parts of the span, on each of which the lags are enclosed

cdef double SMOOTH_ENOUGH = 7  # a power of t that a step takes without a stop
cdef double ROUNDING = 16 * DBL_EPSILON
cdef double PROBE = 1e-8  # relative, for the rate of a lagged time
cdef double STANDSTILL = 1e-6  # a smaller rate is rounding, as that of floor(t)


@cython.final
cdef class Lags:
    """`rhs` gives the lags, and `times` t - lag. The history jumps at `initial_switches`."""

    def __init__(self, TapeRhs rhs, TapeRhs times, varying, TapeRhs initial_switches, t0, t_end):
        self.rhs, self.times, self.count = rhs, times, rhs.n_outputs
        self.enclosure = Enclosure(times)
        self.initial_switches = None if initial_switches is None else Switches(initial_switches)
        self.varying, self.t0, self.t_end = varying, t0, t_end
        self.origins, self.arena = Log(4), Arena()
        self.windows = <Window*>self.arena.take(self.count, sizeof(Window))

    cdef int start(self, const double* params, double order) except -1 nogil:
        """`order` is the lowest of the states."""
        cdef double descendants = 1 + self.count, t
        self.set_params(params)
        self.origins.clear()
        self.last_generation = LAYER
        while (self.last_generation + 1) * order < SMOOTH_ENOUGH and descendants < MAX_DESCENDANTS:
            self.last_generation += 1
            descendants *= 1 + <double>self.count / self.last_generation
        if self.initial_switches is not None:
            t = self.earliest_needed(self.t0)
            self.initial_switches.start(params, self.t0 - t)
            while self.origins.count() < MAX_INITIAL_SWITCHES:
                t = self.initial_switches.first_after(t + margin(t), self.t0)
                if not t + margin(t) < self.t0:
                    break
                self.add_origin(Time(t, 0), JUMP, -1)
        return 0

    cdef void set_params(self, const double* params) noexcept nogil:
        self.rhs.set_params(params)
        self.times.set_params(params)
        self.enclosure.load_params()

    cdef int add_origin(self, Time time, int generation, Py_ssize_t steps) except -1 nogil:
        cdef double* row = self.origins.append()
        row[0], row[1], row[2], row[3] = time.high, time.low, generation, steps
        return 0

    cdef double begin_segment(
        self, Step step, const Segment* segment, int generation, Py_ssize_t steps
    ) except? -1 nogil:
        """After so many steps, at a stop of this generation. Return the next stop."""
        cdef Py_ssize_t k
        cdef double t = step.t, stop = segment.stop, probe
        cdef Window* window
        self.segment_start = Time(t, step.t_low)
        for k in range(self.count):
            window = self.windows + k
            self.rhs.evaluate(segment.earliest)
            window.lag, window.rate = self.rhs.f[k], 1
            probe = min(PROBE * (fabs(t) + fabs(window.lag) or stop - t), (stop - t) / 2)
            window.linear_for = probe if t or window.lag else 0
            if self.varying and probe > 0:
                self.rhs.evaluate(segment.earliest + probe)
                window.rate -= (self.rhs.f[k] - window.lag) / probe
                window.rate *= fabs(window.rate) > STANDSTILL
            generation = min(generation, self.anchor(k, t) + 1)
        if generation <= self.last_generation:
            self.add_origin(self.segment_start, generation, steps)
        for k in range(self.count):
            window = self.windows + k
            self.anchor(k, t)
            self.frame(window)
            if not self.varying and window.end + window.lag < stop - self.slack(window, t) / 2:
                stop = max(window.end + window.lag, segment.earliest)
        return self.first_exit(segment.earliest, stop) if self.varying else stop

    cdef double slack(self, const Window* window, double t) noexcept nogil:
        """By how much rounding may move a lagged time."""
        if not self.varying or t == self.t0:
            return ROUNDING * (fabs(t) + fabs(window.lag)) + margin(0)
        return ROUNDING * (fabs(t) + fabs(self.t_end) + fabs(window.lag)) * (1 + fabs(window.rate))

    cdef int anchor(self, Py_ssize_t lag, double t) noexcept nogil:
        """Set the lagged time, on an origin if it is at one. Return that origin's generation."""
        cdef Window* window = self.windows + lag
        cdef double time = t - window.lag, slack = 2 * self.slack(window, t)
        cdef Py_ssize_t k = origins_up_to(self.origins, Time(time + slack, INFINITY))
        cdef int generation = SMOOTH
        cdef Row row
        window.anchor = Time(time, 0)
        while k > 0 and self.origins.row(k - 1)[0] >= time - slack:
            k, row = k - 1, self.origins.row(k - 1)
            if generation == SMOOTH or window.rate < 0:
                window.anchor = Time(row[0], row[1])
            generation = min(generation, <int>row[2])
        return generation

    cdef void frame(self, Window* window) noexcept nogil:
        cdef Py_ssize_t k = origins_up_to(self.origins, window.anchor)
        while k and window.rate < 0 and self.origins.row(k - 1)[0] == window.anchor.high:
            k -= 1
        window.begin, window.first, window.end, window.stop = -INFINITY, -1, INFINITY, -1
        if k:
            window.begin = self.origins.row(k - 1)[0]
            window.first = <Py_ssize_t>self.origins.row(k - 1)[3]
        if k < self.origins.count():
            window.end, window.stop = self.origins.row(k)[0], <Py_ssize_t>self.origins.row(k)[3]

    cdef double first_exit(self, double t, double stop) noexcept nogil:
        """When a lagged time first leaves its window, or else `stop`."""
        cdef Cell cell = Cell(0, 1, 0)
        cdef double a, b, middle
        while True:
            a, b = t + cell.left * (stop - t), t + cell.right * (stop - t)
            if self.leaves(Range(a, b), stop) == MAYBE and halve(&cell):
                continue
            if self.leaves(Range(b, b), stop) == YES:
                break
            if not advance(&cell):
                return stop
        middle = (a + b) / 2
        while a < middle < b:
            a, b = (a, middle) if self.leaves(Range(middle, middle), stop) == YES else (middle, b)
            middle = (a + b) / 2
        return stop if b + margin(stop) >= stop else max(b, t + margin(t))

    cdef int leaves(self, Range time, double stop) noexcept nogil:
        cdef const Range* times = self.enclosure.outputs(time)
        cdef double begin, end
        cdef Py_ssize_t k
        cdef int answer = NO
        for k in range(self.count):
            begin = self.windows[k].begin - self.slack(self.windows + k, stop) / 8
            end = self.windows[k].end + self.slack(self.windows + k, stop) / 8
            if times[k].high < begin or times[k].low > end:
                return YES
            if times[k].low < begin or times[k].high > end:
                answer = MAYBE
        return answer

    cdef double value(self, Step step, double x, Py_ssize_t lag) noexcept nogil:
        if not self.varying:
            return self.windows[lag].lag
        self.rhs.run(step.time_inside(x))
        return self.rhs.f[lag]

    cdef Time lagged_time(self, Step step, double x, Py_ssize_t lag, double value) noexcept nogil:
        """Where the lag has this value."""
        cdef const Window* window = self.windows + lag
        cdef double elapsed = (
            (step.t - self.segment_start.high) + (step.t_low - self.segment_start.low) + x * step.h
        )
        elapsed = (
            elapsed * window.rate if elapsed < window.linear_for else elapsed - (value - window.lag)
        )
        if window.rate == 0 and fabs(elapsed) < ROUNDING * (fabs(step.t) + step.h):
            elapsed = 0
        return Time(window.anchor.high, window.anchor.low + elapsed)

    cdef void enclose(
        self, Step step, double left, double right, Py_ssize_t lag, Time* begin, Time* end
    ) noexcept nogil:
        """The earliest and the latest lagged time between two positions."""
        cdef const Window* window = self.windows + lag
        cdef Range times
        if self.varying and step.time_at(right) - self.segment_start.high > window.linear_for:
            times = self.enclosure.outputs(step.times_inside(left, right))[lag]
            begin[0], end[0] = Time(times.low, 0), Time(times.high, 0)
            return
        if window.rate < 0:
            left, right = right, left
        begin[0] = self.lagged_time(step, left, lag, self.value(step, left, lag))
        end[0] = self.lagged_time(step, right, lag, self.value(step, right, lag))

    cdef double earliest_needed(self, double t) noexcept nogil:
        """A bound on all lagged times from t on."""
        cdef Py_ssize_t part, k, parts = SAMPLES if self.varying else 1
        cdef double earliest = t, length = (self.t_end - t) / parts
        cdef const Range* times
        for part in range(parts):
            times = self.enclosure.outputs(Range(t + part * length, t + (part + 1) * length))
            for k in range(self.count):
                if isfinite(times[k].low):
                    earliest = min(earliest, times[k].low)
        return earliest - ROUNDING * (fabs(t) + fabs(earliest))

    cdef void drop_before(self, double t) noexcept nogil:
        self.origins.drop_first(max(0, origins_up_to(self.origins, Time(t, 0)) - 1))


cdef Py_ssize_t origins_up_to(Log origins, Time time) noexcept nogil:
    cdef Py_ssize_t low = 0, high = origins.count(), middle
    cdef Row row
    while low < high:
        middle = (low + high) // 2
        row = origins.row(middle)
        if row[0] < time.high or (row[0] == time.high and row[1] <= time.low):
            low = middle + 1
        else:
            high = middle
    return low
