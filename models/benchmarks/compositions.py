"""Ten functions blended into one landscape, after Suganthan and others (2005).

The centres and rotations are seeded ones of our own, so results are not those of CEC 2005.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.arrays import Floats
from models.benchmarks import functions as f

Part = tuple[Callable[[Floats], Floats], float, float]  # function, stretch, reach


def rotation(rng: np.random.Generator, dimensions: int, condition: float = 1.0) -> Floats:
    """A random rotation, or with `condition` above 1 one that also stretches by up to so much."""
    q, r = np.linalg.qr(rng.standard_normal((dimensions, dimensions)))
    turned = q * np.sign(np.diag(r))
    return np.asarray(turned * np.geomspace(1.0, condition, dimensions))


@lru_cache(maxsize=4)
def _layout(dimensions: int, condition: float) -> tuple[Floats, list[Floats]]:
    rng = np.random.default_rng(2005)
    centres = rng.uniform(-4.0, 4.0, (10, dimensions))
    centres[0] = 1.0
    return centres, [rotation(rng, dimensions, condition) for _ in centres]


@dataclass(frozen=True)
class Composition:
    """Its least value is 0, at 1 in every variable; the other nine basins are 100 to 900 higher."""

    parts: tuple[Part, ...]
    condition: float = 1.0
    noise: float = 0.0

    def __call__(self, x: Floats) -> Floats:
        centres, turns = _layout(x.shape[1], self.condition)
        nearness, heights = np.empty((2, len(self.parts), len(x)))
        for k, (function, stretch, reach) in enumerate(self.parts):
            away = x - centres[k]
            nearness[k] = -f.sphere(away) / (2.0 * x.shape[1] * reach**2)
            edge = function(np.full((1, x.shape[1]), 5.0 / stretch) @ turns[k])
            heights[k] = 2000.0 * function(away / stretch @ turns[k]) / abs(edge) + 100.0 * k
        nearest = nearness.max(axis=0)
        others = np.exp(nearness - nearest) * (1.0 - np.exp(10.0 * nearest))
        weights = np.where(nearness == nearest, 1.0, others)
        values = (weights * heights).sum(axis=0) / weights.sum(axis=0)
        return np.asarray(values * (1.0 + self.noise * np.abs(f.noise(x).standard_normal(len(x)))))


def _valleys(x: Floats) -> Floats:
    return f.griewank_rosenbrock(x + 1.0)


def _terraced(x: Floats) -> Floats:
    return np.where(np.abs(x) < 0.5, x, np.rint(2.0 * x) / 2.0)


def _terraced_schaffer(x: Floats) -> Floats:
    return f.schaffer(_terraced(x))


def _terraced_rastrigin(x: Floats) -> Floats:
    return f.rastrigin(_terraced(x))


FIRST: tuple[Part, ...] = (
    *[(f.rastrigin, 1.0, 1.0)] * 2,
    *[(f.weierstrass, 10.0, 1.0)] * 2,
    *[(f.griewank, 5 / 60, 1.0)] * 2,
    *[(f.ackley, 5 / 32, 1.0)] * 2,
    *[(f.sphere, 0.05, 1.0)] * 2,
)
THIRD: tuple[Part, ...] = (
    (f.schaffer, 0.25, 1.0),
    (f.schaffer, 0.05, 1.0),
    (f.rastrigin, 5.0, 1.0),
    (f.rastrigin, 1.0, 1.0),
    (_valleys, 5.0, 1.0),
    (_valleys, 1.0, 2.0),
    (f.weierstrass, 50.0, 2.0),
    (f.weierstrass, 10.0, 2.0),
    (f.griewank, 0.125, 2.0),
    (f.griewank, 0.025, 2.0),
)
FOURTH: tuple[Part, ...] = (
    (f.weierstrass, 10.0, 2.0),
    (f.schaffer, 0.25, 2.0),
    (_valleys, 1.0, 2.0),
    (f.ackley, 5 / 32, 2.0),
    (f.rastrigin, 1.0, 2.0),
    (f.griewank, 0.05, 2.0),
    (_terraced_schaffer, 0.1, 2.0),
    (_terraced_rastrigin, 1.0, 2.0),
    (f.elliptic, 0.05, 2.0),
    (f.noisy_sphere, 0.05, 2.0),
)
