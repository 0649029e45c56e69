"""Memory for the kernels: checked, aligned, and freed with its owner."""

from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memmove, memset

import numpy as np

cdef extern from * nogil:
    """
    #ifdef __SANITIZE_ADDRESS__
    #include <sanitizer/asan_interface.h>
    #define FC_GUARD 64
    #else
    #define ASAN_POISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
    #define FC_GUARD 0
    #endif
    """
    void forbid "ASAN_POISON_MEMORY_REGION"(void* start, size_t size)
    enum:
        GUARD "FC_GUARD"  # bytes after each array, in which AddressSanitizer sees an overrun

cdef enum:
    CACHE_LINE = 64
    SMALLEST_BLOCK = 8192  # bytes; small arrays share one call of malloc
    FIRST_CAPACITY = 64  # rows of a Log

cdef double LARGEST_SIZE = 1e18  # bytes; a larger product may have overflowed


cdef int out_of_memory(double size) except -1 with gil:
    raise MemoryError(f"could not allocate {size / 1e6:.0f} MB for the solver")


cdef class Arena:
    """Arrays that share no cache line, so that threads do not disturb each other.

    Take one array per meaning, and never carve several from one: AddressSanitizer sees an overrun
    only at the end of what was taken. Whoever keeps an array or a view keeps the arena too.
    """

    def __dealloc__(self):
        cdef void* block
        while self.newest != NULL:
            block = self.newest
            self.newest = (<void**>block)[0]
            free(block)

    cdef void* take(self, Py_ssize_t count, Py_ssize_t item_size) except NULL nogil:
        """Uninitialised memory, which costs nothing until it is touched."""
        cdef Py_ssize_t size = count * item_size
        cdef Py_ssize_t padded = (size + GUARD + CACHE_LINE - 1) // CACHE_LINE * CACHE_LINE
        cdef void* block
        if <double>count * item_size > LARGEST_SIZE:
            out_of_memory(<double>count * item_size)
        if padded >= self.room:
            block = malloc(max(padded, SMALLEST_BLOCK) + CACHE_LINE)
            if block == NULL:
                out_of_memory(size)
            # Each block starts with a link to the one before.
            (<void**>block)[0], self.newest = self.newest, block
            self.unused = <char*>block + CACHE_LINE - <size_t>block % CACHE_LINE
            self.room = max(padded, SMALLEST_BLOCK)
        cdef char* start = self.unused
        self.unused, self.room = start + padded, self.room - padded
        forbid(start + size, padded - size)
        return start

    cdef double* doubles(self, Py_ssize_t count) except NULL nogil:
        return <double*>self.take(count, sizeof(double))

    cdef double* zeros(self, Py_ssize_t count) except NULL nogil:
        return <double*>memset(self.doubles(count), 0, count * sizeof(double))

    cdef double[::1] vector(self, Py_ssize_t length):
        """Zeros. Making a view takes a microsecond, which the adaptive method cannot spare."""
        return <double[:length]>self.zeros(length)

    cdef double[:, ::1] matrix(self, Py_ssize_t rows, Py_ssize_t columns):
        return <double[:rows, :columns]>self.zeros(rows * columns)


cdef class Log:
    """Rows of `width` numbers, as many as turn out to be needed."""

    def __init__(self, Py_ssize_t width):
        self.width = width

    def __dealloc__(self):
        free(self.rows)

    cdef double* append(self) except NULL nogil:
        cdef Py_ssize_t capacity = max(FIRST_CAPACITY, 2 * self.capacity)
        cdef void* grown
        if self.length == self.capacity:
            grown = realloc(self.rows, capacity * self.width * sizeof(double))
            if grown == NULL:
                out_of_memory(<double>capacity * self.width * sizeof(double))
            self.rows, self.capacity = <double*>grown, capacity
        self.length += 1
        return self.rows + (self.length - 1) * self.width

    cdef void shrink(self) noexcept nogil:
        """Give back the room for further rows."""
        cdef void* shrunk = realloc(self.rows, max(self.size(), 1) * sizeof(double))
        if shrunk != NULL:
            self.rows, self.capacity = <double*>shrunk, self.length

    cdef void drop_first(self, Py_ssize_t count) noexcept nogil:
        self.length -= count
        if count:
            memmove(self.rows, self.row(count), self.size() * sizeof(double))

    def to_array(self):
        array = np.empty((self.length, self.width))
        cdef double[:, ::1] view = array
        if self.length:
            memcpy(&view[0, 0], self.rows, self.length * self.width * sizeof(double))
        return array
