"""A sparse programme, built a block at a time, and the solvers that take it."""

from typing import NamedTuple

import clarabel
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from engine.arrays import Floats, Ints

# Variables, and the coefficient of each: one of both for every row of a block.
Term = tuple[Ints, ArrayLike]

# Branching ends by count, so that a result can be repeated. The clock is only a backstop.
_MOST_NODES = 2000
_MOST_SECONDS = 20.0


class Answer(NamedTuple):
    """No point of the programme costs less than `bound`. Only a linear programme has prices.

    A price is what the cost gains when a row's limit, or the bound that a variable is on, rises.
    """

    values: Floats
    bound: float
    row_prices: Floats | None = None
    bound_prices: Floats | None = None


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

    def minimise(self, *terms: Term) -> Answer | None:
        cost = self._vector(terms)
        scale = float(np.abs(cost).max(initial=0.0)) or 1.0
        if self.whole.any():
            return self._branch(cost / scale, scale)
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
        """Minimise the sum of these variables' squares. Whole numbers count as any number."""
        count, matrix, equal = len(self.lower), self._matrix(), self._equal
        each, fixed = sparse.identity(count, format="csr"), self.lower == self.upper
        floored, capped = np.isfinite(self.lower) & ~fixed, np.isfinite(self.upper) & ~fixed
        blocks = (matrix[equal], each[fixed], matrix[~equal], -each[floored], each[capped])
        limits = np.concatenate(
            [
                self._limits[equal],
                self.lower[fixed],
                self._limits[~equal],
                -self.lower[floored],
                self.upper[capped],
            ]
        )
        equalities = int(equal.sum() + fixed.sum())
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads = False, 1
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
        result = clarabel.DefaultSolver(
            sparse.diags(self._vector(((variables, 2.0),)), format="csc"),
            np.zeros(count),
            sparse.vstack(blocks, format="csc"),
            limits,
            [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(limits) - equalities)],
            settings,
        ).solve()
        if str(result.status) not in ("Solved", "AlmostSolved"):
            return None
        return Answer(np.array(result.x), min(result.obj_val, result.obj_val_dual))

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
                return Answer(result.x, scale * result.mip_dual_bound)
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
