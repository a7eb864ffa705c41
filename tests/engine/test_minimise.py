"""`forebay.minimise`, as an analyst would call it."""

import numpy as np
import pytest

from forebay import InputError, minimise


def bowl(x):
    return ((x - 1.5) ** 2).sum(axis=-1)


def test_a_plain_function_is_minimised_the_same_way_as_a_vectorised_one():
    plain, batched = (minimise(bowl, [-5] * 3, 5, vectorised=v) for v in (False, True))
    assert plain.x == pytest.approx(1.5, abs=1e-6)
    assert plain.x.tolist() == batched.x.tolist()


def test_constraints_and_whole_numbers():
    # x + y ≤ 1.8 with x whole: (1, 0.8) costs 0.74, and (0, 1.5) costs 2.25.
    found = minimise(bowl, [0, 0], [5, 5], constraints=lambda x: x.sum() - 1.8, integer=[1, 0])
    assert found.feasible
    assert found.x == pytest.approx([1, 0.8], abs=1e-6)


def test_of_two_constraints_that_conflict_the_first_is_met():
    found = minimise(bowl, 0, 9, constraints=[lambda x: 6 - x, lambda x: x - 4], evaluations=3000)
    assert not found.feasible
    assert found.x == pytest.approx([6], abs=1e-6)


def test_a_fixed_variable_stays_fixed():
    assert minimise(bowl, [2, 0], [2, 5], evaluations=2000).x == pytest.approx([2, 1.5], abs=1e-5)


def test_good_triplets_give_fde_a_head_start():
    options = {"method": "fde", "evaluations": 100}
    helped = minimise(bowl, [-50] * 6, 50, triplets=[(1, 1.4, 2)] * 6, **options)
    assert helped.objective < 1 < minimise(bowl, [-50] * 6, 50, **options).objective


@pytest.mark.parametrize(
    "rule", [{"diff": 1e-7}, {"max-dist": 1e-5}, {"std-dev": 1e-5}, {"target": 1e-6}]
)
def test_a_stopping_rule_ends_the_run_once_it_is_solved(rule):
    found = minimise(bowl, [-5] * 3, 5, method="de", vectorised=True, stop_when=rule)
    assert 1e-12 < found.objective < 1e-6
    assert found.evaluations < 4000


def test_a_stalled_run_ends_but_level_infeasible_members_do_not_count_as_done():
    flat = {"function": lambda x: 0.0, "lower": 0, "upper": 1, "method": "de", "evaluations": 2000}
    assert minimise(**flat, stop_when={"stalled": 400}).evaluations == 440
    assert minimise(**flat, constraints=lambda x: 1.0, stop_when={"diff": 1}).evaluations == 2000


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"lower": [0, 0, 0]}, "one lower and one upper"),
        ({"lower": [0, 7]}, "Variable 2 needs finite bounds"),
        ({"upper": [np.inf, 1]}, "Variable 1 needs finite bounds"),
        ({"lower": 0.2, "upper": [0.8, 3], "integer": True}, "Variable 1 has no whole number"),
        ({"integer": [0, 2]}, "True or False"),
        ({"triplets": [(0, 1, 2), (3, 2, 4)]}, "Triplet 2 is out of order"),
        ({"triplets": [1, 2]}, "low, most likely, high"),
        ({"function": lambda x: x}, "one number for each point"),
        ({"function": lambda x: None}, "real numbers"),
        ({"function": np.sum, "vectorised": True}, "one row for each row"),
        ({"evaluations": 0.5}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"stop_when": {"soon": 1}}, "no stopping rule 'soon'"),
    ],
)
def test_bad_input_is_refused_plainly(changes, words):
    with pytest.raises(InputError, match=words):
        minimise(**{"function": bowl, "lower": [0, 0], "upper": [5, 5], **changes})


def test_the_analysts_own_error_comes_through():
    with pytest.raises(ZeroDivisionError):
        minimise(lambda x: 1 // 0, 0, 1)
