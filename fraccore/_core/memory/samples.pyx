"""The fractional integral of the curve through samples, at a cost linear in their number.

The latest piece of the curve is integrated in closed form, and the modes hold all earlier ones.
A piece is a polynomial in v, which runs from 0 at its end to 1 at its start.
"""

cimport cython
from libc.math cimport exp, pow, tgamma

from ..linear.base cimport check_signals
from .modes cimport DECAYED, FINE, mode_weights, modes_felt, rate
from .stencils cimport POINTS, POLL_SAMPLES, fill_piece

import numpy as np

cdef enum:
    POWERS = POINTS + 1  # of a piece's antiderivative
    TERMS = 15  # of the series of exp(-z), which reach rounding at SERIES_LIMIT
    FEW_TERMS = 5  # which do so at FEW_TERMS_LIMIT. Most modes are that slow.

cdef double SERIES_LIMIT = 0.5  # of z, a rate times a gap. Below it, integration by parts cancels.
cdef double FEW_TERMS_LIMIT = 1e-3

# (-1)^j / j!, and that times the integral of v^(j + k) over [0, 1]
cdef double[::1] DECAY_SERIES = np.append(1, np.cumprod(-1 / np.arange(1, TERMS)))
cdef double[:, ::1] INTAKE_SERIES = np.asarray(DECAY_SERIES) / (
    1 + np.add.outer(np.arange(POWERS), np.arange(TERMS))
)


@cython.final
cdef class Past:
    """The pieces so far, each weighted by exp(-rate lag). The span is the unit of time."""

    cdef double[::1] rates, weights, modes
    cdef double[::1] changes  # exp(-z) - 1, as exp(-z) would round the same way at each even gap
    cdef double[::1] intakes  # the integrals of exp(-z v) times the piece
    cdef double total, total_weight  # of the mode that never decays
    cdef Py_ssize_t count  # of the modes that outlast the next gap

    def __init__(self, double order, double shortest_gap):
        cdef Py_ssize_t mode, room = modes_felt(shortest_gap, FINE)
        self.rates = np.array([rate(mode, FINE) for mode in range(room)])
        self.weights, self.modes, self.changes, self.intakes = np.empty((4, room))
        self.total_weight = mode_weights(order, FINE, 1, 0, room, &self.weights[0])

    cdef void forget(self, double first_gap) noexcept nogil:
        self.count, self.total = modes_felt(first_gap, FINE), 0
        self.modes[:self.count] = 0

    cdef double advance(self, const double[::1] piece, double gap, double next_gap) noexcept nogil:
        """Return the earlier pieces' integral at the end of `piece`, and then take that in.

        `piece` has been multiplied by `gap`.
        """
        cdef Py_ssize_t mode, slow = 0, kept = modes_felt(next_gap, FINE)
        cdef double integral = self.total_weight * self.total
        while slow < self.count and self.rates[slow] * gap < SERIES_LIMIT:
            slow += 1
        self.total += fill_slow(piece, gap, self.rates, slow, self.changes, self.intakes)
        fill_fast(piece, gap, self.rates, slow, max(self.count, kept), self.changes, self.intakes)
        for mode in range(self.count):
            self.modes[mode] += self.modes[mode] * self.changes[mode]
            integral += self.weights[mode] * self.modes[mode]
            self.modes[mode] += self.intakes[mode]
        for mode in range(self.count, kept):  # these remember nothing but this piece
            self.modes[mode] = self.intakes[mode]
        self.count = kept
        return integral


cdef double fill_slow(
    const double[::1] piece, double gap, const double[::1] rates, Py_ssize_t stop,
    double[::1] changes, double[::1] intakes,
) noexcept nogil:
    """Fill changes[:stop] and intakes[:stop] by series in z. Return the intake at z = 0."""
    cdef double[TERMS] series, decay_series
    cdef Py_ssize_t mode, j, k, slowest = 0
    for j in range(TERMS):
        series[j], decay_series[j] = 0, DECAY_SERIES[j]
        for k in range(POWERS):
            series[j] += piece[k] * INTAKE_SERIES[k, j]
    while slowest < stop and rates[slowest] * gap < FEW_TERMS_LIMIT:
        slowest += 1
    for mode in range(slowest):
        changes[mode] = series_tail(decay_series, FEW_TERMS, rates[mode] * gap)
        intakes[mode] = series_tail(series, FEW_TERMS, rates[mode] * gap) + series[0]
    for mode in range(slowest, stop):
        changes[mode] = series_tail(decay_series, TERMS, rates[mode] * gap)
        intakes[mode] = series_tail(series, TERMS, rates[mode] * gap) + series[0]
    return series[0]


