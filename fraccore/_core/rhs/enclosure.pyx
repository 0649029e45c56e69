"""Runs a tape on intervals: Moore, Kearfott and Cloud (2009), Introduction to Interval Analysis."""

from ..simd cimport Instruction
from .intervals cimport add, between, divide, magnitude, multiply
from .tape cimport DIV, DOT, DOT_ADD, MUL, MUL_ADD, function_of


cdef inline Range product(const Range* r, int left, int right) noexcept nogil:
    if left == right:  # a square is not negative
        return multiply(magnitude(r[left]), magnitude(r[left]))
    return multiply(r[left], r[right])


cdef inline Range result_of(const Instruction* i, const Range* r) noexcept nogil:
    if i.op == MUL:
        return product(r, i.a, i.b)
    if i.op == MUL_ADD:
        return add(r[i.a], product(r, i.b, i.c))
    if i.op == DOT:
        return add(product(r, i.a, i.b), product(r, i.c, i.d))
    if i.op == DOT_ADD:
        return add(add(r[i.a], product(r, i.b, i.c)), product(r, i.d, i.e))
    if i.op == DIV:
        return divide(r[i.a], r[i.b])
    return function_of(i).enclose(function_of(i), r[i.a], r[i.b], r[i.c])


cdef class Enclosure:
    def __init__(self, TapeRhs rhs not None):
        self.rhs, self.tape, self.arena = rhs, rhs.tape, Arena()
        self.ranges = <Range*>self.arena.take(self.tape.n_registers, sizeof(Range))

    cdef void set_params(self, const double* values) noexcept nogil:
        cdef Py_ssize_t i
        self.rhs.set_params(values)
        for i in range(self.tape.n_registers):
            self.ranges[i] = between(self.rhs.y[i], self.rhs.y[i])

    cdef const Range* outputs(self, Range time) noexcept nogil:
        """Bounds on each output over these times, for a tape that uses no state."""
        cdef Py_ssize_t position
        cdef const Instruction* i
        self.ranges[self.tape.time_register] = time
        for position in range(self.tape.n_body):
            i = self.tape.body + position
            self.ranges[i.out] = result_of(i, self.ranges)
        return self.ranges + self.tape.n_states
