"""The one water-balance step that schedules and rules share."""

from engine.compiled import inlined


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
