"""Names keep their letters in tables, feeds and OMX files, however they were saved."""

import numpy as np
import pytest
from small_feeds import imported, tables, write_feed

from tndp.io.gtfs.feed import open_feeds
from tndp.io.omx import read_omx
from tndp.io.tables.table import read_table

TURKISH = ("Kadıköy İskelesi", "Şişli", "Beşiktaş Meydanı")
HUNGARIAN = ("Széll Kálmán tér", "Hősök tere", "Műegyetem")
RUSSIAN = ("Площадь Ленина", "Вокзал", "Улица Мира")
CODE_PAGES = [
    ("cp1254", TURKISH),
    ("cp1250", HUNGARIAN),
    ("cp1251", RUSSIAN),
    ("cp1252", ("São João", "Praça da Sé", "Estação")),
    ("cp1252", ("Città", "Università", "Libertà")),
    ("cp1252", ("Gare de l’Est", "Châtelet", "République")),
]
UTF_8 = [("utf-8", ("é", "b", "c")), ("utf-8", ("ı", "ő", "я")), ("utf-8-sig", TURKISH)]
UTF_16 = [("utf-16", RUSSIAN), ("utf-16-le", HUNGARIAN), ("utf-16-be", TURKISH)]


@pytest.mark.parametrize(("encoding", "names"), CODE_PAGES + UTF_8 + UTF_16)
def test_a_table(tmp_path, caplog, encoding, names):
    path = tmp_path / "nodes.csv"
    path.write_text("id,name\n" + "".join(f"{at},{name}\n" for at, name in enumerate(names)), encoding)
    assert tuple(read_table(path, ["id"]).text("name")) == names
    assert ("not UTF-8" in caplog.text) == encoding.startswith("cp")


def named_feed(names):
    """The first name is also a stop's id, which must match between the tables."""
    files = tables("A 7:00, B 7:02, C 7:05")
    for stop, name in zip("ABC", names, strict=True):
        files["stops"] = files["stops"].replace(f"Stop {stop}", name)
    files["stops"] = files["stops"].replace("\nA,", f"\n{names[0]},")
    files["stop_times"] = files["stop_times"].replace(",A,", f",{names[0]},")
    return files


@pytest.mark.parametrize(("encoding", "names"), CODE_PAGES + UTF_8 + UTF_16)
def test_a_feed(tmp_path, encoding, names):
    instance, summary = imported(write_feed(tmp_path / "feed.zip", named_feed(names), encoding=encoding))
    assert set(instance.nodes.names) == set(names) and names[0].replace(" ", "_") in instance.nodes.ids
    assert ("not UTF-8" in summary) == encoding.startswith("cp")


def test_a_feed_of_which_a_spreadsheet_saved_one_table(tmp_path):
    for table, text in named_feed(TURKISH).items():
        (tmp_path / f"{table}.txt").write_text(text, "cp1254" if table == "stops" else "utf-8")
    assert set(imported(tmp_path)[0].nodes.names) == set(TURKISH)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_an_id_far_down_a_long_table_of_a_feed(tmp_path, encoding):
    files = named_feed(RUSSIAN) | {"stop_times": "stop_id\n" + "0123456789\n" * 20_000 + RUSSIAN[0]}
    (feed,) = open_feeds([write_feed(tmp_path / "feed.zip", files, encoding=encoding)])
    assert feed.table("stop_times.txt", ["stop_id"]).stop_id.iloc[-1] == RUSSIAN[0]


@pytest.mark.parametrize(("encoding", "names"), CODE_PAGES + UTF_8)
def test_the_lookup_of_an_omx_file(tmp_path, encoding, names):
    with pytest.importorskip("h5py").File(tmp_path / "trips.omx", "w") as file:
        file["data/trips"] = np.ones((3, 3))
        file["lookup/zone"] = np.array([name.encode(encoding) for name in names])
    assert read_omx(tmp_path / "trips.omx", {}).origins == names


def test_the_padding_of_a_fixed_width_export_is_no_part_of_a_name(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", named_feed(("a", "Central\0", "c")))
    assert set(imported(feed)[0].nodes.names) == {"a", "Central", "c"}
