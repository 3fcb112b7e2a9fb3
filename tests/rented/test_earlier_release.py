"""What a worker of the first release left on a real broker."""

import json
from pathlib import Path

from streams.kafka import Topics
from streams.kafka.connection import GENERATION_MARK, WORKER_GENERATION
from streams.kafka.dead_letters import LetterJoiner, encode_dead_letter, parse_dead_letter, payload_of
from streams.kafka.group import generation_of
from streams.kafka.inspection import Inspection, TopicState
from streams.kafka.topics import LETTER_BYTES, VALUE_BYTES

FIXTURES = Path(__file__).parents[1] / "fixtures/kafka/v1"
INSTALLATION = json.loads((FIXTURES / "installation.json").read_bytes())


def test_its_dead_letters_open_and_are_written_the_same():
    records, joiner = (FIXTURES / "dead-letters.jsonl").read_bytes().splitlines(), LetterJoiner()
    letters = [joiner.add(parse_dead_letter(record, "")) for record in records]
    assert [encode_dead_letter(letter, VALUE_BYTES) for letter in letters] == [[one] for one in records]
    assert payload_of(letters[-1]) == b"\xff\xfe"


def test_its_topics_lack_only_the_logs_timestamps_and_keep_whole_letters():
    states = {name: TopicState(2, 3, settings) for name, settings in INSTALLATION["topics"].items()}
    inspection = Inspection(Topics("kijun"), states)
    (problem,) = inspection.problems
    assert problem.startswith("kijun.log: message.timestamp.type")
    assert inspection.value_bytes("kijun.dead-letters") == LETTER_BYTES


def test_its_workers_are_told_from_ours():
    assert generation_of(INSTALLATION["client_id"]) == 1
    assert generation_of(f"kijun{GENERATION_MARK}{WORKER_GENERATION}") == WORKER_GENERATION
