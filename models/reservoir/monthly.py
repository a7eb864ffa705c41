"""Values that may differ from month to month."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from engine.arrays import Floats
from models.horizon import Horizon
from models.record import Amount

# One value for the whole year, or twelve from January.
Monthly = Amount | Annotated[tuple[Amount, ...], Field(min_length=12, max_length=12)]

# How a flow is stated: as a rate in m³/s, or as a volume in m³ a month.
Measure = Literal["rate", "volume"]


def twelve(value: Monthly) -> Floats:
    return np.full(12, value, dtype=np.float64)


def by_step(value: Monthly, horizon: Horizon) -> Floats:
    """A level-like value, such as a storage or a price, for each step."""
    return twelve(value)[horizon.months - 1]


def volume_by_step(value: Monthly, measure: Measure, horizon: Horizon) -> Floats:
    """What a flow amounts to in each step."""
    return by_step(value, horizon) * (
        horizon.seconds if measure == "rate" else horizon.month_shares
    )
