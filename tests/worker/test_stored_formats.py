"""Logs and checkpoints that each release really wrote. Add to the fixtures, and never write one again."""

from pathlib import Path

import pytest

from criteria.rules.ruleset import RuleSet, annex_areas
from tests.grids.generated import TOWN, block, write_annex
from tests.worker.rig import NODA, OTARU, Rig, levels, messages, rules, wind

FIXTURES = Path(__file__).parents[1] / "fixtures" / "worker"


def resumed(name, ruleset):
    """A worker that has found the fixture's checkpoints, and its entries after them."""
    rig, directory = Rig(ruleset), FIXTURES / name
    rig.table = {path.stem.replace("+", "/"): path.read_bytes() for path in directory.glob("*.checkpoint")}
    rig.restart()
    rig.log[:] = [None] * rig.shard.position
    for path in sorted(directory.glob("*.entry")):
        rig.append(path.read_bytes())
    return rig


def test_version_1_with_a_notice():
    """The checkpoint holds a wind warning. The entries are rules, a calm hour, a judgement and a tick."""
    rig = resumed("v1", rules(areas=(NODA,)))
    assert rig.shard.checkpoint_is_due(10**6), "so that the earlier release cannot take it up again"
    output = rig.judge()
    assert [(alert["hazard"], alert["action"], alert["seq"]) for alert in output.alerts] == [
        ("wind", "clear", 2),
        ("snowmelt", "issue", 1),
    ]
    assert output.dead_letters == []


@pytest.mark.parametrize("name", ["v1-annex"])
def test_readings_repeats_and_tiles(name, tmp_path):
    """The checkpoints hold two wind warnings and a landslide advisory.

    The entries are the stormy hour again, a calm one, a stormy one, the calm one again, a wetter soil index,
    the rules and a tick. Version 1 had no annex in them, so there the worker's own is needed.
    """
    annex = write_annex(tmp_path, {TOWN: block(2, 2)})
    rig = resumed(name, RuleSet(annex_areas(annex), annex=annex) if name == "v1-annex" else rules())
    rig.store()
    rig.restart()
    output = rig.judge()
    assert sorted((alert["area"], alert["seq"], alert["level"]) for alert in output.alerts) == [
        *((area, seq, level) for area in (OTARU, NODA) for seq, level in ((2, "none"), (3, "warning"))),
        (TOWN, 2, "urgent"),
    ]
    assert output.dead_letters == []


def test_a_stray_worker_of_version_1_cannot_change_the_rules_after_an_upgrade():
    rig = Rig(rules([OTARU]))
    rig.judge()
    rig.store()
    rig.restart()
    rig.append((FIXTURES / "v1/0-rules.entry").read_bytes())  # which would retire this office
    rig.route(messages([wind(0, 30)]))
    assert levels(rig.judge().alerts) == ["warning"]
