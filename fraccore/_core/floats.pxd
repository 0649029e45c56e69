cdef const double* data_of(array, Py_ssize_t count, str label) except NULL
