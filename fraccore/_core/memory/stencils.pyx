"""Polynomials through nearby samples: the curve between two samples, and the slope at one.

A stencil passes over samples that crowd one of its points. Otherwise a close pair would magnify
its noise over the long gaps beside it, as it does in a spline.
"""

from libc.math cimport INFINITY, fabs

from ..linear.base cimport check_signals

import numpy as np

# A stencil's next point lies beyond its last by at least these shares. Even times all pass.
cdef double GAP_SHARE = 0.5  # of the gap that it serves
cdef double DISTANCE_SHARE = 0.3  # of the last point's distance from that gap
cdef double WIDENING = 128  # between the separations tried for a slope: two tries for 1e6 samples
cdef double WIDEST = 1e-3  # of the span. Here a quintic's error meets rounding, for smooth data.


cdef inline Py_ssize_t next_point(
    const double[::1] t, Py_ssize_t last, Py_ssize_t side, double separation
) noexcept nogil:
    """The nearest sample at least `separation` from `last` on a side, 1 or -1. If none, -1."""
    cdef Py_ssize_t room = t.shape[0] - 1 - last if side > 0 else last
    cdef Py_ssize_t near = 0, far = 1, middle
    while far <= room and fabs(t[last + side * far] - t[last]) < separation:
        near, far = far, 2 * far
    far = min(far, room + 1)
    while far - near > 1:
        middle = (near + far) // 2
        if fabs(t[last + side * middle] - t[last]) < separation:
            near = middle
        else:
            far = middle
    return last + side * far if far <= room else -1


cdef int fill_stencil(
    const double[::1] t, Py_ssize_t first, Py_ssize_t last, double separation, Py_ssize_t* points
) noexcept nogil:
    """List `last`, `first` if it differs, and the nearest usable samples. Return their number."""
    cdef Py_ssize_t left = next_point(t, first, -1, separation)
    cdef Py_ssize_t right = next_point(t, last, 1, separation)
    cdef int count = 1 + (first != last)
    cdef double before, after
    points[0], points[1] = last, first
    while count < POINTS and (left >= 0 or right >= 0):
        before = t[first] - t[left] if left >= 0 else INFINITY
        after = t[right] - t[last] if right >= 0 else INFINITY
        if before <= after:
            points[count] = left
            left = next_point(t, left, -1, max(separation, DISTANCE_SHARE * before))
        else:
            points[count] = right
            right = next_point(t, right, 1, max(separation, DISTANCE_SHARE * after))
        count += 1
    return count


cdef void fill_piece(
    const double[::1] t, const double[::1] y, Py_ssize_t i, double[::1] piece
) noexcept nogil:
    """The curve after sample i, in powers of v = (t[i + 1] - time) / (t[i + 1] - t[i])."""
    cdef Py_ssize_t[POINTS] points
    cdef double[POINTS] v
    cdef double gap = t[i + 1] - t[i]
    cdef int j, k, count = fill_stencil(t, i, i + 1, GAP_SHARE * gap, points)
    piece[:] = 0
    for j in range(count):
        v[j], piece[j] = (t[i + 1] - t[points[j]]) / gap, y[points[j]]
    for k in range(1, count):  # divided differences
        for j in range(count - 1, k - 1, -1):
            piece[j] = (piece[j] - piece[j - 1]) / (v[j] - v[j - k])
    for k in range(count - 2, 0, -1):  # Newton's form to powers; v[0] is 0
        for j in range(k, count - 1):
            piece[j] -= v[k] * piece[j + 1]


cdef (double, double) stencil_slope(
    const double[::1] t, const double[::1] y, const double[::1] errors, Py_ssize_t i,
    double separation,
) noexcept nogil:
    """The slope at sample i, and the most that `errors` in y can change it."""
    cdef Py_ssize_t[POINTS] points
    cdef int j, k, count = fill_stencil(t, i, i, separation, points)
    cdef double weight, own_weight = 0, slope = 0, bound = 0
    if count < 3 <= t.shape[0]:  # a line has no curvature, so take the neighbours, crowded or not
        count = 3
        points[1] = i - 1 if i else 2
        points[2] = i + 1 if i < t.shape[0] - 1 else i - 2
    for j in range(1, count):
        weight = 1 / (t[points[j]] - t[i])
        for k in range(1, count):
            if k != j:
                weight *= (t[points[k]] - t[i]) / (t[points[k]] - t[points[j]])
        slope += weight * (y[points[j]] - y[i])
        bound += fabs(weight) * errors[points[j]]
        own_weight -= weight
    return slope, bound + fabs(own_weight) * errors[i]


cdef (double, double) widest_slope(
    const double[::1] t, const double[::1] y, const double[::1] errors, Py_ssize_t i
) noexcept nogil:
    """A wider stencil loses less to rounding. Widen it while only rounding tells them apart."""
    cdef Py_ssize_t last = t.shape[0] - 1
    cdef double slope, bound, wider, wider_bound, widest = WIDEST * (t[last] - t[0])
    cdef double separation = GAP_SHARE * min(
        t[i] - t[i - 1] if i else INFINITY, t[i + 1] - t[i] if i < last else INFINITY
    )
    slope, bound = stencil_slope(t, y, errors, i, separation)
    while 0 < separation < widest:
        separation = min(WIDENING * separation, widest)
        wider, wider_bound = stencil_slope(t, y, errors, i, separation)
        if fabs(wider - slope) > bound + wider_bound:
            break
        if wider_bound < bound:
            slope, bound = wider, wider_bound
    return slope, bound


def slopes(const double[::1] t, const double[:, ::1] values, const double[:, ::1] errors):
    """The slopes of `values`, shaped (rows, times), and what their `errors` become."""
    result, result_errors = np.empty_like(values), np.empty_like(values)
    cdef double[:, ::1] out = result, bounds = result_errors
    cdef Py_ssize_t row, i
    with nogil:
        for row in range(values.shape[0]):
            for i in range(t.shape[0]):
                out[row, i], bounds[row, i] = widest_slope(t, values[row], errors[row], i)
                if (row * t.shape[0] + i + 1) % POLL_SAMPLES == 0:
                    check_signals()
    return result, result_errors
