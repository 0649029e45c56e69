# Walks through a step from left to right, in cells that are halved where a closer look is needed.

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs

from ..rhs.intervals cimport Range
from ..simd cimport LANES, Row

cdef enum:
    SEEN_BY_NODES = 4  # the variation that a step's own nodes resolve

ctypedef struct Cell:
    double left, right  # positions in [0, 1]
    double looks  # so far


cdef inline bint halve(Cell* cell) noexcept nogil:
    """Keep the left half. False if the cell is as small as cells get.

    Some ranges never become certain, so that size rises with the looks: from 1e-15, past 4e-8
    after 1000 looks, until the step is crossed in some 7000.
    """
    cdef double spent = cell.looks / 3e4, size = cell.right - cell.left
    cell.looks += 1
    if size <= max(1e-15, spent * spent * spent * spent * spent):
        return False
    cell.right = cell.left + size / 2
    return True


cdef inline double sample_of(const Cell* cell) noexcept nogil:
    """A place in it where no round number falls."""
    return cell.left + 0.4531 * (cell.right - cell.left)


cdef inline bint advance(Cell* cell) noexcept nogil:
    """Go on to the next cell, twice as long. False at the end."""
    cell.left, cell.right = cell.right, min(1, cell.right + 2 * (cell.right - cell.left))
    cell.looks += 1
    return cell.left < 1


cdef inline void enclose_pieces(
    Row start, Row piece, Py_ssize_t n, double left, double right, Range* out
) noexcept nogil:
    """Bounds on `evaluate_piece` between two positions, by Taylor's formula about their middle."""
    cdef double[LANES] basis, slopes
    cdef double u = left + right - 1, half = (right - left) / 2, lower = 1, upper = u
    cdef double slope_lower = 0, slope_upper = 1, value, slope, bend, radius, centre, swing, c
    cdef Py_ssize_t i, m
    for m in range(1, LANES + 1):
        basis[m - 1], slopes[m - 1] = upper + (1 if m % 2 else -1), 2 * slope_upper
        slope_lower, slope_upper = slope_upper, slope_lower + (2 * m + 1) * upper
        lower, upper = upper, (2 * m + 1.0) / (m + 1) * u * upper - m / (m + 1.0) * lower
    for i in range(n):
        value = slope = bend = centre = swing = 0
        for m in range(LANES, 0, -1):
            c = piece[i * LANES + m - 1]
            value, slope = value + c * basis[m - 1], slope + c * slopes[m - 1]
            bend += fabs(c) * ((m - 1) * m * (m + 1) * (m + 2) / 2.0)  # the largest |P_m(2x - 1)''|
            centre, swing = centre + (c if m % 2 else -c), swing + fabs(c)  # as |P_m| <= 1
        radius = half * (fabs(slope) + bend * half / 2)
        out[i].low = start[i] + max(value - radius, centre - swing)
        out[i].high = max(out[i].low, start[i] + min(value + radius, centre + swing))


cdef inline void widen_by_error(Row start, Row piece, Py_ssize_t n, Range* ranges) noexcept nogil:
    """By what the polynomials may be wrong: their top coefficients, and rounding."""
    cdef Py_ssize_t i
    cdef double error
    for i in range(n):
        error = fabs(piece[(i + 1) * LANES - 1]) + fabs(piece[(i + 1) * LANES - 2])
        error += 8 * DBL_EPSILON * (fabs(start[i]) + fabs(piece[i * LANES]))
        ranges[i] = Range(ranges[i].low - error, ranges[i].high + error)
