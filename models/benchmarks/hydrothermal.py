"""Four hydro plants in cascade and a thermal plant share a day's load, hour by hour.

The data are those of the CEC 2011 real-world problem set (Das and Suganthan), without forbidden
bands. Volumes are in 10⁴ m³. Power is clipped at 0, and nothing is released before the first hour.
"""

import numpy as np

from engine.arrays import Floats

_HOURS = 24
_POWER = np.array(
    [
        (-0.0042, -0.42, 0.030, 0.90, 10.0, -50),
        (-0.0040, -0.30, 0.015, 1.14, 9.5, -70),
        (-0.0016, -0.30, 0.014, 0.55, 5.5, -40),
        (-0.0030, -0.31, 0.027, 1.44, 14.0, -90),
    ]
).T[:, :, None]
_LEAST, _MOST = np.array([(80, 60, 100, 70), (150, 120, 240, 160)])[:, :, None]
_START, _END = (100, 80, 170, 120), (120, 70, 170, 140)
_RELEASES = ((5, 15), (6, 15), (10, 30), (13, 25))
_FED_BY = ((), (), ((0, 2), (1, 3)), ((2, 4),))  # plant, hours of travel
_INFLOWS = np.array(
    [
        (10, 9, 8, 7, 6, 7, 8, 9, 10, 11, 12, 10, 11, 12, 11, 10, 9, 8, 7, 6, 7, 8, 9, 10),
        (8, 8, 9, 9, 8, 7, 6, 7, 8, 9, 9, 8, 8, 9, 9, 8, 7, 6, 7, 8, 9, 9, 8, 8),
        (8.1, 8.2, 4, 2, 3, 4, 3, 2, 1, 1, 1, 2, 4, 3, 3, 2, 2, 2, 1, 1, 2, 2, 1, 0),
        (2.8, 2.4, 1.6, *[0] * 21),
    ]
)
_LOAD = np.array(
    [
        *(1370, 1390, 1360, 1290, 1290, 1410, 1650, 2000, 2240, 2320, 2230, 2310),
        *(2230, 2200, 2130, 2070, 2130, 2140, 2240, 2280, 2240, 2120, 1850, 1590),
    ]
)
LOWER = tuple(float(least) for least, _ in _RELEASES for _ in range(_HOURS))
UPPER = tuple(float(most) for _, most in _RELEASES for _ in range(_HOURS))


def _storage(releases: Floats, plant: int) -> Floats:
    net = _INFLOWS[plant] - releases[:, plant]
    for upstream, hours in _FED_BY[plant]:
        net[:, hours:] += releases[:, upstream, :-hours]
    return np.asarray(_START[plant] + net.cumsum(axis=1))


def simulate(releases: Floats) -> tuple[Floats, Floats]:
    """The cost and the summed violation of (plans, 4, 24) releases, as they stand."""
    q, v = releases, np.stack([_storage(releases, plant) for plant in range(4)], axis=1)
    a, b, c, d, e, f = _POWER
    hydro = np.maximum((a * v + c * q + d) * v + (b * q + e) * q + f, 0.0)
    thermal = _LOAD - hydro.sum(axis=1)
    breaches = (_LEAST - v, v - _MOST, np.abs(v[:, :, -1] - _END) - 1e-6, hydro - 500.0)
    violation = sum(
        np.maximum(breach, 0.0).reshape(len(q), -1).sum(axis=1)
        for breach in (*breaches, 500.0 - thermal, thermal - 2500.0)
    )
    return (5000.0 + (19.2 + 0.002 * thermal) * thermal).sum(axis=1), np.asarray(violation)


def hydrothermal(x: Floats) -> tuple[Floats, Floats]:
    """End storages are equalities, so each plant's miss is first spread over its hours' room."""
    releases = x.reshape(-1, 4, _HOURS).copy()
    for plant, (least, most) in enumerate(_RELEASES):
        miss = _storage(releases, plant)[:, -1:] - _END[plant]
        room = np.where(miss > 0, most, least) - releases[:, plant]
        total = np.maximum(np.abs(room.sum(axis=1, keepdims=True)), 1e-12)
        releases[:, plant] += room * np.minimum(np.abs(miss) / total, 1.0)
    return simulate(releases)
