"""Solves for the values at a step's nodes: by fixed-point iteration, or Newton's method if stiff.

Fixed-point iteration needs no matrices but limits the step. Its extra work is added up like rent,
and once that would have bought a few Newton steps, the run switches. The costs are a fixed model,
not timings, so that results never depend on the load of the machine.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, isfinite, isnan, pow
from libc.string cimport memcpy

from ._simd cimport LANES, chosen_kernels

cdef enum:
    MOST_PASSES = 40
    MOST_NEWTON_PASSES = 12
    QUICK_NEWTON_PASSES = 3  # if more are needed, the Jacobian is out of date
    # Dense factors of these sizes take about a second.
    STIFF_LIMIT = 2000
    STIFF_LIMIT_MIXED = 400

MOST_STIFF_STATES = STIFF_LIMIT
MOST_STIFF_STATES_MIXED = STIFF_LIMIT_MIXED

cdef double ITERATION_SHARE = 1e-3  # of the tolerance; these errors add up from step to step
cdef double ROUNDING = 4 * DBL_EPSILON
cdef double STAGNATION = 30  # in iteration tolerances: rounding, once progress stops
cdef double NEWTON_SETUP_COST = 30e3
cdef double MILD = 0.3  # h^a |J| below which fixed-point iteration is quick


cdef class Linear:
    """Solves (I - factors matrices J) x = b for x shaped (states, LANES)."""

    cdef int factor(self, Row jacobian, Row* matrices, Row factors) except -1 nogil:
        """Return 1 if the matrix is singular."""
        return 1

    cdef void solve(self, double* values) noexcept nogil:
        pass


cdef class Stages:
    def __init__(self, Rhs rhs not None):
        cdef Py_ssize_t n = rhs.n_states
        self.rhs, self.n, self.simd, self.arena = rhs, n, chosen_kernels(), Arena()
        self.base = self.arena.doubles(2 * n * LANES + 4 * n)
        self.changes, self.factors = self.base + n * LANES, self.base + 2 * n * LANES
        self.floors, self.shares = self.factors + n, self.factors + 2 * n
        self.row_sums = self.factors + 3 * n
        self.matrices = <Row*>self.arena.take(n, sizeof(Row))

    cdef void start(self, bint one_order) noexcept nogil:
        cdef Py_ssize_t i
        cdef double n = self.n
        self.one_order = one_order
        self.too_large = self.n > (STIFF_LIMIT if one_order else STIFF_LIMIT_MIXED)
        self.stiff = self.has_jacobian = False
        self.rent = self.factorizations = 0
        self.iteration_cost = self.rhs.cost + 10 * n
        self.newton_cost = 4 * self.iteration_cost + 5000 + (
            n * n * (30 + 0.4 * n) if one_order else n * n * (150 + 15 * n)
        )
        for i in range(self.n):
            self.shares[i] = max(ITERATION_SHARE * self.rtol[i], ROUNDING)

    cdef int solve(self, double h, Row times, Row y, Row slope) except -1 nogil:
        """Leave the stages in rhs.ys and their slopes in rhs.fs. `y`, `slope`: at the start."""
        cdef Py_ssize_t i
        cdef int outcome
        cdef bint mild = self.has_jacobian or not self.stiff
        for i in range(self.n):
            self.floors[i] = ITERATION_SHARE * self.atol[i] + self.shares[i] * fabs(y[i])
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
        if self.rent > NEWTON_SETUP_COST + 4 * self.newton_cost and not self.too_large:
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
        cdef double change, residual, first = 0, previous = 0, ratio
        self.iterations = 0
        if h != self.factored_step:
            self.factorizations += 1
            self.factored_step = 0
            if self.linear.factor(self.jacobian, self.matrices, self.factors):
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
            # A small change alone proves nothing: a user's wrong Jacobian gives one too.
            if self.iterations == 1:
                first = change
                if residual <= 1:
                    break
            else:
                ratio = change / previous
                if change * max(ratio, 1e-3) <= 1 - ratio:
                    break
                if ratio > 0.9 or self.iterations == MOST_NEWTON_PASSES:
                    if change <= STAGNATION and (first > 10 * change or not self.rhs.user_jacobian):
                        break
                    if ratio > 2 or self.iterations > 2:
                        return DIVERGED
            previous = change
        # f + J change matches the new values without amplifying their error as f(Y) would.
        self.simd.product(self.base, self.jacobian, self.n, changes, self.n, self.n)
        for at in range(size):
            slopes[at] += self.base[at]
        return CONVERGED

    cdef int update_jacobian(self, double t, Row y) except -1 nogil:
        cdef Py_ssize_t i, j, n = self.n
        if self.linear is None or self.linear_is_for_one_order != self.one_order:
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
        """Only now, because importing SciPy's LAPACK takes longer than most runs."""
        from ._linear import CoupledSystem, DiagonalSystem

        self.linear = (DiagonalSystem if self.one_order else CoupledSystem)(self.n)
        self.linear_is_for_one_order = self.one_order
        if self.jacobian == NULL:
            self.jacobian = self.arena.doubles(self.n * self.n)
        return 0
