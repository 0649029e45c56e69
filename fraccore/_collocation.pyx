"""Adaptive Radau collocation for y = y0 + I^a f.

On each step f is the polynomial through 8 Radau nodes c_j, and the past comes from `Memory`:

    Y_j = y0 + past(t + c_j h) + h^a sum_k A_jk f(t + c_k h, Y_k)

From order 1 on, that same formula with the order a - 1 gives y', which is then integrated.
The polynomial through y and the Y_j is the dense output.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite, isnan, nextafter, pow
from libc.string cimport memcpy

import numpy as np

from ._arena cimport Log
from ._events cimport Events, Step, time_at
from ._memory cimport Memory, level_of, shortest_step, step_of
from ._modes cimport group_orders
from ._radau cimport AT_START, INTEGRAL, NODES, TO_PIECE, evaluate_piece, local_matrix
from ._rhs cimport Rhs
from ._simd cimport LANES, Kernels, Row, chosen_kernels
from ._stages cimport CONVERGED, LEFT_DOMAIN, Stages
from ._stepper cimport (
    BLOW_UP, FINISHED, NOT_FINITE, STALLED, TOO_MANY_STEPS, TOO_STIFF, Stepper,
)
from ._switches cimport Switches
from ._tolerance cimport Tolerance

cdef enum:
    RUNNING = 100
    HIDDEN_GROWTH = 101
    MOST_RUNS = 10
    MOST_FORCED = 200  # steps in a row at the floor
    REVIEW_EVERY = 5000  # attempts
    BLOW_UP_RECORDS = 8
    MOST_KEPT_NUMBERS = 500_000_000

cdef double SAFETY = 0.9
cdef double MOST_GROWTH = 10
cdef double JUMP_SHARE = 0.1  # a jump of f inside a step is wrong by about this share of h^a
cdef double NEXT_TO_TOP = 0.06  # the top coefficient alone can vanish by symmetry
cdef double BEST_CONTRACTION = 0.3  # where fixed-point iteration covers most time per evaluation
# Time is a sum of two floats, and a step may be this share of it. An error made on so short a step
# has faded by the next representable time, so such a step is accepted as it is.
cdef double FINEST_TIME = 1e-28
cdef double UNREPORTED = 1e15  # the run's first steps, up to this many shortest ones
cdef double OVERFLOW = 1e250
cdef double MOST_TROUBLED_ATTEMPTS = 2e6
cdef double MOST_CHATTER = 3e4  # steps
cdef double MOST_ATTEMPTS = 1e9


cdef class Collocation(Stepper):
    """A row of `pieces` is (end, y at the end, shift, h, y at the start, Legendre coefficients).

    It holds from the previous row's end, which lies `shift` after the step's true start.
    """

    cdef const Kernels* simd
    cdef Memory memory
    cdef readonly Stages stages
    cdef Switches switches
    cdef readonly Events events
    cdef Log pieces
    cdef Tolerance tolerance
    cdef const double[::1] breakpoints
    cdef const double* alpha
    cdef Py_ssize_t n_groups, next_breakpoint
    cdef Py_ssize_t* groups
    cdef double* orders  # per group
    cdef double* memory_orders
    cdef double* powers
    cdef double* matrices
    cdef double* anchors  # y0, or from order 1 on y'(t0)
    cdef double* y
    cdef double* next_y
    cdef double* slope
    cdef double* piece
    cdef double* scales
    cdef double* jumps
    cdef Step step
    cdef double span, floor, origin, stop, earliest, latest
    cdef double worst_order  # of the state with the largest error
    cdef bint left_domain
    cdef int runs, records
    cdef double record_slope, record_step

    def __init__(
        self, Rhs rhs, t0, t_end, t_eval, rtol, atol, breakpoints, Switches switches, Events events
    ):
        Stepper.__init__(self, rhs, t0, t_end, t_eval)
        cdef Py_ssize_t n = self.n
        self.tolerance, self.breakpoints = Tolerance(rhs, rtol, atol), breakpoints
        self.switches, self.events, self.simd = switches, events, chosen_kernels()
        self.span = self.t_end - self.t0
        self.floor = max(shortest_step() * self.span, 1e-305)
        self.memory, self.stages = Memory(n, self.span), Stages(rhs)
        self.stages.rtol, self.stages.atol = self.tolerance.rtol, self.tolerance.atol
        self.stages.peaks = self.tolerance.peaks
        if t_eval is None:
            self.pieces = Log(3 + n * (2 + LANES))
        self.groups = <Py_ssize_t*>self.arena.take(n, sizeof(Py_ssize_t))
        self.matrices = self.arena.doubles(n * LANES * LANES)
        self.piece = self.arena.doubles(n * (LANES + 9))
        self.orders = self.piece + n * LANES
        self.memory_orders, self.powers = self.orders + n, self.orders + 2 * n
        self.anchors, self.y = self.orders + 3 * n, self.orders + 4 * n
        self.slope, self.scales = self.orders + 5 * n, self.orders + 6 * n
        self.jumps, self.next_y = self.orders + 7 * n, self.orders + 8 * n
        self.step.start, self.step.piece = self.y, self.piece

    def trajectory(self, y0):
        """The times, the states shaped (states, times), and each step's row from `shift` on."""
        rows = self.pieces.to_array()
        table = np.empty((1 + self.n, 1 + len(rows)))
        table[0, 0], table[1:, 0], table[:, 1:] = self.t0, y0, rows[:, :1 + self.n].T
        return table[0], table[1:], rows[:, 1 + self.n:]

    cdef int run(self, const double* y0, const double* dy0, const double* alpha) except -1 nogil:
        cdef int status = HIDDEN_GROWTH
        self.tolerance.reset(alpha)
        self.runs = 0
        while status == HIDDEN_GROWTH:
            self.runs += 1
            self.prepare(y0, dy0, alpha)
            status = self.march()
        return status

    cdef int march(self) except -1 nogil:
        cdef double wanted, remaining, floor, error, growth, trend, last_h = 0, last_error = 0
        cdef double reviewed_at = self.t0, longest = 0
        cdef long long attempts = 0, troubles = 0
        cdef int level, outcome, status, refusals = 0, forced = 0
        wanted = self.begin_segment(self.span / 100)
        while True:
            self.poll()
            attempts += 1
            if attempts % REVIEW_EVERY == 0:
                status = self.review(attempts, troubles, self.step.t - reviewed_at, longest)
                if status != RUNNING:
                    return status
                reviewed_at, troubles, longest = self.step.t, 0, 0
            remaining = (self.stop - self.step.t) - self.step.t_low
            floor = max(self.floor, FINEST_TIME * fabs(self.step.t))
            wanted = max(wanted, floor)
            if remaining < 1.05 * wanted or remaining < 3 * floor:
                level, self.step.h = -1, remaining
            else:
                level = level_of(min(wanted, 0.6 * remaining) / self.span)
                self.step.h = self.span * step_of(level)

            outcome = self.attempt(level)
            error = self.error() if outcome == CONVERGED else INFINITY
            forced = forced + 1 if wanted == floor and error > 1 else 0
            if forced and (error == INFINITY or forced > MOST_FORCED or self.is_exploding()):
                if outcome == CONVERGED or self.stages.stiff or self.stages.too_large:
                    return self.diagnosis()
                self.stages.stiff = True
                continue
            if error > 1 and not forced:
                self.rejected += 1
                if error < INFINITY:
                    self.measure_noise()
                refusals += 1
                troubles += refusals > 1 or error > 100
                wanted = self.step.h * self.shrinkage(error, refusals, last_h == 0)
                continue

            # Gustafsson's prediction: the error constant goes on changing as it just did.
            error = min(max(error, 1e-10), 1)
            growth = SAFETY * pow(error, -1.0 / LANES)
            if last_h:
                trend = self.step.h / last_h * pow(last_error / error, 1.0 / LANES)
                growth *= min(max(trend, 0.3), 2)
            last_h, last_error, longest = self.step.h, error, max(longest, self.step.h)
            growth = min(max(growth, 0.2), 1 if refusals else MOST_GROWTH)
            wanted = self.step.h * self.affordable(2 if forced else growth)
            refusals = 0
            status = self.accept(level < 0)
            if status != RUNNING:
                return status
            if level < 0:
                wanted, last_h = self.begin_segment(wanted), 0

    cdef int prepare(self, Row y0, Row dy0, Row alpha) except -1 nogil:
        cdef Py_ssize_t i, n = self.n
        cdef double[LANES * LANES] inner
        cdef double* matrix
        self.begin(y0)
        self.alpha, self.next_breakpoint, self.left_domain = alpha, 0, False
        self.step.t, self.step.t_low = self.t0, 0
        self.n_groups = group_orders(alpha, n, self.groups, self.orders)
        for i in range(self.n_groups):
            matrix = self.matrices + i * LANES * LANES
            self.memory_orders[i] = self.orders[i] - (self.orders[i] >= 1)
            if self.orders[i] > 1:
                local_matrix(self.memory_orders[i], inner)
                self.simd.product(matrix, inner, LANES, INTEGRAL, LANES, LANES)
            else:
                local_matrix(self.orders[i], matrix)
        for i in range(n):
            self.y[i], self.slope[i] = y0[i], 0
            self.anchors[i] = y0[i] if alpha[i] < 1 else dy0[i] if alpha[i] > 1 else 0
            self.stages.matrices[i] = self.matrices + self.groups[i] * LANES * LANES
        self.tolerance.start(y0)
        self.memory.start(self.groups, self.memory_orders, self.n_groups)
        self.stages.start(self.n_groups == 1)
        if self.pieces is not None:
            self.pieces.length = 0
        if self.switches is not None:
            self.switches.start(self.rhs.params, self.span)
        if self.events is not None:
            self.events.start(self.rhs.params, self.t0, y0)
        return 0

    cdef double begin_segment(self, double longest) except -1 nogil:
        """Find the next stop, and return a first step for the t^a layer that a jump of f starts."""
        cdef Py_ssize_t i
        cdef double jump, allowed, origin = self.step.t
        # f is evaluated a little inside the segment, so that it is on the right side of a jump.
        self.origin, self.earliest = origin, min(origin + margin(origin), self.t_end)
        self.records, self.record_slope, self.record_step = 0, 0, 0
        self.stop = self.t_end
        while self.next_breakpoint < self.breakpoints.shape[0]:
            if self.breakpoints[self.next_breakpoint] > self.earliest:
                self.stop = min(self.stop, self.breakpoints[self.next_breakpoint])
                break
            self.next_breakpoint += 1
        if self.switches is not None:
            self.stop = self.switches.first_after(self.earliest, self.stop)
        self.latest = max(self.stop - margin(self.stop), self.earliest)
        memcpy(self.rhs.y, self.y, self.n * sizeof(double))
        self.rhs.evaluate(origin if origin == self.t0 else self.earliest)
        for i in range(self.n):
            jump, self.slope[i] = fabs(self.rhs.f[i] - self.slope[i]), self.rhs.f[i]
            allowed = 3 * self.tolerance.allowed(i, fabs(self.y[i]), 0)
            if self.alpha[i] != 1 and self.alpha[i] != 2 and jump > 0 and isfinite(jump):
                # x^a is nearly a polynomial if a is nearly an integer.
                jump *= min(1, fabs(self.alpha[i] - 1) * (0.3 if self.alpha[i] < 1 else 0.1))
                longest = min(longest, pow(allowed / jump, 1 / self.alpha[i]))
        return longest

    cdef int attempt(self, int level) except -1 nogil:
        cdef Py_ssize_t i, j
        cdef double[LANES] times, velocity
        cdef double h = self.step.h
        cdef double* base
        self.memory.recall(level, h / self.span, self.stages.base)
        for i in range(self.n_groups):
            self.powers[i] = h if self.orders[i] == 1 else pow(h, self.orders[i])
        for i in range(self.n):
            base = self.stages.base + i * LANES
            self.stages.factors[i] = self.powers[self.groups[i]]
            if self.alpha[i] > 1:
                for j in range(LANES):
                    velocity[j] = h * (self.anchors[i] + base[j])
                self.simd.product(base, velocity, LANES, INTEGRAL, 1, LANES)
            for j in range(LANES):
                base[j] += self.anchors[i] if self.alpha[i] < 1 else self.y[i]
        for j in range(LANES):
            times[j] = min(max(time_at(&self.step, NODES[j]), self.earliest), self.latest)
        cdef int outcome = self.stages.solve(h, times, self.y, self.slope)
        if outcome != CONVERGED:
            self.left_domain = outcome == LEFT_DOMAIN
        return outcome

    cdef double error(self) noexcept nogil:
        """In tolerances, the larger of two estimates: the top coefficient of the dense output, and
        how far the polynomial of f misses f at the step's start, which shows a jump anywhere.
        """
        cdef Py_ssize_t i, j, n = self.n
        cdef double* rises = self.stages.changes
        cdef const double* values = self.rhs.ys
        cdef const double* top
        cdef double size, miss, reach, stiffness, error = 0, jump_error = 0, ratio
        for i in range(n):
            size = fabs(self.y[i])
            miss = -self.slope[i] if isfinite(self.slope[i]) else -self.rhs.fs[i * LANES]
            for j in range(LANES):
                rises[i * LANES + j] = values[i * LANES + j] - self.y[i]
                size = max(size, fabs(values[i * LANES + j]))
                miss += AT_START[j] * self.rhs.fs[i * LANES + j]
            reach = self.stages.factors[i]
            stiffness = reach * self.stages.row_sums[i] if self.stages.used_newton else 0
            self.scales[i] = self.tolerance.allowed(i, size, reach / (1 + stiffness))
            if self.alpha[i] > 1:  # an error in y' grows for as long as y takes to change
                ratio = self.scales[i] / (self.tolerance.rtol[i] * fabs(rises[(i + 1) * LANES - 1]))
                ratio = min(ratio, pow(stiffness, -1 / self.alpha[i]))
                reach *= pow(max(1, min(ratio, self.span / self.step.h)), self.alpha[i] - 1)
            self.jumps[i] = JUMP_SHARE * reach * miss
            jump_error = max(jump_error, fabs(self.jumps[i]) / self.scales[i])
        self.simd.product(self.piece, rises, LANES, TO_PIECE, n, LANES)
        self.worst_order = 1
        for i in range(n):
            top = self.piece + (i + 1) * LANES - 2
            ratio = max(fabs(top[1]), NEXT_TO_TOP * fabs(top[0])) / self.scales[i]
            if not ratio <= error:
                error, self.worst_order = ratio if isfinite(ratio) else INFINITY, self.alpha[i]
        if self.stages.used_newton and jump_error > error:  # a stiff state damps an error in f
            for j in range(n * LANES):
                rises[j] = self.jumps[j // LANES]
            self.stages.linear.solve(rises)
            jump_error = 0
            for j in range(n * LANES):
                jump_error = max(jump_error, fabs(rises[j]) / self.scales[j // LANES])
        return max(error, jump_error)

    cdef int measure_noise(self) except -1 nogil:
        cdef double t = max(self.step.t, self.earliest)
        if t + margin(t) < self.latest:
            self.tolerance.measure_noise(t, self.y)
        return 0

    cdef double shrinkage(self, double error, int refusals, bint first) noexcept nogil:
        if error == INFINITY:
            if not self.stages.used_newton:
                self.stages.pay_rent(True)
                if self.stages.stiff:
                    return 1
            return 0.3 if refusals < 3 else 0.1 if refusals < 6 else 1e-3
        if not self.stages.used_newton:
            self.stages.pay_rent(False)
        if first:  # the error may fall only as h^a
            if self.worst_order != 1 or refusals > 2:
                return max(1e-20, min(0.5, pow(0.7 / error, 1 / self.worst_order)))
        return max(0.2, min(0.8 * pow(error, -1.0 / LANES), 1 if refusals == 1 else 0.4))

    cdef double affordable(self, double growth) noexcept nogil:
        """Hold the step where fixed-point iteration is efficient."""
        if self.stages.used_newton or self.stages.stiff:
            return growth
        cdef double limit = INFINITY
        if self.stages.iterations > 5 and self.stages.contraction > BEST_CONTRACTION / MOST_GROWTH:
            limit = max(0.7, BEST_CONTRACTION / self.stages.contraction)
        self.stages.pay_rent(growth > limit)
        return min(growth, limit)

    cdef int accept(self, bint landing) except -1 nogil:
        """Record the step and move to its end."""
        cdef Py_ssize_t i
        cdef double end = self.stop, end_low = 0, carry, size = 0, steepest = 0
        if not landing:  # Knuth's exact sum, twice
            end = self.step.t + self.step.h
            carry = end - self.step.t
            carry = (self.step.t - (end - carry)) + (self.step.h - carry) + self.step.t_low
            end, end_low = end + carry, carry - ((end + carry) - end)
        self.steps += 1
        for i in range(self.n):
            self.next_y[i] = self.rhs.ys[i * LANES + LANES - 1]
        if isnan(self.unstable_at) and self.tolerance.hides_growth(
            min(end, self.latest), self.step.h, self.next_y
        ):
            if self.runs < MOST_RUNS and self.tolerance.tighten():
                return HIDDEN_GROWTH
            self.unstable_at = self.step.t
        carry = self.events.scan(&self.step, self.rhs.ys) if self.events is not None else 2
        if carry <= 1:
            self.record(min(time_at(&self.step, carry), self.stop))
            return FINISHED
        if landing or (end - self.t0) + end_low > UNREPORTED * self.floor:
            self.record(nextafter(end, -INFINITY) if end_low < 0 else end)
        if landing and end == self.t_end:
            return FINISHED
        self.memory.absorb(self.rhs.fs)
        self.step.t, self.step.t_low = end, end_low
        for i in range(self.n):
            self.y[i] = self.next_y[i]
            self.slope[i] = self.rhs.fs[i * LANES + LANES - 1]
            size, steepest = max(size, fabs(self.y[i])), max(steepest, fabs(self.slope[i]))
        if self.tolerance.noisy and self.steps % 4 == 0:
            self.measure_noise()
        # Near a blow-up f sets one record after another, on ever shorter steps.
        if self.step.h > 1e-4 * (end - self.origin):
            self.records, self.record_slope, self.record_step = 0, steepest, self.step.h
        elif steepest > 1.3 * self.record_slope and self.step.h < self.record_step / 2:
            self.records, self.record_slope, self.record_step = (
                self.records + 1, steepest, self.step.h
            )
        if size > OVERFLOW:
            return BLOW_UP
        if self.pieces is not None and self.pieces.length * self.pieces.width > MOST_KEPT_NUMBERS:
            return TOO_MANY_STEPS
        return RUNNING

    cdef int record(self, double end) except -1 nogil:
        """Keep the step for the times up to `end`. One that holds no new float is not kept."""
        cdef Py_ssize_t n = self.n
        cdef double* row
        if end <= self.reached:
            return 0
        if self.pieces is not None:
            row = self.pieces.append()
            row[0], row[n + 2] = end, self.step.h
            row[n + 1] = (self.reached - self.step.t) - self.step.t_low
            evaluate_piece(self.y, self.piece, n, self.position(end), row + 1, 1)
            memcpy(row + 3 + n, self.y, n * sizeof(double))
            memcpy(row + 3 + 2 * n, self.piece, n * LANES * sizeof(double))
        while self.recorded < self.n_times and self.times[self.recorded] <= end:
            evaluate_piece(
                self.y, self.piece, n, self.position(self.times[self.recorded]),
                self.out + self.recorded, self.n_times,
            )
            self.recorded += 1
        self.reached = end
        return 0

    cdef inline double position(self, double t) noexcept nogil:
        return min(max(((t - self.step.t) - self.step.t_low) / self.step.h, 0), 1)

    cdef int review(
        self, long long attempts, long long troubles, double progress, double longest
    ) noexcept nogil:
        """Give up on a run that will not arrive at its present pace."""
        cdef double needed = REVIEW_EVERY * (self.t_end - self.step.t) / progress
        # Between real jumps the steps recover. On a switch that flips back and forth they do not.
        cdef bint chatters = self.t_end - self.step.t > MOST_CHATTER * longest
        if troubles > REVIEW_EVERY // 20 and (chatters or needed > MOST_TROUBLED_ATTEMPTS):
            return self.diagnosis()
        if self.stages.too_large and self.stages.rent > 0 and needed > MOST_TROUBLED_ATTEMPTS:
            return TOO_STIFF
        # A run that has come this far may yet settle and speed up.
        if attempts > 20 * REVIEW_EVERY and needed > MOST_ATTEMPTS or attempts > MOST_ATTEMPTS:
            return BLOW_UP if self.is_exploding() else TOO_MANY_STEPS
        return RUNNING

    cdef inline bint is_exploding(self) noexcept nogil:
        return self.records >= BLOW_UP_RECORDS or self.record_slope > OVERFLOW

    cdef int diagnosis(self) noexcept nogil:
        if self.is_exploding():
            return BLOW_UP
        if self.left_domain:
            return NOT_FINITE
        return TOO_STIFF if self.stages.too_large else STALLED


cdef inline double margin(double t) noexcept nogil:
    return 4 * DBL_EPSILON * fabs(t) + 1e-300
