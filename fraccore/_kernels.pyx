"""The weights and history sums of the predictor-corrector, and the transform recurrences.

Diethelm, Ford and Freed (2002), Nonlinear Dynamics 29, 3-22:

    predicted = y0 + 1/Gamma(a) sum_j b_{j,n+1} f_j
    corrected = y0 + h^a/Gamma(a+2) (f(predicted) + sum_j a_{j,n+1} f_j)

Written as differences of powers the weights cancel, losing two digits per decade of the lag.
"""

cimport cython
from libc.math cimport M_LN2, NAN, exp, expm1, fabs, lgamma, log1p, pow, rint, tgamma
from libc.string cimport memcpy

import numpy as np

from ._core.memory.modes cimport FINE, group_orders, mode_weights, modes_felt, rate
from ._core.rhs.functions cimport Coefficient
from ._core.rhs.series cimport Series, cauchy
from ._core.rhs.tape cimport DIV, DOT, DOT_ADD, MUL, MUL_ADD, function_of, run_scalar
from ._core.simd cimport LAGS, LANES, Instruction, chosen_kernels

ctypedef double (*Weight)(double alpha, double lag) noexcept nogil

cdef enum:
    EXACT_FIRST_WEIGHTS = 64  # steps, after which a series in 1/steps converges fast
    FIRST_WEIGHT_TERMS = 20
    VECTOR = 4  # the vector loops take the modes in groups of this many

cdef double NEGLIGIBLE_TERM = 1e-18  # relative to a sum; far below its rounding

# integral over v in [0, 1] of (1 - v) (k + v)^p, for each step k of a block
cdef double[FIRST_WEIGHT_TERMS * LANES] HALF_HAT_MOMENTS
for power in range(FIRST_WEIGHT_TERMS):
    for step in range(LANES):
        HALF_HAT_MOMENTS[power * LANES + step] = (
            (step + 1) ** (power + 2) - step ** (power + 2) - (power + 2) * step ** (power + 1)
        ) / ((power + 1) * (power + 2))


cdef double b_weight(double alpha, double lag) noexcept nogil:
    """(lag + 1)^a - lag^a"""
    return pow(lag, alpha) * expm1(alpha * log1p(1 / lag)) if lag else 1


cdef double binomial_tail(double alpha, double m, bint even_only) noexcept nogil:
    """m^(a+1) times the sum over j >= 2 of binomial(a + 1, j) (-1/m)^j"""
    cdef double term = (alpha + 1) * alpha / 2, total = term
    cdef int j = 2
    while fabs(term) > NEGLIGIBLE_TERM * total:
        term *= (j - 1 - alpha) / ((j + 1) * m)
        j += 1
        if j % 2 == 0 or not even_only:
            total += term
    return pow(m, alpha) / m * total


cdef double a_weight(double alpha, double lag) noexcept nogil:
    """(lag + 2)^(a+1) - 2 (lag + 1)^(a+1) + lag^(a+1)"""
    return 2 * (binomial_tail(alpha, lag + 1, True) if lag else expm1(alpha * M_LN2))


cdef double first_weight(double alpha, double n) noexcept nogil:
    """a_{0,n+1} = n^(a+1) - (n - a) (n + 1)^a"""
    return binomial_tail(alpha, n + 1, False) if n else alpha


cdef object tabulate(Weight weight, double alpha, const double[::1] lags):
    result = np.empty(lags.shape[0])
    cdef double[::1] out = result
    cdef Py_ssize_t i
    for i in range(lags.shape[0]):
        out[i] = weight(alpha, lags[i])
    return result


def b_weights(double alpha, const double[::1] lags):
    """b_{j,n+1} / (h^alpha / alpha) at the lags n - j."""
    return tabulate(b_weight, alpha, lags)


def a_weights(double alpha, const double[::1] lags):
    """a_{j,n+1} for j >= 1 at the lags n - j."""
    return tabulate(a_weight, alpha, lags)


def first_a_weights(double alpha, const double[::1] steps):
    """a_{0,n+1} for each n in `steps`."""
    return tabulate(first_weight, alpha, steps)


cdef class History:
    """The two sums over past slopes, which `append` brings up to date for the next step."""

    def __init__(self, Py_ssize_t n, Py_ssize_t steps):
        self.n, self.steps, self.arena = n, steps, Arena()
        self.groups = np.empty(n, np.intp)
        self.orders, self.scales = self.arena.vector(n), self.arena.vector(n)
        self.sums = self.arena.matrix(2 * n, LANES)

    cdef void start(self, const double* alpha, double h) noexcept nogil:
        cdef Py_ssize_t group
        self.count = self.lane = 0
        self.n_groups = group_orders(alpha, self.n, &self.groups[0], &self.orders[0])
        for group in range(self.n_groups):
            self.scales[group] = pow(h, self.orders[group]) / tgamma(self.orders[group] + 2)

    cdef void append(self, const double* f) noexcept nogil:
        pass


