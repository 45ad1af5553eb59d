"""The reader's first step: from the bytes of a file to grids of text."""

import gzip
import io
import json
import struct
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata

import edufert as ef
from edufert import limits
from edufert.readers.formats.decode import from_frame, tables_in


@pytest.fixture
def file(tmp_path):
    """Write a file whose name says nothing of its kind."""

    def write(content):
        path = tmp_path / "download"
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def grid(file):
    def read(content, encoding=None):
        (table,) = tables_in(file(content), encoding).values()
        return table()

    return read


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def small_table(first, second, place=""):
    rows = [f"{place},{year},{age},0.05" for year in (2010, 2011) for age in (20, 25)]
    return "\r\n".join([f",{first},{second},x", *rows])


# Encodings


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp949", ("시점", "연령", "")),
        ("cp949", ("year", "age", "서울특별시 종로구")),
        ("cp932", ("年次", "年齢", "")),
        ("cp932", ("year", "age", "さいたま市")),
        ("euc_jp", ("年次", "母の年齢", "東京都")),
        ("gb18030", ("年份", "年龄", "北京")),
        ("cp950", ("年別", "年齡", "臺北市")),
        ("cp1251", ("Год", "Возраст", "")),
        ("cp1251", ("year", "age", "Новосибирская область")),
        ("cp1251", ("Рік", "Вік", "Київ")),
        ("koi8_r", ("Год", "Возраст", "Москва")),
        ("cp866", ("Год", "Возраст", "Москва")),
        ("cp1253", ("Έτος", "Ηλικία", "")),
        ("cp1250", ("Rok", "Věk", "Plzeň")),
        ("cp1250", ("Rok", "Wiek", "Ogółem")),
        ("cp1254", ("Yıl", "Yaş", "İzmir")),
    ],
)
def test_code_pages_are_detected(grid, encoding, words):
    found = grid(small_table(*words).encode(encoding))
    assert (found.cells[0, 1], found.cells[0, 2], found.cells[1, 0]) == words
    assert encoding in found.notes[0] and "encoding=" in found.notes[0]


@pytest.mark.parametrize(
    "place",
    ["Âge", "Männer", "Año", "år", "Età", "15–19", "‰", "Liège Córdoba", "São Tomé", "Þýðing"]
    + ["Ærø", "Päijät-Häme", "«\xa0Île\xa0»", "…………", "Total³", "main-d’œuvre", "Jõgeva"]
    + ["Bouvetøen"],
)
def test_western_text_stays_western(grid, place):
    found = grid(small_table("year", "age", place).encode("cp1252"))
    assert found.cells[1, 0] == place and "Windows-1252" in found.notes[0]


def test_an_encoding_is_honoured_inside_archives_too(grid):
    content = small_table("year", "age", "Łódź").encode("iso8859_2")
    for packed in (content, gzip.compress(content), zipped({"a.csv": gzip.compress(content)})):
        found = grid(packed, "latin2")
        assert found.cells[1, 0] == "Łódź" and found.notes == []


def test_a_byte_order_mark_outranks_the_encoding(grid):
    content = small_table("year", "age", "Łódź").encode("utf-8-sig")
    assert grid(content, "utf8").notes == [] and grid(content, "utf8").cells[0, 0] == ""
    found = grid(content, "cp949")
    assert found.cells[1, 0] == "Łódź" and "was not used" in found.notes[0]


@pytest.mark.parametrize(
    ("written", "told", "message"),
    [
        ("cp1252", "klingon", "no encoding 'klingon'.*cp949"),
        ("cp1252", "base64", "no encoding 'base64'"),
        ("cp1252", 1252, "no encoding 1252"),
        ("cp1252", "utf-8", "Line 2 is not text in encoding='utf-8'"),
        ("cp1252", "utf-16", "not text in encoding='utf-16'"),
        ("utf-16-le", "cp1252", "not text in encoding='cp1252'"),
    ],
)
def test_a_wrong_encoding_is_refused(grid, written, told, message):
    with pytest.raises(ValueError, match=message):
        grid(small_table("year", "age", "Genève").encode(written), told)


# Delimiters and quotation marks

PROSE = "".join(f"{n}) In 1990 and 2000, {n} of the 16 states sent no data\n" for n in range(60))


