"""The test functions by name, with their usual ranges and their least values."""

from collections.abc import Callable
from dataclasses import dataclass
from math import pi

from engine.arrays import Floats
from engine.errors import InputError
from models.benchmarks import constrained as g
from models.benchmarks import functions as f
from models.benchmarks import hydrothermal as hydro
from models.benchmarks.compositions import FIRST, FOURTH, THIRD, Composition

Place = float | tuple[float, ...]


@dataclass(frozen=True)
class Function:
    """Its least value is `least` plus `least_each` for each variable, and lies `at` that place.

    `least` is None where it is not known. `at` is None for a constrained problem, which
    cannot be shifted or rotated, and whose formula also returns its violation.
    """

    summary: str
    formula: Callable[[Floats], Floats | tuple[Floats, Floats]]
    lower: Place
    upper: Place
    at: Place | None = 0.0
    least: float | None = 0.0
    least_each: float = 0.0
    dimensions: int | None = None
    fewest: int = 1

    @property
    def constrained(self) -> bool:
        return self.at is None


def _limited(
    summary: str,
    formula: Callable[[Floats], tuple[Floats, Floats]],
    lower: tuple[float, ...],
    upper: tuple[float, ...],
    least: float | None,
) -> Function:
    return Function(summary, formula, lower, upper, None, least, dimensions=len(lower))


def _plane(
    summary: str, formula: Callable[[Floats], Floats], reach: float, at: Place, least: float
) -> Function:
    return Function(summary, formula, -reach, reach, at, least, dimensions=2)


def _blend(summary: str, composition: Composition) -> Function:
    return Function(summary, composition, -5, 5, at=1.0, fewest=2)


FUNCTIONS: dict[str, Function] = {
    "sphere": Function("A round bowl", f.sphere, -5.12, 5.12),
    "rosenbrock": Function("A long, curved valley", f.rosenbrock, -2.048, 2.048, 1.0, fewest=2),
    "rastrigin": Function("A bowl full of regular pits", f.rastrigin, -5.12, 5.12),
    "ackley": Function("A rippled plain with one funnel", f.ackley, -32.768, 32.768),
    "griewank": Function("A wide bowl with fine ripples", f.griewank, -600, 600),
    "schwefel": Function("Deep pits far apart", f.schwefel, -500, 500, f.SCHWEFEL_AT),
    "schwefel-sine": Function(
        "Schwefel's pits, not raised to 0",
        f.schwefel_sine,
        -500,
        500,
        f.SCHWEFEL_AT,
        least_each=-f.SCHWEFEL_DEPTH,
    ),
    "schwefel-2.22": Function("A bowl with sharp creases", f.schwefel_2_22, -10, 10),
    "schwefel-2.13": Function("Coupled waves", f.schwefel_2_13, -pi, pi, 1.0),
    "ridge": Function("A slanted valley (Schwefel 1.2)", f.ridge, -100, 100),
    "noisy-ridge": Function("The ridge with noise", f.noisy_ridge, -100, 100),
    "ellipsoid": Function("A stretched bowl", f.ellipsoid, -5.12, 5.12),
    "elliptic": Function("A bowl stretched a thousandfold", f.elliptic, -100, 100),
    "different-powers": Function("A bowl with a flat floor", f.different_powers, -1, 1),
    "step": Function("A terraced bowl", f.step, -5.12, 5.12),
    "smooth-step": Function("The FDE paper's step: no terraces", f.smooth_step, -5.12, 5.12, -0.5),
    "dejong-step": Function("A staircase", f.dejong_step, -5.12, 5.12, -5.06, least_each=-6.0),
    "quartic": Function("A bowl with uniform noise", f.quartic, -1.28, 1.28, least=None),
    "dejong-quartic": Function(
        "A bowl with normal noise", f.dejong_quartic, -1.28, 1.28, least=None
    ),
    "weierstrass": Function("Rough at every scale", f.weierstrass, -0.5, 0.5),
    "griewank-rosenbrock": Function("Rippled valleys", f.griewank_rosenbrock, -3, 1, 1.0, fewest=2),
    "schaffer": Function("Rings within rings", f.schaffer, -100, 100, fewest=2),
    "composition-1": _blend("Ten landscapes blended, with noise", Composition(FIRST, 2.0, 0.2)),
    "composition-3": _blend("Ten rougher landscapes blended", Composition(THIRD)),
    "composition-3-narrow": _blend("The same, with narrow basins", Composition(THIRD, 200.0)),
    "composition-4": _blend("Ten unlike landscapes blended", Composition(FOURTH, 5.0)),
    "foxholes": _plane("A plain with 25 holes", f.foxholes, 65.536, -31.97833, 0.9980038378),
    "easom": _plane("A plain with one small hole", f.easom, 100, pi, -1.0),
    "goldstein-price": _plane("Steep, with four basins", f.goldstein_price, 2, (0.0, -1.0), 3.0),
    "levy-5": _plane("Hundreds of pits", f.levy_5, 10, (-1.306853, -1.424845), -176.137578),
    "smbo-example": _plane(
        "The SMBO paper's example", f.smbo_example, 10, (-0.669072, 0.0), -0.40523687
    ),
    "g03": _limited("A product on a sphere", g.g03, (0,) * 10, (1,) * 10, -1.00050010),
    "g05": _limited(
        "Three equalities", g.g05, (0, 0, -0.55, -0.55), (1200, 1200, 0.55, 0.55), 5126.496714
    ),
    "g06": _limited("A thin crescent", g.g06, (13, 0), (100, 100), -6961.813876),
    "g08": _limited("Waves in a small region", g.g08, (0, 0), (10, 10), -0.09582504),
    "g11": _limited("A bowl on a parabola", g.g11, (-1, -1), (1, 1), 0.7499),
    "g13": _limited(
        "Three curved equalities",
        g.g13,
        (-2.3, -2.3, -3.2, -3.2, -3.2),
        (2.3, 2.3, 3.2, 3.2, 3.2),
        0.05394151,
    ),
    "dispatch": _limited(
        "Sharing a load among 13 generators",
        g.dispatch,
        g.DISPATCH_LOWER,
        g.DISPATCH_UPPER,
        17963.8292,
    ),
    "ethanol": _limited("Feeding a fermenter for 54 hours", g.ethanol, (0,) * 55, (12,) * 55, None),
    "hydrothermal": _limited(
        "Four hydro plants in cascade, for a day",
        hydro.hydrothermal,
        hydro.LOWER,
        hydro.UPPER,
        None,
    ),
}


def function_named(name: str) -> Function:
    try:
        return FUNCTIONS[name.strip().lower()]
    except KeyError:
        raise InputError(
            f"There is no test function called '{name}'; choose from {', '.join(FUNCTIONS)}.",
            ("function",),
        ) from None
