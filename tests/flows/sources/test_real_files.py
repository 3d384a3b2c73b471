"""The totals are those of the data folder's README."""

import shlex

import pytest


def totals(outcome, region):
    return outcome.table.query("region == @region")[["new_cases", "new_deaths"]].sum().tolist()


@pytest.mark.parametrize(
    ("folder", "expected"),
    [
        ("moh", [5_026_677, 36_853]),
        ("moh-history/2021-07-21", [939_899, 7_241]),
        ("moh-history/2021-08-10", [1_279_776, 10_961]),
        ("moh-history/2021-08-19", [1_466_512, 13_009]),
    ],
)
def test_each_version_of_the_ministrys_files_keeps_its_totals(wabak, real_data, folder, expected):
    outcome = wabak("check", real_data / folder)
    assert totals(outcome, "Malaysia") == expected
    assert outcome.table.region.nunique() == 17
    assert outcome.table[["new_cases", "new_deaths", "active"]].min().fillna(0).min() >= 0


def test_the_ministrys_slips_are_repaired_and_reported(wabak, real_data):
    corrected = wabak("check", real_data / "moh-history/2021-07-21", "--region", "KL")
    assert totals(corrected, "W.P. Kuala Lumpur")[0] == 100_752
    assert "2021-01-08, new_cases: -101 -> 0" in corrected.err
    assert totals(wabak("check", real_data / "moh-history/2021-08-10"), "Pulau Pinang")[0] == 53_276
    assert wabak("check", real_data / "moh", "--region", "Kedah").table.active.isna().sum() == 84


@pytest.mark.parametrize(
    ("name", "cases"), [("leeds.csv", 1501), ("york.csv", 1296), ("wright-state.csv", 219)]
)
def test_plain_campus_files_need_no_option(wabak, real_data, name, cases):
    table = wabak("check", real_data / "campus" / name).table
    assert table.new_cases.sum() == cases
    assert table.new_deaths.isna().all()


@pytest.mark.parametrize(
    ("name", "cases"),
    [
        ("ucl.csv", {5696, 7482}),
        ("uiuc.csv", {23_929}),
        ("msu-denver.csv", {95, 175}),
        ("princeton.xlsx", {3267, 580}),
    ],
)
def test_doubtful_campus_files_suggest_the_options_that_give_their_totals(wabak, real_data, name, cases):
    path = real_data / "campus" / name
    asked = wabak("check", path)
    assert asked.status == 2
    options = [shlex.split(line) for line in asked.err.splitlines() if line.startswith("    --")]
    assert cases <= {wabak("check", path, *option).table.new_cases.sum() for option in options}
