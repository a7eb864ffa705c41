"""Each method against its paper. The long experiments run with -m slow."""

import pytest

from tools.reproduce import book, papers

FIGURES = (*papers.FIGURES, *book.FIGURES)


@pytest.mark.parametrize(
    "figure",
    [
        pytest.param(f, id=f"{f.source}: {f.what}", marks=() if f.quick else pytest.mark.slow)
        for f in FIGURES
    ],
)
def test_a_figure_is_reproduced(figure):
    got, _, agrees = figure.measured()
    assert agrees, f"measured {got}, published {figure.published}, independent {figure.independent}"


def test_the_manual_lists_every_figure(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "reproduction.md").read_text("utf-8")
    assert [figure.what for figure in FIGURES if f"| {figure.what} |" not in page] == []
