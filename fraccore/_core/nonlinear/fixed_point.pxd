from ..adaptive.step cimport Step
from ..rhs.base cimport Rhs
from .report cimport Accuracy, Report


cdef int iterate(Rhs rhs, Step step, const Accuracy* accuracy, Report* report) except -1 nogil
