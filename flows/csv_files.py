"""The cleaned table, and the forecast in the forecast hubs' columns."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import numpy as np

from flows.safe_text import csv_cell
from modelcore.arrays import Dates, Floats, Integers
from modelcore.forecasting.results import LEVELS, WEEKS_AHEAD, Weekly
from modelcore.observations import SERIES, Observations, Series

TARGETS: dict[Series, str] = {"new_cases": "wk inc case", "new_deaths": "wk inc death"}
_HUB_COLUMNS = (
    *("reference_date", "target", "horizon", "target_end_date"),
    *("location", "output_type", "output_type_id", "value"),
)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue()


def number_cell(value: float | None) -> str:
    return "" if value is None or value != value else f"{value + 0:.12g}"


def dated_lines(region: str, dates: Dates, columns: Iterable[Floats | Integers]) -> str:
    """A region's rows. Each distinct number is spelt once, which matters in a long table."""
    cells = [[csv_text([csv_cell(region)], ())[:-1]] * len(dates), dates.astype(str).tolist()]
    for column in columns:
        values, places = np.unique(column, return_inverse=True)
        cells.append(
            np.array([number_cell(value) for value in values.tolist()], dtype=object)[places].tolist()
        )
    return "\n".join(map(",".join, zip(*cells, strict=True))) + "\n"


def clean_csv(regions: Iterable[Observations]) -> str:
    lines = (
        dated_lines(one.region, one.dates, [getattr(one, name) for name in ("days", *SERIES)])
        for one in regions
    )
    return csv_text(("region", "date", "days", *SERIES), ()) + "".join(lines)


def forecast_csv(forecasts: Iterable[tuple[str, date, Weekly]]) -> str:
    """Each forecast comes with its region and its reference date."""
    rows = (
        (
            day,
            TARGETS[series],
            week,
            day + timedelta(weeks=week),
            csv_cell(region),
            "quantile",
            level,
            number_cell(value),
        )
        for region, day, weekly in forecasts
        for series, table in weekly.items()
        for week, values in enumerate(table.round(2).tolist(), start=1)
        for level, value in zip(LEVELS, values, strict=True)
    )
    return csv_text(_HUB_COLUMNS, rows)


def read_forecast_csv(text: str) -> dict[str, Weekly]:
    """The whole forecasts in a file of one reference date, by the region's cell."""
    found: dict[str, Weekly] = {}
    series_of = {target: series for series, target in TARGETS.items()}
    for row in csv.DictReader(io.StringIO(text)):
        weekly, series = found.setdefault(row["location"], {}), series_of[row["target"]]
        if series not in weekly:
            weekly[series] = np.full((WEEKS_AHEAD, len(LEVELS)), np.nan)
        weekly[series][int(row["horizon"]) - 1, LEVELS.index(float(row["output_type_id"]))] = float(
            row["value"]
        )
    return {
        region: weekly
        for region, weekly in found.items()
        if all((np.diff(table) >= 0).all() for table in weekly.values())
    }
