from ..rhs.tape import TapeRhs

class Thresholds:
    def __init__(self, functions: TapeRhs, probe: TapeRhs) -> None: ...
