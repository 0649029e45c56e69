"""The types of public arguments. Import them under TYPE_CHECKING only: they name heavy packages."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from numpy.typing import ArrayLike
from scipy.sparse import sparray, spmatrix
from sympy import Basic

from ..solvers.derivatives import Nonsingular
from .arrays import Array

Name: TypeAlias = str | Basic
Names: TypeAlias = str | Sequence[str]
Expression: TypeAlias = str | float | Basic
# One number for all states, one for each, or a mapping by name
PerState: TypeAlias = ArrayLike | Mapping[str, float]
PerMember: TypeAlias = ArrayLike | Mapping[str, ArrayLike]
Slopes: TypeAlias = PerState | Sequence[float | None]
Span: TypeAlias = Sequence[float] | Array
Matrix: TypeAlias = ArrayLike | sparray | spmatrix
# f(t, y, *args); the user's own arguments can be anything
Function: TypeAlias = Callable[..., Any]
OfTime: TypeAlias = Expression | Function
History: TypeAlias = OfTime | Sequence[OfTime] | Array | Mapping[str, OfTime]
Orders: TypeAlias = History
Derivative: TypeAlias = str | Nonsingular
