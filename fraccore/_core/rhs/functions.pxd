from ..simd cimport Row
from .intervals cimport Range
from .series cimport Series

ctypedef double (*Unary)(double a) noexcept nogil
ctypedef double (*Value)(const Function* f, double a, double b, double c) noexcept nogil
ctypedef double (*Derivative)(double a, double result) noexcept nogil
ctypedef void (*Partials)(const Function* f, Row operands, double w, double* out) noexcept nogil
ctypedef Range (*Bounds)(const Function* f, Range a, Range b, Range c) noexcept nogil
ctypedef double (*Variation)(const Function* f, Range a, Range b, Range result) noexcept nogil
ctypedef double (*Coefficient)(const Series* s, Py_ssize_t k) noexcept nogil

cdef struct Function:
    int arity
    Unary unary  # the value and the derivative, with one operand
    Derivative derivative
    Value value  # the same with several
    Partials partials
    Bounds enclose
    Variation variation  # how many of its features fit into the operands' ranges
    Coefficient series  # NULL if there is no power series
    const void* data  # of a user's table

cdef enum:
    MAX_FUNCTIONS = 64

cdef Function[MAX_FUNCTIONS] TABLE


cdef inline double value_of(const Function* f, double a, double b, double c) noexcept nogil:
    return f.unary(a) if f.arity == 1 else f.value(f, a, b, c)
