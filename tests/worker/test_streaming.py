"""Workers on a real broker."""

import asyncio
import json
import subprocess

import pytest

from tests.kafka import KIJUN, wait_for
from tests.worker.pipeline import NODA, OPTIONS, OTARU, TAKASAGO, chains, gusts, levels, wind


def replayed(*arguments):
    command = [*KIJUN, "replay", *arguments, "--format", "jsonl"]
    return subprocess.run(command, capture_output=True, check=True).stdout.splitlines()


def current_levels(kafka):
    return {
        (record["area"], record["hazard"]): record["level"] for record in kafka.values(kafka.topics.levels)
    }


def test_sapporos_winter_with_restarts_in_the_storm_gives_what_replay_gives(kafka, shared, tmp_path):
    header, *rows = (shared / "data/hourly/sapporo_2016-2025.csv").read_text().splitlines()
    options = ("--area", OTARU, "--station", "14163")

    def hours(start, end):
        path = tmp_path / f"{start}_{end}.csv"
        path.write_text("\n".join([header, *(row for row in rows if start <= row.split(",")[1] < end)]))
        return path

    def feed(start, end):
        fed = kafka.run("feed", hours(start, end), *options)
        assert fed.returncode == 0, fed.stderr

    def sent():
        return [record.value for record in kafka.records(kafka.topics.alerts)]

    expected = replayed(hours("2021-11", "2022-04"), *options)
    feed("2021-11", "2022-02-06T13")  # before there is any worker
    first = kafka.worker(*options)
    kafka.settle()
    first.stop()
    assert current_levels(kafka)[OTARU, "heavy_snow"] == "advisory"

    second = kafka.worker(*options, "--session-timeout", "3s")
    feed("2022-02-06T13", "2022-02-06T17")
    kafka.settle()
    assert sent() == expected[: len(sent())], "a clean restart repeats nothing"
    second.kill()

    feed("2022-02-06T17", "2022-04")
    kafka.worker(*options)
    kafka.settle()
    assert list(dict.fromkeys(sent())) == expected
    assert len(expected) > 50
    assert kafka.run("tail", "--exit", "--format", "jsonl").stdout.encode().splitlines() == expected
    last = {pair: chain[-1]["level"] for pair, chain in chains(map(json.loads, expected)).items()}
    in_force = {
        pair: level for pair, level in current_levels(kafka).items() if level not in ("none", "unknown")
    }
    assert in_force == {pair: level for pair, level in last.items() if level != "none"} != {}


def test_two_workers_share_the_offices_and_each_shows_them_all(kafka):
    secret = {"KIJUN_TOKEN": "sesame"}
    token = {"Authorization": "Bearer sesame"}
    options = (*OPTIONS, "--partitions", 2)
    first = kafka.worker(*options, environment=secret)
    kafka.send(kafka.topics.observations, *gusts(3))
    second = kafka.worker(*options, environment=secret)
    first.wait_until_ready()
    kafka.send(kafka.topics.observations, *gusts(3, 3))
    kafka.settle()

    for worker in (first, second):
        assert 0 < worker.metric("kijun_areas_by_level", hazard="wind", level="warning") < 3
        assert worker.get("/api/levels")[0] == 401
        wait_for(lambda worker=worker: worker.get("/api/levels?hazard=wind", token)[1].count('"seq":5') == 3)
        for area in (OTARU, NODA, TAKASAGO):
            status, why = worker.get(f"/api/why?area={area}&hazard=wind", token)
            assert status == 200 and any(criterion["met"] for criterion in json.loads(why)["criteria"])
        assert worker.get("/table/checkpoints/", token)[0] == 404

    first.stop()
    kafka.send(kafka.topics.observations, *gusts(1, 6))
    kafka.settle()
    alerts = kafka.values(kafka.topics.alerts)
    assert [levels(alerts, area) for area in (OTARU, NODA, TAKASAGO)] == [["warning", "none"] * 3] * 3
    assert len(alerts) == 18, "handing over repeats nothing"
    assert "sesame" not in first.output + second.output


@pytest.mark.parametrize("name", ["Z__C_RJTD_20170807152000_SRF_GPV_Ggis1km_Psw_Fper10min_FH01-06_grib2.bin"])
def test_a_real_grid_through_two_workers(kafka, shared, name):
    options = ("--annex", shared / "data/annex/kyoto_stand_in")
    workers = [kafka.worker(*options, wait=False) for _ in range(2)]
    fed = kafka.run("feed", shared / "data/grib" / name)
    assert fed.returncode == 0, fed.stderr
    for worker in workers:
        worker.wait_until_ready()
    kafka.settle()
    expected = json.loads((shared / "expected/kyoto_landslide.json").read_text())[name]
    found = current_levels(kafka)
    assert {area: found[area, "landslide"] for area in expected} == expected


def test_readings_and_grids_are_routed_in_the_order_in_which_they_arrived(kafka):
    async def send_by_turns():
        async with kafka.connection.producer() as producer:
            for turn in range(600):
                await producer.send_and_wait(kafka.topics.inputs[turn % 3 == 0], b"[%d" % turn)
                await asyncio.sleep(0.002)  # Kafka's timestamps are in milliseconds

    kafka.worker(*OPTIONS)
    asyncio.run(send_by_turns())
    kafka.settle()
    # Refused messages show the router's order plainly.
    assert [int(letter["payload"][1:]) for letter in kafka.values(kafka.topics.dead_letters)] == [*range(600)]


@pytest.mark.parametrize("restarts", [False, True])
def test_a_station_that_is_behind_its_neighbour_is_judged_or_reported(kafka, restarts):
    options = ("--area", OTARU, "--station", "A,B,C")
    worker = kafka.worker(*options)
    kafka.send(kafka.topics.observations, wind(9, 3, "A"))
    kafka.settle()
    if restarts:
        worker.stop()
        worker = kafka.worker(*options)

    kafka.send(kafka.topics.observations, wind(4, 27, "C"))  # too late to stand
    kafka.settle()
    (letter,) = kafka.values(kafka.topics.dead_letters)
    assert (letter["kind"], json.loads(letter["payload"])) == ("late_exceedance", wind(4, 27, "C"))
    assert worker.metric("kijun_dead_letters_total", kind="late_exceedance") == 1
    assert "WARNING late_exceedance" in worker.output
    assert kafka.values(kafka.topics.alerts) == []

    kafka.send(kafka.topics.observations, wind(7, 27, "B"))
    kafka.settle()
    (alert,) = kafka.values(kafka.topics.alerts)
    assert (alert["name"], alert["onset"]) == ("暴風警報", wind(7, 0)["time"])
    assert alert["time"] >= wind(9, 0)["time"]
    assert [evidence["station"] for evidence in alert["evidence"]] == ["B"]
    assert current_levels(kafka)[OTARU, "wind"] == "warning"


def test_a_hold_runs_out_on_a_silent_stream(kafka):
    kafka.worker(*OPTIONS, "--hold", "2s")
    kafka.send(kafka.topics.observations, wind(0, 30), wind(1, 1))
    wait_for(lambda: levels(kafka.values(kafka.topics.alerts)) == ["warning", "none"])
    assert kafka.values(kafka.topics.alerts)[-1]["time"] == "2022-02-06T01:00:02+09:00"
