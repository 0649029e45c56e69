"""The weights and history sums of the predictor-corrector, and the transform recurrences.

Diethelm, Ford and Freed (2002), Nonlinear Dynamics 29, 3-22:

    predicted = y0 + 1/Gamma(a) sum_j b_{j,n+1} f_j
    corrected = y0 + h^a/Gamma(a+2) (f(predicted) + sum_j a_{j,n+1} f_j)

Written as differences of powers the weights cancel, losing two digits per decade of the lag.
"""

from libc.math cimport (
    M_2_SQRTPI, M_LN2, NAN, cos, exp, expm1, fabs, lgamma, log, log1p, pow, rint, sin, tgamma,
)
from libc.string cimport memcpy, memset

import numpy as np

from ._modes cimport group_orders, mode_weights, modes_felt, rate
from ._simd cimport LAGS, LANES, Instruction, chosen_kernels
from ._tape cimport (
    COS, DIV, DOT, DOT_ADD, ERF, EXP, LOG, MUL, MUL_ADD, POW, SIN, SQRT, TAN, TANH, WHERE,
    run_scalar,
)

ctypedef double (*Weight)(double alpha, double lag) noexcept nogil

cdef enum:
    EXACT_FIRST_WEIGHTS = 64  # steps, after which a series in 1/steps converges fast
    FIRST_WEIGHT_TERMS = 20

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
    while fabs(term) > 1e-18 * total:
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
        self.groups = <Py_ssize_t*>self.arena.take(n, sizeof(Py_ssize_t))
        self.orders, self.scales = self.arena.doubles(n), self.arena.doubles(n)
        self.older_b = self.arena.doubles(2 * n * LANES)
        self.older_a = self.older_b + n * LANES
        self.predictor, self.corrector = self.older_b, self.older_a

    cdef void start(self, const double* alpha, double h) noexcept nogil:
        cdef Py_ssize_t group
        self.count = 0
        self.n_groups = group_orders(alpha, self.n, self.groups, self.orders)
        for group in range(self.n_groups):
            self.scales[group] = pow(h, self.orders[group]) / tgamma(self.orders[group] + 2)

    cdef void append(self, const double* f) noexcept nogil:
        pass


