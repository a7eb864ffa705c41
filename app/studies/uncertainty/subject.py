"""What is put to the test: a plan or a rule, over which dates, and against which inflows."""

from dataclasses import dataclass, replace
from functools import partial

from app.files.project import Project
from app.report import Sentence
from app.studies.rules.chosen import project_rule
from app.studies.uncertainty.course import Course, plan_in_force, reservoirs_of
from engine.arrays import Floats
from engine.watch import Watch
from models.reservoir.rules.periods import spelt_day
from models.reservoir.rules.simulation import follow
from models.reservoir.scenario import Scenario, scenario_of
from models.reservoir.simulation import Trajectory
from models.reservoir.uncertainty.following import Bands, bands_of, follow_releases, no_bands
from models.reservoir.uncertainty.futures import Futures, on_forecast_dates, uses_forecast
from models.reservoir.uncertainty.spread import Policy
from models.reservoir.uncertainty.stretch import remainder
from models.units import Quantity
from models.wording import amount, counted, listed


@dataclass(frozen=True)
class Subject:
    """`title` names it in a sentence, and `manner` says how it is followed."""

    title: str
    scenario: Scenario
    policy: Policy
    manner: str


def subject_of(project: Project, watch: Watch, *, forecast: bool = False) -> Subject:
    """With `forecast`, a forecast for other dates than the plan's takes the test to its own."""
    settings = project.uncertainty
    kept = settings.follow == "plan" and settings.kept_plan is not None
    dated = for_the_forecast(project) if forecast and not kept else project
    system = reservoirs_of(dated)
    if settings.follow == "rule":
        watch.report(0.0, "Finding the rule")
        rule, title = project_rule(project, watch)
        manner = f"Each release follows {title}, from the storage that the lake has by then."
        policy = partial(follow, rule, reservoir=project.rules.reservoir)
        if len(system.reservoirs) > 1:
            name = system.reservoirs[project.rules.reservoir].name
            manner = f"'{name}' follows {title}, and the other reservoirs the standard policy."
        return Subject(title, scenario_of(system), policy, manner)
    course = plan_in_force(dated, watch)
    if dated is not project:
        course = replace(course, title="the plan for the forecast's mean")
    scenario = scenario_of(system, course.horizon, inflows=course.path.inflow)
    if course.first:
        scenario = remainder(
            scenario, course.first, course.path.start[:, course.first], course.path
        )
    policy = partial(_follow_course, course, settings.keep_bands)
    return Subject(course.title, scenario, policy, manner_of(scenario, settings.keep_bands))


def for_the_forecast(project: Project) -> Project:
    """The project itself, unless it has a forecast for other dates than its plan's."""
    system, settings = reservoirs_of(project), project.uncertainty
    moved = on_forecast_dates(system, settings.forecasts) if uses_forecast(settings) else system
    return project if moved is system else project.model_copy(update={"system": moved})


def bands_for(scenario: Scenario, planned: Floats, keep_bands: bool) -> Bands:
    return bands_of(scenario, planned) if keep_bands else no_bands(scenario.shape)


def manner_of(scenario: Scenario, keep_bands: bool) -> str:
    manner = "The releases are made as planned while the water lasts"
    if keep_bands and bands_of(scenario).any():
        return f"{manner}, except to stay within a storage band."
    return f"{manner}, and the lake spills when it is full."


def _follow_course(course: Course, keep_bands: bool, scenario: Scenario) -> Trajectory:
    steps = slice(course.first, course.first + scenario.horizon.count)
    bands = bands_for(scenario, course.path.storage[:, steps], keep_bands)
    return follow_releases(course.asked[:, steps], bands, scenario)


def futures_phrase(futures: Futures) -> str:
    """'25 members of the forecast'."""
    count = len(futures.names)
    return {
        "forecast": f"{counted(count, 'member')} of the forecast",
        "record": f"{counted(count, 'year')} of the record",
        "range": f"{counted(count, 'case')} from low to high",
    }[futures.source]


def futures_notes(futures: Futures, whole: Scenario) -> list[Sentence]:
    """What the reader must know about these inflows to weigh the result."""
    horizon, steps, notes = whole.horizon, futures.inflows.shape[2], []
    if futures.source == "range":
        notes.append(
            f"These cases are even steps from {futures.names[0]} to {futures.names[-1]}, so they "
            "give no true chances: load a forecast, or a record of three years or more, for those."
        )
    if steps < horizon.count:
        notes.append(
            f"Only the first year, from {spelt_day(horizon.start)}, is tried: the record has too "
            "few stretches as long as the plan."
        )
    if futures.source == "forecast":
        covered = futures.varied.any(axis=0).nonzero()[0]
        if len(covered) < steps:
            first, last = (horizon.label(int(step)) for step in covered[[0, -1]])
            notes.append(
                f"The forecast covers {amount(len(covered), Quantity.COUNT)} of the "
                f"{amount(steps, Quantity.COUNT)} {horizon.step.noun}s, from {first} to {last}. "
                "In the others, every member has the plan's own inflows."
            )
        lakes = zip(whole.system.reservoirs, futures.varied, strict=True)
        if names := [f"'{lake.name}'" for lake, row in lakes if lake.inflows and not row.any()]:
            notes.append(f"With no forecast, the inflows to {listed(names)} are as planned.")
    return [Sentence(text=note, tone="warning") for note in notes]
