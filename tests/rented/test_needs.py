"""What `kijun topics` prints, the rules for safe replicas, and sizes. None of it needs a broker."""

import json
import os
import subprocess

import numpy as np
import orjson
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from criteria.records.places import Points
from criteria.records.tiles import TILE_BYTES, TILE_STEPS, Tile, encode_tile
from streams.cli import main
from streams.kafka import Topics
from streams.kafka.dead_letters import (
    LetterJoiner,
    Origin,
    dead_letter,
    encode_dead_letter,
    parse_dead_letter,
)
from streams.kafka.inspection import Inspection, TopicState
from streams.kafka.topics import VALUE_BYTES
from tests.contract.schemas import VALIDATORS

ORIGIN = Origin("kijun.observations", 0, 7, 1_644_120_005_000)


def topics(*arguments):
    return CliRunner().invoke(main, ["topics", *arguments])


def test_the_table_and_the_json_name_the_same_topics():
    options = "--prefix", "town", "--publish", "cap", "--replication-factor", "3"
    needs = json.loads(topics(*options, "--format", "json").stdout)
    names = {topic["name"] for topic in needs["topics"]}
    assert {"town.log", "town.cap", "town.jma-warnings"} < names
    assert names == {line.split()[0] for line in topics(*options).stdout.splitlines() if line[:5] == "town."}
    assert names == {name for acl in needs["acls"] if acl["resource"] == "topic" for name in acl["names"]}
    assert {topic["config"]["min.insync.replicas"] for topic in needs["topics"]} == {"2"}


def test_the_script_passes_a_principal_on_as_it_is(tmp_path):
    for tool in ("kafka-topics.sh", "kafka-acls.sh"):
        (tmp_path / tool).write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
        (tmp_path / tool).chmod(0o755)
    principal = "User:CN=O'Hara $HOME,O=町"
    script = topics("--format", "shell", "--essential", "--principal", principal).stdout
    words = subprocess.check_output(
        ["sh", "-c", script, "sh", "--command-config", "my file"],
        env={"PATH": f"{tmp_path}{os.pathsep}{os.defpath}"},
        encoding="utf-8",
    ).splitlines()
    assert {principal, "my file", "cleanup.policy=compact"} < set(words)
    assert not any(word.startswith("segment") for word in words)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--create"], "need --broker"),
        (["--principal", "kijun"], "is not like User:kijun"),
        (["--principal", "boss=User:a"], "'boss' is no role"),
        (["--principal", "User:a", "--principal", "User:b"], "given twice"),
        (["--prefix", "a;b"], "--prefix"),
    ],
)
def test_bad_options_are_named(arguments, cause):
    result = topics(*arguments)
    assert result.exit_code and cause in result.stderr


@pytest.mark.parametrize(
    ("replicas", "settings", "problem"),
    [
        (3, {"min.insync.replicas": "2"}, None),
        (2, {"min.insync.replicas": "2"}, "only 2 replicas"),
        (3, {"min.insync.replicas": "1"}, "a single disk"),
        (3, {"min.insync.replicas": "3"}, "stops all writes"),
        (3, {"unclean.leader.election.enable": "true"}, "may drop records"),
        (3, {"retention.ms": "-1", "retention.bytes": "-1", "max.message.bytes": "1000000"}, None),
    ],
)
def test_what_is_safe(replicas, settings, problem):
    found = Inspection(Topics("k"), {"k.alerts": TopicState(1, replicas, settings)}).problems
    assert [problem in line for line in found] == [True] * bool(problem)


def test_the_largest_tile_of_noise_fits_in_a_message():
    cells = TILE_BYTES // (8 + 2 * TILE_STEPS)
    random = np.random.default_rng(1)
    values = random.integers(-(2**15), 2**15, (TILE_STEPS, cells), np.int16)
    times = tuple(range(600, 600 * TILE_STEPS + 1, 600))
    tile = Tile("temperature", Points(random.bytes(8 * cells)), times, values, issued=0)
    assert TILE_BYTES < len(encode_tile(tile)) <= VALUE_BYTES


@given(st.binary(min_size=1, max_size=40) | st.text(min_size=1).map(str.encode), st.randoms())
def test_a_letters_parts_fit_and_join_in_any_order_and_with_repeats(unit, random):
    letter = dead_letter(ORIGIN, "malformed", "理由" * 500, unit * (20_000 // len(unit)))
    records = encode_dead_letter(letter, 8000)
    assert len(records) > 1 and max(map(len, records)) <= 8000
    records += records[:2] + encode_dead_letter(letter, 9000)[1:]
    random.shuffle(records)
    joiner = LetterJoiner()
    assert [whole for record in records if (whole := joiner.add(parse_dead_letter(record, "")))] == [letter]
    assert list(joiner.incomplete()) == []


def test_a_letter_with_a_part_missing_is_still_listed():
    letter = dead_letter(ORIGIN, "malformed", "not JSON", b"x" * 20_000)
    assert encode_dead_letter(letter, VALUE_BYTES) == [orjson.dumps(letter)]
    joiner, first = LetterJoiner(), orjson.loads(encode_dead_letter(letter, 8000)[0])
    VALIDATORS["dead-letter"].validate(first)
    assert joiner.add(first) is None
    assert [(left["id"], "payload" in left) for left in joiner.incomplete()] == [(letter["id"], False)]
