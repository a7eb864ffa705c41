"""DE whose F, CR or both follow three fuzzy rules on the share of the run that is done."""

from functools import cache
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from engine.methods.fade import Adapted
from engine.methods.method import Method, Rate, Repair, Scale, Settings, Steps, Strategy

if TYPE_CHECKING:
    from engine.mamdani import Mamdani
    from engine.search import Search


class ScheduleSettings(Settings):
    adapt: Adapted = "F"
    direction: Literal["falling", "rising"] = Field(
        default="falling", title="Direction", description="Which way it goes during the run."
    )
    F: Scale = 0.5
    CR: Rate = 0.1
    repair: Repair = "midpoint"


@cache
def schedule(direction: str) -> "Mamdani":
    from engine.mamdani import Mamdani, Triangle

    sets = [Triangle(peak - 0.5, peak, peak + 0.5) for peak in (0.0, 0.5, 1.0)]
    answers = (0, 1, 2) if direction == "rising" else (2, 1, 0)
    return Mamdani([sets], sets, (0.0, 1.0), {(when,): then for when, then in enumerate(answers)})


def steps(search: "Search", settings: ScheduleSettings) -> Steps:
    population = yield from search.begin(search.first_points(search.size(settings)))
    strategy, level = Strategy(repair=settings.repair), schedule(settings.direction)
    while True:
        value = level(search.spent)
        population.control(
            settings.F if settings.adapt == "CR" else value,
            settings.CR if settings.adapt == "F" else value,
        )
        yield from population.generation(strategy)


METHOD = Method(
    "fuzzy-schedule",
    "Fuzzy schedule",
    "Bold steps first and fine ones last; good when the values hardly affect each other.",
    ScheduleSettings,
    steps,
)
