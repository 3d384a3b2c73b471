"""The CSV formats of the contract: the cleaned table, the hub forecast and the scenarios."""

import csv
import io
from collections.abc import Iterable, Sequence

from flows.safe_text import csv_cell
from modelcore.observations import SERIES, Observations


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue()


def number_cell(value: float | None) -> str:
    return "" if value is None or value != value else f"{value + 0:.12g}"


def clean_csv(regions: Iterable[Observations]) -> str:
    rows = (
        row
        for region in regions
        for row in zip(
            [csv_cell(region.region)] * len(region.dates),
            region.dates.astype(str).tolist(),
            region.days.tolist(),
            *(map(number_cell, getattr(region, series).tolist()) for series in SERIES),
            strict=True,
        )
    )
    return csv_text(("region", "date", "days", *SERIES), rows)
