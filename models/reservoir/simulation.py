"""Runs releases through the water balance, and judges the trajectory that comes out."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.compiled import kernel
from models.reservoir.balance import balance_step, energy_from, evaporation_from
from models.reservoir.lakes import Lakes
from models.reservoir.scenario import Scenario
from models.reservoir.scoring import objective_of


@dataclass(frozen=True)
class Trajectory:
    """m³ in each step, (reservoirs, steps); `storage` is at the step's end and `energy` in MWh.

    `inflow` is the reservoir's own, less any net loss that found no water to take, so that
    start + inflow + upstream − release − spill − evaporation = storage.
    """

    start: Floats
    storage: Floats
    inflow: Floats
    upstream: Floats
    release: Floats
    spill: Floats
    evaporation: Floats
    energy: Floats

    @property
    def outflow(self) -> Floats:
        return self.release + self.spill

    @property
    def state(self) -> Floats:
        """What the requirement rows and the scoring kernels read."""
        return np.array([self.storage, self.outflow])


@dataclass(frozen=True)
class Assessment:
    """`missed` is by row, `by_step` is (ranks, steps), and `objective` is as reported."""

    missed: Floats
    by_step: Floats
    objective: float

    @property
    def shortfalls(self) -> Floats:
        return np.asarray(self.by_step.sum(axis=1))


def simulate(scenario: Scenario, releases: Floats) -> Trajectory:
    """Release what is asked, (reservoirs, steps), as far as the outlet and the water allow."""
    lakes = scenario.lakes
    wanted = np.array(releases, np.float64, order="C").reshape(scenario.shape)
    out = np.zeros((8, *scenario.shape))
    out[3] = lakes.underway
    _simulate(lakes, wanted, out)
    return Trajectory(*out)


def assess(scenario: Scenario, trajectory: Trajectory) -> Assessment:
    rows, state, steps = scenario.rows, trajectory.state, scenario.horizon.count
    beyond = rows.beyond(state.reshape(-1))
    missed = np.where(beyond > scenario.dust, np.minimum(beyond, rows.most), 0.0)
    by_step = np.zeros((len(scenario.ranks), steps))
    np.add.at(by_step, (rows.rank, rows.column % steps), missed)
    release = np.ascontiguousarray(trajectory.release)
    return Assessment(missed, by_step, objective_of(scenario.goal, scenario.lakes, state, release))


@kernel
def _simulate(lakes: Lakes, wanted: Floats, out: Floats) -> None:
    """Fills `out` in the order of a Trajectory's fields; the water underway is already in it."""
    steps, survey = wanted.shape[1], lakes.survey
    for lake in lakes.order:
        start, below, travel = lakes.start[lake], lakes.flows_into[lake], lakes.travel[lake]
        dead, capacity = lakes.dead[lake], lakes.capacity[lake]
        tailwater, efficiency = lakes.tailwater[lake], lakes.efficiency[lake]
        for t in range(steps):
            own, upstream = lakes.inflow[lake, t], out[3, lake, t]
            loss = evaporation_from(survey, lake, start, lakes.depth[lake, t])
            end, release, spill, evaporated = balance_step(
                start, own + upstream, loss, wanted[lake, t], lakes.outlet[lake, t], dead, capacity
            )
            turbined = min(release, lakes.turbine[lake, t])
            out[0, lake, t], out[1, lake, t] = start, end
            out[2, lake, t] = max(own, -start - upstream)
            out[4, lake, t], out[5, lake, t], out[6, lake, t] = release, spill, evaporated
            out[7, lake, t] = energy_from(survey, lake, start, end, turbined, tailwater, efficiency)
            if below >= 0 and t + travel < steps:
                out[3, below, t + travel] += release + spill
            start = end
