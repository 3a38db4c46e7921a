"""Who loses, on towns whose figures can be worked out on paper; and the second score, with trips spread."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from redesign.towns import town as grid_town
from report.report_samples import bus, town

import tndp
from tndp.cities.imported.starter import starter_config
from tndp.cli.compare import print_findings
from tndp.demand.microzones import refine
from tndp.model import People
from tndp.report.comparison.sentences import findings
from tndp.scenario import spreading
from tndp.scenario.summary import summarise

RURAL = Path(__file__).parent / "cases/rural"


def losers(found):
    return " ".join(each.sentence for each in findings(found)["Who loses"])


def test_the_cut_off_does_not_hide_the_worst_area():
    city = town()
    found = tndp.compare(
        city, [bus(city, "North", [0, 1, 2], 4)], config=tndp.Config(model={"unsatisfied_penalty": 60})
    )
    # The 50 trips from Stop 3 took 17 minutes, and now take 88.
    assert "from 17.0 to 88.0 minutes" in losers(found) and "1 is cut off" in losers(found)
    lost = summarise(found)["losses"]
    assert (lost["trips_lost"], lost["areas_over_10_percent"], lost["areas_cut_off"]) == (50, ["d"], ["d"])
    assert lost["worst_area"]["uncut_minutes_after"] == pytest.approx(88)


@pytest.mark.parametrize(
    ("plan", "lost", "heir"),
    [
        ([("A", [3, 4, 5], 4), ("B", [3, 4, 5, 2], 6)], 1 / 3, ""),
        ([("A", [3, 4, 5], 4.5), ("B", [3, 4, 5, 2], 6)], 1 / 4, ""),
        ([("A", [3, 4], 6), ("B", [3, 4, 5, 2], 6)], 1 / 3, ""),
        ([("Renamed", [3, 4, 5], 6), ("B", [3, 4, 5, 2], 6)], 0, ""),
        ([("B", [3, 4, 5, 2], 6)], 1, ""),
        ([("B", [3, 4, 5, 2], 12)], 0, "B"),
        ([("B", [3, 4, 5, 2], 9)], 1 / 2, "B"),
        ([("B", [3, 4, 5, 2], 6), ("Across", [1, 4], 30)], 1, ""),
    ],
)
def test_a_line_is_cut_unless_another_takes_it_over(plan, lost, heir):
    city = town()
    city = replace(city, lines=(bus(city, "A", [3, 4, 5], 6), bus(city, "B", [3, 4, 5, 2], 6)))
    found = tndp.compare(city, [bus(city, *line) for line in plan])
    row = found.lines[(found.lines.line == "A") | (found.lines.was == "A")].iloc[0]
    assert (row.service_lost, row.taken_over_by) == (pytest.approx(lost), heir)
    assert summarise(found)["losses"]["lines_cut"] == ["A"] * (lost > 0.3)


def test_deep_cuts_in_headways_are_the_headline_and_gains_elsewhere_do_not_offset_them():
    city, homes = town(), np.array([500.0, 0, 0, 70, 30, 0])
    city = replace(city, people=People(city.zones.coordinates, np.arange(6), {"population": homes}))
    found = tndp.compare(city, [city.existing[0].with_frequency(1), bus(city, "North", [0, 1, 2], 4)])
    assert next(iter(findings(found))) == "Who loses" and "No stop loses" not in str(findings(found))
    for phrase in (
        "South loses 83% of its service",
        "3 of 3 stops lose a third",
        "100 residents lose the frequent",
    ):
        assert phrase in losers(found)
    assert summarise(found)["losses"]["people"] == {"residents": {"any_service": 0, "frequent_service": 100}}


def test_lost_trips_come_first_where_most_were_past_the_cut_off():
    found = tndp.compare(tndp.load_instance(RURAL / "city"), RURAL / "halve.csv")
    first = findings(found)["Who loses"][0].sentence
    assert first.startswith("50% of the trips that could be made are lost") and "84% of all trips" in first
    before, after = found.before.evaluation.terms, found.after.evaluation.terms
    assert found.losses.trips == pytest.approx(after.unsatisfied - before.unsatisfied, rel=1e-4)


def test_an_import_of_the_rural_city_would_leave_few_trips_past_the_cut_off():
    city = tndp.load_instance(RURAL / "city")
    minutes = yaml.safe_load(starter_config(city, RURAL))["model"]["unsatisfied_penalty"]

    def served(cut_off):
        config = tndp.Config(model={"unsatisfied_penalty": cut_off})
        terms = tndp.compare(city, city.existing, config=config).before.evaluation.terms
        return terms.trips - terms.unsatisfied

    assert served(minutes - 10) < 0.95 * served(600) <= served(minutes)
    assert "unsatisfied_penalty" not in starter_config(town(), RURAL)


def test_alerts_open_the_terminal_s_report(capsys):
    found = replace(tndp.compare(town(), []), alerts=("One guard holds this design back.",))
    print_findings(found, [], Path("out"))
    assert capsys.readouterr().out.startswith("Read this first\n  One guard holds this design back.\nBefore:")


def test_the_second_score_is_that_of_the_refined_city(monkeypatch):
    city = grid_town(2)
    found, refined = (tndp.compare(each, city.existing[2:]) for each in (city, refine(city)))
    for side in ("before", "after"):
        assert summarise(found)[side]["spread_trip_minutes"] == pytest.approx(
            getattr(refined, side).trip_minutes
        )
        assert summarise(refined)[side]["spread_trip_minutes"] is None
    assert "spread over its stops" in findings(found)["Overall"][0].sentence
    assert "tndp refine" in " ".join(found.warnings)
    assert "tndp refine" not in " ".join(tndp.compare(city, city.existing).warnings)
    assert tndp.compare(town(), []).after.spread_trip_minutes is None
    monkeypatch.setattr(spreading, "_MOST_PAIRS", 10)
    assert "too large" in " ".join(tndp.compare(city, city.existing).missing)
