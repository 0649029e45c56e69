"""The past of an adaptive run, held in decaying modes.

Steps take only the lengths span exp(-level unit). A mode's rate times a step then depends on
pitch mode - level alone, so one table serves every step and every order. Only a step that must land
on a given time needs fresh values.
"""

from libc.math cimport expm1, fabs, log, pow
from libc.string cimport memcpy, memset

from ..adaptive.radau cimport NODES, TO_LEGENDRE
from .modes cimport (
    COARSE, DECAYED, FINE, coarse_error, log_rate, mode_weights, modes_felt, modes_up_to, rate,
)
from ..simd cimport LANES, chosen_kernels

cdef Py_ssize_t FIRST_ROOM = 120  # modes, enough for steps of 1e-10 of the span
cdef double FAST = 40  # from this rate times step on, exp(-z) is below rounding
cdef double SMALL = 0.05  # up to this one, nine terms of the series give exp(-z)
cdef double SLOW = 1e-17  # up to this one, exp(-z) rounds to 1
cdef double NEGLIGIBLE = 1e-30  # smaller table entries are dropped, to keep clear of denormals

cdef Arena TABLES = Arena()
cdef double FASTEST = log(DECAYED / NODES[0])  # the last rate that a step of length 1 feels
cdef Py_ssize_t DEEPEST = level_of(shortest_step()) // FINE + 2
cdef Py_ssize_t LENGTH = DEEPEST + modes_up_to(FASTEST, FINE) + 12
# For each pitch, a table for each remainder of the level. One of RECALL is (LENGTH, LANES), and one
# of INTAKE is (LANES + 1, LENGTH).
cdef double* RECALL = TABLES.doubles((FINE + COARSE) * LENGTH * LANES)
cdef double* INTAKE = TABLES.doubles((FINE + COARSE) * LENGTH * (LANES + 1))


cdef inline Py_ssize_t table_of(int level, int pitch) noexcept nogil:
    return level % FINE if pitch == FINE else FINE + level % COARSE


