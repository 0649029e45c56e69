"""The numbers and arrays that a traced function is called with, as NumPy sees them.

NumPy itself moves the elements about, in arrays of objects. Only arithmetic is done here.
"""

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NoReturn

import numpy as np

from ..._support.arrays import Array
from ..tables import Table
from .symbols import ELEMENTWISE, Symbol, Untraceable, as_float, check_size, lookup, total, where

_BRANCH = (
    "it branches on a value that is not known yet. Write np.where(t < 30, a, b) for an if, "
    "np.minimum and np.maximum for min and max, and (a < t) & (t < b) for 'and' or a chain. "
    "If the line has none of these, build its arrays with np.stack, not np.array or np.asarray"
)
_NUMBER = (
    "it needs a plain number. Write np.exp for math.exp and the like, np.zeros_like(y) for an "
    "array to fill, and np.interp(t, times, values) to look up data; leave out float() and "
    "dtype=float"
)
_MASK = "it picks elements by a value that is not known yet. Write np.where(mask, a, b)"
_LONGEST_CHAIN = 16  # terms of a running sum that are added one after the other


class _Traced:
    """What numbers and arrays share. The operators and methods are added below."""

    __slots__ = ()
    __pandas_priority__ = 5000  # above a DataFrame's, so that pandas leaves arithmetic to this

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        (out,), mask = options.pop("out", (None,)), options.pop("where", True)
        _drop_dtype(options)
        if method == "reduce":
            result = _reduce(ufunc, args[0], options.pop("axis", 0), **options)
        elif method == "outer" and not options:
            a, b = map(elements, args)
            result = _elementwise(ufunc, a.reshape(a.shape + (1,) * b.ndim), b)
        elif method == "__call__" and not options:
            result = _matmul(*args) if ufunc is np.matmul else _elementwise(ufunc, *args)
        else:
            raise Untraceable(
                f"this use of {ufunc.__name__} has no equation; write it with @ or sum"
            )
        if mask is not True:
            if out is None or method != "__call__":
                raise Untraceable(_MASK)
            result = _where(mask, result, out)
        if out is None:
            return result
        if out.dtype != object and not isinstance(out, TracedArray):
            raise Untraceable(_NUMBER)
        out[...] = elements(result)
        return out

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        options = dict(options)
        _drop_dtype(options)
        if function in _FUNCTIONS:
            return _FUNCTIONS[function](*args, **options)
        try:
            return _moved(function, *args, **options)
        except (Untraceable, TypeError, AttributeError) as error:
            reason = f"equations have no function {function.__name__}; write it with others"
            raise Untraceable(reason) from error

    def __bool__(self) -> NoReturn:
        raise Untraceable(_BRANCH)

    def __float__(self) -> NoReturn:
        raise Untraceable(_NUMBER)

    __int__ = __index__ = __round__ = __float__

    def __deepcopy__(self, memo: object) -> Any:
        return _moved(np.copy, self)

    def astype(self, dtype: Any, copy: bool = True) -> Any:
        if np.dtype(dtype).kind == "b":
            return _elementwise(np.not_equal, self, 0)
        if np.dtype(dtype).kind in "iu":
            return _map(lambda x: where(x < 0, np.ceil(x), np.floor(x)), self)
        _drop_dtype({"dtype": dtype})
        return _map(as_float, self)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(float)


class TracedNumber(Symbol, _Traced):
    __slots__ = ()


class TracedArray(_Traced):
    """Not an ndarray, because SciPy's sparse matrices would not leave a product with one to it."""

    __slots__ = ("_elements",)

    def __init__(self, array: Array) -> None:
        self._elements = array

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        # A sparse matrix yields to an operand that NumPy makes a single object of.
        if sys._getframe(1).f_globals.get("__name__", "").startswith("scipy.sparse."):
            return np.empty((), object)
        return np.array(self._elements, dtype, copy=copy)

    def __len__(self) -> int:
        return len(self._elements)

    def __iter__(self) -> Iterator[Any]:
        return map(traced, self._elements)

    def __getitem__(self, key: Any) -> Any:
        return traced(self._elements[_known(key)])

    def __setitem__(self, key: Any, value: Any) -> None:
        if isinstance(key, TracedArray) and key.shape == self.shape and not np.ndim(value):  # type: ignore[attr-defined]
            key, value = ..., _where(key, value, self)
        self._elements[_known(key)] = elements(_map(as_float, value))[()]

    def __matmul__(self, other: Any) -> Any:
        return _matmul(self, other)

    def __rmatmul__(self, other: Any) -> Any:
        return _matmul(other, self)


