"""Right-hand sides that wrap a user's own function."""

cimport numpy as cnp
from cpython.pycapsule cimport PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer
from libc.math cimport NAN
from libc.string cimport memcmp, memcpy

import reprlib
import sys
import threading
from functools import partial

import numpy as np

from ..simd cimport LANES, Row
from .base cimport Rhs, difference_step
from .feedback cimport update_point

cnp.import_array()

cdef extern from * nogil:
    """static _Thread_local int fc_callback_state;"""
    int callback_state "fc_callback_state"

cdef enum:
    IDLE, CALLING, RAISED  # a thread's `callback_state`

cdef enum:
    RECENT_EVALUATIONS = 1000  # a run that fails later than this has another cause

ctypedef int (*NativeFunction)(double, const double*, double*, void*) noexcept nogil


cdef object new_array(const double* values, Py_ssize_t rows, Py_ssize_t columns):
    """A copy that the user's function may keep or change; flat if `columns` is 0."""
    cdef cnp.npy_intp[2] shape = [rows, columns]
    cdef cnp.ndarray array = cnp.PyArray_SimpleNew(2 if columns else 1, shape, cnp.NPY_DOUBLE)
    memcpy(cnp.PyArray_DATA(array), values, rows * max(columns, 1) * sizeof(double))
    return array


cdef bint read_floats(object result, double* out, Py_ssize_t count) except -1:
    """The fast way for the usual results: a flat float array, or a list or tuple of floats."""
    cdef cnp.ndarray array
    cdef Py_ssize_t i
    if cnp.PyArray_CheckExact(result):
        array = <cnp.ndarray>result
        if not (
            cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE
            and cnp.PyArray_ISCARRAY_RO(array)
            and cnp.PyArray_NDIM(array) == 1
            and cnp.PyArray_SIZE(array) == count
        ):
            return False
        memcpy(out, cnp.PyArray_DATA(array), count * sizeof(double))
        return True
    if (type(result) is not list and type(result) is not tuple) or len(result) != count:
        return False
    for i in range(count):
        item = result[i]
        if not isinstance(item, float):
            return False
        out[i] = item
    return True


cdef int read_result(object result, double* out, tuple shape, str label, object t) except -1:
    """Copy any real array-like of this shape, axes of length 1 aside."""
    cdef cnp.ndarray array
    try:
        array = np.asarray(result.toarray() if hasattr(result, "toarray") else result)
        if array.dtype.kind == "O" and not any([item is None for item in array.flat]):
            array = array.astype(float)
    except (TypeError, ValueError):
        array = np.array(None)
    if array.dtype.kind == "c":
        raise TypeError(f"{label} returned complex values at t = {t}; it must return real ones")
    if array.dtype.kind not in "fiub":
        raise TypeError(
            f"{label} returned {reprlib.repr(result)} at t = {t}; it must return real numbers "
            f"of shape {shape}"
        )
    if np.shape(array.squeeze()) != tuple([size for size in shape if size != 1]):
        raise ValueError(
            f"{label} returned shape {np.shape(array)} at t = {t}, but y0 has length {shape[0]}; "
            f"it must return shape {shape}"
        )
    array = np.ascontiguousarray(array, float)
    memcpy(out, cnp.PyArray_DATA(array), cnp.PyArray_SIZE(array) * sizeof(double))
    return 0


cdef class ExternalRhs(Rhs):
    """A user's function, whose Jacobian is `jac(t, y, *args)`, a constant, or differenced."""

    cdef object jac
    cdef tuple args

    cdef int jacobian(self, double t, const double* sizes, double* out) except -1 nogil:
        if self.jac is None:
            return Rhs.jacobian(self, t, sizes, out)
        self.jacobians += 1
        return self.call_jac(t, out)

    cdef int call_jac(self, double t, double* out) except -1 with gil:
        matrix = self.jac
        if callable(matrix):
            matrix = matrix(t, new_array(self.y, self.n_states, 0), *self.args)
        return read_result(matrix, out, (self.n_states, self.n_states), "jac", t)


