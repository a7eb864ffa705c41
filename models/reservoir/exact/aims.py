"""Each objective as a cost on a programme.

An aim solves a programme that already holds the water and the requirements. Its answer's bound is
on the objective as it is minimised: negated where more is better.
"""

from collections.abc import Callable

import numpy as np

from engine.arrays import Bools, Floats, Ints
from models.reservoir.balance import MWH_PER_M4
from models.reservoir.exact.programme import Answer, Term
from models.reservoir.exact.water import Water
from models.reservoir.goal import BENEFIT, RATIO, SHORTAGE, TARGET
from models.reservoir.lakes import LEVEL, STORAGE
from models.reservoir.scoring import LEAST_PEAK_M3

Aim = Callable[[Water], Answer | None]

_MOST_ROUNDS = 30


def linear_cost(water: Water) -> Term:
    """The distance from the target, or the benefit negated, in the objective's own units."""
    programme, goal, unit = water.programme, water.scenario.goal, water.unit
    counted = goal.weights > 0
    if goal.kind == BENEFIT:
        return _passed(water, water.scenario.lakes.outlet), -unit * goal.weights.ravel()
    distance = programme.variables(int(counted.sum()))
    for sign in (1.0, -1.0):
        limits = sign * goal.levels[counted] / unit
        programme.at_most(limits, (water.storage[counted], sign), (distance, -1.0))
    return distance, unit * goal.weights[counted]


def shortage_shares(water: Water) -> Ints:
    """A variable for each step: the percentage of its demands that is not supplied."""
    programme, demands = water.programme, water.scenario.goal.levels / water.unit
    asked, total = demands > 0, demands.sum(axis=0)
    shares = programme.variables(len(total), 0.0, np.where(total > 0, np.inf, 0.0))
    rows = programme.at_most(-total, (shares, -total / 100))
    # Where one lake has all of a step's demand, its outflow can stand for the supply.
    alone, shared = asked & (asked.sum(axis=0) == 1), asked & (asked.sum(axis=0) > 1)
    programme.add(rows[np.nonzero(alone)[1]], (water.outflow[alone], -1.0))
    programme.add(rows[np.nonzero(shared)[1]], (_passed(water, demands * water.unit, shared), -1.0))
    return shares


def energy_cost(water: Water, radius: float = 1.0) -> Term:
    """The energy negated, to first order at `water.around`, less a constant.

    Storages stay within `radius` of it, as a share of each capacity.
    """
    programme, scenario, path = water.programme, water.scenario, water.around
    lakes, mean = scenario.lakes, (path.start + path.storage) / 2
    span = max(radius, 1e-3) / 4 * lakes.capacity[:, None]
    tables = list(zip(lakes.survey[:, STORAGE], lakes.survey[:, LEVEL], strict=True))

    def head(storage: Floats) -> Floats:
        levels = [np.interp(row, *table) for row, table in zip(storage, tables, strict=True)]
        return np.asarray(np.maximum(np.array(levels) - lakes.tailwater[:, None], 0.0))

    low, high = np.maximum(mean - span, 0.0), np.minimum(mean + span, lakes.capacity[:, None])
    worth = MWH_PER_M4 * water.unit * lakes.efficiency[:, None] * scenario.goal.weights
    lift = worth * np.minimum(path.release, lakes.turbine) * (head(high) - head(low)) / (high - low)
    stored = lift / 2
    stored[:, :-1] += lift[:, 1:] / 2
    lower, upper = programme.lower[water.storage], programme.upper[water.storage]
    for bounds, sign in ((programme.lower, -1), (programme.upper, 1)):
        edge = (path.storage + sign * radius * lakes.capacity[:, None]) / water.unit
        bounds[water.storage] = np.clip(edge, lower, upper)
    turbined = _passed(water, np.minimum(lakes.turbine, lakes.outlet))
    return np.append(turbined, water.storage), -np.append(worth * head(mean), stored)


def most_energy(water: Water, radius: float) -> Answer | None:
    answer = water.programme.minimise(energy_cost(water, radius))
    return answer and answer._replace(bound=-np.inf)


def _passed(water: Water, most: Floats, where: Bools | slice = slice(None)) -> Ints:
    """The part of each outflow that goes through works that take `most` m³."""
    passed = water.programme.variables(most[where].size, 0.0, most[where].ravel() / water.unit)
    water.programme.at_most(0.0, (passed, 1.0), (water.outflow[where].ravel(), -1.0))
    return passed


def _linear(water: Water) -> Answer | None:
    return water.programme.minimise(linear_cost(water))


def _least_ratio(water: Water) -> Answer | None:
    """Dinkelbach's method: a plan with others − ratio × peak below zero has a lower ratio."""
    goal, storage = water.scenario.goal, water.storage.ravel()
    others, peak, floor = goal.weights.ravel(), goal.levels.ravel(), LEAST_PEAK_M3 / water.unit

    def ratio_of(storages: Floats) -> float:
        return float(others @ storages / max(float(peak @ storages), floor))

    # Only a start from zero is sure to find a plan that leaves the lake empty all year.
    least_peak = peak @ water.programme.lower[storage]
    guess = ratio_of(water.around.storage.ravel() / water.unit) if least_peak > floor else 0.0
    best, least = None, np.inf
    for _ in range(_MOST_ROUNDS):
        answer = water.programme.minimise((storage, others - guess * peak))
        if answer is None:
            break
        ratio = ratio_of(answer.values[storage])
        if ratio < least:
            best, least = answer, ratio
        if best and not answer.finished:
            break
        if best and abs(least - guess) <= 1e-10 * least:
            gap = min(answer.bound, 0.0) / max(float(peak @ best.values[storage]), floor)
            return Answer(best.values, least + gap)
        guess = least
    return best and Answer(best.values, -np.inf)


def _least_shortage(water: Water) -> Answer | None:
    """The quadratic programme gives each step's shortage; a linear one then finds a plan for it.

    That plan is a vertex, so it is free of an interior-point method's dust, and of all those with
    these shortages it keeps the most water in store.
    """
    programme, shares = water.programme, shortage_shares(water)
    spread = programme.least_squares(shares)
    if spread is None:
        return None
    programme = programme.decided(spread.values)
    # One m³ of supply outweighs that m³ in store for the whole plan.
    supply = 2 * len(shares) * water.scenario.goal.levels.sum(axis=0) / water.unit / 100
    for ease in (1e-8, 1e-6, 1e-4):
        programme.upper[shares] = np.where(supply > 0, spread.values[shares].clip(0) + ease, 0.0)
        if answer := programme.minimise((shares, supply), (water.storage.ravel(), -1.0)):
            return Answer(answer.values, spread.bound / 100 / len(shares))
    return None


CONVEX_AIMS: dict[int, Aim] = {
    RATIO: _least_ratio,
    TARGET: _linear,
    BENEFIT: _linear,
    SHORTAGE: _least_shortage,
}
