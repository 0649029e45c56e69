"""Finds every sign change of a tape's functions of time, by interval arithmetic.

Sampling could step over a short pulse. An interval on which no sign can change is skipped whole.
Rounding is monotone, so the ranges enclose the computed values, and a switch is found at the very
number where the equations' own comparison flips.
"""

from libc.math cimport M_PI, NAN, ceil, fabs, floor, isnan, nextafter, pow

from ._simd cimport Instruction
from ._tape cimport (
    ABS, COS, DIV, DOT, DOT_ADD, EQ, MUL, MUL_ADD, NE, POW, SIN, TAN, WHERE, call_function,
)

cdef double HUGE = 1e300  # finite, so that a NaN always means "undefined throughout"

cdef enum:
    UNDEFINED = 2
    UNCERTAIN = 3


cdef inline Range between(double a, double b) noexcept nogil:
    if isnan(a) or isnan(b):
        return Range(NAN, NAN)
    return Range(min(max(min(a, b), -HUGE), HUGE), max(min(max(a, b), HUGE), -HUGE))


cdef inline Range hull(Range a, Range b) noexcept nogil:
    if isnan(a.low) or isnan(b.low):
        return Range(-HUGE, HUGE)
    return Range(min(a.low, b.low), max(a.high, b.high))


cdef inline Range add(Range a, Range b) noexcept nogil:
    return between(a.low + b.low, a.high + b.high)


cdef inline Range magnitude(Range a) noexcept nogil:
    if a.low < 0 < a.high:
        return Range(0, max(-a.low, a.high))
    return between(fabs(a.low), fabs(a.high))


cdef Range corners(int op, Range a, Range b) noexcept nogil:
    """For an operation that is monotone in each operand."""
    cdef Range left, right
    if op == MUL:
        left = between(a.low * b.low, a.low * b.high)
        right = between(a.high * b.low, a.high * b.high)
    elif op == DIV:
        left = between(a.low / b.low, a.low / b.high)
        right = between(a.high / b.low, a.high / b.high)
    else:
        left = between(call_function(op, a.low, b.low, 0), call_function(op, a.low, b.high, 0))
        right = between(call_function(op, a.high, b.low, 0), call_function(op, a.high, b.high, 0))
    return left if isnan(left.low) and isnan(right.low) else hull(left, right)


cdef inline Range times(const Range* r, int left, int right) noexcept nogil:
    if left == right:
        return corners(MUL, magnitude(r[left]), magnitude(r[left]))
    return corners(MUL, r[left], r[right])


cdef inline bint passes(Range a, double phase, double period) noexcept nogil:
    return ceil((a.low - phase) / period) <= floor((a.high - phase) / period)


cdef Range enclose_function(int op, Range a, Range b, Range c) noexcept nogil:
    cdef Range result
    cdef double crest = M_PI / 2 if op == SIN else 0
    if op == WHERE:
        if isnan(a.low):
            return a
        return b if a.low > 0 or a.high < 0 else c if a.low == a.high else hull(b, c)
    if op == ABS:
        return magnitude(a)
    if op == DIV and b.low <= 0 <= b.high or op == TAN and passes(a, M_PI / 2, M_PI):
        return Range(-HUGE, HUGE)
    result = corners(op, a, b)
    if op == SIN or op == COS:
        if passes(a, crest, 2 * M_PI):
            result.high = 1
        if passes(a, crest + M_PI, 2 * M_PI):
            result.low = -1
    elif op == POW and a.low < 0:
        if b.low != b.high or (b.low < 0 and a.high >= 0):
            return Range(-HUGE, HUGE)
        if a.high > 0:
            return hull(result, between(pow(0, b.low), pow(0, b.low)))
    elif (op == EQ or op == NE) and a.low <= b.high and b.low <= a.high:
        if a.low != a.high or b.low != b.high:
            return Range(0, 1)
    return result


cdef inline int sign_of(Range a) noexcept nogil:
    if isnan(a.low):
        return UNDEFINED
    return 1 if a.low > 0 else -1 if a.high < 0 else 0 if a.low == a.high else UNCERTAIN


cdef class Switches:
    def __init__(self, TapeRhs functions not None):
        self.functions, self.arena = functions, Arena()
        self.ranges = <Range*>self.arena.take(functions.tape.n_registers, sizeof(Range))
        self.signs = <int*>self.arena.take(functions.n_outputs, sizeof(int))

    cdef void start(self, const double* params, double span) noexcept nogil:
        cdef Py_ssize_t i
        self.functions.set_params(params)
        self.span, self.fruitless = span, 0
        for i in range(self.functions.tape.n_registers):
            self.ranges[i] = between(self.functions.y[i], self.functions.y[i])

    cdef double first_after(self, double start, double end) noexcept nogil:
        """The first time at which a sign differs from that at `start`, or else `end`."""
        cdef Py_ssize_t i
        cdef double a = start, b, width = end - start, middle
        self.enclose(start, start)
        for i in range(self.functions.n_outputs):
            self.signs[i] = sign_of(self.ranges[self.functions.n_states + i])
        while a < end:
            b = min(max(a + width, nextafter(a, end)), end)
            if self.unchanged_on(a, b):
                a, width = b, 2 * width
            # Some functions, such as min(t, 5) - t, never become certain. The resolution coarsens
            # with each look that finds nothing, and ends near 2e-5 of the span.
            elif width > 1e-15 * max(self.span * (1 + self.fruitless) ** 2, fabs(a)):
                width /= 2
            elif self.unchanged_on(b, b):
                a, width, self.fruitless = b, 2 * width, self.fruitless + 1
            else:
                middle = a + (b - a) / 2
                while a < middle < b:
                    a, b = (middle, b) if self.unchanged_on(middle, middle) else (a, middle)
                    middle = a + (b - a) / 2
                return b
        return end

    cdef bint unchanged_on(self, double a, double b) noexcept nogil:
        cdef Py_ssize_t i
        self.enclose(a, b)
        for i in range(self.functions.n_outputs):
            if sign_of(self.ranges[self.functions.n_states + i]) != self.signs[i]:
                return False
            if self.signs[i] == UNCERTAIN and a < b:
                return False
        return True

    cdef void enclose(self, double a, double b) noexcept nogil:
        cdef Py_ssize_t position
        cdef const Instruction* i
        cdef Range* r = self.ranges
        r[self.functions.tape.time_register] = Range(a, b)
        for position in range(self.functions.tape.n_body):
            i = self.functions.tape.body + position
            if i.op == MUL:
                r[i.out] = times(r, i.a, i.b)
            elif i.op == MUL_ADD:
                r[i.out] = add(r[i.a], times(r, i.b, i.c))
            elif i.op == DOT:
                r[i.out] = add(times(r, i.a, i.b), times(r, i.c, i.d))
            elif i.op == DOT_ADD:
                r[i.out] = add(add(r[i.a], times(r, i.b, i.c)), times(r, i.d, i.e))
            else:
                r[i.out] = enclose_function(i.op, r[i.a], r[i.b], r[i.c])
