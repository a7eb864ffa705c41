"""What the requirements ask of one reservoir in each step, in the form that a rule obeys."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from models.reservoir.requirements import Demand, EndStorage, LeastOutflow, StorageBand
from models.reservoir.rows import AT_LEAST, AT_MOST
from models.reservoir.rules.description import Rule
from models.reservoir.scenario import Scenario

STORAGE, OUTFLOW, RELEASE = range(3)


class Limits(NamedTuple):
    """Row i keeps `what`, the STORAGE or the OUTFLOW, at most or at least (`sign`) a bound.

    The bound is `limit`, plus `weight` times the same quantity in the earlier step `other`. Each
    step's rows run from the lowest rank up, so that the highest has the last word. Rationing may
    lower the rows that are `cut`: the demands, and the least outflows ranked below one of them, or
    all least outflows where there is no demand.
    """

    rank: Ints
    what: Ints
    sign: Floats
    limit: Floats
    weight: Floats
    other: Ints
    cut: Bools


class Duties(NamedTuple):
    """`month` counts from 0. Step t has the rows of `limits` from `first[t]` to `first[t + 1]`.

    `rationed` is the m³ of which a zone supplies its share, and `needed` all that must pass.
    """

    month: Ints
    seconds: Floats
    rationed: Floats
    needed: Floats
    first: Ints
    limits: Limits


def duties_of(scenario: Scenario, reservoir: int = 0) -> Duties:
    """An end storage or a bound on storage is due on one day, so the curves must see to those."""
    rows, horizon, (count, steps) = scenario.rows, scenario.horizon, scenario.shape
    what, lake, step = np.unravel_index(rows.column, (2, count, steps))
    dated = np.isin(rows.rank, _ranks(scenario, EndStorage, bounds=True)) & (what == STORAGE)
    mine = np.flatnonzero((lake == reservoir) & ~dated)
    mine = mine[np.lexsort((-rows.rank[mine], step[mine]))]
    rank, step, sign, limit = rows.rank[mine], step[mine], rows.sign[mine], rows.limit[mine]
    asked = np.isin(rank, _ranks(scenario, Demand, LeastOutflow))
    cut = asked & (rank >= min(demand_ranks(scenario, reservoir), default=0))
    rationed, needed = np.zeros((2, steps))
    np.maximum.at(rationed, step[cut], limit[cut])
    np.maximum.at(needed, step[asked], limit[asked])
    limits = Limits(rank, what[mine], sign, limit, rows.weight[mine], rows.other[mine] % steps, cut)
    first = np.searchsorted(step, np.arange(steps + 1))
    return Duties(horizon.months - 1, horizon.seconds, rationed, needed, first, limits)


def demand_ranks(scenario: Scenario, reservoir: int = 0) -> list[int]:
    return [
        index
        for index, rank in enumerate(scenario.ranks)
        if isinstance(rank.requirement, Demand) and rank.requirement.reservoir == reservoir
    ]


def ceiling_of(scenario: Scenario, reservoir: int = 0) -> Floats:
    """The most that the capacity, the storage bands and the bounds allow in each month."""
    ceiling = np.full(12, scenario.lakes.capacity[reservoir])
    ranks = _ranks(scenario, StorageBand, bounds=True)
    np.minimum.at(ceiling, *_storage_limits(scenario, reservoir, ranks, AT_MOST))
    return np.asarray(np.maximum(ceiling, scenario.lakes.dead[reservoir]))


def floor_of(scenario: Scenario) -> Floats:
    """The least that is asked for in each month, as far as the ceiling allows."""
    floor = np.full(12, scenario.lakes.dead[0])
    ranks = _ranks(scenario, StorageBand, EndStorage, bounds=True)
    np.maximum.at(floor, *_storage_limits(scenario, 0, ranks, AT_LEAST))
    return np.asarray(np.minimum(floor, ceiling_of(scenario)))


def standard_policy(scenario: Scenario, reservoir: int = 0) -> Rule:
    """Supply in full while the water lasts, and keep all that may be kept."""
    return Rule(guide_m3=tuple(ceiling_of(scenario, reservoir).tolist()))


def _ranks(scenario: Scenario, *kinds: type, bounds: bool = False) -> list[int]:
    return [
        index
        for index, rank in enumerate(scenario.ranks)
        if (bounds if rank.requirement is None else isinstance(rank.requirement, kinds))
    ]


def _storage_limits(
    scenario: Scenario, reservoir: int, ranks: list[int], sign: float
) -> tuple[Ints, Floats]:
    """The month, from 0, and the value of each limit that these ranks put on the storage."""
    rows, steps = scenario.rows, scenario.horizon.count
    mine = np.isin(rows.rank, ranks) & (rows.column // steps == reservoir) & (rows.sign == sign)
    return scenario.horizon.months[rows.column[mine] % steps] - 1, rows.limit[mine]
