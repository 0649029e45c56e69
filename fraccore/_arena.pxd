cdef class Arena:
    cdef void* newest

    cdef void* take(self, Py_ssize_t count, Py_ssize_t item_size) except NULL nogil
    cdef double* doubles(self, Py_ssize_t count) except NULL nogil
    cdef double* zeros(self, Py_ssize_t count) except NULL nogil


cdef class Log:
    cdef double* rows
    cdef Py_ssize_t width, length, capacity

    cdef double* append(self) except NULL nogil
