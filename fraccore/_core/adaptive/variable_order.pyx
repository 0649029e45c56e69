"""Caputo's derivative with an order a(t) in (0, 1] that is taken at the present time: Coimbra
(2003), Annalen der Physik 12, 692-703.

The unknown is u = y'. On a step, I^(1-a) u = past + B u = f and Y = y + h A u, where row j of B has
the order at node j. So Y = (y - M past) + M F, with M = h A B^-1.
"""

cimport cython
from libc.math cimport fabs, log, pow
from libc.string cimport memset

from ..arena cimport Arena
from ..linear.block cimport invert
from ..memory.unweighted cimport UnweightedMemory
from ..rhs.base cimport Rhs
from ..rhs.enclosure cimport Enclosure
from ..rhs.intervals cimport Range, width
from ..rhs.tape cimport TapeRhs
from ..simd cimport LANES, Row
from .cells cimport SEEN_BY_NODES, Cell, advance, halve, sample_of
from .formulation cimport Formulation
from .radau cimport AT_START, INTEGRAL, identity_matrix, lagrange_at, varying_matrix
from .step cimport Step

cdef enum:
    BLOCK = LANES * LANES

cdef double ROUNDING = 1e-14  # by which an order may exceed 1
cdef double PULSE_WEIGHT = 10  # the estimate counts a tenth of a misfit at the start


