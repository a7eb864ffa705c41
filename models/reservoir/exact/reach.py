"""How far any releases at all can take each lake, which says where the physics is not linear."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import kernel
from models.reservoir.balance import evaporation_from
from models.reservoir.lakes import AREA, STORAGE, Lakes


class Reach(NamedTuple):
    """Each is (reservoirs, steps). `lacking` is the most loss that may find no water to take."""

    lowest: Floats
    highest: Floats
    outflow: Floats
    lacking: Floats


def reach_of(lakes: Lakes) -> Reach:
    out = np.zeros((4, *lakes.inflow.shape))
    _reach(lakes, lakes.inflow + lakes.underway, lakes.inflow + lakes.underway, out)
    return Reach(*out)


def area_curve(lakes: Lakes, lake: int) -> tuple[Floats, Floats]:
    """Storages from empty to full between which the area is straight, and the area at each."""
    table, capacity = lakes.survey[lake], lakes.capacity[lake]
    storages = np.unique(np.clip(np.append(table[STORAGE], (0.0, capacity)), 0.0, capacity))
    areas = np.interp(storages, table[STORAGE], table[AREA])
    slopes = np.diff(areas) / np.diff(storages)
    corner = np.concatenate([[True], np.abs(np.diff(slopes)) > 1e-12 * slopes.max(), [True]])
    return storages[corner], areas[corner]


@kernel
def _reach(lakes: Lakes, least_in: Floats, most_in: Floats, out: Floats) -> None:
    steps, survey = least_in.shape[1], lakes.survey
    for lake in lakes.order:
        dead, capacity = lakes.dead[lake], lakes.capacity[lake]
        below, travel = lakes.flows_into[lake], lakes.travel[lake]
        low = high = lakes.start[lake]
        for t in range(steps):
            depth, outlet = lakes.depth[lake, t], lakes.outlet[lake, t]
            least = most = low - evaporation_from(survey, lake, low, depth)
            kept = high - evaporation_from(survey, lake, high, depth)
            least, most = min(least, kept), max(most, kept)
            # A shallow pool can lose more than it gains, so the extremes may lie at a corner.
            for row in range(survey.shape[2] if depth > 0 else 0):
                if low < survey[lake, STORAGE, row] < high:
                    kept = survey[lake, STORAGE, row] - depth * survey[lake, AREA, row]
                    least, most = min(least, kept), max(most, kept)
            least, most = least + least_in[lake, t], most + most_in[lake, t]
            low = min(max(least - outlet, min(least, dead), 0.0), capacity)
            high = min(max(most, 0.0), capacity)
            outflow = max(min(outlet, most - dead), most - capacity, 0.0)
            out[0, lake, t], out[1, lake, t] = low, high
            out[2, lake, t], out[3, lake, t] = outflow, max(-least, 0.0)
            if below >= 0 and t + travel < steps:
                least_in[below, t + travel] += max(least - capacity, 0.0)
                most_in[below, t + travel] += outflow
