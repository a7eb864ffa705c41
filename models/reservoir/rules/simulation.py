"""Runs rules through a record, a block of them side by side so that the steps vectorise."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inlined, kernel
from models.reservoir.balance import balance_step, evaporation_from
from models.reservoir.goal import Goal
from models.reservoir.lakes import Lakes
from models.reservoir.rows import AT_MOST, Rows
from models.reservoir.rules.description import MOST_TRIGGERS, Rule
from models.reservoir.rules.duties import (
    OUTFLOW,
    RELEASE,
    STORAGE,
    Duties,
    duties_of,
    standard_policy,
)
from models.reservoir.scenario import Scenario
from models.reservoir.scoring import objective_of, total_shortfalls
from models.reservoir.simulation import Trajectory, simulate

CURVES = 1 + MOST_TRIGGERS
ZONES = 2 + MOST_TRIGGERS
SUPPLY, LEAST, MOST = range(3)
BLOCK = 64
# A larger scratch array comes fresh from the system at each call, which halves the speed.
_MOST_STEPS_HELD = 1_000_000

# What a block keeps of the present step, after its STORAGE, OUTFLOW and RELEASE.
_LOSS, _WATER, _SUPPLIED, _LANES = range(3, 7)

# Below any storage, so that a trigger which a rule does not have is never reached.
_NEVER = -1.0


class Batch(NamedTuple):
    """Rules as arrays. `curves` is (rules, CURVES, 12), the guide first.

    `zones` is (rules, ZONES, 3) from the top, indexed by SUPPLY, LEAST and MOST, the last two in
    m³/s.
    """

    curves: Floats
    zones: Floats


def blank_batch(count: int) -> Batch:
    """Rules with no triggers, full supply and no limits of their own, and as yet no guides."""
    zones = np.empty((count, ZONES, 3))
    zones[:] = 1.0, 0.0, np.inf
    return Batch(np.full((count, CURVES, 12), _NEVER), zones)


def batch_of(rules: Sequence[Rule]) -> Batch:
    batch = blank_batch(len(rules))
    for rule, curves, zones in zip(rules, *batch, strict=True):
        curves[: len(rule.curves)] = rule.curves
        zones[: len(rule.zones)] = [
            (zone.supply, zone.least_m3s, np.inf if zone.most_m3s is None else zone.most_m3s)
            for zone in rule.zones
        ]
    return batch


def zones_along(rule: Rule, storages: Floats, months: Ints) -> Ints:
    """The position in `rule.zones` of each storage, in its month from 0."""
    guide, *triggers = np.array(rule.curves)[:, months]
    return np.asarray((storages <= guide) + np.sum([storages < t for t in triggers], 0), np.int64)


def follow(rule: Rule, scenario: Scenario, reservoir: int = 0) -> Trajectory:
    """One reservoir follows the rule, and any others the standard policy."""
    return follow_each({reservoir: rule}, scenario)


def follow_each(rules: Mapping[int, Rule], scenario: Scenario) -> Trajectory:
    lakes, steps = scenario.lakes, scenario.horizon.count
    arriving, releases = lakes.inflow + lakes.underway, np.zeros(scenario.shape)
    for lake in lakes.order.tolist():
        rule = rules.get(lake) or standard_policy(scenario, lake)
        fed = lakes._replace(inflow=arriving)
        (path,) = paths(batch_of([rule]), fed, duties_of(scenario, lake), lake)
        releases[lake] = path[RELEASE]
        if lakes.flows_into[lake] >= 0:
            travel = min(lakes.travel[lake], steps)
            arriving[lakes.flows_into[lake], travel:] += path[OUTFLOW, : steps - travel]
    return simulate(scenario, releases)


def paths(batch: Batch, lakes: Lakes, duties: Duties, lake: int = 0) -> Floats:
    """(rules, 3, steps), indexed by STORAGE, OUTFLOW and RELEASE."""
    out = np.empty((len(batch.curves), 3, len(duties.month)))
    for first in range(0, len(out), BLOCK):
        part = slice(first, first + BLOCK)
        _follow(batch.curves[part], batch.zones[part], lakes, lake, duties, out[part])
    return out


class Goals(NamedTuple):
    """Several goals stacked, for a kernel."""

    kinds: Ints
    weights: Floats
    levels: Floats


def stacked(goals: Sequence[Goal]) -> Goals:
    return Goals(
        np.array([goal.kind for goal in goals], np.int64),
        np.array([goal.weights for goal in goals], np.float64),
        np.array([goal.levels for goal in goals], np.float64),
    )


def judge(batch: Batch, scenario: Scenario, duties: Duties, goals: Goals) -> tuple[Floats, Floats]:
    """Each rule's value on each goal, and its shortfall on each rank. For a reservoir alone."""
    count = len(batch.curves)
    values, shortfalls = np.empty((count, len(goals.kinds))), np.empty((count, len(scenario.ranks)))
    _judge(batch, scenario.lakes, duties, scenario.rows, scenario.dust, goals, values, shortfalls)
    return values, shortfalls


