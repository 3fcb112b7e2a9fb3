"""The docs' links lead somewhere, their examples run, and the packages keep to their sides."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from criteria.rules.files import parse_area

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_readmes_first_alert():
    *_, command, shown = blocks("README.md", "console")[0].splitlines()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    printed = subprocess.check_output(command.removeprefix("$ "), shell=True, text=True, env={"PATH": path})
    assert printed.splitlines()[-1].split() == shown.split()


def test_the_public_python_names(tmp_path, monkeypatch, capsys):
    (tmp_path / "readings.csv").write_text("station,time,wind_speed\n16091,2022-02-06T13:00,14\n")
    monkeypatch.chdir(tmp_path)
    exec(blocks("docs/code.md", "python")[0])
    assert "小樽市 強風注意報 issue" in capsys.readouterr().out


def test_the_rule_file_examples():
    sheet, settings = blocks("docs/rules.md", "yaml")
    area = parse_area(
        sheet.replace("stations:\n  - ", "#").replace("  - {id: breakwater", "#") + settings, "docs"
    )
    assert [criterion.hazard for criterion in area.all_criteria] == ["wind", "railway_wind"]


def test_criteria_knows_no_stream_socket_or_clock():
    forbidden = re.compile(
        r"^\s*(from|import) (streams|faust|aiokafka|aiohttp|socket|time|asyncio)\b", re.MULTILINE
    )
    sources = list((ROOT / "criteria").rglob("*.py"))
    assert sources
    assert [path.name for path in sources if forbidden.search(path.read_text("utf-8"))] == []
