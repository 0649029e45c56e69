"""Comparisons of the states, g(t, y) > 0, solved in the sense of Filippov (1988), Differential
Equations with Discontinuous Righthand Sides.

On a step each comparison keeps its value, so f is smooth, and the step is ended where that turns
wrong. If the jump of f pushes the state back, it slides: f is a blend of its two sides, and their
share is an algebraic state that keeps g constant. Sliding ends when the share leaves [0, 1].
"""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isnan, pow
from libc.string cimport memcpy

from ..rhs.intervals cimport Range
from ..simd cimport LANES
from .cells cimport Cell, advance, halve
from .schedule cimport margin

cdef double NONE = 2  # beyond the step
# In tolerances: a wrong mode is changed once it has done the first harm, and before the second.
# Without this, rounding would switch a state that rests on a threshold for ever.
cdef double NOTICED = 0.002
cdef double ALLOWED = 0.02
# A state can slide only from a crossing so near: in tolerances of g, or in a share of the time
cdef double NEAR = 3
cdef double RECENT = 1e-9
cdef double CANCELLED = 1e-12  # relative: a push this weak is rounding
cdef double PARALLEL = 1e-6  # relative: two jumps this near to proportional are one
cdef double SMALLEST_ERROR = 1e-100  # of g, so that the gain stays finite
cdef double MAX_SHARE_ATOL = 1e6
cdef double RESTING_ATOL = 1e-9  # of a share that is not in use


