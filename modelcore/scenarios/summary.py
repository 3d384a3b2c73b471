"""A projection's draws, boiled down to medians and 90% intervals."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from modelcore.arrays import Floats
from modelcore.scenarios.projection import Projection

BAND = (0.05, 0.5, 0.95)


class Range(NamedTuple):
    low: float
    median: float
    high: float

    @classmethod
    def of(cls, draws: Floats) -> "Range":
        return cls(*np.quantile(draws, BAND).tolist())


@dataclass(frozen=True, eq=False)
class Summary:
    start: date
    active: Floats  # (3, days + 1): low, median and high
    locked: Floats  # for each day, the share of draws that are in lockdown
    peak_active: Range
    peak_day: Range
    cases: Range
    deaths: Range | None
    cases_averted: Range
    lockdown_days: Range
    lockdowns: Range
    lockdown_length: Range  # the mean, in days, within the horizon
    chance_over_capacity: float | None

    @property
    def days(self) -> int:
        return len(self.locked)


def summarise(projection: Projection, unchanged: Projection, capacity: float | None) -> Summary:
    return Summary(
        start=projection.start,
        active=np.quantile(projection.active, BAND, axis=0),
        locked=projection.locked.mean(axis=0),
        peak_active=Range.of(projection.peak_active),
        peak_day=Range.of(projection.peak_day),
        cases=Range.of(projection.cases),
        deaths=None if projection.deaths is None else Range.of(projection.deaths),
        cases_averted=Range.of(unchanged.cases - projection.cases),
        lockdown_days=Range.of(projection.lockdown_days),
        lockdowns=Range.of(projection.lockdowns),
        lockdown_length=Range.of(projection.lockdown_days / projection.lockdowns.clip(1)),
        chance_over_capacity=projection.chance_over(capacity) if capacity else None,
    )
