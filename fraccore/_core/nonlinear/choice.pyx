"""Chooses between fixed-point iteration and Newton's method.

A run starts with the first, and adds up the work that it costs beyond the second. Once that would
have paid for a few Newton steps, the run switches. It does so at once if iteration alone holds the
steps back, and the steps still ahead would cost far more. The costs are a fixed model, not timings,
so that results never depend on the load of the machine.
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs

from ..rhs.jacobian cimport Jacobian
from ..simd cimport LANES
from .fixed_point cimport iterate
from .guess cimport extrapolate
from .report cimport CONVERGED, DIVERGED, Accuracy

cdef enum:
    MAX_BLOCK_STATES = 16  # of one order; for more, LAPACK in the eigenbasis is faster
    # Dense factors of these sizes take about a second.
    STIFF_LIMIT = 2000
    STIFF_LIMIT_MIXED = 400
    QUICK_ITERATIONS = 5  # that never limit the step
    NEWTON_ITERATIONS = 4  # on a typical step
    MAX_PATIENCE = 10  # iterations
    MIN_SPARSE_STATES = 250  # of one order; for fewer, the calls through Python cost too much
    NEWTON_STEPS_TO_SWITCH = 6
    NEWTON_STEPS_AHEAD = 50  # that a stiff run typically takes
    SPARSE_STEPS = 12  # for both: such a run holds its steps, and factors about so many times

cdef double ITERATION_SHARE = 1e-3  # of the tolerance; these errors add up from step to step
cdef double ROUNDING = 4 * DBL_EPSILON
cdef double MILD = 0.3  # h^a |J| below which fixed-point iteration is quick
# At this contraction, fixed-point iteration covers the most time per evaluation.
cdef double BEST_CONTRACTION = 0.4
cdef double MAX_FACTOR = 10  # the controller's, so that a smaller contraction limits nothing
cdef double MIN_FACTOR = 0.7
cdef double MIN_HELD = 0.85  # factors between these leave a step as it is, if factoring is dear
cdef double MAX_HELD = 2
cdef double DENSE_ENOUGH = 0.25  # share of a matrix that its factors fill
cdef double HELD_BACK = 4  # accuracy would allow a step this many times as long

# Measured costs in nanoseconds
cdef double ITERATION_COST_PER_STATE = 10
cdef double STEP_COST_PER_STATE = 500
cdef double LEAST_SPARSE_STEP_COST_PER_STATE = 1300  # a factoring and 4 solves, as in sparsity.py
cdef double EIGENBASIS_SETUP_COST = 30e3


cdef inline double factoring_cost(double n, bint in_eigenbasis) noexcept nogil:
    return 5000 + n * n * (30 + 0.4 * n) if in_eigenbasis else n * (500 + n * (100 + 12 * n))


@cython.final
cdef class StageSolver:
    def __init__(self, Rhs rhs not None, Tolerance tolerance not None, find_sparsity, Arena arena):
        self.find_sparsity = find_sparsity
        self.rhs, self.tolerance, self.n, self.arena = rhs, tolerance, rhs.n_states, arena
        self.guess.coefficients = arena.doubles(self.n * LANES)
        self.absolute, self.relative = arena.doubles(self.n), arena.doubles(self.n)

    cdef void start(self, bint one_matrix) noexcept nogil:
        cdef Py_ssize_t i
        self.one_matrix, self.constrained = one_matrix, False
        self.stiff, self.fixed_point_cost = False, 0
        self.surveyed, self.is_sparse, self.patience = self.find_sparsity is None, False, 0
        self.choose_linear_solver()
        for i in range(self.n):
            self.relative[i] = max(ITERATION_SHARE * self.tolerance.rtol(i), ROUNDING)

    cdef void constrain(self, bint constrained) noexcept nogil:
        """After f has changed. Only Newton's method finds an algebraic state from a constraint."""
        self.constrained = constrained
        self.choose_linear_solver()

    cdef void choose_linear_solver(self) noexcept nogil:
        cdef bint one_matrix = self.one_matrix and not self.constrained
        cdef double cost
        self.in_eigenbasis = one_matrix and self.n > MAX_BLOCK_STATES
        self.too_large = self.n > (STIFF_LIMIT if one_matrix else STIFF_LIMIT_MIXED)
        if self.newton is not None:
            self.newton.discard_jacobian()
        self.iteration_cost = self.rhs.cost + ITERATION_COST_PER_STATE * self.n
        self.newton_step_cost = (
            NEWTON_ITERATIONS * self.iteration_cost + factoring_cost(self.n, self.in_eigenbasis)
        )
        if self.is_sparse:
            self.too_large = self.in_eigenbasis = False
            cost = self.iteration_cost + self.sparse_solve_cost
            self.newton_step_cost = NEWTON_ITERATIONS * cost + self.sparse_factor_cost
            self.patience = <int>min(self.sparse_factor_cost / cost / 2, MAX_PATIENCE)
        self.switching_cost = (
            (SPARSE_STEPS if self.is_sparse else NEWTON_STEPS_TO_SWITCH) * self.newton_step_cost
            + self.in_eigenbasis * EIGENBASIS_SETUP_COST
        )

    cdef int solve(self, Step step) except -1 nogil:
        """Solve for step.Y and step.F, and return an Outcome."""
        cdef Py_ssize_t i
        cdef Accuracy accuracy = Accuracy(self.absolute, self.relative)
        cdef bint has_jacobian = self.newton is not None and self.newton.has_jacobian()
        cdef bint mild = has_jacobian or not self.stiff
        for i in range(self.n):
            self.absolute[i] = (
                ITERATION_SHARE * self.tolerance.atol(i) + self.relative[i] * fabs(step.y[i])
                + DBL_EPSILON * min(fabs(step.known[i * LANES]), self.tolerance.peak(i))
            )
            if has_jacobian and step.factors[i] * self.newton.rate(i) > MILD:
                mild = False
        self.by_newton = False
        if mild and not self.constrained:
            extrapolate(&self.guess, step, self.absolute)
            iterate(self.rhs, step, &accuracy, &self.report)
            if not self.stiff or (
                self.report.outcome == CONVERGED and self.report.contraction < MILD
            ):
                return self.report.outcome
            self.newton.discard_jacobian()
        if self.newton is None or self.newton_is_sparse != self.is_sparse or (
            self.newton_is_in_eigenbasis != self.in_eigenbasis
        ):
            self.make_newton()
        self.by_newton = True
        self.factorizations += self.newton.solve(step, &accuracy, &self.report)
        return self.report.outcome

    cdef bint note_rejection(self, bint failed, double steps_ahead) except -1 nogil:
        """Whether the same step should be tried again, now with Newton's method."""
        if self.by_newton:
            return False
        self.add_fixed_point_cost(failed, steps_ahead if self.report.outcome == DIVERGED else 0)
        return failed and self.stiff

    cdef double limit_growth(self, double factor, double steps_ahead) except -1 nogil:
        """After an accepted step: hold the next where fixed-point iteration is efficient."""
        cdef double limit = INFINITY, contraction = self.report.contraction
        cdef bint held
        if self.stiff:  # a step of the same length can keep its factors
            held = self.by_newton and self.patience > 1 and MIN_HELD < factor < MAX_HELD
            return 1 if held else factor
        if self.report.iterations > QUICK_ITERATIONS:
            if contraction > BEST_CONTRACTION / MAX_FACTOR:
                limit = max(MIN_FACTOR, BEST_CONTRACTION / contraction)
        self.add_fixed_point_cost(factor > limit, steps_ahead if factor > HELD_BACK * limit else 0)
        return min(factor, limit)

    cdef bint switch_to_newton(self) except -1 nogil:
        """False if that has been done, or cannot be."""
        if not self.surveyed:
            self.survey()
        if self.stiff or self.too_large:
            return False
        self.stiff = True
        return True

    cdef int add_fixed_point_cost(self, bint limited_step, double steps_ahead) except -1 nogil:
        """Count the last solve. All of it is extra work if it failed or limits the step."""
        cdef double cost = self.report.iterations * self.iteration_cost
        if limited_step:
            cost += STEP_COST_PER_STATE * self.n
            self.fixed_point_cost += cost
            if not self.surveyed and max(self.fixed_point_cost, cost * steps_ahead) > (
                SPARSE_STEPS * LEAST_SPARSE_STEP_COST_PER_STATE * self.n
            ):
                self.survey()
            if cost * steps_ahead > self.newton_step_cost * (
                SPARSE_STEPS if self.is_sparse else NEWTON_STEPS_AHEAD
            ):
                self.switch_to_newton()
        else:
            self.fixed_point_cost += max(0, cost - self.newton_step_cost)
        if self.fixed_point_cost > self.switching_cost:
            self.switch_to_newton()
        return 0

    cdef int survey(self) except -1 with gil:
        """Find out whether the Jacobian is sparse. That costs as much as a short run."""
        self.surveyed = True
        if self.one_matrix and self.n < MIN_SPARSE_STATES:
            return 0
        self.sparsity = sparsity = self.sparsity or self.find_sparsity()
        self.is_sparse = sparsity is not None and (
            self.too_large or sparsity.is_exact and sparsity.entries < DENSE_ENOUGH * self.n**2
        )
        if self.is_sparse:
            self.sparse_factor_cost = sparsity.factor_cost
            self.sparse_solve_cost = sparsity.solve_cost
            self.choose_linear_solver()
        return 0

    cdef int make_newton(self) except -1 with gil:
        """Only now, because importing SciPy's LAPACK takes longer than most runs."""
        if self.is_sparse:
            from ..linear.sparse import SparseSolver
            from ..rhs.sparse_jacobian import SparseJacobian

            self.sparsity.check_factors()
            parts = SparseJacobian(self.rhs, self.sparsity), SparseSolver(self.sparsity)
        elif self.in_eigenbasis:
            from ..linear.eigenbasis import EigenbasisSolver

            parts = Jacobian(self.rhs), EigenbasisSolver(self.n)
        else:
            from ..linear.block import BlockSolver

            parts = Jacobian(self.rhs), BlockSolver(self.n)
        self.newton = Newton(self.rhs, self.tolerance, *parts, self.patience)
        self.newton_is_in_eigenbasis, self.newton_is_sparse = self.in_eigenbasis, self.is_sparse
        return 0
