"""Cells formatted as percentages, and cells far from the table."""

import struct
import zipfile
from functools import partial

import openpyxl
import pytest

from bandits.engine.user_io.errors import InputError
from bandits.readers.formats import workbooks

ROWS = [["page", "rate (%)"], ["old", 0.2], ["new", 0.275]]


def xlsx(rows, formats=(), far=(), corner=(1, 1)):
    def write(file):
        book = openpyxl.Workbook()
        for down, row in enumerate(rows, corner[0]):
            for across, value in enumerate(row, corner[1]):
                book.active.cell(down, across, value)
        for place, code in dict(formats).items():
            book.active[place].number_format = code
        for place in far:
            book.active[place] = " "
        book.create_sheet("Scrap")["A1"] = "nothing"
        book.save(file)

    return write


def archive(parts, file):
    with zipfile.ZipFile(file, "w") as packed:
        for name, content in parts.items():
            packed.writestr(name, content)


def ods(more=""):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string" office:string-value="{value}"/>'
        return f'<table:table-cell office:value-type="percentage" office:value="{value}"/>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    table = f'<table:table table:name="S">{rows}{more}</table:table>'
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:spreadsheet>{table}</office:spreadsheet>",
    }
    return partial(archive, parts)


@pytest.mark.parametrize(
    ("content", "means"),
    [
        (xlsx(ROWS, {"B2": "0%", "B3": "0.00%"}), [0.2, 0.275]),
        (xlsx(ROWS, {"D5": "#,##0.0 %", "D6": "0.0%;[Red]-0.0%"}, corner=(4, 3)), [0.2, 0.275]),
        (xlsx(ROWS), [0.002, 0.00275]),
        (xlsx([*ROWS[:2], ["new", 27.5]], {"B2": "0%"}), [0.2, 0.275]),
        (xlsx([["page", "rate"], *ROWS[1:]], {"B2": "0%", "B3": "0%"}), [0.2, 0.275]),
        (xlsx([["ad", "ctr"], ["a", 20], ["b", 2]], {"B2": '0"%"', "B3": r"0\%"}), [0.2, 0.02]),
        (
            xlsx([["", "a", "b"], ["CTR %", 0.2, 0.1], ["n", 9, 9]], {"B2": "0%", "C2": "0%"}),
            [0.2, 0.1],
        ),
        (xlsx([*ROWS[:2], ["new", "0,275"]], {"B2": "0%", "B3": "0%"}), [0.2, 0.275]),
        (ods(), [0.2, 0.275]),
    ],
)
def test_a_percentage_is_what_the_cell_shows(load, content, means):
    assert load("arms", content).means.tolist() == pytest.approx(means)


def test_a_percent_heading_over_unknown_formats_is_not_guessed_at(load, monkeypatch):
    monkeypatch.setattr(workbooks, "xlsx_layout", lambda *_: None)  # As for an xls file.
    with pytest.raises(InputError, match=r"percent format.*save the workbook as xlsx"):
        load("arms", xlsx(ROWS))


FAR_ROW = (
    '<table:table-row table:number-rows-repeated="900000"><table:table-cell/></table:table-row>'
    '<table:table-row><table:table-cell table:number-columns-repeated="27"/>'
    '<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
)
XLS_SIZE = struct.pack("<HHIIHHH", 0x200, 14, 0, 65536, 0, 256, 0)
XLSB_SIZE = b"\x94\x01\x10" + struct.pack("<4I", 0, 999_999, 0, 25)


@pytest.mark.parametrize(
    ("content", "cell"),
    [
        (xlsx(ROWS, far=["K900000"]), "K900000"),
        (xlsx(ROWS, far=["XFD1048576"]), "XFD1048576"),
        (xlsx(ROWS, far=["A5000", "ZZZ2"]), "A5000 and ZZZ2"),
        (ods(FAR_ROW), "AB900004"),
        (b"\xd0\xcf\x11\xe0" + XLS_SIZE, "IV65536"),
        (partial(archive, {"xl/workbook.bin": "", "xl/worksheets/1.bin": XLSB_SIZE}), "Z1000000"),
    ],
)
def test_a_far_cell_is_named_before_any_memory_is_set_aside(load, content, cell):
    with pytest.raises(InputError, match=f"as far as cell {cell},"):
        load("arms", content)


def test_near_cells_and_far_formats_cost_nothing(load):
    content = xlsx(ROWS, {"B2": "0%", "B3": "0%", "XFD1048576": "0%"}, far=["H3000"])
    assert load("arms", content).means.tolist() == [0.2, 0.275]
