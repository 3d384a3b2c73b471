"""The options that describe scenarios, and the [[scenario]] tables that they stand for."""

from dataclasses import dataclass, field
from datetime import date
from typing import Annotated, Any

from cyclopts import Parameter

from flows.cli.options import given, number, pairs
from modelcore.errors import InputError


@Parameter(name="*", group="Scenarios")
@dataclass(frozen=True, kw_only=True)
class WhatIf:
    lockdown_in: list[int] = field(default_factory=list)
    """Lock down after this many days. Repeat it to compare."""
    lockdown_on: list[date] = field(default_factory=list)
    """Lock down on this date. Repeat it to compare."""
    length: int | None = None
    """Days for which that lockdown lasts. The default is to the end."""
    lift_on: list[date] = field(default_factory=list)
    """Lift a lockdown on this date. With --compliance, this gives the table of both."""
    compliance: list[float] = field(default_factory=list)
    """The share of people who keep to the rules, such as 0.7. Repeat it to compare."""
    alternate: list[str] = field(default_factory=list)
    """Days closed and days open, in turn, such as 14:14."""
    period: list[str] = field(default_factory=list)
    """A planned lockdown, such as 2021-06-01:2021-06-15. Repeat it for more."""
    trigger: list[str] = field(default_factory=list)
    """Lock down at one count of active cases and open under another, such as 50000:25000."""
    transmission: Annotated[list[float], Parameter(allow_leading_hyphen=True)] = field(default_factory=list)
    """Change transmission by a percentage, such as -20. With --batch, from the first batch on."""
    batch: list[str] = field(default_factory=list)
    """Students who return, such as 2021-10-15:Johor=569,Kedah=373, or infections that come: 2021-10-15:4."""
    start: date | None = None
    """A past day to start from. The default is the earliest date given, or the data's last day."""
    until: date | None = None
    """The last day."""

    def tables(self, on_fit: bool, today: date) -> list[dict[str, Any]]:
        periods = [
            [_date("--period", text) for text in _halves("--period", period)] for period in self.period
        ]
        batches = [_batch(text) for text in self.batch]
        tables = [*self._lockdowns(), *[{"kind": "planned", "periods": periods}] * bool(periods)]
        for text in self.alternate:
            locked, between = (_whole(number("--alternate", half)) for half in _halves("--alternate", text))
            tables.append({"kind": "alternating", "locked_days": locked, "open_days": between})
        for text in self.trigger:
            on, off = (number("--trigger", half) for half in _halves("--trigger", text))
            tables.append({"kind": "triggered", "on": on, "off": off})
        if batches:
            tables += [
                {"kind": "reopening", "batches": batches, "percent": p} for p in self.transmission or [0]
            ]
        elif self.transmission:
            tables.append({"kind": "transmission", "percent": self.transmission})
        if not tables and (on_fit or self.start or self.until):
            tables = [{"kind": "lockdown-timing"}, {"kind": "compliance"}]
        dates = [*self.lockdown_on, *(begin for begin, _ in periods), *(batch["date"] for batch in batches)]
        earliest = min([*dates, *(self.lift_on if on_fit else ())], default=today)
        shared = {"model": "fit" if on_fit else None, "until": self.until}
        shared["start"] = self.start or (earliest if earliest < today else None)
        return [given(table | shared) for table in tables]

    def _lockdowns(self) -> list[dict[str, Any]]:
        if self.lift_on:
            if self.lockdown_in or self.length or len(self.lockdown_on) > 1:
                raise InputError(
                    "With --lift-on, give the lockdown's first day with one --lockdown-on, or not at all."
                )
            begins = next(iter(self.lockdown_on), None)
            return [
                {"kind": "lift-date", "dates": self.lift_on, "compliance": self.compliance, "begins": begins}
            ]
        timings = [
            {key: values}
            for key, values in (("delays", self.lockdown_in), ("dates", self.lockdown_on))
            if values
        ]
        if self.length is not None:
            after: list[float | None] = [*self.compliance] or [None]
            return [
                {"kind": "lockdown-timing", "length_days": self.length, "compliance": share, **timing}
                for timing in timings or [{}]
                for share in after
            ]
        shares = [{"kind": "compliance", "compliance": self.compliance}] * bool(self.compliance)
        return [*({"kind": "lockdown-timing", **timing} for timing in timings), *shares]


DEFAULT_WHAT_IF = WhatIf()


def _halves(flag: str, text: str) -> list[str]:
    if text.count(":") != 1:
        raise InputError(
            f'{flag} takes two values with a colon between them, not "{text}". See wabak scenario --help.'
        )
    return text.split(":")


def _whole(value: float) -> float:
    return int(value) if value.is_integer() else value


def _date(flag: str, text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f'{flag} takes dates such as 2021-06-01, not "{text}".') from None


def _batch(text: str) -> dict[str, Any]:
    day, people = _halves("--batch", text)
    if "=" not in people:
        return {"date": _date("--batch", day), "infected": number("--batch", people)}
    students = pairs("--batch", people.split(","), "2021-10-15:Johor=569,Kedah=373")
    return {
        "date": _date("--batch", day),
        "students": {state: number("--batch", n) for state, n in students.items()},
    }
