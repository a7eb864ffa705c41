"""A rule as a row of numbers. Any row stands for a rule whose curves and zones are in order."""

import numpy as np

from engine.arrays import Floats, Ints
from models.reservoir.goal import SHORTAGE
from models.reservoir.requirements import Demand, HoldLevel, LeastOutflow, StorageBand
from models.reservoir.rules.curves import one_peak
from models.reservoir.rules.description import Rule, Trigger, Zone
from models.reservoir.rules.duties import ceiling_of, duties_of, floor_of
from models.reservoir.rules.simulation import LEAST, MOST, SUPPLY, Batch, batch_of, blank_batch
from models.reservoir.scenario import Scenario

# As a share of the water under the curve above: a lake that is all but full is not rationed, and no
# stage is skipped.
_HIGHEST_TRIGGER = 0.95


class Encoding:
    """The row holds the curves' storages, then `supplies`, then `leasts` and `mosts` by zone.

    Parts that could gain nothing are left out: their slices are empty.
    """

    def __init__(
        self, scenario: Scenario, triggers: int, zone_limits: bool, free_guide: bool
    ) -> None:
        lakes, seconds = scenario.lakes, scenario.horizon.seconds
        self.triggers = triggers
        self.dead = float(lakes.dead[0])
        self.active = float(lakes.capacity[0]) - self.dead
        self.floor, self.ceiling = floor_of(scenario), ceiling_of(scenario)
        self._guide_months = _guide_months(scenario)
        self.first_curve = int(not free_guide and _fullest_is_best(scenario, self.ceiling))
        outlet = float((lakes.outlet[0] / seconds).max())
        rates = lakes.inflow[0] / seconds
        useful = max(2 * float(rates.mean()), float((lakes.turbine[0] / seconds).max()), 0.0)
        # A most release at the top of its range stands for no limit.
        self.unlimited = 1.1 * min(max(float(rates.max()), useful), outlet)
        zones = (2 + triggers) * zone_limits
        parts = [
            (self.dead, np.tile(self.ceiling, 1 + triggers - self.first_curve)),
            (0.0, np.ones(triggers * bool(duties_of(scenario).rationed.any()))),
            (0.0, np.full(zones, min(useful, outlet))),
            (0.0, np.full(zones, self.unlimited)),
        ]
        self.lower = np.concatenate([np.full(len(top), low) for low, top in parts])
        self.upper = np.concatenate([top for _, top in parts])
        ends = np.cumsum([len(top) for _, top in parts]).tolist()
        self.storages, self.supplies, self.leasts, self.mosts = map(slice, [0, *ends], ends)

    def waves(self, count: int) -> Floats:
        """Unit-cube points whose curves are smooth waves, peaking in each month in turn."""
        rng = np.random.default_rng(0)
        points = rng.random((count, len(self.lower)))
        curves = self.storages.stop // 12
        season = np.cos((np.arange(12) - np.arange(count)[:, None, None]) * np.pi / 6) / 2 + 0.5
        high = np.sort(rng.uniform(0.3, 1.0, (count, curves, 1)), axis=1)[:, ::-1]
        low = high * rng.random((count, 1, 1))
        points[:, self.storages] = (low + (high - low) * season).reshape(count, -1)
        points[:, self.supplies] = 0.5 + 0.5 * points[:, self.supplies]
        points[::2, self.leasts], points[::2, self.mosts] = 0.0, 1.0
        return points

    def batch_of(self, values: Floats) -> Batch:
        count = len(values)
        batch = blank_batch(count)
        raw = values[:, self.storages].reshape(count, -1, 12)
        batch.curves[:, 0] = top = np.tile(self.ceiling, (count, 1))
        for curve in range(self.first_curve, 1 + self.triggers):
            wanted = raw[:, curve - self.first_curve]
            if curve == 0:
                wanted = np.maximum(wanted[:, self._guide_months], self.floor)
            elif curve == 1:
                # A month opens on last month's guide at best, which must not mean rationing.
                top = np.minimum(top, np.roll(top, 1, axis=1))
            if curve:
                top = np.minimum(top, self.dead + _HIGHEST_TRIGGER * (top - self.dead))
            top = one_peak(np.ascontiguousarray(wanted), top)
            batch.curves[:, curve] = top
        supplies, leasts = _falling(values[:, self.supplies]), _falling(values[:, self.leasts])
        mosts = _falling(values[:, self.mosts])
        mosts[mosts >= self.unlimited / 1.05] = np.inf
        batch.zones[:, 2 : 2 + supplies.shape[1], SUPPLY] = supplies.round(2)
        batch.zones[:, : leasts.shape[1], LEAST] = leasts
        batch.zones[:, : mosts.shape[1], MOST] = np.maximum(mosts, leasts)
        return batch

    def rule_of(self, values: Floats) -> Rule:
        """A trigger that changes nothing is left out."""
        curves, limits = (part[0].tolist() for part in self.batch_of(values[None]))
        zones = [
            Zone(supply=supply, least_m3s=least, most_m3s=None if most == np.inf else most)
            for supply, least, most in limits
        ]
        triggers = tuple(
            Trigger(storage_m3=curves[index], **dict(zones[index + 1]))
            for index in range(1, 1 + self.triggers)
            if zones[index + 1] != zones[index]
        )
        return Rule(guide_m3=curves[0], above=zones[0], normal=zones[1], triggers=triggers)

    def values_of(self, rule: Rule) -> Floats:
        """Triggers that the rule lacks lie on the dead storage, and change nothing."""
        curves, zones = (part[0] for part in batch_of([rule]))
        zones[len(rule.zones) :] = zones[len(rule.zones) - 1]
        values = np.empty(len(self.lower))
        for part, numbers in (
            (self.storages, curves[self.first_curve :].ravel()),
            (self.supplies, zones[2:, SUPPLY]),
            (self.leasts, zones[:, LEAST]),
            (self.mosts, zones[:, MOST]),
        ):
            values[part] = numbers[: part.stop - part.start]
        return np.clip(values, self.lower, self.upper)


def _falling(values: Floats) -> Floats:
    return np.sort(values, axis=1)[:, ::-1]


def _guide_months(scenario: Scenario) -> Ints:
    """For each month, the one whose guide it takes: its own, unless it holds an earlier level."""
    months = np.arange(12)
    for rank in reversed(scenario.ranks):
        if isinstance(need := rank.requirement, HoldLevel):
            months[np.array(need.months) - 1] = need.reference_month - 1
    return months


def _fullest_is_best(scenario: Scenario, ceiling: Floats) -> bool:
    """Whether the ceiling can serve as the guide: nothing asks for a lower lake than it allows."""
    needs = (rank.requirement for rank in scenario.ranks)
    return (
        scenario.goal.kind == SHORTAGE
        and all(isinstance(need, Demand | LeastOutflow | StorageBand) for need in needs)
        and bool(np.isinf(scenario.lakes.outlet).all() or np.ptp(ceiling) == 0)
        and np.array_equal(one_peak(ceiling[None], ceiling[None])[0], ceiling)
    )
