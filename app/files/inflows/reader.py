"""Reading a record of flows from a file or a pasted block.

The road is: bytes (`books`) → sheet (`sheets`) → table and dates (`layouts`) → series
(`candidates`, `selection`) → unit (`unit_choice`) → numbers (`values`) → volumes (`steps`). Each
stage notes what it assumed in an `Inquiry`, and raises a `Question` where the file can be read in
more than one way.
"""

from dataclasses import replace

import numpy as np

from app.files.inflows import words
from app.files.inflows.books import Source, open_book
from app.files.inflows.candidates import Candidate
from app.files.inflows.choices import Choices, Inquiry
from app.files.inflows.moments import DAY, MONTH, written
from app.files.inflows.reading import Reading
from app.files.inflows.selection import choose, members
from app.files.inflows.sheets import Survey, likeliest_sheet
from app.files.inflows.steps import step_name, step_of, timeline, without_strays
from app.files.inflows.unit_choice import settle_unit
from app.files.inflows.values import note_undated_rows, read_values
from engine.errors import InputError
from models.horizon import Dates
from models.record import printable
from models.series import MOST_STEPS, Origin, Series

__all__ = ["Choices", "Reading", "Survey", "read_ensemble", "read_inflows", "survey"]

_NO_CHOICES = Choices()
_MOST_MEMBER_STEPS = 4 * MOST_STEPS
_MOST_NOTES = 20


def read_inflows(source: Source, choices: Choices = _NO_CHOICES) -> Reading:
    """One series from a file, or from pasted text. Gaps stay gaps."""
    return _readings(source, choices)[0]


def read_ensemble(source: Source, choices: Choices = _NO_CHOICES) -> tuple[Series, ...]:
    """All the equally likely series of a table, such as the members of a forecast."""
    return tuple(reading.series for reading in _readings(source, replace(choices, members=True)))


def _readings(source: Source, choices: Choices) -> tuple[Reading, ...]:
    found = survey(source, choices)
    if found.problem:
        raise found.problem
    return found.readings


def survey(source: Source, choices: Choices = _NO_CHOICES) -> Survey:
    """What was found comes back even when something stands in the way."""
    try:
        book = open_book(source)
    except InputError as error:
        return Survey(Inquiry(choices), problem=error)

    def read(found: Survey) -> None:
        inquiry, offered = found.inquiry, found.offered
        chosen = members(offered, inquiry) if choices.members else [choose(offered, inquiry)]
        found.chosen = [part for parts in chosen for part in parts]
        labels = {candidate: label for label, candidate in offered.items()}
        readings = [_read(chosen[0] + found.sequels, book.name, labels, inquiry.fork())]
        for parts in chosen[1:]:
            if len(readings[0].series.volumes_m3) * len(chosen) > _MOST_MEMBER_STEPS:
                raise InputError(
                    f"The members hold more than {_MOST_MEMBER_STEPS:,} values between them, the "
                    "most that Forebay reads: keep fewer members or fewer dates."
                )
            readings.append(_read(parts, book.name, labels, inquiry.fork()))
        found.readings = tuple(readings)

    found = likeliest_sheet(book, choices)
    found.attempt(read)
    return found


def _read(
    parts: list[Candidate], source: str, labels: dict[Candidate, str], inquiry: Inquiry
) -> Reading:
    first = parts[0]
    times = np.concatenate([part.times for part in parts])
    for part in parts:
        note_undated_rows(part, inquiry)
    step = step_of(times, by_month=all(part.table.by_month for part in parts))
    times = without_strays(times, step, inquiry) if len(first.field.columns) == 1 else times
    unit, *others = dict.fromkeys(settle_unit(part, step, inquiry) for part in parts)
    if others:
        raise InputError(
            f"The record is partly in {unit.label} and partly in {others[0].label}: choose one "
            "sheet or column, or give it all in one unit."
        )
    values = read_values(parts, unit, inquiry)
    line = timeline(_step_starts(first, times, step, inquiry), values, step, unit, inquiry)
    if line.n_negative:
        when = written(times[(values < 0) & ~np.isnat(times)].min(), with_day=step != MONTH)
        count = "One value is" if line.n_negative == 1 else f"{line.n_negative:,} values are"
        inquiry.note(f"{count} negative (first: {when}), and kept as a net loss of water.")
    sheets = list(dict.fromkeys(part.table.sheet.name or "" for part in parts))
    sheet = sheets[0] if len(sheets) == 1 else f"{sheets[0]} to {sheets[-1]}"
    column = labels[first] if len(parts) == 1 and (first.heading or first.marks) else first.heading
    origin = Origin(
        source=_name(source) or "",
        sheet=_name(sheet),
        column=_name(column),
        unit=unit.name,
        notes=tuple(map(printable, inquiry.notes[:_MOST_NOTES])),
    )
    return Reading(
        Series.of(line.start, line.step, line.volumes, origin),
        first.heading,
        unit,
        step_name(step),
        line.first,
        line.last,
        line.n_values,
        line.n_missing,
        line.n_negative,
        inquiry.choices.wanted,
    )


def _name(text: str | None) -> str | None:
    return printable(text)[:200] if text else None


def _step_starts(candidate: Candidate, times: Dates, step: int, inquiry: Inquiry) -> Dates:
    """A step of several days is dated by its first day, unless the heading says "week ending"."""
    if step <= DAY or step == MONTH:
        return times
    header = candidate.table.header
    headings = [text for column in candidate.field.date_columns for text in header.over(column)]
    ending = any(words.says(words.ENDING, text) for text in headings)
    inquiry.note(f"Each date is taken as the {'last' if ending else 'first'} day of its step.")
    return times - (step - DAY) * ending
