"""Reading a record of flows from a file or a pasted block.

The road is: bytes (`books`) → table and dates (`layouts`) → series (`candidates`) → unit
(`unit_choice`) → numbers (`values`) → volumes (`steps`). Each stage notes what it assumed in an
`Inquiry`, and raises a `Question` where the file can be read in more than one way.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from app.files.inflows import words
from app.files.inflows.books import Book, Source, open_book
from app.files.inflows.candidates import Candidate, candidates_in, choose, named
from app.files.inflows.choices import Choices, Inquiry, Question
from app.files.inflows.grid import Sheet, quoted
from app.files.inflows.layouts import find_table
from app.files.inflows.moments import written
from app.files.inflows.reading import Reading
from app.files.inflows.steps import step_name, step_of, timeline
from app.files.inflows.tables import Table
from app.files.inflows.unit_choice import settle_unit
from app.files.inflows.values import note_undated_rows, read_values
from engine.errors import InputError
from models.record import printable
from models.series import Origin, Series

__all__ = ["Choices", "Reading", "Survey", "read_ensemble", "read_inflows", "survey"]

_NO_CHOICES = Choices()
_MOST_SHEETS_COMPARED = 40


@dataclass
class Survey:
    """How far the reading got. There is either a `reading` or a `problem`."""

    inquiry: Inquiry
    sheet: Sheet | None = None
    table: Table | None = None
    offered: dict[str, Candidate] = field(default_factory=dict)
    chosen: Candidate | None = None
    reading: Reading | None = None
    members: tuple[Series, ...] = ()
    problem: InputError | None = None

    def attempt(self, stage: Callable[["Survey"], None]) -> None:
        if self.problem is None:
            try:
                stage(self)
            except InputError as error:
                self.problem = error


def read_inflows(source: Source, choices: Choices = _NO_CHOICES) -> Reading:
    """One series from a file, or from pasted text. Gaps stay gaps."""
    found = survey(source, choices)
    if found.reading is None:
        raise found.problem or AssertionError
    return found.reading


def read_ensemble(source: Source, choices: Choices = _NO_CHOICES) -> tuple[Series, ...]:
    """All the equally likely series of a table, such as the members of a forecast."""
    found = survey(source, choices, ensemble=True)
    if found.problem:
        raise found.problem
    return found.members


def survey(source: Source, choices: Choices = _NO_CHOICES, *, ensemble: bool = False) -> Survey:
    """As `read_inflows`, but what was found comes back even when something stands in the way."""
    try:
        book = open_book(source)
    except InputError as error:
        return Survey(Inquiry(choices), problem=error)

    def read(found: Survey) -> None:
        chosen = _members(found) if ensemble else [choose(found.offered, found.inquiry)]
        found.chosen = chosen[0]
        labels = {candidate: label for label, candidate in found.offered.items()}
        shared = list(found.inquiry.notes)
        readings = []
        for candidate in reversed(chosen):
            found.inquiry.notes = list(shared)
            readings.append(_read(book, candidate, labels[candidate], found.inquiry))
        found.reading = readings[-1]
        found.members = tuple(reading.series for reading in reversed(readings))

    found = _likeliest_sheet(book, choices)
    found.attempt(read)
    return found


def _surveyed(book: Book, name: str, choices: Choices) -> Survey:
    def find(found: Survey) -> None:
        found.sheet = book.sheet(name)
        found.table = find_table(found.sheet, found.inquiry)
        found.offered = candidates_in(found.table)

    found = Survey(Inquiry(choices))
    found.attempt(find)
    return found


def _likeliest_sheet(book: Book, choices: Choices) -> Survey:
    names = book.sheet_names
    options = {name: name for name in names}
    doubt = ""
    if choices.sheet is not None and names != ("",):
        typed = words.fold(choices.sheet)
        tried = [name for name in names if name == choices.sheet]
        tried = tried or [name for name in names if words.fold(name) == typed]
        doubt = "" if tried else f"There is no sheet {quoted(choices.sheet)}"
    else:
        tried = [name for name in names if name not in book.hidden] or list(names)
    if len(tried) > _MOST_SHEETS_COMPARED:
        tried, doubt = [], "The workbook has many sheets"
    surveys = {name: _surveyed(book, name, choices) for name in tried or names[:1]}
    ranks = {name: _sheet_rank(name, found) for name, found in surveys.items()}
    best = [name for name, rank in ranks.items() if rank == max(ranks.values())]
    found = surveys[best[0]]
    if len(best) > 1 and ranks[best[0]][0] >= 0:
        doubt = f"Several sheets could hold the {choices.wanted}"
        options = {name: name for name in (*best, *names)}
    if doubt:
        found.problem = found.inquiry.ask("sheet", options, doubt)
    elif len(names) > 1:
        found.inquiry.offer("sheet", options, best[0])
        if choices.sheet is None:
            found.inquiry.note(f"Of {len(names)} sheets, {quoted(best[0])} is read.")
    return found


def _sheet_rank(name: str, found: Survey) -> tuple[int, bool]:
    """By its likeliest column, then by whether the sheet's own name is the thing wanted."""
    choices = found.inquiry.choices
    topic = words.topic_of(name)
    wanted = words.Topic[choices.wanted.upper()]
    fits = topic is wanted or (topic is words.Topic.FLOW and choices.wanted == "inflow")
    if found.problem:
        # A sheet that only needs an answer may well be the one.
        return (40 if isinstance(found.problem, Question) else -2), fits
    pool = found.offered if choices.column is None else named(found.offered, choices.column)
    ranks = []
    for candidate in pool.values():
        rank = -1 if candidate.is_empty else candidate.rank(choices.wanted)
        if rank > 0 and candidate.topic is None and topic:
            rank = 50 if fits else 0
        ranks.append(rank // 5 * 5)
    return max(ranks, default=-1), fits


def _members(found: Survey) -> list[Candidate]:
    """Leaves out statistics of the members, and columns of other quantities."""
    choices = found.inquiry.choices
    pool = found.offered if choices.column is None else named(found.offered, choices.column)
    ranks = {c: c.rank(choices.wanted) for c in pool.values() if not c.is_empty}
    plain = {candidate: rank for candidate, rank in ranks.items() if rank > 0 and rank % 5 == 0}
    members = [candidate for candidate, rank in plain.items() if rank == max(plain.values())]
    return members or [choose(found.offered, found.inquiry)]


def _read(book: Book, candidate: Candidate, label: str, inquiry: Inquiry) -> Reading:
    times = candidate.field.times[candidate.layer.positions].T.ravel()
    note_undated_rows(candidate, inquiry)
    step = step_of(times, by_month=candidate.table.by_month)
    unit = settle_unit(candidate, step, inquiry)
    values = read_values(candidate, unit, inquiry)
    line = timeline(times, values, step, unit, inquiry)
    if line.n_negative:
        first = written(times[(values < 0) & ~np.isnat(times)].min(), with_day=step < 28 * 86_400)
        count = "One value is" if line.n_negative == 1 else f"{line.n_negative:,} values are"
        inquiry.note(f"{count} negative, first in {first}, and kept as a net loss of water.")
    sheet = candidate.table.sheet.name
    origin = Origin(
        source=printable(book.name)[:200],
        sheet=printable(sheet)[:200] if sheet else None,
        column=printable(label)[:200] if candidate.heading or candidate.marks else None,
        unit=unit.name,
        notes=tuple(map(printable, inquiry.notes)),
    )
    return Reading(
        Series.of(line.start, line.step, line.volumes, origin),
        candidate.heading,
        unit,
        step_name(step),
        line.first,
        line.last,
        line.n_values,
        line.n_missing,
        line.n_negative,
        inquiry.choices.wanted,
    )
