"""Projects policies from one fitted state. All of them share its draws, so their differences are paired."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from modelcore.arrays import Floats
from modelcore.dynamics.compartments import BETA
from modelcore.dynamics.draws import EpidemicDraws
from modelcore.dynamics.lockdown import COMPLIANCE
from modelcore.dynamics.timing import Timing
from modelcore.errors import InputError
from modelcore.scenarios.policy import Period, Policy, PolicyEffects
from modelcore.scenarios.stepping import Calendar, Footing, run_policy

DAYS_AHEAD = 84
_LONGEST = 3660  # days
_CUT_DAYS = 28
_EFFECTS = PolicyEffects()


@dataclass(frozen=True, eq=False)
class Projection:
    """One row for each draw. Cases and deaths are those after the first day."""

    start: date
    active: Floats  # (draws, days + 1)
    cases: Floats
    deaths: Floats | None  # None where no deaths were fitted
    locked: NDArray[np.bool_]  # (draws, days)

    @property
    def peak_active(self) -> Floats:
        return self.active.max(axis=1)

    @property
    def peak_day(self) -> Floats:
        """Days after the start."""
        return self.active.argmax(axis=1).astype(float)

    @property
    def lockdown_days(self) -> Floats:
        return self.locked.sum(axis=1).astype(float)

    @property
    def lockdowns(self) -> Floats:
        """How many there are."""
        return (np.diff(self.locked.astype(int), axis=1, prepend=0) == 1).sum(axis=1).astype(float)

    def chance_over(self, capacity: float) -> float:
        return float(np.mean(self.peak_active > capacity))


class Projector:
    """Starts on the fit's last day or, for a counterfactual, on an earlier one.

    `lockdown_fit` is another fit of the same region, with lockdown rates, whose lockdown sets the cut.
    """

    def __init__(
        self,
        draws: EpidemicDraws,
        effects: PolicyEffects = _EFFECTS,
        *,
        start: date | None = None,
        end: date | None = None,
        lockdown_fit: EpidemicDraws | None = None,
    ) -> None:
        self.start, self.end = start or draws.end, end or draws.end + timedelta(DAYS_AHEAD)
        if not draws.start <= self.start <= draws.end:
            raise InputError(
                f"A scenario cannot start on {self.start}: its fit runs from {draws.start} to {draws.end}. "
                "Choose a day between them, or fit a longer window."
            )
        if not 0 < (self.end - self.start).days <= _LONGEST:
            raise InputError(
                f"A scenario must end after its start, {self.start}, and within ten years of it."
            )
        self.draws = draws
        self.footing = _footing(draws, effects, (self.start - draws.start).days, lockdown_fit)

    def project(self, policy: Policy) -> Projection:
        active, cases, deaths, locked = run_policy(self.footing, self._calendar(policy))
        return Projection(self.start, active, cases, deaths if self.draws.has_deaths else None, locked)

    def at_compliance(self, share: float, begins: date | None = None) -> Policy:
        """Compliance acts outside lockdowns, so a fitted lockdown that is still in force is lifted for it."""
        lift = max(begins or self.start, self.draws.end)
        unlifted = tuple((begin, lift) for begin, end in fitted_lockdown(self.draws) if end is None)
        return Policy(lockdowns=unlifted or None, compliance=share, changes_from=begins)

    def _calendar(self, policy: Policy) -> Calendar:
        dates = np.datetime64(self.start) + np.arange((self.end - self.start).days)
        locked, arrivals = np.zeros(len(dates), dtype=bool), np.zeros(len(dates))
        for begin, end in fitted_lockdown(self.draws) if policy.lockdowns is None else policy.lockdowns:
            locked |= (dates >= np.datetime64(begin)) & (dates < np.datetime64(end or self.end))
        for day, infected in policy.arrivals.items():
            arrivals[dates == np.datetime64(day)] += infected
        changed = dates >= np.datetime64(policy.changes_from or self.start)
        on, off = policy.thresholds or (math.nan, math.nan)
        compliance = np.where(changed, math.nan if policy.compliance is None else policy.compliance, math.nan)
        return Calendar(
            locked, float(on), float(off), compliance, np.where(changed, policy.transmission, 1.0), arrivals
        )


def fitted_lockdown(draws: EpidemicDraws) -> tuple[Period, ...]:
    if not draws.lockdown:
        return ()
    begin, end, *_ = draws.lockdown.timing
    return ((draws.start + timedelta(begin), draws.start + timedelta(end) if end < math.inf else None),)


def fitted_cuts(draws: EpidemicDraws) -> Floats:
    """The share by which β fell from the week before the fitted lockdown to its first four weeks."""
    if not draws.lockdown:
        raise InputError("Only a fit with lockdown rates shows what a lockdown does.")
    begin, end, *_ = draws.lockdown.timing
    beta = draws.rates[..., BETA]
    during = beta[:, int(begin) : int(min(end, begin + _CUT_DAYS))].mean(axis=1)
    return (1 - during / beta[:, max(int(begin) - 7, 0) : int(begin)].mean(axis=1).clip(1e-9)).clip(0, 1)


def _footing(
    draws: EpidemicDraws, effects: PolicyEffects, day: int, lockdown_fit: EpidemicDraws | None
) -> Footing:
    curves, timing = np.empty((0, 0)), Timing()
    if draws.lockdown:
        curves, fitted = draws.lockdown.values.copy(), draws.lockdown.timing.capped(draws.states.shape[1] - 1)
        if fitted.lift == math.inf:
            curves[:, COMPLIANCE] = effects.compliance_now
        # Only what had happened by the first day is settled. The policy decides the rest.
        past = (when if when < day else math.inf for when in (fitted.lockdown, fitted.lift))
        ramp = fitted.lifted_ramp if effects.ramp_days is None else float(effects.ramp_days)
        timing = Timing(next(past), next(past), fitted.open_ramp, ramp)
    return Footing(
        first_day=day,
        states=draws.states[:, day].copy(),
        rates=draws.rates[:, day:].copy(),
        sigma=draws.sigma,
        p=draws.p,
        population=float(draws.population),
        cuts=np.resize(
            fitted_cuts(lockdown_fit) if lockdown_fit else float(effects.lockdown_cut), len(draws.states)
        ),
        compliance_now=float(effects.compliance_now),
        active=float(draws.active.counts[day]) if draws.active else math.nan,
        kept=math.exp(-1 / draws.active.isolation_days) if draws.active else math.nan,
        curves=curves,
        timing=timing,
    )