cdef class DirectHistory(History):
    """The sums as written, in O(N^2): the reference for `ModalHistory`."""

    def __init__(self, Py_ssize_t n, Py_ssize_t steps):
        History.__init__(self, n, steps)
        self.slopes = self.arena.matrix(n, steps)
        self.b, self.a = self.arena.matrix(n, steps), self.arena.matrix(n, steps)

    cdef void append(self, const double* f) noexcept nogil:
        cdef Py_ssize_t i, j, last = self.count
        cdef double alpha, scale
        cdef long double b_sum, a_sum
        for i in range(self.n):
            alpha, scale = self.orders[self.groups[i]], self.scales[self.groups[i]]
            self.slopes[i, last] = f[i]
            self.b[i, last], self.a[i, last] = b_weight(alpha, last), a_weight(alpha, last)
            b_sum = self.b[i, last] * self.slopes[i, 0]
            a_sum = first_weight(alpha, last) * self.slopes[i, 0]
            for j in range(1, last + 1):
                b_sum += self.b[i, last - j] * self.slopes[i, j]
                a_sum += self.a[i, last - j] * self.slopes[i, j]
            self.sums[i, 0] = scale * (alpha + 1) * <double>b_sum
            self.sums[self.n + i, 0] = scale * <double>a_sum
        self.count += 1


