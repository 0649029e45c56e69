"""Fixed-point iteration on the stage equation. It needs no matrices, but limits the step."""

from libc.math cimport isnan, pow, sqrt

from ..simd cimport Kernels, chosen_kernels
from .report cimport CONVERGED, DIVERGED, LEFT_DOMAIN, STAGNATION

cdef enum:
    MAX_ITERATIONS = 40
    TRANSIENT = 5  # iterations, in which the changes may grow before they shrink

cdef double NEGLIGIBLE = 0.01  # a change, in units of the accuracy, that needs no second look
cdef double MIN_RATIO = 0.1  # of successive changes; a smaller one may be luck
cdef double SLOW_RATIO = 0.9
cdef double STALLED_RATIO = 0.99
cdef double FAILED_CONTRACTION = 2  # reported where none could be measured


cdef inline double mean_ratio(double decrease, int count) noexcept nogil:
    if count <= 3:  # most steps, and far quicker than pow
        return decrease if count == 2 else sqrt(decrease)
    return pow(decrease, 1.0 / (count - 1))


cdef int iterate(Rhs rhs, Step step, const Accuracy* accuracy, Report* report) except -1 nogil:
    """Solve for step.Y and step.F, starting from the guess in step.F."""
    cdef Py_ssize_t n = step.n
    cdef const Kernels* simd = chosen_kernels()
    cdef double change, first = 0, previous = 0, ratio
    cdef int count = 0
    while True:
        change = simd.collocate(
            step.Y, step.known, step.F, step.matrices, step.factors, accuracy.absolute,
            accuracy.relative, n,
        )
        if isnan(change):
            report[0] = Report(LEFT_DOMAIN, count, FAILED_CONTRACTION)
            return 0
        if count == 1:
            first = change
            if change <= NEGLIGIBLE:
                report[0] = Report(CONVERGED, count, 0)
                return 0
        elif count > 1:
            # The changes still to come add up to change ratio / (1 - ratio).
            ratio = change / previous
            if change * max(ratio, MIN_RATIO) <= 1 - ratio or (ratio > SLOW_RATIO and change <= 1):
                change = max(change, NEGLIGIBLE)
                report[0] = Report(CONVERGED, count, mean_ratio(change / first, count))
                return 0
            if count == MAX_ITERATIONS or (count > TRANSIENT and change > first / 2):
                report[0] = Report(DIVERGED, count, mean_ratio(change / first, count))
                if change <= STAGNATION and ratio > STALLED_RATIO:
                    report.outcome = CONVERGED
                return 0
        previous = change
        rhs.evaluate_lanes(step.times)
        count += 1
