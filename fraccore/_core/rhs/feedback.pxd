# How a right-hand side's lagged values depend on the states that it is given, where a lag is
# shorter than the step.

from ..simd cimport LANES, Row

ctypedef struct Feedback:
    Py_ssize_t count  # of lagged values
    const Py_ssize_t* states  # (count,): whose past each is
    const Py_ssize_t* lags  # (count,): and at which lag
    bint any_inside
    char* inside  # (lags, LANES): whether the node's lagged time falls into the step
    double* weights  # (lags, LANES, LANES): the weights there of each node's rise from `start`
    Row start  # (states,)
    # At a single point, a value that follows its state moves with it, away from this centre.
    char* follows  # (count,)
    double* centres  # (count,)
    double* centre_states  # (count,)


cdef inline void update_lanes(const Feedback* feedback, Row ys, double* lanes) noexcept nogil:
    cdef Py_ssize_t k, lane, j, at, state
    cdef double rise
    for k in range(feedback.count if feedback.any_inside else 0):
        state = feedback.states[k]
        for lane in range(LANES):
            at, rise = feedback.lags[k] * LANES + lane, 0
            if feedback.inside[at]:
                for j in range(LANES):
                    rise += feedback.weights[at * LANES + j] * (
                        ys[state * LANES + j] - feedback.start[state]
                    )
                lanes[k * LANES + lane] = feedback.start[state] + rise


cdef inline void centre_on(
    Feedback* feedback, Row values, Row y, Py_ssize_t stride
) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(feedback.count):
        feedback.centres[k] = values[k * stride]
        feedback.centre_states[k] = y[feedback.states[k] * stride]


cdef inline void update_point(const Feedback* feedback, Row y, double* values) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(feedback.count):
        values[k] = feedback.centres[k]
        if feedback.follows[k]:
            values[k] += y[feedback.states[k]] - feedback.centre_states[k]