def traced(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype == object:
        return TracedArray(value) if value.ndim else value[()]
    return type(value)(map(traced, value)) if type(value) in (list, tuple) else value


def elements(value: Any) -> Array:
    """As an array of objects."""
    return value._elements if isinstance(value, TracedArray) else np.asarray(value, object)


def _plain(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    return elements(value) if isinstance(value, _Traced) else value


def _moved(function: Callable[..., Any], *args: Any, **options: Any) -> Any:
    return traced(function(*_plain(args), **{k: _plain(v) for k, v in options.items()}))


def _known(key: Any) -> Any:
    if any(isinstance(part, _Traced) for part in (key if type(key) is tuple else [key])):
        raise Untraceable(_MASK)
    return key


def _drop_dtype(options: dict[str, Any]) -> None:
    if (dtype := np.dtype(options.pop("dtype", None))) not in (float, object):
        raise Untraceable(f"equations are in double precision; leave out {dtype}")


def _map(function: Callable[..., Any], *args: Any) -> Any:
    arrays = list(map(elements, args))
    check_size(np.broadcast(*arrays).size)
    return traced(np.frompyfunc(function, len(args), 1)(*arrays))


def _elementwise(ufunc: np.ufunc, *args: Any) -> Any:
    if ufunc is np.multiply and any(map(_is_sparse, args)):
        if not any(isinstance(x, sys.modules["scipy.sparse"].spmatrix) for x in args):
            raise Untraceable("a sparse array takes only @ here")
        return _matmul(*args)
    if (rule := ELEMENTWISE.get(ufunc.__name__)) is None:
        raise Untraceable(f"equations have no function {ufunc.__name__}; write it with others")

    def one(*operands: Any) -> Any:
        if TracedNumber in map(type, operands):
            return rule(*operands)
        return ufunc(*operands).item()

    return _map(one, *args)


def _where(*args: Any) -> Any:
    if len(args) != 3:
        raise Untraceable(_MASK)
    return _map(where, *args)


def _reduce(ufunc: np.ufunc, a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    """A sum is one node, and anything else a balanced tree, so neither is nested deeply."""
    array = elements(a)
    axes = tuple(range(array.ndim)) if axis is None else tuple(np.atleast_1d(axis))
    rows = np.moveaxis(array, axes, range(-len(axes), 0))
    shape = rows.shape[: array.ndim - len(axes)]
    rows = rows.reshape(math.prod(shape), -1)
    if ufunc is np.add:
        rows = elements([total(row) for row in rows])[:, None]
    while half := rows.shape[1] // 2:
        pairs = _elementwise(ufunc, rows[:, :half], rows[:, half : 2 * half])
        rows = np.hstack([elements(pairs), rows[:, 2 * half :]])
    result = rows.reshape(shape)
    return traced(np.expand_dims(result, axes) if keepdims else result)


def _mean(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    sums = _reduce(np.add, a, axis, keepdims=keepdims)
    return sums / (np.size(a) // np.size(sums))


def _cumsum(a: Any, axis: int | None = None) -> Any:
    array = elements(_map(as_float, a))
    sums = np.moveaxis(array.ravel() if axis is None else array, axis or 0, 0)
    if len(sums) <= _LONGEST_CHAIN:
        return traced(np.cumsum(array, axis))
    for shift in 2 ** np.arange((len(sums) - 1).bit_length()):
        sums[shift:] = sums[shift:] + sums[:-shift]
    return traced(np.moveaxis(sums, 0, axis or 0))


def _is_sparse(value: Any) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value)


def _is_constant_matrix(value: Any) -> bool:
    dense = type(value) is np.ndarray and value.dtype != object
    return (dense or _is_sparse(value)) and value.ndim == 2


def _matmul(a: Any, b: Any, otherwise: Any = np.matmul) -> Any:
    """The zeros of a constant matrix cost nothing."""
    if _is_constant_matrix(b) and np.ndim(a) in (1, 2):
        return _matmul(b.T, traced(elements(a).T)).T
    if not (_is_constant_matrix(a) and np.ndim(b) in (1, 2)):
        return _moved(otherwise, a, b)
    right = elements(b)
    if a.shape[1] != len(right):
        raise ValueError(f"the shapes {a.shape} and {right.shape} do not fit in a matrix product")
    if _is_sparse(a):
        entries = a.tocsr().tocoo()
        rows, columns, weights = entries.row, entries.col, entries.data
    else:
        rows, columns = np.nonzero(a)
        weights = a[rows, columns]
    check_size(len(rows) * math.prod(right.shape[1:]))
    products = weights.astype(object)[:, None] * right.reshape(len(right), -1)[columns]
    blocks = np.split(products, np.searchsorted(rows, range(1, a.shape[0])))
    sums = [[total(column) for column in block.T] for block in blocks]
    return traced(elements(sums).reshape(a.shape[0], *right.shape[1:]))


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, out: Any = None, **named: Any) -> Any:
    low, high = named.get("min", a_min), named.get("max", a_max)
    above = np.maximum(a, -math.inf if low is None else low)
    return np.minimum(above, math.inf if high is None else high, out=out)


def _interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    if period is not None or any(isinstance(v, Symbol) for v in elements([xp, fp]).flat):
        raise Untraceable(
            "np.interp takes constant times and values here, and no period. Multiply its result "
            "by a parameter, and write t % period"
        )
    table = Table(xp, fp, outside="hold")
    result = _map(partial(lookup, table), x)
    result = result if left is None else _where(x < table.t[0], left, result)
    return result if right is None else _where(x > table.t[-1], right, result)


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = _where(condition, choice, default)
    return default


_REDUCTIONS: dict[Any, np.ufunc] = {
    **{np.sum: np.add, np.prod: np.multiply, np.any: np.logical_or, np.all: np.logical_and},
    **{np.max: np.maximum, np.amax: np.maximum, np.min: np.minimum, np.amin: np.minimum},
}
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **{function: partial(_reduce, ufunc) for function, ufunc in _REDUCTIONS.items()},
    np.mean: _mean,
    np.cumsum: _cumsum,
    np.where: _where,
    np.select: _select,
    np.clip: _clip,
    np.interp: _interp,
    np.dot: partial(_matmul, otherwise=np.dot),
    np.empty_like: lambda a, **options: _moved(np.full_like, a, math.nan, **options),
}
_OPERATORS = {
    **{"add": np.add, "sub": np.subtract, "mul": np.multiply, "truediv": np.divide},
    **{"floordiv": np.floor_divide, "mod": np.remainder, "pow": np.power},
    **{"and": np.bitwise_and, "or": np.bitwise_or},
    **{"lt": np.less, "le": np.less_equal, "gt": np.greater, "ge": np.greater_equal},
    **{"eq": np.equal, "ne": np.not_equal},
    **{"neg": np.negative, "pos": np.positive, "abs": np.absolute, "invert": np.invert},
}
_SINGLE = frozenset((TracedNumber, float, int, bool))


def _operator(ufunc: np.ufunc, step: int = 1) -> Callable[..., Any]:
    """A `step` of -1 swaps the operands."""
    rule = ELEMENTWISE[ufunc.__name__]

    def operator(*args: Any) -> Any:
        if _SINGLE.issuperset(map(type, args)):
            return rule(*args[::step])
        return _elementwise(ufunc, *args[::step])

    return operator


def _add_methods() -> None:
    for name, ufunc in _OPERATORS.items():
        setattr(_Traced, f"__{name}__", _operator(ufunc))
        if hasattr(np.ndarray, f"__i{name}__"):
            setattr(_Traced, f"__r{name}__", _operator(ufunc, -1))
            setattr(TracedArray, f"__i{name}__", lambda a, b, f=ufunc: f(a, b, out=a))
    for name in ELEMENTWISE:  # np.exp of an array of objects calls each one's exp
        if isinstance(function := getattr(np, name, None), np.ufunc):
            setattr(TracedNumber, name, _operator(function))
    for name in ("sum", "prod", "any", "all", "max", "min", "mean", "cumsum", "clip", "dot"):
        method = _clip if name == "clip" else getattr(np, name)  # NumPy 2.0 needs both bounds
        setattr(_Traced, name, lambda *args, f=method, **options: f(*args, **options))
    moving = "copy fill flatten item ravel repeat reshape squeeze swapaxes take tolist transpose"
    for name in moving.split():
        method = getattr(np.ndarray, name)
        setattr(_Traced, name, lambda *args, f=method, **options: _moved(f, *args, **options))
    for name in ("T", "ndim", "shape", "size"):
        setattr(_Traced, name, property(lambda a, n=name: traced(getattr(elements(a), n))))  # type: ignore[misc]


_add_methods()
