"""A second opinion on monthly plans, written from the description alone.

It shares no rows, calendar or formulation with the product: spill is a variable, every step has
all its switches, demands are allocations, and the area is a blend of neighbouring table rows.
"""

from calendar import monthrange
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from models.reservoir import requirements as needs

ONE = -1


def combined(*parts):
    """Sums of {variable: coefficient}; each part is (factor, sum)."""
    total = defaultdict(float)
    for factor, terms in parts:
        for variable, coefficient in terms.items():
            total[variable] += factor * coefficient
    return total


def monthly(value, month):
    return value[month - 1] if isinstance(value, tuple) else value


class Oracle:
    def __init__(self, system):
        self.system, self.unit = system, max(r.capacity_m3 for r in system.reservoirs) / 100
        self.tops, self.whole, self.rows = [], [], []
        record = next(r.inflows for r in system.reservoirs if r.inflows)
        first = 12 * record.start.year + record.start.month - 1
        dates = [divmod(first + t, 12) for t in range(len(record.volumes_m3))]
        self.months = [month + 1 for _, month in dates]
        self.seconds = [86400 * monthrange(year, month + 1)[1] for year, month in dates]
        self.storage, self.release, self.outflow, self.supplied = {}, {}, {}, defaultdict(list)
        for index, lake in enumerate(system.reservoirs):
            self._lake(index, lake)
        self.shortfalls = [self._shortfall(need) for need in system.requirements if need.enabled]
        for place, supplies in self.supplied.items():
            self.at_most((-1, self.outflow[place]), *((1, supply) for supply in supplies))

    def new(self, top=np.inf, whole=False):
        self.tops.append(top)
        self.whole.append(whole)
        return {len(self.tops) - 1: 1.0}

    def fixed(self, volume):
        return {ONE: volume / self.unit}

    def at_most(self, *parts):
        self.rows.append((combined(*parts), -np.inf))

    def equal(self, *parts):
        self.rows.append((combined(*parts), 0.0))

    def least(self, terms):
        """In m³, or None if the solver gives up."""
        matrix = np.zeros((len(self.rows) + 1, len(self.tops) + 1))
        for line, row in zip(matrix, [*(row for row, _ in self.rows), terms], strict=True):
            line[list(row)] = list(row.values())
        floors, constants = np.array([floor for _, floor in self.rows]), matrix[:-1, ONE]
        result = milp(
            matrix[-1, :ONE],
            integrality=self.whole,
            bounds=Bounds(0, self.tops),
            constraints=LinearConstraint(matrix[:-1, :ONE], floors - constants, -constants),
            options={"mip_rel_gap": 1e-8, "presolve": False, "node_limit": 5000},
        )
        return (result.fun + matrix[-1, ONE]) * self.unit if result.status == 0 else None

    def hold(self, rank, shortfall):
        self.at_most((1, self.shortfalls[rank]), (-1, self.fixed(shortfall + 1e-7 * self.unit)))

    def beyond(self, *parts):
        """A variable that is at least this sum, and at least zero."""
        excess = self.new()
        self.at_most(*parts, (-1, excess))
        return excess

    def _lake(self, index, lake):
        lakes, unit = self.system.reservoirs, self.unit
        held = sum(r.capacity_m3 + np.abs(r.inflows.array()).max() for r in lakes if r.inflows)
        big, full = 2 * held / unit, lake.capacity_m3 / unit
        self.storage[index, -1] = self.fixed(lake.start_storage_m3)
        for t, seconds in enumerate(self.seconds):
            outlet = big if lake.outlet_m3s is None else lake.outlet_m3s * seconds / unit
            end, release, spill, unmet = self.new(full), self.new(outlet), self.new(), self.new()
            brims, runs, dry = (self.new(1, whole=True) for _ in range(3))
            self.at_most((1, spill), (-big, brims))
            self.at_most((full, brims), (-1, end))
            self.at_most((1, release), (-outlet, runs))
            self.at_most((lake.dead_storage_m3 / unit, runs), (-1, end))
            self.at_most((1, unmet), (-big, dry))
            self.at_most((1, end), (full, dry), (-full, {ONE: 1}))
            self.at_most((1, runs), (1, dry), (-1, {ONE: 1}))
            gains = [self.storage[index, t - 1], self.fixed(lake.inflows.volumes_m3[t]), unmet]
            for source, above in enumerate(lakes):
                if above.flows_into == index:
                    underway = self.fixed((above.start_outflow_m3s or 0) * seconds)
                    gains.append(self.outflow.get((source, t - above.travel_steps), underway))
            losses = [end, release, spill, self._evaporation(index, lake, t)]
            self.equal(*((1, gain) for gain in gains), *((-1, loss) for loss in losses))
            self.storage[index, t], self.release[index, t] = end, release
            self.outflow[index, t] = combined((1, release), (1, spill))

    def _evaporation(self, index, lake, t):
        if lake.evaporation_m is None:
            return {}
        blend = [self.new(1) for _ in lake.survey]
        pieces = [self.new(1, whole=True) for _ in lake.survey[1:]]
        for shares in (blend, pieces):
            self.equal(*((1, share) for share in shares), (-1, {ONE: 1}))
        for row, share in enumerate(blend):
            self.at_most((1, share), *((-1, piece) for piece in pieces[max(row - 1, 0) : row + 1]))
        table = list(zip(lake.survey, blend, strict=True))
        stored = [(point.storage_m3 / self.unit, share) for point, share in table]
        self.equal(*stored, (-1, self.storage[index, t - 1]))
        depth = monthly(lake.evaporation_m, self.months[t])
        return combined(*((depth * point.area_m2 / self.unit, share) for point, share in table))

    def _shortfall(self, need):
        misses = []
        for t, month in enumerate(self.months):
            if month in getattr(need, "months", ()) or (
                isinstance(need, needs.EndStorage) and t == len(self.months) - 1
            ):
                misses += self._misses(need, t, month)
        return combined(*((1, miss) for miss in misses))

    def _outside(self, value, least, most):
        return [
            self.beyond((sign, value), (-sign, self.fixed(limit)))
            for sign, limit in ((-1, least), (1, most))
            if limit is not None
        ]

    def _misses(self, need, t, month):
        index, lake = need.reservoir, self.system.reservoirs[need.reservoir]
        storage, outflow, seconds = self.storage[index, t], self.outflow[index, t], self.seconds[t]
        if isinstance(need, needs.Flow):
            asked = monthly(need.value, month) * (seconds if need.measure == "rate" else 1)
        match need:
            case needs.LeastOutflow():
                return self._outside(outflow, asked, None)
            case needs.MostOutflow():
                return self._outside(outflow, None, asked)
            case needs.Demand():
                self.supplied[index, t].append(self.new())
                return self._outside(self.supplied[index, t][-1], asked, None)
            case needs.EndStorage(least_m3=None, most_m3=None):
                return self._outside(storage, lake.start_storage_m3, None)
            case needs.StorageBand() | needs.EndStorage():
                ends = (monthly(end, month) for end in (need.least_m3, need.most_m3))
                return self._outside(storage, *ends)
            case needs.HoldLevel():
                back = (month - need.reference_month) % 12
                if back == 0 or t - back < -1:
                    return []
                return self._outside(
                    combined((1, storage), (-1, self.storage[index, t - back])), 0, 0
                )
        if need.of == "storage":
            change, per = combined((1, storage), (-1, self.storage[index, t - 1])), 1
        elif t:
            stretch = seconds / self.seconds[t - 1]
            change, per = combined((1, outflow), (-stretch, self.outflow[index, t - 1])), seconds
        elif lake.start_outflow_m3s is None:
            return []
        else:
            before = self.fixed(lake.start_outflow_m3s * seconds)
            change, per = combined((1, outflow), (-1, before)), seconds
        fall, rise = (None if v is None else v * per for v in (need.most_fall, need.most_rise))
        return self._outside(change, fall and -fall, rise)

    def gain_over(self, value):
        """How much better than a plan with this objective value any can do, as a share of it."""
        lakes, aim, steps = self.system.reservoirs, self.system.objective, len(self.months)
        cells = [(i, r, t, m) for i, r in enumerate(lakes) for t, m in enumerate(self.months)]
        if aim.kind == "storage_ratio":
            parts = [
                (-value if m == aim.peak_month else 1, self.storage[i, t]) for i, _, t, m in cells
            ]
            least = self.least(combined(*parts))
            return least and -least / (100 * self.unit * max(value, 1))
        if aim.kind == "target_storage":
            distances = [
                (1 / steps, miss)
                for i, r, t, m in cells
                for miss in self._outside(
                    self.storage[i, t], *[monthly(r.target_storage_m3, m)] * 2
                )
            ]
            least = self.least(combined(*distances))
            return least and (value - least) / (100 * self.unit)
        parts = [(-monthly(r.benefit_per_m3, m), self.release[i, t]) for i, r, t, m in cells]
        scale = max(abs(factor) for factor, _ in parts)
        least = self.least(combined(*((factor / scale, terms) for factor, terms in parts)))
        return least and (-least - 1e6 * value / scale) / (100 * self.unit)
