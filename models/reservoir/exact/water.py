"""The water balance and the requirements as rows of a programme.

Four things in the balance are not linear: a lake spills only when full, releases nothing below
its dead storage, cannot lose water that it does not have, and evaporates from a curved area.
Each is a choice of regime in a step, and `Physics` says how those choices are treated.
"""

from enum import Enum, auto

import numpy as np

from engine.arrays import Bools, Floats, Ints
from models.reservoir.exact.programme import Programme
from models.reservoir.exact.reach import Reach, area_curve, reach_of
from models.reservoir.lakes import Lakes
from models.reservoir.scenario import Scenario
from models.reservoir.simulation import Trajectory


class Physics(Enum):
    # Regimes may be blended, and the area follows its tangent at `around`. Where the area is
    # straight, no real plan does better; but the answer may not be a real plan.
    RELAXED = auto()
    # A whole-number variable for each choice: exactly the real plans.
    EXACT = auto()
    # Each step keeps the regime that it has in `around`: only real plans, but not all of them.
    PINNED = auto()
    # As PINNED, but a step that lies between two regimes takes the other.
    FLIPPED = auto()


def unit_of(scenario: Scenario) -> float:
    """The m³ in one unit of a programme: the solver's tolerance is then a tenth of the dust."""
    return scenario.size / 1000


def choices_in(scenario: Scenario, reach: Reach) -> tuple[int, int]:
    """How many choices of regime there are: those of spill and low water, and those of area."""
    lakes, corners = scenario.lakes, 0
    for lake in _evaporating(lakes):
        first, last = _pieces_in_reach(area_curve(lakes, lake)[0], reach, lake)
        corners += int((last - first)[lakes.depth[lake, 1:] > 0].sum())
    return sum(int(where.sum()) for where in _open_choices(scenario, reach)), corners


def _evaporating(lakes: Lakes) -> list[int]:
    return [lake for lake, depths in enumerate(lakes.depth) if depths.any()]


def _open_choices(scenario: Scenario, reach: Reach) -> tuple[Bools, Bools, Bools]:
    """The steps that may spill, may end below dead storage, and may run dry."""
    lakes = scenario.lakes
    return reach.outflow > lakes.outlet, reach.lowest < lakes.dead[:, None], reach.lacking > 0


def _pieces_in_reach(corners: Floats, reach: Reach, lake: int) -> tuple[Ints, Ints]:
    """The first and last straight piece of the area on which each step but the last may end."""
    first = np.searchsorted(corners[1:-1], reach.lowest[lake, :-1], "right")
    return first, np.maximum(np.searchsorted(corners[1:-1], reach.highest[lake, :-1]), first)


