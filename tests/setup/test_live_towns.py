"""The five shipped areas through `kijun setup` and `kijun watch` on a mirror, with nothing typed in."""

import re

import orjson
import pytest
from click.testing import CliRunner

from criteria.vocabulary import HAZARDS, LAND_HAZARDS
from streams.cli import main
from tests.kafka import Process
from tests.live.server import FeedServer
from tests.setup import publishers, weather

TOWNS = ("小樽市", "湧別町", "野田村", "高砂市", "佐々町")
OTARU, YUBETSU, NODA, TAKASAGO, SAZA = TOWNS
LAST_POLL = "open-meteo marine: frozen"  # said when the last feed has first been through


def everywhere(*hazards):
    return {(town, hazard) for town in TOWNS for hazard in hazards}


def raised(alerts):
    return {(alert["area_name"], alert["hazard"]) for alert in alerts if alert["action"] == "issue"}


RAISED = {
    weather.fair: set(),
    weather.typhoon: everywhere("landslide", "storm_surge", "wind", "high_wave", "thunder", "fog"),
    weather.thaw_then_snow: everywhere("snowstorm", "heavy_snow", "avalanche", "snow_accretion")
    | {(town, "ice_accretion") for town in (OTARU, YUBETSU, NODA, SAZA)}
    | {(town, "snowmelt") for town in (OTARU, YUBETSU)},
    weather.cold_and_dry: everywhere("dry_air", "low_temperature", "frost"),
}


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    """The directory, and what setup printed."""
    folder = tmp_path_factory.mktemp("setup")
    with FeedServer() as mirror:
        mirror.files |= publishers.five_towns()
        options = ["--out", folder / "towns", "--mirror", mirror.url, "--cache", folder / "cache"]
        result = CliRunner().invoke(main, ["setup", *TOWNS, *map(str, options)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return folder / "towns", result.stdout


@pytest.fixture(scope="module")
def alerts_of(towns, tmp_path_factory):
    found = {}

    def alerts(spell):
        if spell not in found:
            found[spell] = watch(towns[0], spell, tmp_path_factory.mktemp(spell.__name__))
        return found[spell]

    return alerts


def watch(criteria, spell, folder):
    with FeedServer() as mirror:
        mirror.files |= publishers.five_towns() | weather.live_files(spell)
        options = ["--port", 0, "--state", folder / "state", "--format", "jsonl", "--out", folder / "out"]
        running = Process(["watch", "--criteria", criteria, "--mirror", mirror.url, *options], folder / "log")
        try:
            running.wait_for_output(LAST_POLL)
            running.stop()
        finally:
            running.kill()
    assert not re.search("WARNING|ERROR", running.output), running.output
    return [orjson.loads(line) for file in folder.glob("out/*") for line in file.read_bytes().splitlines()]


def test_setup_promises_just_the_hazards_that_are_raised_here(towns):
    rows = {hazard: re.search(rf"^{hazard} .*", towns[1], re.MULTILINE)[0] for hazard in HAZARDS}
    promised = {
        (town, hazard)
        for hazard, row in rows.items()
        for town, cell in zip(TOWNS, re.split("  +", row)[2:], strict=True)
        if cell.startswith(("live", "estimated", "forecast only"))
    }
    assert promised == set().union(*RAISED.values())
    assert "71 of 85 hazards can fire" in towns[1]


@pytest.mark.parametrize("spell", RAISED, ids=lambda spell: spell.__name__)
def test_a_spell_raises_its_hazards(alerts_of, spell):
    found = raised(alerts_of(spell))
    assert not RAISED[spell] - found
    assert RAISED[spell] or not found


def test_of_the_snow_and_cold_at_sea_only_ships_icing_counts(alerts_of):
    at_sea = [alert for alert in alerts_of(weather.thaw_then_snow) if "sea" in alert["zones"]]
    found = {(alert["area_name"], alert["hazard"]) for alert in at_sea if alert["hazard"] in LAND_HAZARDS}
    assert found == {(OTARU, "ice_accretion"), (YUBETSU, "ice_accretion")}


def test_a_worker_and_a_feed_raise_the_same_as_compose_starts_them(towns, kafka):
    with FeedServer() as mirror:
        mirror.files |= publishers.five_towns() | weather.live_files(weather.typhoon)
        environment = {"KIJUN_CRITERIA": str(towns[0]), "KIJUN_MIRROR": mirror.url}
        kafka.worker(environment=environment)
        feed = kafka.start("feed", "amedas", "open-meteo", "tide", "typhoon", environment=environment)
        feed.wait_for_output(LAST_POLL)
        feed.stop()
    kafka.settle()
    assert not RAISED[weather.typhoon] - raised(kafka.values(kafka.topics.alerts))
    assert not kafka.records(kafka.topics.dead_letters)


def test_the_typhoon_feed_makes_emergencies(alerts_of):
    highest = {(alert["area_name"], alert["hazard"]): alert["level"] for alert in alerts_of(weather.typhoon)}
    assert {highest[pair] for pair in everywhere("wind", "high_wave")} == {"emergency"}
