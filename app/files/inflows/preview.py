"""All that the import dialog shows of one attempt at a file, worked out away from the window."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from app.files.inflows.books import Book, Source, open_book
from app.files.inflows.choices import Choices, Guess
from app.files.inflows.grid import Sheet
from app.files.inflows.reader import Reading, Survey, survey
from engine.arrays import Bools
from engine.errors import InputError
from models.gaps import Filling, filled
from models.series import Series


@dataclass(frozen=True)
class Outline:
    """Where a sheet's table lies. With `turned`, its rows and columns are the other way about.

    `rows` marks those that are read, and `labels` names the series that a column holds alone.
    """

    sheet: Sheet
    turned: bool = False
    top: int = 0
    rows: Bools = field(default_factory=lambda: np.zeros(0, bool))
    headings: frozenset[int] = frozenset()
    dates: frozenset[int] = frozenset()
    values: frozenset[int] = frozenset()
    labels: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Preview:
    """`series` are those of `readings`, with gaps filled as chosen. Pass `book` to the next try."""

    book: Book
    outline: Outline | None
    guesses: dict[str, Guess]
    readings: tuple[Reading, ...]
    series: tuple[Series, ...]
    problem: InputError | None


def preview(source: Source, choices: Choices, filling: Filling | None) -> Preview:
    book = open_book(source)
    found = survey(book, choices)
    series, problem = tuple(reading.series for reading in found.readings), found.problem
    try:
        series = tuple(filled(each, filling) for each in series) if filling else series
    except InputError as error:
        problem = error
    return Preview(book, _outline(found), found.inquiry.guesses, found.readings, series, problem)


def _outline(found: Survey) -> Outline | None:
    table = found.table
    if found.sheet is None or table is None:
        return Outline(found.sheet) if found.sheet else None
    fields = [part.field for part in found.chosen] or table.fields[:1]
    rows = np.zeros(len(table.sheet.rows), bool)
    for chosen in [part.rows for part in found.chosen] or [fields[0].rows]:
        rows[chosen] = True
    usable = {label: c for label, c in found.offered.items() if not c.is_empty}
    holders = Counter(column for c in usable.values() for column in c.field.columns)
    return Outline(
        found.sheet,
        table.sheet.turned,
        min((*table.header.rows, table.body.start)),
        rows,
        frozenset(table.header.rows),
        frozenset(column for each in fields for column in each.date_columns),
        frozenset(column for part in found.chosen for column in part.field.columns),
        {i: label for label, c in usable.items() for i in c.field.columns if holders[i] == 1},
    )