cdef class DirectHistory(History):
    """The sums as written, in O(N^2): the reference for `ModalHistory`."""

    def __init__(self, Py_ssize_t n, Py_ssize_t steps):
        History.__init__(self, n, steps)
        self.slopes = self.arena.doubles(n * steps)
        self.weights = self.arena.doubles(2 * n * steps)

    cdef void append(self, const double* f) noexcept nogil:
        cdef Py_ssize_t i, j, last = self.count
        cdef double alpha, scale
        cdef long double b_sum, a_sum
        cdef double* slopes
        cdef double* weights
        for i in range(self.n):
            alpha, scale = self.orders[self.groups[i]], self.scales[self.groups[i]]
            slopes, weights = self.slopes + i * self.steps, self.weights + 2 * i * self.steps
            slopes[last] = f[i]
            weights[2 * last], weights[2 * last + 1] = b_weight(alpha, last), a_weight(alpha, last)
            b_sum, a_sum = weights[2 * last] * slopes[0], first_weight(alpha, last) * slopes[0]
            for j in range(1, last + 1):
                b_sum += weights[2 * (last - j)] * slopes[j]
                a_sum += weights[2 * (last - j) + 1] * slopes[j]
            self.older_b[i * LANES] = scale * (alpha + 1) * <double>b_sum
            self.older_a[i * LANES] = scale * <double>a_sum
        self.count += 1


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
        self.n_modes = modes_felt((LANES + 1.0) / max(steps, LANES))
        self.stride = self.n_modes + 4
        self.modes, self.weights = arena.doubles(n * self.stride), arena.doubles(n * self.stride)
        self.state_weights = <Row*>arena.take(n, sizeof(Row))
        self.recall_b = arena.zeros(self.stride * LANES)
        self.recall_a = arena.zeros(self.stride * LANES)
        self.intake = arena.zeros(self.stride * (LANES + 1))
        self.near = arena.zeros(n * 2 * LAGS) + LANES
        self.state_near = <Row*>arena.take(n, sizeof(Row))
        self.recent, self.previous = arena.doubles(n * LANES), arena.doubles(n * LANES)
        self.first_slope, self.first_excess = arena.doubles(n), arena.doubles(n * LANES)
        self.totals = arena.doubles(2 * n)
        self.fill_tables()

    cdef void fill_tables(self) noexcept nogil:
        cdef Py_ssize_t i, k
        cdef double r, g
        for i in range(self.n_modes + 1):
            r = rate(i) / max(self.steps, LANES) if i < self.n_modes else 0
            g = -expm1(-r) / r if r else 1
            for k in range(LANES):
                self.intake[k * self.stride + i] = exp(-r * (LANES - 1 - k))
                self.recall_b[i * LANES + k] = g * exp(-r * (LANES + 1 + k))
                self.recall_a[i * LANES + k] = g * self.recall_b[i * LANES + k]
            # z += z expm1(-r) keeps the slow rates exact, where z *= exp(-r) would round them.
            self.intake[LANES * self.stride + i] = expm1(-r * LANES)

    cdef void start(self, const double* alpha, double h) noexcept nogil:
        cdef Py_ssize_t i
        History.start(self, alpha, h)
        self.above_one = False
        for i in range(self.n_groups):
            self.start_order(i)
        for i in range(self.n):
            self.state_weights[i] = self.weights + self.groups[i] * self.stride
            self.state_near[i] = self.near + self.groups[i] * 2 * LAGS
        memset(self.modes, 0, self.n * self.stride * sizeof(double))
        memset(self.recent, 0, self.n * LANES * sizeof(double))
        memset(self.previous, 0, self.n * LANES * sizeof(double))
        memset(self.totals, 0, 2 * self.n * sizeof(double))

    cdef void start_order(self, Py_ssize_t group) noexcept nogil:
        cdef double alpha = self.orders[group], scale = self.scales[group]
        cdef double order = alpha - 1 if alpha > 1 else alpha, r
        cdef double span = max(self.steps, LANES)
        cdef double* weights = self.weights + group * self.stride
        cdef double* near = self.near + group * 2 * LAGS
        cdef Py_ssize_t k
        memset(weights, 0, self.stride * sizeof(double))
        weights[self.n_modes] = mode_weights(
            order, scale * tgamma(alpha + 2) * pow(span, order) / span, 0, self.n_modes, weights
        )
        for k in range(2 * LANES):
            near[k] = scale * (alpha + 1) * b_weight(alpha, k)
            near[LAGS + k] = scale * a_weight(alpha, k)
        if alpha > 1:
            self.above_one = True
            for k in range(2 * LANES - 1, 0, -1):
                near[k] -= near[k - 1]
                near[LAGS + k] -= near[LAGS + k - 1]
            for k in range(self.n_modes):
                r = rate(k) / span
                weights[k] *= expm1(r) / r

    cdef void append(self, const double* f) noexcept nogil:
        cdef Py_ssize_t i, n = self.n, k = self.count % LANES
        cdef double addend
        if self.count == 0:
            memcpy(self.first_slope, f, n * sizeof(double))
        if k == 0:
            self.begin_block()
        cdef double* recent = self.recent + k
        for i in range(n):
            recent[i * LANES] = f[i]
        for i in range(n * self.above_one):
            if self.orders[self.groups[i]] > 1:  # Kahan's running total
                addend = f[i] - self.totals[2 * i + 1]
                recent[i * LANES] = self.totals[2 * i] + addend
                self.totals[2 * i + 1] = (recent[i * LANES] - self.totals[2 * i]) - addend
                self.totals[2 * i] = recent[i * LANES]
        self.simd.convolve(self.older_b, n * LANES, self.recent, self.state_near, 0, k, k + 1, n)
        self.predictor, self.corrector = self.older_b + k, self.older_a + k
        self.count += 1

    cdef void begin_block(self) noexcept nogil:
        cdef Py_ssize_t i, k, n = self.n
        cdef double value
        cdef double[LANES] excess
        cdef double* sums = self.older_a
        self.simd.advance(
            self.modes, self.stride, self.state_weights, self.previous, self.intake, self.stride,
            n, self.stride,
        )
        self.previous, self.recent = self.recent, self.previous
        self.simd.product(self.older_b, self.modes, self.stride, self.recall_b, n, self.n_modes + 1)
        self.simd.product(self.older_a, self.modes, self.stride, self.recall_a, n, self.n_modes + 1)
        self.simd.convolve(
            self.older_b, n * LANES, self.previous, self.state_near, LANES, 0, LANES, n
        )
        for i in range(self.n_groups):
            first_weight_excess(
                self.simd, self.orders[i], self.count, self.first_excess + i * LANES
            )
        for i in range(n):
            value = self.scales[self.groups[i]] * self.first_slope[i]
            memcpy(excess, self.first_excess + self.groups[i] * LANES, sizeof(excess))
            for k in range(LANES):
                sums[i * LANES + k] -= value * excess[k]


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


