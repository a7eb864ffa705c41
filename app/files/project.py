"""Everything that a `.forebay` file holds."""

import hashlib
from typing import Annotated, Any, Literal

from pydantic import Field

from app.report import Report
from models.benchmarks.description import BenchmarkSettings
from models.record import Fault, Name, Record
from models.reservoir.description import ReservoirSystem
from models.reservoir.rules.description import RuleSettings
from models.reservoir.uncertainty.description import UncertaintySettings
from models.supply.description import SupplySystem
from models.units import DisplayUnits

Seed = Annotated[int, Field(ge=0, lt=2**32)]
Evaluations = Annotated[int, Field(ge=10, le=100_000_000)]
MethodSettings = dict[Name, bool | int | float | str]

_PLANNED = {"system": True, "plan": True, "method_settings": True}
_FUTURES = {"forecasts": True, "source": True, "ranges": {"inflow"}, "keep_bands": True}
# The parts of a project on which each study's result rests.
_INPUTS: dict[str, Any] = {
    "plan": {"system", "plan", "method_settings"},
    "compare": {"system", "compare", "method_settings"},
    "rules": {"system", "rules", "method_settings"},
    "benchmark": {"benchmark"},
    "what-if": {
        **_PLANNED,
        "rules": True,
        "uncertainty": {**_FUTURES, "follow": True, "kept_plan": True},
    },
    "worst-case": {
        **_PLANNED,
        "rules": True,
        "uncertainty": {"ranges", "follow", "kept_plan", "keep_bands"},
    },
    "ensemble-plan": {"system": True, "plan": {"seed", "evaluations"}, "uncertainty": _FUTURES},
    "replan": {**_PLANNED, "uncertainty": {**_FUTURES, "today": True, "kept_plan": True}},
    "trade-offs": {
        "system": True,
        "plan": {"seed"},
        "rules": {"reservoir", "triggers", "validate_from", "validate_to"},
        "uncertainty": {"trade_offs"},
    },
}
# Where a node stands on the diagram changes no result.
_DRAWING = {"system": {"nodes": {"__all__": {"x", "y"}}}}


class PlanSettings(Record):
    """With no `evaluations`, the budget follows the size of the problem."""

    method: Name = "auto"
    seed: Seed = 1
    evaluations: Evaluations | None = None


class CompareSettings(Record):
    methods: Annotated[tuple[Name, ...], Field(max_length=100)] = ("fde", "smbo", "ga")
    runs: Annotated[int, Field(ge=1, le=1000)] = 10
    seed: Seed = 1
    evaluations: Evaluations | None = None


class Result(Record):
    """A report, with the fingerprint of the inputs that gave it."""

    inputs: str
    report: Report


class KeptPlan(Record):
    name: Name
    report: Report


class Project(Record):
    """`results` holds the last result of each study, under the study's name."""

    format: Literal[1] = 1
    name: Name = "Untitled"
    about: Annotated[str, Field(max_length=5000)] = ""
    units: DisplayUnits = DisplayUnits()
    system: Annotated[ReservoirSystem | SupplySystem, Field(discriminator="kind")]
    plan: PlanSettings = PlanSettings()
    compare: CompareSettings = CompareSettings()
    method_settings: dict[Name, MethodSettings] = {}
    rules: RuleSettings = RuleSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    benchmark: BenchmarkSettings = BenchmarkSettings()
    kept_plans: Annotated[tuple[KeptPlan, ...], Field(max_length=50)] = ()
    results: dict[Name, Result] = {}

    def faults(self) -> list[Fault]:
        """Those of the system stop every study, and those of the rule only the rule's."""
        rules = self.rules.faults(self.system) if self.system.kind == "reservoirs" else []
        faults = [fault.under("system") for fault in self.system.faults()]
        return faults + [fault.under("rules") for fault in rules]

    def check(self) -> None:
        for fault in self.system.faults():
            raise fault.under("system").error()

    def with_rule_for(self, reservoir: int) -> "Project":
        """The operator's own rule does not carry over to another lake."""
        current = self.rules.current if reservoir == self.rules.reservoir else None
        rules = self.rules.model_copy(update={"reservoir": reservoir, "current": current})
        return self.model_copy(update={"rules": rules})

    def fingerprint(self, study: str) -> str:
        parts = _INPUTS.get(study, {"system"})
        inputs = self.model_dump_json(include=parts, exclude=_DRAWING)
        return hashlib.sha256(inputs.encode()).hexdigest()[:16]

    def is_current(self, study: str) -> bool:
        """Whether the study has a result, and no input has changed since."""
        return study in self.results and self.results[study].inputs == self.fingerprint(study)
