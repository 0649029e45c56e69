"""Short arrays of floats, without the microseconds that NumPy's calls and typed views take.

A whole run can take less than a hundred.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs

cnp.import_array()

cdef double LARGEST = 1e300  # a larger int may not be a float


cdef const double* data_of(array, Py_ssize_t count, str label) except NULL:
    """Whoever keeps the pointer keeps the array too."""
    if not (
        cnp.PyArray_Check(array) and cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE
        and cnp.PyArray_ISCARRAY_RO(array) and cnp.PyArray_SIZE(array) == count
    ):
        raise ValueError(f"{label} must be a contiguous array of {count} floats")
    return <const double*>cnp.PyArray_DATA(array)


cdef inline bint is_plain(value) except -1:
    if type(value) is float:
        return fabs(<double>value) < LARGEST
    return type(value) is int and -LARGEST < value < LARGEST


def plain_floats(value, cnp.npy_intp count, bint spread):
    """From a list or tuple of Python's own finite numbers or, if `spread`, from one. Else None."""
    cdef bint listed = type(value) is tuple or type(value) is list
    cdef Py_ssize_t i
    if not (len(value) == count if listed else spread and is_plain(value)):
        return None
    array = cnp.PyArray_SimpleNew(1, &count, cnp.NPY_DOUBLE)
    cdef double* data = <double*>cnp.PyArray_DATA(array)
    for i in range(count):
        item = value[i] if listed else value
        if listed and not is_plain(item):
            return None
        data[i] = item
    return array


def extremes(array):
    """The least and the largest value."""
    cdef Py_ssize_t i, count = len(array)
    cdef const double* data = data_of(array, count, "array")
    cdef double least = INFINITY, largest = -INFINITY
    for i in range(count):
        least, largest = min(least, data[i]), max(largest, data[i])
    return least, largest
