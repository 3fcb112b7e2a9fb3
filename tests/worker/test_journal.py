"""The log as a journal: whatever is batched, repeated or redone, the alerts are the same."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from criteria.engine.engine import Engine
from criteria.errors import InputError
from criteria.records.decode import decode
from criteria.rules.ruleset import RuleSet
from criteria.times import DAY
from streams.runners.worker.entries import Tick, encode_entry
from tests.worker.pipeline import (
    LATEST,
    NODA,
    OTARU,
    TAKASAGO,
    Pipeline,
    chains,
    gusts,
    levels,
    message,
    messages,
    rules,
    wind,
)

# Offices that share a partition must not see each other's stations.
STATIONS = {OTARU: ("A", "B"), NODA: ("B",), TAKASAGO: ("A",)}
RULES = RuleSet(area for code, stations in STATIONS.items() for area in rules((code,), stations).areas)
JUDGEMENT = {
    "type": "judgement",
    "area": NODA,
    "hazard": "snowmelt",
    "level": "advisory",
    "time": "2022-02-06T02:00",
    "expires": "2022-02-06T05:00",
}

readings = st.builds(wind, st.integers(0, 8), st.sampled_from([1, 13, 30]), st.sampled_from("AB"))
forecasts = st.builds(
    lambda reading, ahead: reading | {"issued": reading["time"], "time": wind(8 + ahead, 0)["time"]},
    readings,
    st.integers(1, 4),
)
records = readings | forecasts | st.just(JUDGEMENT)
streams = st.lists(st.lists(records, min_size=1, max_size=3), min_size=1, max_size=10)
mishaps = st.lists(
    st.tuples(
        st.sampled_from(["route", "reroute", "judge", "store", "half store", "crash"]), st.integers(1, 4)
    ),
    max_size=20,
)


def one_by_one(values, ruleset=RULES):
    engine, alerts = Engine(ruleset), []
    for items in values:
        decoded = decode(items, range(len(items)), None, LATEST)
        alerts += engine.judge([decoded.readings, *decoded.notices]).alerts
    return chains(alerts)


@settings(max_examples=40)
@given(streams, mishaps, st.integers(1, 3))
def test_batches_repeats_and_crashes_change_nothing(values, mishaps, partitions):
    pipeline, inputs, routed = Pipeline(RULES, partitions), messages(values), 0
    for mishap, size in mishaps:
        if mishap == "route" and (batch := inputs[routed : routed + size]):
            pipeline.route(batch)
            routed += len(batch)
        elif mishap == "reroute":
            routed = max(0, routed - size)
        elif mishap == "judge":
            pipeline.judge(size)
        elif mishap.endswith("store"):
            pipeline.store(None if mishap == "store" else 1)
        elif mishap == "crash":
            pipeline.restart()
    if inputs[routed:]:
        pipeline.route(inputs[routed:])
    assert chains(pipeline.judge().alerts) == one_by_one(values)


@pytest.mark.parametrize("first", [[JUDGEMENT], [JUDGEMENT, wind(0, 1, "B")]])
def test_a_notice_does_not_move_the_clocks_of_other_offices_in_its_partition(first):
    pipeline, values = Pipeline(RULES), [first, [wind(0, 13)]]
    pipeline.route(messages(values))
    assert chains(pipeline.judge().alerts) == one_by_one(values)
    assert chains(pipeline.output.alerts)[OTARU, "wind"][0]["time"] == wind(0, 13)["time"]


def test_a_message_routed_twice_does_not_undo_its_correction():
    pipeline, inputs = Pipeline(), messages([wind(0, 30), wind(0, 1)])
    pipeline.route(inputs)
    pipeline.route(inputs[:1])
    assert levels(pipeline.judge().alerts) == ["warning", "none"]


def test_a_backlog_with_forecasts_gives_what_its_messages_give_one_by_one():
    run = wind(100, 1) | {"issued": wind(0, 1)["time"], "source": "open-meteo"}
    backlog = [[run], *([each] * 10 for each in gusts(8))]
    pipeline = Pipeline(RULES)
    pipeline.route(messages(backlog))
    assert chains(pipeline.judge().alerts) == one_by_one(backlog) != {}


def test_a_fetch_is_one_entry_for_each_partition_and_one_call_of_the_engine(monkeypatch):
    pipeline, calls, judge = Pipeline(rules((OTARU, NODA, TAKASAGO)), partitions=2), [], Engine.judge_shares
    monkeypatch.setattr(Engine, "judge_shares", lambda *given: calls.append(given[1]) or judge(*given))
    pipeline.route(messages(gusts(4)))
    assert [len(log) for log in pipeline.logs] == [2, 2]
    pipeline.route(messages(gusts(2, 4), 4))
    assert levels(pipeline.judge().alerts, TAKASAGO) == ["warning", "none", "warning", "none", "warning"]
    (shares,) = calls
    assert sorted(len(share.offices) for share in shares) == [1, 2]


def test_a_topic_made_anew_is_not_taken_for_repeats():
    pipeline = Pipeline()
    pipeline.route(messages(gusts(3)))
    pipeline.route([message(wind(3, 30), 0, timestamp=9000)])
    pipeline.route([message(wind(4, 1), 1, timestamp=9000)])
    assert levels(pipeline.judge().alerts) == ["warning", "none", "warning", "none"]


def test_each_input_partition_has_its_own_offsets():
    pipeline = Pipeline()
    pipeline.route([message(wind(0, 30), 70), message(wind(1, 1), 0, partition=1), message(wind(2, 30), 71)])
    pipeline.route([message(wind(3, 1), 1, partition=1)])
    assert levels(pipeline.judge().alerts) == ["warning", "none", "warning", "none"]


def test_a_crash_between_two_checkpoints_loses_no_office():
    pipeline = Pipeline()
    pipeline.route(messages(gusts(2)))
    pipeline.judge()
    pipeline.store(1)
    pipeline.route(messages(gusts(1, 2), 2))
    alerts = pipeline.judge().alerts
    assert levels(alerts, OTARU) == levels(alerts, NODA) == ["warning", "none"]


def test_after_a_whole_checkpoint_nothing_is_repeated():
    pipeline = Pipeline()
    pipeline.route(messages(gusts(4)))
    before = len(pipeline.judge().alerts)
    pipeline.store()
    pipeline.restart()
    assert len(pipeline.judge().alerts) == before == 6


def test_an_older_checkpoint_written_late_only_costs_repeats():
    pipeline = Pipeline()
    pipeline.route(messages(gusts(2)))
    pipeline.judge()
    deposed = dict(pipeline.checkpoint())
    pipeline.route(messages(gusts(2, 2), 2))
    pipeline.judge()
    pipeline.store()
    pipeline.table["016000"] = deposed["016000"]
    pipeline.restart()
    assert len(pipeline.judge().alerts) == 8
    assert levels(pipeline.output.alerts) == ["warning", "none", "warning"]


def test_ticks_expire_a_level_unless_input_is_waiting():
    pipeline = Pipeline()
    pipeline.route(messages([wind(0, 30)]))
    for tick in (Tick(10**9), Tick(None), Tick(10**9 + DAY // 2)):
        pipeline.append(tick)
    assert levels(pipeline.judge().alerts) == ["warning"]
    pipeline.append(Tick(10**9 + 2 * DAY))
    assert levels(pipeline.judge().alerts) == ["warning", "unknown"]


def test_the_past_is_judged_again_by_the_rules_of_its_time():
    pipeline = Pipeline()
    pipeline.route(messages(gusts(4)))
    pipeline.judge()
    pipeline.ruleset = rules(hold=DAY)
    pipeline.restart()
    pipeline.announce(pipeline.ruleset)
    pipeline.route(messages(gusts(1, 4), 4))
    assert levels(pipeline.judge().alerts) == ["warning", "none", "warning"]


def test_an_office_that_leaves_the_rules_expires_and_can_come_back():
    pipeline = Pipeline()
    pipeline.route(messages([wind(0, 30)]))
    pipeline.announce(rules(areas=(NODA,)))
    pipeline.announce(pipeline.ruleset)
    pipeline.route(messages([wind(1, 30)], 1))
    chain = chains(pipeline.judge().alerts)[OTARU, "wind"]
    assert [(alert["seq"], alert["action"]) for alert in chain] == [(1, "issue"), (2, "expire"), (3, "issue")]


@pytest.mark.parametrize("partitions", [1, 3])
def test_a_reading_that_breaks_the_engine_is_left_out_and_leaves_no_trace(monkeypatch, partitions):
    expected, judge = one_by_one([[reading] for reading in gusts(6)], rules()), Engine.judge_shares

    def faulty(engine, shares):
        outcome = judge(engine, shares)
        if any((share.records[0].column("wind_speed") == 66).any() for share in shares):
            raise ZeroDivisionError("after the state has changed")
        return outcome

    monkeypatch.setattr(Engine, "judge_shares", faulty)
    pipeline = Pipeline(partitions=partitions)
    pipeline.route(messages(gusts(2)))
    pipeline.judge()
    pipeline.route(messages([wind(2, 1), [wind(3, 30), wind(20, 66)], *gusts(2, 4)], 2))
    output = pipeline.judge()
    assert chains(output.alerts) == expected
    assert {(each["kind"], each["offset"], each["item"]) for each in output.dead_letters} == {
        ("engine_error", 3, 1)
    }


def test_the_engines_refusals_name_their_message():
    pipeline = Pipeline(rules(areas=(NODA,)))
    pipeline.route(messages([wind(2000, 1)]))
    pipeline.route(messages([[wind(2001, 30), wind(0, 1)], [JUDGEMENT | {"hazard": "meteor"}]], 1))
    late, meteor = pipeline.judge().dead_letters
    assert (late["kind"], late["topic"], late["offset"], late["item"]) == ("too_late", "t.observations", 1, 1)
    assert '"time":"2022-02-06T00:00:00+09:00"' in late["payload"]
    assert meteor["offset"] == 2 and "meteor" in meteor["payload"]


def test_input_with_no_rules_before_it_is_handed_back():
    pipeline = Pipeline()
    pipeline.log.clear()
    pipeline.route(messages([wind(0, 30)]))
    assert {letter["kind"] for letter in pipeline.judge().dead_letters} == {"no_rules"}


@pytest.mark.parametrize("stray", [b"", b"{}", encode_entry(Tick(1))[0][:-3], b"KJLG\1\0\2\0\0\0[]"])
def test_a_stray_message_in_the_log_is_passed_over(stray):
    pipeline = Pipeline()
    pipeline.append(stray)
    pipeline.route(messages([wind(0, 30)]))
    output = pipeline.judge()
    assert levels(output.alerts) == ["warning"]
    assert [letter["topic"] for letter in output.dead_letters] == ["t.log"]


def test_newer_formats_stop_the_worker():
    def newer(data):
        return data[:4] + b"\x63" + data[5:]

    pipeline = Pipeline()
    pipeline.judge()
    pipeline.store()
    pipeline.append(newer(encode_entry(Tick(1))[0]))
    with pytest.raises(InputError, match=r"t.log/0@1: .*version 99"):
        pipeline.judge()
    pipeline.table["016000"] = newer(pipeline.table["016000"])
    with pytest.raises(InputError, match=r"checkpoint of 016000: .*version 99"):
        pipeline.restart()


def test_a_log_that_gained_partitions_is_refused():
    pipeline = Pipeline()
    pipeline.store()
    with pytest.raises(InputError, match="had 1 partitions and now has 2"):
        pipeline.logs.append([])
        pipeline.restart()
