"""What the requirements ask of one reservoir in each step, in the form that a rule obeys."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from models.reservoir.requirements import Demand, Flow, StorageBand
from models.reservoir.rows import AT_MOST
from models.reservoir.rules.description import Rule
from models.reservoir.scenario import Scenario


class Duties(NamedTuple):
    """m³ in each step; `month` counts from 0.

    `rationed` is what a zone's share of supply cuts: the demands, and the least outflows ranked
    below one of them, or all least outflows where there is no demand. `firm` is never cut. Where
    a least and a `most` outflow collide, the higher rank has had its way.
    """

    month: Ints
    seconds: Floats
    rationed: Floats
    firm: Floats
    most: Floats


def duties_of(scenario: Scenario, reservoir: int = 0) -> Duties:
    rows, (count, steps) = scenario.rows, scenario.shape
    rationed, firm, most = np.zeros(steps), np.zeros(steps), np.full(steps, np.inf)
    on_outflow = rows.column // steps == count + reservoir
    first_demand = min(demand_ranks(scenario, reservoir), default=-1)
    for index, rank in enumerate(scenario.ranks):
        if rank.requirement is not None and not isinstance(rank.requirement, Flow):
            continue
        mine = on_outflow & (rows.rank == index)
        upper = rows.sign == AT_MOST
        at, limit = rows.column[mine & ~upper] % steps, rows.limit[mine & ~upper]
        least = firm if index < first_demand or rank.requirement is None else rationed
        least[at] = np.maximum(least[at], np.minimum(limit, most[at]))
        at, limit = rows.column[mine & upper] % steps, rows.limit[mine & upper]
        most[at] = np.minimum(most[at], np.maximum(limit, np.maximum(firm, rationed)[at]))
    return Duties(scenario.horizon.months - 1, scenario.horizon.seconds, rationed, firm, most)


def demand_ranks(scenario: Scenario, reservoir: int = 0) -> list[int]:
    return [
        index
        for index, rank in enumerate(scenario.ranks)
        if isinstance(rank.requirement, Demand) and rank.requirement.reservoir == reservoir
    ]


def ceiling_of(scenario: Scenario, reservoir: int = 0) -> Floats:
    """The most that the capacity, the storage bands and the bounds allow in each month."""
    rows, steps = scenario.rows, scenario.horizon.count
    bands = [
        index
        for index, rank in enumerate(scenario.ranks)
        if rank.requirement is None or isinstance(rank.requirement, StorageBand)
    ]
    mine = np.isin(rows.rank, bands) & (rows.column // steps == reservoir) & (rows.sign == AT_MOST)
    ceiling = np.full(12, scenario.lakes.capacity[reservoir])
    np.minimum.at(ceiling, scenario.horizon.months[rows.column[mine] % steps] - 1, rows.limit[mine])
    return np.maximum(ceiling, scenario.lakes.dead[reservoir])


def standard_policy(scenario: Scenario, reservoir: int = 0) -> Rule:
    """Supply in full while the water lasts, and keep all that may be kept."""
    return Rule(guide_m3=tuple(ceiling_of(scenario, reservoir).tolist()))
