"""The sheets of an xlsx workbook as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl

from relplan.errors import InputError, Problem
from relplan.scenario import limits
from relplan.scenario.decoding import tidy
from relplan.scenario.hints import did_you_mean, quoted
from relplan.scenario.tables import Row


def read_sheets(data: bytes, file: str, only: str | None) -> dict[str, list[Row]]:
    """Every visible sheet, or the one named. Dates come out in ISO form."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops; only values matter here.
            warnings.simplefilter("ignore")
            return _read(data, file, only)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged archive makes its parts raise.
        raise InputError([Problem(f"This is not a readable xlsx workbook ({error}).", file)]) from None


def _read(data: bytes, file: str, only: str | None) -> dict[str, list[Row]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            most = limits.UNPACKED_WORKBOOK_BYTES // 1_000_000
            raise InputError([Problem(f"Unpacked, the workbook is past the limit of {most} MB.", file)])
        parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        has_formulas = any(re.search(rb"[<:]f[ >]", archive.read(name)) for name in parts)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
    if only is not None and only not in book.sheetnames:
        raise InputError(
            [Problem(f"There is no sheet {quoted(only)}.{did_you_mean(only, book.sheetnames)}", file)]
        )
    return {
        sheet.title: _rows(sheet, formulas[sheet.title] if formulas else None, file)
        for sheet in book.worksheets
        if sheet.title == only or (only is None and sheet.sheet_state == "visible")
    }


def _rows(sheet: Any, formulas: Any, file: str) -> list[Row]:
    # Some programs state a wrong size for the sheet, which would hide rows.
    sheet.reset_dimensions()
    formula_rows = None
    if formulas is not None:
        formulas.reset_dimensions()
        formula_rows = formulas.iter_rows()
    rows = []
    for line, cells in enumerate(sheet.iter_rows(), start=1):
        if line > limits.TABLE_ROWS + 50_000:
            raise InputError([Problem(f"The sheet is past the limit of {limits.TABLE_ROWS:,} rows.", file)])
        texts = [_text(cell) for cell in cells[: limits.TABLE_COLUMNS + 1]]
        for index, (cell, formula) in enumerate(zip(cells, next(formula_rows or iter([()])), strict=False)):
            if (
                formula.data_type == "f"
                and cell.value is None
                and cell.data_type == "n"
                and index < len(texts)
            ):
                texts[index] = "(a formula that was never calculated)"
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(Row(line, texts))
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.15g} s"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ")
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A cell shown as 99.9% holds 0.999; under a header that says % it would be divided twice.
        in_percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        return f"{value * 100:.15g}%" if in_percent else f"{value:.15g}"
    return tidy(str(value)).strip()
