"""The dense output of a step, and the local error that it shows."""

cimport cython
from libc.math cimport INFINITY, copysign, fabs, isfinite, pow
from libc.string cimport memcpy

from ..simd cimport LANES, chosen_kernels
from .radau cimport AT_START, TO_PIECE

cdef double JUMP_SHARE = 0.1  # a jump of f inside a step is wrong by about this share of h^a
cdef double NEXT_TO_TOP = 0.06  # its weight; the top coefficient alone can vanish by symmetry


cdef inline double at_start(const double* values) noexcept nogil:
    cdef Py_ssize_t j
    cdef double[2] totals = [0, 0]
    cdef const double* weights = AT_START
    for j in range(LANES):
        totals[j % 2] += weights[j] * (values[j] - values[0])
    return values[0] + (totals[0] + totals[1])


cdef inline double rise_from(double start, const double* values, double* out) noexcept nogil:
    """Write values - start, and return the largest size."""
    cdef double[LANES] kept
    cdef double even = fabs(start), odd = 0
    cdef Py_ssize_t j
    memcpy(kept, values, sizeof(kept))
    for j in range(LANES):
        out[j] = kept[j] - start
    for j in range(0, LANES, 2):
        even, odd = max(even, fabs(kept[j])), max(odd, fabs(kept[j + 1]))
    return max(even, odd)


@cython.final
cdef class ErrorEstimate:
    def __init__(
        self, Py_ssize_t n, Formulation formulation, Tolerance tolerance, StageSolver solver,
        Arena arena,
    ):
        self.formulation, self.tolerance, self.solver = formulation, tolerance, solver
        self.n, self.arena, self.simd = n, arena, chosen_kernels()
        self.rises, self.damped = arena.doubles(n * LANES), arena.doubles(n * LANES)
        self.scales, self.defects, self.gains = arena.doubles(n), arena.doubles(n), arena.doubles(n)

    cdef int measure(self, Step step, Error* out) except -1 nogil:
        """The larger of two estimates: the top Legendre coefficient of the dense output, and how
        far the polynomial of f misses f at the step's start, which shows a jump anywhere.
        """
        cdef Py_ssize_t i, n = self.n
        cdef double* rises = self.rises
        cdef const double* top
        cdef double size, defect, gain, stiffness, defect_norm = 0, ratio
        cdef Error error = Error(0, 1)
        for i in range(n):
            if self.formulation.is_algebraic(i):  # it need not be continuous
                step.y[i] = at_start(step.Y + i * LANES)
                step.slope[i] = at_start(step.F + i * LANES)
            size = rise_from(step.y[i], step.Y + i * LANES, rises + i * LANES)
            defect = at_start(step.F + i * LANES)
            defect -= step.slope[i] if isfinite(step.slope[i]) else step.F[i * LANES]
            if not step.steady:
                defect += copysign(self.formulation.misfit(step, i), defect)
            step.sizes[i], gain = size, step.factors[i]
            stiffness = gain * self.solver.rate(i)
            self.scales[i] = self.tolerance.allowed(i, size, gain / (1 + stiffness))
            if self.formulation.has_velocity(i):
                ratio = self.scales[i] / (self.tolerance.rtol(i) * fabs(rises[(i + 1) * LANES - 1]))
                gain *= self.formulation.error_growth(i, step.h, ratio, stiffness)
            self.gains[i], self.defects[i] = gain, JUMP_SHARE * gain * defect
            defect_norm = max(defect_norm, fabs(self.defects[i]) / self.scales[i])
        self.simd.product(step.piece, rises, LANES, TO_PIECE, n, LANES)
        for i in range(n):
            top = step.piece + (i + 1) * LANES - 2
            ratio = max(fabs(top[1]), NEXT_TO_TOP * fabs(top[0])) / self.scales[i]
            if not ratio <= error.norm:
                error = Error(ratio if isfinite(ratio) else INFINITY, self.formulation.order(i))
        if defect_norm > error.norm and self.solver.used_newton():
            defect_norm = self.damped_defect_norm()
        out[0] = Error(max(error.norm, defect_norm), error.order)
        return 0

    cdef double norm_of_defect(
        self, Step step, Py_ssize_t state, double defect, double share
    ) noexcept nogil:
        """In tolerances, the error from a defect in f on a share of the step just estimated."""
        if not defect > 0 or self.formulation.is_algebraic(state):
            return 0
        if self.formulation.order(state) < 1:
            share = pow(share, self.formulation.order(state))
        cdef double stiffness = share * step.factors[state] * self.solver.rate(state)
        return defect * share * self.gains[state] / ((1 + stiffness) * self.scales[state])

    cdef double damped_defect_norm(self) except -1 nogil:
        """A stiff state damps an error in f: Hairer and Wanner (1996), section IV.8."""
        cdef Py_ssize_t j
        cdef double norm = 0
        for j in range(self.n * LANES):
            self.damped[j] = self.defects[j // LANES]
        self.solver.damp(self.damped)
        for j in range(self.n * LANES):
            norm = max(norm, fabs(self.damped[j]) / self.scales[j // LANES])
        return norm
