from ..._support.arrays import Array
from ..arena import Log
from ..rhs.base import Rhs

class Events:
    found: Log
    def __init__(self, functions: Rhs, directions: Array, limits: Array) -> None: ...
