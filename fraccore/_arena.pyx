"""Memory for the kernels: checked, aligned, and freed with its owner."""

from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memset

import numpy as np

cdef extern from * nogil:
    """
    #ifdef __SANITIZE_ADDRESS__
    #include <sanitizer/asan_interface.h>
    #else
    #define ASAN_POISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
    #endif
    """
    void forbid "ASAN_POISON_MEMORY_REGION"(void* start, size_t size)

cdef enum:
    CACHE_LINE = 64


cdef int out_of_memory(double size) except -1 with gil:
    raise MemoryError(f"could not allocate {size / 1e6:.0f} MB for the solver")


cdef class Arena:
    """Scratch arrays that share no cache line, so that threads do not disturb each other."""

    def __dealloc__(self):
        cdef void* block
        while self.newest != NULL:
            block = self.newest
            self.newest = (<void**>block)[0]
            free(block)

    cdef void* take(self, Py_ssize_t count, Py_ssize_t item_size) except NULL nogil:
        """Uninitialised memory, which costs nothing until it is touched."""
        cdef double size = <double>count * item_size
        cdef void* block = malloc(count * item_size + 2 * CACHE_LINE) if size < 1e18 else NULL
        if block == NULL:
            out_of_memory(size)
        # Each block starts with a link to the one before.
        (<void**>block)[0] = self.newest
        self.newest = block
        cdef char* start = <char*>block + CACHE_LINE - <size_t>block % CACHE_LINE
        forbid(start + count * item_size, CACHE_LINE)  # lets AddressSanitizer see an overrun
        return start

    cdef double* doubles(self, Py_ssize_t count) except NULL nogil:
        return <double*>self.take(count, sizeof(double))

    cdef double* zeros(self, Py_ssize_t count) except NULL nogil:
        return <double*>memset(self.doubles(count), 0, count * sizeof(double))


cdef class Log:
    """Rows of `width` numbers, as many as turn out to be needed."""

    def __init__(self, Py_ssize_t width):
        self.width = width

    def __dealloc__(self):
        free(self.rows)

    cdef double* append(self) except NULL nogil:
        cdef Py_ssize_t capacity = max(64, 2 * self.capacity)
        cdef void* grown
        if self.length == self.capacity:
            grown = realloc(self.rows, capacity * self.width * sizeof(double))
            if grown == NULL:
                out_of_memory(<double>capacity * self.width * sizeof(double))
            self.rows, self.capacity = <double*>grown, capacity
        self.length += 1
        return self.rows + (self.length - 1) * self.width

    def to_array(self):
        array = np.empty((self.length, self.width))
        cdef double[:, ::1] view = array
        if self.length:
            memcpy(&view[0, 0], self.rows, self.length * self.width * sizeof(double))
        return array
