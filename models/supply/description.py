"""A supply system, as the operator draws it (Housh, Ostfeld and Shamir 2012, Eq. 5)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from models.estimate import Decision
from models.record import Fault, Record
from models.supply.graph import Link, loop_in, reached_from
from models.supply.parts import Aquifer, Node, Part, Pipe, Plant, Producer, Zone
from models.supply.seasons import Calendar
from models.units import Quantity
from models.wording import amount

MOST_NODES = 300
MOST_PIPES = 1000
# Nodes and pipes times periods. The local solver's time grows a little faster than this.
LARGEST_PLAN = 20_000

RequirementKind = Literal["aquifer_limits", "demand", "salinity", "final_level"]


class _Meaning(NamedTuple):
    name: str
    help: str
    holder: type[Part]
    fields: tuple[str, ...]


_REQUIREMENTS: dict[RequirementKind, _Meaning] = {
    "aquifer_limits": _Meaning(
        "Aquifer limits",
        "Keep each aquifer between its lowest and highest level, and under its highest salinity.",
        Aquifer,
        ("min_level_m", "max_level_m", "max_salinity_mgl"),
    ),
    "demand": _Meaning("Demand", "Deliver each zone's demand in full.", Zone, ("demand_m3",)),
    "salinity": _Meaning(
        "Salinity",
        "Deliver water within each zone's salinity limits.",
        Zone,
        ("max_salinity_mgl", "min_salinity_mgl"),
    ),
    "final_level": _Meaning(
        "Final level",
        "End the plan with each aquifer at its final level or above.",
        Aquifer,
        ("min_end_level_m",),
    ),
}


class Requirement(Record):
    """One kind of limit. The values themselves belong to the nodes."""

    kind: RequirementKind
    enabled: bool = True

    @property
    def name(self) -> str:
        return _REQUIREMENTS[self.kind].name

    @property
    def help(self) -> str:
        return _REQUIREMENTS[self.kind].help

    @property
    def holder(self) -> type[Part]:
        return _REQUIREMENTS[self.kind].holder

    def fields_of(self, node: Part) -> tuple[str, ...]:
        """The node's values that this requirement enforces."""
        return _REQUIREMENTS[self.kind].fields if isinstance(node, self.holder) else ()


class SupplySystem(Record):
    """`requirements` are in rank order, highest first."""

    kind: Literal["supply"] = "supply"
    calendar: Calendar = Calendar()
    nodes: Annotated[tuple[Node, ...], Field(max_length=MOST_NODES)] = ()
    pipes: Annotated[tuple[Pipe, ...], Field(max_length=MOST_PIPES)] = ()
    requirements: tuple[Requirement, ...] = tuple(Requirement(kind=k) for k in _REQUIREMENTS)

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if sorted(r.kind for r in self.requirements) != sorted(_REQUIREMENTS):
            raise ValueError(f"the requirements must be {', '.join(_REQUIREMENTS)}, once each")
        for pipe in self.pipes:
            if max(pipe.start, pipe.end) >= len(self.nodes):
                raise ValueError(f"{pipe.mention} joins a node that is not in the list")
        return self

    @property
    def links(self) -> list[Link]:
        return [(pipe.start, pipe.end) for pipe in self.pipes]

    def positions(self, kind: type[Part]) -> list[int]:
        """Where the nodes of one kind stand in the list."""
        return [index for index, node in enumerate(self.nodes) if isinstance(node, kind)]

    def idle_sources(self) -> list[int]:
        """Those from which no water can reach a zone."""
        useful = reached_from(self.positions(Zone), [(end, start) for start, end in self.links])
        return [source for source in self.positions(Producer) if source not in useful]

    def decisions(self) -> list[Decision]:
        """Estimates are by season of the year, and apply to every year."""
        names, count = self.calendar.names(), self.calendar.seasons
        decisions = []
        for index, node in enumerate(self.nodes):
            if isinstance(node, Producer):
                most = node.by_period("max_production_m3", self.calendar)
                decisions.append(
                    Decision(
                        ("nodes", index, "production_estimates"),
                        f"{node.name}: Production in the season",
                        Quantity.VOLUME,
                        names,
                        (0.0,) * count,
                        tuple(_widest(most[season::count]) for season in range(count)),
                        node.production_estimates,
                    )
                )
            if isinstance(node, Plant):
                decisions.append(
                    Decision(
                        ("nodes", index, "removal_estimates"),
                        f"{node.name}: Removal ratio",
                        Quantity.SHARE,
                        names,
                        (node.min_removal,) * count,
                        (node.max_removal,) * count,
                        node.removal_estimates,
                    )
                )
        return decisions

    def faults(self) -> list[Fault]:
        size = (len(self.nodes) + len(self.pipes)) * self.calendar.periods
        if size > LARGEST_PLAN:
            message = (
                f"Nodes and pipes times seasons come to {amount(size, Quantity.COUNT)}, and the "
                f"limit is {amount(LARGEST_PLAN, Quantity.COUNT)}: plan fewer years or seasons."
            )
            return [Fault(("calendar", "years"), message)]
        faults = [fault.under("calendar") for fault in self.calendar.faults()]
        faults += self._layout_faults()
        groups: dict[str, Sequence[Part]] = {"nodes": self.nodes, "pipes": self.pipes}
        for group, parts in groups.items():
            faults += _name_faults(group, parts)
            for index, part in enumerate(parts):
                faults += [fault.under(group, index) for fault in part.faults(self.calendar)]
        return faults + [fault for decision in self.decisions() for fault in decision.faults()]

    def _layout_faults(self) -> Iterator[Fault]:
        sources, zones = self.positions(Producer), self.positions(Zone)
        if not sources or not zones:
            wanted = "a demand zone" if sources else "a source of water"
            both = "a source of water and a demand zone, and join them with a pipe"
            yield Fault(("nodes",), f"Add {wanted if sources or zones else both}.")
        for index, pipe in enumerate(self.pipes):
            if pipe.end in sources:
                message = (
                    f"Water cannot flow into the source {self.nodes[pipe.end].mention}: "
                    f"reverse or delete {pipe.mention}."
                )
                yield Fault(("pipes", index), message)
        links = self.links
        if loop := loop_in(links):
            names = " → ".join(self.nodes[node].mention for node in loop)
            message = f"The pipes run in a loop, {names}: reverse or delete one of them."
            for link in pairwise(loop):
                yield Fault(("pipes", links.index(link)), message)
        for zone in sorted(set(zones) - reached_from(sources, links)):
            message = f"No source reaches {self.nodes[zone].mention}: lay a pipe to it from one."
            yield Fault(("nodes", zone), message)


def _widest(limits: Sequence[float | None]) -> float | None:
    return None if None in limits else max(limit or 0.0 for limit in limits)


def _name_faults(group: str, parts: Sequence[Part]) -> Iterator[Fault]:
    seen = set()
    for index, part in enumerate(parts):
        name = part.name.strip().casefold()
        if not name:
            yield Fault((group, index, "name"), f"One of the {group} has no name: give it one.")
        elif name in seen:
            yield Fault((group, index, "name"), f"Two {group} are named '{part.name}': rename one.")
        seen.add(name)
