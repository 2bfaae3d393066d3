import random
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

import femnotch as fn
from femnotch.io.tables.writer import write_table

CLEAN = {"id": ["007", "Größe, più"], "radius": [0.25, 1.125], "force": [-1200.5, 30000.0]}
COMMAS = 'id,radius,force\n007,0.25,-1200.5\n"Größe, più",1.125,30000\n'
SEMICOLONS = "id;radius;force\n007;0,25;-1200,5\nGröße, più;1,125;30000\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return fn.read_table(tmp_path / "t.csv", **options).to_dict("list")

    return read


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        COMMAS,
        SEMICOLONS.replace("\n", "\r\n"),
        SEMICOLONS.replace(";", "\t").replace("\n", "\r"),
        "sep=;\n" + SEMICOLONS,
        "Prove, marzo; serie 2\nOperator;12;\n;;\n" + SEMICOLONS.replace("\n0", "\n;;\n\n0"),
        "Tests, of, March\n\n" + COMMAS.replace("id,radius", " ID , Radius\xa0"),
        SEMICOLONS.replace("-1200,5", "-1.200,5").replace("30000", "30\xa0000"),
        SEMICOLONS.replace("\n", ";;\n").replace(";", ";;"),
        'id,radius,force\n007,"0,25","-1200,5"\n"Größe, più","1,125",3E+04',
    ],
    ids=range(9),
)
def test_every_way_of_saving_reads_the_same(read, text, encoding):
    assert read(text, encoding) == CLEAN


def test_two_encodings_in_one_file(tmp_path):
    (tmp_path / "t.csv").write_bytes("a,b\nà,1\n".encode() + "è,2\n".encode("cp1252"))
    assert list(fn.read_table(tmp_path / "t.csv")["a"]) == ["à", "è"]


def test_semicolons_in_notes_are_not_the_delimiter(read):
    assert read("x,note\n1,a\n2,b; c\n3,d; e\n") == {"x": [1, 2, 3], "note": ["a", "b; c", "d; e"]}


def test_one_column_of_decimal_commas(read):
    assert read("radius\n0,25\n1,5\n") == {"radius": [0.25, 1.5]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;b\n0,5;2\n1,5;1.234\n", "cell B3 (column 'b'): 1.234 could be 1.234 or 1234"),
        ("a;b\n1;206.000\n", "cell B2"),
        ("a\tb\n1\t206,000\n", "cell B2"),
        ('a,b\n0.5,"1,200"\n', "cell B2"),
        ("a,b\n1,2\n3,0,25\n", "cell C3 ('25') has no column name"),
        ('a,b\n1,"open\n3,4\n', "a quote in row 2 is never closed"),
        ("a,b, A\n1,2,3\n", "'a' appears 2 times"),
        ("1,2\n3,4\n", "no header"),
        ("\n\n", "empty"),
    ],
)
def test_doubt_is_refused(read, text, message):
    with pytest.raises(fn.InputError, match=re.escape(message)):
        read(text)


@pytest.mark.parametrize("mark", ".,")
def test_a_column_with_grouped_millions_has_grouped_thousands(read, mark):
    text = "a;b\n1;35.400\n2;5.000.000\n".replace(".", mark)
    assert read(text)["b"] == [35400, 5000000]


@pytest.mark.parametrize(("decimal", "value"), [(",", 1234), (".", 1.234)])
def test_decimal_settles_it(read, decimal, value):
    assert read("a;b\n2;1.234\n", decimal=decimal)["b"] == [value]


def test_numbers_are_read_right_or_refused(read):
    generator, accepted = random.Random(0), 0
    for _ in range(300):
        delimiter, mark = generator.choice([",.", ";,", ";.", "\t,", "\t."])
        digits = generator.choice([0, 2, 3, 3])
        values = [
            round(generator.uniform(-9, 9) * 100 ** generator.randrange(3), digits) for _ in "ab"
        ]
        # Only a comma-decimal Excel is let group its thousands, as 1.234,5.
        form = "," if (delimiter, mark) == (";", ",") and generator.random() < 0.5 else ""
        swap = str.maketrans(".,", ",." if mark == "," else ".,")
        cells = [f"{value:{form}.{digits}f}".translate(swap) for value in values]
        try:
            found = read(f"a{delimiter}b\n{delimiter.join(cells)}\n")
        except fn.InputError as error:
            assert "could be" in str(error)
        else:
            accepted += 1
            assert found["a"] + found["b"] == values
    assert accepted > 200


def test_workbook_with_notes_a_title_and_merged_cells(tmp_path):
    rows = [["Tests"], [], [None, "Batch", " Radius"], [None, "A", 1.234], [None, None, "0,5"]]
    book = workbook(tmp_path / "t.xlsx", notes=[["Read me"], ["first"]], data=rows)
    book["data"].merge_cells("B4:B5")
    book.save(tmp_path / "t.xlsx")
    found = fn.read_table(tmp_path / "t.xlsx").to_dict("list")
    assert found == {"batch": ["A", "A"], "radius": [1.234, 0.5]}


def test_workbook_doubts(tmp_path):
    path = tmp_path / "t.xlsx"
    workbook(path, one=[["a"], [1]], two=[["a"], [2], ["=A2*2"]])
    with pytest.raises(fn.InputError, match="'one', 'two' all hold tables"):
        fn.read_table(path)
    assert list(fn.read_table(path, sheet="one")["a"]) == [1]
    with pytest.raises(fn.InputError, match="A3 holds a formula that was never calculated"):
        fn.read_table(path, sheet="two")
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(fn.InputError, match="not a sound xlsx"):
        fn.read_table(path)


def test_limits(read, tmp_path):
    with pytest.raises(fn.InputError, match="100,000 rows"):
        read("a,b\n" + "1,2\n" * 100_001)
    with pytest.raises(fn.InputError, match="256 columns"):
        read(",".join(f"c{i}" for i in range(257)))
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(101 * 10**6)
    with pytest.raises(fn.InputError, match="100 MB"):
        fn.read_table(tmp_path / "big.csv")
    with (
        zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bomb,
        bomb.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(201):
            part.write(bytes(10**6))
    with pytest.raises(fn.InputError, match="200 MB when unpacked"):
        fn.read_table(tmp_path / "bomb.xlsx")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_text_is_written_as_text_and_reads_back(tmp_path, suffix):
    texts = ["=1+1", "+y", "-x", "@SUM(A1)", "a;=1", "'=b", "it's", 'say "a,b"\nc', "#DIV/0!"]
    table, path = pd.DataFrame({"=head": texts, "x": -0.1 - 0.2 * 7}), tmp_path / f"t.{suffix}"
    write_table(table, path)
    pd.testing.assert_frame_equal(fn.read_table(path), table)
    if suffix == "xlsx":
        assert {cell.data_type for cell in openpyxl.load_workbook(path).active["A"]} == {"s"}
    else:
        assert not re.search(r'(^|;)"?[=+@-]', path.read_text(), re.MULTILINE)
