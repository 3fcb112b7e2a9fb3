"""Logs and checkpoints that each release really wrote. Add to the fixtures, and never write one again."""

from pathlib import Path

import pytest

from criteria.rules.ruleset import RuleSet, annex_areas
from tests.grids.generated import TOWN, block, write_annex
from tests.worker.pipeline import NODA, OTARU, Pipeline, levels, messages, rules, wind

FIXTURES = Path(__file__).parents[1] / "fixtures" / "worker"


def resumed(name, ruleset):
    """A worker that has found the fixture's checkpoints, and its entries after them."""
    pipeline, directory = Pipeline(ruleset), FIXTURES / name
    pipeline.table = {
        path.stem.replace("+", "/"): path.read_bytes() for path in directory.glob("*.checkpoint")
    }
    pipeline.restart()
    pipeline.log[:] = [None] * pipeline.shard.position
    for path in sorted(directory.glob("*.entry")):
        pipeline.append(path.read_bytes())
    return pipeline


def test_version_1_with_a_notice():
    """The checkpoint holds a wind warning. The entries are rules, a calm hour, a judgement and a tick."""
    pipeline = resumed("v1", rules(areas=(NODA,)))
    assert pipeline.shard.checkpoint_is_due(10**6), "so that the earlier release cannot take it up again"
    output = pipeline.judge()
    assert [(alert["hazard"], alert["action"], alert["seq"]) for alert in output.alerts] == [
        ("wind", "clear", 2),
        ("snowmelt", "issue", 1),
    ]
    assert output.dead_letters == []


@pytest.mark.parametrize("name", ["v1-annex", "v2-annex"])
def test_readings_repeats_and_tiles(name, tmp_path):
    """The checkpoints hold two wind warnings and a landslide advisory.

    The entries are the stormy hour again, a calm one, a stormy one, the calm one again, a wetter soil index,
    the rules and a tick. Version 1 had no annex in them, so there the worker's own is needed.
    """
    annex = write_annex(tmp_path, {TOWN: block(2, 2)})
    pipeline = resumed(name, RuleSet(annex_areas(annex), annex=annex) if name == "v1-annex" else rules())
    pipeline.store()
    pipeline.restart()
    output = pipeline.judge()
    assert sorted((alert["area"], alert["seq"], alert["level"]) for alert in output.alerts) == [
        *((area, seq, level) for area in (OTARU, NODA) for seq, level in ((2, "none"), (3, "warning"))),
        (TOWN, 2, "urgent"),
    ]
    assert output.dead_letters == []


def test_a_stray_worker_of_version_1_cannot_change_the_rules_after_an_upgrade():
    pipeline = Pipeline(rules([OTARU]))
    pipeline.judge()
    pipeline.store()
    pipeline.restart()
    pipeline.append((FIXTURES / "v1/0-rules.entry").read_bytes())  # which would retire this office
    pipeline.route(messages([wind(0, 30)]))
    assert levels(pipeline.judge().alerts) == ["warning"]