@inlined
def _of_zone(
    zones: Floats, what: int, k: int, above: bool, first: bool, second: bool, third: bool
) -> float:
    """Reads all five and then chooses, since a branch or a computed index would not vectorise."""
    a, b, c = zones[0, what, k], zones[1, what, k], zones[2, what, k]
    d, e = zones[3, what, k], zones[4, what, k]
    value: float = a if above else b
    value = c if first else value
    value = d if second else value
    return e if third else value


@inlined
def _obeying(release: float, water: float, what: int, sign: float, bound: float) -> float:
    """The nearest release that keeps the end storage or the outflow on its side of `bound`."""
    stored = what == STORAGE
    edge = water - bound if stored else bound
    return max(release, edge) if stored == (sign == AT_MOST) else min(release, edge)


@kernel
def _follow(
    all_curves: Floats, all_zones: Floats, lakes: Lakes, lake: int, duties: Duties, out: Floats
) -> None:
    # The loops run to `count`: with a constant, the compiler unrolls them instead of vectorising.
    count = len(all_curves)
    curves, zones = np.zeros((CURVES, 12, BLOCK)), np.zeros((ZONES, 3, BLOCK))
    for k in range(count):
        for curve in range(CURVES):
            for month in range(12):
                curves[curve, month, k] = all_curves[k, curve, month]
        for zone in range(ZONES):
            for what in range(3):
                zones[zone, what, k] = all_zones[k, zone, what]
    now = np.zeros((_LANES, BLOCK))
    for k in range(count):
        now[STORAGE, k] = lakes.start[lake]
    dead, capacity, survey = lakes.dead[lake], lakes.capacity[lake], lakes.survey
    inflows, outlets, depths = lakes.inflow[lake], lakes.outlet[lake], lakes.depth[lake]
    months, lengths, all_rationed, _, first_row, _ = duties
    _, whats, signs, limits, weights, others, cuts = duties.limits
    evaporates = depths.any()
    for t in range(len(months)):
        month, seconds, inflow, outlet = months[t], lengths[t], inflows[t], outlets[t]
        rationed = all_rationed[t]
        if evaporates:
            for k in range(count):
                now[_LOSS, k] = evaporation_from(survey, lake, now[STORAGE, k], depths[t])
        for k in range(count):
            storage, guide = now[STORAGE, k], curves[0, month, k]
            above, first = storage > guide, storage < curves[1, month, k]
            second, third = storage < curves[2, month, k], storage < curves[3, month, k]
            least = _of_zone(zones, LEAST, k, above, first, second, third) * seconds
            most = _of_zone(zones, MOST, k, above, first, second, third) * seconds
            now[_SUPPLIED, k] = _of_zone(zones, SUPPLY, k, above, first, second, third) * rationed
            now[_WATER, k] = water = max(storage + inflow - now[_LOSS, k], 0.0)
            now[RELEASE, k] = min(max(water - guide, least), most)
        for row in range(first_row[t], first_row[t + 1]):
            what, sign, limit, cut = whats[row], signs[row], limits[row], cuts[row]
            if weights[row] != 0:
                for k in range(count):
                    bound = limit + weights[row] * out[k, what, others[row]]
                    now[RELEASE, k] = _obeying(now[RELEASE, k], now[_WATER, k], what, sign, bound)
                continue
            for k in range(count):
                supplied = min(limit, now[_SUPPLIED, k])
                bound = supplied if cut else limit
                now[RELEASE, k] = _obeying(now[RELEASE, k], now[_WATER, k], what, sign, bound)
        for k in range(count):
            end, release, spill, _ = balance_step(
                now[STORAGE, k], inflow, now[_LOSS, k], now[RELEASE, k], outlet, dead, capacity
            )
            now[STORAGE, k], now[OUTFLOW, k], now[RELEASE, k] = end, release + spill, release
        for k in range(count):
            out[k, STORAGE, t], out[k, OUTFLOW, t] = now[STORAGE, k], now[OUTFLOW, k]
            out[k, RELEASE, t] = now[RELEASE, k]


@kernel
def _judge(
    batch: Batch,
    lakes: Lakes,
    duties: Duties,
    rows: Rows,
    dust: float,
    goals: Goals,
    values: Floats,
    shortfalls: Floats,
) -> None:
    steps = len(duties.month)
    block = max(min(BLOCK, _MOST_STEPS_HELD // steps // 8 * 8), 8)
    out = np.empty((min(block, len(values)), 3, steps))
    lake = len(lakes.start) - 1  # Not a literal 0, for which `_follow` would be compiled again.
    for first in range(0, len(values), block):
        last = min(first + block, len(values))
        _follow(batch.curves[first:last], batch.zones[first:last], lakes, lake, duties, out)
        for member in range(first, last):
            path = out[member - first].reshape(3, 1, steps)
            total_shortfalls(rows, path[:RELEASE], dust, shortfalls[member])
            for index in range(len(goals.kinds)):
                goal = Goal(goals.kinds[index], 1.0, goals.weights[index], goals.levels[index])
                values[member, index] = objective_of(goal, lakes, path[:RELEASE], path[RELEASE])
