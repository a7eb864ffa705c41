"""What a plan misses, which limits it runs against, and which of those cause a shortfall."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from models.supply.description import SupplySystem
from models.supply.encoding import Plan
from models.supply.limits import BOUNDS_NAME, Limit
from models.supply.network import Block, level_at
from models.supply.parts import Aquifer, Part, Plant, Producer, Zone
from models.supply.problem import SupplyProblem
from models.units import Quantity

# A search that has not been polished stops about this far short of a limit that binds.
_NEAR = 1e-4
_LEAST_PRESSURE = 1e-4


@dataclass(frozen=True)
class Finding:
    """One limit on one part, in the `periods` where it matters. Other arrays cover every period.

    `requirement` is blank for a physical limit. `missed` is the volume by which it is missed.
    """

    part: Part
    title: str
    requirement: str
    quantity: Quantity
    upper: bool
    limits: Floats
    values: Floats
    cells: Ints
    missed: Floats
    periods: tuple[int, ...] = ()

    def during(self, mask: Bools) -> "Finding":
        return replace(self, periods=tuple(np.flatnonzero(mask).tolist()))


class Findings:
    def __init__(self, system: SupplySystem, problem: SupplyProblem, plan: Plan) -> None:
        self._system, self._problem, self._plan = system, problem, plan
        self._ranked = [self._of_limit(*pair) for pair in enumerate(problem.limits.limits)]
        self._physical = list(self._physical_limits())

    def misses(self, name: str) -> list[Finding]:
        """Where one requirement is missed, worst first."""
        found = [f.during(f.missed > 0) for f in self._ranked if f.requirement == name]
        return sorted((f for f in found if f.periods), key=lambda f: -f.missed.sum())

    def binding(self) -> list[Finding]:
        """The limits that the plan reaches. Demand always does, and is left out."""
        found = (f.during(_reached(f) & (f.missed == 0)) for f in (*self._ranked, *self._physical))
        return [f for f in found if f.periods and not _is_delivery(f)]

    def causes(self, rank: int) -> list[Finding]:
        """The higher-ranked and physical limits whose duals keep this rank from being met."""
        descent, limits = self._problem.descent, self._problem.limits
        step = descent.pressures(self._plan, rank)
        if step is None:
            return []
        # A cell held from both sides, as a delivery is, is held by the difference.
        slopes, rows = descent.slopes, limits.rows
        holds_down = np.zeros(self._plan.state.size)
        holds_down[slopes.cells] = step.upper_pressure - step.lower_pressure
        np.add.at(holds_down, rows.cell, rows.sign * step.row_pressure * (rows.rank < rank))
        holds_down[slopes.cells] /= np.minimum(slopes.sizes / slopes.unit, 1.0)
        higher = [f for f in self._ranked if f.requirement in limits.names[:rank]]
        found = [
            f.during(
                (holds_down[f.cells] * (1 if f.upper else -1) > _LEAST_PRESSURE)
                & (_reached(f) | (f.missed > 0))
            )
            for f in (*higher, *self._physical)
            if not (limits.ranks[rank] == "demand" and _is_delivery(f))
        ]
        return [f for f in found if f.periods]

    def _of_limit(self, index: int, limit: Limit) -> Finding:
        limits, node = self._problem.limits, self._system.nodes[limit.node]
        cells = self._problem.network.cells(limit.block)[:, limit.node]
        values, missed = self._plan.state.ravel()[cells], np.zeros(len(cells))
        if limit.block is Block.STORAGE and isinstance(node, Aquifer):
            values = level_at(node, values)
        missed[limits.period[limits.owner == index]] = self._plan.missed[limits.owner == index]
        name = limits.names[limits.ranks.index(limit.requirement)]
        return Finding(
            node,
            limit.title,
            name,
            limit.quantity,
            limit.upper,
            limit.values,
            values,
            cells,
            missed,
        )

    def _physical_limits(self) -> Iterator[Finding]:
        network, state = self._problem.network, self._plan.state.ravel()
        none = np.zeros(network.periods)

        def volume(part: Part, title: str, cells: Ints, limits: Floats) -> Finding:
            return Finding(
                part, title, "", Quantity.VOLUME, True, limits, state[cells], cells, none
            )

        flows, (volumes, salinities, storages, _) = network.cells(None), map(network.cells, Block)
        for index, pipe in enumerate(self._system.pipes):
            yield volume(pipe, "capacity", flows[:, index], network.capacity[:, index])
        for index, node in enumerate(self._system.nodes):
            if isinstance(node, Producer | Zone):
                title = "whole demand" if isinstance(node, Zone) else "most production"
                yield volume(node, title, volumes[:, index], network.most[:, index])
            if isinstance(node, Aquifer):
                cells = storages[:, index]
                levels = level_at(node, state[cells] - network.recharge[:, index])
                bottom = none + node.bottom_level_m
                title = "level when empty"
                yield Finding(node, title, "", Quantity.LEVEL, False, bottom, levels, cells, none)
            if isinstance(node, Plant):
                yield from self._removal_limits(node, index, salinities[:, index])

    def _removal_limits(self, plant: Plant, index: int, cells: Ints) -> Iterator[Finding]:
        network, state = self._problem.network, self._plan.state
        runs = network.block(state, Block.VOLUME)[:, index] > 0
        removal = np.where(runs, 1 - state.ravel()[cells] / plant.feed_salinity_mgl, np.nan)
        ends = (
            ("most removal", network.freshest, plant.max_removal, False),
            ("least removal", network.saltiest, plant.min_removal, True),
        )
        for title, salinity, physical, upper in ends:
            limits = 1 - salinity[:, index] / plant.feed_salinity_mgl
            own = ~np.isclose(limits, physical, rtol=1e-12, atol=0.0)
            for name, applies in (("", ~own), (BOUNDS_NAME, own)):
                shown, none = np.where(applies, limits, np.nan), np.zeros(len(cells))
                yield Finding(
                    plant, title, name, Quantity.SHARE, upper, shown, removal, cells, none
                )


def _reached(finding: Finding) -> Bools:
    # A removal ratio is always near 1: what matters is the salt that is left.
    size = 1 - finding.limits if finding.quantity is Quantity.SHARE else np.abs(finding.limits)
    near = np.abs(finding.values - finding.limits) <= _NEAR * size + 1e-9
    return np.asarray(near & np.isfinite(finding.limits))


def _is_delivery(finding: Finding) -> bool:
    return isinstance(finding.part, Zone) and finding.quantity is Quantity.VOLUME
