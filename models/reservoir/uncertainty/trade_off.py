"""The front between two or three criteria, for schedules and for rules."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.front import find_front
from engine.problem import Problem, Scores
from engine.watch import Watch
from models.reservoir.exact.solve import solve
from models.reservoir.goal import SHORTAGE, TARGET, Goal, goal_of
from models.reservoir.objectives import MostBenefit, MostEnergy
from models.reservoir.problem import ScheduleProblem
from models.reservoir.rules.curves import roughness
from models.reservoir.rules.problem import RuleProblem
from models.reservoir.scenario import Scenario
from models.reservoir.scoring import objective_of
from models.reservoir.simulation import Trajectory
from models.reservoir.uncertainty.criteria import MEASURES, supplies_of
from models.reservoir.uncertainty.description import Criterion
from models.reservoir.uncertainty.spread import SLIGHT
from models.units import Quantity
from models.wording import amount

_MOST_VARIABLES = 2000
_POPULATION = 100
_BLENDS = np.linspace(0, 1, 12)[1:-1, None]
# What a unit of roughness in a rule's curves costs, as a share of the spread of each criterion.
_ROUGHNESS = 0.02


class Criteria:
    """`traded` are the ranks that count as shortage, and so may give way; the rest are `held`."""

    def __init__(self, scenario: Scenario, names: Sequence[Criterion]) -> None:
        self.scenario, self.names = scenario, tuple(names)
        kind = supplies_of(scenario.system) if "shortage" in names else None
        self.traded = [i for i, rank in enumerate(scenario.ranks) if type(rank.requirement) is kind]
        self.held = [i for i in range(len(scenario.ranks)) if i not in self.traded]
        self.goals = [self._goal(name) for name in names]
        self.senses = np.array([MEASURES[name].sense for name in names])

    def reported(self, values: Floats) -> Floats:
        """From the goals' values: flood storage is the capacity less the mean storage."""
        room = np.array([name == "flood_storage" for name in self.names])
        return np.where(room, self.scenario.lakes.capacity.sum() - values, values)

    def of(self, path: Trajectory) -> Floats:
        lakes, release = self.scenario.lakes, np.ascontiguousarray(path.release)
        values = [objective_of(goal, lakes, path.state, release) for goal in self.goals]
        return self.reported(np.array(values))

    def _goal(self, name: Criterion) -> Goal:
        scenario = self.scenario
        ones, steps = np.ones(scenario.shape), scenario.horizon.count
        if name == "flood_storage":
            return Goal(TARGET, 1.0, ones / steps, 0 * ones)
        if name == "shortage":
            rows, needs = scenario.rows, np.zeros((2, *scenario.shape))
            mine = np.isin(rows.rank, self.traded)
            np.maximum.at(needs.reshape(-1), rows.column[mine], rows.limit[mine])
            total = needs[1].sum(axis=0)
            weights = np.sqrt(100 / steps) / np.where(total > 0, total, np.inf)
            return Goal(SHORTAGE, 1.0, ones * weights, needs[1])
        objective = MostEnergy() if name == "energy" else MostBenefit()
        return goal_of(scenario.system, scenario.horizon, objective)


class _TradeOff(Problem):
    criteria: Criteria
    starts: Floats

    def values(self, points: Floats) -> Floats:
        """Each criterion as it is reported."""
        raise NotImplementedError

    @property
    def evaluations(self) -> int:
        """A few seconds of search, however long the record."""
        steps = self.criteria.scenario.lakes.inflow.size * len(self.criteria.names)
        return int(np.clip(round(2e8 / steps, -3), 5_000, 150_000))


class ScheduleTradeOff(_TradeOff):
    """The requirements that are not traded give up no more than they must.

    The search starts from each criterion's own best plan, and from blends of those.
    """

    def __init__(self, criteria: Criteria, watch: Watch) -> None:
        scenario = criteria.scenario.with_ranks(criteria.held)
        if scenario.lakes.inflow.size > _MOST_VARIABLES:
            raise InputError(
                f"A trade-off between schedules can have {amount(_MOST_VARIABLES, Quantity.COUNT)} "
                "releases: choose fewer dates or a longer step, or trade off rules instead.",
                ("system", "period"),
            )
        scenarios = [replace(scenario, goal=goal) for goal in criteria.goals]
        self.criteria, self.schedules = criteria, ScheduleProblem(scenarios[0], watch.aside())
        self.lower, self.upper = self.schedules.lower, self.schedules.upper
        bests = [self.schedules.best, *(solve(one, watch.aside()) for one in scenarios[1:])]
        ends = [self.schedules.point_of(best.path.storage) for best in bests]
        self.starts = np.vstack([ends, *(a + _BLENDS * (b - a) for a, b in combinations(ends, 2))])

    def values(self, points: Floats) -> Floats:
        return self.criteria.reported(self.schedules.indicators(points, self.criteria.goals)[0])

    def evaluate(self, points: Floats) -> Scores:
        values, violations = self.schedules.indicators(points, self.criteria.goals)
        return Scores(self.criteria.senses * self.criteria.reported(values), violations)


class RuleTradeOff(_TradeOff):
    """The requirements that are not traded fare no worse than under the standard policy."""

    def __init__(self, criteria: Criteria, rules: RuleProblem) -> None:
        self.criteria, self.rules = criteria, rules
        self.lower, self.upper = rules.lower, rules.upper
        self.starts = rules.warm_starts()
        standard = rules.indicators(rules.encode(rules.standard)[None], criteria.goals)[1][0]
        self._allowed = standard[criteria.held] + SLIGHT * criteria.scenario.size
        self._costs = _ROUGHNESS * self.values(self.starts).std(axis=0)

    def values(self, points: Floats) -> Floats:
        return self.criteria.reported(self.rules.indicators(points, self.criteria.goals)[0])

    def evaluate(self, points: Floats) -> Scores:
        criteria, encoding = self.criteria, self.rules.encoding
        values, shortfalls = self.rules.indicators(points, criteria.goals)
        rough = roughness(encoding.batch_of(self.scale(points)).curves).sum(axis=1)
        costs = np.outer(rough / encoding.active**2, self._costs)
        violations = np.maximum(shortfalls[:, criteria.held] - self._allowed, 0.0)
        return Scores(
            criteria.senses * criteria.reported(values) + costs, np.ascontiguousarray(violations)
        )


def trace(
    problem: ScheduleTradeOff | RuleTradeOff, evaluations: int, seed: int, watch: Watch
) -> tuple[Floats, int]:
    """The points of the front, best on the first criterion first, and the evaluations used."""
    settings = {"population": min(_POPULATION, max(evaluations // 10, 10))}
    front = find_front(
        problem, evaluations=evaluations, seed=seed, settings=settings, starts=problem.starts,
        watch=watch,
    )  # fmt: skip
    costs = problem.criteria.senses * problem.values(front.points)
    # Differences that are mere rounding make no separate choice.
    grain = 1e-6 * np.maximum(np.abs(costs).max(axis=0), 1e-3)
    costs, rows = np.unique(np.round(costs / grain), axis=0, return_index=True)
    beaten = (costs[:, None] >= costs[None]).all(axis=2).sum(axis=1) > 1
    return front.points[rows[~beaten]], front.evaluations
