"""[forecast]: what is taken as given about the disease."""

from datetime import date
from typing import Any

from pydantic import Field

from flows.settings.group import Group
from modelcore.forecasting.assumptions import RANGES, Assumptions


def _assumed(name: str) -> Any:
    return Field(getattr(Assumptions, name), ge=RANGES[name][0], le=RANGES[name][1], strict=True)


class ForecastSettings(Group):
    latent_days: float = _assumed("latent_days")
    """Days from infection to being infectious and counted: 1/σ."""
    infectious_days: float = _assumed("infectious_days")
    """Days for which a case passes the infection on: 1/(γ + μ)."""
    latent_infectiousness: float = _assumed("latent_infectiousness")
    """How infectious the exposed are, beside a case: p."""
    isolation_days: float = _assumed("isolation_days")
    """Days for which a case counts as active, where the data cannot show it."""
    immunity_days: float = _assumed("immunity_days")
    """Days for which immunity lasts, on average: 1/δ."""
    detected_share: float = _assumed("detected_share")
    """The share of infections that become reported cases. It sets how soon a wave runs out of people."""
    death_delay_days: float = _assumed("death_delay_days")
    """Days from a case's report to the death's. The fit tries shorter and longer delays too."""
    growth_fade: float = _assumed("growth_fade")
    """The share of growth or decline that a forecast loses each day. Scenarios hold it instead."""
    window_days: int = _assumed("window_days")
    """How many of the last days are refitted."""
    excluded: tuple[date, ...] = ()
    """Dates whose reports are not fitted, such as a known backlog."""

    def assumptions(self) -> Assumptions:
        return Assumptions(**self.model_dump())
