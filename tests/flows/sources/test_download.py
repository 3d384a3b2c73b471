import time

import pytest

from flows.sources import download
from tests.support.outbreaks import counts_csv

TABLE = counts_csv({"North": 0.02}).encode()


@pytest.fixture
def url(web, monkeypatch, tmp_path):
    monkeypatch.setenv("WABAK_HOME", str(tmp_path))
    monkeypatch.setattr(download, "RETRY", download.RETRY.new(backoff_factor=0))
    web.files["cases.csv"] = TABLE
    return f"{web.url}/cases.csv?token=hunter2"


def test_the_ministrys_folder_reads_the_same_over_http(wabak, web, real_data):
    web.serve_folder(real_data / "moh")
    assert wabak("check", web.url).out == wabak("check", real_data / "moh").out != ""


def test_an_unchanged_file_is_not_sent_again_and_a_changed_one_is(wabak, web, url):
    first, second = wabak("check", url), wabak("check", url)
    web.files["cases.csv"] = counts_csv({"North": 0.02}, 43).encode()
    assert len(wabak("check", url).table) == 43
    assert first.out == second.out
    assert web.statuses == [200, 304, 200]


def test_a_busy_server_is_tried_again_when_it_says(wabak, web, url, monkeypatch):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    web.faults = [(429, {"Retry-After": 7}, b""), (503, {}, b"")]
    assert len(wabak("check", url).table) == 42
    assert (web.statuses, pauses) == ([429, 503, 200], [7])


@pytest.mark.parametrize(
    "faults",
    [
        [(200, {"Content-Length": len(TABLE)}, TABLE[:300])],
        [(200, {}, TABLE[:300])],
        [(200, {}, b"<!DOCTYPE html><html>Service unavailable</html>")],
        [(200, {}, b"")],
        [(500, {}, b"")] * 4,
    ],
    ids=["cut off", "cut off upstream", "error page", "empty", "down"],
)
def test_a_bad_download_never_replaces_the_good_copy(wabak, web, url, faults, caplog):
    good = wabak("check", url).out
    web.faults = list(faults)
    during = wabak("check", url)
    web.stop()
    after = wabak("check", url)
    assert during.out == after.out == good
    assert "cached copy" in during.err
    assert "hunter2" not in during.err + after.err + caplog.text


def test_with_no_copy_it_fails_after_bounded_attempts_and_says_what_to_do(wabak, web, url):
    web.faults = [(503, {}, b"")] * 9
    outcome = wabak("check", url)
    assert (outcome.status, outcome.out, len(web.statuses)) == (1, "", 4)
    assert "give its path as the source" in outcome.err
    assert "hunter2" not in outcome.err
