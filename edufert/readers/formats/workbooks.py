"""The sheets of Excel and OpenDocument workbooks. The cell A1 is always `cells[0, 0]`."""

import io
import zipfile
from functools import partial
from typing import Any
from xml.etree import ElementTree

from .failures import check_cells, guarded, not_installed
from .grids import Tables, from_rows
from .text import Grid

TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
SHEETS = b"application/vnd.oasis.opendocument.spreadsheet"


def excel(content: bytes) -> Tables:
    """An .xlsx workbook."""
    import openpyxl

    def grid(sheet: Any) -> Grid:
        with guarded("workbook"):
            sheet.reset_dimensions()  # some programs state them wrongly
            return from_rows(sheet.iter_rows(values_only=True))

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {sheet.title: partial(grid, sheet) for sheet in book.worksheets}


def old_excel(content: bytes, encoding: str | None) -> Tables:
    """An .xls workbook. Only those from before Excel 97 have an encoding."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, encoding_override=encoding, logfile=io.StringIO(), ragged_rows=True
    )

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return float("nan")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:  # before the year 9999
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return cell.value

    def grid(sheet: Any) -> Grid:
        return from_rows([value(cell) for cell in row] for row in sheet.get_rows())

    return {sheet.name: partial(grid, sheet) for sheet in book.sheets()}


def is_open_document(archive: zipfile.ZipFile) -> bool:
    names = archive.namelist()
    if "mimetype" in names:
        return archive.read("mimetype").startswith(SHEETS)
    return "content.xml" in names and b"<office:spreadsheet" in archive.read("content.xml")


def _check_repeats(archive: zipfile.ZipFile) -> None:
    """A few bytes can repeat a cell a billion times, and the library would make every copy."""
    in_earlier_sheets = 0
    row = width = height = 0  # the last two reach to the sheet's last cell that holds something
    with archive.open("content.xml") as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag == TABLE + "table-row":
                row += int(element.get(TABLE + "number-rows-repeated", 1))
                column = 0
                for cell in element:
                    column += int(cell.get(TABLE + "number-columns-repeated", 1))
                    if len(cell) or any("value" in key or "formula" in key for key in cell.attrib):
                        width = max(width, column)
                        height = row
                check_cells(in_earlier_sheets + width * height, "The workbook")
                element.clear()
            elif element.tag == TABLE + "table":
                in_earlier_sheets += width * height
                row = width = height = 0


def open_document(content: bytes) -> Tables:
    """An .ods workbook."""
    try:
        from python_calamine import CalamineWorkbook
    except ImportError:
        raise not_installed("an OpenDocument workbook", "python-calamine") from None

    file = io.BytesIO(content)
    with zipfile.ZipFile(file, "a") as archive:
        _check_repeats(archive)
        if "mimetype" not in archive.namelist():  # some programs leave out what the library needs
            archive.writestr("mimetype", SHEETS)
    file.seek(0)
    book = CalamineWorkbook.from_filelike(file)

    def grid(name: str) -> Grid:
        with guarded("workbook"):
            return from_rows(book.get_sheet_by_name(name).to_python(skip_empty_area=False))

    return {name: partial(grid, name) for name in book.sheet_names}
