class Rhs:
    n_states: int
    n_outputs: int
    evaluations: int
    jacobians: int
    wrote_to_y: bool
