"""What every method shares: output times, Ctrl-C, and the entry points from Python."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport NAN, isnan
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from .floats cimport data_of

cdef double POLL_INTERVAL = 0.05  # seconds between visits to the interpreter


cdef double seconds() noexcept nogil:
    cdef timespec now
    clock_gettime(CLOCK_MONOTONIC, &now)
    return now.tv_sec + 1e-9 * now.tv_nsec


cdef class Stepper:
    """One method on one time span. It can run many times, and no run affects the next.

    `monitor`, if set, is called with the time reached about 20 times a second, and may raise.
    """

    def __init__(self, Rhs rhs not None, double t0, double t_end, const double[::1] t_eval):
        self.rhs, self.n, self.arena = rhs, rhs.n_states, Arena()
        self.n_visible = self.n
        self.t0, self.t_end, self.t_eval = t0, t_end, t_eval
        if t_eval is not None:
            self.times, self.n_times = &t_eval[0], t_eval.shape[0]
        self.last_poll = seconds()

    def solve(self, y0, dy0, alpha, double[:, ::1] out, const double[::1] params=None):
        """Run once, fill the first `recorded` columns of `out`, and return a `Status`."""
        cdef const double* start = data_of(y0, self.n, "y0")
        cdef const double* slopes = data_of(dy0, self.n, "dy0")
        cdef const double* orders = data_of(alpha, self.n, "alpha")
        shape = self.n_visible, self.n_times
        if self.n_times and (out is None or (out.shape[0], out.shape[1]) != shape):
            raise ValueError("out must be shaped (states, times)")
        self.out = &out[0, 0] if self.n_times else NULL
        if params is not None and params.shape[0]:
            self.rhs.set_params(&params[0])
        cdef int status
        with nogil:
            status = self.run(start, slopes, orders)
        return status

    def solve_members(
        self, const double[:, ::1] params not None, const double[:, ::1] y0 not None,
        const double[:, ::1] dy0 not None, const double[:, ::1] alpha not None,
        double[:, :, ::1] out not None, double[:, ::1] outcomes not None,
    ):
        """Run once per row. An outcome is (status, time reached, time of instability or NaN).

        A member that fails or is unstable becomes NaN.
        """
        cdef Py_ssize_t member, i, k, kept, count = out.shape[0]
        shape = self.n_visible, self.n_times, 3
        if (out.shape[1], out.shape[2], outcomes.shape[1]) != shape or not (
            count == params.shape[0] == y0.shape[0] == dy0.shape[0] == alpha.shape[0]
            == outcomes.shape[0] and y0.shape[1] == dy0.shape[1] == alpha.shape[1] == self.n
        ):
            raise ValueError("the members' arrays do not have matching shapes")
        cdef int status
        with nogil:
            for member in range(count):
                if params.shape[1]:
                    self.rhs.set_params(&params[member, 0])
                self.out = &out[member, 0, 0]
                status = self.run(&y0[member, 0], &dy0[member, 0], &alpha[member, 0])
                outcomes[member, 0], outcomes[member, 1] = status, self.reached
                outcomes[member, 2] = self.unstable_at
                kept = self.recorded if status == FINISHED and isnan(self.unstable_at) else 0
                for i in range(self.n_visible):
                    for k in range(kept, self.n_times):
                        out[member, i, k] = NAN

    cdef int run(self, const double* y0, const double* dy0, const double* alpha) except -1 nogil:
        return FINISHED

    cdef void begin(self, const double* y0) noexcept nogil:
        """Record the outputs at the start."""
        cdef Py_ssize_t i
        self.recorded = 0
        self.reached, self.unstable_at = self.t0, NAN
        while self.times != NULL and self.recorded < self.n_times:
            if self.times[self.recorded] > self.t0:
                break
            for i in range(self.n_visible):
                self.out[i * self.n_times + self.recorded] = y0[i]
            self.recorded += 1

    cdef double poll(self) except -1 nogil:
        """Let signals and the monitor run if it is time to, and return the clock."""
        cdef double now = seconds()
        if now - self.last_poll > POLL_INTERVAL:
            self.call_monitor()
            self.last_poll = now = seconds()
        return now

    cdef int call_monitor(self) except -1 with gil:
        PyErr_CheckSignals()
        if self.monitor is not None:
            self.monitor(self.reached)
        return 0
