"""Evaluates a compiled right-hand side, and its exact Jacobian, without the GIL."""

from libc.math cimport isfinite
from libc.string cimport memcpy, memset

import numpy as np

from .functions import ROWS

from ..arena cimport Arena
from ..simd cimport LANES, chosen_kernels

OPCODES = {
    "mul": MUL,  # a*b
    "mul_add": MUL_ADD,  # a + b*c
    "dot": DOT,  # a*b + c*d
    "dot_add": DOT_ADD,  # a + b*c + d*e
    "div": DIV,
    **{name: FIRST_FUNCTION + position for name, (position, _) in ROWS.items()},
}

cdef enum:
    OPERANDS = 5


cdef list nonlinear_part(body, set varying):
    varying.update([row[1] for row in body])
    needed, kept = set(), []
    for row in reversed(body):
        if row[1] in needed or row[0] >= FIRST_FUNCTION or (row[0] == DIV and row[3] in varying):
            needed.update(row[2:])
            kept.append(row)
    return kept[::-1]


cdef class Tape:
    """Register operations: `setup` runs once per set of parameters, and `body` per evaluation.

    The registers are the states, the outputs, the time, the parameters, then constants and
    intermediate results. An instruction is a row (opcode, result, five operands).
    """

    def __init__(self, n_states, n_outputs, n_params, n_registers, constants, setup, body):
        self.n_states, self.n_outputs, self.n_params = n_states, n_outputs, n_params
        self.n_registers, self.n_setup, self.n_body = n_registers, len(setup), len(body)
        self.time_register = n_states + n_outputs
        nonlinear = nonlinear_part(body, {*range(n_states), self.time_register})
        values = np.zeros(n_registers)
        values[list(constants)] = list(constants.values())
        code = np.array([*setup, *body, *nonlinear], np.intc)
        if not 0 <= code[:, 0].min() <= code[:, 0].max() < len(OPCODES):
            raise ValueError("the tape holds an unknown opcode")
        cdef const double[::1] value_view = values
        cdef const int[:, ::1] code_view = code
        self.storage = values, code
        self.constants = &value_view[0]
        self.setup = <const Instruction*>&code_view[0, 0]
        self.body = self.setup + self.n_setup
        self.nonlinear, self.n_nonlinear = self.body + self.n_body, len(nonlinear)

    def evaluate(self, params, const double[::1] times, const double[:, :] states):
        """The outputs, shaped (outputs, times), from states shaped (states, times)."""
        if states.shape[0] != self.n_states or states.shape[1] != times.shape[0]:
            raise ValueError("states must be shaped (states, times)")
        cdef TapeRhs rhs = TapeRhs(self, params)
        result = np.empty((self.n_outputs, times.shape[0]))
        cdef double[:, ::1] out = result
        cdef Py_ssize_t i, k
        for k in range(times.shape[0]):
            for i in range(self.n_states):
                rhs.y[i] = states[i, k]
            rhs.evaluate(times[k])
            for i in range(self.n_outputs):
                out[i, k] = rhs.f[i]
        return result

    def jacobian(self, params, double t, const double[::1] states):
        """The derivatives of the outputs by the states, shaped (outputs, states)."""
        if states.shape[0] != self.n_states:
            raise ValueError("states must hold one value per state")
        cdef TapeRhs rhs = TapeRhs(self, params)
        result = np.empty((self.n_outputs, self.n_states))
        cdef double[:, ::1] out = result
        memcpy(rhs.y, &states[0], self.n_states * sizeof(double))
        rhs.jacobian(t, NULL, &out[0, 0])
        return result


