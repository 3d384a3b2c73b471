"""Decides whether a run has anything new to say, and gathers what its regions' work needs."""

import json
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from zoneinfo import ZoneInfo

from flows import wording
from flows.archive.history import previous_summary, stored_forecasts
from flows.archive.manifest import digest
from flows.archive.runs import Archive, Run
from flows.csv_files import clean_csv
from flows.reporting.region_page import Masthead, page_names
from flows.reporting.summary import RunSummary
from flows.reporting.templating import load_overrides
from flows.safe_text import csv_cell
from flows.sources.records import Pulled
from flows.stages.prepare import Prepared
from flows.stages.refit import RegionInput

_MINISTRY_CREDIT = "Data: Ministry of Health Malaysia, under Malaysia's open data terms."
# These say where the counts came from or where the report goes. The cleaned table stands for the first.
_NO_PART_OF_THE_REPORT = ("source", "regions", "as_of", "schedule", "storage", "cluster")


@dataclass(frozen=True, eq=False)
class Edition:
    prepared: Prepared
    masthead: Masthead
    clean_table: str
    fingerprint: str
    source_state: list[str]
    stale_notice: str | None
    previous: RunSummary | None
    same_findings: Run | None  # an earlier run from the same data and settings

    @property
    def unchanged(self) -> Run | None:
        """The run that already says all this. A source that is newly down or stale needs its banner."""
        run = self.same_findings
        return run if run and run.manifest.source_state == self.source_state and run.intact else None


def edition_of(prepared: Prepared, pulled: Pulled, archive: Archive, *, force: bool) -> Edition:
    brief, dataset, job = prepared.brief, prepared.dataset, prepared.brief.job
    overrides, stale = load_overrides(job.report.templates), _stale_notice(prepared)
    notices = [*filter(None, [stale]), *dataset.warnings]
    if prepared.back_dated or (job.as_of and brief.reference_date < dataset.last_date):
        notices.insert(
            0, f"A look back: this report uses nothing dated after {wording.day(brief.reference_date)}."
        )
    table = clean_csv(region.observations for region in prepared.cleaned.values())
    settings = {
        key: value for key, value in job.public_settings().items() if key not in _NO_PART_OF_THE_REPORT
    }
    populations = [(raw.name, raw.population) for raw in dataset.regions]
    facts = [
        version("wabak"),
        table,
        populations,
        settings,
        overrides,
        brief.reference_date,
        brief.calendar,
        brief.arrivals,
    ]
    fingerprint = digest(json.dumps(facts, default=repr, sort_keys=True).encode())
    # Any other run is the same only if `latest` would be left as a new one would leave it.
    aside = archive.runs[::-1] if archive.last_whole else archive.runs[-1:]
    rivals = [archive.last_whole] if prepared.whole else [run for run in aside if not run.manifest.whole]
    same = next((run for run in rivals if run and run.manifest.fingerprint == fingerprint), None)
    if force or (
        same and any(r.status == "failed" and not r.bad_input for r in same.manifest.regions.values())
    ):
        same = None
    names = [raw.name for raw in dataset.regions]
    folder = pulled.files[0].place.removesuffix(pulled.files[0].name) if not pulled.is_ministry else ""
    return Edition(
        prepared,
        Masthead(
            title=job.title or (names[0] if len(names) == 1 else job.name),
            reference_date=brief.reference_date,
            simulated=dataset.simulated,
            notices=tuple(notices),
            credit=_MINISTRY_CREDIT if pulled.is_ministry else "",
            # Readers have no use for the folders of the machine that made the report.
            reading=tuple(line.replace(folder, "") for line in dataset.reading),
            pages=page_names(names),
            overrides=overrides,
        ),
        table,
        fingerprint=fingerprint,
        source_state=["cached"] * bool(pulled.warnings) + ["stale"] * bool(stale),
        stale_notice=stale,
        previous=previous_summary(archive, brief.reference_date),
        same_findings=same,
    )


def region_inputs(edition: Edition, archive: Archive) -> list[RegionInput]:
    stored = stored_forecasts(archive, edition.masthead.reference_date)
    fits = (
        {region.name: region.fit_parameters for region in edition.previous.regions}
        if edition.previous
        else {}
    )
    return [
        RegionInput(
            raw,
            {day: made[csv_cell(raw.name)] for day, made in stored.items() if csv_cell(raw.name) in made},
            fits.get(raw.name, {}),
        )
        for raw in edition.prepared.dataset.regions
    ]


def _stale_notice(prepared: Prepared) -> str | None:
    job = prepared.brief.job
    last = max(region.observations.last_date for region in prepared.cleaned.values())
    age = ((prepared.as_of or datetime.now(ZoneInfo(job.schedule.timezone)).date()) - last).days
    if age <= job.report.stale_days or prepared.dataset.simulated:
        return None
    return (
        f"The data is stale: it ends on {wording.day(last)}, "
        f"and was {age:,} days old when this report was made. "
        "The forecast starts from the data's end, so it does not describe today."
    )
