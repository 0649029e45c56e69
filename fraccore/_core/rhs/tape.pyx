"""Evaluates a compiled right-hand side, and its exact Jacobian, without the GIL."""

from libc.math cimport isfinite
from libc.string cimport memcpy, memset

import numpy as np

from .functions import ROWS

from ..floats cimport data_of
from ..simd cimport LANES, chosen_kernels
from .feedback cimport centre_on, update_lanes, update_point
from .functions cimport TABLE
from .intervals cimport Range
from .lookup cimport Lookup, fill_rows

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

    The registers are the states, the outputs, the time, the lagged states, the parameters, then
    constants and intermediate results. An instruction is a row (opcode, result, five operands).
    Each of the `tables` adds two opcodes: for its value, and for the number of its cell.
    """

    def __init__(
        self, n_states, n_outputs, n_params, n_registers, constants, setup, body, n_lagged=0,
        tables=(),
    ):
        self.n_states, self.n_outputs, self.n_params = n_states, n_outputs, n_params
        self.n_registers, self.n_setup, self.n_body = n_registers, len(setup), len(body)
        self.time_register, self.n_lagged = n_states + n_outputs, n_lagged
        nonlinear = nonlinear_part(body, set(range(self.time_register + 1 + n_lagged)))
        values = np.zeros(n_registers)
        values[list(constants)] = list(constants.values())
        code = np.array([*setup, *body, *nonlinear], np.intc)
        if not 0 <= code[:, 0].min() <= code[:, 0].max() < len(OPCODES) + 2 * len(tables):
            raise ValueError("the tape holds an unknown opcode")
        cdef const double[::1] value_view = values
        cdef const int[:, ::1] code_view = code
        self.storage, self.functions = [values, code], TABLE
        if tables:
            self.add_tables(tables)
        self.constants = &value_view[0]
        self.setup = <const Instruction*>&code_view[0, 0]
        self.body = self.setup + self.n_setup
        self.nonlinear, self.n_nonlinear = self.body + self.n_body, len(nonlinear)

    cdef int add_tables(self, tables) except -1:
        """Each is (knots, pieces, outside, slack, least value, largest value): see Lookup."""
        cdef Py_ssize_t count = len(ROWS)
        cdef const double[::1] knots
        cdef const double[:, ::1] pieces
        cdef Lookup* table
        self.arena = Arena()
        cdef Function* rows = <Function*>self.arena.take(count + 2 * len(tables), sizeof(Function))
        memcpy(rows, TABLE, count * sizeof(Function))
        for knots, pieces, outside, slack, least, largest in tables:
            self.storage += [knots, pieces]
            table = <Lookup*>self.arena.take(1, sizeof(Lookup))
            table[0] = Lookup(
                knots.shape[0] - 1, outside, &knots[0], &pieces[0, 0], slack, Range(least, largest)
            )
            fill_rows(table, rows + count)
            count += 2
        self.functions = rows
        return 0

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

    def __init__(self, Tape tape not None, params):
        self.tape, self.simd, self.arena = tape, chosen_kernels(), Arena()
        self.n_states, self.n_outputs = tape.n_states, tape.n_outputs
        self.n_lagged = tape.n_lagged
        self.cost = 5 + 4 * tape.n_body
        self.y = self.arena.doubles(tape.n_registers)  # f and the parameters are registers too
        self.f = self.y + tape.n_states
        self.unperturbed = self.arena.doubles(tape.n_outputs)
        self.lagged = self.y + tape.time_register + 1
        self.params = self.lagged + tape.n_lagged
        self.ys = self.arena.doubles(tape.n_registers * LANES)
        self.fs = self.ys + tape.n_states * LANES
        self.lagged_lanes = self.ys + (tape.time_register + 1) * LANES
        self.partials = self.arena.doubles(tape.n_body * OPERANDS)
        self.tangents = self.arena.doubles(tape.n_registers)
        memcpy(self.y, tape.constants, tape.n_registers * sizeof(double))
        self.set_params(data_of(params, tape.n_params, "params"))

    cdef void set_params(self, const double* values) noexcept nogil:
        cdef Py_ssize_t i, lane
        for i in range(self.tape.n_params):
            self.lagged[self.n_lagged + i] = values[i]
        run_scalar(self.tape, self.tape.setup, self.tape.n_setup, self.y)
        for i in range(self.tape.n_registers):
            for lane in range(LANES):
                self.ys[i * LANES + lane] = self.y[i]

    cdef inline void run(self, double t) noexcept nogil:
        if self.feedback:
            update_point(self.feedback, self.y, self.lagged)
        self.y[self.tape.time_register] = t
        run_scalar(self.tape, self.tape.body, self.tape.n_body, self.y)

    cdef int evaluate(self, double t) except -1 nogil:
        self.run(t)
        self.evaluations += 1
        return 0

    cdef int evaluate_lanes(self, const double* times) except -1 nogil:
        cdef const Instruction* end = self.tape.body + self.tape.n_body
        cdef double* r = self.ys
        cdef Py_ssize_t lane
        memcpy(r + self.tape.time_register * LANES, times, LANES * sizeof(double))
        if self.feedback:
            update_lanes(self.feedback, r, self.lagged_lanes)
            centre_on(self.feedback, self.lagged_lanes + LANES - 1, r + LANES - 1, LANES)
        cdef const Instruction* i = self.simd.arithmetic(self.tape.body, end, r)
        while i < end:
            for lane in range(LANES):
                r[i.out * LANES + lane] = value_of(
                    function_of(self.tape, i), r[i.a * LANES + lane], r[i.b * LANES + lane],
                    r[i.c * LANES + lane],
                )
            i = self.simd.arithmetic(i + 1, end, r)
        self.evaluations += LANES
        return 0

    cdef int jacobian(self, double t, const double* sizes, double* out) except -1 nogil:
        return self.jacobian_columns(t, sizes, NULL, self.n_states, out)

    cdef int jacobian_columns(
        self, double t, const double* sizes, const Py_ssize_t* columns, Py_ssize_t count,
        double* out,
    ) except -1 nogil:
        """Forward differentiation. Given `sizes`, an infinite slope falls back to differences."""
        cdef Py_ssize_t i, j, k, n = self.n_states
        cdef bint finite = True
        self.linearise(t)
        for k in range(count):
            j = columns[k] if columns else k
            self.tangents[j] = 1
            self.propagate(NULL)
            self.tangents[j] = 0
            for i in range(self.n_outputs):
                out[i * n + j] = self.tangents[n + i]
                finite = finite and isfinite(out[i * n + j])
        if not finite and sizes != NULL:
            return Rhs.jacobian(self, t, sizes, out)
        self.jacobians += 1
        return 0

    cdef void linearise(self, double t) noexcept nogil:
        self.run(t)
        self.fill_partials()
        memset(self.tangents, 0, self.tape.n_registers * sizeof(double))

    cdef void propagate(self, const unsigned char* held) noexcept nogil:
        """From the states' tangents to the outputs'. Instructions that are `held` pass none on."""
        cdef Py_ssize_t i, k
        cdef const int* operands
        cdef double total, partial, tangent
        for k in range(self.n_lagged if self.feedback else 0):
            self.tangents[self.tape.time_register + 1 + k] = (
                self.feedback.follows[k] * self.tangents[self.feedback.states[k]]
            )
        for i in range(self.tape.n_body):
            operands = &self.tape.body[i].a
            total = 0
            for k in range(OPERANDS):
                # Zeros are skipped so that an unused branch cannot spread a NaN.
                tangent, partial = self.tangents[operands[k]], self.partials[i * OPERANDS + k]
                if tangent != 0 and partial != 0:
                    total += partial * tangent
            self.tangents[self.tape.body[i].out] = 0 if held and held[i] else total

    cdef void fill_partials(self) noexcept nogil:
        """The derivative of each instruction's result by each of its operands."""
        cdef const Instruction* i
        cdef const double* r = self.y
        cdef double* p
        cdef double a, b, result
        cdef double[3] operands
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
            elif function_of(self.tape, i).arity == 1:
                p[0] = function_of(self.tape, i).derivative(a, result)
            else:
                operands[0], operands[1], operands[2] = a, b, r[i.c]
                function_of(self.tape, i).partials(function_of(self.tape, i), operands, result, p)
