"""Seeded random supply networks, for tests and the speed script."""

import numpy as np

from models.supply.description import SupplySystem
from models.supply.parts import AnyNode, Aquifer, Junction, Pipe, Plant, Source, Zone
from models.supply.seasons import Calendar, Seasonal


def random_system(
    seed: int, nodes: int = 30, years: int = 10, seasons: int = 2, strain: float = 1.0
) -> SupplySystem:
    """Layers of sources, junctions and zones. `strain` multiplies demand: past 2, it is short."""
    rng = np.random.default_rng(seed)
    calendar = Calendar(years=years, seasons=seasons)
    sources, zones = max(nodes // 4, 2), max(nodes * 2 // 5, 1)
    each = 2e6 * zones / sources

    def varying(low: float, high: float) -> Seasonal:
        return calendar.gathered(rng.uniform(low, high, calendar.periods).round(2).tolist())

    parts: list[AnyNode] = [
        _source(rng, index, each, varying(0, 1.2 * each)) for index in range(sources)
    ]
    parts += [Junction(name=f"Junction {index + 1}") for index in range(nodes - sources - zones)]
    parts += [
        Zone(
            name=f"Zone {index + 1}",
            demand_m3=varying(1e6 * strain, 3e6 * strain),
            max_salinity_mgl=float(rng.integers(150, 260)),
        )
        for index in range(zones)
    ]
    pipes = [
        Pipe(
            name=str(index + 1),
            start=start,
            end=end,
            capacity_m3=round(rng.uniform(3e6, 6e6) + (each if end < nodes - zones else 0.0)),
            conveyance_cost=float(rng.integers(300, 3000)),
        )
        for index, (start, end) in enumerate(_links(rng, sources, nodes - zones, nodes))
    ]
    columns = [(p.kind == "junction") + 2 * (p.kind == "zone") for p in parts]
    placed = [
        part.model_copy(update={"x": 400.0 * column, "y": 90.0 * columns[:index].count(column)})
        for index, (part, column) in enumerate(zip(parts, columns, strict=True))
    ]
    return SupplySystem(calendar=calendar, nodes=tuple(placed), pipes=tuple(pipes))


def _source(rng: np.random.Generator, index: int, each: float, recharge: Seasonal) -> AnyNode:
    if index % 3 == 0:
        return Plant(name=f"Plant {index + 1}", max_production_m3=2.5 * each)
    if index % 3 == 2:
        return Source(
            name=f"River {index + 1}",
            max_production_m3=each,
            salinity_mgl=float(rng.integers(100, 400)),
            cost_per_m3=round(rng.uniform(0.1, 0.4), 2),
        )
    return Aquifer(
        name=f"Aquifer {index + 1}",
        storativity_area_m2=2 * each,
        start_level_m=11,
        min_level_m=8,
        max_level_m=18,
        min_end_level_m=10,
        start_salinity_mgl=float(rng.integers(170, 260)),
        max_salinity_mgl=300,
        recharge_m3=recharge,
        recharge_salinity_mgl=float(rng.integers(200, 290)),
        max_production_m3=2 * each,
        levy_per_m3=0.5,
        levy_slope_per_m4=-0.025,
    )


def _links(
    rng: np.random.Generator, sources: int, first_zone: int, nodes: int
) -> list[tuple[int, int]]:
    """Each junction has a plant and another feeder; each zone two feeders, at times a zone."""
    links = set()
    for end in range(sources, nodes):
        if end < first_zone or sources == first_zone:
            starts = [3 * rng.integers((sources + 2) // 3), end % sources, rng.integers(end)]
        else:
            starts = [*rng.integers(sources, first_zone, 2), rng.integers(sources, end)]
        links |= {(int(start), end) for start in starts}
    idle = set(range(first_zone)) - {start for start, _ in links}
    return sorted(links | {(start, int(rng.integers(first_zone, nodes))) for start in idle})
