"""A sparse programme, built a block at a time, and the solvers that take it."""

from copy import copy
from typing import NamedTuple

import clarabel
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from engine.arrays import Bools, Floats, Ints

# Variables, and the coefficient of each: one of both for every row of a block.
Term = tuple[Ints, ArrayLike]

# Branching ends by count, so that a result can be repeated. The clock is only a backstop.
_MOST_NODES = 2000
_MOST_SECONDS = 20.0
_MOST_APPROXIMATIONS = 10


class Answer(NamedTuple):
    """No point of the programme costs less than `bound`. Only a linear programme has prices.

    A price is what the cost gains when a row's limit, or the bound that a variable is on, rises.
    """

    values: Floats
    bound: float
    row_prices: Floats | None = None
    bound_prices: Floats | None = None
    finished: bool = True


class Programme:
    """Each solve returns None where it finds no point."""

    def __init__(self) -> None:
        self.lower, self.upper = np.empty(0), np.empty(0)
        self.whole = np.empty(0, bool)
        self._limits, self._equal = np.empty(0), np.empty(0, bool)
        self._entries = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]

    def variables(
        self, count: int, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf, *, whole: bool = False
    ) -> Ints:
        first = len(self.lower)
        self.lower = np.append(self.lower, np.full(count, lower, float))
        self.upper = np.append(self.upper, np.full(count, upper, float))
        self.whole = np.append(self.whole, np.full(count, whole))
        return np.arange(first, first + count)

    def at_most(self, limits: ArrayLike, *terms: Term) -> Ints:
        """One row for each limit, or for each variable of the terms. Returns the rows."""
        count = len(terms[0][0]) if terms else np.size(limits)
        rows = np.arange(count) + len(self._limits)
        self._limits = np.append(self._limits, np.full(count, limits, float))
        self._equal = np.append(self._equal, np.zeros(count, bool))
        for term in terms:
            self.add(rows, term)
        return rows

    def equal(self, limits: ArrayLike, *terms: Term) -> Ints:
        rows = self.at_most(limits, *terms)
        self._equal[rows] = True
        return rows

    def add(self, rows: ArrayLike, term: Term) -> None:
        """Add a term to rows that exist. A row may be named many times, to take a sum."""
        variables, coefficients = term
        count = len(variables)
        self._entries.append(
            (np.full(count, rows, np.int64), variables, np.full(count, coefficients, float))
        )

    def decided(self, values: Floats) -> "Programme":
        """A copy in which the whole numbers are fixed at these values."""
        twin, whole = copy(self), self.whole
        twin.lower, twin.upper = (
            np.where(whole, np.rint(values), b) for b in (self.lower, self.upper)
        )
        twin.whole, twin._entries = np.zeros_like(whole), list(self._entries)
        return twin

    def minimise(self, *terms: Term) -> Answer | None:
        cost = self._vector(terms)
        scale = float(np.abs(cost).max(initial=0.0)) or 1.0
        if self.whole.any():
            answer = self._branch(cost / scale, scale)
            # Branching accepts a switch that is nearly off, and the water that leaks through it.
            clean = answer and self.decided(answer.values).minimise(*terms)
            return answer._replace(values=clean.values) if answer and clean else answer
        matrix, equal, limits = self._matrix(), self._equal, self._limits
        # Presolve now and then refuses a programme whose feasible set is a single face.
        for presolve in (True, False):
            result = linprog(
                cost / scale,
                matrix[~equal],
                limits[~equal],
                matrix[equal],
                limits[equal],
                np.column_stack([self.lower, self.upper]),
                method="highs-ds",
                options={"presolve": presolve},
            )
            if result.status == 0:
                prices = np.empty(len(limits))
                prices[equal], prices[~equal] = result.eqlin.marginals, result.ineqlin.marginals
                on_bounds = result.lower.marginals + result.upper.marginals
                return Answer(result.x, scale * result.fun, scale * prices, scale * on_bounds)
        return None

    def least_squares(self, variables: Ints) -> Answer | None:
        """Minimise the sum of these variables' squares."""
        if self.whole.any():
            return self._outer_approximation(variables)
        free, matrix, limits, equal, lower, upper = self._reduced()
        each = sparse.identity(len(lower), format="csr")
        floored, capped = np.isfinite(lower), np.isfinite(upper)
        blocks = (matrix[equal], matrix[~equal], -each[floored], each[capped])
        limits = np.concatenate([limits[equal], limits[~equal], -lower[floored], upper[capped]])
        equalities, weights = int(equal.sum()), self._vector(((variables, 1.0),))
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads = False, 1
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
        result = clarabel.DefaultSolver(
            sparse.diags(2 * weights[free], format="csc"),
            np.zeros(len(lower)),
            sparse.vstack(blocks, format="csc"),
            limits,
            [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(limits) - equalities)],
            settings,
        ).solve()
        if str(result.status) not in ("Solved", "AlmostSolved"):
            return None
        values = np.where(free, 0.0, self.lower)
        bound = weights @ values**2 + min(result.obj_val, result.obj_val_dual)
        values[free] = result.x
        return Answer(values, float(bound))

    def _reduced(self) -> tuple[Bools, sparse.csr_matrix, Floats, Bools, Floats, Floats]:
        """Without the fixed variables, and with each limit on one variable as its bound.

        Clarabel has no presolve of its own for these. Returns which variables are left, then the
        matrix, its limits, which of those are equalities, and the lower and upper bounds.
        """
        free, matrix = self.lower < self.upper, self._matrix()
        limits = self._limits - matrix @ np.where(free, 0.0, self.lower)
        matrix, lower, upper = matrix[:, free], self.lower[free], self.upper[free]
        sizes = np.diff(matrix.indptr)
        single = (sizes == 1) & ~self._equal
        columns, factors = matrix[single].indices, matrix[single].data
        ends = limits[single] / factors
        np.minimum.at(upper, columns[factors > 0], ends[factors > 0])
        np.maximum.at(lower, columns[factors < 0], ends[factors < 0])
        idle = (sizes == 0) & (np.where(self._equal, np.abs(limits), -limits) < 1e-7)
        kept = ~(single | idle)
        return free, matrix[kept], limits[kept], self._equal[kept], lower, upper

    def _outer_approximation(self, variables: Ints) -> Answer | None:
        """Tangents under the squares choose the whole numbers, and a new choice adds tangents."""
        count, outer = len(self.lower), copy(self)
        outer._entries = list(self._entries)
        squares = outer.variables(len(variables))
        relaxed = copy(self)
        relaxed.whole = np.zeros_like(self.whole)
        answer = relaxed.least_squares(variables)
        if answer is None:
            return None
        best, bound, touching = None, answer.bound, [answer.values[variables]]
        for _ in range(_MOST_APPROXIMATIONS):
            for point in touching:
                outer.at_most(point**2, (variables, 2 * point), (squares, -1.0))
            choice = outer.minimise((squares, 1.0))
            answer = choice and self.decided(choice.values[:count]).least_squares(variables)
            if choice is None or answer is None:
                break
            bound = max(bound, choice.bound)
            best = answer if best is None or answer.bound < best.bound else best
            if best.bound - bound <= 1e-7 * best.bound or not choice.finished:
                break
            touching = [answer.values[variables], choice.values[variables]]
        return best and Answer(best.values, bound)

    def _branch(self, cost: Floats, scale: float) -> Answer | None:
        floors = np.where(self._equal, self._limits, -np.inf)
        for presolve in (True, False):
            result = milp(
                cost,
                integrality=self.whole,
                bounds=Bounds(self.lower, self.upper),
                constraints=LinearConstraint(self._matrix(), floors, self._limits),
                options={
                    "mip_rel_gap": 1e-8,
                    "node_limit": _MOST_NODES,
                    "time_limit": _MOST_SECONDS,
                    "presolve": presolve,
                },
            )
            if result.x is not None:
                return Answer(result.x, scale * result.mip_dual_bound, finished=result.success)
            if result.status == 1:
                break
        return None

    def _vector(self, terms: tuple[Term, ...]) -> Floats:
        vector = np.zeros(len(self.lower))
        for variables, coefficients in terms:
            np.add.at(vector, variables, np.asarray(coefficients, float))
        return vector

    def _matrix(self) -> sparse.csr_matrix:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        shape = (len(self._limits), len(self.lower))
        matrix = sparse.csr_matrix((values, (rows, columns)), shape=shape)
        matrix.eliminate_zeros()
        return matrix
