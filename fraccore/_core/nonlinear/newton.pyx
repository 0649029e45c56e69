"""The simplified Newton method on the stage equation: one Jacobian for all nodes, kept from step
to step. Hairer and Wanner (1996), Solving Ordinary Differential Equations II, section IV.8.
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport copysign, fabs, isfinite, isnan
from libc.string cimport memcpy

from ..simd cimport LANES, chosen_kernels
from .report cimport CONVERGED, DIVERGED, LEFT_DOMAIN, STAGNATION, Outcome

cdef enum:
    MAX_ITERATIONS = 12
    QUICK_ITERATIONS = 3  # if more are needed, the Jacobian is out of date

cdef double MIN_RATIO = 1e-3  # of successive changes; a smaller one may be luck
cdef double SLOW_RATIO = 0.9
cdef double DIVERGING_RATIO = 2  # even in the second iteration
cdef double MAX_SCALE = 1e4  # in atol: a state near 0 is differenced as if it had this size
cdef double MIN_SCALE = 1e-100
# The test of the Jacobian nudges y by these shares of its size. The fine one stays inside a sharp
# switch, and the coarse one rises above the rounding errors of any f.
cdef double FINE_NUDGE = 1e-13
cdef double COARSE_NUDGE = 1e-8
cdef double SIZE_IN_ATOL = 1e5  # of a state near 0
# The response may fall short by these shares of the expected one, and of the sum of its terms.
cdef double SHORTFALL = 0.6
cdef double SHORTFALL_OF_TERMS = 0.02


@cython.final
cdef class Newton:
    """`patience` is how many more iterations a step may take before it pays to factor anew."""

    def __init__(self, Rhs rhs, Tolerance tolerance, Jacobian jacobian, linear, int patience=0):
        cdef Py_ssize_t n = rhs.n_states
        cdef Arena arena = Arena()
        self.rhs, self.tolerance, self.linear, self.jacobian = rhs, tolerance, linear, jacobian
        self.patience = patience
        self.n, self.arena, self.simd = n, arena, chosen_kernels()
        self.changes, self.slope_changes = arena.doubles(n * LANES), arena.doubles(n * LANES)
        self.scales = arena.doubles(n)
        self.nudges, self.unnudged = arena.doubles(n), arena.doubles(n)

    cdef int solve(self, Step step, const Accuracy* accuracy, Report* report) except -1 nogil:
        """Solve for step.Y and step.F, and return the number of factorizations."""
        cdef bint fresh = not self.current or (self.patience and step.h != self.factored_step)
        self.factorizations = 0
        if fresh:
            self.update_jacobian(step)
        report.outcome = <Outcome>self.iterate(step, accuracy, &report.iterations)
        if report.outcome != CONVERGED and not fresh:
            self.update_jacobian(step)
            report.outcome = <Outcome>self.iterate(step, accuracy, &report.iterations)
        self.current = report.outcome == CONVERGED and (
            report.iterations <= QUICK_ITERATIONS + self.patience
        )
        return self.factorizations

    cdef int update_jacobian(self, Step step) except -1 nogil:
        cdef Py_ssize_t i
        cdef double atol
        for i in range(self.n):
            atol = self.tolerance.atol(i)
            self.scales[i] = min(atol / self.tolerance.rtol(i), MAX_SCALE * atol) + MIN_SCALE
        self.factored_step = 0
        return self.jacobian.update(step.times[0], step.y, self.scales)

    cdef int iterate(self, Step step, const Accuracy* accuracy, int* count) except -1 nogil:
        cdef Py_ssize_t i, at, size = self.n * LANES
        cdef double* values = step.Y
        cdef double* changes = self.changes
        cdef double change, residual, previous = 0, ratio, scale, largest, total
        count[0] = 0
        if step.h != self.factored_step or not step.steady:
            self.factorizations += 1
            self.factored_step = 0
            if self.linear.factor(self.jacobian, step.matrices, step.factors, accuracy.absolute):
                return DIVERGED
            self.factored_step = step.h
        for at in range(size):
            values[at] = step.y[at // LANES]
        while True:
            self.rhs.evaluate_lanes(step.times)
            count[0] += 1
            memcpy(changes, values, size * sizeof(double))
            residual = self.simd.collocate(
                changes, step.known, step.F, step.matrices, step.factors, accuracy.absolute,
                accuracy.relative, self.n,
            )
            if isnan(residual):
                return LEFT_DOMAIN
            for at in range(size):
                changes[at] -= values[at]
            self.linear.solve(changes)
            change = 0
            for i in range(self.n):
                largest = scale = total = 0
                for at in range(i * LANES, (i + 1) * LANES):
                    values[at] += changes[at]
                    largest, scale = max(largest, fabs(changes[at])), max(scale, fabs(values[at]))
                    total += values[at]
                if not isfinite(total):
                    return DIVERGED
                scale = accuracy.absolute[i] + accuracy.relative[i] * scale
                change = max(change, largest / scale)
            if count[0] == 1:
                if residual <= 1:
                    break
            else:
                # The changes still to come add up to change ratio / (1 - ratio).
                ratio = change / previous
                if change * max(ratio, MIN_RATIO) <= 1 - ratio:
                    break
                if ratio > SLOW_RATIO or count[0] == MAX_ITERATIONS + self.patience:
                    if change <= STAGNATION:
                        break
                    if ratio > DIVERGING_RATIO or count[0] > 2:
                        return DIVERGED
            previous = change
        if residual > STAGNATION and not self.jacobian_holds(step):
            return DIVERGED
        # f + J change matches the new values without amplifying their error as f(Y) would.
        self.jacobian.multiply(changes, self.slope_changes)
        for at in range(size):
            step.F[at] += self.slope_changes[at]
        return CONVERGED

    cdef bint jacobian_holds(self, Step step) except -1 nogil:
        """Whether f is as steep at the step's end as the Jacobian says, in its stiff rows.

        One that is too steep, from inside a sharp switch or from a user, makes every change small.
        """
        cdef Py_ssize_t i
        for i in range(self.n):
            self.rhs.y[i] = step.last_value(i)
        self.rhs.evaluate(step.times[LANES - 1])
        memcpy(self.unnudged, self.rhs.f, self.n * sizeof(double))
        return self.responds(step, FINE_NUDGE) or (
            self.responds(step, COARSE_NUDGE) and self.responds(step, -COARSE_NUDGE)
        )

    cdef bint responds(self, Step step, double nudge) except -1 nogil:
        cdef Py_ssize_t i, n = self.n
        cdef double expected, total, shortfall, rounding
        cdef double* y = self.rhs.y
        for i in range(n):
            y[i] = step.last_value(i)
            self.nudges[i] = nudge * (fabs(y[i]) + SIZE_IN_ATOL * self.tolerance.atol(i))
            self.nudges[i] /= 1 + 3 * i % 7  # uneven, so that neither sums nor differences cancel
            y[i] += self.nudges[i]
        self.rhs.evaluate(step.times[LANES - 1])
        for i in range(n):
            if step.factors[i] * fabs(self.jacobian.diagonal(i)) > 1:
                expected = self.jacobian.row_times(i, self.nudges, &total)
                shortfall = copysign(1, expected) * (expected - (self.rhs.f[i] - self.unnudged[i]))
                rounding = 4 * DBL_EPSILON * fabs(self.unnudged[i])
                if shortfall > SHORTFALL * fabs(expected) + SHORTFALL_OF_TERMS * total + rounding:
                    return False
        return True
