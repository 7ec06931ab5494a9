"""The kernel of the first-order LP solver."""

from clrp.core.compiled.arrays import Floats, Indices, Integers
from clrp.core.compiled.jit import kernel
from clrp.core.compiled.struct import Struct


class Side(Struct):
    """The columns of an LP with their values, or its rows with their duals."""

    least: Floats
    most: Floats
    step: Floats
    value: Floats
    """The start, and then the result."""
    anchor: Floats
    current: Floats


class Matrix(Struct):
    """By columns."""

    cost: Floats
    begin: Integers
    row: Indices
    factor: Floats
    activity: Floats


@kernel
def iterate(matrix: Matrix, columns: Side, rows: Side, iterations: int) -> None:
    """Primal-dual hybrid gradient steps, reflected and drawn to their start (Lu and Yang 2024)."""
    for j in range(len(columns.value)):
        columns.anchor[j] = columns.current[j] = columns.value[j]
    for i in range(len(rows.value)):
        rows.anchor[i] = rows.current[i] = rows.value[i]
    for iteration in range(iterations):
        pull = 1 / (iteration + 2)
        for j in range(len(columns.value)):
            reduced = matrix.cost[j]
            for at in range(matrix.begin[j], matrix.begin[j + 1]):
                reduced -= matrix.factor[at] * rows.current[matrix.row[at]]
            value = columns.current[j] - columns.step[j] * reduced
            columns.value[j] = value = min(max(value, columns.least[j]), columns.most[j])
            reflected = 2 * value - columns.current[j]
            columns.current[j] = reflected + pull * (columns.anchor[j] - reflected)
            if reflected:
                for at in range(matrix.begin[j], matrix.begin[j + 1]):
                    matrix.activity[matrix.row[at]] += matrix.factor[at] * reflected
        for i in range(len(rows.value)):
            moved = rows.current[i] - rows.step[i] * matrix.activity[i]
            rising, falling = (
                moved + rows.step[i] * rows.least[i],
                moved + rows.step[i] * rows.most[i],
            )
            rows.value[i] = dual = max(rising, 0.0) + min(falling, 0.0)
            reflected = 2 * dual - rows.current[i]
            rows.current[i] = reflected + pull * (rows.anchor[i] - reflected)
            matrix.activity[i] = 0.0
