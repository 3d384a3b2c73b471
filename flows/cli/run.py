"""`wabak run`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cyclopts import Parameter

from flows.cli.options import DEFAULT_READING, JobArgument, OutOption, Reading, Source
from flows.console import result, say
from modelcore.errors import InputError

if TYPE_CHECKING:
    from flows.settings.job import Job


@Parameter(name="*", group="The report and its email")
@dataclass(frozen=True, kw_only=True)
class Sending:
    force: bool = False
    """Make a new report even if the data and settings are unchanged."""
    email_to: list[str] = field(default_factory=list)
    """Mail the report to this address. Repeat it for more."""
    email_subscribers: bool = False
    """Mail the job's subscribers, as a scheduled run does."""
    no_email: bool = False
    """Send and save no email at all."""

    def parameters(self) -> dict[str, Any]:
        """For the flow."""
        from flows.settings.delivery import recipient_at

        return vars(self) | {"email_to": [recipient_at(address).address for address in self.email_to] or None}


DEFAULT_SENDING = Sending()


def run(
    job: JobArgument = None,
    /,
    *,
    source: Source = None,
    out: OutOption = None,
    capacity: int | None = None,
    sending: Sending = DEFAULT_SENDING,
    reading: Reading = DEFAULT_READING,
) -> int:
    """Pull, clean, refit, project and render once, and print the report's path.

    Parameters
    ----------
    capacity
        The most active cases that can be cared for, such as the number of isolation beds.
    """
    from flows.orchestration.launch import prefect_ready
    from flows.stages.failures import PartlyDoneError

    settings = reading.job(job, source, storage={"out": out}, scenarios={"capacity": capacity})
    parameters = sending.parameters()
    _refuse_bad_input(settings, reading, sending)
    with prefect_ready(settings):
        from flows.refit import refit

        try:
            report, problems = refit(settings.name, reading.as_of, reading.region or None, **parameters), ""
        except PartlyDoneError as error:
            report, problems = error.path, str(error)
    if problems:
        say(problems)
    result(str(report))
    return int(bool(problems))


def _refuse_bad_input(job: "Job", reading: Reading, sending: Sending) -> None:
    """Prefect takes some seconds to start, which nobody should wait for to hear of a mistyped option."""
    from flows.mail.server import MailServer
    from flows.reporting.templating import load_overrides
    from flows.sources.dataset import read, reference_date
    from flows.sources.pull import pull

    load_overrides(job.report.templates)
    if not sending.no_email:
        MailServer.from_environment()
    path = Path(job.source.location).expanduser()
    # A download or a pipe should be read only once.
    if "://" in job.source.location or (path.exists() and not (path.is_file() or path.is_dir())):
        return
    try:
        reference_date(
            read(pull(job.source.location), job.source, reading.region or job.regions),
            reading.as_of or job.as_of,
        )
    except InputError:
        # With an operator to tell, the flow must meet the error itself.
        if not job.email.operator or sending.no_email or reading.as_of or reading.region:
            raise
