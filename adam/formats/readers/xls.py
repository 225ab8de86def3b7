"""Reads XLS, with xlrd. Each sheet is a page of text."""

import io
from collections.abc import Iterator
from functools import cached_property

import xlrd

from adam.formats.readers.base import Locked
from adam.formats.readers.cells import number_text, sheet_text
from adam.formats.readers.compound import Compound


class Xls(Compound):
    @cached_property
    def book(self) -> xlrd.Book:
        content = self.stream("Workbook" if self.storage.exists("Workbook") else "Book")
        try:
            return xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
        except xlrd.XLRDError as error:
            if "encrypted" in str(error):
                raise Locked.saying() from error
            raise

    def cell_text(self, cell: xlrd.sheet.Cell) -> str:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return number_text(
                cell.value, dated=cell.ctype == xlrd.XL_CELL_DATE, from_1904=self.book.datemode
            )
        return cell.value if cell.ctype == xlrd.XL_CELL_TEXT else ""

    def texts(self) -> Iterator[tuple[int, str]]:
        for number, sheet in enumerate(self.book.sheets(), 1):
            yield from sheet_text(number, sheet.name, (map(self.cell_text, row) for row in sheet.get_rows()))
