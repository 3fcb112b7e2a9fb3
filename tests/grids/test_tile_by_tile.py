"""A worker judges after every tile, and keeps what it can from one to the next. None of that may show."""

import random
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from criteria.engine.engine import Engine, Share
from criteria.engine.step_evaluation import StepEvaluation
from criteria.records.places import JMA_1KM
from criteria.records.tiling import Run, frame_tiles
from criteria.rules.area import Criterion, Station
from criteria.rules.notation import parse_condition
from criteria.rules.ruleset import RuleSet, annex_areas
from criteria.times import HOUR, MINUTE, format_time
from criteria.vocabulary import Level, Zone
from tests.engine.scenes import OTARU, records, shipped
from tests.grids.generated import (
    ACROSS_THE_BORDER,
    NEIGHBOUR,
    T0,
    TOWN,
    Watcher,
    analysis,
    block,
    write_annex,
)

AREAS = {TOWN: block(4, 4), NEIGHBOUR: block(4, 4, 0, 4), ACROSS_THE_BORDER: block(2, 8, 4, 0)}
BLOCKS = slice(0, 5), slice(5, 8)  # of columns
VALUES = {"soil_index": [40, 100, 130, 180, 270, 310], "precipitation": [0, 3, 31, 45]}
VALUES |= {"wind_speed": [3, 14, 22], "temperature": [-6, 0, 4]}


@pytest.fixture(scope="module")
def annex(tmp_path_factory):
    return write_annex(tmp_path_factory.mktemp("annex"), AREAS, ("2_1", "2_2", "2_3"))


@pytest.fixture(scope="module")
def ruleset(annex):
    """The town has two gauges, and a hazard that asks about its landslide level."""
    condition = parse_condition(
        {"all": [{"in_force": "landslide", "level": "warning"}, "wind_speed >= 8 m/s"]}
    )
    areas = {area.code: area for area in annex_areas(annex)}
    town = replace(
        areas.pop(TOWN),
        stations=(Station("1"), Station("2")),
        own_criteria=(Criterion("wind", Level.ADVISORY, condition),),
    )
    return RuleSet([town, *areas.values()], annex=annex)


def tiles(chance, element, time, is_run):
    times = [time + hours * HOUR for hours in range(1, 4)] if is_run else [time]
    run = Run(element, time if is_run else None, HOUR * (element == "precipitation"))
    fields = [
        np.kron(np.reshape(chance.choices(VALUES[element], k=4), (2, 2)), np.ones((3, 4))) for _ in times
    ]
    for columns in BLOCKS:
        frame = JMA_1KM.part(slice(1560, 1566), slice(1340 + columns.start, 1340 + columns.stop))
        yield from frame_tiles(run, frame, zip(times, (field[:, columns] for field in fields), strict=True))


def stream(seed, elements):
    """Gauges out of step, their forecasts, and cycles of tiles of which some are lost."""
    chance, time = random.Random(seed), T0
    for _ in range(24):
        time += chance.choice([10, 10, 60, 90]) * MINUTE
        for station in ("1", "2"):
            read = format_time(time - chance.choice([0, 0, 0, 10, 120]) * MINUTE)
            rain = chance.choice([{"precipitation_10m": chance.choice([0, 12])}, {"precipitation_1h": 50}])
            yield records([{"station": station, "time": read, "wind_speed": chance.choice([5, 9]), **rain}])
        if chance.random() < 0.3:
            hours = (format_time((time // HOUR + ahead) * HOUR) for ahead in (1, 2, 3))
            run = {"station": "1", "issued": format_time(time), "precipitation_1h": chance.choice([0, 40])}
            yield records([run | {"time": hour} for hour in hours])
        for element in elements if chance.random() < 0.5 else ():
            for is_run in (False, True):
                yield from ([tile] for tile in tiles(chance, element, time, is_run) if chance.random() < 0.9)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("elements", [(), ("precipitation",), ("precipitation", "soil_index")], ids=str)
def test_an_engine_that_starts_afresh_at_every_message_says_the_same(ruleset, elements, seed):
    running, restarted, alerts = Engine(ruleset), Engine(ruleset), []
    for message in stream(seed, elements):
        shares = [Share(frozenset(ruleset.offices), message)]
        alerts += (outcome := running.judge_shares(shares)).alerts
        restarted = Engine.load(restarted.dump(), ruleset)
        assert restarted.judge_shares(shares) == outcome
        assert restarted.explain(TOWN, "landslide") == running.explain(TOWN, "landslide")
        assert restarted.levels() == running.levels()
    assert {alert["hazard"] for alert in alerts} == {"landslide", "wind"}


def test_so_does_one_that_judges_a_whole_sheet_on_weather_grids():
    town = replace(
        shipped(OTARU), stations=(Station("1"), Station("2")), cells={Zone.LOWLAND: tuple(AREAS[TOWN])}
    )
    ruleset, alerts = RuleSet([town]), []
    running, restarted = Engine(ruleset), Engine(ruleset)
    for message in islice(stream(3, ("wind_speed", "precipitation", "temperature")), 50):
        shares = [Share(frozenset(ruleset.offices), message)]
        alerts += (outcome := running.judge_shares(shares)).alerts
        restarted = Engine.load(restarted.dump(), ruleset)
        assert restarted.judge_shares(shares) == outcome
        assert restarted.levels() == running.levels()
    assert any("cell" in alert["evidence"][0] for alert in alerts)


def test_a_tile_puts_to_the_vote_only_the_areas_that_it_changes(annex, monkeypatch):
    watcher, voted, vote = Watcher(annex), [], StepEvaluation.vote
    watcher.send(*(analysis("soil_index", cells, 130) for cells in AREAS.values()))

    def noting(evaluation, hazards):
        voted.extend(evaluation.table.hazards[hazard].key for hazard in hazards)
        return vote(evaluation, hazards)

    monkeypatch.setattr(StepEvaluation, "vote", noting)
    watcher.send(analysis("soil_index", AREAS[NEIGHBOUR], 210))
    assert voted == [f"{NEIGHBOUR}/landslide"]
    assert [watcher.level("landslide", area) for area in AREAS] == ["advisory", "urgent", "advisory"]


def test_a_wait_for_a_silent_cell_ends_though_no_tile_says_anything_new(annex):
    (lost, wet, *rest), watcher = AREAS[TOWN], Watcher(annex)
    watcher.send(analysis("soil_index", [lost, wet], 130))
    for hour in range(1, 30):
        watcher.send(analysis("soil_index", [wet, *rest], [130 * (hour < 6), *[0] * len(rest)], hour))
    (clear,) = watcher.alerts[1:]
    assert (clear["action"], clear["time"]) == ("clear", format_time(T0 + 26 * HOUR))
    assert clear["unheard"] == [f"cell {lost}"]
