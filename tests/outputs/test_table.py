import io
import re
import subprocess
import sys

import orjson
import pytest

from criteria.errors import InputError
from criteria.vocabulary import UNOFFICIAL
from streams.outputs.formats.phrases import ENGLISH, JAPANESE
from streams.outputs.formats.table import AlertTable
from streams.outputs.formats.terminal import width
from streams.outputs.formats.writers import open_writer
from tests.outputs.episodes import episode


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def colour_terminal(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLORTERM", "truecolor")


def shown(alerts, stream=io.StringIO):
    out = stream()
    table = AlertTable(out)
    for alert in alerts:
        table.write([alert])
    return out.getvalue()


def test_a_pipe_gets_the_notice_once_and_a_plain_line_for_each_alert():
    notice, _, issue, clear = shown(episode("advisory none")).splitlines()
    assert notice.startswith(UNOFFICIAL)
    assert re.split(" {2,}", issue) == [
        "2022-02-06 13:00",
        "小樽市 Otaru City",
        "▲ issue",
        "大雪注意報",
        "Heavy Snow Advisory",
        "12 h snowfall 31 ≥ 30 cm at 16091",
    ]
    assert clear.endswith("12 h snowfall 12 < 30 cm at 16091")


def test_columns_line_up_under_wide_characters():
    alerts = episode("urgent", "landslide", area_name="さいたま市", area_name_en="Saitama") + episode(
        "warning"
    )
    rows = shown(alerts).splitlines()[2:]
    assert len({width(row[: row.index("12 h")]) for row in rows}) == 1
    assert width("小樽a") == 5


def test_a_terminal_gets_jma_colours_unless_it_declines(monkeypatch):
    alerts = episode("advisory warning urgent emergency", "heavy_rain")
    colours = re.findall(r"48;2;([\d;]+)m", shown(alerts, Terminal))
    assert colours == ["242;231;0", "255;40;0", "170;0;170", "12;0;12"]
    monkeypatch.setenv("NO_COLOR", "1")
    plain = shown(alerts, Terminal)
    assert "\x1b" not in plain
    assert all(width(line) <= 100 for line in plain.splitlines())


@pytest.mark.parametrize("stream", [io.StringIO, Terminal])
def test_users_text_cannot_steer_the_terminal(stream, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    text = "a\x1b[2J\r\n\x9b\u202e[bold]{0}"
    evidence = [{"station": text, "quantity": text, "value": 1, "threshold": 1, "unit": text, "note": text}]
    fields = dict.fromkeys(("area_name", "area_name_en", "name", "name_en"), text)
    out = shown(episode("advisory", evidence=evidence, assumptions=[text], **fields), stream)
    assert not set(out) & set("\x1b\r\x9b\u202e")
    assert out.count("[bold]{0}") == 9


def test_a_console_without_japanese_still_shows_the_alert():
    console = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    AlertTable(console).write(episode("warning"))
    assert b"Heavy Snow Warning" in console.buffer.getvalue()


def test_grounds_give_the_onset_the_worst_cell_and_the_assumptions():
    cells = {"cell": "52341613", "cells": 12, "quantity": "soil_index", "value": 201.5, "threshold": 180}
    fields = {"basis": "forecast", "onset": "2022-02-07T01:00:00+09:00", "assumptions": ["about"]}
    (alert,) = episode("urgent", "landslide", evidence=[cells | {"unit": ""}], **fields)
    assert ENGLISH.grounds(alert) == (
        "forecast for 2022-02-07 01:00; soil water index 201.5 ≥ 180 at 52341613 [34.763N 134.794E], "
        "the worst of 12 cells; assumes the margin in “about”"
    )
    assert "土壌雨量指数 201.5 ≥ 180（格子52341613［北緯34.763 東経134.794］など12格子）" in JAPANESE.grounds(
        alert
    )


@pytest.mark.parametrize(
    ("value", "comparison", "sign"),
    [
        (1, ">=", "<"),
        (2, ">=", "≥"),
        (2, ">", "≤"),
        (3, ">", ">"),
        (2, "<=", "≤"),
        (3, "<=", ">"),
        (2, "<", "≥"),
    ],
)
def test_the_sign_is_true_of_the_numbers(value, comparison, sign):
    item = {"quantity": "temperature", "value": value, "threshold": 2, "unit": "°C", "comparison": comparison}
    assert ENGLISH.grounds(episode("advisory", evidence=[item])[0]) == f"temperature {value} {sign} 2 °C"


def test_a_fall_to_a_level_that_is_only_held_says_so():
    below = episode("advisory none")[1]["evidence"]
    assert "hold" in ENGLISH.grounds(episode("warning advisory", evidence=below)[1])
    assert "hold" not in ENGLISH.grounds(episode("warning advisory")[1])


def test_lost_data_and_a_replaced_level_are_not_all_clears():
    expired = episode("warning unknown")[1]
    replaced = episode("advisory none", "wind", replaced_by="snowstorm")[1]
    for row in shown([expired, replaced]).splitlines()[2:]:
        assert "not an all-clear" in row
        assert "○" not in row


def test_a_table_in_japanese_has_no_english_and_fits_the_terminal(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    assumed = ["intense_rain", "about", "snowfall_period", "range_end", "with_blinding_snow"]
    alerts = episode("advisory warning advisory unknown none", assumptions=assumed, estimated=True)
    for stream in (io.StringIO(), Terminal()):
        AlertTable(stream, JAPANESE).write(alerts)
        assert set(re.findall("[A-Za-z_]+", stream.getvalue())) == {"cm"}
        assert (
            "推定値による判定。12時間降雪の深さ 31 ≥ 30 cm（地点16091）。仮定：「激しい雨」"
            in stream.getvalue()
        )
    lines = stream.getvalue().splitlines()
    assert max(map(width, lines)) <= 100
    assert not [line for line in lines if line.strip().startswith(tuple("、。」）"))]


def test_a_cp932_console_gets_signs_that_it_has():
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp932")
    AlertTable(console).write(episode("warning", area_name_en="Ōtaru"))
    row = console.buffer.getvalue().decode("cp932").splitlines()[-1]
    assert "小樽市 Otaru" in row
    assert row.endswith("31 >= 30 cm at 16091")


def test_json_lines_can_be_added_to(tmp_path):
    alerts = episode("advisory none")
    for alert in alerts:
        with open_writer("jsonl", tmp_path, append=True) as writer:
            writer.write([alert])
    assert list(map(orjson.loads, (tmp_path / "alerts.jsonl").read_bytes().splitlines())) == alerts


@pytest.mark.parametrize("format", ["cap", "jmaxml"])
def test_xml_is_a_file_a_message_and_a_repeat_adds_none(format, tmp_path):
    with open_writer(format, tmp_path / "new") as writer:
        writer.write(episode("advisory none", "../own") * 2)
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == [
        f"20220206T130000_0120300_---own_00001.{format}.xml",
        f"20220206T140000_0120300_---own_00002.{format}.xml",
    ]
    with pytest.raises(InputError, match="--out"), open_writer(format, None):
        pass


def test_the_table_loads_nothing_heavy():
    heavy = "{'rich', 'numpy', 'aiohttp', 'xml'}"
    script = f"import sys, streams.outputs.formats.writers; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
