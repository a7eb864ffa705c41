"""Kernels that judge a trajectory, whatever made it.

`state` is (2, reservoirs, steps): the end storages, then the outflows.
"""

from engine.arrays import Floats
from engine.compiled import kernel
from models.reservoir.balance import energy_from
from models.reservoir.goal import BENEFIT, RATIO, SHORTAGE, TARGET, Goal
from models.reservoir.lakes import Lakes
from models.reservoir.rows import Rows

# Keeps the storage ratio finite when the lake is empty in the peak month.
LEAST_PEAK_M3 = 1.0


@kernel
def total_shortfalls(rows: Rows, state: Floats, dust: float, totals: Floats) -> None:
    """Fill `totals` with each rank's shortfall."""
    x = state.reshape(-1)
    rank, column, other, weight, sign, limit, most = rows
    for index in range(len(totals)):
        totals[index] = 0.0
    for i in range(len(rank)):
        missed = sign[i] * (x[column[i]] - weight[i] * x[other[i]] - limit[i])
        if missed > dust:
            totals[rank[i]] += min(missed, most[i])


@kernel
def objective_of(goal: Goal, lakes: Lakes, state: Floats, release: Floats) -> float:
    """The objective as it is reported: multiply by `goal.sense` to minimise."""
    kind, _, weights, levels = goal
    count, steps = release.shape
    total = 0.0
    if kind == RATIO:
        peak = 0.0
        for lake in range(count):
            for t in range(steps):
                total += weights[lake, t] * state[0, lake, t]
                peak += levels[lake, t] * state[0, lake, t]
        return total / max(peak, LEAST_PEAK_M3)
    if kind == SHORTAGE:
        for t in range(steps):
            share = 0.0
            for lake in range(count):
                share += weights[lake, t] * max(levels[lake, t] - state[1, lake, t], 0.0)
            total += share * share
        return total
    survey, turbine = lakes.survey, lakes.turbine
    for lake in range(count):
        start = lakes.start[lake]
        tailwater, efficiency = lakes.tailwater[lake], lakes.efficiency[lake]
        for t in range(steps):
            end = state[0, lake, t]
            if kind == TARGET:
                value = abs(end - levels[lake, t])
            elif kind == BENEFIT:
                value = release[lake, t]
            else:
                turbined = min(release[lake, t], turbine[lake, t])
                value = energy_from(survey, lake, start, end, turbined, tailwater, efficiency)
            total += weights[lake, t] * value
            start = end
    return total
