"""From equations as text or SymPy, through an expression graph, to the tape that kernels run."""
