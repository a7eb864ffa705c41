import numpy as np
import pytest

from engine.errors import InputError
from models.benchmarks import constrained, hydrothermal
from models.benchmarks.catalogue import FUNCTIONS
from models.benchmarks.problem import BenchmarkProblem

KNOWN = [name for name, f in FUNCTIONS.items() if not f.constrained and f.least is not None]


def value(problem, x):
    return problem.evaluate(problem.unscale(np.array([x], dtype=float))).objective[0]


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize("moved", [{}, {"shift": 1}, {"shift": 2, "rotate": 3}])
def test_the_least_value_is_where_it_is_said_to_be(name, moved):
    problem = BenchmarkProblem(name, FUNCTIONS[name].dimensions or 4, **moved)
    assert value(problem, problem.optimum_at) == pytest.approx(problem.optimum, abs=1e-5)
    points = problem.uniform(np.random.default_rng(1), 200)
    nearby = problem.unscale(problem.optimum_at) + 1e-3 * points
    assert problem.evaluate(np.vstack([points, nearby])).objective.min() > problem.optimum - 1e-5


@pytest.mark.parametrize(
    ("name", "x", "wanted"),
    [
        ("sphere", [1, 2, -3], 14),
        ("ellipsoid", [1, 2, -3], 36),
        ("elliptic", [1, 2, -3], 9_004_001),
        ("ridge", [1, 2, -3], 10),
        ("rosenbrock", [1, 2, -1], 100 + 2500 + 1),
        ("rastrigin", [0.5, 1, 0], 21.25),
        ("ackley", [1, 1], 20 - 20 * np.exp(-0.2)),
        ("griewank", [np.pi, 0], 2 + np.pi**2 / 4000),
        ("schwefel-2.22", [1, 2, -3], 12),
        ("different-powers", [0.5, -0.5], 0.375),
        ("step", [0.4, 1.6, -0.6], 5),
        ("smooth-step", [0.5, 1.5], 5),
        ("dejong-step", [0.4, 1.6, -0.6], 0),
        ("goldstein-price", [0, 0], 600),
    ],
)
def test_values_worked_by_hand(name, x, wanted):
    assert value(BenchmarkProblem(name, len(x)), x) == pytest.approx(wanted)


def test_rows_do_not_affect_each_other():
    problem = BenchmarkProblem("rosenbrock", 3)
    points = problem.uniform(np.random.default_rng(1), 5)
    alone = [problem.evaluate(point[None]).objective[0] for point in points]
    assert problem.evaluate(points).objective.tolist() == alone


def test_the_engineering_problems_give_their_published_check_values():
    outputs = [149.1094, 223.3226, 109.865, 109.8618, 109.8656, 109.7912, 60, 109.8664, 40, 40]
    assert constrained.dispatch(np.array([[*outputs, 55, 55]]))[0] == pytest.approx(
        17963.957, abs=0.01
    )
    assert constrained.ethanol(np.full((1, 55), 190 / 54))[0] == pytest.approx(-14539.35, abs=0.01)
    steady = np.repeat([8.0, 8, 17, 14], 24)[None]
    cost, violation = hydrothermal.simulate(steady.reshape(1, 4, 24))
    assert cost == pytest.approx(944_891.76, abs=0.01)
    assert violation == pytest.approx(3 + 10 + 1.7 + 9.2)
    assert hydrothermal.hydrothermal(steady)[1] < violation


def test_the_least_value_is_not_claimed_outside_the_bounds():
    assert BenchmarkProblem("sphere", 2, bounds=(1, 2)).optimum is None
    assert BenchmarkProblem("sphere", 2, bounds=(-1, 2)).optimum == 0


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("bowl", {}, "no test function called 'bowl'"),
        ("easom", {"dimensions": 3}, "exactly 2 dimensions"),
        ("rosenbrock", {"dimensions": 1}, "from 2 to"),
        ("sphere", {"bounds": (2, 1)}, "lower one first"),
        ("sphere", {"focus": 9}, "within the bounds"),
        ("g06", {"shift": 1}, "cannot be shifted"),
    ],
)
def test_nonsense_is_refused(name, options, words):
    with pytest.raises(InputError, match=words):
        BenchmarkProblem(name, **options)
