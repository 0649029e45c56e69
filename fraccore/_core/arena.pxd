cdef class Arena:
    cdef void* newest  # block
    cdef char* unused  # the part of it that is still free
    cdef Py_ssize_t room

    cdef void* take(self, Py_ssize_t count, Py_ssize_t item_size) except NULL nogil
    cdef double* doubles(self, Py_ssize_t count) except NULL nogil
    cdef double* zeros(self, Py_ssize_t count) except NULL nogil
    cdef double[::1] vector(self, Py_ssize_t length)
    cdef double[:, ::1] matrix(self, Py_ssize_t rows, Py_ssize_t columns)


cdef class Log:
    cdef double* rows
    cdef Py_ssize_t width, length, capacity

    cdef double* append(self) except NULL nogil
    cdef void shrink(self) noexcept nogil
    cdef void drop_first(self, Py_ssize_t count) noexcept nogil

    cdef inline void clear(self) noexcept nogil:
        self.length = 0

    cdef inline Py_ssize_t count(self) noexcept nogil:
        return self.length

    cdef inline double* row(self, Py_ssize_t index) noexcept nogil:
        return self.rows + index * self.width

    cdef inline Py_ssize_t size(self) noexcept nogil:
        return self.length * self.width
