"""What a method searches."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats
from engine.fuzzy import Triplets
from engine.watch import Watch


class Scores(NamedTuple):
    """A population's scores. Members are compared by each violation in turn, then by objective.

    `objective` is minimised; its shape is (members,), or (members, objectives) for a trade-off.
    `violations` has shape (members, ranks), highest rank first, and may have no columns. A rank
    that is met, within the problem's own tolerance, is exactly 0.
    """

    objective: Floats
    violations: Floats


class Problem(ABC):
    """Methods see the unit cube; the problem scales it to `lower` and `upper`.

    A problem is shared by threads and sent to worker processes, so it must pickle, and
    `evaluate` must not write to it.
    """

    lower: Floats
    upper: Floats
    triplets: Triplets | None = None
    integer: Bools | None = None

    @property
    def dimensions(self) -> int:
        return len(self.lower)

    @abstractmethod
    def evaluate(self, points: Floats) -> Scores:
        """Score a (members, dimensions) population of unit-cube points."""

    def scale(self, points: Floats) -> Floats:
        return self.lower + points * (self.upper - self.lower)

    def unscale(self, values: Floats) -> Floats:
        span = self.upper - self.lower
        return (values - self.lower) / np.where(span > 0, span, 1.0)

    def estimated(self, rng: np.random.Generator, count: int) -> Floats | None:
        """Unit-cube points drawn from the user's estimate, or None where there is none."""
        if self.triplets is None:
            return None
        points = self.unscale(self.triplets.draw(rng, count))
        return np.clip(np.where(np.isnan(points), rng.random(points.shape), points), 0.0, 1.0)

    def solution(self) -> Floats | None:
        """The proven optimum as a unit-cube point, where an exact solver has one. For `auto`."""
        return None

    def warm_starts(self) -> Floats | None:
        """Good unit-cube points known beforehand, such as a linearised solution. For `auto`."""
        return None

    def polish(self, starts: Floats, watch: Watch) -> Floats | None:
        """Refine good points, best first, by a local solver that knows the model. For `auto`.

        None leaves it to the engine's general polish.
        """
        return None
