from ..arena cimport Arena
from ..simd cimport Instruction, Kernels
from .base cimport Rhs
from .functions cimport Function, value_of

# The arithmetic matches simd_types.h. The rows of the table of functions follow it.
cdef enum Op:
    MUL, MUL_ADD, DOT, DOT_ADD, DIV, FIRST_FUNCTION


cdef class Tape:
    cdef readonly Py_ssize_t n_states, n_outputs, n_params, n_registers, n_lagged
    cdef Py_ssize_t n_setup, n_body, time_register
    cdef list storage
    cdef Arena arena
    cdef const Function* functions  # by opcode, from FIRST_FUNCTION on
    cdef const double* constants
    cdef const Instruction* setup
    cdef const Instruction* body
    # The part of the body that computes its functions and divisors, which can hide a pulse
    cdef const Instruction* nonlinear
    cdef Py_ssize_t n_nonlinear

    cdef int add_tables(self, tables) except -1


cdef class TapeRhs(Rhs):
    cdef Tape tape
    cdef const Kernels* simd
    cdef double* partials  # (instructions, OPERANDS)
    cdef double* tangents  # (registers,)

    cdef inline void run(self, double t) noexcept nogil
    cdef void linearise(self, double t) noexcept nogil
    cdef void propagate(self, const unsigned char* held) noexcept nogil
    cdef void fill_partials(self) noexcept nogil


cdef inline const Function* function_of(Tape tape, const Instruction* i) noexcept nogil:
    return tape.functions + (i.op - FIRST_FUNCTION)


cdef inline void run_scalar(
    Tape tape, const Instruction* i, Py_ssize_t count, double* r
) noexcept nogil:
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
            r[i.out] = value_of(function_of(tape, i), r[i.a], r[i.b], r[i.c])
        i += 1
