"""Solves for the values at a step's nodes: by fixed-point iteration, or Newton's method if stiff.

Fixed-point iteration needs no matrices but limits the step. Its extra work is added up like rent,
and once that would have bought a few Newton steps, the run switches. The costs are a fixed model,
not timings, so that results never depend on the load of the machine.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport copysign, fabs, isfinite, isnan, pow
from libc.string cimport memcpy

from ._linear import BlockSystem

from ._simd cimport LANES, chosen_kernels

cdef enum:
    MOST_PASSES = 40
    MOST_NEWTON_PASSES = 12
    QUICK_NEWTON_PASSES = 3  # if more are needed, the Jacobian is out of date
    MOST_BLOCK_STATES = 16  # of one order; for more, LAPACK on a diagonal form is faster
    # Dense factors of these sizes take about a second.
    STIFF_LIMIT = 2000
    STIFF_LIMIT_MIXED = 400

MOST_STIFF_STATES = STIFF_LIMIT
MOST_STIFF_STATES_MIXED = STIFF_LIMIT_MIXED

cdef double ITERATION_SHARE = 1e-3  # of the tolerance; these errors add up from step to step
cdef double ROUNDING = 4 * DBL_EPSILON
cdef double STAGNATION = 30  # in iteration tolerances: rounding, once progress stops
cdef double DIAGONAL_SETUP_COST = 30e3
cdef double NUDGE = 1e-8
cdef double MILD = 0.3  # h^a |J| below which fixed-point iteration is quick


cdef class Stages:
    def __init__(self, Rhs rhs not None):
        cdef Py_ssize_t n = rhs.n_states
        self.rhs, self.n, self.simd, self.arena = rhs, n, chosen_kernels(), Arena()
        self.base = self.arena.doubles(2 * n * LANES + 6 * n)
        self.changes, self.factors = self.base + n * LANES, self.base + 2 * n * LANES
        self.floors, self.shares = self.factors + n, self.factors + 2 * n
        self.row_sums, self.nudges = self.factors + 3 * n, self.factors + 4 * n
        self.matrices = <Row*>self.arena.take(n, sizeof(Row))

    cdef void start(self, bint one_order) noexcept nogil:
        cdef Py_ssize_t i
        cdef double n = self.n
        self.diagonal = one_order and self.n > MOST_BLOCK_STATES
        self.too_large = self.n > (STIFF_LIMIT if one_order else STIFF_LIMIT_MIXED)
        self.stiff = self.has_jacobian = False
        self.rent = self.factorizations = 0
        self.iteration_cost = self.rhs.cost + 10 * n
        self.newton_cost = 4 * self.iteration_cost + (
            5000 + n * n * (30 + 0.4 * n) if self.diagonal else n * (500 + n * (100 + 12 * n))
        )
        self.price = 4 * self.newton_cost + self.diagonal * DIAGONAL_SETUP_COST
        for i in range(self.n):
            self.shares[i] = max(ITERATION_SHARE * self.rtol[i], ROUNDING)

    cdef int solve(self, double h, Row times, Row y, Row slope) except -1 nogil:
        """Leave the stages in rhs.ys and their slopes in rhs.fs. `y`, `slope`: at the start."""
        cdef Py_ssize_t i
        cdef int outcome
        cdef bint mild = self.has_jacobian or not self.stiff
        for i in range(self.n):
            self.floors[i] = ITERATION_SHARE * self.atol[i] + self.shares[i] * fabs(y[i])
            self.floors[i] += DBL_EPSILON * min(fabs(self.base[i * LANES]), self.peaks[i])
            if self.has_jacobian and self.factors[i] * self.row_sums[i] > MILD:
                mild = False
        self.used_newton = not mild
        if mild:
            outcome = self.iterate(times, slope)
            if not self.stiff or (outcome == CONVERGED and self.contraction < MILD):
                return outcome
            self.used_newton, self.has_jacobian = True, False
        self.jacobian_is_fresh = False
        if not self.has_jacobian:
            self.update_jacobian(times[0], y)
        outcome = self.newton(h, times, y)
        if outcome != CONVERGED and not self.jacobian_is_fresh:
            self.update_jacobian(times[0], y)
            outcome = self.newton(h, times, y)
        self.has_jacobian = outcome == CONVERGED and self.iterations <= QUICK_NEWTON_PASSES
        return outcome

    cdef void pay_rent(self, bint held_back) noexcept nogil:
        """Count the last fixed-point solve. `held_back`: it failed, or it limits the step."""
        cdef double cost = self.iterations * self.iteration_cost
        self.rent += cost + 200 * self.n if held_back else max(0, cost - self.newton_cost)
        if self.rent > self.price and not self.too_large:
            self.stiff = True

    cdef int iterate(self, Row times, Row slope) except -1 nogil:
        cdef Py_ssize_t i, j
        cdef double change, first = 0, previous = 0, ratio
        for i in range(self.n):
            for j in range(LANES):
                self.rhs.fs[i * LANES + j] = slope[i] if isfinite(slope[i]) else 0
        self.contraction = self.iterations = 0
        while True:
            change = self.simd.collocate(
                self.rhs.ys, self.base, self.rhs.fs, self.matrices, self.factors, self.floors,
                self.shares, self.n,
            )
            if isnan(change):
                self.contraction = 2
                return LEFT_DOMAIN
            if self.iterations == 1:
                first = change
                if change <= 0.01:
                    return CONVERGED
            elif self.iterations > 1:
                ratio = change / previous
                if change * max(ratio, 0.1) <= 1 - ratio or (ratio > 0.9 and change <= 1):
                    self.contraction = pow(max(change, 0.01) / first, 1.0 / (self.iterations - 1))
                    return CONVERGED
                if self.iterations == MOST_PASSES or (self.iterations > 5 and change > first / 2):
                    self.contraction = pow(change / first, 1.0 / (self.iterations - 1))
                    return CONVERGED if change <= STAGNATION and ratio > 0.99 else DIVERGED
            previous = change
            self.rhs.evaluate_lanes(times)
            self.iterations += 1

    cdef int newton(self, double h, Row times, Row y) except -1 nogil:
        cdef Py_ssize_t i, at, size = self.n * LANES
        cdef double* values = self.rhs.ys
        cdef double* slopes = self.rhs.fs
        cdef double* changes = self.changes
        cdef double change, residual, previous = 0, ratio
        self.iterations = 0
        if h != self.factored_step:
            self.factorizations += 1
            self.factored_step = 0
            if self.linear.factor(self.jacobian, self.matrices, self.factors, self.floors):
                return DIVERGED
            self.factored_step = h
        for at in range(size):
            values[at] = y[at // LANES]
        while True:
            self.rhs.evaluate_lanes(times)
            self.iterations += 1
            memcpy(changes, values, size * sizeof(double))
            residual = self.simd.collocate(
                changes, self.base, self.rhs.fs, self.matrices, self.factors, self.floors,
                self.shares, self.n,
            )
            if isnan(residual):
                return LEFT_DOMAIN
            for at in range(size):
                changes[at] -= values[at]
            self.linear.solve(changes)
            change = 0
            for at in range(size):
                i = at // LANES
                values[at] += changes[at]
                if not isfinite(values[at]):
                    return DIVERGED
                change = max(
                    change, fabs(changes[at]) / (self.floors[i] + self.shares[i] * fabs(values[at]))
                )
            if self.iterations == 1:
                if residual <= 1:
                    break
            else:
                ratio = change / previous
                if change * max(ratio, 1e-3) <= 1 - ratio:
                    break
                if ratio > 0.9 or self.iterations == MOST_NEWTON_PASSES:
                    if change <= STAGNATION:
                        break
                    if ratio > 2 or self.iterations > 2:
                        return DIVERGED
            previous = change
        if residual > STAGNATION and not self.jacobian_holds(times[LANES - 1]):
            return DIVERGED
        # f + J change matches the new values without amplifying their error as f(Y) would.
        self.simd.product(self.base, self.jacobian, self.n, changes, self.n, self.n)
        for at in range(size):
            slopes[at] += self.base[at]
        return CONVERGED

    cdef bint jacobian_holds(self, double t) except -1 nogil:
        """Whether f is as steep at the step's end as the Jacobian says, in its stiff rows.

        One that is too steep, from inside a sharp switch or from a user, makes every change small.
        """
        cdef Py_ssize_t i, j, n = self.n
        cdef double term, expected, total, shortfall
        cdef double* y = self.rhs.y
        cdef double* nudges = self.nudges
        cdef double* before = self.nudges + n
        for i in range(n):
            y[i] = self.rhs.ys[i * LANES + LANES - 1]
        self.rhs.evaluate(t)
        memcpy(before, self.rhs.f, n * sizeof(double))
        for i in range(n):  # uneven, so that neither sums nor differences cancel
            nudges[i] = (NUDGE * fabs(y[i]) + ITERATION_SHARE * self.atol[i]) / (1 + 3 * i % 7)
            y[i] += nudges[i]
        self.rhs.evaluate(t)
        for i in range(n):
            if self.factors[i] * fabs(self.jacobian[i * n + i]) > 1:
                expected = total = 0
                for j in range(n):
                    term = self.jacobian[i * n + j] * nudges[j]
                    expected, total = expected + term, total + fabs(term)
                shortfall = copysign(1, expected) * (expected - (self.rhs.f[i] - before[i]))
                if shortfall > 0.6 * fabs(expected) + 0.02 * total + ROUNDING * fabs(before[i]):
                    return False
        return True

    cdef int update_jacobian(self, double t, Row y) except -1 nogil:
        cdef Py_ssize_t i, j, n = self.n
        if self.linear is None or self.linear_is_diagonal != self.diagonal:
            self.load_linear()
        memcpy(self.rhs.y, y, n * sizeof(double))
        for i in range(n):
            self.row_sums[i] = min(self.atol[i] / self.rtol[i], 1e4 * self.atol[i]) + 1e-100
        self.rhs.jacobian(t, self.row_sums, self.jacobian)
        for i in range(n):
            self.row_sums[i] = 0
            for j in range(i * n, (i + 1) * n):
                if not isfinite(self.jacobian[j]):
                    self.jacobian[j] = 0
                self.row_sums[i] += fabs(self.jacobian[j])
        self.has_jacobian = self.jacobian_is_fresh = True
        self.factored_step = 0
        return 0

    cdef int load_linear(self) except -1 with gil:
        if self.diagonal:  # only now, because importing SciPy's LAPACK takes longer than most runs
            from ._lapack import DiagonalSystem

            self.linear = DiagonalSystem(self.n)
        else:
            self.linear = BlockSystem(self.n)
        self.linear_is_diagonal = self.diagonal
        if self.jacobian == NULL:
            self.jacobian = self.arena.doubles(self.n * self.n)
        return 0
