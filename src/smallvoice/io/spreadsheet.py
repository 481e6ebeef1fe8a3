"""Read the cells of an Excel workbook (.xlsx), as text."""

import datetime
import io
import warnings
import zipfile
from pathlib import Path

from smallvoice.base.errors import InputError
from smallvoice.io.markup import parse_xml, xml_parts

_MOST_CELLS = 5_000_000  # empty ones too, as a few bytes can place a cell a million rows down


def read_sheets(path: Path) -> dict[str, list[list[str]]]:
    """Return the rows of each sheet, by the sheet's name.

    A formula gives the value that was saved with it, and is never run.
    """
    import openpyxl

    checked = io.BytesIO()  # openpyxl gets only what has passed our limits
    with zipfile.ZipFile(checked, "w") as archive:
        for name, raw in xml_parts(path, r".*\.(?:xml|rels)").items():
            parse_xml(path, raw)
            archive.writestr(name, raw)
    sheets: dict[str, list[list[str]]] = {}
    cells = 0
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which do not matter here
            for sheet in openpyxl.load_workbook(checked, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
                for row in sheet.iter_rows(values_only=True):
                    if (cells := cells + len(row) + 5) > _MOST_CELLS:
                        raise InputError(f"{path}: more than {_MOST_CELLS:,} cells; save the table as CSV")
                    sheets.setdefault(sheet.title, []).append(list(map(_text, row)))
    except InputError:
        raise
    except Exception as error:  # openpyxl has no class of its own for a malformed workbook
        raise InputError(f"{path}: damaged workbook ({error}); save it again, or as CSV") from None
    return sheets


def _text(value: object) -> str:
    if isinstance(value, datetime.time):  # what Excel makes of the age 7:03
        return f"{value.hour}:{value.minute:02}"
    return "" if value is None else str(value)
