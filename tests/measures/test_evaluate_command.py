"""What `tndp evaluate` says, and the skims that it writes."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest
from command_line import run_tndp
from small_cities import city, line

from tndp.io.native.instance import write_instance

# Five minutes' wait and the ride; nothing leads back.
MINUTES = [[0, 9, 15], [math.nan, 0, 11], [math.nan, math.nan, 0]]


def town(folder, zones):
    built = city(3, lines=[line("1", [0, 1, 2], [4, 6], 6)], demand=[(0, 2, 10)])
    write_instance(replace(built, zones=replace(built.zones, ids=zones)), folder / "town")
    return folder / "town"


def test_it_says_when_it_has_set_the_frequencies(tmp_path, capsys):
    folder = town(tmp_path, tuple("abc"))
    assert "re-set by demand" in run_tndp(capsys, "evaluate", folder)[1]
    assert "re-set" not in run_tndp(capsys, "evaluate", folder, "--keep-frequencies")[1]


def test_skims_as_csv(tmp_path, capsys):
    folder = town(tmp_path, ("007", "=1+1", "é"))
    run_tndp(capsys, "evaluate", folder, "--keep-frequencies", "--skims", tmp_path / "skims.csv")
    rows = list(csv.DictReader((tmp_path / "skims.csv").read_text(encoding="utf-8").splitlines()))
    ids = ["007", "'=1+1", "é"]
    assert [(row["from"], row["to"]) for row in rows] == [(a, b) for a in ids for b in ids]
    np.testing.assert_allclose([float(row["minutes"] or "nan") for row in rows], np.ravel(MINUTES))


@pytest.mark.parametrize(
    ("zones", "lookup"), [(("30", "4", "12"), [30, 4, 12]), (("007", "7", "é"), [b"007", b"7", "é".encode()])]
)
def test_skims_as_omx_open_in_the_formats_own_library(tmp_path, capsys, zones, lookup):
    openmatrix = pytest.importorskip("openmatrix")
    run_tndp(capsys, "evaluate", town(tmp_path, zones), "--keep-frequencies", "--skims", tmp_path / "s.omx")
    with openmatrix.open_file(str(tmp_path / "s.omx")) as file:
        assert (file.list_matrices(), tuple(file.shape())) == (["minutes"], (3, 3))
        assert list(file.map_entries("zone")) == lookup
        np.testing.assert_allclose(file["minutes"][:], MINUTES, rtol=1e-5)


@pytest.mark.parametrize(("name", "why"), [("skims.xlsx", ".csv or .omx"), ("town/demand.csv", "overwrite")])
def test_a_wrong_name_for_the_skims_is_refused(tmp_path, capsys, name, why):
    status, output = run_tndp(capsys, "evaluate", town(tmp_path, tuple("abc")), "--skims", tmp_path / name)
    assert status == 1
    assert why in output
