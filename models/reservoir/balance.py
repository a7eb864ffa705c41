"""The one water-balance step that schedules and rules share."""

from engine.arrays import Floats
from engine.compiled import inlined
from models.reservoir.lakes import AREA, LEVEL, STORAGE

# One m³ of water falling one metre, in MWh.
MWH_PER_M4 = 1000 * 9.80665 / 3.6e9


@inlined
def balance_step(
    storage: float,
    inflow: float,
    evaporation: float,
    wanted: float,
    outlet: float,
    dead: float,
    capacity: float,
) -> tuple[float, float, float, float]:
    """End storage, release, spill and evaporation, all in m³ for the step.

    Dead storage stops releases but not evaporation. A negative net inflow can take only the water
    that is there, so the inflow that closes the balance is `max(inflow, -storage)`.
    """
    water = max(storage + inflow, 0.0)
    evaporated = min(evaporation, water)
    water -= evaporated
    release = max(min(wanted, outlet, water - dead), 0.0)
    end = min(water - release, capacity)
    return end, release, water - release - end, evaporated


@inlined
def surveyed(survey: Floats, lake: int, what: int, storage: float) -> float:
    """The LEVEL or AREA at a storage, from `Lakes.survey`."""
    low, high = 0, survey.shape[2] - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if survey[lake, STORAGE, middle] <= storage:
            low = middle
        else:
            high = middle
    below, above = survey[lake, STORAGE, low], survey[lake, STORAGE, high]
    share = min(max((storage - below) / (above - below), 0.0), 1.0)
    lower: float = survey[lake, what, low]
    value: float = lower + share * (survey[lake, what, high] - lower)
    return value


@inlined
def evaporation_from(survey: Floats, lake: int, storage: float, depth: float) -> float:
    """The m³ that `depth` takes from the area at the step's starting storage."""
    return depth * surveyed(survey, lake, AREA, storage) if depth > 0 else 0.0


@inlined
def energy_from(
    survey: Floats,
    lake: int,
    start: float,
    end: float,
    turbined: float,
    tailwater: float,
    efficiency: float,
) -> float:
    """MWh from `turbined` m³, which is the release up to the turbine's capacity.

    The head is taken at the mean of the step's start and end storages.
    """
    if turbined <= 0:
        return 0.0
    head = surveyed(survey, lake, LEVEL, 0.5 * (start + end)) - tailwater
    return MWH_PER_M4 * efficiency * turbined * max(head, 0.0)