cdef class Transform:
    """The generalized differential transform of a tape: its registers as series in (tau/h)^a.

    Odibat, Momani and Erturk (2008), Applied Mathematics and Computation 197, 467-477:
    Y(k+1) = Gamma(a k + 1)/Gamma(a k + a + 1) F(k).
    """

    def __init__(self, TapeRhs rhs not None, Py_ssize_t terms):
        cdef Py_ssize_t i
        self.rhs, self.width, self.arena = rhs, terms + 1, Arena()
        self.series = self.arena.zeros(rhs.tape.n_registers * self.width)
        self.helpers = self.arena.zeros(2 * rhs.tape.n_body * self.width)
        self.ratios = self.arena.doubles(terms)
        self.varies = <char*>self.arena.zeros(rhs.tape.n_registers)
        memset(self.varies, 1, rhs.tape.time_register + 1)
        for i in range(rhs.tape.n_body):
            self.varies[rhs.tape.body[i].out] = 1

    cdef void start(self, double alpha, double h) noexcept nogil:
        cdef Py_ssize_t k
        self.h, self.time_power = h, <Py_ssize_t>min(rint(1 / alpha), self.width)
        for k in range(self.width - 1):
            self.ratios[k] = exp(lgamma(alpha * k + 1) - lgamma(alpha * (k + 1) + 1))
            self.ratios[k] *= pow(h, alpha)
        for k in range(self.rhs.tape.n_registers):
            self.series[k * self.width] = self.rhs.y[k]

    cdef void expand(self, double t, const double* y) noexcept nogil:
        """Fill the states' series from their values `y` at `t`."""
        cdef Py_ssize_t i, k, out, n = self.rhs.n_states, width = self.width
        cdef Py_ssize_t n_body = self.rhs.tape.n_body, time = self.rhs.tape.time_register
        memcpy(self.rhs.y, y, n * sizeof(double))
        self.rhs.y[time] = t
        run_scalar(self.rhs.tape.body, n_body, self.rhs.y)
        self.rhs.evaluations += 1
        for i in range(time + 1):
            self.series[i * width] = self.rhs.y[i]
        for i in range(n_body):
            out = self.rhs.tape.body[i].out
            self.series[out * width] = self.rhs.y[out]
        if self.time_power < width:  # t = t_n + h x^(1/a)
            self.series[time * width + self.time_power] = self.h
        for k in range(width - 1):
            if k:
                for i in range(n_body):
                    self.coefficient(i, k)
            for i in range(n):
                self.series[i * width + k + 1] = self.ratios[k] * self.series[(n + i) * width + k]

    cdef inline void coefficient(self, Py_ssize_t position, Py_ssize_t k) noexcept nogil:
        """Coefficient k >= 1 of one instruction's result."""
        cdef const Instruction* i = self.rhs.tape.body + position
        cdef const double* a = self.series + i.a * self.width
        cdef const double* b = self.series + i.b * self.width
        cdef double* w = self.series + i.out * self.width
        if i.op == MUL:
            w[k] = times(self, i.a, i.b, k)
        elif i.op == DOT_ADD:
            w[k] = a[k] + times(self, i.b, i.c, k) + times(self, i.d, i.e, k)
        elif i.op == DOT:
            w[k] = times(self, i.a, i.b, k) + times(self, i.c, i.d, k)
        elif i.op == MUL_ADD:
            w[k] = a[k] + times(self, i.b, i.c, k)
        elif i.op == DIV:
            w[k] = (a[k] - cauchy(b + 1, w, k - 1)) / b[0]
        elif i.op == WHERE:  # on parameters alone
            w[k] = b[k] if a[0] != 0 else self.series[i.c * self.width + k]
        elif i.op == SQRT or (i.op == POW and not self.varies[i.b]):
            w[k] = power_coefficient(a, w, 0.5 if i.op == SQRT else b[0], k)
        else:
            function_coefficient(i.op, a, b, w, self.helpers + 2 * position * self.width,
                                 self.helpers + (2 * position + 1) * self.width, k)


