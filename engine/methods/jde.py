"""Self-adaptive DE (Brest and others, chapter 3 of *Advances in Differential Evolution*)."""

from typing import TYPE_CHECKING, Annotated

import numpy as np

from engine.methods.method import Method, Repair, Settings, Steps, Strategy, chance

if TYPE_CHECKING:
    from engine.search import Search


class JdeSettings(Settings):
    tau: Annotated[
        float, chance("Chance of a change", "How often a member tries a new F or CR.")
    ] = 0.1
    repair: Repair = "clip"


def steps(search: "Search", settings: JdeSettings) -> Steps:
    from engine.operators.adaptation import self_adapt

    population = yield from search.begin(search.first_points(search.size(settings)))
    strategy = Strategy(repair=settings.repair)
    kept = np.tile([0.5, 0.9], (len(population), 1))
    while True:
        self_adapt(population.won, kept, settings.tau, search.stream, population.F, population.CR)
        yield from population.generation(strategy)


METHOD = Method(
    "jde", "jDE", "Tunes itself as it goes; dependable on rugged problems.", JdeSettings, steps
)
