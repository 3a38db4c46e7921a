"""A user's program, written against the API page of 2c8e55d. It uses every name that 0.1.0's page lacks.

Never edit it to make a test pass. Run as a script by that release, it wrote 2c8e55d/observed.json.
"""

import json
import tempfile
from pathlib import Path

from released_program import evaluation_of, refusal

import tndp

STORED = Path(__file__).parent / "2c8e55d"
CONFIGS = ["every_key", "alternatives", "benchmarks", "calibrations", "sensitivity", "town"]


def side_of(side):
    return {key: getattr(side, key) for key in ("trip_minutes", "bus_hours", "vehicle_km", "buses")}


def comparison_of(found):
    """Of `worst_zone` and of the sentences, only the kind of value: a later release may correct them."""
    return {
        "before": side_of(found.before),
        "after": side_of(found.after),
        "stops_kept": found.stops_kept,
        "worst_zone": float(found.worst_zone) > 0,
        "tables": {
            name: {"rows": len(table), **dict.fromkeys(table.columns, True)}
            for name, table in {"zones": found.zones, "stops": found.stops, "lines": found.lines}.items()
        },
        "sentences": all(isinstance(text, str) for text in (*found.warnings, *found.missing, *found.notes)),
    }


def observe(scratch):
    """All that the program sees, but for the plan that a search finds, which a later release may change."""
    city, config = tndp.load_instance(STORED / "town"), tndp.load_config(STORED / "every_key.yaml")
    edited = tndp.compare(city, STORED / "edits.csv")
    comparisons = {
        "edits": edited,
        "lines": tndp.compare(city, city.existing[1:], against=city.existing[:4], config=config),
        "files": tndp.compare(
            instance=city,
            plan=str(STORED / "design/lines.csv"),
            against=STORED / "edits.csv",
            config=config,
            crowding=True,
            out=scratch / "comparison",
        ),
        "feed": tndp.compare(city, STORED / "feed", date="2026-01-17", window="09:00-11:00"),
    }
    found = tndp.design(
        instance=city, config=config, out=scratch / "design", budget=1.2, keep=["07"], moves=60
    )
    today, new = (
        tndp.evaluate(city, plan, config=config, keep_frequencies=True)
        for plan in (city.existing, found.plan)
    )
    least, greatest = found.gain_range
    before, after = found.comparison.before, found.comparison.after
    return {
        **{name: comparison_of(each) for name, each in comparisons.items()},
        "evaluations": [evaluation_of(side.evaluation, city) for side in (edited.before, edited.after)],
        "design": {
            "before": side_of(before),
            "scored again": after.evaluation.terms.user_cost / new.terms.user_cost,
            "today scored again": before.evaluation.terms.user_cost / today.terms.user_cost,
            "gain": (1 - found.gain) * before.trip_minutes / after.trip_minutes,
            "gains": bool(found.gain > 0 and least <= greatest),
            "within budget": bool(after.bus_hours <= 1.2 * before.bus_hours + 1e-6),
            "kept": [way.frequency for line in found.plan if line.name == "07" for way in line.directions],
        },
        "files written": {
            file.relative_to(scratch).as_posix(): True for file in sorted(scratch.glob("*/*_*"))
        }
        | {name: (scratch / name).is_file() for name in ("design/lines.csv", "comparison/comparison.html")},
        "bad plan": refusal(tndp.TndpError, lambda: tndp.compare(city, scratch / "nowhere.csv")),
        "bad wish": refusal(tndp.TndpError, lambda: tndp.design(city, keep=["no such line"])),
    }


def settings():
    configs = {"defaults": tndp.Config()} | {
        name: tndp.load_config(STORED / f"{name}.yaml") for name in CONFIGS
    }
    return {name: config.model_dump(mode="json") for name, config in configs.items()}


def flags(command=None, name="tndp"):
    """Every command with its flags."""
    if command is None:
        from typer.main import get_command

        from tndp.cli import app

        command = get_command(app)
    found = {name: {flag: True for each in command.params for flag in each.opts if flag.startswith("-")}}
    for word, below in getattr(command, "commands", {}).items():
        found |= flags(below, f"{name} {word}")
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(
            json.dumps({"program": observe(Path(folder)), "settings": settings(), "flags": flags()}, indent=1)
        )