cdef inline double cauchy(const double* a, const double* b, Py_ssize_t k) noexcept nogil:
    """Coefficient k of a product."""
    cdef double total = 0
    cdef Py_ssize_t j
    for j in range(k + 1):
        total += a[j] * b[k - j]
    return total


cdef inline double times(Transform transform, int left, int right, Py_ssize_t k) noexcept nogil:
    cdef const double* a = transform.series + left * transform.width
    cdef const double* b = transform.series + right * transform.width
    if not transform.varies[left]:
        return a[0] * b[k]
    return cauchy(a, b, k) if transform.varies[right] else a[k] * b[0]


cdef double chain(const double* a, const double* slope, Py_ssize_t k) noexcept nogil:
    """Coefficient k of the w with w' = slope a'."""
    cdef double total = 0
    cdef Py_ssize_t j
    for j in range(1, k + 1):
        total += j * a[j] * slope[k - j]
    return total / k


cdef double power_coefficient(
    const double* a, const double* w, double p, Py_ssize_t k
) noexcept nogil:
    """Coefficient k of w = a^p, from a w' = p w a'. NaN if there is no such series."""
    cdef Py_ssize_t j, zeros = 0
    cdef double total = 0
    while zeros <= k and a[zeros] == 0:
        zeros += 1
    if zeros:  # a^p = x^(zeros p) (a / x^zeros)^p
        if p == 0 or (p >= 1 and zeros * p > k):
            return 0
        if p < 1 or zeros * p != rint(zeros * p):
            return NAN
        j = <Py_ssize_t>(zeros * p)
        return pow(a[zeros], p) if j == k else power_coefficient(a + zeros, w + j, p, k - j)
    for j in range(1, k + 1):
        total += (p * j - (k - j)) * a[j] * w[k - j]
    return total / (k * a[0])


cdef void log_coefficient(const double* a, double* w, Py_ssize_t k) noexcept nogil:
    w[k] = 0
    w[k] = (a[k] - chain(w, a, k)) / a[0]


cdef void function_coefficient(
    int op, const double* a, const double* b, double* w, double* slope, double* inner, Py_ssize_t k
) noexcept nogil:
    """Coefficient k of w = op(a, b). `slope` and `inner` keep the series that this needs."""
    cdef Py_ssize_t last = k - 1
    if op == EXP:
        w[k] = chain(a, w, k)
    elif op == LOG:
        log_coefficient(a, w, k)
    elif op == POW:  # exp(b log a)
        inner[0] = log(a[0])
        log_coefficient(a, inner, k)
        slope[k] = cauchy(b, inner, k)
        w[k] = chain(slope, w, k)
    else:
        if op == SIN or op == COS:
            slope[last] = -chain(a, w, last) if last else cos(a[0]) if op == SIN else -sin(a[0])
        elif op == TAN or op == TANH:
            slope[last] = (last == 0) + (1 if op == TAN else -1) * cauchy(w, w, last)
        elif op == ERF:
            inner[last] = -cauchy(a, a, last)
            slope[last] = chain(inner, slope, last) if last else M_2_SQRTPI * exp(inner[0])
        else:
            slope[last] = NAN
        w[k] = chain(a, slope, k)
