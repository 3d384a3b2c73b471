"""The nightly flow: pull, clean, refit, project, render, publish, send."""

from datetime import date
from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun

from flows.archive import runs
from flows.console import progress
from flows.mail.delivery import Mailing
from flows.mail.operator import failures_told, tell_of_crash
from flows.orchestration.artifacts import show_run
from flows.orchestration.jobs import job_named
from flows.orchestration.runners import Parcel, Steps, in_batches, task_runner
from flows.reporting.region_page import Masthead, Rendered, render_region
from flows.sources.pull import pull
from flows.stages.conclude import conclude
from flows.stages.edition import Edition, edition_of, region_inputs
from flows.stages.failures import Failed, PartlyDoneError, each_region
from flows.stages.prepare import Brief, prepare
from flows.stages.project import project_region
from flows.stages.publish import publish
from flows.stages.refit import refit_region
from flows.wording import counted, listed

__all__ = ["refit"]

_BATCH = 4  # regions: some seconds of work, which pays for a task on a cluster
_Batch = Parcel[list[Any]]
_Shared = Parcel[tuple[Brief, Masthead]]


def _on_crash(flow: object, flow_run: FlowRun, state: object) -> None:
    if flow_run.deployment_id and not flow_run.parameters.get("no_email"):
        job = job_named(flow_run.parameters["job"])
        with runs.locked(job.folder):
            tell_of_crash(job)


@flow(name="refit", on_crashed=[_on_crash], persist_result=False)
def refit(
    job: str = "campus",
    as_of: date | None = None,
    regions: list[str] | None = None,
    force: bool = False,
    email_subscribers: bool = False,
    email_to: list[str] | None = None,
    no_email: bool = False,
) -> Path:
    """Pulls the counts, refits each region, runs the scenarios, and publishes and mails the report.

    Args:
        job: The job's name.
        as_of: Use nothing dated after this day. The default is the data's last.
        regions: Only these regions. The default is all of the job's.
        force: Make a new report even if the data and settings are unchanged.
        email_subscribers: Mail the job's subscribers, as the schedule's own runs do.
        email_to: Also mail the report to these addresses.
        no_email: Send and save no email at all.

    Returns:
        The report's path.
    """
    settings, step = job_named(job), Steps()
    mailing = Mailing.of(
        settings, subscribers=email_subscribers, addresses=email_to or (), enabled=not no_email
    )
    watched = not (no_email or as_of or regions)
    with runs.opened(settings.folder, lambda: failures_told(settings, enabled=watched)) as archive:
        if archive.found_crash and not no_email:
            tell_of_crash(settings)
        pulled = step("pull", pull, settings.source.location)
        prepared = step("clean", prepare, settings, pulled, as_of, regions or ())
        edition = edition_of(prepared, pulled, archive, force=force)
        if not (run := edition.unchanged):
            with step.timed("refit, project and render"):
                results = _work_on_regions(edition, archive)
            run = step("publish", publish, edition, results, archive, mailing, dict(step.seconds))
        outcome = step("send", conclude, edition, run, archive, mailing)
        show_run(settings, outcome)
        if outcome.problems:
            raise PartlyDoneError(outcome.report, outcome.problems)
    return outcome.report


def _work_on_regions(edition: Edition, archive: runs.Archive) -> list[Rendered | Failed]:
    regions, shared = region_inputs(edition, archive), Parcel("", (edition.prepared.brief, edition.masthead))
    batches: list[Any] = [
        Parcel(listed([one.name for one in some]), some) for some in in_batches(regions, _BATCH)
    ]
    label, futures = f"Refitting, projecting and rendering {counted(len(regions), 'region')}", []
    with task_runner(edition.prepared.brief.job) as runner, progress(label, 3 * len(batches)) as advance:
        for stage in (_refit, _project, _render):
            futures += (
                batches := [runner.submit(stage, {"batch": batch, "shared": shared}) for batch in batches]
            )
        for future in futures:
            future.wait()
            advance(1)
        return [region for batch in batches for region in batch.result().content]


@task(name="refit", task_run_name="refit {batch}", cache_policy=NO_CACHE, persist_result=False)
def _refit(batch: _Batch, shared: _Shared) -> _Batch:
    return Parcel(
        batch.label, each_region(lambda region: refit_region(region, shared.content[0]), batch.content)
    )


@task(name="project", task_run_name="project {batch}", cache_policy=NO_CACHE, persist_result=False)
def _project(batch: _Batch, shared: _Shared) -> _Batch:
    return Parcel(
        batch.label, each_region(lambda region: project_region(region, shared.content[0]), batch.content)
    )


@task(name="render", task_run_name="render {batch}", cache_policy=NO_CACHE, persist_result=False)
def _render(batch: _Batch, shared: _Shared) -> _Batch:
    return Parcel(
        batch.label, each_region(lambda region: render_region(region, *shared.content), batch.content)
    )
