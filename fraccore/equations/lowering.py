"""Graph nodes to a tape of fused register operations.

Every value is carried as coefficient * term, where the coefficient depends on parameters alone.
Coefficients are computed once per run, and a sum of such values is a chain of fused products.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._core.rhs.tape import OPCODES, Tape
from .graph import Graph, Node
from .tables import Table, native_table

_LARGEST_MULTIPLIED_POWER = 64  # above this, pow() is more accurate than repeated squaring
_MAX_OPERANDS = 5


class _Value(NamedTuple):
    coefficient: int  # registers
    term: int


def lower(
    graph: Graph,
    outputs: Sequence[int],
    states: Sequence[str],
    params: Sequence[str],
    tables: Mapping[str, Table],
    lagged: Sequence[str] = (),
) -> Tape:
    """The tape that computes the nodes `outputs`. `lagged` names further states, of the past."""
    writer = _TapeWriter(states, len(outputs), lagged, params, tables)
    values: dict[int, _Value] = {}
    for index in graph.reachable(outputs):
        node = graph.nodes[index]
        values[index] = writer.value_of(node, [values[arg] for arg in node.args])
    return writer.finish([writer.register(values[output]) for output in outputs])


class _TapeWriter:
    """The registers are states, outputs, time, lagged states, parameters, then all the rest."""

    def __init__(
        self,
        states: Sequence[str],
        n_outputs: int,
        lagged: Sequence[str],
        params: Sequence[str],
        tables: Mapping[str, Table],
    ) -> None:
        self._shape, self._n_lagged = (len(states), n_outputs, len(params)), len(lagged)
        time = len(states) + n_outputs
        self._named = {name: i for i, name in enumerate(states)}
        self._named.update({name: time + i for i, name in enumerate(("t", *lagged, *params))})
        self._varying = {*range(len(states)), *range(time, time + 1 + len(lagged))}
        self._size = time + 1 + len(lagged) + len(params)
        self._tables, self._used_tables = tables, list[Table]()
        self._opcodes = dict(OPCODES)
        self._constants: dict[float, int] = {}
        self._numbers: dict[int, float] = {}
        self._results: dict[tuple[str, tuple[int, ...]], int] = {}
        self._one = self._constant(1.0)

    def value_of(self, node: Node, args: list[_Value]) -> _Value:
        if node.value is not None:
            return self._plain(self._constant(node.value))
        if node.op == "table":  # stands for its number
            for op in ("lookup", "cell"):
                self._opcodes[f"{op} {len(self._used_tables)}"] = len(self._opcodes)
            self._used_tables.append(self._tables[node.name])
            return _Value(self._one, len(self._used_tables) - 1)
        if node.op in ("lookup", "cell"):
            return self._plain(self._emit(f"{node.op} {args[0].term}", self.register(args[1])))
        if node.name:
            return self._plain(self._named[node.name])
        first = args[0]
        if node.op == "neg":
            return _Value(self._times(self._constant(-1.0), first.coefficient), first.term)
        if node.op in ("mul", "div"):
            combine = self._times if node.op == "mul" else self._over
            return _Value(*map(combine, first, args[1]))
        if node.op == "sum":
            return self._plain(self._sum(args))
        operands = [self.register(arg) for arg in args]
        if node.op == "pow":
            return self._plain(self._power(*operands))
        return self._plain(self._emit(node.op, *operands))

    def register(self, value: _Value) -> int:
        return self._times(*value)

    def finish(self, results: list[int]) -> Tape:
        """Let operations write straight into the output registers, and copy what cannot."""
        computed = self._varying.intersection(self._results.values())
        moved: dict[int, int] = {}
        copies = []
        for slot, result in enumerate(results, start=self._shape[0]):
            if result in computed and result not in moved:
                moved[result] = slot
            else:
                copies.append((("mul", (self._one, result)), slot))
                self._varying.add(slot)
        setup: list[list[int]] = []
        body: list[list[int]] = []
        for (op, operands), result in (*self._results.items(), *copies):
            padded = (result, *operands, *[self._one] * (_MAX_OPERANDS - len(operands)))
            row = [self._opcodes[op], *(moved.get(register, register) for register in padded)]
            (body if result in self._varying else setup).append(row)
        tables = list(map(native_table, self._used_tables))
        return Tape(*self._shape, self._size, self._numbers, setup, body, self._n_lagged, tables)

    def _plain(self, register: int) -> _Value:
        if register in self._varying:
            return _Value(self._one, register)
        return _Value(register, self._one)

    def _allocate(self) -> int:
        self._size += 1
        return self._size - 1

    def _constant(self, number: float) -> int:
        if number not in self._constants:
            self._constants[number] = self._allocate()
            self._numbers[self._constants[number]] = number
        return self._constants[number]

    def _emit(self, op: str, *operands: int) -> int:
        key = (op, operands)
        if key not in self._results:
            self._results[key] = self._allocate()
            if self._varying.intersection(operands):
                self._varying.add(self._results[key])
        return self._results[key]

    def _times(self, a: int, b: int) -> int:
        if self._one in (a, b):
            return b if a == self._one else a
        return self._emit("mul", min(a, b), max(a, b))

    def _over(self, a: int, b: int) -> int:
        return a if b == self._one else self._emit("div", a, b)

    def _sum(self, values: list[_Value]) -> int:
        """Add from left to right, as written, two products to an operation."""
        if len(values) % 2 == 0 and self._one not in values[0]:
            total, start = self._emit("dot", *values[0], *values[1]), 2
        else:
            total, start = self.register(values[0]), 1
        for position in range(start, len(values), 2):
            pair = values[position : position + 2]
            op = "dot_add" if len(pair) == 2 else "mul_add"
            total = self._emit(op, total, *(register for value in pair for register in value))
        return total

    def _power(self, base: int, exponent: int) -> int:
        number = self._numbers.get(exponent)
        if number == 0.5:
            return self._emit("sqrt", base)
        if number is None or not number.is_integer() or abs(number) > _LARGEST_MULTIPLIED_POWER:
            return self._emit("pow", base, exponent)
        result = self._one
        for bit in f"{abs(int(number)):b}":
            result = self._times(result, result)
            if bit == "1":
                result = self._times(result, base)
        return result if number >= 0 else self._over(self._one, result)
