"""Scenarios with no report, for `wabak scenario` and its flow."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from flows.reporting.sentences import searches_in_words
from flows.stages.failures import Failed, each_region, nothing_to_show
from flows.stages.prepare import Prepared
from flows.stages.project import Projected, project_region
from flows.stages.refit import RegionInput, refit_region


def what_if_regions(
    prepared: Prepared, *, standard: bool, advance: Callable[[int], None] = lambda _: None
) -> tuple[list[Projected], list[str]]:
    """The regions that have results, and what could not be run."""
    brief, job = prepared.brief, prepared.brief.job
    if job.fit:
        brief = replace(
            brief, job=job.model_copy(update={"fit": job.fit.model_copy(update={"compare": False})})
        )

    def work(region: RegionInput) -> Projected:
        advance(1)
        return project_region(refit_region(region, brief, with_record=False), brief, standard=standard)

    results = each_region(work, map(RegionInput, prepared.dataset.regions))
    failures = [region for region in results if isinstance(region, Failed)]
    projected = [region for region in results if isinstance(region, Projected)]
    problems = [failure.error for failure in failures]
    problems += dict.fromkeys(problem for region in projected for problem in region.problems)
    if not any(region.sets for region in projected):
        raise nothing_to_show(failures, problems)
    return projected, problems


def answers_in_words(projected: Sequence[Projected]) -> Iterator[str]:
    """What a table of results cannot say for itself."""
    yield from dict.fromkeys(
        line for region in projected for found in region.sets for line in found.assumptions
    )
    for region in projected:
        calibration = region.refitted.calibration
        if region.refitted.forecast.trend.low_counts:
            yield (
                f"{region.name} has too few cases to show its trend, "
                "so these results rest mostly on assumptions."
            )
        if calibration and any(found.settings.model == "fit" for found in region.sets):
            yield from calibration.warnings
        if region.outlook:
            yield f"{region.name}: {' '.join(searches_in_words(region.outlook))}"
