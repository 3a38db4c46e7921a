import pytest

import tndp
from tndp.io.native.config_file import with_design


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "my.yaml").write_text(text, encoding=encoding)
    return tndp.load_config(tmp_path / "my.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_holds_only_what_it_changes(tmp_path, encoding):
    config = load(tmp_path, "# café\r\nmodel:\r\n  unsatisfied_penalty: 1e9\r\npso:\r\n", encoding)
    assert config == tndp.Config(model={"unsatisfied_penalty": 1e9})


def test_names_and_numbers_stay_as_typed(tmp_path):
    config = load(tmp_path, "name: 2024-13-45\nseeds: [010]\nsearch:\n  keep_lines: [010, 64, NO, 1.10]\n")
    assert (config.name, config.seeds) == ("2024-13-45", (10,))
    assert config.search.keep_lines == ("010", "64", "NO", "1.10")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: x\nmodel:\n  walk_wieght: 2", "row 3: unknown key `model.walk_wieght`. Write `walk_weight`"),
        ("name: x\niterations: 5", "row 2: unknown key `iterations`. Move it under `search:`"),
        ("model:\n  walk_weight: -1", "row 2: `model.walk_weight` cannot be -1. It must be greater than 0"),
        ("lines:\n  - 4\n  - many", "row 3: `lines` cannot be 'many'"),
        ("search:\n  max_fleet: yes", "row 2: `search.max_fleet` cannot be 'yes'"),
        ("lines: 40", "row 1: `lines` cannot be 40. Write a list"),
        ("seeds: [1, 1]", "row 1: in `seeds`, a value is listed twice"),
        ("model:\n  min_frequency: 40", "row 1: in `model`, min_frequency (40) is above max_frequency (30)"),
        ("model: {}\nname: x\nmodel: {}", "row 3: `model` is given twice"),
        ("model:\n\twalk_weight: 2", "row 2: not valid YAML"),
    ],
)
def test_a_fault_names_its_row_and_remedy(tmp_path, text, message):
    with pytest.raises(tndp.TndpError) as error:
        load(tmp_path, text)
    assert f"my.yaml, {message}" in str(error.value)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((f"budget: {x}", 0.9) for x in ("90%", "90 %", "90", "0.9", "0,9", "-10%", "−10 %")),
        ("budget: +10%", 1.1),
        ("budget: 500%", 5),
        ("budgets: [-25%, 1, 115]", (0.75, 1, 1.15)),
        *((f"worst_zone: {x}", 1.05) for x in ("+5%", "105%", "105", "1.05")),
        *((f"stops_kept: {x}", None) for x in ("false", "off", "No", "null")),
        ("worst_zone: false", None),
        ("remote_stops: true", 0.75),
        ("service_kept: off", None),
        ("termini_metres: false", None),
        ("stop_room: true", True),
        ("residents_kept: -1%", 0.99),
        ("guard_overload: null", False),
        ("standards: off", False),
    ],
)
def test_shares_and_switches_have_their_plain_meaning(tmp_path, text, value):
    config = load(tmp_path, f"design:\n  {text}\n")
    assert getattr(config.design, text.partition(":")[0]) == value
    assert with_design(config, {"seed": 1}) == config


def test_the_share_of_places_may_be_in_percent(tmp_path):
    assert {load(tmp_path, f"model: {{load_factor: {x}}}").model.load_factor for x in ("85%", 85, 0.85)} == {
        0.85
    }


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("budget: 5", "write 5%, +5% or 500%"),
        ("budget: 7.5", "write 7.5%, +7.5% or 750%"),
        ("budgets: [1, 5]", "write 5%, +5% or 500%"),
        ("budget: +10", "write the percent sign"),
        ("budget: false", "write one such as 90%"),
        ("worst_zone: 5", "write +5% or 500%"),
        *((f"worst_zone: {x}", "write +10%") for x in ("10%", "10", "0.1")),
        ("max_changes: false", "Write a number, or null"),
        ("feeder_km: true", "Write a number."),
    ],
)
def test_what_may_mean_two_things_is_asked(tmp_path, text, question):
    with pytest.raises(tndp.TndpError, match="row 2") as error:
        load(tmp_path, f"design:\n  {text}\n")
    assert question in str(error.value)
