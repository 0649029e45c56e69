"""The functions that a tape can call. Each is one row of the table at the end of this file.

A NaN passes through every function, unless `where` discards it. equations/functions.py adds what
the core must not know: a function's name in SymPy, and where it switches.
"""

from libc cimport math
from libc.math cimport INFINITY, M_2_SQRTPI, M_PI, NAN, ceil, floor, isnan, pow, rint

from .intervals cimport (
    between, everything, huge, hull, magnitude, of_corners, relative_width, width,
)
from .series cimport cauchy, chain, logarithm

ROWS = {}  # name: (position in the table, number of operands)


# Values

cdef double power(double a, double b, double c) noexcept nogil:
    return pow(a, b)

cdef double smaller(double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a if a <= b else b

cdef double larger(double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a if a >= b else b

cdef double less(double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a < b

cdef double at_most(double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a <= b

cdef double equal(double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a == b

cdef double unequal(double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a != b

cdef double where(double a, double b, double c) noexcept nogil:
    return a if isnan(a) else b if a != 0 else c


# Derivatives, from the operands and the result w

cdef double d_exp(double a, double w) noexcept nogil:
    return w

cdef double d_log(double a, double w) noexcept nogil:
    return 1 / a

cdef double d_sqrt(double a, double w) noexcept nogil:
    return 0.5 / w

cdef double d_sin(double a, double w) noexcept nogil:
    return math.cos(a)

cdef double d_cos(double a, double w) noexcept nogil:
    return -math.sin(a)

cdef double d_tan(double a, double w) noexcept nogil:
    return 1 + w * w

cdef double d_tanh(double a, double w) noexcept nogil:
    return 1 - w * w

cdef double d_erf(double a, double w) noexcept nogil:
    return M_2_SQRTPI * math.exp(-a * a)

cdef double d_abs(double a, double w) noexcept nogil:
    return (a > 0) - (a < 0)

cdef void d_power(double a, double b, double w, double* out) noexcept nogil:
    out[0] = b * pow(a, b - 1) if b != 0 else 0
    out[1] = w * math.log(a) if w != 0 else 0

cdef void d_extreme(double a, double b, double w, double* out) noexcept nogil:
    out[0], out[1] = w == a, w != a

cdef void d_comparison(double a, double b, double w, double* out) noexcept nogil:
    out[0] = out[1] = 0

cdef void d_where(double a, double b, double w, double* out) noexcept nogil:
    out[0], out[1], out[2] = 0, a != 0, a == 0


# Enclosures

cdef Range monotone(const Function* f, Range a, Range b, Range c) noexcept nogil:
    """Of a function that is monotone in each operand."""
    cdef double first, last
    if f.arity == 1:
        first, last = f.unary(a.low), f.unary(a.high)
        return of_corners(first, first, last, last)
    return of_corners(
        f.value(a.low, b.low, 0), f.value(a.low, b.high, 0),
        f.value(a.high, b.low, 0), f.value(a.high, b.high, 0),
    )

cdef Range even(const Function* f, Range a, Range b, Range c) noexcept nogil:
    """Of a function that is monotone in |a|."""
    return monotone(f, magnitude(a), b, c)

cdef inline bint passes(Range a, double phase, double period) noexcept nogil:
    return ceil((a.low - phase) / period) <= floor((a.high - phase) / period)

cdef Range wave(const Function* f, Range a, double crest) noexcept nogil:
    cdef Range result = monotone(f, a, a, a)
    if passes(a, crest, 2 * M_PI):
        result.high = 1
    if passes(a, crest + M_PI, 2 * M_PI):
        result.low = -1
    return result

cdef Range enclose_sin(const Function* f, Range a, Range b, Range c) noexcept nogil:
    return wave(f, a, M_PI / 2)

cdef Range enclose_cos(const Function* f, Range a, Range b, Range c) noexcept nogil:
    return wave(f, a, 0)

cdef Range enclose_tan(const Function* f, Range a, Range b, Range c) noexcept nogil:
    return everything() if passes(a, M_PI / 2, M_PI) else monotone(f, a, b, c)

cdef Range enclose_power(const Function* f, Range a, Range b, Range c) noexcept nogil:
    if a.low < 0:
        if b.low != b.high or (b.low < 0 and a.high >= 0):
            return everything()
        if a.high > 0:
            return hull(monotone(f, a, b, c), between(pow(0, b.low), pow(0, b.low)))
    return monotone(f, a, b, c)

cdef Range enclose_equality(const Function* f, Range a, Range b, Range c) noexcept nogil:
    if a.low <= b.high and b.low <= a.high and (a.low != a.high or b.low != b.high):
        return Range(0, 1)
    return monotone(f, a, b, c)

cdef Range enclose_where(const Function* f, Range a, Range b, Range c) noexcept nogil:
    if isnan(a.low):
        return a
    return b if a.low > 0 or a.high < 0 else c if a.low == a.high else hull(b, c)


# Variation: up to 1, a single sample anywhere in the range says roughly what the function does

cdef double unit_scale(Range a, Range b, Range w) noexcept nogil:
    return width(a)

cdef double exponential(Range a, Range b, Range w) noexcept nogil:
    return width(a) / 2

cdef double algebraic(Range a, Range b, Range w) noexcept nogil:
    return relative_width(a)

cdef double between_poles(Range a, Range b, Range w) noexcept nogil:
    return width(a) + width(w) / (1 + magnitude(w).low)

cdef double vary_power(Range a, Range b, Range w) noexcept nogil:
    return max(relative_width(a), math.log1p(2 * relative_width(w)) / 2)

cdef double jump(Range a, Range b, Range w) noexcept nogil:
    return INFINITY if w.low < w.high else 0

cdef double kink_at_zero(Range a, Range b, Range w) noexcept nogil:
    return INFINITY if a.low < 0 < a.high else 0

cdef double kink_where_equal(Range a, Range b, Range w) noexcept nogil:
    return INFINITY if a.low < b.high and b.low < a.high else 0

cdef double vary_where(Range a, Range b, Range w) noexcept nogil:
    return INFINITY if a.low <= 0 <= a.high and a.low < a.high else 0


# Coefficient k >= 1 of the result's power series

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

cdef double series_power(const Series* s, Py_ssize_t k) noexcept nogil:
    if not s.b_varies:
        return power_coefficient(s.a, s.w, s.b[0], k)
    s.inner[0] = math.log(s.a[0])  # w = exp(b log a)
    s.inner[k] = logarithm(s.a, s.inner, k)
    s.slope[k] = cauchy(s.b, s.inner, k)
    return chain(s.slope, s.w, k)

cdef double series_sqrt(const Series* s, Py_ssize_t k) noexcept nogil:
    return power_coefficient(s.a, s.w, 0.5, k)

cdef double series_exp(const Series* s, Py_ssize_t k) noexcept nogil:
    return chain(s.a, s.w, k)

cdef double series_log(const Series* s, Py_ssize_t k) noexcept nogil:
    return logarithm(s.a, s.w, k)

cdef inline double with_slope(const Series* s, Py_ssize_t k, double slope) noexcept nogil:
    """`slope` is coefficient k - 1 of dw/da."""
    s.slope[k - 1] = slope
    return chain(s.a, s.slope, k)

cdef double series_sin(const Series* s, Py_ssize_t k) noexcept nogil:
    return with_slope(s, k, -chain(s.a, s.w, k - 1) if k > 1 else math.cos(s.a[0]))

cdef double series_cos(const Series* s, Py_ssize_t k) noexcept nogil:
    return with_slope(s, k, -chain(s.a, s.w, k - 1) if k > 1 else -math.sin(s.a[0]))

cdef double series_tan(const Series* s, Py_ssize_t k) noexcept nogil:
    return with_slope(s, k, (k == 1) + cauchy(s.w, s.w, k - 1))

cdef double series_tanh(const Series* s, Py_ssize_t k) noexcept nogil:
    return with_slope(s, k, (k == 1) - cauchy(s.w, s.w, k - 1))

cdef double series_erf(const Series* s, Py_ssize_t k) noexcept nogil:
    s.inner[k - 1] = -cauchy(s.a, s.a, k - 1)
    return with_slope(s, k, chain(s.inner, s.slope, k - 1) if k > 1 else d_erf(s.a[0], 0))

cdef double series_where(const Series* s, Py_ssize_t k) noexcept nogil:
    """For a condition on the parameters alone."""
    return s.b[k] if s.a[0] != 0 else s.c[k]


# The table

cdef Function* new_row(
    str name, int arity, Bounds enclose, Variation variation, Coefficient series
) except NULL:
    if len(ROWS) == MAX_FUNCTIONS:
        raise OverflowError("the table of functions is full; raise MAX_FUNCTIONS")
    cdef Function* row = &TABLE[len(ROWS)]
    ROWS[name] = len(ROWS), arity
    row.arity, row.enclose, row.variation, row.series = arity, enclose, variation, series
    return row


cdef unary(
    str name, Unary value, Derivative derivative, Bounds enclose, Variation variation,
    Coefficient series,
):
    cdef Function* row = new_row(name, 1, enclose, variation, series)
    row.unary, row.derivative = value, derivative


cdef several(
    str name, int arity, Value value, Partials partials, Bounds enclose, Variation variation,
    Coefficient series,
):
    cdef Function* row = new_row(name, arity, enclose, variation, series)
    row.value, row.partials = value, partials


unary("exp", math.exp, d_exp, monotone, exponential, series_exp)
unary("log", math.log, d_log, monotone, algebraic, series_log)
unary("sqrt", math.sqrt, d_sqrt, monotone, algebraic, series_sqrt)
unary("sin", math.sin, d_sin, enclose_sin, unit_scale, series_sin)
unary("cos", math.cos, d_cos, enclose_cos, unit_scale, series_cos)
unary("tan", math.tan, d_tan, enclose_tan, between_poles, series_tan)
unary("tanh", math.tanh, d_tanh, monotone, unit_scale, series_tanh)
unary("erf", math.erf, d_erf, monotone, unit_scale, series_erf)
unary("abs", math.fabs, d_abs, even, kink_at_zero, NULL)
several("pow", 2, power, d_power, enclose_power, vary_power, series_power)
several("min", 2, smaller, d_extreme, monotone, kink_where_equal, NULL)
several("max", 2, larger, d_extreme, monotone, kink_where_equal, NULL)
several("lt", 2, less, d_comparison, monotone, jump, NULL)
several("le", 2, at_most, d_comparison, monotone, jump, NULL)
several("eq", 2, equal, d_comparison, enclose_equality, jump, NULL)
several("ne", 2, unequal, d_comparison, enclose_equality, jump, NULL)
several("where", 3, where, d_where, enclose_where, vary_where, series_where)


cdef const Function* row_named(str name, Py_ssize_t operands) except NULL:
    if name not in ROWS or ROWS[name][1] != operands:
        raise KeyError(f"the table of functions has no {name!r} of {operands} operands")
    return &TABLE[<Py_ssize_t>ROWS[name][0]]


def evaluate(str name, *operands):
    cdef list x = [*operands, 0, 0]
    return value_of(row_named(name, len(operands)), x[0], x[1], x[2])


def enclose(str name, *operands):
    """Bounds (low, high) on a function, from those on its operands. They may be infinite."""
    cdef const Function* f = row_named(name, len(operands))
    a, b, c = operands[0], operands[min(1, f.arity - 1)], operands[f.arity - 1]
    cdef Range result = f.enclose(f, Range(a[0], a[1]), Range(b[0], b[1]), Range(c[0], c[1]))
    return (
        -INFINITY if result.low == -huge() else result.low,
        INFINITY if result.high == huge() else result.high,
    )
