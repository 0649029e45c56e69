"""Whether equations have a power series."""

from .graph import COMPARISONS
from .system import System


def uses_time(system: System) -> bool:
    return any(system.graph.nodes[output].uses_time for output in system.outputs)


def check_smooth(system: System, user: str) -> None:
    """Refuse a jump or a kink in time or in the states. One in the parameters does no harm."""
    nodes = system.graph.nodes
    for state, output in zip(system.states, system.outputs, strict=True):
        for index in reversed(system.graph.reachable([output])):
            op, args = nodes[index][:2]
            deciding = nodes[args[0] if op == "where" else index]
            if op in (*COMPARISONS, "abs", "min", "max", "where") and (
                deciding.uses_time or deciding.uses_state
            ):
                what = "a comparison" if op in COMPARISONS else op
                raise ValueError(
                    f"{user} needs a power series, and {what} in the equation of {state} has "
                    "none. The default method of solve handles it."
                )
