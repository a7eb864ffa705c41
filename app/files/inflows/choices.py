"""What the operator may decide about a file, and how the reader asks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from engine.errors import InputError

Wanted = Literal["inflow", "storage", "release"]

DATE_ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
DECIMALS = {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
YEAR_LABELS = {"end": "The year in which it ends", "start": "The year in which it starts"}
EPOCHS = {"1900": "1900 (usual)", "1904": "1904 (old Mac workbooks)"}
DUPLICATES = {
    "first": "Keep the first",
    "last": "Keep the last",
    "mean": "Take the mean",
    "gap": "Treat as a gap",
}
# For a sheet or a column: all those that hold one record between them.
JOINED = "*"
CODES = {"gaps": "Mark a gap", "values": "Are real values"}


@dataclass(frozen=True)
class Choices:
    """Each None leaves the matter to the reader. Values are spelt as on the command line.

    `wanted` and `members` say what the caller is after: a quantity, and one series or an ensemble.
    """

    sheet: str | None = None
    column: str | None = None
    unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    year_label: str | None = None
    first_month: str | None = None
    first_year: str | None = None
    epoch: str | None = None
    duplicates: str | None = None
    codes: str | None = None
    wanted: Wanted = "inflow"
    members: bool = False


class Question(InputError):
    """The file can be read in several ways. `choice` names the field of `Choices` that decides."""

    def __init__(self, doubt: str, choice: str, options: Mapping[str, str]) -> None:
        super().__init__(f"{doubt}: choose the {choice.replace('_', ' ')}.")
        self.doubt = doubt
        self.choice = choice
        self.options = options


@dataclass(frozen=True)
class Guess:
    """A matter that the operator may change. `value` is None while it is an open question."""

    value: str | None
    options: Mapping[str, str]


@dataclass
class Inquiry:
    """One attempt at a sheet: the operator's choices, and all that was assumed beyond them."""

    choices: Choices
    guesses: dict[str, Guess] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def settle(
        self, choice: str, options: Mapping[str, str], guess: str | None, doubt: str = ""
    ) -> str:
        """The operator's answer, or else the guess. With neither, ask."""
        given: str | None = getattr(self.choices, choice)
        if given is not None and given not in options:
            doubt = f"'{given}' is not a possible {choice.replace('_', ' ')} here"
            raise self.ask(choice, options, doubt)
        value = guess if given is None else given
        if value is None:
            raise self.ask(choice, options, doubt)
        self.offer(choice, options, value)
        return value

    def offer(self, choice: str, options: Mapping[str, str], value: str) -> None:
        self.guesses[choice] = Guess(value, options)

    def ask(self, choice: str, options: Mapping[str, str], doubt: str) -> Question:
        self.guesses[choice] = Guess(None, options)
        return Question(doubt, choice, options)

    def fork(self) -> "Inquiry":
        """For one of several series: it shares the guesses, and has notes of its own."""
        return Inquiry(self.choices, self.guesses, list(self.notes))

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)