@cython.final
cdef class ModalHistory(History):
    """The same sums in O(N). Two blocks of steps are summed directly, and the rest from modes.

    With r a mode's rate per step and g = (1 - e^-r)/r, the weights at lag k are
    b = h^a sum w g e^(-r k) and a = h^a sum w g^2 e^(-r k), so one set of modes serves both.
    Above order 1 the kernel does not decay, but its differences do. There the modes, of order
    a - 1, take the running total of f, and each weight gains a factor g e^r.
    """

    def __init__(self, Py_ssize_t n, Py_ssize_t steps):
        History.__init__(self, n, steps)
        cdef Arena arena = self.arena
        self.simd = chosen_kernels()
        self.n_modes = modes_felt((LANES + 1.0) / max(steps, LANES), FINE)
        self.stride = self.n_modes + VECTOR
        self.modes, self.weights = arena.matrix(n, self.stride), arena.matrix(n, self.stride)
        self.recall_b = arena.matrix(self.stride, LANES)
        self.recall_a = arena.matrix(self.stride, LANES)
        self.intake = arena.matrix(LANES + 1, self.stride)
        self.near = arena.matrix(n, 2 * LAGS)
        self.state_weights = <Row*>arena.take(n, sizeof(Row))
        self.state_near = <Row*>arena.take(n, sizeof(Row))
        self.blocks = arena.matrix(2 * n, LANES)
        self.first_slope, self.first_excess = arena.vector(n), arena.matrix(n, LANES)
        self.totals, self.total_errors = arena.vector(n), arena.vector(n)
        self.fill_tables()

    cdef void fill_tables(self) noexcept nogil:
        cdef Py_ssize_t i, k
        cdef double r, g
        for i in range(self.n_modes + 1):
            r = rate(i, FINE) / max(self.steps, LANES) if i < self.n_modes else 0
            g = -expm1(-r) / r if r else 1
            for k in range(LANES):
                self.intake[k, i] = exp(-r * (LANES - 1 - k))
                self.recall_b[i, k] = g * exp(-r * (LANES + 1 + k))
                self.recall_a[i, k] = g * self.recall_b[i, k]
            # z += z expm1(-r) keeps the slow rates exact, where z *= exp(-r) would round them.
            self.intake[LANES, i] = expm1(-r * LANES)

    cdef void start(self, const double* alpha, double h) noexcept nogil:
        cdef Py_ssize_t i
        History.start(self, alpha, h)
        self.above_one, self.current = False, 0
        for i in range(self.n_groups):
            self.start_order(i)
        for i in range(self.n):
            self.state_weights[i] = &self.weights[self.groups[i], 0]
            self.state_near[i] = &self.near[self.groups[i], LANES]
        self.modes[:, :] = 0
        self.blocks[:, :] = 0
        self.totals[:] = 0
        self.total_errors[:] = 0

    cdef void start_order(self, Py_ssize_t group) noexcept nogil:
        cdef double alpha = self.orders[group], scale = self.scales[group]
        cdef double order = alpha - 1 if alpha > 1 else alpha, r
        cdef double span = max(self.steps, LANES)
        cdef Py_ssize_t k, b = LANES, a = LANES + LAGS  # the columns of `near` at lag 0
        self.weights[group, self.n_modes] = mode_weights(
            order, FINE, scale * tgamma(alpha + 2) * pow(span, order) / span, 0, self.n_modes,
            &self.weights[group, 0],
        )
        for k in range(2 * LANES):
            self.near[group, b + k] = scale * (alpha + 1) * b_weight(alpha, k)
            self.near[group, a + k] = scale * a_weight(alpha, k)
        if alpha > 1:
            self.above_one = True
            for k in range(2 * LANES - 1, 0, -1):
                self.near[group, b + k] -= self.near[group, b + k - 1]
                self.near[group, a + k] -= self.near[group, a + k - 1]
            for k in range(self.n_modes):
                r = rate(k, FINE) / span
                self.weights[group, k] *= expm1(r) / r

    cdef void append(self, const double* f) noexcept nogil:
        cdef Py_ssize_t i, n = self.n, k = <size_t>self.count % LANES
        if self.count == 0:
            memcpy(&self.first_slope[0], f, n * sizeof(double))
        if k == 0:
            self.begin_block()
        if self.above_one:
            f = self.running_totals(f)
        self.simd.convolve(&self.sums[0, 0], n * LANES, f, self.state_near, -k, n, 1)
        cdef double* column = &self.blocks[self.current, k]
        for i in range(n):
            column[i * LANES] = f[i]
        self.lane = k
        self.count += 1

    cdef const double* running_totals(self, const double* f) noexcept nogil:
        """By Kahan's compensated sum. A state of order up to 1 keeps its f."""
        cdef Py_ssize_t i
        cdef double addend, total
        for i in range(self.n):
            addend, total = f[i] - self.total_errors[i], f[i]
            if self.orders[self.groups[i]] > 1:
                total = self.totals[i] + addend
                self.total_errors[i] = (total - self.totals[i]) - addend
            self.totals[i] = total
        return &self.totals[0]

    cdef void begin_block(self) noexcept nogil:
        """Move the older block into the modes, and sum all that the new block's steps inherit."""
        cdef Py_ssize_t i, k, n = self.n, previous = self.current, count = self.n_modes + 1
        cdef double value
        cdef double[LANES] excess
        cdef double* modes = &self.modes[0, 0]
        self.current = n - previous
        self.simd.advance(
            modes, self.stride, self.state_weights, &self.blocks[self.current, 0],
            &self.intake[0, 0], self.stride, n, self.stride,
        )
        self.simd.product(&self.sums[0, 0], modes, self.stride, &self.recall_b[0, 0], n, count)
        self.simd.product(&self.sums[n, 0], modes, self.stride, &self.recall_a[0, 0], n, count)
        self.simd.convolve(
            &self.sums[0, 0], n * LANES, &self.blocks[previous, 0], self.state_near, LANES, n,
            LANES,
        )
        for i in range(self.n_groups):
            first_weight_excess(self.simd, self.orders[i], self.count, &self.first_excess[i, 0])
        cdef double* correctors = &self.sums[n, 0]
        for i in range(n):
            value = self.scales[self.groups[i]] * self.first_slope[i]
            memcpy(excess, &self.first_excess[self.groups[i], 0], sizeof(excess))
            for k in range(LANES):
                correctors[i * LANES + k] -= value * excess[k]


cdef void first_weight_excess(
    const Kernels* simd, double alpha, Py_ssize_t start, double* out
) noexcept nogil:
    """By how much the ordinary a weight exceeds a_{0,n+1}, for n = start, ..., start + LANES - 1.

    That is a (a + 1) times the integral of (1 - v) (n + 1 + v)^(a-1) over v in [0, 1].
    """
    cdef Py_ssize_t k, terms = 1
    cdef double[FIRST_WEIGHT_TERMS] series
    if start < EXACT_FIRST_WEIGHTS:
        for k in range(LANES):
            out[k] = a_weight(alpha, start + k) - first_weight(alpha, start + k)
        return
    cdef double inverse = 1 / (start + 1.0), size = LANES * inverse
    series[0] = alpha * (alpha + 1) * pow(start + 1, alpha) * inverse
    while size > 1e-16 and terms < FIRST_WEIGHT_TERMS:
        series[terms] = series[terms - 1] * ((alpha - terms) / terms * inverse)
        size *= LANES * inverse
        terms += 1
    simd.product(out, series, 0, HALF_HAT_MOMENTS, 1, terms)


