"""Makes the resets of events, and notices when they pile up without end."""

cimport cython

from .schedule cimport margin

cdef enum:
    # Intervals in a row that show a pile-up
    MIN_SHRINKING = 4
    MIN_INSTANT = 4

cdef double SHRINKING = 0.9999
cdef double PILED_UP = 1e-6  # of the interval with which the shrinking began
cdef double INSTANT = 1e4  # in a few floats of t
cdef double RETURN_TIME = 100  # in overshoots


@cython.final
cdef class Resets:
    """Event k sets `targets[starts[k]:starts[k + 1]]` to the outputs of `functions[k]`.

    The targets count the states first, and then the parameters.
    """

    def __init__(self, list functions, starts, targets):
        self.functions, self.starts, self.targets, self.arena = functions, starts, targets, Arena()
        self.pointers = <void**>self.arena.take(len(functions), sizeof(void*))
        self.records = <Record*>self.arena.take(len(functions), sizeof(Record))
        for k, function in enumerate(functions):
            self.pointers[k] = <void*>function

    cdef void start(self) noexcept nogil:
        cdef Py_ssize_t event
        self.interval, self.piling = INFINITY, False
        for event in range(self.starts.shape[0] - 1):
            self.records[event] = Record(-INFINITY, 0, 0, INFINITY, 0, 0, 0)

    cdef void note_crossing(
        self, Py_ssize_t event, double t, double overshoot, double direction
    ) noexcept nogil:
        cdef Record* record = self.records + event
        cdef double interval = t - record.time
        if not self.has(event):
            return
        record.shrinking = record.shrinking + 1 if interval < SHRINKING * record.interval else 0
        record.instant = record.instant + 1 if interval <= INSTANT * margin(t) else 0
        if record.shrinking <= 2:  # a burst may follow a long silence
            record.first_interval = interval
        self.piling |= record.instant >= MIN_INSTANT or (
            record.shrinking >= MIN_SHRINKING and record.interval < PILED_UP * record.first_interval
        )
        record.time, record.direction, record.overshoot = t, direction, overshoot
        record.interval = self.interval = interval

    cdef bint undoes(self, Py_ssize_t event, double t, double direction) noexcept nogil:
        """Whether a crossing is only the event's own reset, taking it back over zero."""
        cdef const Record* record = self.records + event
        return direction == -record.direction and (
            t - record.time <= RETURN_TIME * (record.overshoot + margin(t))
        )

    cdef int apply(
        self, Py_ssize_t event, Step step, Formulation formulation, double* params
    ) except -1 nogil:
        """At the step's start."""
        return apply(
            <Rhs>self.pointers[event], &self.targets[self.starts[event]], step, formulation, params
        )


cdef int apply(
    Rhs function, const Py_ssize_t* targets, Step step, Formulation formulation, double* params
) except -1 nogil:
    cdef Py_ssize_t k
    function.set_params(params)
    step.load_start(function)
    function.evaluate(step.t)
    for k in range(function.n_outputs):
        if targets[k] < step.n:
            formulation.jump(step, targets[k], function.f[k])
        else:
            params[targets[k] - step.n] = function.f[k]
    return 0