cdef inline Py_ssize_t first_row(int level, int pitch) noexcept nogil:
    return DEEPEST - (level // FINE if pitch == FINE else level // COARSE)


cdef void fill_recall(double z, double* out) noexcept nogil:
    cdef int j
    cdef double x, tail
    if z < SMALL:  # far quicker than exp, and most modes are this slow
        for j in range(LANES):
            x = -z * NODES[j]
            tail = 1 / 120.0 + x * (1 / 720.0 + x * (1 / 5040.0 + x * (1 / 40320.0)))
            out[j] = 1 + x * (1 + x * (1 / 2.0 + x * (1 / 6.0 + x * (1 / 24.0 + x * tail))))
        return
    for j in range(LANES):
        out[j] = exp(-z * NODES[j]) if z * NODES[j] < FAST else 0


cdef void fill_intake(double z, double* out, Py_ssize_t stride) noexcept nogil:
    """The integrals M_m of exp(-z (1 - u)) P_m(2u - 1) over [0, 1], and then expm1(-z)."""
    cdef double[LANES + 1] moments
    cdef double lead, term, total, x = z / 2
    cdef int m, p
    if z < SLOW / 10:
        memset(moments, 0, sizeof(moments))
        moments[0] = 1
    elif z > FAST:  # integration by parts ends after m + 1 terms
        for m in range(LANES):
            total = term = 1 / z
            for p in range(m):
                term *= -(m + p + 1.0) * (m - p) / ((p + 1) * z)
                total += term
            moments[m] = total
    else:  # exp(-x) i_m(x), by the series of the top two and the stable downward recurrence
        lead = exp(-x) * (x * x * x) ** 2 / 135135  # x^m / (2m + 1)!! for m = LANES - 2
        for m in range(LANES - 1, LANES + 1):
            lead *= x / (2 * m + 1)
            total = term = lead
            p = 0
            while term > SLOW * total:
                p += 1
                term *= x * x / (2 * p * (2 * m + 2 * p + 1))
                total += term
            moments[m] = total
        for m in range(LANES - 1, 0, -1):
            moments[m - 1] = moments[m + 1] + (2 * m + 1) * (1 / x) * moments[m]
    for m in range(LANES):
        out[m * stride] = moments[m] if z > FAST or fabs(moments[m]) > NEGLIGIBLE else 0
    out[LANES * stride] = expm1(-z) if z > NEGLIGIBLE else 0


cdef void fill_tables(int pitch) noexcept nogil:
    cdef Py_ssize_t table, i
    cdef int level
    cdef double z
    for level in range(pitch):
        table = table_of(level, pitch)
        for i in range(first_row(level_of(shortest_step()), pitch) - 2, LENGTH):
            z = exp(log_rate(i - DEEPEST, pitch) - level * unit())
            fill_recall(z, RECALL + (table * LENGTH + i) * LANES)
            fill_intake(z, INTAKE + table * LENGTH * (LANES + 1) + i, LENGTH)


fill_tables(FINE)
fill_tables(COARSE)


cdef class Memory:
    """For each state, the fractional integral of its past slopes, at the nodes of a new step."""

    def __init__(self, Py_ssize_t n, double span, Arena arena not None):
        self.n, self.span, self.simd, self.arena = n, span, chosen_kernels(), arena
        self.totals, self.total_weights = self.arena.doubles(n), self.arena.doubles(n)
        self.state_weights = <Row*>self.arena.take(n, sizeof(Row))
        self.last_inputs = self.arena.doubles(n * LANES)
        self.make_room(FIRST_ROOM)

    cdef int make_room(self, Py_ssize_t count) except -1 nogil:
        """Grow on demand: room for the shortest possible step would waste many pages."""
        # An odd number of cache lines of 8 numbers, so that rows do not compete for one cache set
        cdef Py_ssize_t i, stride = (count // 16 + 1) * 16 + 8
        cdef double* modes = self.arena.doubles(self.n * stride)
        cdef double* weights = self.arena.doubles(self.n * stride)
        for i in range(self.n_groups):
            memcpy(
                weights + i * stride, self.weights + i * self.stride, self.weighted * sizeof(double)
            )
        for i in range(self.n if self.n_groups else 0):
            memcpy(modes + i * stride, self.modes + i * self.stride, self.valid * sizeof(double))
            self.state_weights[i] = weights + self.groups[i] * stride
        self.modes, self.weights, self.stride = modes, weights, stride
        self.exact_recall = self.arena.doubles(stride * LANES)
        self.exact_intake = self.arena.doubles((LANES + 1) * stride)
        return 0

    cdef void start(
        self, const Py_ssize_t* groups, const double* orders, Py_ssize_t n_groups
    ) noexcept nogil:
        """Forget the past. `orders` are in [0, 1], and a state of order 0 has no memory."""
        cdef Py_ssize_t i
        self.groups, self.orders, self.n_groups = groups, orders, n_groups
        self.valid, self.last_share, self.fractional, self.idle = 0, 0, False, True
        self.pitch = COARSE if self.accuracy else FINE
        for i in range(n_groups):
            if 0 < orders[i] < 1:
                self.fractional = True
                self.pitch = FINE if coarse_error(orders[i]) > self.accuracy else self.pitch
        self.weighted = modes_felt(1, self.pitch)
        for i in range(n_groups):
            self.total_weights[i] = self.weigh(i, 0, self.weighted)
            self.idle &= self.total_weights[i] == 0 and not self.fractional
        for i in range(self.n):
            self.totals[i] = 0
            self.state_weights[i] = self.weights + groups[i] * self.stride

    cdef double weigh(self, Py_ssize_t group, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        """As `mode_weights`."""
        cdef double order = self.orders[group]
        return mode_weights(
            order, self.pitch, pow(self.span, order), start, stop,
            self.weights + group * self.stride,
        )

    cdef int recall(self, int level, double share, double* out) except -1 nogil:
        """Fill out[state, node] for a step of this share of the span; level -1 if it has none."""
        cdef Py_ssize_t i, j
        if self.idle:
            memset(out, 0, self.n * LANES * sizeof(double))
            return 0
        cdef const double* table = self.recall_table(level, share)
        self.simd.product(out, self.modes, self.stride, table, self.n, self.window)
        for i in range(self.n):
            for j in range(LANES):
                out[i * LANES + j] += self.totals[i]
        return 0

    cdef const double* recall_table(self, int level, double share) except NULL nogil:
        """What is left of each mode at each node, shaped (window, LANES)."""
        cdef Py_ssize_t i
        self.level, self.share = level, share
        cdef double fastest = FASTEST + (level * unit() if level >= 0 else -log(share))
        self.window = modes_up_to(fastest, self.pitch) if self.fractional else 0
        if self.window > self.valid:
            self.widen()
        if level >= 0:
            return RECALL + LANES * (
                table_of(level, self.pitch) * LENGTH + first_row(level, self.pitch)
            )
        for i in range(self.window):
            fill_recall(rate(i, self.pitch) * share, self.exact_recall + i * LANES)
        return self.exact_recall

    cdef void absorb(self, const double* slopes) noexcept nogil:
        """Take in the step of the last `recall`, with `slopes` at its nodes."""
        cdef Py_ssize_t i, level = self.level, table_stride = self.stride
        cdef const double* table = self.exact_intake
        cdef double* inputs = self.last_inputs
        if self.idle:
            return
        self.simd.product(inputs, slopes, LANES, TO_LEGENDRE, self.n, LANES)
        for i in range(self.n * LANES):
            inputs[i] *= self.share
        for i in range(self.n):
            self.totals[i] += self.total_weights[self.groups[i]] * inputs[i * LANES]
        if level >= 0:
            table = INTAKE + table_of(level, self.pitch) * LENGTH * (LANES + 1)
            table, table_stride = table + first_row(level, self.pitch), LENGTH
        else:
            for i in range(self.window):
                fill_intake(rate(i, self.pitch) * self.share, self.exact_intake + i, self.stride)
        self.simd.advance(
            self.modes, self.stride, self.state_weights, inputs, table, table_stride, self.n,
            self.window,
        )
        self.valid, self.last_share = self.window, self.share

    cdef int widen(self) except -1 nogil:
        """Fill in faster modes. They remember nothing but the last step."""
        cdef Py_ssize_t i, mode, m
        cdef double[LANES + 1] moments
        cdef double total
        if self.window > self.stride:
            self.make_room(2 * self.window)
        if self.window > self.weighted:
            for i in range(self.n_groups):
                self.weigh(i, self.weighted, self.window)
            self.weighted = self.window
        if self.last_share == 0:
            for i in range(self.n):
                memset(self.modes + i * self.stride, 0, self.window * sizeof(double))
        else:
            for mode in range(self.valid, self.window):
                fill_intake(rate(mode, self.pitch) * self.last_share, moments, 1)
                for i in range(self.n):
                    total = 0
                    for m in range(LANES):
                        total += self.last_inputs[i * LANES + m] * moments[m]
                    self.modes[i * self.stride + mode] = self.state_weights[i][mode] * total
        self.valid = self.window
        return 0
