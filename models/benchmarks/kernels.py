"""Test functions that array operations would make several times slower than a search."""

import numpy as np

from engine.arrays import Floats
from engine.compiled import kernel


@kernel
def rosenbrock(x: Floats) -> Floats:
    values = np.empty(len(x))
    for i in range(len(x)):
        total = 0.0
        for j in range(x.shape[1] - 1):
            valley, along = x[i, j + 1] - x[i, j] * x[i, j], 1.0 - x[i, j]
            total += 100.0 * valley * valley + along * along
        values[i] = total
    return values
