"""Finds what f does between the nodes of a step: a pulse in time, or a narrow window in a state.

Sums and products of smooth curves are smooth, so only a function or a divisor can hide something,
and only where its argument varies by more than its own scale. Interval arithmetic finds those
cells. In each, f along the dense output is compared with the polynomial that stood in for it.
A lagged state can hide whatever the past took short steps for.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ..rhs.intervals cimport Range, width
from ..rhs.tape cimport TapeRhs
from ..simd cimport LANES
from .cells cimport SEEN_BY_NODES, advance, halve, sample_of
from .radau cimport lagrange_at

cdef double NEGLIGIBLE = 0.01  # tolerances, for one cell; there may be many
cdef double NOTHING = 2  # beyond the step


@cython.final
cdef class FeatureSearch:
    def __init__(self, Rhs rhs not None, ErrorEstimate estimate not None):
        self.rhs, self.estimate = rhs, estimate
        self.enclosure = Enclosure(rhs) if isinstance(rhs, TapeRhs) else None

    cdef void load_params(self) noexcept nogil:
        if self.enclosure is not None:
            self.enclosure.load_params()

    cdef double first_missed(self, Step step) except -1 nogil:
        """The position of the first feature that the step has missed, or one beyond the step."""
        cdef Cell cell = Cell(0, 1, 0)
        cdef double x, share, variation = self.variation(step, &cell)
        if variation <= SEEN_BY_NODES:
            return NOTHING
        while True:
            share = cell.right - cell.left
            x = sample_of(&cell)
            step.load(self.rhs, x)
            self.rhs.evaluate(step.time_inside(x))
            if not (variation > 1 and self.unseen_norm(step, share) > NEGLIGIBLE and halve(&cell)):
                if self.defect_norm(step, x, share) > 1:
                    return x
                if not advance(&cell):
                    return NOTHING
            variation = self.variation(step, &cell)

    cdef double variation(self, Step step, const Cell* cell) noexcept nogil:
        if self.enclosure is None:
            return step.lookback.enclose(step, cell.left, cell.right, NULL)
        self.lagged_variation = step.enclose(self.enclosure, cell.left, cell.right)
        cdef Range time = step.times_inside(cell.left, cell.right)
        return max(self.lagged_variation, self.enclosure.variation(time))

    cdef double defect_norm(self, Step step, double x, double share) noexcept nogil:
        """In tolerances, if f missed its polynomial on this share of the step as it does at x."""
        cdef double[LANES] weights
        cdef double defect, norm = 0
        cdef Py_ssize_t i, j
        lagrange_at(x, weights)
        for i in range(step.n):
            defect = self.rhs.f[i]
            for j in range(LANES):
                defect -= weights[j] * step.F[i * LANES + j]
            norm = max(norm, self.estimate.norm_of_defect(step, i, fabs(defect), share))
        return norm

    cdef double unseen_norm(self, Step step, double share) noexcept nogil:
        if self.enclosure is None:
            return INFINITY
        cdef const Range* ranges = self.enclosure.unseen(self.lagged_variation > 1)
        cdef double norm = 0
        cdef Py_ssize_t i
        for i in range(step.n):
            norm = max(norm, self.estimate.norm_of_defect(step, i, width(ranges[i]), share))
        return norm
