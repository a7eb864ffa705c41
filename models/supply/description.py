"""A supply system, as the operator draws it."""

from typing import Literal

from models.estimate import Decision
from models.record import Fault, Record


class SupplySystem(Record):
    kind: Literal["supply"] = "supply"

    def decisions(self) -> list[Decision]:
        return []

    def faults(self) -> list[Fault]:
        return []
