import click
import pytest
from click.testing import CliRunner

from criteria.times import DAY
from streams.cli.source_options import SourceOptions, source_options


def parsed(*arguments):
    command = click.command()(source_options(lambda sources: seen.append(sources)))
    seen = []
    result = CliRunner().invoke(command, arguments)
    return seen[0] if seen else result.stderr


def test_options_become_settings(server, tmp_path):
    assert parsed() == SourceOptions()
    flags = ["--watch", str(tmp_path), "--poll", "2m", "--history", "1d", "--marine-url", "off"]
    expected = server.source_options(watch=(tmp_path,), poll=120, history=DAY, marine_url="")
    assert parsed(*server.options(), *flags) == expected


@pytest.mark.parametrize(
    ("flag", "value", "words"),
    [
        ("--poll", "0", "the shortest is 1s"),
        ("--history", "30d", "the longest is 15d"),
        ("--history", "week", "not a duration"),
        ("--amedas-url", "127.0.0.1/data", "not an http or https URL"),
    ],
)
def test_bad_options_are_named(flag, value, words):
    message = parsed(flag, value)
    assert flag in message
    assert words in message
