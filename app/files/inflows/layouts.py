"""Finding the table in a sheet, whichever way its dates run."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from app.files.inflows.axes import find_axes
from app.files.inflows.bands import Band, day_bands, year_band
from app.files.inflows.choices import Inquiry
from app.files.inflows.dates import Axis
from app.files.inflows.grid import MOST_CELLS, Sheet, quoted
from app.files.inflows.headings import Header, header_above
from app.files.inflows.moments import MONTH, moments
from app.files.inflows.months_across import months_across, unlabelled_months
from app.files.inflows.numbers import any_number
from app.files.inflows.tables import Field, Table, holds_numbers
from app.files.inflows.years import MONTH_OPTIONS, calendar_years, supply_years
from engine.errors import InputError
from models.horizon import MONTHS

_LONGEST_TURNED = 2000


def find_table(sheet: Sheet, inquiry: Inquiry) -> Table:
    ways = [sheet]
    if len(sheet.rows) <= _LONGEST_TURNED and len(sheet.rows) * sheet.width <= MOST_CELLS:
        ways.append(sheet.turn())
    attempts = [(months_across, sheet), (unlabelled_months, sheet)]
    attempts += [(find, way) for find in (_dates_down, _twelve_values) for way in ways]
    for find, way in attempts:
        if way.rows and (table := find(way, inquiry)):
            return table
        inquiry.notes.clear()
        inquiry.guesses.clear()
    raise InputError(
        "No table of dates and flows was found: it needs two or more rows with a date and a "
        "number, or months as headings."
    )


def _dates_down(sheet: Sheet, inquiry: Inquiry) -> Table | None:
    axes = find_axes(sheet, inquiry)
    if not axes:
        return None
    axis = axes[0]
    dates = {column for axis in axes for column in axis.columns}
    others = [column for column in range(sheet.width) if column not in dates]
    rows = max((axis.rows for axis in axes), key=len)
    numeric = [column for column in others if holds_numbers(sheet, column, rows)]
    header = header_above(sheet, min(int(axis.rows[0]) for axis in axes), set(numeric or others))
    if not numeric:
        if sheet.turned or len(rows) < 3:
            return None
        raise InputError(
            f"The dates in {sheet.column_name(axis.columns[0]).lower()} have no numbers beside "
            "them: add the flows, as plain numbers."
        )
    _refuse_split_numbers(sheet, header, axis)
    if table := _years_across(sheet, axis, header, inquiry) or _days_across(sheet, axis, header):
        return table
    if axis.year is None:
        leap = axis.day is not None and bool(np.any((axis.month == 2) & (axis.day == 29)))
        axes = [replace(axis, year=supply_years(axis.month, inquiry, leap=leap))]
    dates_lead = numeric[-1] > axes[-1].columns[0]
    fields = []
    for column in others:
        before = [axis for axis in axes if axis.columns[0] < column]
        own = (before or axes[:1])[-1] if dates_lead else axes[min(len(before), len(axes) - 1)]
        fields.append(
            Field(own.rows, (column,), own.times[:, None], header.over(column), own.columns)
        )
    layout = "Dates across" if sheet.turned else "Dates down"
    return Table(sheet, layout, header, fields, by_month=axis.day is None)


def _refuse_split_numbers(sheet: Sheet, header: Header, axis: Axis) -> None:
    """An unquoted 1,234 or 12,5 in a comma-separated file falls into two cells."""
    if sheet.separator != "," or sheet.turned:
        return
    rows = [sheet.rows[row] for row in axis.rows.tolist()]
    width = max((len(sheet.rows[row]) for row in header.rows), default=min(map(len, rows)))
    for index, cells in enumerate(rows):
        if len(cells) > width and any(
            str(left).lstrip("-").isdecimal() and str(right)[:1].isdecimal()
            for left, right in pairwise(cells)
        ):
            raise InputError(
                f"Row {axis.rows[index] + 1} has more cells than the table has columns, so a "
                f"comma may have split a number in {quoted(','.join(map(str, cells)))}: "
                "save the file with semicolons, or as .xlsx."
            )


def _band_headings(header: Header, row: int, band: Band) -> tuple[str, ...]:
    others = Header(header.sheet, tuple(other for other in header.rows if other != row))
    return tuple(filter(None, (band.rest, *others.over(band.columns[0]))))


def _years_across(sheet: Sheet, axis: Axis, header: Header, inquiry: Inquiry) -> Table | None:
    if axis.year is not None:
        return None
    for row in header.rows:
        band = year_band(sheet.rows[row])
        if band is None or set(band.columns) & set(axis.columns):
            continue
        first = int(axis.month[0]) if axis.month[-1] < axis.month[0] else 1
        month = axis.month[:, None]
        year = calendar_years(np.array(band.numbers), month, first, inquiry, starts=band.named)
        times = moments(year, month, 1 if axis.day is None else axis.day[:, None])
        headings = _band_headings(header, row, band)
        field = Field(axis.rows, band.columns, times, headings, axis.columns)
        layout = f"{'Months' if axis.day is None else 'Days'} down, years across"
        return Table(sheet, layout, header, [field], by_month=axis.day is None)
    return None


def _days_across(sheet: Sheet, axis: Axis, header: Header) -> Table | None:
    if axis.rhythm.step < MONTH and axis.day is not None:
        return None
    fields = []
    year = axis.year
    for row in header.rows:
        for band in day_bands(sheet.rows[row]):
            if year is None:
                return None
            times = moments(year[:, None], axis.month[:, None], np.array(band.numbers))
            short = axis.rows[np.isnat(times[:, -1])].tolist()
            last = [any_number(cell) for cell in sheet.column(band.columns[-1], short)]
            # Thirty-one members of an ensemble would have a value on 31 June too.
            if len({value for value in last if value and value > 0}) <= max(len(last) / 2, 1):
                headings = _band_headings(header, row, band)
                fields.append(Field(axis.rows, band.columns, times, headings, axis.columns))
    return Table(sheet, "Months down, days across", header, fields) if fields else None


def _twelve_values(sheet: Sheet, inquiry: Inquiry) -> Table | None:
    """Twelve numbers and no dates: one for each month."""
    if len(sheet.rows) > 40 or sheet.width > 5:
        return None
    rows = [i for i, row in enumerate(sheet.rows) if any(any_number(c) is not None for c in row)]
    if len(rows) != 12 or rows[-1] - rows[0] != 11:
        return None
    filled = [c for c in range(sheet.width) if any(cell != "" for cell in sheet.column(c, rows))]
    if len(filled) > 1:
        return None
    first = int(inquiry.settle("first_month", MONTH_OPTIONS, "1"))
    inquiry.note(f"The twelve values have no dates, and are read from {MONTHS[first - 1]}.")
    months = (np.arange(12) + first - 1) % 12 + 1
    times = moments(supply_years(months, inquiry), months)[:, None]
    header = header_above(sheet, rows[0], filled)
    field = Field(np.array(rows), (filled[0],), times, header.over(filled[0]), ())
    return Table(sheet, "Twelve months", header, [field], by_month=True)