cdef class TapeRhs(Rhs):
    """A tape with registers of its own, so that each thread can have one."""

    def __init__(self, Tape tape not None, const double[::1] params not None):
        if params.shape[0] != tape.n_params:
            raise ValueError("params must hold one value per parameter")
        self.tape, self.simd, self.arena = tape, chosen_kernels(), Arena()
        self.n_states, self.n_outputs = tape.n_states, tape.n_outputs
        self.cost = 5 + 4 * tape.n_body
        self.y = self.arena.doubles(tape.n_registers)  # f and the parameters are registers too
        self.f = self.y + tape.n_states
        self.unperturbed = self.arena.doubles(tape.n_outputs)
        self.params = self.y + tape.time_register + 1
        self.ys = self.arena.doubles(tape.n_registers * LANES)
        self.fs = self.ys + tape.n_states * LANES
        self.partials = self.arena.doubles(tape.n_body * OPERANDS)
        self.tangents = self.arena.doubles(tape.n_registers)
        memcpy(self.y, tape.constants, tape.n_registers * sizeof(double))
        self.set_params(&params[0] if tape.n_params else NULL)

    cdef void set_params(self, const double* values) noexcept nogil:
        cdef Py_ssize_t i, lane
        for i in range(self.tape.n_params):
            self.y[self.tape.time_register + 1 + i] = values[i]
        run_scalar(self.tape.setup, self.tape.n_setup, self.y)
        for i in range(self.tape.n_registers):
            for lane in range(LANES):
                self.ys[i * LANES + lane] = self.y[i]

    cdef int evaluate(self, double t) except -1 nogil:
        self.y[self.tape.time_register] = t
        run_scalar(self.tape.body, self.tape.n_body, self.y)
        self.evaluations += 1
        return 0

    cdef int evaluate_lanes(self, const double* times) except -1 nogil:
        cdef const Instruction* end = self.tape.body + self.tape.n_body
        cdef double* r = self.ys
        cdef Py_ssize_t lane
        memcpy(r + self.tape.time_register * LANES, times, LANES * sizeof(double))
        cdef const Instruction* i = self.simd.arithmetic(self.tape.body, end, r)
        while i < end:
            for lane in range(LANES):
                r[i.out * LANES + lane] = value_of(
                    function_of(i), r[i.a * LANES + lane], r[i.b * LANES + lane],
                    r[i.c * LANES + lane],
                )
            i = self.simd.arithmetic(i + 1, end, r)
        self.evaluations += LANES
        return 0

    cdef int jacobian(self, double t, const double* sizes, double* out) except -1 nogil:
        """Forward differentiation. Given `sizes`, an infinite slope falls back to differences."""
        cdef Py_ssize_t i, j, k, n = self.n_states
        cdef const int* operands
        cdef double total, partial, tangent
        cdef bint finite = True
        self.y[self.tape.time_register] = t
        run_scalar(self.tape.body, self.tape.n_body, self.y)
        self.fill_partials()
        memset(self.tangents, 0, self.tape.n_registers * sizeof(double))
        for j in range(n):
            self.tangents[j] = 1
            for i in range(self.tape.n_body):
                operands = &self.tape.body[i].a
                total = 0
                for k in range(OPERANDS):
                    # Zeros are skipped so that an unused branch cannot spread a NaN.
                    tangent, partial = self.tangents[operands[k]], self.partials[i * OPERANDS + k]
                    if tangent != 0 and partial != 0:
                        total += partial * tangent
                self.tangents[self.tape.body[i].out] = total
            self.tangents[j] = 0
            for i in range(self.n_outputs):
                out[i * n + j] = self.tangents[n + i]
                finite = finite and isfinite(out[i * n + j])
        if not finite and sizes != NULL:
            return Rhs.jacobian(self, t, sizes, out)
        self.jacobians += 1
        return 0

    cdef void fill_partials(self) noexcept nogil:
        """The derivative of each instruction's result by each of its operands."""
        cdef const Instruction* i
        cdef const double* r = self.y
        cdef double* p
        cdef double a, b, result
        cdef Py_ssize_t position
        memset(self.partials, 0, self.tape.n_body * OPERANDS * sizeof(double))
        for position in range(self.tape.n_body):
            i, p = self.tape.body + position, self.partials + position * OPERANDS
            a, b, result = r[i.a], r[i.b], r[i.out]
            if i.op == MUL:
                p[0], p[1] = b, a
            elif i.op == MUL_ADD:
                p[0], p[1], p[2] = 1, r[i.c], b
            elif i.op == DOT:
                p[0], p[1], p[2], p[3] = b, a, r[i.d], r[i.c]
            elif i.op == DOT_ADD:
                p[0], p[1], p[2], p[3], p[4] = 1, r[i.c], b, r[i.e], r[i.d]
            elif i.op == DIV:
                p[0], p[1] = 1 / b, -result / b
            elif function_of(i).arity == 1:
                p[0] = function_of(i).derivative(a, result)
            else:
                function_of(i).partials(a, b, result, p)
