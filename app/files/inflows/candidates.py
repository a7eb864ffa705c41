"""The series that a table offers, what the file says about each, and which one is meant."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from app.files.inflows import words
from app.files.inflows.choices import Inquiry, Wanted
from app.files.inflows.grid import Cell, letters, quoted, shown
from app.files.inflows.numbers import any_number
from app.files.inflows.stacks import Layer, layers
from app.files.inflows.stated_units import has_other_unit, is_unit_alone, units_in
from app.files.inflows.tables import Field, Table, holds_numbers
from app.files.inflows.words import Topic
from engine.arrays import Ints
from engine.errors import InputError
from models.units import Quantity

_RANKS: dict[Wanted, dict[Topic | None, int]] = {
    "inflow": {Topic.INFLOW: 50, Topic.FLOW: 40, None: 30},
    "release": {Topic.RELEASE: 50, Topic.FLOW: 40, None: 30},
    "storage": {Topic.STORAGE: 50, None: 30},
}
_MOST_CANDIDATES = 5000


@dataclass(frozen=True, eq=False)
class Candidate:
    table: Table
    field: Field
    layer: Layer

    @cached_property
    def rows(self) -> Ints:
        return self.field.rows[self.layer.positions]

    @property
    def heading(self) -> str | None:
        """The column's name. A band of months or days has none."""
        return next(iter(self.field.headings), None) if len(self.field.columns) == 1 else None

    def cells(self) -> list[Cell]:
        """Column after column."""
        rows = self.rows.tolist()
        return [c for column in self.field.columns for c in self.table.sheet.column(column, rows)]

    @cached_property
    def marks(self) -> list[str]:
        return [
            f"{key.heading} = {value}" if key.heading else value for key, value in self.layer.marks
        ]

    @cached_property
    def descriptions(self) -> list[str]:
        """All that the file says of this series in particular, the most particular first."""
        headings, prose = self.field.headings, self.table.prose
        texts = []
        for key, value in self.layer.marks:
            texts += [value, *_legend(prose, key.heading, value)]
        texts += [*headings, *(line for text in headings[:1] for line in _legend(prose, "", text))]
        rows = self.rows[:: len(self.rows) // 20 + 1].tolist()
        for column in self.table.side_columns[:30]:
            cells = {shown(cell) for cell in self.table.sheet.column(column, rows)} - {""}
            if len(cells) == 1 and column not in self.field.columns:
                heading, value = next(iter(self.table.header.over(column)), ""), cells.pop()
                if words.says(words.KIND, heading) or words.says(words.UNIT, heading):
                    texts += [value, *_legend(prose, heading, value)]
                elif is_unit_alone(value) and len(value) > 2:
                    texts.append(value)
        return texts

    @cached_property
    def topic(self) -> Topic | None:
        for text in self.descriptions:
            if topic := words.topic_of(text):
                return topic
        return None

    @cached_property
    def is_not_water(self) -> bool:
        """Its own unit is that of a level, a depth or the like."""
        texts = self.descriptions
        return not any(map(units_in, texts)) and any(map(has_other_unit, texts))

    @cached_property
    def is_empty(self) -> bool:
        sheet = self.table.sheet
        return not any(holds_numbers(sheet, column, self.rows) for column in self.field.columns)

    @cached_property
    def is_label(self) -> bool:
        """A code, a flag, a part of the date or a count of rows, though it may be a number."""
        name = next(iter(self.field.headings), "")
        if any(map(units_in, self.field.headings)):
            return False
        parts = (words.YEAR, words.MONTH, words.DAY, words.WEEK, words.HOUR, words.DATE)
        if words.says(words.LABEL, name):
            return True
        if self.topic or words.says(words.VALUE, name) or words.says(words.MEAN, name):
            return False
        if len(self.field.columns) > 1:
            return False
        if any(words.says(part, name) for part in parts):
            return True
        spread = self.rows[:: len(self.rows) // 100 + 1].tolist()
        cells = self.table.sheet.column(self.field.columns[0], spread)
        numbers = [any_number(cell) for cell in cells]
        if self.field.columns[0] > min(self.field.date_columns, default=-1):
            return all(number is not None and number <= -99 for number in numbers)
        counts = {number - row for number, row in zip(numbers, spread, strict=True) if number}
        return len(set(cells)) == 1 or len(counts) == 1

    def rank(self, wanted: Wanted) -> int:
        """How likely this is the series that is wanted; 0 if it is plainly something else."""
        rank = _RANKS[wanted].get(self.topic, 0)
        if not rank or self.is_label or self.is_not_water:
            return 0
        units = [stated.unit for text in self.descriptions for stated in units_in(text)]
        if self.topic is None and units:
            rate = units[0] is not None and units[0].quantity is Quantity.FLOW
            rank += 10 if rate == (wanted != "storage") else 5
        own = self.descriptions[: len(self.marks) + 2]
        if any(words.says(words.EXTREME, text) for text in own):
            return rank - 25
        return rank + 2 * any(words.says(words.MEAN, text) for text in own)

    def answers_to(self, name: str) -> int:
        """How well a name that the operator typed fits: 0 for not at all."""
        headings = (*self.field.headings, *self.marks, *(value for _, value in self.layer.marks))
        if name in headings:
            return 4
        typed = _squeezed(name)
        if typed in map(_squeezed, headings):
            return 3
        if typed in (_squeezed(re.sub(r"[(\[].*", "", text)) for text in headings):
            return 2
        column = self.field.columns[0]
        return int(typed in map(_squeezed, (letters(column), self.table.sheet.column_name(column))))


def _squeezed(text: str) -> str:
    return words.fold(text).replace(" ", "")


def _legend(prose: list[str], heading: str, code: str) -> list[str]:
    """What the text above says that a code means: 'Discharge (PARAM = 1)', '00060 Discharge'."""
    if not code or len(code) > 60:
        return []
    name, value = re.escape(heading), re.escape(code)
    numbers = re.findall(r"\d{5,}", code) if not re.search(r"[^\d_]", code) else []
    found = []
    for line in prose:
        if code not in line and not numbers:
            continue
        if heading and re.search(rf"(?i){name} ?= ?{value}\b", line):
            pieces = re.split(rf"(?i){name} ?= ?(\w+)", line)
            found += [pieces[i - 1] for i in range(1, len(pieces), 2) if pieces[i] == code]
        elif heading and heading in line and (match := re.search(rf"\b{value} ?= ?([^,;]+)", line)):
            found.append(match[1])
        elif numbers and set(numbers) <= set(re.findall(r"\d+", line)):
            found.append(line)
        elif len(code) < 20 and (match := re.match(rf"[#\W]*{value}(?: ?[-:=|]|  ) *(.+)", line)):
            found.append(match[1])
    return found


def candidates_in(table: Table) -> dict[str, Candidate]:
    """Each series under a label that is its own, for lists and for --column."""
    found: list[Candidate] = []
    split: dict[int, list[Layer]] = {}
    for field in table.fields:
        if id(field.rows) not in split:
            split[id(field.rows)] = layers(table, field)
        parts = split[id(field.rows)]
        if not any(key.column in field.columns for key, _ in parts[0].marks):
            found += [Candidate(table, field, layer) for layer in parts]
        if len(found) > _MOST_CANDIDATES:
            raise InputError(
                f"The table holds more than {_MOST_CANDIDATES:,} series, the most that Forebay "
                "reads: copy the dates and the flows to a file of their own."
            )
    labels = [_label(candidate, 1) for candidate in found]
    for detail in (2, 3):
        counts = Counter(labels)
        labels = [
            _label(candidate, detail) if counts[label] > 1 else label
            for candidate, label in zip(found, labels, strict=True)
        ]
    return dict(zip(labels, found, strict=True))


def _label(candidate: Candidate, detail: int) -> str:
    field = candidate.field
    place = candidate.table.sheet.column_name(field.columns[0])
    unnamed = [place] if len(field.columns) == 1 else [] if candidate.marks else ["The table"]
    parts = [*(field.headings[: min(detail, 2)] or unnamed), *candidate.marks]
    return ", ".join([*parts, place.lower()] if detail == 3 else parts)


def choose(offered: dict[str, Candidate], inquiry: Inquiry) -> Candidate:
    wanted, name = inquiry.choices.wanted, inquiry.choices.column
    usable = {label: c for label, c in offered.items() if not c.is_empty}
    options = {label: label for label in usable}
    pool = offered if name is None else named(offered, name)
    if not pool:
        raise inquiry.ask("column", options, f"There is no column {quoted(name or '')}")
    ranks = {label: candidate.rank(wanted) for label, candidate in pool.items()}
    filled = {label: rank for label, rank in ranks.items() if label in usable}
    best = max(filled.values(), default=-1)
    for label in pool:
        blank = label not in usable and ranks[label] > best + 2 and not any(pool[label].cells())
        if blank or not filled:
            raise inquiry.ask("column", options, f"The column {quoted(label)} holds no numbers")
    likeliest = [label for label, rank in filled.items() if rank == best]
    if best <= 0 and name is None and (len(usable) > 1 or usable[likeliest[0]].descriptions):
        raise inquiry.ask("column", options, f"No column looks like {wanted}")
    if len(likeliest) > 1:
        options = {label: label for label in (*likeliest, *usable)}
        raise inquiry.ask("column", options, f"Several columns could be the {wanted}")
    inquiry.offer("column", options, likeliest[0])
    if name is None and len(usable) > 1:
        inquiry.note(f"Of {len(usable):,} columns, {quoted(likeliest[0])} is read as the {wanted}.")
    return usable[likeliest[0]]


def named(offered: dict[str, Candidate], name: str) -> dict[str, Candidate]:
    name = " ".join(name.split())
    if name in offered:
        return {name: offered[name]}
    fits = {label: candidate.answers_to(name) for label, candidate in offered.items()}
    best = max(fits.values(), default=0)
    return {label: offered[label] for label, fit in fits.items() if fit == best > 0}
