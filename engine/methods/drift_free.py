"""Drift-free DE (Price, chapter 2 of *Advances in Differential Evolution*). It has no crossover."""

from typing import TYPE_CHECKING

from engine.methods.either_or import Mutating
from engine.methods.method import Method, Scale, Settings, Steps, Strategy

if TYPE_CHECKING:
    from engine.search import Search


class DriftFreeSettings(Settings):
    F: Scale = 1.0
    p: Mutating = 0.5


def steps(search: "Search", settings: DriftFreeSettings) -> Steps:
    size = search.size(settings, per_variable=search.problem.dimensions, most=1000)
    population = yield from search.begin(search.first_points(size))
    population.control(settings.F, 1.0)
    strategy = Strategy("drift-free", share=settings.p)
    while True:
        yield from population.generation(strategy)


METHOD = Method(
    "drift-free",
    "Drift-free DE",
    "Slow but hard to mislead; for rugged problems of up to about 15 values.",
    DriftFreeSettings,
    steps,
)
