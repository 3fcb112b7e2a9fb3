"""Annex tables travel with the log, and all that is too large for one message goes in parts."""

from itertools import zip_longest

import pytest

from criteria.engine.engine import Engine
from criteria.records.tiles import encode_tile
from criteria.rules.ruleset import RuleSet, annex_areas
from streams.runners.worker import entries, frames
from streams.runners.worker.annexes import PackedAnnex
from streams.runners.worker.entries import Rules, Tick, encode_entry
from tests.grids.generated import ACROSS_THE_BORDER, TOWN, analysis, block, forecast, write_annex
from tests.worker.pipeline import GRIDS, NODA, OTARU, Pipeline, chains, gusts, levels, messages, rules

LIMIT = 1300
FAR_AWAY = "1399900"
# Half of a cluster of 10 cells lies in another office.
CELLS = {TOWN: block(1, 5), ACROSS_THE_BORDER: block(1, 5, left=5), FAR_AWAY: block(2, 2, left=300)}
BOTH = CELLS[TOWN] + CELLS[ACROSS_THE_BORDER]
STORM = [
    *analysis("soil_index", BOTH, 130),
    *analysis("precipitation", BOTH, 60, 1),
    *forecast("precipitation", BOTH, [60, 60], 1),
    *analysis("soil_index", BOTH, 320, 1),
    *analysis("surface_index", BOTH, 45, 1),
    *analysis("basin_index", BOTH, 1, 1),
]


@pytest.fixture
def small_messages(monkeypatch):
    monkeypatch.setattr(frames, "VALUE_BYTES", LIMIT)


@pytest.fixture(scope="module")
def with_annex(tmp_path_factory):
    annex = write_annex(tmp_path_factory.mktemp("annex"), CELLS)
    return RuleSet(annex_areas(annex), annex=annex)


def tiles(records, first=0):
    return messages(map(encode_tile, records), first, topic=GRIDS)


def one_by_one(ruleset, records):
    engine = Engine(ruleset)
    return chains(alert for record in records for alert in engine.judge([record]).alerts)


def test_an_offices_annex_holds_its_margin_and_no_more(with_annex):
    office = next(rules for rules in with_annex.offices.values() if rules.areas[0].code == TOWN)
    packed = PackedAnnex.of(office, with_annex.annex)
    part = packed.opened().annex
    assert set(part.tables["1_1"].spans) == {TOWN, ACROSS_THE_BORDER}
    assert set(part.tables["2_2"].spans) == {TOWN}
    assert PackedAnnex.of(office, part) == packed


@pytest.mark.parametrize("stores", [False, True])
def test_a_worker_with_other_tables_judges_the_past_by_those_of_the_log(with_annex, stores, small_messages):
    pipeline = Pipeline(with_annex, partitions=2)
    pipeline.route(tiles(STORM[:1]))
    pipeline.judge()
    if stores:
        pipeline.store()
    pipeline.route(tiles(STORM[1:], 1))
    pipeline.ruleset = RuleSet(with_annex.areas)
    pipeline.restart()
    alerts = pipeline.judge().alerts
    assert chains(alerts) == one_by_one(with_annex, STORM)
    assert levels(alerts, TOWN, "landslide")[-1] == "emergency"
    assert (
        max(len(value) for value in [*pipeline.table.values(), *(each.value for each in pipeline.log)])
        <= LIMIT
    )


def test_an_annex_is_stored_once_and_deleted_when_it_is_replaced(with_annex, tmp_path):
    def annex_keys(writes):
        return {key for key, _ in writes if key.startswith("annex/")}

    pipeline = Pipeline(with_annex)
    pipeline.judge()
    pipeline.store()
    first = annex_keys(pipeline.table.items())
    pipeline.restart()
    assert len(first) == 3 and annex_keys(pipeline.checkpoint()) == set()

    other = write_annex(tmp_path, CELLS, tables=["2_2"])
    pipeline.announce(RuleSet(with_annex.areas, annex=other))
    pipeline.judge()
    pipeline.store()
    second = annex_keys(pipeline.table.items())
    assert len(second) == 3 and first.isdisjoint(second)


def test_a_crash_at_any_write_of_a_large_checkpoint_leaves_a_whole_one(small_messages):
    pipeline = Pipeline(rules([OTARU]))
    pipeline.route(messages(gusts(2)))
    pipeline.judge()
    pipeline.store()
    before = dict(pipeline.table)
    pipeline.route(messages(gusts(1, 2), 2))
    pipeline.judge()
    writes = pipeline.checkpoint()
    pipeline.route(messages(gusts(1, 3), 3))
    assert len(before) > 3 and None in dict(writes).values()

    for count in range(len(writes) + 1):
        pipeline.table = dict(before)
        pipeline.write(writes[:count])
        pipeline.restart()
        assert pipeline.shard.offices == ["016000"]
        assert levels(pipeline.judge().alerts) == ["warning", "none", "warning"]
    pipeline.store()
    assert len({key.rsplit("/", 1)[0] for key in pipeline.table if key.startswith("state/")}) == 1


def test_a_deposed_worker_that_wakes_halfway_through_its_checkpoint_destroys_nothing(small_messages):
    pipeline = Pipeline(rules([OTARU]))
    pipeline.route(messages(gusts(2)))
    pipeline.judge()
    pipeline.store()
    deposed = pipeline.checkpoint()
    pipeline.write(deposed[:2])
    pipeline.restart()
    pipeline.route(messages(gusts(1, 2), 2))
    pipeline.judge()
    pipeline.store()
    pipeline.write(deposed[2:])
    pipeline.restart()
    pipeline.route(messages(gusts(1, 3), 3))
    assert [alert["seq"] for alert in pipeline.judge().alerts] == [1, 2, 3]


def test_the_mixed_parts_of_two_writers_survive_a_checkpoint_between_any_two(small_messages):
    first, second = (
        encode_entry(Rules.of(each.offices, each.annex)) for each in (rules([OTARU]), rules([NODA]))
    )
    # The second begins later, and ends later.
    mixed = [part for pair in zip_longest(first, [None] * len(first[1:]) + second) for part in pair if part]
    pipeline = Pipeline(rules([OTARU]))
    pipeline.log.clear()
    for part in mixed:
        pipeline.append(part)
        pipeline.judge()
        pipeline.store()
        pipeline.restart()
    pipeline.ruleset = rules()
    pipeline.route(messages(gusts(2)))
    output = pipeline.judge()
    assert (levels(output.alerts, OTARU), levels(output.alerts, NODA)) == ([], ["warning"])
    assert len(first) > 2 and output.dead_letters == []


def test_an_entry_whose_writer_died_holds_the_checkpoint_back_only_for_a_while(small_messages, monkeypatch):
    monkeypatch.setattr(entries, "_GIVE_UP_AFTER", 3)
    pipeline = Pipeline()
    begun = len(pipeline.log)
    pipeline.append(pipeline.log[0].value)
    starts = []
    for _ in range(2):
        pipeline.append(Tick(None))
        pipeline.judge()
        pipeline.store()
        pipeline.restart()
        starts.append(pipeline.shard.position)
    assert starts == [begun, begun + 3]
