"""A reservoir or a cascade, as the operator describes it."""

from typing import Annotated, Literal

from pydantic import Field

from models.estimate import Decision, Estimate
from models.horizon import MONTHS, Horizon, Step
from models.record import Amount, Fault, Name, Number, Record, Share
from models.reservoir.monthly import Monthly
from models.reservoir.objectives import Objective, StorageRatio
from models.reservoir.requirements import Requirement
from models.series import Day, Series
from models.units import Quantity
from models.wording import amount

ByMonth = Annotated[tuple[Estimate, ...], Field(max_length=12)]


class SurveyPoint(Record):
    """One row of the level–storage–area table."""

    level_m: Number | None = None
    storage_m3: Amount | None = None
    area_m2: Amount | None = None


class Turbine(Record):
    efficiency: Share = 0.85
    tailwater_level_m: Number = 0.0
    capacity_m3s: Amount = 0.0
    price_per_mwh: Monthly | None = None


class Reservoir(Record):
    """`evaporation_m` is a depth a month, taken over the area at each step's start.

    The estimates are by calendar month: storage at the month's end, and release in m³ a month.
    `flows_into` is a position in the system's list.
    """

    name: Name = "Reservoir"
    capacity_m3: Amount = 0.0
    dead_storage_m3: Amount = 0.0
    start_storage_m3: Amount = 0.0
    outlet_m3s: Amount | None = None
    inflows: Series | None = None
    survey: Annotated[tuple[SurveyPoint, ...], Field(max_length=2000)] = ()
    evaporation_m: Monthly | None = None
    turbine: Turbine | None = None
    target_storage_m3: Monthly | None = None
    benefit_per_m3: Monthly | None = None
    flows_into: Annotated[int, Field(ge=0)] | None = None
    travel_steps: Annotated[int, Field(ge=0, le=366)] = 0
    storage_estimates: ByMonth = ()
    release_estimates: ByMonth = ()

    def faults(self) -> list[Fault]:
        if self.capacity_m3 <= 0:
            return [Fault(("capacity_m3",), f"Enter the capacity of '{self.name}'.")]
        capacity = amount(self.capacity_m3, Quantity.VOLUME, 4)
        faults = []
        if self.dead_storage_m3 >= self.capacity_m3:
            message = f"The dead storage of '{self.name}' must be below its capacity, {capacity}."
            faults.append(Fault(("dead_storage_m3",), message))
        if self.start_storage_m3 > self.capacity_m3:
            message = (
                f"The starting storage of '{self.name}' must not be above its capacity, {capacity}."
            )
            faults.append(Fault(("start_storage_m3",), message))
        return faults


class Period(Record):
    """The part of the record that a plan covers."""

    first: Day
    last: Day


class ReservoirSystem(Record):
    """`requirements` are in rank order, highest first. With no `period`, a plan takes it all."""

    kind: Literal["reservoirs"] = "reservoirs"
    step: Step = Step.MONTHLY
    period: Period | None = None
    reservoirs: Annotated[tuple[Reservoir, ...], Field(min_length=1, max_length=20)] = (
        Reservoir(),
    )
    requirements: Annotated[tuple[Requirement, ...], Field(max_length=100)] = ()
    objective: Objective = StorageRatio()

    def horizon(self) -> Horizon:
        """The steps of a plan. Only for a system with no faults."""
        raise NotImplementedError

    def whole_record(self) -> Horizon:
        """The whole steps that all the inflow records share. Only for a system with no faults."""
        raise NotImplementedError

    def decisions(self) -> list[Decision]:
        decisions = []
        for index, lake in enumerate(self.reservoirs):
            prefix = f"{lake.name}: " if len(self.reservoirs) > 1 else ""
            decisions += [
                Decision(
                    ("reservoirs", index, "storage_estimates"),
                    f"{prefix}Storage at month's end",
                    Quantity.VOLUME,
                    MONTHS,
                    (lake.dead_storage_m3,) * 12,
                    (lake.capacity_m3,) * 12,
                    lake.storage_estimates,
                ),
                Decision(
                    ("reservoirs", index, "release_estimates"),
                    f"{prefix}Release in the month",
                    Quantity.VOLUME,
                    MONTHS,
                    (0.0,) * 12,
                    (None,) * 12,
                    lake.release_estimates,
                ),
            ]
        return decisions

    def faults(self) -> list[Fault]:
        faults = []
        for index, lake in enumerate(self.reservoirs):
            faults += [fault.under("reservoirs", index) for fault in lake.faults()]
            if lake.inflows is None:
                place = ("reservoirs", index, "inflows")
                faults.append(Fault(place, f"Load or type the inflows of '{lake.name}'."))
        for index, requirement in enumerate(self.requirements):
            if requirement.enabled:
                faults += [fault.under("requirements", index) for fault in requirement.faults()]
        return faults + [fault for decision in self.decisions() for fault in decision.faults()]
