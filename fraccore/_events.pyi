from ._arena import Log
from ._arrays import Array
from ._rhs import Rhs

class Events:
    found: Log
    def __init__(self, functions: Rhs, directions: Array, limits: Array) -> None: ...