@cython.final
cdef class Transform:
    """The generalized differential transform of a tape: its registers as series in (tau/h)^a.

    Odibat, Momani and Erturk (2008), Applied Mathematics and Computation 197, 467-477:
    Y(k+1) = Gamma(a k + 1)/Gamma(a k + a + 1) F(k).
    """

    def __init__(self, TapeRhs rhs not None, Py_ssize_t terms):
        cdef Py_ssize_t i
        self.rhs, self.width, self.arena = rhs, terms + 1, Arena()
        self.series = self.arena.matrix(rhs.tape.n_registers, self.width)
        self.slopes = self.arena.matrix(rhs.tape.n_body, self.width)
        self.inners = self.arena.matrix(rhs.tape.n_body, self.width)
        self.ratios = self.arena.vector(terms)
        self.varies = np.zeros(rhs.tape.n_registers, np.uint8)
        self.varies[:rhs.tape.time_register + 1] = True
        for i in range(rhs.tape.n_body):
            self.varies[rhs.tape.body[i].out] = True

    cdef void start(self, double alpha, double h) noexcept nogil:
        cdef Py_ssize_t k
        self.h, self.time_power = h, <Py_ssize_t>min(rint(1 / alpha), self.width)
        for k in range(self.width - 1):
            self.ratios[k] = exp(lgamma(alpha * k + 1) - lgamma(alpha * (k + 1) + 1))
            self.ratios[k] *= pow(h, alpha)
        for k in range(self.rhs.tape.n_registers):
            self.series[k, 0] = self.rhs.y[k]

    cdef const double* expand(self, double t, const double* y) noexcept nogil:
        """The states' series, shaped (states, width), from their values `y` at `t`."""
        cdef Py_ssize_t i, k, n = self.rhs.n_states, width = self.width
        cdef Py_ssize_t n_body = self.rhs.tape.n_body, time = self.rhs.tape.time_register
        cdef const Instruction* body = self.rhs.tape.body
        cdef const Instruction* op
        cdef const unsigned char* varies = &self.varies[0]
        cdef double* series = &self.series[0, 0]
        cdef double term
        memcpy(self.rhs.y, y, n * sizeof(double))
        self.rhs.y[time] = t
        run_scalar(self.rhs.tape, body, n_body, self.rhs.y)
        self.rhs.evaluations += 1
        for i in range(time + 1):
            self.series[i, 0] = self.rhs.y[i]
        for i in range(n_body):
            self.series[body[i].out, 0] = self.rhs.y[body[i].out]
        if self.time_power < self.width:  # t = t_n + h x^(1/a)
            self.series[time, self.time_power] = self.h
        for k in range(width - 1):
            for i in range(n_body if k else 0):
                op = body + i
                if op.op == MUL:
                    term = product(series, width, varies, op.a, op.b, k)
                elif op.op == DOT:
                    term = product(series, width, varies, op.a, op.b, k)
                    term += product(series, width, varies, op.c, op.d, k)
                elif op.op == MUL_ADD or op.op == DOT_ADD:
                    term = series[op.a * width + k] + product(series, width, varies, op.b, op.c, k)
                    if op.op == DOT_ADD:
                        term += product(series, width, varies, op.d, op.e, k)
                else:
                    term = self.function_term(i, k)
                series[op.out * width + k] = term
            for i in range(n):
                series[i * width + k + 1] = self.ratios[k] * series[(n + i) * width + k]
        return series

    cdef double function_term(self, Py_ssize_t position, Py_ssize_t k) noexcept nogil:
        """Coefficient k >= 1 of a quotient or a function."""
        cdef const Instruction* i = self.rhs.tape.body + position
        cdef Series s
        s.a, s.b, s.c = &self.series[i.a, 0], &self.series[i.b, 0], &self.series[i.c, 0]
        s.w, s.b_varies = &self.series[i.out, 0], self.varies[i.b]
        if i.op == DIV:
            return (s.a[k] - cauchy(s.b + 1, s.w, k - 1)) / s.b[0]
        s.slope, s.inner = &self.slopes[position, 0], &self.inners[position, 0]
        cdef Coefficient series = function_of(self.rhs.tape, i).series
        return series(&s, k) if series else NAN


cdef inline double product(
    Row series, Py_ssize_t width, const unsigned char* varies, int left, int right, Py_ssize_t k
) noexcept nogil:
    """Coefficient k of the product of two registers."""
    cdef Row a = series + left * width, b = series + right * width
    if not varies[left]:
        return a[0] * b[k]
    return cauchy(a, b, k) if varies[right] else a[k] * b[0]
