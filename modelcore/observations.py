"""One region's counts, and the days that each report covers."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from modelcore.arrays import Dates, Floats, Integers
from modelcore.errors import InputError

Series = Literal["new_cases", "new_deaths", "new_recovered", "active"]
SERIES: tuple[Series, ...] = ("new_cases", "new_deaths", "new_recovered", "active")


@dataclass(frozen=True, eq=False)
class Observations:
    """A region's reports, oldest first. NaN is unknown, never zero.

    Report i counts what was new in the `days[i]` days that end on `dates[i]`; `active` is the number ill
    on that date. A day that no report covers is unknown, and so are any days between the last report
    and `reference_date`, the day from which forecasts count.
    """

    region: str
    dates: Dates
    days: Integers
    new_cases: Floats
    new_deaths: Floats
    new_recovered: Floats
    active: Floats
    reference_date: date
    population: float | None = None

    def __post_init__(self) -> None:
        if len(self.dates) == 0:
            raise InputError(f"{self.region} has no report on or before {self.reference_date}.")
        if any(len(getattr(self, name)) != len(self.dates) for name in ("days", *SERIES)):
            raise InputError(f"{self.region}: give one value for each date in every series.")
        if (self.days < 1).any() or (np.diff(self.dates).astype(np.int64) < self.days[1:]).any():
            raise InputError(f"{self.region}: reports must be in date order, and no two may cover one day.")
        if self.last_date > self.reference_date:
            raise InputError(f"{self.region} has reports after its reference date, {self.reference_date}.")

    @classmethod
    def daily(
        cls,
        start: date,
        new_cases: ArrayLike,
        *,
        new_deaths: ArrayLike | None = None,
        new_recovered: ArrayLike | None = None,
        active: ArrayLike | None = None,
        population: float | None = None,
        region: str = "Region",
    ) -> Self:
        """One report a day from `start`. A series that is left out is unknown."""
        cases = np.asarray(new_cases, dtype=float)
        dates = np.datetime64(start, "D") + np.arange(len(cases))

        def filled(values: ArrayLike | None) -> Floats:
            return np.full(len(cases), np.nan) if values is None else np.asarray(values, dtype=float)

        return cls(
            region=region,
            dates=dates,
            days=np.ones(len(cases), dtype=np.int64),
            new_cases=cases,
            new_deaths=filled(new_deaths),
            new_recovered=filled(new_recovered),
            active=filled(active),
            reference_date=dates[-1].item() if len(dates) else start,
            population=population,
        )

    @property
    def first_date(self) -> date:
        return self.dates[0].item()

    @property
    def last_date(self) -> date:
        return self.dates[-1].item()

    def has(self, series: Series) -> bool:
        """Whether the source reports this series at all."""
        return bool(np.isfinite(getattr(self, series)).any())

    def until(self, day: date) -> Self:
        """The reports dated up to `day`, which becomes the reference date."""
        kept = self.dates <= np.datetime64(day, "D")
        columns = {name: getattr(self, name)[kept] for name in ("dates", "days", *SERIES)}
        return replace(self, reference_date=day, **columns)
