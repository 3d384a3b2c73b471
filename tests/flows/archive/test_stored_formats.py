"""format-1 is a job and its run folder as Wabak stored them, on simulated counts. Never regenerate it.

Its pages are emptied, since nothing reads them back.
"""

import shutil
from datetime import date
from pathlib import Path

import pytest

from flows.archive import runs
from flows.archive.history import previous_summary, stored_forecasts
from flows.mail.ledger import Ledger
from flows.settings.job import load_job


@pytest.fixture
def job(tmp_path):
    shutil.copytree(Path(__file__).with_name("format-1"), tmp_path, dirs_exist_ok=True)
    return load_job(str(tmp_path / "clinic.toml"))


def test_the_job_file_keeps_its_meaning(job):
    assert (job.fit.rates, job.scenario[0].on, job.scenarios.capacity) == ("constant", 900, 2000)
    assert job.email.recipients[1].when == "alert"


def test_the_run_folder_and_the_mail_ledger_open_whole(job):
    with runs.opened(job.folder) as archive:
        run, week_later = archive.latest, date(2021, 4, 4)
        assert run.intact
        assert (job.folder / "latest/summary.json").is_file()
        (region,) = previous_summary(archive, week_later).regions
        stored = stored_forecasts(archive, week_later)[date(2021, 3, 28)]
    assert stored[region.name]["new_cases"][0, 11] == region.forecast[0].median
    assert "beta" in region.fit_parameters
    ledger = Ledger.load(job.folder)
    assert ledger.has(job.email.recipients[0], run.manifest.edition)
    assert [owed.recipient for owed in ledger.owed] == [job.email.recipients[1]]
    assert ledger.told == ["failed"]
