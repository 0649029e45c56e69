# Interval arithmetic. Rounding is monotone, so a range encloses the values as they are computed.
# A range of NaN means "undefined throughout".

from libc.math cimport INFINITY, NAN, fabs, isnan

ctypedef struct Range:
    double low, high

cdef enum:  # beside the signs -1, 0 and 1
    UNDEFINED = 2
    UNCERTAIN = 3


cdef inline double huge() noexcept nogil:
    """Stands for infinity, so that no NaN comes from inf - inf or 0 * inf."""
    return 1e300


cdef inline Range everything() noexcept nogil:
    return Range(-huge(), huge())


cdef inline Range between(double a, double b) noexcept nogil:
    if isnan(a) or isnan(b):
        return Range(NAN, NAN)
    return Range(min(max(min(a, b), -huge()), huge()), max(min(max(a, b), huge()), -huge()))


cdef inline Range hull(Range a, Range b) noexcept nogil:
    if isnan(a.low) or isnan(b.low):
        return everything()
    return Range(min(a.low, b.low), max(a.high, b.high))


cdef inline Range of_corners(double a, double b, double c, double d) noexcept nogil:
    """For an operation that is monotone in each of two operands, from its four extreme values."""
    cdef Range left = between(a, b), right = between(c, d)
    return left if isnan(left.low) and isnan(right.low) else hull(left, right)


cdef inline Range magnitude(Range a) noexcept nogil:
    if a.low < 0 < a.high:
        return Range(0, max(-a.low, a.high))
    return between(fabs(a.low), fabs(a.high))


cdef inline double width(Range a) noexcept nogil:
    return a.high - a.low


cdef inline double relative_width(Range a) noexcept nogil:
    """In units of twice the distance from 0."""
    if not a.low < a.high:
        return 0
    return INFINITY if a.low <= 0 <= a.high else width(a) / (2 * min(fabs(a.low), fabs(a.high)))


cdef inline Range add(Range a, Range b) noexcept nogil:
    return between(a.low + b.low, a.high + b.high)


cdef inline Range multiply(Range a, Range b) noexcept nogil:
    return of_corners(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high)


cdef inline Range divide(Range a, Range b) noexcept nogil:
    if b.low <= 0 <= b.high:
        return everything()
    return of_corners(a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high)


cdef inline int sign_of(Range a) noexcept nogil:
    if isnan(a.low):
        return UNDEFINED
    return 1 if a.low > 0 else -1 if a.high < 0 else 0 if a.low == a.high else UNCERTAIN
