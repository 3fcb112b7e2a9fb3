import shutil
from pathlib import Path

import orjson
import pytest
import zstandard

from criteria.errors import InputError
from criteria.rules.files import SHIPPED, read_directory, rule_paths
from streams.runners import rule_cache
from streams.runners.rule_cache import read_cached

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def rules(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(rule_cache, "_LEAST_FILES", 1)
    (directory := tmp_path / "rules").mkdir()
    for path in rule_paths(SHIPPED)[:2]:
        shutil.copy(path, directory)
    return directory


@pytest.fixture
def parsed(monkeypatch):
    """The names of the files that were parsed."""
    names, read_area = [], rule_cache.read_area
    monkeypatch.setattr(rule_cache, "read_area", lambda path: names.append(path.name) or read_area(path))
    return names


@pytest.mark.parametrize(
    "source", [SHIPPED, *sorted(FIXTURES.glob("rules-v*.yaml"))], ids=lambda path: path.name
)
def test_a_second_start_parses_nothing_and_gets_the_very_same(rules, parsed, source):
    expected = repr(read_directory(source))  # which, unlike ==, tells 1 from 1.0 and a text from a Level
    assert repr(read_cached(source)) == expected
    parsed.clear()
    assert (repr(read_cached(source)), parsed) == (expected, [])


def test_only_a_changed_file_is_parsed_again_and_its_faults_are_found(rules, parsed):
    read_cached(rules)
    parsed.clear()
    path = rule_paths(rules)[0]
    path.write_bytes(path.read_bytes().replace(b"snowfall_12h >= 30", b"snowfall_12h >= 31"))
    assert "threshold=31" in repr(read_cached(rules)[0]) and parsed == [path.name]
    shutil.copy(path, rules / "copy.yaml")
    with pytest.raises(InputError, match="is also in"):
        read_cached(rules)


def rewritten(change):
    return lambda data: zstandard.compress(orjson.dumps(change(orjson.loads(zstandard.decompress(data)))))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: data[:200] + bytes([data[200] ^ 1]) + data[201:],
        rewritten(lambda stored: stored | {"parser": "of another release"}),
        rewritten(lambda stored: stored | {"nodes": [["scalar", "x", "str"], ["Path", 0]]}),
        rewritten(lambda stored: []),
    ],
)
def test_a_stale_or_damaged_cache_is_passed_over_and_made_again(rules, parsed, spoil):
    expected = read_cached(rules)
    (path,) = rules.parent.glob("cache/kijun/rules/*")
    path.write_bytes(spoil(path.read_bytes()))
    assert read_cached(rules) == read_cached(rules) == expected
    assert len(parsed) == 4


def test_a_cache_that_cannot_be_written_costs_only_time(rules):
    (rules.parent / "cache").write_text("a file, where a directory is wanted")
    assert read_cached(rules) == read_directory(rules)
