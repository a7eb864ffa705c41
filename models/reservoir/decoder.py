"""From wished-for storages to a real plan that keeps the hard limits.

Nearly every limit on one lake bounds a storage, or the difference between two. Taking the steps
from last to first and passing each one's bounds on to the steps that it is measured from leaves,
for each step, just the storages from which the rest can still be met. A wish is clipped to those.

The bounds that are passed on never exclude a plan that keeps the limits. They can admit one that
does not, since an upstream lake does not look downstream, nor a limit on outflow change ahead.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inlined, kernel
from models.reservoir.balance import balance_step, evaporation_from
from models.reservoir.goal import Goal
from models.reservoir.lakes import Lakes
from models.reservoir.rows import AT_MOST, Rows
from models.reservoir.scenario import Scenario
from models.reservoir.scoring import objective_of, total_shortfalls

LOW, HIGH = 0, 1
# What a storage is measured from: zero, the step before, and then each level that is being held.
ZERO, BEFORE = 0, 1
_UNUSED = -2


class Corridor(NamedTuple):
    """`origin` is (reservoirs, steps, slots): the step that a slot is measured from, -1 for zero.

    `storage` adds LOW and HIGH to that shape. `outflow` and `ramp` are (reservoirs, steps, 2);
    `ramp` bounds the outflow less `stretch` times the one before. `fed` lakes have one upstream.
    """

    origin: Ints
    storage: Floats
    outflow: Floats
    ramp: Floats
    stretch: Floats
    fed: Ints


def corridor_of(scenario: Scenario, hard: Rows) -> Corridor:
    count, steps = scenario.shape
    part, lake, step = np.unravel_index(hard.column, (2, count, steps))
    other = np.where(hard.weight == 0, -1, hard.other % steps)
    held = (part == 0) & (other >= 0) & (other < step - 1)
    origin = _origins(scenario.shape, lake[held], step[held], other[held])
    slot = (origin[lake, step] == other[:, None]).argmax(axis=1)
    storage = np.full((*origin.shape, 2), (-np.inf, np.inf))
    storage[:, :, ZERO, HIGH] = scenario.lakes.capacity[:, None]
    flows = np.full((2, count, steps, 2), (-np.inf, np.inf))
    for side, tighten, wanted in ((LOW, np.maximum, False), (HIGH, np.minimum, True)):
        on = (part == 0) & ((hard.sign == AT_MOST) == wanted)
        tighten.at(storage, (lake[on], step[on], slot[on], side), hard.limit[on])
        on = (part == 1) & ((hard.sign == AT_MOST) == wanted)
        tighten.at(flows, ((other[on] >= 0) * 1, lake[on], step[on], side), hard.limit[on])
    seconds = scenario.horizon.seconds
    fed = np.isin(np.arange(count), scenario.lakes.flows_into).astype(np.int64)
    corridor = Corridor(origin, storage, flows[0], flows[1], seconds / np.roll(seconds, 1), fed)
    for head in np.flatnonzero(fed == 0).tolist():
        _look_ahead(scenario.lakes, corridor, head, scenario.lakes.inflow[head], storage[head])
    return corridor


def _origins(shape: tuple[int, int], lakes: Ints, steps: Ints, references: Ints) -> Ints:
    """A held level stays an origin for every step up to the last that is measured from it."""
    last = np.full(shape, -1)
    np.maximum.at(last, (lakes, references), steps)
    slots = [np.full(shape, -1), np.broadcast_to(np.arange(shape[1]) - 1, shape).copy()]
    slots[BEFORE][:, 0] = _UNUSED
    for lake, reference in np.argwhere(last >= 0):
        span = lake, slice(reference + 2, last[lake, reference] + 1)
        free = next((slot for slot in slots[2:] if (slot[span] == _UNUSED).all()), None)
        if free is None:
            slots.append(free := np.full(shape, _UNUSED))
        free[span] = reference
    return np.stack(slots, axis=2).astype(np.int64)


@inlined
def _start_that_leaves(survey: Floats, lake: int, depth: float, left: float) -> float:
    """The storage of which evaporation leaves `left`, or NaN where that is not plain."""
    if depth <= 0 or not np.isfinite(left):
        return left
    start = left
    for _ in range(60):
        better = left + evaporation_from(survey, lake, start, depth)
        if abs(better - start) <= 1e-14 * abs(better):
            return better
        start = better
    return np.nan


@kernel
def _look_ahead(
    lakes: Lakes, corridor: Corridor, lake: int, inflow: Floats, bounds: Floats
) -> None:
    """Tighten one lake's storage `bounds`, from the last step back."""
    origin, outflow, survey = corridor.origin, corridor.outflow, lakes.survey
    dead, capacity, slots = lakes.dead[lake], lakes.capacity[lake], origin.shape[2]
    rounding = 1e-10 * capacity
    for t in range(len(inflow) - 1, 0, -1):
        least, most = max(outflow[lake, t, LOW], 0.0), outflow[lake, t, HIGH]
        depth, outlet = lakes.depth[lake, t], lakes.outlet[lake, t]
        low, high = bounds[t, ZERO, LOW], bounds[t, ZERO, HIGH]
        if least > rounding:
            low = max(low, capacity if least > outlet + rounding else dead)
        if high < capacity - rounding or inflow[t] <= outlet:
            most = min(most, 0.0 if high < dead - rounding else outlet)
        bounds[t, ZERO, LOW] = low = low if low > rounding or least > rounding else -np.inf

        start = _start_that_leaves(survey, lake, depth, low + least - inflow[t])
        if start > bounds[t - 1, ZERO, LOW]:
            bounds[t - 1, ZERO, LOW] = start
        start = _start_that_leaves(survey, lake, depth, high + most - inflow[t])
        if start < bounds[t - 1, ZERO, HIGH]:
            bounds[t - 1, ZERO, HIGH] = start

        fullest = evaporation_from(survey, lake, bounds[t - 1, ZERO, HIGH], depth)
        emptiest = evaporation_from(survey, lake, max(bounds[t - 1, ZERO, LOW], 0.0), depth)
        rise = inflow[t] - emptiest - least
        # A lake that runs dry falls by less than its losses.
        rise = rise if low > -np.inf else max(rise, 0.0)
        bounds[t, BEFORE, LOW] = max(bounds[t, BEFORE, LOW], inflow[t] - fullest - most)
        bounds[t, BEFORE, HIGH] = min(bounds[t, BEFORE, HIGH], rise)
        for late in range(BEFORE, slots):
            step = origin[lake, t, late]
            for early in range(slots):
                if not _UNUSED < origin[lake, t, early] < step:
                    continue
                slot = 0
                while origin[lake, step, slot] != origin[lake, t, early]:
                    slot += 1
                low = bounds[t, early, LOW] - bounds[t, late, HIGH]
                high = bounds[t, early, HIGH] - bounds[t, late, LOW]
                bounds[step, slot, LOW] = max(bounds[step, slot, LOW], low)
                bounds[step, slot, HIGH] = min(bounds[step, slot, HIGH], high)


