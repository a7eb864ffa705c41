"""Constrained test problems. Each returns its objective and its summed violation."""

import numpy as np

from engine.arrays import Floats
from models.benchmarks.functions import compiled

EQUALITY_TOLERANCE = 1e-4


def _over(*values: Floats) -> Floats:
    return np.asarray(np.maximum(values, 0.0).sum(axis=0))


def _off(*values: Floats) -> Floats:
    return _over(*(np.abs(values) - EQUALITY_TOLERANCE))


def g03(x: Floats) -> tuple[Floats, Floats]:
    """Negated, since it is a maximum."""
    return -1e5 * x.prod(axis=1), _off((x * x).sum(axis=1) - 1.0)


def g05(x: Floats) -> tuple[Floats, Floats]:
    a, b, c, d = x.T
    balances = _off(
        1000.0 * (np.sin(-c - 0.25) + np.sin(-d - 0.25)) + 894.8 - a,
        1000.0 * (np.sin(c - 0.25) + np.sin(c - d - 0.25)) + 894.8 - b,
        1000.0 * (np.sin(d - 0.25) + np.sin(d - c - 0.25)) + 1294.8,
    )
    return 3 * a + 1e-6 * a**3 + 2 * b + 2e-6 / 3 * b**3, balances + _over(np.abs(c - d) - 0.55)


def g06(x: Floats) -> tuple[Floats, Floats]:
    a, b = x.T
    crescent = _over(100.0 - (a - 5) ** 2 - (b - 5) ** 2, (a - 6) ** 2 + (b - 5) ** 2 - 82.81)
    return (a - 10) ** 3 + (b - 20) ** 3, crescent


def g08(x: Floats) -> tuple[Floats, Floats]:
    a, b = x.T
    with np.errstate(divide="ignore", invalid="ignore"):
        value = -(np.sin(2 * np.pi * a) ** 3) * np.sin(2 * np.pi * b) / (a**3 * (a + b))
    return value, _over(a * a - b + 1, 1 - a + (b - 4) ** 2)


def g11(x: Floats) -> tuple[Floats, Floats]:
    a, b = x.T
    return a * a + (b - 1) ** 2, _off(b - a * a)


def g13(x: Floats) -> tuple[Floats, Floats]:
    a, b, c, d, e = x.T
    surfaces = _off((x * x).sum(axis=1) - 10.0, b * c - 5 * d * e, a**3 + b**3 + 1)
    return np.exp(x.prod(axis=1)), surfaces


# Coelho and Mariani's 13 generators: least and most output, then the cost's a, b, c, e and f.
_UNITS = np.array(
    [
        (0, 680, 0.00028, 8.10, 550, 300, 0.035),
        (0, 360, 0.00056, 8.10, 309, 200, 0.042),
        (0, 360, 0.00056, 8.10, 307, 200, 0.042),
        *[(60, 180, 0.00324, 7.74, 240, 150, 0.063)] * 6,
        *[(40, 120, 0.00284, 8.60, 126, 100, 0.084)] * 2,
        *[(55, 120, 0.00284, 8.60, 126, 100, 0.084)] * 2,
    ]
)
DISPATCH_LOWER, DISPATCH_UPPER = tuple(_UNITS[1:, 0]), tuple(_UNITS[1:, 1])


def dispatch(x: Floats) -> tuple[Floats, Floats]:
    """The outputs of units 2 to 13; the first makes up the load of 1,800 MW."""
    least, most, a, b, c, e, f = _UNITS.T
    output = np.column_stack([1800.0 - x.sum(axis=1), x])
    cost = (a * output + b) * output + c + np.abs(e * np.sin(f * (least - output)))
    return cost.sum(axis=1), _over(least[0] - output[:, 0], output[:, 0] - most[0])


def ethanol(x: Floats) -> tuple[Floats, Floats]:
    """Mendes and others' fed-batch fermenter, negated: 55 hourly feeds, and room for 200 litres."""
    made, volume = compiled().ferment(x)
    return -made, _over(volume - 200.0)