@cython.final
cdef class Thresholds:
    """`functions` gives each g, and then for each what is positive where its mode is wrong.

    `probe` is a second copy of the right-hand side.
    """

    def __init__(self, TapeRhs functions not None, TapeRhs probe not None):
        cdef Arena arena = Arena()
        cdef Py_ssize_t count = functions.n_outputs // 2
        self.functions, self.probe, self.enclosure = functions, probe, Enclosure(functions)
        self.count, self.n, self.arena = count, probe.n_states - count, arena
        self.probe_params, self.jumps = arena.doubles(probe.tape.n_params), arena.doubles(self.n)
        self.gradients = arena.doubles(2 * count * probe.n_states)
        self.levels, self.other_jumps = arena.doubles(count), arena.doubles(self.n)
        self.wrong_for, self.wrong_since = arena.doubles(count), arena.doubles(count)

    cdef void attach(self, Formulation formulation, Tolerance tolerance):
        self.formulation, self.tolerance = formulation, tolerance

    cdef void start(self, double* params) noexcept nogil:
        """The modes are kept in `params`."""
        cdef Py_ssize_t k
        self.params, self.due = params, -1
        self.modes = <Mode*>(params + self.probe.tape.n_params) - self.count
        for k in range(self.count):
            self.modes[k], self.levels[k] = Mode(0, 0, 1, 0, 0), NAN

    cdef void load_params(self) noexcept nogil:
        cdef Py_ssize_t k, count = self.probe.tape.n_params
        cdef Mode* modes = <Mode*>(self.probe_params + count) - self.count
        self.functions.set_params(self.params)
        self.enclosure.load_params()
        memcpy(self.probe_params, self.params, count * sizeof(double))
        for k in range(self.count):
            modes[k].sliding, modes[k].live = 1, 0
        self.probe.set_params(self.probe_params)

    cdef int evaluate_start(self, Step step, double t) except -1 nogil:
        step.load_start(self.functions)
        step.load_start(self.probe)
        return self.functions.evaluate(t)

    cdef int measure_jumps(self, Py_ssize_t k, double t) except -1 nogil:
        """Across one threshold, at the point that the probe holds."""
        cdef double share = self.probe.y[self.n + k]
        self.hold_sides()
        self.probe.y[self.n + k] = 1
        self.probe.evaluate(t)
        self.probe.y[self.n + k] = 0
        self.subtract(t)
        self.probe.y[self.n + k] = share
        return 0

    cdef int measure_wrong(self, double t) except -1 nogil:
        """Across all that are on the wrong side. Under an `and`, only together do they matter."""
        cdef Py_ssize_t k
        self.hold_sides()
        self.probe.evaluate(t)
        for k in range(self.count):
            if not self.modes[k].sliding and self.functions.f[self.count + k] > 0:
                self.probe.y[self.n + k] = 1 - self.modes[k].side
        return self.subtract(t)

    cdef void hold_sides(self) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.count):
            if self.modes[k].live:
                self.probe.y[self.n + k] = self.functions.f[k] > 0
            elif not self.modes[k].sliding:
                self.probe.y[self.n + k] = self.modes[k].side

    cdef int subtract(self, double t) except -1 nogil:
        """The jumps are the probe's last values, less those that it has now."""
        cdef Py_ssize_t i
        memcpy(self.jumps, self.probe.f, self.n * sizeof(double))
        self.probe.evaluate(t)
        for i in range(self.n):
            self.jumps[i] -= self.probe.f[i]
        return 0

    cdef bint attracts(self, Py_ssize_t k, double t) except -1 nogil:
        """Whether the jump pushes g back. The states of the lowest order answer first."""
        cdef Py_ssize_t i
        cdef double push = 0, size = 0, lowest = 1, term
        self.measure_jumps(k, t)
        self.functions.jacobian(t, NULL, self.gradients)
        for i in range(self.n):
            term = self.gradients[k * self.probe.n_states + i]
            term = term and term * self.jumps[i]
            if term != 0 and self.formulation.order(i) <= lowest:
                if self.formulation.order(i) < lowest:
                    push, size, lowest = 0, 0, self.formulation.order(i)
                push, size = push + term, size + fabs(term)
        return push < -CANCELLED * size

    cdef double allowed(self, Py_ssize_t k) noexcept nogil:
        """The error of g that the states' tolerances allow, from the last gradients."""
        cdef Py_ssize_t i
        cdef double total = 0
        for i in range(self.n):
            total += fabs(self.gradients[k * self.probe.n_states + i]) * self.tolerance.allowed(
                i, fabs(self.functions.y[i]), 0
            )
        return max(total, SMALLEST_ERROR)

    cdef int settle(self, Step step, Py_ssize_t k, double t) except -1 nogil:
        """Choose a mode from g alone, after `evaluate_start`."""
        cdef double g = self.functions.f[k]
        if g < 0 or g > 0:
            self.modes[k] = Mode(g > 0, 0, 0, 0, 0)
        elif g == 0 and self.attracts(k, t):
            self.modes[k] = Mode(0.5, 1, 0, 0, 1 / self.allowed(k))
            self.take_over(step, k, t)
        else:
            self.modes[k] = Mode(0, 0, 1, 0, 0)
        step.y[self.n + k], self.wrong_for[k] = self.modes[k].side, 0
        return 0

    cdef int take_over(self, Step step, Py_ssize_t k, double t) except -1 nogil:
        """After `attracts`. One switch cannot hold two thresholds, as under an `or`.

        The one that starts to slide needs more of it, which moves the state off the other.
        """
        cdef Py_ssize_t i, j, top = 0
        cdef double* own = self.other_jumps
        cdef double ratio
        memcpy(own, self.jumps, self.n * sizeof(double))
        for i in range(self.n):
            top = i if fabs(own[i]) > fabs(own[top]) else top
        for j in range(self.count):
            if j == k or not self.modes[j].sliding:
                continue
            self.probe.y[self.n + k] = 0.5
            self.measure_jumps(j, t)
            ratio = self.jumps[top] / own[top]
            for i in range(self.n):
                if not fabs(self.jumps[i] - ratio * own[i]) <= PARALLEL * fabs(self.jumps[i]):
                    break
            else:
                self.modes[j].side = (ratio > 0) == (self.modes[k].side > 0.5)
                self.modes[j].sliding, step.y[self.n + j] = 0, self.modes[j].side
        return 0

    cdef int begin_segment(self, Step step, double t) except -1 nogil:
        """Choose again where g has jumped, with time or by a reset."""
        cdef Py_ssize_t k
        self.load_params()
        self.evaluate_start(step, t)
        self.functions.jacobian(t, NULL, self.gradients)
        for k in range(self.count):
            if not fabs(self.functions.f[k] - self.levels[k]) <= ALLOWED * self.allowed(k):
                self.settle(step, k, t)
            self.levels[k] = self.functions.f[k]
        for k in range(self.count):
            if self.modes[k].sliding and not self.attracts(k, t):  # as when a lockdown is lifted
                self.modes[k].sliding, self.modes[k].side = 0, step.y[self.n + k] > 0.5
                step.y[self.n + k] = self.modes[k].side
        return 0

    cdef bint is_sliding(self) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.count):
            if self.modes[k].sliding:
                return True
        return False

    cdef double first_step(self, Step step, double t) except -1 nogil:
        """Of a segment. Sliding starts where even a wrong share stays within the tolerance."""
        cdef Py_ssize_t i, k
        cdef double longest = INFINITY, time
        for k in range(self.count):
            if self.modes[k].sliding:
                self.evaluate_start(step, t)
                self.measure_jumps(k, t)
                for i in range(self.n):
                    time = self.tolerance.allowed(i, fabs(step.y[i]), 0) / fabs(self.jumps[i])
                    longest = min(longest, pow(time, 1 / self.formulation.order(i)))
        return longest

    cdef int prepare(self, Step step) except -1 nogil:
        """For a step that has been posed: a share may err by as much as the states can bear."""
        cdef Py_ssize_t i, k
        cdef double atol, allowed
        for k in range(self.count):
            atol = RESTING_ATOL
            if self.modes[k].sliding:
                atol = MAX_SHARE_ATOL
                self.evaluate_start(step, step.times[0])
                self.measure_jumps(k, step.times[0])
                for i in range(self.n):
                    allowed = self.tolerance.allowed(i, fabs(step.y[i]), 0)
                    atol = min(atol, allowed / (step.factors[i] * fabs(self.jumps[i])))
            self.tolerance.set_atol(self.n + k, atol)
        return 0

    cdef bint make_live(self) noexcept nogil:
        """For one step, since a side may be undefined beyond its threshold. False if all are."""
        cdef Py_ssize_t k
        cdef bint changed = False
        for k in range(self.count):
            if not (self.modes[k].sliding or self.modes[k].live):
                self.modes[k].live, changed = 1, True
        return changed

    cdef double locate(self, Step step) except -1 nogil:
        """The first position at which a wrong mode does harm, or one beyond the step."""
        cdef Cell cell = Cell(0, 1, 0)
        cdef Py_ssize_t k
        cdef const Range* wrong
        cdef double harm, worst
        cdef bint unsure
        for k in range(self.count):
            self.wrong_since[k] = -self.wrong_for[k]
        while True:
            step.enclose(self.enclosure, cell.left, cell.right)
            wrong = self.count + self.enclosure.outputs(step.times_inside(cell.left, cell.right))
            unsure, worst, self.due = False, NOTICED, -1
            for k in range(self.count):
                unsure |= wrong[k].low <= 0 < wrong[k].high
            if unsure and halve(&cell):
                continue
            for k in range(self.count):
                if wrong[k].high > 0:
                    if isnan(self.wrong_since[k]):
                        self.wrong_since[k] = cell.left * step.h
                    harm = self.harm(step, k, cell.right)
                    if harm > worst:
                        worst, self.due = harm, k
                else:
                    self.wrong_since[k] = NAN
            if worst > ALLOWED and (cell.right - cell.left) * step.h > margin(step.t):
                if halve(&cell):
                    continue
            if self.due >= 0:
                return cell.right
            if not advance(&cell):
                return NONE

    cdef double harm(self, Step step, Py_ssize_t k, double x) except -1 nogil:
        """In tolerances, what the wrong mode of a threshold has done to the states by x."""
        cdef Py_ssize_t i
        cdef double t = step.time_inside(x), excess = 1, harm = 0, moved
        cdef const double* top = step.piece + (self.n + k + 1) * LANES - 2
        step.load(self.functions, x)
        self.functions.evaluate(t)
        if not self.functions.f[self.count + k] > 0:
            return 0
        step.load(self.probe, x)
        if self.modes[k].sliding:
            excess = self.functions.f[self.count + k] - fabs(top[0]) - fabs(top[1])
            self.measure_jumps(k, t)
        else:
            self.measure_wrong(t)
        for i in range(self.n):
            moved = excess * fabs(self.jumps[i])
            moved *= self.formulation.response(i, x * step.h - self.wrong_since[k])
            if isnan(moved):
                return INFINITY
            harm = max(harm, moved / self.tolerance.allowed(i, fabs(self.probe.y[i]), 0))
        return harm

    cdef bint commit(self, Step step) except -1 nogil:
        """After the step has moved to its end. Return whether a mode has changed."""
        cdef Py_ssize_t k
        cdef double t = min(max(step.t, step.earliest), step.latest), g, wrong
        cdef bint changed = self.due >= 0
        cdef Mode* mode
        self.evaluate_start(step, t)
        for k in range(self.count):
            mode, g, wrong = self.modes + k, self.functions.f[k], self.functions.f[self.count + k]
            self.levels[k] = g
            self.wrong_for[k] = 0 if isnan(self.wrong_since[k]) else step.h - self.wrong_since[k]
            if mode.live and (g < 0 or g > 0):
                self.settle(step, k, t)
                changed = True
            elif wrong > 0 and (k == self.due or not mode.sliding):
                self.functions.jacobian(t, NULL, self.gradients)
                # A crossing that has done no harm so far may matter later.
                if k == self.due or wrong > NEAR * self.allowed(k):
                    self.switch(step, k, t)
                    changed = True
            elif mode.level and not mode.sliding and (g if mode.side else -g) > 0:
                mode.level, changed = 0, True
        return changed

    cdef int switch(self, Step step, Py_ssize_t k, double t) except -1 nogil:
        cdef Mode* mode = self.modes + k
        cdef double g = self.functions.f[k]
        cdef bint near = fabs(g - mode.level) <= NEAR * self.allowed(k) or (
            self.wrong_for[k] <= RECENT * max(fabs(t), step.h)
        )
        if mode.sliding:
            mode[0] = Mode(step.y[self.n + k] > 0.5, 0, 0, mode.level, 0)
        elif near and self.attracts(k, t):
            mode[0] = Mode(mode.side, 1, 0, g, 1 / self.allowed(k))
            self.take_over(step, k, t)
        else:
            mode.side = 1 - mode.side
        step.y[self.n + k], self.wrong_for[k] = mode.side, 0
        return 0
