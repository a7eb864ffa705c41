import numpy as np
import pytest

from app.files.examples import load_example
from engine.watch import Watch
from models.reservoir.scenario import due_of, scenario_of
from models.reservoir.uncertainty.following import bands_of
from models.reservoir.uncertainty.stretch import opening
from models.reservoir.uncertainty.trade_off import Criteria, ScheduleTradeOff, trace
from tests.models.reservoir.uncertainty.true_front import share_of_hypervolume, true_front


def share_found(months, seed, *, cold=False):
    scenario = opening(scenario_of(load_example("drought").system), months)
    problem = ScheduleTradeOff(Criteria(scenario, ("shortage", "flood_storage")), Watch())
    if cold:
        problem.starts = problem.starts[:0]
    points, _ = trace(problem, problem.evaluations, seed, Watch())
    found = np.array([problem.criteria.of(problem.schedules.trajectory(p)) for p in points])
    lakes = scenario.lakes
    water = lakes.inflow[0], due_of(scenario)[0], bands_of(scenario).ceiling[0]
    true = true_front(*water, lakes.start[0], lakes.dead[0], lakes.capacity[0], points=400)
    return share_of_hypervolume(found, true)


def test_gde3_from_random_plans_reaches_99_per_cent_of_the_true_hypervolume():
    assert 0.99 <= share_found(12, 1, cold=True) <= 1.001


def test_the_drought_example_reaches_99_per_cent_of_the_true_hypervolume():
    assert 0.99 <= share_found(36, 1) <= 1.001


@pytest.mark.slow
@pytest.mark.parametrize(("months", "cold"), [(12, True), (36, False)])
def test_it_does_so_for_most_seeds(months, cold):
    shares = [share_found(months, seed, cold=cold) for seed in range(1, 6)]
    print(f"{months} months, {cold=}: {min(shares):.4f} to {max(shares):.4f}")
    assert np.median(shares) >= 0.99