@cython.final
cdef class VariableOrder(Formulation):
    """State i has the order that is output `groups[i]` of `functions`. Any others are algebraic."""

    cdef Rhs functions
    cdef Enclosure enclosure  # None unless they are written
    cdef UnweightedMemory past
    cdef Py_ssize_t count  # of functions
    cdef double* present  # (states,): the orders at the step's start
    cdef double* node_orders  # (groups, LANES)
    cdef double* complements  # (groups, LANES): 1 - a
    cdef double* inverses  # (groups, LANES, LANES): h B^-1, over the factor
    cdef double* misfits  # (groups,): of the orders' polynomials
    cdef double* recalled  # (states, LANES): the past
    cdef double* slopes  # (states, LANES): u

    def __init__(self, Py_ssize_t n, double span, Rhs functions not None, groups):
        cdef Arena arena = Arena()
        self.past, self.functions = UnweightedMemory(n, span, arena), functions
        Formulation.__init__(self, n, span, arena, self.past)
        self.enclosure = Enclosure(functions) if isinstance(functions, TapeRhs) else None
        self.count = functions.n_outputs
        self.n_groups = self.count + (n > len(groups))
        for i in range(n):
            self.groups[i] = groups[i] if i < len(groups) else self.count
        self.alpha = self.present = arena.zeros(n)
        self.node_orders, self.complements = arena.zeros(n * LANES), arena.zeros(n * LANES)
        self.inverses, self.misfits = arena.zeros(self.n_groups * BLOCK), arena.zeros(n)
        self.recalled, self.slopes = arena.doubles(n * LANES), arena.doubles(n * LANES)

    cdef int start(self, Step step, Row dy0, Row alpha) except -1 nogil:
        cdef Py_ssize_t i
        memset(self.memory_orders, 0, self.n_groups * sizeof(double))
        if self.n_groups > self.count:
            identity_matrix(self.matrices + self.count * BLOCK)
            self.powers[self.count], self.orders[self.count] = 1, 0
        for i in range(self.n):
            step.matrices[i] = self.matrices + self.groups[i] * BLOCK
        self.past.start(self.groups, self.memory_orders, self.n_groups)
        self.begin_segment(step.t)
        return 0

    cdef void set_params(self, const double* params) noexcept nogil:
        self.functions.set_params(params)
        if self.enclosure is not None:
            self.enclosure.load_params()

    cdef bint begin_segment(self, double t) except -1 nogil:
        cdef Py_ssize_t i
        cdef bint valid = self.evaluate(t, self.orders, 1)
        for i in range(self.n):
            self.present[i] = self.orders[self.groups[i]]
        return valid

    cdef bint evaluate(self, double t, double* out, Py_ssize_t stride) except -1 nogil:
        cdef Py_ssize_t group
        cdef bint valid = True
        self.functions.evaluate(t)
        for group in range(self.count):
            valid &= 0 < self.functions.f[group] <= 1 + ROUNDING
            out[group * stride] = min(self.functions.f[group], 1) if valid else 1
        return valid

    cdef bint pose(self, Step step) except -1 nogil:
        cdef Py_ssize_t i, j
        cdef double* known
        for j in range(LANES):
            if not self.evaluate(step.times[j], self.node_orders + j, LANES):
                return False
        for i in range(self.count):
            self.fill_matrix(i, step.h)
        self.past.recall_at(step.level, step.h / self.span, self.complements, self.recalled)
        for i in range(self.n):
            known, step.factors[i] = step.known + i * LANES, self.powers[self.groups[i]]
            self.simd.product(known, self.recalled + i * LANES, LANES, step.matrices[i], 1, LANES)
            for j in range(LANES):
                known[j] = 0 if self.is_algebraic(i) else step.y[i] - step.factors[i] * known[j]
        self.measure_misfits(step)
        step.steady = False
        return True

    cdef void fill_matrix(self, Py_ssize_t group, double h) noexcept nogil:
        cdef Row orders = self.node_orders + group * LANES
        cdef double* inverse = self.inverses + group * BLOCK
        cdef double scale
        cdef Py_ssize_t j, k
        for j in range(LANES):
            self.complements[group * LANES + j] = 1 - orders[j]
        varying_matrix(self.complements + group * LANES, inverse)
        invert(inverse)
        self.powers[group] = pow(h, orders[LANES // 2])
        for j in range(LANES):
            scale = pow(h, orders[j] - orders[LANES // 2])
            for k in range(LANES):
                inverse[j * LANES + k] *= scale
        self.simd.product(self.matrices + group * BLOCK, inverse, LANES, INTEGRAL, LANES, LANES)

    cdef int measure_misfits(self, Step step) except -1 nogil:
        """At the start, which shows a jump anywhere, and where a written order may hide a pulse."""
        cdef Cell cell = Cell(0, 1, 0)
        cdef double[LANES] weights
        cdef double x, share
        cdef Py_ssize_t group
        for group in range(self.count):
            self.misfits[group] = self.distance(group, self.orders[group], AT_START)
        if self.enclosure is None or self.variation(step, &cell) <= SEEN_BY_NODES:
            return 0
        while True:
            if self.variation(step, &cell) > 1 and self.can_hide(step, &cell) and halve(&cell):
                continue
            share, x = cell.right - cell.left, sample_of(&cell)
            lagrange_at(x, weights)
            self.functions.evaluate(step.time_inside(x))
            for group in range(self.count):
                x = PULSE_WEIGHT * self.distance(group, self.functions.f[group], weights)
                self.misfits[group] = max(self.misfits[group], x * pow(share, self.orders[group]))
            if not advance(&cell):
                return 0

    cdef double distance(self, Py_ssize_t group, double order, Row weights) noexcept nogil:
        """From the polynomial through the orders at the nodes."""
        cdef Py_ssize_t j
        cdef double total = 0
        for j in range(LANES):
            total += weights[j] * (self.node_orders[group * LANES + j] - order)
        return fabs(total)

    cdef double variation(self, Step step, const Cell* cell) noexcept nogil:
        return self.enclosure.variation(step.times_inside(cell.left, cell.right))

    cdef bint can_hide(self, Step step, const Cell* cell) noexcept nogil:
        cdef const Range* ranges = self.enclosure.outputs(step.times_inside(cell.left, cell.right))
        cdef Py_ssize_t group
        for group in range(self.count):
            if width(ranges[group]) > ROUNDING:
                return True
        return False

    cdef double misfit(self, Step step, Py_ssize_t state) noexcept nogil:
        """The derivative of D^a y by a is about D^a y times the logarithm of a time."""
        cdef Py_ssize_t last = (state + 1) * LANES - 1
        cdef double size = fabs(step.F[last]) + fabs(self.recalled[last])
        size += fabs(step.y[state]) / pow(self.span, self.order(state))
        return self.misfits[self.groups[state]] * size * (1 + fabs(log(step.h)))

    cdef void commit(self, Step step) noexcept nogil:
        cdef Py_ssize_t i, j, group
        cdef double[LANES] excess
        for i in range(self.n):
            group = self.groups[i]
            for j in range(LANES):
                excess[j] = step.F[i * LANES + j] - self.recalled[i * LANES + j]
                excess[j] *= step.factors[i] / step.h
            self.simd.product(
                self.slopes + i * LANES, excess, LANES, self.inverses + group * BLOCK, 1, LANES
            )
            self.present[i] = self.orders[group] = self.node_orders[(group + 1) * LANES - 1]
        self.past.absorb(self.slopes)

    cdef void jump(self, Step step, Py_ssize_t state, double value) noexcept nogil:
        step.y[state] = value
