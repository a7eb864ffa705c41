"""What every study that runs a search method says about it."""

from collections.abc import Mapping

from engine.methods.method import Value
from engine.methods.registry import method_named
from engine.watch import Curve, Progress, Watch
from models.units import Quantity
from models.wording import amount


def as_reported(watch: Watch, maximised: bool) -> Watch:
    """The engine minimises the negative of what is maximised; the live chart shows it upright."""
    if not maximised:
        return watch

    def forward(progress: Progress) -> None:
        curves = {title: upright(curve) for title, curve in progress.curves.items()}
        optimum = None if progress.optimum is None else -progress.optimum
        watch.report(progress.fraction, progress.note, curves or None, optimum)

    return watch.aside(forward)


def upright(curve: Curve) -> Curve:
    low, high = (None if edge is None else -edge for edge in (curve.high, curve.low))
    return Curve(curve.evaluations, -curve.objective, low, high)


def method_fact(name: str, settings: Mapping[str, Value] | None) -> str:
    """'FDE (fde), with F 0.6': enough to set a method up again."""
    method = method_named(name)
    own = ", ".join(f"{key} {value}" for key, value in (settings or {}).items())
    return f"{method.title} ({method.name}), with {own or 'its usual settings'}"


def count(number: float) -> str:
    return amount(number, Quantity.COUNT)
