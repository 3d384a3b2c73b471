import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from flows.sources.cleaning import clean
from flows.sources.records import RawRegion
from tests.support.outbreaks import START, on_day


def raw(cases):
    return RawRegion(
        "A", np.datetime64(START) + np.arange(len(cases)), {"new_cases": np.array(cases, dtype=float)}
    )


@given(st.lists(st.integers(-60, 200), min_size=1, max_size=60))
def test_corrections_keep_the_total_in_whole_cases_and_each_is_a_finding(cases):
    assume(min(np.cumsum(cases)) >= 0)
    cleaned = clean(raw(cases), on_day(99))
    counts = cleaned.observations.new_cases
    assert counts.sum() == sum(cases)
    assert (counts >= 0).all()
    assert (counts == counts.round()).all()
    assert [(f.date, f.before) for f in cleaned.findings] == [
        (on_day(d), n) for d, n in enumerate(cases) if n < 0
    ]


def test_a_later_correction_is_not_known_earlier():
    assert clean(raw([10, 10, 10, -15]), on_day(2)).observations.new_cases.tolist() == [10, 10, 10]
