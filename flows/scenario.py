"""The scenario flow: what-if projections for a job, with no report."""

from datetime import date
from pathlib import Path

from prefect import flow

from flows.orchestration.artifacts import keep_and_show
from flows.orchestration.jobs import job_named
from flows.orchestration.runners import Steps
from flows.reporting.scenario_table import COLUMNS, scenario_rows, scenarios_csv
from flows.settings.job import with_scenarios
from flows.settings.scenarios import Scenario
from flows.sources.pull import pull
from flows.stages.failures import PartlyDoneError
from flows.stages.prepare import prepare
from flows.stages.what_if import answers_in_words, what_if_regions

__all__ = ["scenario"]


@flow(name="scenario", persist_result=False)
def scenario(
    job: str = "campus",
    scenarios: list[Scenario] | None = None,
    as_of: date | None = None,
    regions: list[str] | None = None,
) -> Path:
    """Refits a job's regions and projects scenarios, which it shows as a table and keeps as a CSV file.

    Args:
        job: The job's name.
        scenarios: Each has the keys of a job file's [[scenario]]. The default is the job's own.
        as_of: Use nothing dated after this day. The default is the data's last.
        regions: Only these regions. The default is all of the job's.

    Returns:
        The CSV file's path.
    """
    settings, step = with_scenarios(job_named(job), [one.model_dump() for one in scenarios or ()]), Steps()
    pulled = step("pull", pull, settings.source.location)
    prepared = step("clean", prepare, settings, pulled, as_of, regions or ())
    projected, problems = step("refit and project", what_if_regions, prepared, standard=not scenarios)
    rows, shown = [row for region in projected for row in scenario_rows(region)], COLUMNS[:9]
    notes = [*problems, *prepared.dataset.warnings, *answers_in_words(projected)]
    table = [[row.get(column, "") for column in shown] for row in rows]
    path = keep_and_show(settings, "scenarios", scenarios_csv(rows), notes, shown, table)
    if problems:
        raise PartlyDoneError(path, problems)
    return path
