"""What the explorer in a region's page needs to repeat modelcore's projections."""

from datetime import timedelta
from typing import Any

from modelcore.arrays import Floats
from modelcore.dynamics.compartments import BETA, DELTA, GAMMA, MU, E, I, R, S
from modelcore.dynamics.integrator import STEPS_PER_DAY
from modelcore.scenarios.projection import Projector
from modelcore.scenarios.stepping import HIGHEST_BETA

_LONGEST = 365  # days; more would not redraw at once


def explorer_data(projector: Projector, capacity: int | None) -> dict[str, Any]:
    footing, days = projector.footing, (projector.end - projector.start).days
    rates = footing.rates[:, -1]
    columns = {name: footing.states[:, at] for name, at in zip("SEIR", (S, E, I, R), strict=True)}
    columns |= {"beta": rates[:, BETA], "gamma": rates[:, GAMMA], "mu": rates[:, MU], "cut": footing.cuts}
    return {
        "start": str(projector.start),
        "days": min(days, _LONGEST),
        "until": str(projector.start + timedelta(_LONGEST)) if days > _LONGEST else None,
        "steps": STEPS_PER_DAY,
        "highestBeta": HIGHEST_BETA,
        "population": footing.population,
        "sigma": float(footing.sigma[0]),
        "p": float(footing.p[0]),
        "delta": float(rates[0, DELTA]),
        "active": footing.active,
        "kept": footing.kept,
        "complianceNow": footing.compliance_now,
        "capacity": capacity,
        "hasDeaths": projector.draws.has_deaths,
        "draws": {name: _shortened(values) for name, values in columns.items()},
    }


def _shortened(values: Floats) -> list[float]:
    return [float(f"{value:.8g}") for value in values.tolist()]
