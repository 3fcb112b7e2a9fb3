"""What the report counts and keeps, apart from how it is drawn."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from criteria.times import HOUR, format_time, parse_time
from criteria.vocabulary import Level
from streams.outputs.report.envelope import Envelope
from streams.outputs.report.seasons import seasons_of, tally
from streams.outputs.report.spans import History, Span, differences

values = st.lists(st.none() | st.integers(-50, 50), min_size=1, max_size=200)


@given(values, st.integers(1, 40), st.integers(2, 16))
def test_thinning_keeps_every_peak_trough_and_gap_within_its_bound(series, chunk, most_buckets):
    row = np.array([[0, *series]], dtype=float)
    times = np.arange(row.size) * HOUR
    envelope = Envelope(1, most_buckets)
    for first in range(0, row.size, chunk):
        part = row[:, first : first + chunk]
        envelope.add(times[first : first + chunk], part, ~np.isnan(part))

    hours = envelope.width // HOUR
    assert envelope.known.shape[1] <= most_buckets
    assert envelope.known.sum() == np.isfinite(row).sum()
    for bucket in range(envelope.known.shape[1]):
        inside = row[0, bucket * hours : (bucket + 1) * hours]
        kept = [envelope.low[0, bucket], envelope.high[0, bucket], envelope.known[0, bucket]]
        np.testing.assert_equal(
            kept, [np.fmin.reduce(inside), np.fmax.reduce(inside), np.isfinite(inside).sum()]
        )


def history(start, *steps):
    made = History()
    for hour, action, level in steps:
        made.add({"time": format_time(start + hour * HOUR), "action": action, "level": level, "evidence": []})
    return made


def test_an_episode_counts_where_it_begins_and_its_hours_where_they_fall():
    start = parse_time("2021-10-31T22:00")
    end = start + 100 * HOUR
    levels = history(
        start,
        (0, "issue", "advisory"),
        (3, "upgrade", "warning"),
        (8, "expire", "unknown"),
        (90, "issue", "advisory"),
    )
    episodes, seasons = list(levels.episodes(end)), seasons_of(start, end)
    assert [(episode.peak, episode.ending) for episode in episodes] == [
        ("warning", "expire"),
        ("advisory", "open"),
    ]
    assert [season.name_en for season in seasons] == ["Summer 2021", "Winter 2021/22"]
    assert tally(seasons, levels.spans(end), episodes) == [
        ([0, 1, 0, 0], [2, 0, 0, 0]),
        ([1, 0, 0, 0], [11, 5, 0, 0]),
    ]


hourly_levels = st.lists(
    st.sampled_from([Level.NONE, Level.ADVISORY, Level.WARNING]), min_size=12, max_size=12
)


@given(hourly_levels, hourly_levels)
def test_differences_are_exactly_the_hours_that_differ(levels, others):
    def spans(by_hour):
        return [Span(hour, hour + 1, level) for hour, level in enumerate(by_hour) if level.rank]

    found = differences(spans(levels), spans(others))
    assert {hour: (one, other) for start, end, one, other in found for hour in range(start, end)} == {
        hour: pair for hour, pair in enumerate(zip(levels, others, strict=True)) if pair[0] != pair[1]
    }
