"""summary.json: a run's findings in brief. The overview, the email and the next run all read this."""

from datetime import date, timedelta

import numpy as np
from pydantic import BaseModel

from flows.reporting.sentences import answers_for, warnings_for
from flows.stages.prepare import Brief
from flows.stages.project import Projected
from modelcore.forecasting.results import LEVELS, TrendLabel, at_level
from modelcore.forecasting.scoring import week_total
from modelcore.observations import Observations

SUMMARY_FORMAT = 1
_WEEKS_SHOWN = 12


class Week(BaseModel):
    end: date
    cases: float | None


class WeekAhead(BaseModel):
    """The range holds 90%."""

    end: date
    low: float
    median: float
    high: float


class Answers(BaseModel):
    trend: str
    capacity_verdict: str
    capacity: str
    waiting_verdict: str
    waiting: str


class RegionSummary(BaseModel):
    name: str
    page: str
    trend: TrendLabel
    chance_growing: float
    reproduction: float
    reproduction_interval: tuple[float, float]
    daily_growth: float
    low_counts: bool
    sudden_rise: bool
    capacity_at_risk: bool
    cases_inferred: bool
    weeks: list[Week]
    forecast: list[WeekAhead]
    answers: Answers
    warnings: dict[str, str]  # a short label, and its sentence
    fit_parameters: dict[str, float] = {}

    @property
    def last_week(self) -> Week | None:
        return self.weeks[-1] if self.weeks and self.weeks[-1].cases is not None else None

    @property
    def growing(self) -> bool:
        return self.trend in ("growing", "likely growing")

    @property
    def alert(self) -> bool:
        return self.growing or self.capacity_at_risk or self.sudden_rise


class RunSummary(BaseModel):
    format: int = SUMMARY_FORMAT
    job: str
    title: str
    reference_date: date
    simulated: bool
    notices: list[str]  # about the whole run, such as old data
    regions: list[RegionSummary]
    failed: dict[str, str]  # why, by region


def summarise_region(projected: Projected, brief: Brief, page: str) -> RegionSummary:
    refitted, outlook = projected.refitted, projected.outlook
    forecast, trend = refitted.forecast, refitted.forecast.trend
    at_risk = False
    if capacity := brief.capacity(projected.name):
        level = min(LEVELS, key=lambda level: abs(level - brief.job.scenarios.probability))
        highest = max(at_level(forecast.daily["active"], level).max(), forecast.past_active[-1])
        at_risk = bool(highest > capacity or (outlook and outlook.passed_on))
    weekly = forecast.weekly["new_cases"]
    ranges = zip(*(at_level(weekly, level).tolist() for level in (0.05, 0.5, 0.95)), strict=True)
    return RegionSummary(
        name=projected.name,
        page=page,
        trend=trend.label,
        chance_growing=trend.chance_growing,
        reproduction=round(trend.reproduction, 3),
        reproduction_interval=(
            round(trend.reproduction_interval[0], 3),
            round(trend.reproduction_interval[1], 3),
        ),
        daily_growth=round(trend.daily_growth, 5),
        low_counts=trend.low_counts,
        sudden_rise=trend.surge,
        capacity_at_risk=at_risk,
        cases_inferred=forecast.cases_inferred,
        weeks=past_weeks(refitted.cleaned.observations),
        forecast=[
            WeekAhead(end=forecast.reference_date + timedelta(weeks=week), low=low, median=median, high=high)
            for week, (low, median, high) in enumerate(ranges, start=1)
        ],
        answers=Answers(**answers_for(projected, capacity, at_risk)),
        warnings=warnings_for(projected, brief, at_risk),
        fit_parameters=refitted.calibration.fit.parameters if refitted.calibration else {},
    )


def past_weeks(observations: Observations, count: int = _WEEKS_SHOWN) -> list[Week]:
    """Counted back from the last day whose cases are known."""
    daily = observations.by_day("new_cases")
    if not len(known := np.flatnonzero(~np.isnan(daily))):
        return []
    last = observations.first_day + timedelta(int(known[-1]))
    ends = [last - timedelta(weeks=weeks) for weeks in reversed(range(min(count, (known[-1] + 1) // 7)))]
    totals = [week_total(daily, observations.first_day, end) for end in ends]
    return [
        Week(end=end, cases=None if np.isnan(total) else round(total, 1))
        for end, total in zip(ends, totals, strict=True)
    ]
