"""When lockdown rates change their form."""

import math
from typing import NamedTuple


class Timing(NamedTuple):
    """In days. What never comes is at infinity."""

    lockdown: float = math.inf
    lift: float = math.inf
    # Before a lockdown and after it, rates rise in straight lines. They stop rising after so many days.
    open_ramp: float = math.inf
    lifted_ramp: float = math.inf

    def capped(self, last_day: int) -> "Timing":
        """For projections: no rate rises for longer than the data showed it rising."""
        seen = last_day - self.lift if self.lift < last_day else self.lockdown
        return self._replace(open_ramp=self.lockdown, lifted_ramp=seen)
