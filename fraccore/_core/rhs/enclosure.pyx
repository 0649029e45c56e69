"""Runs a tape on intervals: Moore, Kearfott and Cloud (2009), Introduction to Interval Analysis."""

cimport cython

from ..simd cimport Instruction
from .intervals cimport add, between, divide, magnitude, multiply, relative_width
from .tape cimport DIV, DOT, DOT_ADD, FIRST_FUNCTION, MUL, MUL_ADD, function_of


cdef inline Range product(const Range* r, int left, int right) noexcept nogil:
    if left == right:  # a square is not negative
        return multiply(magnitude(r[left]), magnitude(r[left]))
    return multiply(r[left], r[right])


cdef inline Range result_of(Tape tape, const Instruction* i, const Range* r) noexcept nogil:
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
    return function_of(tape, i).enclose(function_of(tape, i), r[i.a], r[i.b], r[i.c])


cdef inline double variation_of(Tape tape, const Instruction* i, const Range* r) noexcept nogil:
    if i.op < FIRST_FUNCTION:
        return relative_width(r[i.b]) if i.op == DIV else 0
    return function_of(tape, i).variation(function_of(tape, i), r[i.a], r[i.b], r[i.out])


@cython.final
cdef class Enclosure:
    def __init__(self, TapeRhs rhs not None):
        self.rhs, self.tape, self.arena = rhs, rhs.tape, Arena()
        self.ranges = <Range*>self.arena.take(self.tape.n_registers, sizeof(Range))
        self.unseen_ranges = <Range*>self.arena.take(self.tape.n_registers, sizeof(Range))

    cdef void load_params(self) noexcept nogil:
        """Take over the parameters that the right-hand side now has."""
        cdef Py_ssize_t i
        for i in range(self.tape.n_registers):
            self.ranges[i] = self.unseen_ranges[i] = between(self.rhs.y[i], self.rhs.y[i])

    cdef const Range* outputs(self, Range time) noexcept nogil:
        cdef Py_ssize_t position
        cdef const Instruction* i
        self.ranges[self.tape.time_register] = time
        for position in range(self.tape.n_body):
            i = self.tape.body + position
            self.ranges[i.out] = result_of(self.tape, i, self.ranges)
        return self.ranges + self.tape.n_states

    cdef double variation(self, Range time) noexcept nogil:
        """The largest variation of a function or a divisor, in units of its own scale."""
        cdef Py_ssize_t position
        cdef const Instruction* i
        cdef double largest = 0
        self.ranges[self.tape.time_register] = time
        for position in range(self.tape.n_nonlinear):
            i = self.tape.nonlinear + position
            self.ranges[i.out] = result_of(self.tape, i, self.ranges)
            largest = max(largest, variation_of(self.tape, i, self.ranges))
        return largest

    cdef const Range* unseen(self, bint with_lagged) noexcept nogil:
        """What the outputs may do unseen by the right-hand side's last evaluation.

        Call it after `variation`. Each function that varies by more than its scale keeps its whole
        range, and all else is held at that point, so a smooth background hides nothing. So do the
        lagged states keep theirs, if `with_lagged`.
        """
        cdef Py_ssize_t position
        cdef const Instruction* i
        cdef Range* r = self.unseen_ranges
        for position in range(self.tape.time_register + 1 + self.tape.n_lagged):
            r[position] = between(self.rhs.y[position], self.rhs.y[position])
            if with_lagged and position > self.tape.time_register:
                r[position] = self.ranges[position]
        for position in range(self.tape.n_body):
            i = self.tape.body + position
            if variation_of(self.tape, i, self.ranges) > 1:
                r[i.out] = self.ranges[i.out]
            else:
                r[i.out] = result_of(self.tape, i, r)
        return r + self.tape.n_states
