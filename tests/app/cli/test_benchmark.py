import pytest

from engine.methods.registry import METHODS
from engine.run import run
from models.benchmarks.catalogue import FUNCTIONS
from models.benchmarks.problem import BenchmarkProblem

SMALL = ("--population", 20, "--generations", 30)


def test_every_flag_reaches_the_engine(forebay):
    flags = "--method fde --dimensions 4 --runs 2 --seed 5 --bounds=-3,4 --focus 1 --shift 2"
    flags += " --rotate 3 --set F=0.7 CR=0.2 --set strategy=best/1"
    answer = forebay.json("benchmark", "rastrigin", *flags.split(), *SMALL)
    problem = BenchmarkProblem("rastrigin", 4, bounds=(-3, 4), focus=1, shift=2, rotate=3)
    settings = {"population": 20, "F": 0.7, "CR": 0.2, "strategy": "best/1"}
    runs = [run(problem, "fde", evaluations=620, seed=s, settings=settings) for s in (5, 6)]
    assert answer["objectives"] == [each.objective for each in runs]
    assert answer["best_x"] == problem.scale(min(runs, key=lambda r: r.objective).point).tolist()
    assert answer["seconds"] > 0


@pytest.mark.parametrize("method", METHODS)
def test_every_method_uses_every_generation(forebay, method):
    text = forebay("benchmark", "step", "--method", method, "--dimensions", 1, *SMALL)
    assert "620 evaluations took" in text


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_function_runs(forebay, function):
    answer = forebay.json("benchmark", function, "--population", 6, "--generations", 1)
    assert isinstance(answer["objectives"][0], float)


def test_a_run_that_breaks_the_constraints_says_so(forebay):
    answer = forebay.json("benchmark", "g13", *SMALL)
    assert answer["feasible"] == [False]
    assert "In one run, no point met the constraints." in answer["summary"]


def test_the_list_has_every_function_and_setting(forebay):
    text, listed = forebay("benchmark", "--list"), forebay.json("benchmark", "--list")
    assert all(name in text for name in (*FUNCTIONS, *METHODS, "CR=0.9"))
    assert (list(listed["functions"]), list(listed["methods"])) == (list(FUNCTIONS), list(METHODS))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "Name a test function"),
        ("bowl", "no test function called 'bowl'"),
        ("sphere --method pso", "no method called 'pso'"),
        ("sphere --population 3", "--population cannot be 3"),
        ("sphere --generations -1", "--generations cannot be -1"),
        ("sphere --dimensions 5000 --population 100000", "keep the population to 2,000"),
        ("sphere --bounds=1", "--bounds cannot be '1'"),
        ("sphere --bounds=nan,1", "--bounds cannot be nan"),
        ("sphere --bounds=2,1", "lower one first"),
        ("sphere --set F", "write NAME=VALUE"),
        ("sphere --set F=big", "must be a number from 0 to 2"),
        ("sphere --set population=9", "with --population"),
    ],
)
def test_bad_input_gets_one_sentence(forebay, arguments, words):
    assert words in forebay.refusal("benchmark", *arguments.split())
