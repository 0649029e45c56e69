cimport cython

from .history cimport Memory


@cython.final
cdef class UnweightedMemory(Memory):
    cdef double* weighted_table  # (table_rows, LANES)
    cdef Py_ssize_t table_rows

    cdef int recall_at(
        self, int level, double share, const double* orders, double* out
    ) except -1 nogil
