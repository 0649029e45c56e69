"""Which states each output of a tape depends on, and which states no output shares."""

import numpy as np

from ..simd cimport Instruction
from .tape cimport DOT_ADD, MUL_ADD, Tape

cdef Py_ssize_t WIDEST = 128  # states in one sum, such as a total population, that count as local


def dependence(Tape tape not None, lagged_states):
    """(starts, columns) of the pattern by rows, and for each instruction whether it is held.

    A wider sum would make the pattern dense. Newton's method does not need an exact Jacobian, so
    such a sum is held constant.
    """
    cdef frozenset none = frozenset(), used
    cdef list uses = [none] * tape.n_registers
    cdef const Instruction* i
    cdef Py_ssize_t position
    cdef unsigned char[::1] held = np.zeros(tape.n_body, np.uint8)
    cdef set wide = set()
    uses[:tape.n_states] = [frozenset([state]) for state in range(tape.n_states)]
    for k, state in enumerate(lagged_states):
        uses[tape.time_register + 1 + k] = uses[state]
    for position in range(tape.n_body):
        i = tape.body + position
        used = none.union(uses[i.a], uses[i.b], uses[i.c], uses[i.d], uses[i.e])
        if len(used) > WIDEST or (i.op in (MUL_ADD, DOT_ADD) and i.a in wide):
            held[position], used = True, none
            wide.add(i.out)
        uses[i.out] = used
    rows = [sorted(row) for row in uses[tape.n_states:tape.time_register]]
    columns = np.array([column for row in rows for column in row], np.intc)
    return np.cumsum([0, *map(len, rows)]), columns, np.asarray(held)


def colours(rows, columns):
    """For each column a number, shared only by columns that meet in no row.

    The arguments are one pattern in CSR and in CSC. Curtis, Powell and Reid (1974), Journal of the
    Institute of Mathematics and its Applications 13, 117-119.
    """
    cdef const int[::1] row_starts = rows.indptr, row_entries = rows.indices
    cdef const int[::1] column_starts = columns.indptr, column_entries = columns.indices
    cdef Py_ssize_t j, k, m, row, colour, n = rows.shape[1]
    cdef Py_ssize_t[::1] result = np.full(n, n, np.intp)
    cdef Py_ssize_t[::1] taken_for = np.full(n + 1, -1, np.intp)
    for j in range(n):
        for k in range(column_starts[j], column_starts[j + 1]):
            row = column_entries[k]
            for m in range(row_starts[row], row_starts[row + 1]):
                taken_for[result[row_entries[m]]] = j
        colour = 0
        while taken_for[colour] == j:
            colour += 1
        result[j] = colour
    return np.asarray(result)
