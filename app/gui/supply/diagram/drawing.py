"""What a diagram shows, and where: cards for nodes and curves for pipes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainterPath, QPainterPathStroker

Alert = Literal["", "warning", "error"]

_CARD, _JUNCTION = (156.0, 60.0), (112.0, 44.0)
_PORT_GAP = 15.0
_DETOURS = (0.0, -80.0, 80.0, -150.0, 150.0)
# Nodes times pipes. A larger network is dragged smoothly only without detours.
_MOST_DETOUR_WORK = 3000


class Item(NamedTuple):
    """A node or a pipe. It is also its place in the system."""

    group: Literal["nodes", "pipes"]
    position: int


@dataclass(frozen=True)
class NodeMark:
    """`colour` replaces that of its kind."""

    name: str
    kind: str
    x: float
    y: float
    lines: tuple[str, ...] = ()
    tip: str = ""
    alert: Alert = ""
    colour: str = ""

    @property
    def box(self) -> QRectF:
        width, height = _JUNCTION if self.kind == "junction" else _CARD
        return QRectF(self.x - width / 2, self.y - height / 2, width, height)


@dataclass(frozen=True)
class PipeMark:
    """A `width` of 0 is a pipe that carries nothing."""

    start: int
    end: int
    text: str = ""
    tip: str = ""
    alert: Alert = ""
    colour: str = ""
    width: float = 2.0


class Route(NamedTuple):
    """`heading` is the direction in which the pipe meets its node at `tip`."""

    path: QPainterPath
    tip: QPointF
    heading: QPointF
    label: QPointF


@dataclass(frozen=True)
class Drawing:
    nodes: tuple[NodeMark, ...] = ()
    pipes: tuple[PipeMark, ...] = ()

    def has(self, item: Item) -> bool:
        return item.position < len(getattr(self, item.group))

    def mark(self, item: Item) -> NodeMark | PipeMark:
        return (self.nodes if item.group == "nodes" else self.pipes)[item.position]

    @cached_property
    def boxes(self) -> list[QRectF]:
        return [node.box for node in self.nodes]

    @cached_property
    def routes(self) -> list[Route]:
        ports = _ports(self.boxes, self.pipes)
        few = len(self.nodes) * len(self.pipes) <= _MOST_DETOUR_WORK
        routes: list[Route] = []
        for index, pipe in enumerate(self.pipes):
            ends = (pipe.start, pipe.end)
            others = [box for n, box in enumerate(self.boxes) if n not in ends] if few else []
            labels = [route.label for route in routes] if few else []
            routes.append(_route(ports[index, 0], ports[index, 1], others, labels, pipe.width))
        return routes

    @cached_property
    def bounds(self) -> QRectF:
        whole = QRectF()
        for box in (*self.boxes, *(route.path.boundingRect() for route in self.routes)):
            whole = whole.united(box)
        return whole

    def centre(self, item: Item) -> QPointF:
        if item.group == "nodes":
            return self.boxes[item.position].center()
        return self.routes[item.position].label

    def item_at(self, point: QPointF, reach: float) -> Item | None:
        """The topmost node under a point, or else a pipe within `reach` of it."""
        for index in reversed(range(len(self.nodes))):
            if self.boxes[index].contains(point):
                return Item("nodes", index)
        for index, route in enumerate(self.routes):
            if self.pipes[index].text and _distance(route.label, point) < 14:
                return Item("pipes", index)
        near = QRectF(point, point).adjusted(-reach, -reach, reach, reach)
        for index, route in enumerate(self.routes):
            if route.path.controlPointRect().adjusted(-1, -1, 1, 1).intersects(near):
                stroker = QPainterPathStroker()
                stroker.setWidth(self.pipes[index].width + 2 * reach)
                if stroker.createStroke(route.path).contains(point):
                    return Item("pipes", index)
        return None

    def neighbour(self, origin: Item, way: QPointF, among: Sequence[Item]) -> Item | None:
        """The nearest item in a direction, favouring those that lie straight ahead."""
        scores = {}
        for item in among:
            step = self.centre(item) - self.centre(origin)
            ahead = QPointF.dotProduct(step, way)
            if ahead > 1:
                scores[item] = ahead + 3 * abs(step.x() * way.y() - step.y() * way.x())
        return min(scores, key=scores.__getitem__, default=None)

    def items(self) -> Iterator[Item]:
        yield from (Item("nodes", index) for index in range(len(self.nodes)))
        yield from (Item("pipes", index) for index in range(len(self.pipes)))


class _Port(NamedTuple):
    point: QPointF
    outward: QPointF


def arrow_size(width: float) -> float:
    return 8.0 + 0.6 * width


def _distance(a: QPointF, b: QPointF) -> float:
    return math.hypot(a.x() - b.x(), a.y() - b.y())


def _side(box: QRectF, other: QRectF) -> tuple[int, int]:
    """The side that faces the other card: left or right, wherever there is room between them."""
    step = other.center() - box.center()
    across = abs(step.x()) - (box.width() + other.width()) / 2
    down = abs(step.y()) - (box.height() + other.height()) / 2
    if across >= min(down, 30):
        return (1 if step.x() >= 0 else -1), 0
    return 0, (1 if step.y() >= 0 else -1)


def _ports(boxes: Sequence[QRectF], pipes: Sequence[PipeMark]) -> dict[tuple[int, int], _Port]:
    """Where each end of each pipe meets its card. Those on one side fan out without crossing."""
    sides = defaultdict(list)
    for index, pipe in enumerate(pipes):
        for end, (node, other) in enumerate(((pipe.start, pipe.end), (pipe.end, pipe.start))):
            side, far = _side(boxes[node], boxes[other]), boxes[other].center()
            sides[node, side].append((far.y() if side[0] else far.x(), index, end))
    ports = {}
    for (node, (across, down)), ends in sides.items():
        box = boxes[node]
        middle = box.center() + QPointF(across * box.width() / 2, down * box.height() / 2)
        room = (box.height() if across else box.width()) - 20
        gap = min(_PORT_GAP * (1.4 if len(ends) == 2 else 1), room / max(len(ends) - 1, 1))
        for order, (_, index, end) in enumerate(sorted(ends)):
            along = QPointF(abs(down), abs(across)) * gap * (order - (len(ends) - 1) / 2)
            ports[index, end] = _Port(middle + along, QPointF(across, down))
    return ports


def _route(
    start: _Port, end: _Port, others: Sequence[QRectF], labels: Sequence[QPointF], width: float
) -> Route:
    """A pipe that ran behind a card would seem to join it, so it goes round where it can."""
    last = end.point + end.outward * (arrow_size(width) - 1)
    reach = max(abs(QPointF.dotProduct(last - start.point, start.outward)) / 2, 24.0)
    sideways = QPointF(abs(start.outward.y()), abs(start.outward.x()))

    def curve(detour: float) -> QPainterPath:
        path, bow = QPainterPath(start.point), sideways * detour
        pull = reach * (0.6 if detour else 1.0)
        path.cubicTo(
            start.point + start.outward * pull + bow, last + end.outward * pull + bow, last
        )
        return path

    span = QRectF(start.point, last).normalized().adjusted(-120, -120, 120, 120)
    near = [box.adjusted(-6, -6, 6, 6) for box in others if box.intersects(span)]

    def is_clear(path: QPainterPath) -> bool:
        points = [path.pointAtPercent(step / 12) for step in range(1, 12)] if near else []
        return not any(box.contains(point) for box in near for point in points)

    path = next(filter(is_clear, map(curve, _DETOURS)), None) or curve(0.0)
    # Pipes that cross do so in the middle, which is no place for a label.
    level = abs(QPointF.dotProduct(last - start.point, sideways)) < 50
    spots = [path.pointAtPercent(at) for at in ((0.5, 0.3, 0.7) if level else (0.27, 0.73, 0.5))]
    free = (spot for spot in spots if all(_distance(spot, other) > 26 for other in labels))
    return Route(path, end.point, -end.outward, next(free, spots[0]))
