import codecs
import csv
import unicodedata

import numpy as np
import pytest

from tndp.errors import InputError
from tndp.io.tables.table import read_table, write_table
from tndp.io.tables.trips import read_matrix

CLEAN = "id,name,bus_minutes\n007,São João,1250.5\nNA,Città,0.25\n7,x,3\n"
EXPECTED = (["007", "NA", "7"], ["São João", "Città", "x"], [1250.5, 0.25, 3])
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")

    def write(*sheets, formats=()):
        book = openpyxl.Workbook()
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        for cell in formats:
            sheet[cell].number_format = formats[cell]
        book.save(tmp_path / "table.xlsx")
        return tmp_path / "table.xlsx"

    return write


def read(path):
    table = read_table(path, ["id", "bus_minutes"])
    result = table.ids("id", unique=True), table.text("name"), table.numbers("bus_minutes").tolist()
    table.raise_errors()
    return result


VARIANTS = {
    "clean": CLEAN,
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16 and tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "windows": EUROPEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "split accents": unicodedata.normalize("NFD", CLEAN),
    "thousands points": EUROPEAN.replace("1250", "1.250"),
    "thousands spaces": EUROPEAN.replace("1250", "1\u00a0250"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"'),
    "quoted decimal commas": CLEAN.replace("1250.5", '"1250,5"').replace("0.25", '"0,25"'),
    "header": CLEAN.replace("id,name,bus_minutes", " ID ,Name,Bus minutes"),
    "spaces": CLEAN.replace(",", " , "),
    "title": "Stops, by id\n\n" + CLEAN,
    "stated separator": "sep=;\n" + EUROPEAN,
    "empty rows": CLEAN.replace("\nNA", "\n\n,,\n  \nNA") + ",,\n\n",
    "reordered": "note,bus_minutes,id,name,\na,1250.5,007,São João,\n,.25,NA,Città,\n,3e0,7,x",
    "totals": CLEAN + "Total,,1253.75\n",
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_ordinary_variants_give_the_clean_result(save, variant):
    assert read(save(VARIANTS[variant])) == EXPECTED


def test_a_file_in_two_encodings_keeps_its_numbers_and_gets_a_warning(save, caplog):
    ids, _, minutes = read(save(CLEAN.encode().replace("à".encode(), b"\xe0")))
    assert (ids, minutes) == (EXPECTED[0], EXPECTED[2]) and "row 2: this is not UTF-8" in caplog.text


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Töölö Nº 5"),
        ("cp1250", "Łódź Żabieniec"),
        ("cp1251", "Площадь Ленина"),
        ("cp932", "みなとみらい駅"),
    ],
)
def test_a_code_page_is_guessed_but_never_in_silence(save, caplog, page, name):
    assert read(save(f"id,name,bus_minutes\n1,{name},2\n".encode(page)))[1] == [name]
    assert page in caplog.text and name in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id;bus_minutes\na;7\nb;1.250\n", "row 3.*decimals or thousands"),
        ('id,bus_minutes\na,"1,250"\n', "row 2.*decimals or thousands"),
        ("id\tbus_minutes\na\t1,250\n", "row 2.*decimals or thousands"),
        ("id;bus_minutes\n1.1;1,250\n", "row 2.*decimals or thousands"),
        ("id;bus_minutes\na;1,5\nb;2.5\n", "row 3.*decimal mark"),
        ("id,bus_minutes\na,1,5\n", "row 2: 3 cells under 2 headings"),
        ('id,bus_minutes\na,1\n"b,2\nc,3\n', "row 3: a quotation mark"),
        ('id,bus_minutes\n"a,1\n"b,2\n', "row 2: a quoted text runs on"),
        ("id,bus_minutes,Bus minutes\na,1,2\n", "row 1: two columns"),
        ("Title\n\nid,bus_minutes\n\na,-1\n", "row 5.*negative"),
        ("id,bus_minutes\na,1\na,2\n", "row 3.*row 2 too"),
        ("id,time\na,1\n", "no column 'bus_minutes' among 'id', 'time'"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1", "old or locked Excel"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not readable text"),
        *[
            (f"id,bus_minutes\na,{text}\n", "row 2.*not a number")
            for text in ("nan", "inf", "1e999", "1_0", "5 min")
        ],
    ],
)
def test_what_is_wrong_or_ambiguous_names_its_cause(save, content, message):
    with pytest.raises(InputError, match=message):
        read(save(content))