class Water:
    """Adds one scenario to a programme; several may share one. Volumes are in `unit`s.

    `storage`, `outflow` and the `balance` rows are (reservoirs, steps), and `state` is in the
    order that the requirement rows use. `around` is any simulated trajectory.
    """

    def __init__(
        self,
        programme: Programme,
        scenario: Scenario,
        around: Trajectory,
        physics: Physics = Physics.RELAXED,
        reach: Reach | None = None,
        unit: float | None = None,
    ) -> None:
        self.programme, self.scenario, self.around = programme, scenario, around
        self.physics, self.unit = physics, unit or unit_of(scenario)
        self._reach = reach or reach_of(scenario.lakes)
        lakes, shape = scenario.lakes, scenario.shape
        self.state = programme.variables(2 * lakes.inflow.size)
        self.storage, self.outflow = self.state.reshape(2, *shape)
        programme.lower[self.storage] = lakes.dead[:, None] / self.unit
        programme.upper[self.storage] = lakes.capacity[:, None] / self.unit
        programme.upper[self.outflow] = lakes.outlet / self.unit
        self.balance = self._balance()
        if physics in (Physics.RELAXED, Physics.EXACT):
            self._choose_regimes()
        else:
            self._pin_regimes()
        for lake in _evaporating(lakes):
            self._evaporate(lake)

    def releases(self, values: Floats) -> Floats:
        """What to ask of the simulator, in m³, for a programme's answer."""
        return np.asarray(values[self.outflow] * self.unit)

    def add_requirements(self, allowed: Floats, ease: float = 0.0) -> tuple[Ints, Ints]:
        """Keep the first ranks within these shortfalls, in m³; infinity leaves one free.

        Returns the shortfall variable and the programme's row for each of their rows, which come
        first among the scenario's. `ease` is a further m³ for each row that is met, or each total.
        """
        programme, unit = self.programme, self.unit
        count = int(np.searchsorted(self.scenario.rows.rank, len(allowed)))
        rank, column, other, weight, sign, limit, most = self.scenario.rows.chosen(slice(count))
        short = programme.variables(count, 0.0, np.where(allowed[rank] > 0, most, ease) / unit)
        rows = programme.at_most(
            sign * limit / unit,
            (self.state[column], sign),
            (self.state[other], -sign * weight),
            (short, -1.0),
        )
        # A demand's limit includes those above it, so what they lack counts towards it.
        demands = np.flatnonzero(np.isfinite(most))
        demands = demands[np.argsort(column[demands], kind="stable")]
        for gap in range(1, len(allowed)):
            above, below = demands[:-gap], demands[gap:]
            same = column[above] == column[below]
            programme.add(rows[below[same]], (short[above[same]], -1.0))
        for index in np.flatnonzero((allowed > 0) & np.isfinite(allowed)):
            total = programme.at_most([(allowed[index] + ease) / unit])
            programme.add(total[0], (short[rank == index], 1.0))
        return short, rows

    def _balance(self) -> Ints:
        """Evaporation is here at its value in `around`; `_evaporate` adds how it varies."""
        lakes, programme, steps = self.scenario.lakes, self.programme, self.scenario.horizon.count
        gain = lakes.inflow + lakes.underway - self._evaporation_around()
        gain[:, 0] += lakes.start
        for lake in _evaporating(lakes):
            slope = self._area_slopes(lake)[1] * (self.physics is not Physics.EXACT)
            gain[lake, 1:] += lakes.depth[lake, 1:] * slope * self.around.storage[lake, :-1]
        rows = programme.equal(
            gain.ravel() / self.unit, (self.storage.ravel(), 1.0), (self.outflow.ravel(), 1.0)
        ).reshape(gain.shape)
        programme.add(rows[:, 1:].ravel(), (self.storage[:, :-1].ravel(), -1.0))
        for lake in np.flatnonzero((lakes.flows_into >= 0) & (lakes.travel < steps)).tolist():
            arriving = rows[lakes.flows_into[lake], lakes.travel[lake] :]
            programme.add(arriving, (self.outflow[lake, : len(arriving)], -1.0))
        return rows

    def _evaporation_around(self) -> Floats:
        """What the air would take, whether or not the water is there."""
        lakes = self.scenario.lakes
        wanted = np.zeros(self.scenario.shape)
        for lake in _evaporating(lakes):
            areas = np.interp(self.around.start[lake], *area_curve(lakes, lake))
            wanted[lake] = lakes.depth[lake] * areas
        return wanted

    def _area_slopes(self, lake: int) -> tuple[Ints, Floats]:
        """The straight piece on which each step of `around` but the last ends, and its slope."""
        corners, areas = area_curve(self.scenario.lakes, lake)
        nudge = self.scenario.dust * (-1e-3 if self.physics is Physics.FLIPPED else 1e-3)
        piece = np.searchsorted(corners[1:-1], self.around.storage[lake, :-1] + nudge)
        piece = np.clip(piece, *_pieces_in_reach(corners, self._reach, lake))
        return piece, (np.diff(areas) / np.diff(corners))[piece]

    def _evaporate(self, lake: int) -> None:
        programme, depth = self.programme, self.scenario.lakes.depth[lake, 1:]
        if self.physics is Physics.EXACT:
            for step in np.flatnonzero(depth).tolist():
                self._follow_area(lake, step)
            return
        piece, slope = self._area_slopes(lake)
        programme.add(self.balance[lake, 1:], (self.storage[lake, :-1], depth * slope))
        if self.physics is not Physics.RELAXED:
            corners = area_curve(self.scenario.lakes, lake)[0] / self.unit
            held, piece = self.storage[lake, :-1][depth > 0], piece[depth > 0]
            lower, upper = programme.lower[held], programme.upper[held]
            programme.lower[held] = np.clip(corners[piece], lower, upper)
            programme.upper[held] = np.clip(corners[piece + 1], lower, upper)

    def _follow_area(self, lake: int, step: int) -> None:
        """The storage at the step's end fills the area's pieces from the bottom up."""
        programme, lakes, reach = self.programme, self.scenario.lakes, self._reach
        curve = area_curve(lakes, lake)
        edges = np.unique(np.clip(curve[0], reach.lowest[lake, step], reach.highest[lake, step]))
        areas = np.interp(edges, *curve) - np.interp(self.around.storage[lake, step], *curve)
        filled = programme.variables(len(edges) - 1, 0.0, 1.0)
        full = programme.variables(max(len(filled) - 1, 0), 0.0, 1.0, whole=True)
        programme.at_most(0.0, (filled[1:], 1.0), (full, -1.0))
        programme.at_most(0.0, (full, 1.0), (filled[:-1], -1.0))
        row = programme.equal(edges[0] / self.unit, (self.storage[lake, step : step + 1], 1.0))
        programme.add(row[0], (filled, -np.diff(edges) / self.unit))
        shares = np.append(programme.variables(1, 1.0, 1.0), filled)
        losses = lakes.depth[lake, step + 1] * np.diff(areas, prepend=0.0) / self.unit
        programme.add(self.balance[lake, step + 1], (shares, losses))

    def _choose_regimes(self) -> None:
        programme, lakes = self.programme, self.scenario.lakes
        lowest, highest, most, lacking = (field / self.unit for field in self._reach)
        dead, capacity = programme.lower[self.storage], programme.upper[self.storage]
        outlet = lakes.outlet / self.unit
        spills, sinks, dries = _open_choices(self.scenario, self._reach)

        def switch(where: Bools) -> tuple[Ints, Ints, Ints]:
            on = programme.variables(int(where.sum()), 0, 1, whole=self.physics is Physics.EXACT)
            return self.storage[where], self.outflow[where], on

        storage, outflow, on = switch(spills)
        programme.upper[outflow] = most[spills]
        programme.at_most(outlet[spills], (outflow, 1.0), (on, (outlet - most)[spills]))
        programme.at_most(-lowest[spills], (storage, -1.0), (on, (capacity - lowest)[spills]))

        storage, outflow, on = switch(sinks)
        programme.lower[storage] = 0.0
        programme.at_most(most[sinks], (outflow, 1.0), (on, most[sinks]))
        programme.at_most(-dead[sinks], (storage, -1.0), (on, (lowest - dead)[sinks]))

        storage, outflow, on = switch(dries)
        unmet = programme.variables(len(on))
        programme.add(self.balance[dries], (unmet, -1.0))
        programme.at_most(0.0, (unmet, 1.0), (on, -lacking[dries]))
        programme.at_most(highest[dries], (storage, 1.0), (on, highest[dries]))
        programme.at_most(most[dries], (outflow, 1.0), (on, most[dries]))

    def _pin_regimes(self) -> None:
        programme, lakes, path = self.programme, self.scenario.lakes, self.around
        margin = self.scenario.dust * (-1e-3 if self.physics is Physics.FLIPPED else 1e-3)
        near = self.scenario.dust
        spills, sinks, dries = _open_choices(self.scenario, self._reach)
        water = path.start + lakes.inflow + path.upstream - self._evaporation_around()
        spills &= (path.outflow > lakes.outlet + margin) & (
            path.storage > lakes.capacity[:, None] - near
        )
        sinks &= water < lakes.dead[:, None] - margin
        dries &= water < -margin
        programme.lower[self.storage[spills]] = programme.upper[self.storage[spills]]
        programme.upper[self.outflow[spills]] = np.inf
        programme.lower[self.storage[sinks | dries]] = 0.0
        programme.upper[self.outflow[sinks | dries]] = 0.0
        programme.upper[self.storage[dries]] = 0.0
        programme.add(self.balance[dries], (programme.variables(int(dries.sum())), -1.0))