@pytest.mark.parametrize(
    ("line", "cells"),
    [
        ("{}, Total Fertility Rate, 15 - 19 Years, 5",
         ["Total Fertility Rate", "15 - 19 Years", "5"]),
        ("{},Births per 1 000 women 15 to 49,5.2", ["Births per 1 000 women 15 to 49", "5.2"]),
        ("{},15 to 19,5", ["15 to 19", "5"]),
        ("{}; 15 - 19 Jahre; 5,2; 6,1", ["15 - 19 Jahre", "5,2", "6,1"]),
        ("{};0,1;0,2;0,3;0,4", ["0,1", "0,2", "0,3", "0,4"]),
        ("{}\tof 1 000 women from 15 to 19 in 2 towns\t5",
         ["of 1 000 women from 15 to 19 in 2 towns", "5"]),
        ("{}   15   0.05", ["15", "0.05"]),
        ("{} 15 16 17\t0.05", ["15", "16", "17", "0.05"]),
        ("{} 0,1 0,2 0,3 0,4", ["0,1", "0,2", "0,3", "0,4"]),
        ("{} SWE rural female 15 0,05", ["SWE", "rural", "female", "15", "0,05"]),
        ('{} "Korea, Rep." 15 0.05', ["Korea, Rep.", "15", "0.05"]),
    ],
)  # fmt: skip
@pytest.mark.parametrize(("above", "below"), [("", ""), (PROSE, ""), ("", PROSE)], ids="abc")
def test_the_table_decides_the_delimiter(grid, line, cells, above, below):
    table = "".join(line.format(year) + "\n" for year in (2009, 2010, 2011))
    row = grid(above + table + below).cells[above.count("\n")]
    assert [cell for cell in row if cell] == ["2009", *cells]


@pytest.mark.parametrize("header", ["year,age,rate", '"year","age","rate"'])
@pytest.mark.parametrize(
    ("title", "footnote", "line"),
    [('"Births', "Source", 1), ("Births", '"Source', 5), ('"Births', 'Source"', 1)],
)
def test_a_stray_quotation_mark_is_ignored(grid, header, title, footnote, line):
    found = grid(f"{title}\n{header}\n2010,20,0.05\n2010,25,0.1\n{footnote}\n")
    assert found.cells[:4].tolist() == [
        ["Births", "", ""],
        ["year", "age", "rate"],
        ["2010", "20", "0.05"],
        ["2010", "25", "0.1"],
    ]
    assert found.notes == [f"An unpaired quotation mark in line {line} was ignored."]


def test_quoted_cells_of_several_lines_stay_whole(grid):
    found = grid('year,"age of\nthe ""mother""","rate\nper\n1,000"\n2010,20,5\n2010,25,9\n5" disk')
    assert found.cells[0].tolist() == ["year", 'age of\nthe "mother"', "rate\nper\n1,000"]
    assert found.cells[-1, 0] == '5" disk' and found.notes == []


def test_a_download_that_ends_within_quotes_is_refused(grid):
    with pytest.raises(ValueError, match="ends within a quoted number"):
        grid('"year","age","rate"\n"2010","20","0.05"\n"2010","25","0.1')


def test_a_frame_keeps_its_index():
    found = from_frame(pd.DataFrame({"a b": [0.5, None]}, pd.Index([2010, 2011], name="year")))
    assert found.cells.tolist() == [["year", "a b"], ["2010", "0.5"], ["2011", ""]]


# Workbooks

SHEET = [["", "", ""], ["", "", ""], ["", "age", "2010"], ["", "20", "0.05"]]


def test_excel_cells_keep_their_places(grid):
    book = openpyxl.Workbook()
    for place, value in {"B3": "age", "C3": 2010.0, "B4": 20, "C4": 0.05}.items():
        book.active[place] = value
    content = io.BytesIO()
    book.save(content)
    found = grid(content.getvalue())
    assert found.cells.tolist() == SHEET and found.lines.tolist() == [1, 2, 3, 4] and found.is_sheet


