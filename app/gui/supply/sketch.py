"""A supply system's own values, in the few words that fit on its diagram."""

from collections.abc import Iterator

from app.gui.document import Document
from app.gui.supply.diagram.drawing import Alert, Drawing, Item, NodeMark, PipeMark
from models.supply.description import SupplySystem
from models.supply.parts import AnyNode, Aquifer, Part, Pipe, Plant, Source, Zone
from models.supply.seasons import Calendar
from models.units import Quantity
from models.wording import amount

_LINES: dict[type[Part], tuple[tuple[str, str], ...]] = {
    Aquifer: (("start_level_m", "Level {}"), ("start_salinity_mgl", "{}")),
    Plant: (("max_production_m3", "Up to {}"), ("cost_per_m3", "{}")),
    Source: (("max_production_m3", "Up to {}"), ("salinity_mgl", "{}")),
    Zone: (("demand_m3", "Needs {}"), ("max_salinity_mgl", "Up to {}")),
}


def system_of(document: Document) -> SupplySystem:
    system = document.project.system
    assert isinstance(system, SupplySystem)
    return system


def part_at(document: Document, item: Item) -> AnyNode | Pipe:
    system = system_of(document)
    return (system.nodes if item.group == "nodes" else system.pipes)[item.position]


def span(part: Part, field: str, calendar: Calendar, *, bare: bool = False) -> str:
    """'25 million m³', or '6 to 10.2 million m³' where it varies; blank where nothing is given."""
    quantity = part.entry(field).quantity
    values = set(part.by_period(field, calendar)) - {None}
    if not values:
        return ""
    low, high = (pick(value for value in values if value is not None) for pick in (min, max))
    start = f"{amount(low, quantity, 4, bare=True)} to " if low < high else ""
    return start + amount(high, quantity, 4, bare=bare)


def sketch_of(document: Document) -> Drawing:
    system, text = system_of(document), document.wording.text
    calendar = system.calendar
    faults: dict[object, str] = {}
    for fault in document.faults():
        if not any(str(key).endswith("_estimates") for key in fault.place):
            faults.setdefault(fault.place[1:3], fault.message)

    def notes(item: Item, heading: str) -> tuple[str, Alert]:
        part, fault = part_at(document, item), faults.get(item, "")
        given = ((e.title, span(part, e.field, calendar)) for e in part.entries)
        values = [f"{title}: {value}" for title, value in given if value]
        return text("\n".join(filter(None, (heading, fault, *values)))), "warning" if fault else ""

    nodes = []
    for index, node in enumerate(system.nodes):
        tip, alert = notes(Item("nodes", index), f"{node.name} ({node.title.lower()})")
        lines = tuple(map(text, _lines(node, calendar)))
        if alert:
            unreached = ("system", "nodes", index) in (f.place for f in document.faults())
            lines = ("Needs a pipe" if unreached else "Needs a value", *lines)
        nodes.append(NodeMark(node.name, node.kind, node.x, node.y, lines, tip, alert))
    pipes = []
    for index, pipe in enumerate(system.pipes):
        ends = f"from {system.nodes[pipe.start].name} to {system.nodes[pipe.end].name}"
        tip, alert = notes(Item("pipes", index), f"{pipe.label}, {ends}")
        pipes.append(PipeMark(pipe.start, pipe.end, pipe.name, tip, alert))
    return Drawing(tuple(nodes), tuple(pipes))


def _lines(node: AnyNode, calendar: Calendar) -> Iterator[str]:
    for field, pattern in _LINES.get(type(node), ()):
        bare = node.entry(field).quantity is Quantity.VOLUME
        if value := span(node, field, calendar, bare=bare):
            yield pattern.format(value)
