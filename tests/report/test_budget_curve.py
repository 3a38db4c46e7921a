"""The curve names a least budget only if it holds with crowding."""

import json
from pathlib import Path

import pytest

from tndp.report.design.curve import write_curve

STORED = json.loads((Path(__file__).parents[1] / "released/2c8e55d/design/summary.json").read_bytes())


@pytest.mark.parametrize(
    ("half", "whole", "unsatisfied", "words"),
    [
        (99, 95, 10, "matches today's trips is 50%, with a standard broken."),
        (99, 95, 20, "is 50%, with more trips unsatisfied and a standard broken."),
        (104, 95, 10, "is 100%. 50% seems enough only if every rider fits"),
        (99.9, 95, 10, "is 100%. 50% seems enough only"),
        (104, 101, 10, "no budget tried is shown to match"),
    ],
)
def test_a_gain_without_crowding_is_not_enough(tmp_path, half, whole, unsatisfied, words):
    folders, crowding = {budget: tmp_path / str(budget) for budget in (0.5, 1)}, {}
    for budget, folder in folders.items():
        after = STORED["before"] | {"trip_minutes": 0.9 * STORED["before"]["trip_minutes"]}
        standards = {"load_standard": {"held": budget == 1}}
        folder.mkdir()
        (folder / "summary.json").write_text(json.dumps(STORED | {"after": after, "standards": standards}))
    for name, minutes, left in (("today", 100, 10), (0.5, half, unsatisfied), (1, whole, 10)):
        crowding[name] = tmp_path / f"{name}.json"
        crowding[name].write_text(
            json.dumps({"trip_minutes": minutes, "unsatisfied": left, "gap": 0, "drift": 0.002})
        )
    write_curve(folders, crowding, tmp_path / "curve.csv", tmp_path / "curve.png")
    page = (tmp_path / "curve.md").read_text(encoding="utf-8")
    assert words in page and "50% breaks the standards: load_standard." in page