@kernel
def decode(
    lakes: Lakes,
    corridor: Corridor,
    rows: Rows,
    goal: Goal,
    dust: float,
    points: Floats,
    release: Floats,
    objective: Floats,
    shortfalls: Floats,
) -> None:
    """Score unit-cube points. `release` is left holding the last one's releases."""
    count, steps = release.shape
    origin, given, outflow, ramp, stretch, fed = corridor
    survey, depths, outlets, order = lakes.survey, lakes.depth, lakes.outlet, lakes.order
    deads, capacities, starts = lakes.dead, lakes.capacity, lakes.start
    own, underway, flows_into, travel = lakes.inflow, lakes.underway, lakes.flows_into, lakes.travel
    state, inflow, bounds = np.empty((2, count, steps)), np.empty((count, steps)), given.copy()
    for member in range(len(points)):
        for lake in range(count):
            for t in range(steps):
                inflow[lake, t] = own[lake, t] + underway[lake, t]
        for place in range(count):
            lake = order[place]
            if fed[lake]:
                for t in range(steps):
                    for slot in range(origin.shape[2]):
                        bounds[lake, t, slot, LOW] = given[lake, t, slot, LOW]
                        bounds[lake, t, slot, HIGH] = given[lake, t, slot, HIGH]
                _look_ahead(lakes, corridor, lake, inflow[lake], bounds[lake])
            dead, capacity, storage = deads[lake], capacities[lake], starts[lake]
            below, before = flows_into[lake], 0.0
            for t in range(steps):
                wish = dead + points[member, lake * steps + t] * (capacity - dead)
                for slot in range(origin.shape[2] - 1, -1, -1):
                    step = origin[lake, t, slot]
                    if step != _UNUSED:
                        base = state[0, lake, step] if step >= 0 else 0.0
                        wish = max(wish, base + bounds[lake, t, slot, LOW])
                        wish = min(wish, base + bounds[lake, t, slot, HIGH])
                loss = evaporation_from(survey, lake, storage, depths[lake, t])
                wanted = storage + inflow[lake, t] - loss - wish
                before *= stretch[t]
                wanted = min(max(wanted, before + ramp[lake, t, LOW]), before + ramp[lake, t, HIGH])
                wanted = min(max(wanted, outflow[lake, t, LOW]), outflow[lake, t, HIGH])
                storage, released, spilt, _ = balance_step(
                    storage, inflow[lake, t], loss, wanted, outlets[lake, t], dead, capacity
                )
                before = released + spilt
                state[0, lake, t], state[1, lake, t], release[lake, t] = storage, before, released
                if below >= 0 and t + travel[lake] < steps:
                    inflow[below, t + travel[lake]] += before
        total_shortfalls(rows, state, dust, shortfalls[member])
        objective[member] = goal.sense * objective_of(goal, lakes, state, release)
