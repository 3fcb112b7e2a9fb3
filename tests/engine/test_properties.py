"""However a stream is cut up, repeated, stored or lost, the alerts are the same, and never a false clear."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from criteria.engine.engine import Engine
from criteria.engine.step_evaluation import StepEvaluation
from criteria.evaluation import leads
from criteria.times import HOUR, MINUTE, format_time, parse_time
from tests.engine.scenes import NODA, OTARU, SAZA, TAKASAGO, Scene, flat_normals, records

START = parse_time("2022-04-28T21:00")  # a season ends within reach
STATIONS = {"A": "lowland", "B": "upland", "C": "sea"}
VALUES = {
    "wind_speed": [2, 8, 13, 26],
    "temperature": [-9, 0, 6],
    "humidity": [25, 95],
    "snow_depth": [50, 52, 64, 80, 140],
    "snowfall_1h": [0, 2, 16],
    "precipitation_10m": [0, 12],
    "visibility": [100, 9000],
}
weather = st.fixed_dictionaries(
    {}, optional={name: st.sampled_from(values) for name, values in VALUES.items()}
)
areas = st.sampled_from([OTARU, NODA, SAZA, TAKASAGO])
holds = st.sampled_from([0, None, 25 * MINUTE])
quick = settings(max_examples=15, phases=[Phase.generate])  # to shrink a stream takes minutes


@st.composite
def streams(draw, orderly=False):
    """Messages. Unless `orderly`, some are late, correct others, are daily or are forecasts."""
    time, messages = START, []
    for _ in range(draw(st.integers(5, 40))):
        time += draw(
            st.sampled_from([10 * MINUTE, HOUR, HOUR, 7 * HOUR] + ([] if orderly else [0, 0, 0, 30 * HOUR]))
        )
        kind = (
            "seen"
            if orderly
            else draw(st.sampled_from(["seen"] * 12 + ["late", "late", "daily", "forecast", "run"]))
        )
        when = {
            "seen": {"time": format_time(time)},
            "late": {"time": format_time(time - HOUR * draw(st.sampled_from([1, 5, 60])))},
            "daily": {"date": format_time(time - 24 * HOUR)[:10]},
            "forecast": {"time": format_time(time + 2 * HOUR), "issued": format_time(time)},
            "run": {"issued": format_time(time)},
        }[kind]
        stations = draw(st.lists(st.sampled_from(list(STATIONS)), min_size=1, unique=True))
        daily = {"temperature_min": -9, "temperature_mean": 6, "humidity_mean": 30}
        messages.append(
            [{"station": id_} | when | (daily if kind == "daily" else draw(weather)) for id_ in stations]
        )
        if kind == "run":
            hours = [
                format_time((time // HOUR + lead) * HOUR) for lead in range(draw(st.sampled_from([3, 26])))
            ]
            messages[-1] = [item | {"time": hour} for item in messages[-1] for hour in hours]
    return messages


def scene_of(code, hold):
    normals = {id_: flat_normals(4)["S"] for id_ in STATIONS}
    return Scene(code, STATIONS, hold, normals)


def one_by_one(code, hold, messages):
    scene = scene_of(code, hold)
    for message in messages:
        scene.send(message)
    return scene


def refused(scene):
    return sorted(rejection.reason for rejection in scene.rejections)


@settings(quick, max_examples=20)
@given(areas, holds, streams(), st.sampled_from([2, 5, 1000]))
def test_the_number_of_messages_fetched_at_once_changes_nothing(code, hold, messages, fetched):
    batched, single = scene_of(code, hold), one_by_one(code, hold, messages)
    for start in range(0, len(messages), fetched):
        batched.take(batched.engine.judge(records(*messages[start : start + fetched])))
    assert batched.alerts == single.alerts
    assert refused(batched) == refused(single)
    assert batched.engine.levels() == single.engine.levels()


@settings(quick, max_examples=6)
@given(areas, holds, streams())
def test_screening_and_kept_outlooks_change_nothing(code, hold, messages):
    screen = StepEvaluation.screen

    def put_everything_in_play(evaluation):
        screen(evaluation)
        evaluation.ask(np.ones(len(evaluation.table.hazards), bool), every_level=True)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(StepEvaluation, "screen", put_everything_in_play)
        patch.setattr(leads, "may_be_met", lambda _, group, members, points: members)
        patch.setattr(leads.KeptLeads, "holds", lambda _, timeline, points: points < 0)
        unscreened = one_by_one(code, hold, messages)
    assert one_by_one(code, hold, messages).alerts == unscreened.alerts


@quick
@given(areas, holds, streams(orderly=True), st.randoms())
def test_repeats_change_nothing(code, hold, messages, random):
    repeated = [
        each
        for index in range(len(messages))
        for each in (messages[index], random.choice(messages[: index + 1]))
    ]
    assert one_by_one(code, hold, repeated).alerts == one_by_one(code, hold, messages).alerts


@quick
@given(areas, holds, streams(), st.integers(0, 40))
def test_stored_state_carries_on_the_same(code, hold, messages, cut):
    scene = one_by_one(code, hold, messages[:cut])
    levels = scene.engine.levels()
    scene.engine = Engine.load(scene.engine.dump(), scene.engine.ruleset)
    assert scene.engine.levels() == levels
    for message in messages[cut:]:
        scene.send(message)
    assert scene.alerts == one_by_one(code, hold, messages).alerts


@quick
@given(areas, holds, streams(orderly=True))
def test_ticks_between_messages_change_nothing(code, hold, messages):
    ticked = scene_of(code, hold)
    for message in messages:
        ticked.send(message)
        for wall in (0, 1, 599):
            ticked.take(ticked.engine.tick(wall))
    plain = one_by_one(code, hold, messages)
    assert ticked.alerts == plain.wait_until(plain.engine.data_time + 599).alerts


@quick
@given(areas, holds, streams(orderly=True))
def test_lost_data_never_clears_a_level(code, hold, messages):
    scene = one_by_one(code, hold, messages)
    scene.wait_until(scene.engine.data_time + HOUR - 1)  # the last readings still stand
    seen = len(scene.alerts)
    scene.wait_until(scene.engine.data_time + 40 * 24 * HOUR)
    # Criteria of whole days, or of a season, can still be decided by the days that were seen.
    by_the_day = {"dry_air", "low_temperature", "avalanche", "frost"}
    after = [alert for alert in scene.alerts[seen:] if alert["hazard"] not in by_the_day]
    assert [alert for alert in after if alert["action"] == "clear" and "replaced_by" not in alert] == []
    assert {record["level"] for record in scene.engine.levels()} <= {"none", "unknown"}


@quick
@given(areas, streams(orderly=True))
def test_readings_sent_singly_end_on_the_same_levels(code, messages):
    singly = one_by_one(code, 0, [[reading] for message in messages for reading in message])
    assert [record["level"] for record in singly.engine.levels()] == [
        record["level"] for record in one_by_one(code, 0, messages).engine.levels()
    ]
