"""Every page: where it stands in the rail, what it edits, and which help page explains it."""

from dataclasses import dataclass, replace
from typing import Literal

from app.files.project import Project
from app.gui.drafts import is_under
from engine.errors import Place


@dataclass(frozen=True)
class Entry:
    """`page` is a class under app.gui, imported when it is first shown.

    A study keeps its result under `key`. A fault belongs to the page with the longest of
    `places` above it.
    """

    key: str
    label: str
    icon: str
    page: str
    help: str
    places: tuple[Place, ...] = ()
    kind: Literal["input", "optional", "study"] = "input"
    group: Literal["steps", "more", "tools"] = "steps"

    @property
    def module(self) -> str:
        return f"app.gui.{self.page.rpartition('.')[0]}"


def _question(key: str, label: str, icon: str, page: str, *places: Place) -> Entry:
    return Entry(key, label, icon, f"uncertainty.{page}", "uncertainty", places, "study", "more")


_LAKE = ("system", "reservoirs", "*")
_ESTIMATE = Entry(
    "estimate", "Your estimate", "estimate", "pages.estimate.EstimatePage", "estimate",
    kind="optional",
)  # fmt: skip
_PLAN = Entry(
    "plan", "Plan", "plan", "pages.plan.PlanPage", "first-plan",
    (("plan",), ("method_settings",)), "study",
)  # fmt: skip
_COMPARE = Entry(
    "compare", "Compare", "compare", "pages.compare.ComparePage", "methods",
    (("compare",),), "study",
)  # fmt: skip
_BENCHMARK = Entry(
    "benchmark", "Test functions", "function", "pages.benchmark.BenchmarkPage", "methods",
    (("benchmark",),), "study", "tools",
)  # fmt: skip

RESERVOIR_PAGES = (
    Entry(
        "system", "Reservoir", "reservoir", "reservoir.system_page.SystemPage", "reservoirs",
        (("system",),),
    ),
    Entry(
        "inflows", "Inflows", "inflows", "pages.inflows.InflowsPage", "inflows",
        ((*_LAKE, "inflows"), ("system", "period"), ("system", "step")),
    ),
    Entry(
        "requirements", "Requirements", "requirements",
        "reservoir.requirements_page.RequirementsPage", "requirements",
        (
            ("system", "requirements"), ("system", "objective"),
            (*_LAKE, "target_storage_m3"), (*_LAKE, "benefit_per_m3"),
        ),
    ),
    _ESTIMATE,
    _PLAN,
    _COMPARE,
    Entry(
        "rules", "Operating rules", "rules", "rules.page.RulesPage", "rules",
        (("rules",),), "study",
    ),
    _question("what-if", "What if", "what-if", "what_if.WhatIfPage"),
    _question(
        "worst-case", "Worst case", "worst-case", "worst_case.WorstCasePage",
        ("uncertainty", "ranges"),
    ),
    _question("ensemble-plan", "Plan for a forecast", "ensemble", "ensemble_plan.EnsemblePlanPage"),
    _question("replan", "Re-plan", "replan", "replan.ReplanPage", ("uncertainty", "today")),
    _question("kept-plans", "Kept plans", "kept", "kept_plans.KeptPlansPage", ("kept_plans",)),
    _question(
        "trade-offs", "Trade-offs", "trade-offs", "trade_offs.TradeOffsPage",
        ("uncertainty", "trade_offs"),
    ),
    _BENCHMARK,
)  # fmt: skip

SUPPLY_PAGES = (
    Entry(
        "system", "Network", "network", "supply.network_page.NetworkPage", "supply",
        (("system",),),
    ),
    Entry(
        "requirements", "Requirements", "requirements",
        "supply.requirements_page.RequirementsPage", "supply", (("system", "requirements"),),
    ),
    _ESTIMATE,
    replace(_PLAN, page="supply.plan_page.SupplyPlanPage", help="supply"),
    _COMPARE,
    _BENCHMARK,
)  # fmt: skip


def pages_for(project: Project) -> tuple[Entry, ...]:
    return SUPPLY_PAGES if project.system.kind == "supply" else RESERVOIR_PAGES


def owners(project: Project, places: list[Place]) -> list[Entry | None]:
    """For each place, the page on which it is edited."""
    if not places:
        return []
    claims = [(place, entry) for entry in pages_for(project) for place in entry.places]
    claims += [(("system", *decision.place), _ESTIMATE) for decision in project.system.decisions()]
    claims.sort(key=lambda claim: -len(claim[0]))
    return [next((e for parent, e in claims if is_under(p, parent)), None) for p in places]
