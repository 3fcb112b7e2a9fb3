import json

import pytest
from click.testing import CliRunner

from streams.cli import main


def kijun(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_what_is_dropped_in_a_directory_raises_and_withdraws_a_level(tmp_path):
    raised = ("0350300", "snowmelt", "advisory", "--at", "2022-03-14T09:00", "--for", "1d", "--by", "当直")
    assert "until 2022-03-15T09:00 JST" in kijun("declare", *raised, "--into", tmp_path).stderr
    kijun("declare", "野田村", "融雪", "解除", "--at", "2022-03-14T12:00", "--into", tmp_path)
    alerts = list(
        map(json.loads, kijun("replay", tmp_path, "--format", "jsonl", "--hold", "0").stdout.splitlines())
    )
    assert [(alert["hazard"], alert["time"][11:16], alert["previous"]) for alert in alerts] == [
        ("snowmelt", "09:00", "none"),
        ("snowmelt", "12:00", "advisory"),
    ]
    assert "当直" in alerts[0]["evidence"][0]["note"]


@pytest.mark.parametrize("town", ["小樽市", "otaru city", "120300", "０１２０３００"])
def test_an_area_goes_by_its_name_or_its_code(town):
    record = json.loads(kijun("declare", town, "強風", "注意報", "--for", "1h", "--print").stdout)
    assert (record["area"], record["hazard"], record["level"]) == ("0120300", "wind", "advisory")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("札幌市 fog advisory --for 1h --print", "AREA: the rules have no area '札幌市'"),
        ("小樽市 fogg advisory --for 1h --print", "did you mean `fog`"),
        ("小樽市 fog warning --for 1h --print", "LEVEL: JMA has no warning for fog"),
        ("小樽市 fog advisory --print", "one of --for and --until"),
        ("小樽市 fog advisory --for 40d --print", "--for: it must end after it begins, and within 31 days"),
        ("小樽市 fog advisory --until 2020-01-01T00:00 --print", "--until: it must end after"),
        ("小樽市 fog advisory --at 2999-01-01T00:00 --for 1h --print", "--at: is in the future"),
        ("小樽市 fog advisory --for 1h", "Say where it goes"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_sent(arguments, words):
    result = kijun("declare", *arguments.split())
    assert (result.exit_code > 0, result.stdout) == (True, "")
    assert words in result.stderr