cdef inline double series_tail(const double* series, int terms, double z) noexcept nogil:
    """A power series without its constant term."""
    cdef double total = 0
    cdef int j
    for j in range(terms - 1, 0, -1):
        total = (total + series[j]) * z
    return total


cdef void fill_fast(
    const double[::1] piece, double gap, const double[::1] rates, Py_ssize_t start, Py_ssize_t stop,
    double[::1] changes, double[::1] intakes,
) noexcept nogil:
    """Fill changes[start:stop] and intakes[start:stop], by integration by parts."""
    cdef double[POWERS] at_end, at_start
    cdef double z, decay, inverse, near, far
    cdef Py_ssize_t mode, k
    fill_derivatives(piece, at_end, at_start)
    for mode in range(start, stop):
        z = rates[mode] * gap
        changes[mode] = exp(-z) if z < DECAYED else 0
    for mode in range(start, stop):  # apart from exp, so that the compiler can use vectors
        decay, inverse, near, far = changes[mode], 1 / (rates[mode] * gap), 0, 0
        for k in range(POWERS - 1, -1, -1):
            near, far = (near + at_end[k]) * inverse, (far + at_start[k]) * inverse
        changes[mode], intakes[mode] = decay - 1, near - decay * far


cdef inline void fill_derivatives(
    const double[::1] piece, double* at_end, double* at_start
) noexcept nogil:
    """All derivatives in v, at v = 0 and at v = 1."""
    cdef int j, k
    cdef double term
    for k in range(POWERS):
        term, at_start[k] = piece[k], 0
        for j in range(k):
            at_start[j] += term
            term *= k - j
        at_end[k] = at_start[k] = term


cdef inline void differentiate(double[::1] piece, double gap) noexcept nogil:
    cdef int k
    for k in range(1, POWERS):
        piece[k - 1] = -k * piece[k] / gap


cdef inline double accumulate(double[::1] piece, double gap, double area) noexcept nogil:
    """Make `piece` its antiderivative, which starts from `area`. Return the area at its end."""
    cdef int k
    cdef double added = 0
    for k in range(POWERS - 1, 0, -1):
        piece[k] = -gap * piece[k - 1] / k
        added -= piece[k]
    piece[0] = area + added
    return piece[0]


def integrate(const double[::1] t, const double[:, ::1] values, double order, int derivative):
    """The integral of an order in (0, 1] of the curve through `values`, shaped (rows, times).

    With `derivative` 1 it is that of the curve's slope, and with -1 that of its antiderivative.
    """
    result = np.zeros_like(values)
    cdef double[:, ::1] out = result
    cdef Py_ssize_t row, i, k, gaps = t.shape[0] - 1
    cdef double gap, latest, area, span = t[gaps] - t[0], scale = pow(span, order - derivative)
    cdef const double[::1] y, shares = np.append(np.diff(t) / span, 1)
    cdef double[::1] piece = np.empty(POWERS)
    cdef double[::1] moments = order / (np.arange(POWERS) + order) / tgamma(order + 1)
    cdef Past past = Past(order, np.min(shares))
    with nogil:
        for row in range(values.shape[0]):
            past.forget(shares[0])
            y, area = values[row], 0
            for i in range(gaps):
                gap, latest = shares[i], 0
                fill_piece(t, y, i, piece)
                if derivative > 0:
                    differentiate(piece, gap)
                elif derivative < 0:
                    area = accumulate(piece, gap, area)
                for k in range(POWERS):
                    latest += moments[k] * piece[k]
                    piece[k] *= gap
                latest *= pow(gap, order)
                out[row, i + 1] = scale * (latest + past.advance(piece, gap, shares[i + 1]))
                if (row * gaps + i + 1) % POLL_SAMPLES == 0:
                    check_signals()
    return result
