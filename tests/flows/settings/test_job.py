import re
import tomllib
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

from flows.settings.fit import FitSettings
from flows.settings.job import Job, load_job
from flows.settings.scenarios import Scenario
from modelcore import InputError
from tests.support.outbreaks import counts_csv

DOCS = Path(__file__).parents[3] / "docs"


def job_from(tmp_path, text, encoding="utf-8"):
    (tmp_path / "job.toml").write_text(f'source.location = "cases.csv"\n{text}', encoding)
    return load_job(str(tmp_path / "job.toml"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source.populaton = 5", 'source.populaton is no setting. Did you mean "population"'),
        ("capacity = 5", 'Did you mean "scenarios.capacity"'),
        ("[forcast]", 'Did you mean "forecast"'),
        ('fit.model = "sirdd"', 'fit.model cannot be "sirdd". Did you mean "sird"'),
        ("forecast.detected_share = 40", "forecast.detected_share should be less than or equal to 1"),
        ('as_of = "last week"', "as_of should be a date"),
        ('schedule.cron = "61 * * * *"', "schedule.cron should be five fields"),
        ('schedule.timezone = "Asia/KL"', "schedule.timezone should be a time zone"),
        ('email.recipients = ["a@b.org, c@d.org"]', r"email.recipients\[1\] should be one plain address"),
        ('[[scenario]]\nkind = "trigered"', 'Did you mean "triggered"'),
        (
            '[[scenario]]\nkind = "triggered"\non = 5\nof = 2',
            r'scenario\[1\].of is no setting. Did you mean "off"',
        ),
        ('[[scenario]]\nkind = "no-change"\nmodel = "fit"', r"there is no \[fit\]"),
        (
            '[fit]\nrates = "lockdown"\nlockdown = 2021-02-01\nlift = 2021-01-01',
            "must come after the lockdown",
        ),
        ("format = 2", "Upgrade Wabak"),
        ("title = unquoted", "not valid TOML.*line 2"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_fix(tmp_path, text, message):
    with pytest.raises(InputError, match=f"(?s)job.toml.*{message}"):
        job_from(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_job_file_reads_however_notepad_saved_it(tmp_path, encoding):
    job = job_from(tmp_path, 'title = "Café"\r\n', encoding)
    assert (job.title, job.source.location) == ("Café", str(tmp_path / "cases.csv"))


def test_options_override_a_job_and_a_source_alone_makes_one():
    assert load_job("malaysia", {"source": {"location": "here"}}).calendar == "malaysia"
    assert load_job(None, {"source": {"location": "data/My Cases.xlsx"}}).name == "my-cases"
    with pytest.raises(InputError, match='Did you mean "malaysia"'):
        load_job("malasia")


def test_init_pins_the_reading_and_every_commented_key_is_valid(wabak, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cases.csv").write_text(counts_csv({"A": 0}) + '"A",2021-03-02,1,200000\n')
    assert wabak("init", "cases.csv", "--clashes", "last").out == "cases.toml\n"
    assert (
        wabak("check", "--job", "cases.toml").out
        == wabak("check", "cases.csv", "--clashes", "last").out
        != ""
    )
    Job.model_validate(
        {"name": "a"}
        | tomllib.loads(re.sub(r"(?m)^# (\w+ = [^ ].*[^.])$", r"\1", Path("cases.toml").read_text()))
    )
    assert "exists already" in wabak("init", "cases.csv", "--clashes", "last").err


def test_the_manual_names_every_key_and_its_examples_are_valid():
    manual = "".join(path.read_text("utf-8") for path in DOCS.glob("*.md"))
    groups = [field.annotation for field in Job.model_fields.values()] + [
        Job,
        FitSettings,
        *get_args(get_args(Scenario)[0]),
    ]
    keys = {
        key
        for group in groups
        if isinstance(group, type) and issubclass(group, BaseModel)
        for key in group.model_fields
    }
    assert [key for key in keys if not re.search(rf"`\[*{key}\]*`", manual)] == []
    examples = re.findall(r"(?s)```toml\n(.*?)```", manual)
    assert len(examples) > 5
    for example in examples:
        if "[[order]]" not in example:
            Job.model_validate({"name": "a", "source": {"location": "a"}} | tomllib.loads(example))
