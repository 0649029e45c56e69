"""A right-hand side as the steppers see it."""

from libc.math cimport fabs
from libc.string cimport memcpy

from ..simd cimport LANES
from .feedback cimport centre_on, update_lanes


cdef class Rhs:
    """f(t, y) at one point or at LANES points. Subclasses provide at least `evaluate`."""

    cdef int allocate(self, Py_ssize_t n_states, Py_ssize_t n_outputs) except -1:
        self.arena = Arena()
        self.n_states, self.n_outputs = n_states, n_outputs
        self.y, self.f = self.arena.zeros(n_states), self.arena.zeros(n_outputs)
        self.ys, self.fs = self.arena.zeros(n_states * LANES), self.arena.zeros(n_outputs * LANES)
        self.unperturbed = self.arena.doubles(n_outputs)
        self.by_lane = self.arena.doubles(max(n_states, n_outputs) * LANES)
        self.lagged = self.arena.zeros(self.n_lagged)
        self.lagged_lanes = self.arena.zeros(self.n_lagged * LANES)
        return 0

    cdef int evaluate(self, double t) except -1 nogil:
        return 0

    cdef int evaluate_lanes(self, const double* times) except -1 nogil:
        """Transposing all lanes at once reads a large array once, and not once for each."""
        cdef Py_ssize_t i, lane, width = max(self.n_states, self.n_outputs)
        cdef double* rows = self.by_lane
        if self.feedback:
            update_lanes(self.feedback, self.ys, self.lagged_lanes)
        for i in range(self.n_states):
            for lane in range(LANES):
                rows[lane * width + i] = self.ys[i * LANES + lane]
        for lane in range(LANES):
            if self.feedback:
                centre_on(self.feedback, self.lagged_lanes + lane, self.ys + lane, LANES)
            memcpy(self.y, rows + lane * width, self.n_states * sizeof(double))
            self.evaluate(times[lane])
            memcpy(rows + lane * width, self.f, self.n_outputs * sizeof(double))
        for i in range(self.n_outputs):
            for lane in range(LANES):
                self.fs[i * LANES + lane] = rows[lane * width + i]
        return 0

    cdef int jacobian(self, double t, const double* sizes, double* out) except -1 nogil:
        """out[i, j] = df_i/dy_j at y, by differences. `sizes` are typical sizes of the states."""
        cdef Py_ssize_t i, j, n = self.n_states
        cdef double centre, step
        self.jacobians += 1
        self.evaluate(t)
        memcpy(self.unperturbed, self.f, self.n_outputs * sizeof(double))
        for j in range(n):
            centre = self.y[j]
            self.y[j] = centre + difference_step() * max(fabs(centre), sizes[j])
            step = self.y[j] - centre
            self.evaluate(t)
            self.y[j] = centre
            for i in range(self.n_outputs):
                out[i * n + j] = (self.f[i] - self.unperturbed[i]) / step
        return 0

    cdef int jacobian_columns(
        self, double t, const double* sizes, const Py_ssize_t* columns, Py_ssize_t count,
        double* out,
    ) except -1 nogil:
        """As `jacobian`, but only these columns need be written."""
        return self.jacobian(t, sizes, out)

    cdef void set_params(self, const double* values) noexcept nogil:
        pass

    cdef void hold_errors(self, bint hold) noexcept nogil:
        """While they are held, an exception gives NaN, since a trial point may lie anywhere."""

    cdef int raise_held_error(self) except -1 nogil:
        """If the run has just been held up by an exception, raise that."""
        return 0
