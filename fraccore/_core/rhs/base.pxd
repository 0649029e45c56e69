from ..arena cimport Arena
from .feedback cimport Feedback


cdef class Rhs:
    cdef Arena arena
    cdef readonly Py_ssize_t n_states, n_outputs, n_lagged
    cdef readonly long long evaluations, jacobians
    cdef readonly bint wrote_to_y  # a user's function has changed its copy of y
    cdef double cost  # of evaluate_lanes, roughly in nanoseconds
    # The arguments and results of the calls: write the states into y or ys, and read the result
    # from f or fs. Both calls leave their input as it was.
    cdef double* y  # (states,)
    cdef double* f  # (outputs,)
    cdef double* ys  # (states, LANES)
    cdef double* fs  # (outputs, LANES)
    cdef double* lagged  # (n_lagged,): past states, as further arguments
    cdef double* lagged_lanes  # (n_lagged, LANES)
    cdef Feedback* feedback  # if set, it writes `lagged`
    cdef const double* params  # of a tape
    cdef double* by_lane  # (LANES, states or outputs): ys, and then fs, transposed
    cdef double* unperturbed  # f at the centre of a difference quotient

    cdef int allocate(self, Py_ssize_t n_states, Py_ssize_t n_outputs) except -1
    cdef int evaluate(self, double t) except -1 nogil
    cdef int evaluate_lanes(self, const double* times) except -1 nogil
    cdef int jacobian(self, double t, const double* sizes, double* out) except -1 nogil
    cdef int jacobian_columns(
        self, double t, const double* sizes, const Py_ssize_t* columns, Py_ssize_t count,
        double* out,
    ) except -1 nogil
    cdef void set_params(self, const double* values) noexcept nogil
    cdef void hold_errors(self, bint hold) noexcept nogil
    cdef int raise_held_error(self) except -1 nogil


cdef inline double difference_step() noexcept nogil:
    return 1.5e-8  # the square root of the machine epsilon
