"""A matrix for each chain, applied to a row of numbers for each joint."""

from __future__ import annotations

from flexjoint_adaptive._core.law.model.state import Row
from flexjoint_adaptive.control.dynamics import Matrix
from flexjoint_adaptive.copyable import Copyable


class Product(Copyable):
    """The `matrices` are ordered by quantity, and within that by each of `size` joints."""

    def __init__(self, matrices: Matrix, size: int) -> None:
        self._size = size
        self._lone: list[list[Row]] = matrices.tolist() if size == 1 else []
        self._matrices = [] if size == 1 else list(_by_joint(matrices, size))

    def apply(self, rows: list[Row]) -> list[Row]:
        if self._lone:  # Plain floats beat numpy's overhead.
            return [[_dot(line, row) for line in self._lone[k]] for k, row in enumerate(rows)]
        results: list[Row] = []
        for chain, matrix in enumerate(self._matrices):
            own = rows[chain * self._size : (chain + 1) * self._size]
            flat = matrix.dot([value for row in own for value in row])
            results += flat.reshape(self._size, -1).tolist()
        return results


def _by_joint(matrices: Matrix, size: int) -> Matrix:
    """Ordered by joint, and within that by quantity."""
    chains, rows, columns = matrices.shape
    blocks = matrices.reshape(chains, -1, size, columns // size, size)
    return blocks.transpose(0, 2, 1, 4, 3).reshape(chains, rows, columns)


def _dot(first: Row, second: Row) -> float:
    total = 0.0
    for k, factor in enumerate(first):
        total += factor * second[k]
    return total
