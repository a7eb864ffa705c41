"""What the forms of demands and outflow limits share."""

from datetime import date
from functools import lru_cache, partial
from typing import Any

import numpy as np

from app.files.project import Project
from app.gui.charts.drawing import GREY, Drawing, Mark, Style
from app.gui.document import Document
from app.gui.drafts import checked, find
from app.gui.numbers import NumberFormat
from app.gui.reservoir.by_month import SHORT_MONTHS, Pattern
from app.gui.reservoir.edits import REQUIREMENTS, lake_at
from app.gui.reservoir.figures import FigureField
from app.gui.widgets.fields import ChoiceField
from engine.arrays import Floats
from engine.errors import InputError
from models.history import monthly_triplets
from models.horizon import Horizon, Step
from models.reservoir.monthly import Measure, volume_by_step
from models.reservoir.requirements import Flow
from models.series import Series
from models.units import Quantity
from models.wording import amount

_FORMATS = {
    "rate": NumberFormat(Quantity.FLOW),
    "volume": NumberFormat(Quantity.VOLUME, "{} a month"),
}
_COMMON_YEAR = Horizon(date(2001, 1, 1), Step.MONTHLY, 12)
_NO_FLOW = Flow(name="")


def flow_at(document: Document, position: int) -> Flow:
    flow = document.value((*REQUIREMENTS, position))
    return flow if isinstance(flow, Flow) else _NO_FLOW


def flow_pattern(document: Document, position: int, heading: str) -> Pattern:
    place, look = (*REQUIREMENTS, position), _FORMATS[flow_at(document, position).measure]
    return Pattern(heading, (*place, "value"), look, months=(*place, "months"))


def measure_field(document: Document, position: int, name: str = "Given as") -> ChoiceField:
    def choices() -> dict[str, str]:
        return {m: f"{look.label(document.wording)} (a {m})" for m, look in _FORMATS.items()}

    field = ChoiceField(document, (*REQUIREMENTS, position, "measure"), name, choices)
    field.store = partial(_with_measure, position)
    return field


def flow_field(document: Document, position: int, name: str, measure: ChoiceField) -> FigureField:
    """One value for every month, with the choice of its measure in place of a unit."""
    place = (*REQUIREMENTS, position, "value")
    field = FigureField(
        document, place, name, lambda: _FORMATS[flow_at(document, position).measure]
    )
    field.unit.hide()
    field.line.insertWidget(1, measure)
    return field


def _with_measure(position: int, project: Project, measure: Any) -> Project:
    """The numbers on the screen stay: it was their unit that was wrong."""
    place = (*REQUIREMENTS, position)
    flow: Flow = find(project, place)
    old, new = (project.units.of(_FORMATS[m].quantity).factor for m in (flow.measure, measure))
    value = flow.value
    scaled = tuple(v / old * new for v in value) if isinstance(value, tuple) else value / old * new
    return checked(checked(project, (*place, "value"), scaled), (*place, "measure"), measure)


def _volumes(flow: Flow) -> Floats:
    volumes = volume_by_step(flow.value, flow.measure, _COMMON_YEAR)
    return np.where(np.isin(_COMMON_YEAR.months, flow.months), volumes, np.nan)


def yearly(flows: list[Flow]) -> str:
    """Shows the conversion, so that a rate typed for a volume stands out."""
    total = float(np.nansum([_volumes(flow) for flow in flows]))
    mean = amount(total / float(_COMMON_YEAR.seconds.sum()), Quantity.FLOW)
    return f"That comes to {amount(total, Quantity.VOLUME)} a year: on average, {mean}."


def flow_drawing(document: Document, flows: list[Flow], style: Style, title: str) -> Drawing:
    """The flows beside the reservoir's usual inflow, in the measure of the first."""
    first = flows[0] if flows else _NO_FLOW
    measure: Measure = first.measure
    per = _COMMON_YEAR.seconds if measure == "rate" else 1.0
    marks = [Mark(f.name or title, _volumes(f) / per, style, n) for n, f in enumerate(flows)]
    inflows = lake_at(document, first.reservoir).inflows
    if inflows and (usual := _usual_inflow(inflows)) is not None:
        marks.append(Mark("Usual inflow", usual / per, "line", GREY))
    look = _FORMATS[measure]
    return Drawing(SHORT_MONTHS, marks, look.quantity, title, y_unit=look.unit, y_range=(0, 0))


@lru_cache(maxsize=4)
def _usual_inflow(record: Series) -> Floats | None:
    try:
        return monthly_triplets(record, storage=False)[:, 1]
    except InputError:
        return None
