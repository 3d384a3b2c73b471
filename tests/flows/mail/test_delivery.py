import pytest

from tests.support.jobs import SmallJob
from tests.support.outbreaks import on_day
from tests.support.servers import free_port

pytestmark = [pytest.mark.usefixtures("prefect_server"), pytest.mark.xdist_group("flows")]

READERS = """
email.operator = "it@example.edu"
email.recipients = [
    "dean@example.edu",
    { address = "north@example.edu", regions = ["North"], when = "alert" },
    { address = "south@example.edu", regions = ["South"], when = "alert" },
]
"""


@pytest.fixture
def job(tmp_path):
    return SmallJob(tmp_path, READERS)


def addresses(mailbox):
    return [address.partition("@")[0] for address, _ in mailbox.received]


def test_each_reader_gets_a_whole_message_of_their_own(wabak, job, mailbox):
    wabak("run", job.file, "--email-subscribers")
    assert addresses(mailbox) == ["dean", "north"]
    (message,) = mailbox.to("north@example.edu")
    assert message["Subject"].startswith("North: growing, about")
    assert "dean@" not in message.as_string() + str(job.read("manifest.json"))
    assert [part.get_content_type() for part in message.walk()] == [
        *("multipart/mixed", "multipart/alternative", "text/plain"),
        *("multipart/related", "text/html", "image/png", "text/html", "text/csv"),
    ]
    html, image = message.get_body(["related"]).iter_parts()
    assert f'src="cid:{image["Content-ID"].strip("<>")}"' in html.get_content()
    assert "<style" not in html.get_content()
    page, forecast = message.iter_attachments()
    assert page.get_content() == job.read("north.html")
    assert {line.split(",")[4] for line in forecast.get_content().splitlines()[1:]} == {"North"}


def test_manual_and_back_dated_runs_mail_only_whom_they_are_asked_to(wabak, job, mailbox):
    assert "--email-subscribers" in wabak("run", job.file).err
    wabak("run", job.file, "--as-of", on_day(20), "--email-to", "me@example.edu")
    wabak("run", job.file, "--email-subscribers", "--no-email")
    assert addresses(mailbox) == ["me"]
    for _ in range(2):
        wabak("run", job.file, "--email-subscribers")
    assert addresses(mailbox) == ["me", "dean", "north"]
    wabak("run", job.file, "--email-subscribers", "--force")
    assert addresses(mailbox)[3:] == ["dean", "north"]


def test_a_passing_refusal_is_tried_again_at_once(wabak, job, mailbox):
    mailbox.refusals["dean@example.edu"] = ["451 Try later"] * 2
    assert wabak("run", job.file, "--email-subscribers").status == 0
    assert addresses(mailbox) == ["dean", "north"]


def test_one_refused_address_blocks_nobody_and_is_owed_alone(wabak, job, mailbox):
    mailbox.refusals["dean@example.edu"] = ["550 No such user"]
    outcome = wabak("run", job.file, "--email-subscribers")
    assert outcome.status == 1
    assert "dean@example.edu: the server answered 550" in outcome.err
    assert addresses(mailbox) == ["north", "it"]
    assert wabak("run", job.file, "--email-subscribers").status == 0
    assert addresses(mailbox) == ["north", "it", "dean"]


def test_after_an_outage_each_reader_gets_the_newest_report_once(wabak, job, mailbox, monkeypatch):
    with monkeypatch.context() as outage:
        outage.setenv("WABAK_SMTP_URL", f"smtp://127.0.0.1:{free_port()}")
        assert wabak("run", job.file, "--email-subscribers", "--email-to", "me@example.edu").status == 1
    job.add_data(29)
    wabak("run", job.file, "--email-subscribers")
    assert sorted(addresses(mailbox)) == ["dean", "me", "north"]
    assert "29 Mar" in mailbox.to("dean@example.edu")[0]["Subject"]


def test_the_operator_hears_of_a_failure_once_until_it_clears(wabak, job, mailbox):
    for told in (1, 2):
        job.counts.write_text("The clinic is closed")
        assert [wabak("run", job.file).status for _ in range(2)] == [2, 2]
        assert addresses(mailbox) == ["it"] * told
        job.add_data(28)
        assert wabak("run", job.file).status == 0
    assert "counts.csv" in mailbox.to("it@example.edu")[0].get_content()


def test_the_operator_hears_of_a_stale_feed_once(wabak, tmp_path, mailbox):
    job = SmallJob(tmp_path, READERS, stale_days=10)
    assert [wabak("run", job.file).status for _ in range(2)] == [0, 0]
    assert [message["Subject"] for _, message in mailbox.received] == [
        "Wabak, clinic: its feed has gone stale"
    ]


def test_the_html_stays_small_however_many_regions_there_are(wabak, job):
    from flows.archive.history import read_summary
    from flows.mail.message import compose

    wabak("run", job.file)
    summary = read_summary(job.runs[0])
    many = [summary.regions[0].model_copy(update={"name": f"{n} " + "&é" * 95}) for n in range(2000)]
    message = compose(job.runs[0], summary.model_copy(update={"regions": many}), "a@example.edu", None, {})
    assert len(message.get_body(["html"]).as_bytes()) < 100_000
