from enum import IntEnum

from ..._support.arrays import Array
from .base import Rhs
from .tape import TapeRhs

class Source(IntEnum):
    INITIAL_VALUE = 0
    WRITTEN = 1
    SAMPLED = 2

class InitialFunction:
    def __init__(self, sources: Array, written: TapeRhs | None, sampled: Rhs | None) -> None: ...
