from pathlib import Path

import pytest

GAPPY = "Date,North,South\n2001-01,1,10\n2001-02,2,Ice\n2001-03,3,30\n2001-04,-4,40\n"


@pytest.fixture
def gappy(forebay):
    Path("flows.csv").write_text(GAPPY)
    return "flows.csv"


def test_each_open_question_names_its_flag(forebay, gappy):
    assert "--column ('North', 'South')" in forebay.refusal("inflows", gappy)
    assert "--unit (m3/s, cfs" in forebay.refusal("inflows", gappy, "--column", "South")
    assert "'furlongs' is not known" in forebay.refusal(
        "inflows", gappy, "--column", "South", "--unit", "furlongs"
    )


def test_json_has_only_complete_months(forebay, gappy):
    found = forebay.json("inflows", gappy, "--column", "South", "--unit", "ML")

    assert (found["first"], found["last"], found["step"]) == ("2001-01-01", "2001-04-01", "monthly")
    assert (found["n_values"], found["n_missing"]) == (3, 1)
    assert found["monthly_volume_m3"] == {"2001-01": 1e4, "2001-03": 3e4, "2001-04": 4e4}


def test_text_says_what_was_read_and_points_out_negative_values(forebay, gappy):
    said = forebay("inflows", gappy, "--column", "North", "--unit", "m3/s")
    assert said.startswith("Monthly mean flow in m³/s, Jan 2001 to Apr 2001, nothing missing.")
    assert "One value is negative (first: April 2001)" in said


def test_a_plan_refuses_gaps_unless_told_how_to_fill_them(forebay, gappy):
    command = ("plan", "wildwood", "--inflows", gappy, "--column", "South", "--unit", "m3/s")

    assert "--gaps" in forebay.refusal(*command)

    periods = forebay.json(*command, "--gaps", "interpolate")["reservoirs"][0]["periods"]
    assert periods[1]["inflow_m3"] == pytest.approx(20 * 28 * 86_400)


def test_a_template_is_written_but_never_over_a_file(forebay):
    forebay("inflows", "blank.xlsx", "--template")
    assert "new workbook" in forebay.refusal("inflows", "blank.xlsx", "--template")
    assert "no numbers beside them" in forebay.refusal("inflows", "blank.xlsx")
