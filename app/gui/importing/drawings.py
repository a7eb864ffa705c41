"""Charts of a record, with its gaps marked."""

from collections.abc import Sequence

import numpy as np

from app.gui.charts.drawing import Drawing, Mark, Style
from engine.arrays import Bools, Floats
from models.horizon import Horizon, Step
from models.series import Series
from models.units import Quantity

_MOST_BARS = 60
_MOST_MEMBERS_DRAWN = 60


def drawing_of_steps(
    horizon: Horizon,
    marks: Sequence[Mark],
    title: str,
    gaps: Bools,
    gaps_name: str = "Missing",
    quantity: Quantity = Quantity.VOLUME,
) -> Drawing:
    return Drawing(
        horizon.starts,
        marks,
        quantity,
        title,
        dates="month" if horizon.step is Step.MONTHLY else "day",
        shaded=gaps,
        shaded_name=gaps_name,
    )


def style_for(horizon: Horizon) -> Style:
    return "bar" if horizon.count <= _MOST_BARS else "line"


def drawing_of_import(read: Series, used: Sequence[Series], name: str, *, rate: bool) -> Drawing:
    """`read` is the first series as the file has it, and `used` are all of them as filled."""
    horizon = read.horizon

    def values(series: Series) -> Floats:
        return series.over(horizon) / (horizon.seconds if rate else 1)

    marks = [Mark(name, values(used[0]), style_for(horizon))]
    if len(used) > 1:
        marks = [Mark("", values(member), "faint", 0) for member in used[:_MOST_MEMBERS_DRAWN]]
    title = name if rate or name == "Storage" else f"{name} in the {horizon.step.noun}"
    gaps = np.isnan(read.array())
    gaps_name = "Filled" if used[0] is not read and used[0].horizon == horizon else "Missing"
    quantity = Quantity.FLOW if rate else Quantity.VOLUME
    return drawing_of_steps(horizon, marks, title, gaps, gaps_name, quantity)
