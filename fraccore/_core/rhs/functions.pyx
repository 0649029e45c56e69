"""The functions that a tape can call. Each is one row of the table at the end of this file.

A NaN passes through every function, unless `where` discards it. equations/functions.py adds what
the core must not know: a function's name in SymPy, and where it switches.
"""

from libc cimport math
from libc.math cimport INFINITY, M_2_SQRTPI, M_LN10, M_PI, NAN, ceil, floor, isnan, pow

from .intervals cimport (
    add, between, divide, everything, huge, hull, magnitude, multiply, of_corners, relative_width,
    width,
)
from .series cimport cauchy, chain, logarithm, power_coefficient

ROWS = {}  # name: (position in the table, number of operands)

cdef double LEAST_GAMMA = 0.8856031944108886  # for positive arguments


# Values

cdef double power(const Function* f, double a, double b, double c) noexcept nogil:
    return pow(a, b)

cdef double smaller(const Function* f, double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a if a <= b else b

cdef double larger(const Function* f, double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a if a >= b else b

cdef double less(const Function* f, double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a < b

cdef double at_most(const Function* f, double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a <= b

cdef double equal(const Function* f, double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a == b

cdef double unequal(const Function* f, double a, double b, double c) noexcept nogil:
    return NAN if isnan(a) or isnan(b) else a != b

cdef double where(const Function* f, double a, double b, double c) noexcept nogil:
    return a if isnan(a) else b if a != 0 else c

cdef double blend(const Function* f, double a, double b, double c) noexcept nogil:
    """The share a of b, and the rest of c. A side without a share may be undefined."""
    return b if a == 1 else c if a == 0 else c + a * (b - c)

cdef double modulo(const Function* f, double a, double b, double c) noexcept nogil:
    """Unlike fmod, it wraps at the very number where floor(a/b) jumps."""
    cdef double rest = a - b * floor(a / b)
    return 0 if rest * b < 0 else rest

cdef double sign(double a) noexcept nogil:
    return a if isnan(a) else (a > 0) - (a < 0)

cdef double heaviside(double a) noexcept nogil:
    return (1 + sign(a)) / 2

cdef double digamma(double a) noexcept nogil:
    """Abramowitz and Stegun (1964), 6.3.5, 6.3.7 and 6.3.18."""
    cdef double total = 0, z
    if a <= 0:
        return digamma(1 - a) - M_PI / math.tan(M_PI * a)
    while a < 20:
        total, a = total - 1 / a, a + 1
    z = 1 / (a * a)
    z *= 1 / 12.0 - z * (1 / 120.0 - z * (1 / 252.0 - z * (1 / 240.0 - z / 132)))
    return total + math.log(a) - 0.5 / a - z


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

cdef double d_erfc(double a, double w) noexcept nogil:
    return -d_erf(a, w)

cdef double d_sinh(double a, double w) noexcept nogil:
    return math.cosh(a)

cdef double d_cosh(double a, double w) noexcept nogil:
    return math.sinh(a)

cdef double d_asin(double a, double w) noexcept nogil:
    return 1 / math.sqrt(1 - a * a)

cdef double d_acos(double a, double w) noexcept nogil:
    return -d_asin(a, w)

cdef double d_atan(double a, double w) noexcept nogil:
    return 1 / (1 + a * a)

cdef double d_log10(double a, double w) noexcept nogil:
    return 1 / (M_LN10 * a)

cdef double d_log1p(double a, double w) noexcept nogil:
    return 1 / (1 + a)

cdef double d_expm1(double a, double w) noexcept nogil:
    return math.exp(a)

cdef double d_gamma(double a, double w) noexcept nogil:
    return w * digamma(a)

cdef double d_steps(double a, double w) noexcept nogil:
    return 0

cdef double d_abs(double a, double w) noexcept nogil:
    return (a > 0) - (a < 0)

cdef void d_power(const Function* f, Row x, double w, double* out) noexcept nogil:
    out[0] = x[1] * pow(x[0], x[1] - 1) if x[1] != 0 else 0
    out[1] = w * math.log(x[0]) if w != 0 else 0

cdef void d_extreme(const Function* f, Row x, double w, double* out) noexcept nogil:
    out[0], out[1] = w == x[0], w != x[0]

cdef void d_comparison(const Function* f, Row x, double w, double* out) noexcept nogil:
    out[0] = out[1] = 0

cdef void d_where(const Function* f, Row x, double w, double* out) noexcept nogil:
    out[0], out[1], out[2] = 0, x[0] != 0, x[0] == 0

cdef void d_blend(const Function* f, Row x, double w, double* out) noexcept nogil:
    out[0], out[1], out[2] = x[1] - x[2], x[0], 1 - x[0]

cdef void d_modulo(const Function* f, Row x, double w, double* out) noexcept nogil:
    out[0], out[1] = 1, -floor(x[0] / x[1])


# Enclosures

cdef Range monotone(const Function* f, Range a, Range b, Range c) noexcept nogil:
    """Of a function that is monotone in each operand."""
    cdef double first, last
    if f.arity == 1:
        first, last = f.unary(a.low), f.unary(a.high)
        return of_corners(first, first, last, last)
    return of_corners(
        f.value(f, a.low, b.low, 0), f.value(f, a.low, b.high, 0),
        f.value(f, a.high, b.low, 0), f.value(f, a.high, b.high, 0),
    )

cdef Range even(const Function* f, Range a, Range b, Range c) noexcept nogil:
    """Of a function that is monotone in |a|."""
    return monotone(f, magnitude(a), b, c)

cdef Range within_one(const Function* f, Range a, Range b, Range c) noexcept nogil:
    """Of a function that is monotone on [-1, 1], and undefined beyond."""
    return everything() if a.low < -1 and a.high > 1 else monotone(f, a, b, c)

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

cdef Range enclose_blend(const Function* f, Range a, Range b, Range c) noexcept nogil:
    if a.low == a.high and (a.low == 0 or a.low == 1):
        return b if a.low else c
    return add(multiply(a, b), multiply(Range(1 - a.high, 1 - a.low), c))

cdef Range enclose_modulo(const Function* f, Range a, Range b, Range c) noexcept nogil:
    cdef Range turns = divide(a, b)
    if floor(turns.low) < floor(turns.high):
        return hull(b, Range(0, 0))
    return monotone(f, a, b, c)

cdef Range enclose_gamma(const Function* f, Range a, Range b, Range c) noexcept nogil:
    """Between its poles, |Gamma| is convex."""
    cdef Range ends = monotone(f, a, b, c)
    if a.low <= 0 and ceil(a.low) <= a.high:
        return everything()
    if digamma(a.low) * digamma(a.high) < 0:
        return hull(ends, Range(LEAST_GAMMA, LEAST_GAMMA) if a.low > 0 else Range(0, 0))
    return ends


# Variation: up to 1, a single sample anywhere in the range says roughly what the function does

cdef double unit_scale(const Function* f, Range a, Range b, Range w) noexcept nogil:
    return width(a)

cdef double exponential(const Function* f, Range a, Range b, Range w) noexcept nogil:
    return width(a) / 2

cdef double algebraic(const Function* f, Range a, Range b, Range w) noexcept nogil:
    return relative_width(a)

cdef double near_minus_one(const Function* f, Range a, Range b, Range w) noexcept nogil:
    return relative_width(Range(1 + a.low, 1 + a.high))

cdef double polynomial(const Function* f, Range a, Range b, Range w) noexcept nogil:
    return 0

cdef double vary_modulo(const Function* f, Range a, Range b, Range w) noexcept nogil:
    cdef Range turns = divide(a, b)
    return INFINITY if floor(turns.low) < floor(turns.high) else 0

cdef double between_poles(const Function* f, Range a, Range b, Range w) noexcept nogil:
    return width(a) + width(w) / (1 + magnitude(w).low)

cdef double vary_power(const Function* f, Range a, Range b, Range w) noexcept nogil:
    return max(relative_width(a), math.log1p(2 * relative_width(w)) / 2)

cdef double jump(const Function* f, Range a, Range b, Range w) noexcept nogil:
    return INFINITY if w.low < w.high else 0

cdef double kink_at_zero(const Function* f, Range a, Range b, Range w) noexcept nogil:
    return INFINITY if a.low < 0 < a.high else 0

cdef double kink_where_equal(const Function* f, Range a, Range b, Range w) noexcept nogil:
    return INFINITY if a.low < b.high and b.low < a.high else 0

cdef double vary_where(const Function* f, Range a, Range b, Range w) noexcept nogil:
    return INFINITY if a.low <= 0 <= a.high and a.low < a.high else 0


# Coefficient k >= 1 of the result's power series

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

cdef double series_erfc(const Series* s, Py_ssize_t k) noexcept nogil:
    return -series_erf(s, k)

cdef double series_sinh(const Series* s, Py_ssize_t k) noexcept nogil:
    return with_slope(s, k, chain(s.a, s.w, k - 1) if k > 1 else math.cosh(s.a[0]))

cdef double series_cosh(const Series* s, Py_ssize_t k) noexcept nogil:
    return with_slope(s, k, chain(s.a, s.w, k - 1) if k > 1 else math.sinh(s.a[0]))

cdef inline double with_power(const Series* s, Py_ssize_t k, double base, double p) noexcept nogil:
    """Where dw/da is a power p of a series, whose coefficient k - 1 is `base`."""
    s.inner[k - 1] = base
    if k == 1:
        return with_slope(s, k, pow(base, p))
    return with_slope(s, k, power_coefficient(s.inner, s.slope, p, k - 1))

cdef double series_asin(const Series* s, Py_ssize_t k) noexcept nogil:
    return with_power(s, k, (k == 1) - cauchy(s.a, s.a, k - 1), -0.5)

cdef double series_acos(const Series* s, Py_ssize_t k) noexcept nogil:
    return -series_asin(s, k)

cdef double series_atan(const Series* s, Py_ssize_t k) noexcept nogil:
    return with_power(s, k, (k == 1) + cauchy(s.a, s.a, k - 1), -1)

cdef double series_log10(const Series* s, Py_ssize_t k) noexcept nogil:
    return with_power(s, k, M_LN10 * s.a[k - 1], -1)

cdef double series_log1p(const Series* s, Py_ssize_t k) noexcept nogil:
    return with_power(s, k, (k == 1) + s.a[k - 1], -1)

cdef double series_expm1(const Series* s, Py_ssize_t k) noexcept nogil:
    return with_slope(s, k, s.w[k - 1] if k > 1 else math.exp(s.a[0]))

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
unary("erfc", math.erfc, d_erfc, monotone, unit_scale, series_erfc)
unary("sinh", math.sinh, d_sinh, monotone, exponential, series_sinh)
unary("cosh", math.cosh, d_cosh, even, exponential, series_cosh)
unary("asin", math.asin, d_asin, within_one, unit_scale, series_asin)
unary("acos", math.acos, d_acos, within_one, unit_scale, series_acos)
unary("atan", math.atan, d_atan, monotone, unit_scale, series_atan)
unary("log10", math.log10, d_log10, monotone, algebraic, series_log10)
unary("log1p", math.log1p, d_log1p, monotone, near_minus_one, series_log1p)
unary("expm1", math.expm1, d_expm1, monotone, exponential, series_expm1)
unary("Gamma", math.tgamma, d_gamma, enclose_gamma, between_poles, NULL)
unary("sign", sign, d_steps, monotone, jump, NULL)
unary("heaviside", heaviside, d_steps, monotone, jump, NULL)
unary("floor", floor, d_steps, monotone, jump, NULL)
unary("ceil", ceil, d_steps, monotone, jump, NULL)
several("mod", 2, modulo, d_modulo, enclose_modulo, vary_modulo, NULL)
several("blend", 3, blend, d_blend, enclose_blend, polynomial, NULL)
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
