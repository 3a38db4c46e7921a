"""The commands of docs/your-city.md as they stand, on the public data, with fit and searches cut short."""

import json
import re
import shlex
from pathlib import Path

import pytest
from command_line import run_tndp

from tndp.cities.seattle.feed import write_feed
from tndp.cities.seattle.tables import write_counts

GUIDE = (Path(__file__).parents[1] / "docs/your-city.md").read_text(encoding="utf-8")
FIGURES = ("trip_minutes", "bus_hours", "vehicle_km", "buses")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", GUIDE, re.DOTALL)


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))


def test_each_question_gets_its_answer(data, tmp_path, monkeypatch, capsys):
    pytest.importorskip("osmium")
    monkeypatch.chdir(tmp_path)
    for file in (*(data / "porto_alegre").iterdir(), *(data / "sao_paulo").iterdir()):
        Path(file.name).symlink_to(file)
    Path("idea.csv").write_text(blocks("csv")[0], encoding="utf-8")
    counts = data / "seattle/counts_spring_2024.csv"
    write_feed(counts, data / "seattle/stops_spring_2024.txt", Path("spring.zip"))
    write_counts(counts, {"MID": "midday"}, Path("spring.csv"))
    Path("seattle.yaml").write_text("fit: {rounds: 3, folds: 2}")
    printed = ""
    script = (
        "".join(blocks("sh")).replace("\\\n", "") + "tndp compare poa design.zip --config poa.yaml -o back"
    )
    for program, *arguments in map(shlex.split, script.splitlines()):
        effort = ["--moves", 20, "--cores", 1] if arguments[0] == "design" else []
        status, text = run_tndp(capsys, *arguments, *effort)
        assert (program, status) == ("tndp", 0), text
        printed += text
    assert all(sentence in printed for sentence in blocks("text")[0].splitlines())

    checked = json.loads(Path("seattle-checked/validation.json").read_text(encoding="utf-8"))
    assert checked["routes"]["n"] == checked["left_out"]["routes"]["n"] == 106
    assert checked["routes"]["rmse_percent"] < checked["bus_trips"]["routes"]["rmse_percent"]

    for folder, budget in (("poa-design", 1), ("poa-cut", 0.9), ("poa-headways", 1), ("poa-few", 1)):
        found = summary(folder)
        assert all(found["after"][key] <= budget * found["before"][key] + 1e-6 for key in FIGURES[1:])
        assert found["stops_kept"] >= 0.95 and found["worst_zone"] <= 1.1
    design = summary("poa-design")
    assert design["after"]["trip_minutes"] < design["before"]["trip_minutes"]
    assert summary("poa-headways")["changed_routes"] == 0
    day = summary("spo-design")
    assert list(day["periods"]) == ["peak", "base"] and day["gain"] >= 0 and day["year"]["placeholders"]
    assert all(day["after"][key] <= day["before"][key] + 1e-6 for key in FIGURES[1:])
    assert summary("poa-few")["changed_routes"] <= 5
    assert summary("poa-board")["gain_survives_crowding"] is not None
    assert Path("changes.gpkg").stat().st_size and Path("poa-board/comparison.html").stat().st_size < 10e6
    for folder, side in (("price-of-the-cut", "before"), ("poa-board", "after"), ("back", "after")):
        figures = [summary(folder)[side][key] for key in FIGURES]
        assert figures == pytest.approx([design["after"][key] for key in FIGURES], rel=1e-3)
