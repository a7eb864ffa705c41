"""The public module. What these tests call is promised to keep working."""

import json

import openpyxl
import pytest

import forebay
from app.cli.main import main


def test_plan_returns_what_the_command_prints(tmp_path, capsys):
    out = tmp_path / "plan.xlsx"
    plan = forebay.plan("wildwood", method="fde", seed=3, evaluations=2000, out=out)
    main(["plan", "wildwood", "--method", "fde", "--seed", "3", "--evaluations", "2000", "--json"])
    assert plan == json.loads(capsys.readouterr().out)
    summary = openpyxl.load_workbook(out).worksheets[0]
    assert plan["summary"][0] in [value for row in summary.values for value in row]


def test_compare_runs_the_methods_asked_for():
    result = forebay.compare("wildwood", methods=["de", "jde"], runs=2, seed=7, evaluations=500)
    assert [(m["method"], len(m["objectives"])) for m in result["methods"]] == [
        ("de", 2),
        ("jde", 2),
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"seed": -1}, "seed cannot be -1"), ({"method": "simplex"}, "simplex")],
)
def test_bad_input_raises_a_plain_error(arguments, cause):
    with pytest.raises(forebay.InputError, match=cause):
        forebay.plan("wildwood", **arguments)


def test_minimise_finds_a_constrained_minimum():
    best = forebay.minimise(lambda x: x @ x, [-5, -5], [5, 5], constraints=lambda x: 2 - x.sum())
    assert isinstance(best, forebay.Minimum)
    assert best.feasible
    assert best.x == pytest.approx([1, 1], abs=1e-3)
