from .formulation import Formulation

class NonsingularKernel(Formulation):
    def __init__(self, n: int, span: float, exponential: bool, continuous: bool) -> None: ...
