"""Where f jumps, a derivative with a nonsingular kernel makes y jump too, to a root of

    y = w + d f(t, y).

There can be several. At the start, the one that grows out of y = w as d rises from 0 is followed.
Later it is the one that the present y leads to, as its mismatch is taken away.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memcpy

from ..nonlinear.report cimport CONVERGED

cdef enum:
    MAX_MOVES = 2000
    MAX_REPEATS = 50

cdef double NO_TIME = 1e-200  # the length of the step on which the root is sought
cdef double NEGLIGIBLE = 0.003  # tolerances; about what an iteration leaves
cdef double STRAIGHT = 0.1  # a second difference along the path, relative to the state
cdef double SHORTEST_MOVE = 1e-9  # of the path so far; a fold or a pole lies ahead


@cython.final
cdef class Jump:
    def __init__(
        self, NonsingularKernel formulation not None, Rhs rhs, StageSolver solver,
        Tolerance tolerance, Delays delays, Arena arena,
    ):
        cdef Py_ssize_t n = rhs.n_states
        self.formulation, self.rhs, self.solver = formulation, rhs, solver
        self.tolerance, self.delays, self.arena = tolerance, delays, arena
        self.before, self.behind, self.middle = arena.doubles(n), arena.doubles(n), arena.doubles(n)
        self.mismatches, self.shifts = arena.doubles(n), arena.doubles(n)

    cdef bint solve(self, Step step, double t) except -1 nogil:
        """Move step.y to the root. False if there is none."""
        cdef Py_ssize_t i, _
        cdef bint matches = True
        memcpy(self.before, step.y, step.n * sizeof(double))
        step.load_start(self.rhs)
        self.rhs.evaluate(t)
        for i in range(step.n):
            self.mismatches[i] = self.formulation.mismatch(step, i, self.rhs.f[i])
            if self.is_first and self.formulation.starts_continuous():
                self.formulation.shift(i, self.mismatches[i])
            elif not fabs(self.mismatches[i]) <= NEGLIGIBLE * self.tolerance.allowed(
                i, fabs(step.y[i]), 0
            ):
                matches = False
        if not matches:
            step.place(NO_TIME, -1, step.t)
            if not self.follow_path(step):
                return False
            for _ in range(MAX_REPEATS if self.delays is not None else 0):  # a lag may be 0
                memcpy(self.behind, step.y, step.n * sizeof(double))
                if not self.move_to(step, 1) or self.distance(step, self.behind) < NEGLIGIBLE:
                    break
        self.is_first = False
        return True

    cdef bint follow_path(self, Step step) except -1 nogil:
        cdef double s = 0, move = 1
        cdef Py_ssize_t _, size = step.n * sizeof(double)
        if self.move_to(step, 1) and not self.solver.used_newton():
            return True  # iteration converges to no other root
        memcpy(self.behind, self.before, size)
        for _ in range(MAX_MOVES):
            memcpy(step.y, self.behind, size)
            move = min(move, 1 - s)
            if self.move_to(step, s + move / 2):
                memcpy(self.middle, step.y, size)
                if self.move_to(step, s + move) and self.is_straight(step):
                    if move == 1 - s:
                        return True
                    memcpy(self.behind, step.y, size)
                    s, move = s + move, 2 * move
                    continue
            move /= 4
            if move < SHORTEST_MOVE * s:
                break
        return False

    cdef bint move_to(self, Step step, double s) except -1 nogil:
        """Solve at the point s in [0, 1] of the path, from step.y."""
        cdef Py_ssize_t i
        for i in range(step.n):
            self.shifts[i] = 0 if self.is_first else (1 - s) * self.mismatches[i]
        self.formulation.pose_jump(step, s if self.is_first else 1, self.shifts)
        if self.delays is not None:
            self.delays.load_nodes(step, self.rhs)
        while self.solver.solve(step) != CONVERGED:
            if not self.solver.switch_to_newton():
                return False
        for i in range(step.n):
            step.y[i] = step.last_value(i)
        return True

    cdef bint is_straight(self, Step step) noexcept nogil:
        """Whether the last move has stayed on the path. A state may leave 0 in any way."""
        cdef Py_ssize_t i
        cdef double size
        for i in range(step.n):
            size = max(fabs(self.behind[i]), fabs(step.y[i])) + self.tolerance.atol(i)
            if fabs(self.behind[i] - 2 * self.middle[i] + step.y[i]) > STRAIGHT * size:
                if self.behind[i] != 0 or fabs(self.middle[i]) > fabs(step.y[i]):
                    return False
        return True

    cdef double distance(self, Step step, const double* y) noexcept nogil:
        """From step.y, in tolerances."""
        cdef Py_ssize_t i
        cdef double distance = 0, allowed
        for i in range(step.n):
            allowed = self.tolerance.allowed(i, fabs(y[i]), 0)
            distance = max(distance, fabs(step.y[i] - y[i]) / allowed)
        return distance

    cdef bint has_moved(self, Step step) noexcept nogil:
        """Whether the last `solve` has made a jump that counts."""
        return self.distance(step, self.before) > NEGLIGIBLE