def old_workbook(cells):
    """One sheet as Excel 95 writes it: records, in a container with sectors of 512 bytes."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    stream = record(0x809, struct.pack("<4H", 0x500, 0x05, 0, 1995))
    stream += record(0xE0, bytes(16))  # the cells' format
    stream += record(0x85, struct.pack("<iHB", 48, 0, 1) + b"A") + record(0x0A)
    stream += record(0x809, struct.pack("<4H", 0x500, 0x10, 0, 1995))
    for (row, column), value in cells.items():
        place = struct.pack("<3H", row, column, 0)
        if isinstance(value, bytes):
            stream += record(0x204, place + struct.pack("<H", len(value)) + value)
        else:
            stream += record(0x203, place + struct.pack("<d", value))
    stream += record(0x0A)

    def entry(name, kind, child, start, size):
        name = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBB3i36x2i4x", name, len(name), kind, 1, -1, -1, child, start, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x9i", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chains = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    entries = entry("Root Entry", 5, 1, -2, 0) + entry("Book", 2, -1, 2, 4096)
    parts = [header.ljust(512, b"\xff"), chains.ljust(512, b"\xff"), entries.ljust(512, b"\0")]
    return b"".join(parts) + stream.ljust(4096, b"\0")


def test_old_excel_cells_keep_their_places(grid):
    cells = {(2, 1): b"age", (2, 2): 2010.0, (3, 1): 20.0, (3, 2): 0.05}
    assert grid(old_workbook(cells)).cells.tolist() == SHEET
    assert grid(old_workbook({(0, 0): "Год".encode("cp1251")}), "cp1251").cells[0, 0] == "Год"


def ods_cell(value=None, times=1):
    start = f'<table:table-cell table:number-columns-repeated="{times}"'
    if value is None:
        return start + "/>"
    kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    return f"{start} office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"


def ods_row(*cells, times=1):
    start = f'<table:table-row table:number-rows-repeated="{times}">'
    return f"{start}{''.join(cells)}</table:table-row>"


def ods(sheets, with_mimetype=True):
    pytest.importorskip("python_calamine")  # it has no wheels for one system
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    tables = "".join(
        f'<table:table table:name="{name}">{"".join(rows)}</table:table>'
        for name, rows in sheets.items()
    )
    members = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}
    if not with_mimetype:
        members = {}
    members["META-INF/manifest.xml"] = f"<manifest:manifest {names}/>"
    members["content.xml"] = (
        f"<office:document-content {names}><office:body><office:spreadsheet>{tables}"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(members)


@pytest.mark.parametrize("with_mimetype", [True, False])
def test_open_document_cells_keep_their_places(file, with_mimetype):
    rows = [
        ods_row(ods_cell(times=16384), times=2),
        ods_row(ods_cell(), ods_cell("age"), ods_cell(2010), ods_cell(times=16381)),
        ods_row(ods_cell(), ods_cell(20), ods_cell(0.05)),
        ods_row(ods_cell(times=16384), times=1048572),  # as LibreOffice ends a formatted sheet
    ]
    repeated = [ods_row(ods_cell(0.5, times=2), times=2)]
    tables = tables_in(file(ods({"Rates": rows, "Same": repeated, "None": []}, with_mimetype)))
    assert tables["Rates"]().cells.tolist() == SHEET
    assert tables["Same"]().cells.tolist() == [["0.5", "0.5"], ["0.5", "0.5"]]
    assert tables["None"]().cells.size == 0


def test_repeated_cells_are_counted_before_they_are_made(grid, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 1000)
    full = [ods_row(ods_cell(1, times=50), times=50)]
    far = [ods_row(ods_cell(), times=50), ods_row(ods_cell(times=50), ods_cell(1))]
    for rows in (full, far):
        with pytest.raises(ValueError, match="workbook has more than 1,000 cells"):
            grid(ods({"Sheet": rows}))


def test_a_web_page_is_laid_out_as_a_sheet(grid):
    page = """<html><head><meta charset="euc-kr"><title>x</title><style>td {}</style></head>
    <body><h1>Births per <b>1,000</b></h1><table>
    <tr><th rowspan=2>나이<th colspan="2">Year
    <tr><th>2010<th>2011<sup>1</sup>
    <tr><td>20&ndash;24</td><td> 50.5 </td><td>&nbsp;</td></tr>
    </table><p>Source</p></body></html>"""
    assert grid(page.encode("euc-kr")).cells.tolist() == [
        ["Births per 1,000", "", ""],
        ["나이", "Year", ""],
        ["", "2010", "2011 (1)"],
        ["20–24", "50.5", ""],
        ["Source", "", ""],
    ]


def test_the_xml_of_excel_2003(file):
    book = """ <?xml version="1.0"?><Workbook><DocumentProperties><Author>A</Author>
    </DocumentProperties><Styles><Style ss:ID="a"/></Styles><Worksheet ss:Name="Rates"><Table>
    <Row ss:Index="3"><Cell ss:Index="2"><Data ss:Type="String"><![CDATA[age]]></Data></Cell>
    <Cell><Data ss:Type="Number">2010</Data></Cell></Row>
    <Row><Cell/><Cell><Data>20</Data></Cell><Cell><Data>0.05</Data></Cell></Row>
    </Table></Worksheet></Workbook>"""
    assert tables_in(file(book))["Rates"]().cells.tolist() == SHEET


@pytest.mark.parametrize(
    "content",
    [
        "<html><table><tr><td>Name<td><input><tr><td>Password<td><input></table>© 2020</html>",
        '<?xml version="1.0"?><error><code>403</code></error>',
        '{"error": "no such table"}',
        '{"class": "collection", "link": {"item": [{"class": "dimension", "href": "a.json"}]}}',
        "%PDF-1.7",
    ],
)
def test_what_holds_no_table_is_refused(grid, content):
    with pytest.raises(ValueError, match="not a table. A download that needed a login"):
        grid(content)


# Parquet


def parquet(columns, index=None):
    from arro3.core import Array, Table
    from arro3.io import write_parquet

    arrays = {name: Array(*column) for name, column in columns.items()}
    metadata = {"pandas": json.dumps({"index_columns": index})} if index else None
    content = io.BytesIO()
    write_parquet(Table.from_pydict(arrays, metadata=metadata), content)
    return content.getvalue()


@pytest.fixture
def types():
    from arro3.core import DataType

    return DataType


def test_parquet_values_become_text(grid, types):
    columns = {
        "place": (["Åland", None], types.string()),
        "old": ([b"SE", None], types.binary()),
        "year": ([2010.0, 2011.0], types.float64()),
        "age": ([20, None], types.int16()),
        "rate": ([0.1, None], types.float32()),
    }
    assert grid(parquet(columns)).cells.tolist() == [
        ["place", "old", "year", "age", "rate"],
        ["Åland", "SE", "2010", "20", "0.1"],
        ["", "", "2011", "", ""],
    ]


def test_parquet_keeps_the_index_of_pandas(grid, types):
    rates = {"20": ([0.5, 0.25], types.float64())}
    years = {"kind": "range", "name": "year", "start": 2010, "stop": 2020, "step": 5}
    found = grid(parquet(rates, [years]))
    assert found.cells.tolist() == [["year", "20"], ["2010", "0.5"], ["2015", "0.25"]]
    found = grid(
        parquet(rates, [{"kind": "range", "name": None, "start": 0, "stop": 2, "step": 1}])
    )
    assert found.cells.tolist() == [["20"], ["0.5"], ["0.25"]]
    stored = rates | {"__index_level_0__": ([2010, 2013], types.int64())}
    found = grid(parquet(stored, ["__index_level_0__"]))
    assert found.cells.tolist() == [["", "20"], ["2010", "0.5"], ["2013", "0.25"]]


def test_parquet_that_is_cut_off_or_too_large(grid, types, monkeypatch):
    content = parquet({"age": ([20] * 200, types.int64())})
    with pytest.raises(ValueError, match="damaged or locked Parquet file"):
        grid(content[:-20])
    monkeypatch.setattr(limits, "CELLS", 1000)
    with pytest.raises(ValueError, match="more than 100 rows"):
        grid(content)


@pytest.mark.parametrize(
    ("module", "package", "content"),
    [
        ("arro3.io", "arro3-io", b"PAR1\0PAR1"),
        (
            "python_calamine",
            "python-calamine",
            zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}),
        ),
    ],
    ids=["parquet", "ods"],
)
def test_a_missing_library_is_named(grid, monkeypatch, module, package, content):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=f"course.py install.*pip install {package}") as refusal:
        grid(content)
    assert "damaged" not in str(refusal.value)


# Cubes

CUBE = [
    ["Fertility rates; by age", "", ""],
    ["Unit: per 1,000 women", "", ""],
    ["", "", ""],
    ["age", "year", "value"],
    ["20-24 år", "2010", "51.5"],
    ["20-24 år", "2011", "49"],
    ["25-29 år", "2010", "113.5"],
    ["25-29 år", "2011", ""],
]
PX = """CHARSET="ANSI";
AXIS-VERSION="2010";
CODEPAGE="iso-8859-1";
LANGUAGES="en","fi";
TITLE="Fertility rates; "
"by age";
TITLE[fi]="Hedelmällisyys";
UNITS="per 1,000 women";
STUB="age";HEADING="year";
STUB[fi]="ikä";
VALUES("age")="20-24 år",
"25-29 år";
VALUES[fi]("age")="a","b";
CODES("age")="20","25";
VALUES("year")="2010","2011";
NOTE("age (years)")="DATA=1; and so on";
DATA=
51.5 49
113.5 "..";
"""


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16"])
def test_pc_axis(grid, encoding):
    found = grid(PX.replace("\n", "\r\n").encode(encoding))
    assert found.cells.tolist() == CUBE and found.notes == []


def test_pc_axis_in_its_own_code_page_or_the_one_given(grid):
    text = PX.replace("år", "ā").replace("ä", "a")
    assert (
        grid(text.replace("iso-8859-1", "windows-1257").encode("cp1257")).cells[4, 0] == "20-24 ā"
    )
    assert grid(PX.replace("-24", "–24").encode("cp1252")).cells[4, 0] == "20–24 år"
    assert grid(text.encode("cp1257"), "cp1257").cells[4, 0] == "20-24 ā"
    assert grid(PX.replace("iso-8859-1", "unheard-of").encode("cp1252")).cells.tolist() == CUBE


@pytest.mark.parametrize("periods", ['TLIST(A1),"2010","2011"', 'TLIST(A1, "2010"-"2011")'])
def test_pc_axis_with_years_in_timeval_only(grid, periods):
    text = PX.replace('VALUES("year")="2010","2011"', f'TIMEVAL("year")={periods}')
    assert grid(text).cells.tolist() == CUBE


def test_a_dash_is_zero_in_pc_axis(grid):
    found = grid(PX.replace("49", '"-"'))
    assert found.cells[5, 2] == "0" and "read as 0" in found.notes[0]


def test_pc_axis_with_keys(grid):
    found = grid(PX.partition("\nDATA=")[0] + 'KEYS("age")=CODES;DATA="25",113.5 110;')
    assert found.cells[4:, 2].tolist() == ["", "", "113.5", "110"] and "missing" in found.notes[0]


def test_pc_axis_with_a_unit_for_each_content(grid):
    text = """MATRIX="a"; STUB="what"; CONTVARIABLE="what"; VALUES("what")="Births","Rate";
    UNITS="number"; UNITS("Births")="number"; UNITS("Rate")="per 1,000"; DATA=500 50;"""
    expected = [["what", "value"], ["Births (number)", "500"], ["Rate (per 1,000)", "50"]]
    assert grid(text).cells.tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PX.partition("113.5")[0], "call for 4 values, but it has 2"),
        (PX.partition("25-29")[0], "breaks off in line 11"),
        (PX.replace('VALUES("year")', 'VALUES("time")'), "without the VALUES of 'year'"),
        (
            PX.partition("\nDATA=")[0] + 'KEYS("age")=CODES;DATA="30" 1 2;',
            "'30', which is no 'age'",
        ),
    ],
    ids=["values", "statements", "labels", "keys"],
)
def test_a_broken_pc_axis_file_is_refused(grid, text, message):
    with pytest.raises(ValueError, match=message):
        grid(text)


def json_stat(**changes):
    ages = {"index": {"b": 1, "a": 0}, "label": {"b": "25-29 år", "a": "20-24 år"}}
    ages["unit"] = {"a": {"label": "per 1,000 women"}, "b": {"base": "per 1,000 women"}}
    dataset = {
        "version": "2.0",
        "class": "dataset",
        "label": "Fertility rates; by age",
        "id": ["A", "year"],
        "size": [2, 2],
        "dimension": {
            "year": {"category": {"index": ["2010", "2011"]}},
            "A": {"label": "age", "category": ages},
        },
        "value": [51.5, 49.0, 113.5, None],
    }
    return dataset | changes


def test_json_stat(grid, file):
    sparse = json_stat(value={"2": 113.5, "0": 51.5, "1": 49})
    collection = {"class": "collection", "link": {"item": [json_stat(), {"href": "other.json"}]}}
    old = json_stat()
    old["dimension"] |= {"id": old.pop("id"), "size": old.pop("size")}
    for whole in (json_stat(), sparse, collection, {"dataset": old}):
        assert (
            grid(json.dumps(whole, ensure_ascii=False).encode("utf-8-sig")).cells.tolist() == CUBE
        )
    assert list(tables_in(file(json.dumps({"one": old, "two": old})))) == ["one", "two"]


def test_equal_labels_are_told_apart_by_their_codes(grid):
    towns = {"category": {"index": ["1", "2"], "label": {"1": "Herøy", "2": "Herøy"}}}
    sex = {"category": {"label": {"F": "Women"}}}
    dataset = {"id": ["town", "sex"], "dimension": {"town": towns, "sex": sex}, "value": [5, 6]}
    expected = [["town", "sex", "value"], ["Herøy (1)", "Women", "5"], ["Herøy (2)", "Women", "6"]]
    assert grid(json.dumps(dataset)).cells.tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(json_stat())[:-9], "damaged or locked JSON-stat"),
        (json.dumps(json_stat(value=[1, 2, 3])), "call for 4 values, but it has 3"),
        (json.dumps(json_stat(value={"-1": 2})), "no position -1"),
        (json.dumps(json_stat(dimension={"A": {"href": "a.json"}})), "'A' are not in the file"),
    ],
    ids=["cut", "values", "position", "link"],
)
def test_broken_json_stat_is_refused(grid, text, message):
    with pytest.raises(ValueError, match=message):
        grid(text)


def test_a_cube_is_measured_before_it_is_made(grid):
    codes = [str(n) for n in range(1000)]
    dimensions = {name: {"category": {"index": codes}} for name in "abcd"}
    values = ",".join(f'"{code}"' for code in codes)
    px = 'STUB="a","b","c","d";' + "".join(f'VALUES("{name}")={values};' for name in "abcd")
    for text in (
        json.dumps(json_stat(id=list("abcd"), dimension=dimensions, value={})),
        px + "DATA=;",
    ):
        with pytest.raises(ValueError, match="more than 5,000,000 rows"):
            grid(text)


# R


@pytest.mark.parametrize(
    ("kind", "series", "first_rows"),
    [
        ("central", "male", [["Here", "male", "2000", "0", "10.0", "1000.0"],
                             ["Here", "male", "2000", "1", "2.0", "900.0"]]),
        ("initial", "total", [["Here", "2000", "0", "10.0", "995.0"],
                              ["Here", "2000", "1", "2.0", "899.0"]]),
    ],
)  # fmt: skip
def test_stmomo_data(grid, tmp_path, kind, series, first_rows):
    thing = {
        "Dxt": np.array([[10.0, 8.0, 6.0], [2.0, 1.0, 1.0]]),
        "Ext": np.array([[1000.0, 1100.0, 1200.0], [900.0, 950.0, 990.0]]),
        "ages": np.array([0.0, 1.0]),
        "years": np.array([2000, 2001, 2002], np.int32),
        "type": kind,
        "series": series,
        "label": "Here",
    }
    rdata.write_rda(tmp_path / "data.rda", {"data": thing})
    found = grid((tmp_path / "data.rda").read_bytes())
    assert found.cells[0, -4:].tolist() == ["year", "age", "deaths", "exposure"]
    assert found.cells[1:3].tolist() == first_rows and len(found.cells) == 7
    assert any("half of the deaths" in note for note in found.notes) == (kind == "initial")


# From the file to the rates


def test_rates_from_each_format(file, types):
    rows = [(2010, 20, 0.0515), (2010, 25, 0.1135), (2011, 20, 0.049), (2011, 25, 0.11)]
    years, ages, rates = map(list, zip(*rows, strict=True))
    columns = {"year": (years, types.int64()), "age": (ages, types.int64())}
    sheet = [ods_row(*map(ods_cell, row)) for row in [("year", "age", "asfr"), *rows]]
    for content in (
        parquet(columns | {"asfr": (rates, types.float64())}),
        ods({"Sheet": sheet}),
        PX.replace('".."', "110").replace(" år", " years"),
        json.dumps(json_stat(value=[51.5, 49, 113.5, 110])).replace("\\u00e5r", "years"),
    ):
        table = ef.read_rates(file(content)).table
        assert table.index.tolist() == [2010, 2011] and table.columns.tolist() == [20, 25]
        np.testing.assert_allclose(table, [[0.0515, 0.1135], [0.049, 0.11]])
