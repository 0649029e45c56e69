from libc cimport math

from ._rhs cimport Rhs
from ._simd cimport Instruction, Kernels

# The first five match _simd_types.h.
cdef enum Op:
    MUL, MUL_ADD, DOT, DOT_ADD, DIV
    POW, EXP, LOG, SQRT, SIN, COS, TAN, TANH, ERF
    ABS, MIN, MAX, LT, LE, EQ, NE, WHERE


cdef class Tape:
    cdef readonly Py_ssize_t n_states, n_outputs, n_params, n_registers
    cdef Py_ssize_t n_setup, n_body, time_register
    cdef object storage
    cdef const double* constants
    cdef const Instruction* setup
    cdef const Instruction* body


cdef class TapeRhs(Rhs):
    cdef Tape tape
    cdef const Kernels* simd
    cdef double* partials
    cdef double* tangents

    cdef void fill_partials(self) noexcept nogil


cdef inline double call_function(int op, double a, double b, double c) noexcept nogil:
    """Every operation after the arithmetic ones. A NaN passes on, unless `where` discards it."""
    if op == POW:
        return math.pow(a, b)
    if op == EXP:
        return math.exp(a)
    if op == LOG:
        return math.log(a)
    if op == SQRT:
        return math.sqrt(a)
    if op == SIN:
        return math.sin(a)
    if op == COS:
        return math.cos(a)
    if op == TAN:
        return math.tan(a)
    if op == TANH:
        return math.tanh(a)
    if op == ERF:
        return math.erf(a)
    if op == ABS:
        return math.fabs(a)
    if op == WHERE:
        return a if math.isnan(a) else b if a != 0 else c
    if math.isnan(a) or math.isnan(b):
        return math.NAN
    if op == MIN:
        return a if a <= b else b
    if op == MAX:
        return a if a >= b else b
    if op == LT:
        return a < b
    if op == LE:
        return a <= b
    return (a == b) == (op == EQ)


cdef inline void run_scalar(const Instruction* i, Py_ssize_t count, double* r) noexcept nogil:
    cdef const Instruction* end = i + count
    while i < end:
        if i.op == DOT_ADD:
            r[i.out] = r[i.a] + r[i.b] * r[i.c] + r[i.d] * r[i.e]
        elif i.op <= MUL:
            r[i.out] = r[i.a] * r[i.b]
        elif i.op == DOT:
            r[i.out] = r[i.a] * r[i.b] + r[i.c] * r[i.d]
        elif i.op == MUL_ADD:
            r[i.out] = r[i.a] + r[i.b] * r[i.c]
        elif i.op == DIV:
            r[i.out] = r[i.a] / r[i.b]
        else:
            r[i.out] = call_function(i.op, r[i.a], r[i.b], r[i.c])
        i += 1
