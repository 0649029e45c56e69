class Rhs:
    n_states: int
    n_outputs: int
    evaluations: int
    jacobians: int
