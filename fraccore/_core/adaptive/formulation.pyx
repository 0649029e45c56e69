"""Turns the past into the stage equation of a step. Every test on the order is made here.

The Caputo problem is y = y0 + I^a f. On a step, f is the polynomial through the nodes c_j:

    Y_j = y0 + past(t + c_j h) + h^a sum_k A_jk f(t + c_k h, Y_k)

From order 1 on, that same formula with the order a - 1 gives y', which is then integrated.
The order 0 marks an algebraic state, whose equation is Y_j = f(t + c_j h, Y_j).
"""

from libc.math cimport INFINITY, fabs, isfinite, pow

from ..memory.modes cimport group_orders
from ..simd cimport LANES, chosen_kernels
from .radau cimport INTEGRAL, identity_matrix, local_matrix

# How far a polynomial misses x^a on [0, 1], per unit of |a - 1|, below and above order 1
cdef double MISFIT_BELOW = 0.3
cdef double MISFIT_ABOVE = 0.1


cdef class Formulation:
    """Of Caputo's derivative at constant orders. The other derivatives are subclasses."""

    def __init__(self, Py_ssize_t n, double span, Arena arena not None, Memory memory=None):
        self.n, self.span, self.arena, self.simd = n, span, arena, chosen_kernels()
        self.memory = Memory(n, span, arena) if memory is None else memory
        self.groups = <Py_ssize_t*>arena.take(n, sizeof(Py_ssize_t))
        self.orders, self.memory_orders = arena.doubles(n), arena.doubles(n)
        self.powers, self.initial = arena.doubles(n), arena.doubles(n)
        self.matrices = arena.doubles(n * LANES * LANES)

    cdef int start(self, Step step, Row dy0, Row alpha) except -1 nogil:
        """Forget the past. `step` stands at the initial values."""
        cdef Py_ssize_t i
        cdef double[LANES * LANES] inner
        cdef double* matrix
        self.alpha = alpha
        self.n_groups = group_orders(alpha, self.n, self.groups, self.orders)
        for i in range(self.n_groups):
            matrix = self.matrices + i * LANES * LANES
            self.memory_orders[i] = self.orders[i] - (self.orders[i] >= 1)
            if self.orders[i] == 0:
                identity_matrix(matrix)
            elif self.orders[i] > 1:
                local_matrix(self.memory_orders[i], inner)
                self.simd.product(matrix, inner, LANES, INTEGRAL, LANES, LANES)
            else:
                local_matrix(self.orders[i], matrix)
        for i in range(self.n):
            self.initial[i] = step.y[i] if 0 < alpha[i] < 1 else dy0[i] if alpha[i] > 1 else 0
            step.matrices[i] = self.matrices + self.groups[i] * LANES * LANES
        self.memory.accuracy = self.kernel_error
        for i in range(self.n_groups):
            if self.orders[i] > 1:  # an error in y' would grow with the span
                self.memory.accuracy = 0
        self.memory.start(self.groups, self.memory_orders, self.n_groups)
        return 0

    cdef void set_params(self, const double* params) noexcept nogil:
        pass

    cdef bint begin_segment(self, double t) except -1 nogil:
        """False if an order is out of range, as for `pose`."""
        return True

    cdef bint pose(self, Step step) except -1 nogil:
        """Write the stage equation of a step that has been placed."""
        cdef Py_ssize_t i, j
        cdef double[LANES] velocity
        cdef double h = step.h, start
        cdef double* known
        self.memory.recall(step.level, h / self.span, step.known)
        for i in range(self.n_groups):
            self.powers[i] = h if self.orders[i] == 1 else pow(h, self.orders[i])
        for i in range(self.n):
            known, step.factors[i] = step.known + i * LANES, self.powers[self.groups[i]]
            if self.alpha[i] > 1:
                for j in range(LANES):
                    velocity[j] = h * (self.initial[i] + known[j])
                self.simd.product(known, velocity, LANES, INTEGRAL, 1, LANES)
            start = self.initial[i] if self.alpha[i] < 1 else step.y[i]
            for j in range(LANES):
                known[j] += start
        step.steady = True
        return True

    cdef double misfit(self, Step step, Py_ssize_t state) noexcept nogil:
        """If the orders vary: the error in f that would do as much harm as theirs on this step."""
        return 0

    cdef void commit(self, Step step) noexcept nogil:
        """Make the step that was posed last a part of the past."""
        self.memory.absorb(step.F)

    cdef void jump(self, Step step, Py_ssize_t state, double value) noexcept nogil:
        """Between two steps. The jump adds to y0 from now on, and the memory carries on."""
        if 0 < self.alpha[state] < 1:
            self.initial[state] += value - step.y[state]
        step.y[state] = value

    cdef double lowest_order(self) noexcept nogil:
        cdef Py_ssize_t i
        cdef double lowest = INFINITY
        for i in range(self.n_groups):
            lowest = min(lowest, self.orders[i] or INFINITY)
        return lowest

    cdef double response(self, Py_ssize_t state, double duration) noexcept nogil:
        """How far a unit error in f moves the state, if it lasts so long. One in y' stays."""
        cdef double alpha = self.order(state)
        return duration * pow(self.span, alpha - 1) if alpha > 1 else pow(duration, alpha)

    cdef double layer_step(self, Py_ssize_t state, double jump, double allowed) noexcept nogil:
        """The longest step that errs by `allowed` on the layer t^a which a jump of f starts."""
        cdef double alpha = self.order(state)
        if alpha == 1 or alpha == 2 or not (jump > 0 and isfinite(jump)):
            return INFINITY
        jump *= min(1, fabs(alpha - 1) * (MISFIT_BELOW if alpha < 1 else MISFIT_ABOVE))
        return pow(allowed / jump, 1 / alpha)

    cdef double error_growth(
        self, Py_ssize_t state, double h, double steps_to_change, double stiffness
    ) noexcept nogil:
        """For a state that has a velocity: an error in y' grows for as long as y takes to change.

        That is `steps_to_change` steps, unless its stiffness or the end of the span comes first.
        """
        cdef double alpha = self.alpha[state]
        steps_to_change = min(steps_to_change, pow(stiffness, -1 / alpha))
        return pow(max(1, min(steps_to_change, self.span / h)), alpha - 1)