cdef class PythonRhs(ExternalRhs):
    """`function(t, y, *args)`. If `vectorized`, y is (states, k) for one t, as in SciPy.

    With lags it is `function(t, y, lagged, *args)`, and `lagged` is flat.
    """

    cdef object function
    cdef bint vectorized
    cdef str label
    cdef bint holding, in_trial, in_failed_trial  # a failed trial skips its other nodes
    cdef object held
    cdef long long held_at

    def __init__(
        self, function, tuple args, Py_ssize_t n_states, Py_ssize_t n_outputs, jac=None,
        bint vectorized=False, str label="rhs", Py_ssize_t n_lagged=0,
    ):
        self.n_lagged = n_lagged
        self.allocate(n_states, n_outputs)
        self.function, self.args, self.jac = function, args, jac
        self.vectorized, self.label = vectorized, label
        self.cost = LANES * (2000 + 10 * n_states)

    cdef int evaluate(self, double t) except -1 nogil:
        if self.feedback:
            update_point(self.feedback, self.y, self.lagged)
        return self.call(t)

    cdef int jacobian(self, double t, const double* sizes, double* out) except -1 nogil:
        if self.vectorized and self.jac is None:
            return self.difference_at_once(t, sizes, out)
        return ExternalRhs.jacobian(self, t, sizes, out)

    cdef int evaluate_lanes(self, const double* times) except -1 nogil:
        self.in_failed_trial, self.in_trial = False, True
        Rhs.evaluate_lanes(self, times)
        self.in_failed_trial = self.in_trial = False
        return 0

    cdef void hold_errors(self, bint hold) noexcept nogil:
        self.holding = hold
        self.in_failed_trial = self.in_trial = False

    cdef int raise_held_error(self) except -1 nogil:
        with gil:
            error, self.held = self.held, None
            if error is not None and self.evaluations - self.held_at < RECENT_EVALUATIONS:
                raise error
        return 0

    cdef int call(self, double t) except -1 with gil:
        cdef Py_ssize_t i
        if not self.in_failed_trial:
            try:
                return self.call_once(t)
            except Exception as error:
                if not (self.holding and self.fails_again(t, type(error))):
                    raise
                self.held, self.held_at = error, self.evaluations
        self.in_failed_trial = self.in_trial
        for i in range(self.n_outputs):
            self.f[i] = NAN
        return 0

    cdef bint fails_again(self, double t, kind) except -1:
        """An exception that does not depend on the point, such as a timeout, is never held."""
        try:
            self.call_once(t)
        except kind:
            return True
        return False

    cdef int call_once(self, double t) except -1:
        cdef cnp.ndarray y = new_array(self.y, self.n_states, self.vectorized)
        self.evaluations += 1
        if self.n_lagged:
            result = self.function(t, y, new_array(self.lagged, self.n_lagged, 0), *self.args)
        else:
            result = self.function(t, y, *self.args) if self.args else self.function(t, y)
        if result is not y and cnp.PyArray_SIZE(y) == self.n_states:
            if memcmp(cnp.PyArray_DATA(y), self.y, self.n_states * sizeof(double)):
                self.wrote_to_y = True
        if read_floats(result, self.f, self.n_outputs):
            return 0
        return read_result(result, self.f, (self.n_outputs,), self.label, t)

    cdef int difference_at_once(self, double t, Row sizes, double* out) except -1 with gil:
        cdef Py_ssize_t n = self.n_states
        y = new_array(self.y, n, 0)
        steps = (y + difference_step() * np.maximum(abs(y), new_array(sizes, n, 0))) - y
        points = y[:, None] + np.eye(n, n + 1) * steps[:, None]
        cdef cnp.ndarray values = np.empty((n, n + 1))
        self.evaluations += n + 1
        self.jacobians += 1
        result = self.function(t, points, *self.args)
        read_result(result, <double*>cnp.PyArray_DATA(values), (n, n + 1), self.label, t)
        with np.errstate(all="ignore"):
            matrix = (values[:, :n] - values[:, n:]) / steps
        return read_result(matrix, out, (n, n), self.label, t)


cdef class NativeRhs(ExternalRhs):
    """The C function in the capsule of a `scipy.LowLevelCallable`. It returns 0 on success."""

    cdef object capsule
    cdef NativeFunction function
    cdef void* data

    def __init__(self, capsule, Py_ssize_t n_states, jac=None):
        self.allocate(n_states, n_states)
        self.capsule, self.jac, self.args = capsule, jac, ()
        self.function = <NativeFunction>PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))
        self.data = PyCapsule_GetContext(capsule)
        self.cost = LANES * (10 + 3 * n_states)
        if getattr(sys.unraisablehook, "func", None) is not _note_unraisable:
            sys.unraisablehook = partial(_note_unraisable, sys.unraisablehook)

    cdef int evaluate(self, double t) except -1 nogil:
        global callback_state
        callback_state = CALLING
        cdef int code = self.function(t, self.y, self.f, self.data)
        cdef bint raised = callback_state == RAISED
        callback_state = IDLE
        self.evaluations += 1
        return native_failure(code, raised, t) if code or raised else 0


class NativeFailure(Exception):
    """A low-level function returned an error code, or raised."""


_unraisable = threading.local()


def _note_unraisable(previous_hook, event):
    """ctypes, Numba and Cython hand a callback's exception to this hook, and return as usual."""
    global callback_state
    if callback_state == IDLE or getattr(event.object, "__name__", "") == "__del__":
        previous_hook(event)
    else:
        callback_state, _unraisable.error = RAISED, event.exc_value


cdef int native_failure(int code, bint raised, double t) except -1 with gil:
    if not raised:
        raise NativeFailure(f"rhs returned the error code {code} at t = {t:.10g}; 0 means success")
    error = vars(_unraisable).pop("error")
    if not isinstance(error, Exception):  # such as Ctrl-C
        raise error
    raise NativeFailure(f"rhs raised {error!r} at t = {t:.10g}") from error
