"""A local polish for problems that bring none of their own."""

from contextlib import suppress

import numpy as np

from engine.arrays import Floats
from engine.search import Search

_PROBE = 1e-8
_PROBES_AT_ONCE = 256


class _OverError(Exception):
    """Unwinds the local solver when the budget is spent or the run is stopped."""


def slope(search: Search, point: Floats, objective: float) -> Floats:
    """Forward differences, taken inwards at a bound. 0 where there is no answer or no fraction."""
    problem = search.problem
    steps = np.where(point + _PROBE > problem.corner + 1.0, -_PROBE, _PROBE)
    free = np.arange(len(point)) if problem.integer is None else np.flatnonzero(~problem.integer)
    gradient = np.zeros(len(point))
    for first in range(0, len(free), _PROBES_AT_ONCE):
        if search.over:
            break
        genes = free[first : first + _PROBES_AT_ONCE]
        probes = np.tile(point, (len(genes), 1))
        probes[np.arange(len(genes)), genes] += steps[genes]
        values = search.score(probes)[:, -1]
        genes = genes[: len(values)]
        with np.errstate(over="ignore", invalid="ignore"):
            gradient[genes] = (values - objective) / steps[genes]
    return np.where(np.isfinite(gradient), gradient, 0.0)


def descend(search: Search) -> None:
    """L-BFGS-B from the best so far. The search keeps only what is better by its own rules."""
    from scipy.optimize import Bounds, minimize

    allowed, start = search.best_key[0, :-1].copy(), float(search.best_key[0, -1])
    if not np.isfinite(start):
        return
    size = abs(start) or 1.0

    def value_and_slope(point: Floats) -> tuple[float, Floats]:
        if search.over or not np.isfinite(point).all():
            raise _OverError
        point = search.problem.clip(point)
        key = search.score(point[None])[0]
        if (key[:-1] > allowed).any() or not np.isfinite(key[-1]):
            return start / size + 1.0, np.zeros(len(point))
        return key[-1] / size, slope(search, point, key[-1]) / size

    low = search.problem.corner
    options = {"ftol": 1e-14, "gtol": 1e-12, "maxiter": 500}
    with suppress(_OverError), np.errstate(over="ignore", invalid="ignore"):
        minimize(
            value_and_slope,
            search.best_point,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(low, low + 1.0),
            options=options,
        )