@pytest.mark.parametrize(
    ("rows", "value"),
    [("a;1.250;0.5", 1.25), ("a;1.250;0,5", 1250), ("a;1,250;7", 1.25), ("a;1.250;\nb;1.250.000;", 1250)],
)
def test_other_numbers_settle_the_decimal_mark(save, rows, value):
    assert read(save("id;bus_minutes;other\n" + rows))[2][0] == value


def test_a_zone_called_total_is_kept_unless_it_holds_the_sum(save):
    assert read(save(CLEAN + "Total,,9\n"))[0][-1] == "Total"


def test_many_faults_of_a_kind_are_counted_and_hide_no_other_kind(save):
    with pytest.raises(InputError) as raised:
        read(save("id,bus_minutes\n" + "".join(f"{n},x\n" for n in range(500)) + "last,-1\n"))
    assert len(raised.value.faults) == 12
    assert "490 more" in str(raised.value) and "row 502" in str(raised.value)


def test_workbook_with_notes_a_title_padded_ids_and_typed_numbers(workbook):
    rows = [["Stops"], [], ["ID", "Bus minutes"], [7, 1.125], [7, "2,5"], ["NA", "1.250"]]
    path = workbook([["Read me"]], rows, formats={"A4": "000"})
    assert read(path)[::2] == (["007", "7", "NA"], [1.125, 2.5, 1250])


def test_workbook_with_two_such_tables_or_an_unworked_formula_is_refused(workbook):
    rows = [["id", "bus_minutes"], ["a", 1]]
    with pytest.raises(InputError, match="each hold such a table"):
        read(workbook(rows, rows))
    with pytest.raises(InputError, match=r"row 2.*=1\+1"):
        read_matrix(workbook([[None, "a", "b"], ["a", 0, "=1+1"], ["b", 1, 0]]))


@pytest.mark.parametrize(
    "content",
    [
        ",007,7,NA\n007,0,1.5,2\n7,3,0,4\nNA,5,6,0\n",
        "Trips\n\nfrom/to;NA;007;7\n007;2;;1,5\n7;4;3;\nNA;;5;6\n",
        "zone,007,7,na,Total,Remarks\n007,0,1.5,2,3.5,ok\n7,3,0,4,7,\nNA,5,6,0,11,\nTotal,8,7.5,6,21.5,\n",
        "NA,7,007,zone\n2,1.5,0,007\n4,0,3,7\n0,6,5,NA\n",
    ],
)
def test_a_matrix_is_matched_by_id(save, content):
    ids, values = read_matrix(save(content))
    assert ids == ("007", "7", "NA")
    assert values.tolist() == [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,15\n25,0.5\n", "never matched by position"),
        (",a,b,c\na,0,1,2\nb,3,0,4\n", "'c' has no row"),
        (",a,b\na,0,1\nb,3,0\nc,1,1\n", "'c' has no column"),
        (",a,b,b\na,0,1,1\nb,3,0,0\n", "'b' heads two columns"),
        (",a,b\na,0,1\nb,3,0\nb,1,1\n", "row 4.*row 3 too"),
    ],
)
def test_a_matrix_that_is_not_square_is_refused(save, content, message):
    with pytest.raises(InputError, match=message):
        read_matrix(save(content))


def test_written_text_is_no_formula_and_reads_back_unchanged(tmp_path):
    names = ["=SUM(A1)", "+39", "-x", "@a", "'=b", "''+c", "'s-Hertogenbosch", 'a "b", c', "two\nrows", "-5"]
    write_table(tmp_path / "out.csv", ["name", "value"], [(name, -1.5) for name in names])
    with (tmp_path / "out.csv").open(newline="") as file:
        assert [name for name, _ in csv.reader(file) if name[0] in "=+-@"] == ["-5"]
    table = read_table(tmp_path / "out.csv", ["name"])
    assert table.text("name") == names and set(table.text("value")) == {"-1.5"}


def test_floats_keep_every_bit(tmp_path):
    values = np.frombuffer(np.random.default_rng(1).bytes(8 * 2000))
    values = np.append(values[np.isfinite(values)], [0.1 + 0.2, 5e-324, -0.0, 1.125, 100.0])
    write_table(tmp_path / "out.csv", ["value"], zip(values))
    assert (
        read_table(tmp_path / "out.csv", ["value"]).numbers("value", signed=True).tobytes()
        == values.tobytes()
    )
