from ._tape import TapeRhs

class Switches:
    def __init__(self, functions: TapeRhs) -> None: ...
